version: 1
name: cookies
start: "18:00"
duration: 1m
schemes: [synthetic]
synthetic: {mean: 100ms, distribution: constant}
topology: {latency: 10ms, channel: plain}
aggregator: {cores: 1, listen_backlog: 0, syn_cookies: true}
client: {timeout: 900ms, retries: 0}
arrivals: [{kind: burst, count: 3}]
