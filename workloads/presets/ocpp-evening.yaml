# Does an operator's back end carry 20,000 home chargers through the evening?
version: 1
name: ocpp-evening
start: "15:00"
duration: 6h
schemes: [tls13]
fleet: {evs: 20_000, radio: wifi, stay: {median: 11.2h}}
arrivals:
  - {kind: curve, curve: home-weekday}
topology: {link: wifi, channel: plain}
services:
  - {name: db, pool: 10, time: 15ms}  # assumed; 'peaksim measure' finds yours
aggregator:
  hardware: server
  cores: 2
  # All cpu times are measured on nginx, ocpp-rpc and PostgreSQL, with trivial handlers, on a 2 GHz Xeon.
  connect: {cpu: 4ms, calls: [db]}
  authorize: {cpu: 0.56ms, calls: [db]}
client: {like: everest-1.6, connection: always}
messages:
  - {name: heartbeat, every: 5m, cpu: 0.48ms, calls: [db]}
  - {name: start, when: plug-in, buffered: true, cpu: 0.48ms, calls: [db]}
  # These grow with the EVs plugged in, so the evening's curve is the back end's load.
  - {name: meter, every: 1m, while: plugged-in, buffered: true, cpu: 0.53ms, calls: [db]}
  - {name: stop, when: unplug, buffered: true, cpu: 0.48ms, calls: [db]}
slo: ["worst_minute.p99 < 2s", "failed < 0.1%"]
