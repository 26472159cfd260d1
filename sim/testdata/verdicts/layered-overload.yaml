# The excess waits for the pool in front of the database, which never sees more than ten calls.
duration: 5m
schemes: [synthetic]
synthetic: {mean: 1us, distribution: constant}
arrivals: [{kind: poisson, rate: 44}]
client: {timeout: 60s}
aggregator: {authorize: {calls: [pool]}}
services:
  - {name: pool, pool: 10, per_aggregator: true, calls: [db]}
  - {name: db, pool: 4, time: 100ms, distribution: constant}
slo: ["p99 < 45s"]
