# 1,000 connections, so the aggregator's CPU time in seconds is that of one in milliseconds. The study varies the work
# that the back end does for each, and the processor.
version: 1
name: other-work
duration: 20m
schemes: [zhang, zhang-128, noise-ik, tls13]
arrivals: [{kind: burst, count: 1000, spread: 15m}]
topology: {channel: plain}
aggregator: {hardware: server}
