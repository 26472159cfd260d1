# Most chargers never have a connection to lose.
duration: 5m
schemes: [synthetic]
arrivals: [{kind: burst, count: 100}]
aggregator: {max_connections: 10}
client: {like: everest-2, connection: while-plugged-in}
slo: ["offline.mean < 1%", "offline.peak < 1%"]
