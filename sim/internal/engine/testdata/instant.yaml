# A minute with no link, and no cost but what a test gives it. A busy core adds 5 W, at an EV or at an aggregator.
name: instant
start: "18:00"
duration: 1m
schemes: [synthetic]
synthetic: {mean: 100ms, distribution: constant}
fleet: {hardware: ../../scenario/testdata/quick.yaml}
aggregator: {hardware: ../../scenario/testdata/quick.yaml}
topology: {latency: 0s, channel: plain}
client: {timeout: 1h, retries: 0}
arrivals: []
