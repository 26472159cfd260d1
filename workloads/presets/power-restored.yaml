# When the power comes back at 19:00, how long until 3,000 chargers are back?
# Compare --set aggregator.queue_limit=500, and --set client.start_delay=600s.
version: 1
name: power-restored
start: "18:50"
duration: 25m
schemes: [zhang, tls13]
fleet: {evs: 3000, hardware: cortex-a7, radio: lte}   # already plugged in
arrivals:
  - {kind: poisson, rate: 0.2}                        # and a few more come home
events:
  - {kind: power-cut, at: "18:55", duration: 5m, spread: 1s}   # chargers of one make boot alike
topology: {aggregators: 1, link: lte, channel: plain}
aggregator: {hardware: cortex-a7, cores: 1}           # one long first-come queue
client: {like: everest-2}                             # waits 15 s for a dial, and never gives up
