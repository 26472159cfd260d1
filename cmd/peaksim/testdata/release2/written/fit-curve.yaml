# A day with the rhythm of curves.csv (home).
version: 1
name: "curves"
start: "00:00"
duration: 24h
schemes: [zhang, tls13]
fleet:
  evs: 1000                    # assumed: plug-ins in the day; any number keeps the rhythm
  # No stay was fitted, so nobody leaves. To change that: stay: {median: 4h}
arrivals:
  # A curve spreads plug-ins evenly within each slot. For a burst, add a timer or an
  # event; to replay one real day, use kind: log.
  - kind: curve
    curve: [                   # measured: a weight for each 60 minutes from midnight
      0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
      0, 0, 0, 0, 0.1, 0.1, 0.3, 0.1, 0.1, 0.1, 0.1, 0.1]
topology: {aggregators: 1, latency: 25ms}     # assumed
aggregator: {hardware: cortex-a7, cores: 1}   # assumed
