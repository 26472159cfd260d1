# All return from the crash, and then their own late pongs drop them for good.
duration: 20m
schemes: [synthetic]
synthetic: {mean: 0.1ms, distribution: constant}
fleet: {evs: 4000}
arrivals: []
events: [{kind: crash, at: "16:01", duration: 10s}]
topology: {channel: plain}
aggregator: {hardware: server, connect: {cpu: 10ms}, ping: {cpu: 0.02ms}}
client: {connection: always, timeout: 30s, retries: forever, backoff: {kind: fixed, base: 1s}, ping: 10s, pong_timeout: 10s}
slo: ["recovery < 2m"]
