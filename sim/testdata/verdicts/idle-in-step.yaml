# The meter values keep no connection alive until the EVs come.
start: "18:00"
duration: 5m
schemes: [synthetic]
synthetic: {mean: 1ms, distribution: constant}
arrivals: [{kind: burst, count: 400, at: "18:04:50"}]
topology: {aggregators: 4, channel: plain}
aggregator: {idle_timeout: 60s}
client: {connection: always, retries: forever, backoff: {kind: fixed, base: 5s}}
messages: [{name: meter, every: 10s, while: plugged-in}]
slo: ["offline.peak < 20%"]
