# The busiest day of an invented home-charging log, which has 5, 12 and 4 plug-ins on its three days.
version: 1
start: "00:00"
duration: 24h
schemes: [zhang]
arrivals:
  - {kind: log, file: garages.csv, timezone: Europe/Oslo, date: 2023-11-17, scale: 1}
topology: {aggregators: 2, latency: 25ms}
