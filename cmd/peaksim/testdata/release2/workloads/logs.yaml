# Named columns, a sheet and a table of curves: 10 + 3 + 3 + 2 requests.
version: 1
start: "18:00"
duration: 10s
schemes: [zhang]
fleet: {evs: 10, radio: none, hardware: ../hardware/anchored.yaml}
arrivals:
  - {kind: curve, curve: ../logs/curves.csv, column: home}
  - kind: log
    file: ../logs/sessions.csv
    timezone: Europe/Oslo
    date: 2024-04-03
    date_order: day-first
    start_column: Plugged in
    end_column: Unplugged
    site_column: Garage
    vehicle_column: Car
  - {kind: log, file: ../logs/sessions.csv, timezone: Europe/Oslo, date: 2024-03-04, date_order: month-first, start_column: 1, end_column: none}
  - {kind: log, file: ../logs/book.xlsx, timezone: Europe/Oslo, sheet: Depot}
topology: {aggregators: 2, link: ethernet, neighbours: mesh, channel: noise, mix: [{hardware: ../hardware/anchored.yaml}, {hardware: pi4}]}
aggregator: {discipline: fifo}
client: {like: iso15118, connection: per-request}
