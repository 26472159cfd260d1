# Only the requests that the database reaches within the timeout succeed.
version: 1
name: auth
start: "18:00"
duration: 30m
schemes: [tls13]
fleet: {evs: 5000}
arrivals: [{kind: timer, at: "18:01", spread: 2s}]
topology: {link: ethernet, channel: plain}
services: [{name: db, pool: 1, time: 15ms}]
aggregator: {hardware: server, cores: 2, authorize: {cpu: 1ms, calls: [db]}}
client: {like: everest-1.6, connection: always}
