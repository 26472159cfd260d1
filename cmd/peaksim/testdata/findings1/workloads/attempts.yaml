# A query takes 3 s, and nobody waits more than 1 s for one.
version: 1
duration: 1m
schemes: [synthetic]
synthetic: {mean: 1us, distribution: constant}
fleet: {evs: 10}
arrivals: [{kind: timer, at: "16:00:05", spread: 0s}]
topology: {channel: plain, latency: 0s}
services: [{name: db, pool: 100, time: 3s, distribution: constant}]
aggregator: {authorize: {calls: [db]}}
client:
  connection: always
  timeout: 1s
  on_timeout: keep
  backoff: {kind: fixed, base: 1s}
  setup_timeout: 20s
  call_retries: 2
  message_attempts: 4
  mix: [{share: 50%}, {share: 50%, setup_timeout: 10s, call_retries: 2, message_attempts: 4}]
messages: [{name: meter, every: 1m, aligned: true, buffered: true, calls: [db]}]
slo: ["failed < 1%"]
