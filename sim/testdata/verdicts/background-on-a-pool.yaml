# The event names a pool that only calls the database.
duration: 2m
schemes: [synthetic]
synthetic: {mean: 1us, distribution: constant}
arrivals: [{kind: poisson, rate: 20}]
topology: {aggregators: 2, channel: plain, latency: 0s}
aggregator: {authorize: {calls: [pool]}}
services: [{name: pool, pool: 10, per_aggregator: true, calls: [db, db]}, {name: db, pool: 20, time: 100ms, distribution: constant}]
events: [{kind: background, service: pool, share: 50%}]
