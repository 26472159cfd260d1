# A cluster that meets every kind of event.
version: 1
start: "18:00"
duration: 3m
schemes: [tls13]
error: 1.5
fleet: {evs: 60}
arrivals: [{kind: timer, at: "18:00:05", share: 50%}]
events:
  - {kind: rollout, at: "18:00:10", duration: 5s, pause: 10s, at_once: 2}
  - {kind: disconnect, at: "18:01", duration: 10s, share: 50%, connections: reset}
  - {kind: background, at: "18:01", duration: 1m, service: db, share: 50%}
topology: {aggregators: 4, balancer: {kind: round-robin, detect: 2s, rate: 20}}
services:
  - {name: pool, pool: 2, per_aggregator: true, calls: [db]}
  - {name: db, pool: 2, time: 20ms}
aggregator: {hardware: server, connect: {calls: [pool]}, ping: {cpu: 0.1ms, calls: [db]}, idle_timeout: 1m, max_age: 1h}
client:
  like: everest-2
  connection: always
  dial_timeout: 10s
  on_timeout: keep
  mix: [{share: 50%, on_timeout: keep}, {share: 50%, on_timeout: reconnect, dial_timeout: 5s}]
messages: [{name: meter, every: 30s, cpu: 1ms, calls: [pool]}]
slo: ["offline.p99 < 1m", "messages.meter.p99 < 5s", "messages.failed < 1%"]
