# The excess waits in TCP, so the queue for the cores stays short.
duration: 5m
schemes: [synthetic]
synthetic: {mean: 100ms, distribution: constant}
arrivals: [{kind: poisson, rate: 42}]
topology: {channel: plain}
client: {like: everest-2}
aggregator: {cores: 4, listen_backlog: 128, syn_cookies: true}
slo: ["p50 < 45s"]
