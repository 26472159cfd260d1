# The service has the name that results give to the backlog of messages.
duration: 2m
schemes: [zhang]
arrivals: [{kind: poisson, rate: 20}]
aggregator: {hardware: server, authorize: {calls: [chargers]}}
services: [{name: chargers, pool: 1, time: 100ms}]
client: {timeout: 30s, retries: 0}
