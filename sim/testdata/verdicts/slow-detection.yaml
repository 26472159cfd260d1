# The cores are idle, and dials go to a dead replica.
extends: deploy
start: "17:59:50"
duration: 5m
fleet: {evs: 24000}
arrivals: []
messages: []
services: [{name: db, pool: 100, time: 1ms}, {name: pool, pool: 100}]
aggregator: {cores: 1}
topology: {balancer: {detect: 30s}}
client: {like: everest-1.6}
events: [{kind: crash, at: "18:00", duration: 4m}]
slo: ["offline.p99 < 40s"]
