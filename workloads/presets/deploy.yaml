# Can we deploy to four replicas in the evening peak?
# Ask what it takes: peaksim plan deploy --vary services.db.pool
version: 1
name: deploy
start: "17:55"
duration: 20m
schemes: [tls13]
fleet: {evs: 20_000}                  # chargers, each with a socket open
arrivals:
  - {kind: poisson, rate: 2}          # plug-ins a second, at the peak
events:
  # Each replica is down for 30 s, and the next goes down a minute after it is back.
  - {kind: rollout, at: "18:00", duration: 30s, pause: 1m, at_once: 1}
topology:
  aggregators: 4                      # the replicas
  balancer: {kind: round-robin}       # or least-connections, random, hash
  link: ethernet
  channel: plain
services:                             # assumed; 'peaksim measure' finds yours
  - {name: pool, pool: 10, per_aggregator: true, calls: [db]}   # each replica's connections to the database
  - {name: db, pool: 8, time: 15ms}   # the queries that it runs at once
aggregator:
  hardware: server
  cores: 2
  connect: {cpu: 4ms, calls: [pool]}  # as in the preset restart
  authorize: {cpu: 1ms, calls: [pool]}
client: {like: everest-2, connection: always}
messages:                             # assumed
  - {name: heartbeat, every: 5m, cpu: 0.4ms}
  - {name: meter, every: 5m, while: plugged-in, buffered: true, cpu: 1ms, calls: [pool]}
slo: ["offline.p99 < 30s", "worst_minute.p99 < 30s", "messages.failed < 1%"]
