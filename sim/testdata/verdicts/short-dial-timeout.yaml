# No dial can be done in the time allowed.
duration: 1m
schemes: [zhang]
arrivals: [{kind: poisson, rate: 2}]
aggregator: {hardware: server}
client: {dial_timeout: 100ms}
slo: ["failed < 1%"]
