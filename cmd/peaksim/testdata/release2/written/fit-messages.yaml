# A day with the rhythm of ocpp.csv (weekdays).
# The log has 1 plug-in on 1 such day: 1.0 a day.
version: 1
name: "ocpp"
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
      0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]
# Each EV stands for a charger that is used once in the day. The log has 1 charger.
client: {connection: always}   # assumed: chargers stay connected
messages:
  - name: heartbeat
    action: heartbeat
    every: 5m                  # measured on 1 charger
    cpu: 1ms                   # assumed: a log does not show it, so put in your server's
  - name: meter
    action: meter
    every: 90s                 # measured on 1 charger
    while: plugged-in          # measured: sent during sessions
    cpu: 1ms                   # assumed: a log does not show it, so put in your server's
topology: {aggregators: 1, latency: 25ms}     # assumed
aggregator: {hardware: cortex-a7, cores: 1}   # assumed
