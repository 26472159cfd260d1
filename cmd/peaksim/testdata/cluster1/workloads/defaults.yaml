# Defaults, written as the manual prints them.
version: 1
duration: 1m
arrivals: [{kind: burst, count: 30}]
fleet: {alternates: all}
events: none
topology: {shares: equal, mix: none, balancer: none}
aggregator: {queue_limit: unlimited, max_connections: unlimited, timeout: none, admission: {rate: unlimited}, connect: {calls: none}}
client: {like: none, connection: while-plugged-in, mix: [{share: 100%, like: none}]}
messages: [{name: m, every: 10s, when: none, while: always}]
slo: none
