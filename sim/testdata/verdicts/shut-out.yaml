# The SLOs see only the messages of the few that are connected.
duration: 5m
schemes: [synthetic]
fleet: {evs: 40}
arrivals: []
topology: {balancer: {kind: round-robin}}
aggregator: {max_connections: 5}
client: {like: everest-2, connection: always}
messages: [{name: heartbeat, every: 10s}]
slo: ["messages.failed < 1%", "messages.p99 < 1s"]
