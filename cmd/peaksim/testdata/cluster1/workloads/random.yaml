version: 1
duration: 1m
arrivals: [{kind: burst, count: 30}]
topology: {aggregators: 3, balancer: {kind: random}}
client: {connection: while-plugged-in, on_timeout: reconnect}
