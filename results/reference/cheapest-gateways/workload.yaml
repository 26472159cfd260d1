# Which gateways carry the preset after-work most cheaply? The study varies the processor, the clients and the prices.
version: 1
name: cheapest-gateways
extends: after-work
schemes: [zhang, zhang-128, noise-ik, tls13, tls13-pq, iso15118-2]
prices: {aggregator: 100, core: 20}   # assumed
slo: ["p99 < 2s", "failed < 0.1%"]
