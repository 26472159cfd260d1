# 40 handshakes of 10 ms at one instant, for plans and sweeps.
version: 1
start: "18:00"
duration: 2s
schemes: [synthetic]
synthetic: {distribution: constant, mean: 10ms}
fleet: {evs: 40}
arrivals: [{kind: timer, at: "18:00:01", spread: 0s}]
topology: {latency: 0s}
client: {like: microocpp, retries: 0}
slo: ["max < 150ms"]
