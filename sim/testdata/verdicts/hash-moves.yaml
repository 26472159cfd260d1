# Every charger connects twice, with all aggregators up.
start: "18:00"
duration: 2m
schemes: [synthetic]
fleet: {evs: 400}
arrivals: []
topology: {aggregators: 4, balancer: {kind: hash}}
client: {like: everest-2, connection: always}
messages: [{name: heartbeat, every: 10s}]
events: [{kind: disconnect, at: "18:01", duration: 2s}]
