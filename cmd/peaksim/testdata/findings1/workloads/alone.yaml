# The only aggregator is down for ten seconds.
version: 1
duration: 30s
schemes: [synthetic]
fleet: {evs: 5}
arrivals: []
client: {like: everest-2, connection: always}
events: [{kind: crash, at: "16:00:05", duration: 10s}]
slo: ["recovery < 14s"]
