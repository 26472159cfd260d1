# An overload in which attempts fail in every way.
version: 1
start: "18:00"
duration: 6s
schemes: [synthetic]
synthetic: {distribution: exponential, mean: 60ms}
arrivals: [{kind: burst, at: "18:00:01", count: 200, spread: 2s}]
events: [{kind: crash, at: "18:00:02", duration: 500ms, spread: 0s, aggregator: 2, connections: reset}]
topology: {aggregators: 2, link: wifi, neighbours: star, zipf: 2}
services: [{name: db, pool: 1, time: 80ms, distribution: exponential, queue_limit: 1}]
aggregator: {idle_w: 2, max_w: 5, discipline: lifo, queue_limit: 12, drop_expired: true, max_connections: 14, authorize: {calls: [db]}}
client: {timeout: 500ms, retries: 1, backoff: {kind: full-jitter, base: 500ms}}
gossip: {enabled: true, redirect_above: 300ms}
