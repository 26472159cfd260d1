# Two replicas have room for 20 of the 24 chargers, and the database cannot keep up with their meter values.
version: 1
duration: 40s
schemes: [synthetic]
synthetic: {mean: 1ms}
fleet: {evs: 24}
arrivals: []
topology: {aggregators: 3, channel: plain, balancer: {kind: round-robin, detect: 3s}}
services: [{name: db, pool: 1, time: 80ms}]
aggregator: {max_connections: 10}
client: {like: everest-2, connection: always}
messages: [{name: meter, every: 200ms, calls: [db]}]
events: [{kind: crash, at: "16:00:05", duration: 30s}]
slo: ["cpu.peak < 90%"]
