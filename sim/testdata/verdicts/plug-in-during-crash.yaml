# Most chargers first dial while the aggregator is down.
start: "18:00"
duration: 10m
schemes: [synthetic]
synthetic: {mean: 1ms, distribution: constant}
arrivals: [{kind: burst, count: 10}, {kind: burst, count: 990, at: "18:02"}]
events: [{kind: crash, at: "18:01", duration: 5m}]
client: {like: everest-2, connection: while-plugged-in}
slo: ["offline.mean < 20%"]
