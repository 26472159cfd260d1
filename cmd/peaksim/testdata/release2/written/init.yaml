# If we restart at 18:00, when are 99% of 40,000 chargers back?
# Ask what to change: peaksim plan restart --vary services.0.pool
version: 1
name: restart
start: "17:59"
duration: 10m
schemes: [tls13]
fleet: {evs: 40_000}                  # chargers, each with a socket open
arrivals: []
events:
  - {kind: crash, at: "18:00", duration: 10s}   # it resets every connection
topology: {link: ethernet, channel: plain}
services:
  - {name: db, pool: 20, time: 15ms}  # assumed; 'peaksim measure' finds yours
aggregator:
  hardware: server
  cores: 8
  connect: {cpu: 4ms, calls: [db]}    # measured: nginx, ocpp-rpc and PostgreSQL on a 2 GHz Xeon; on top of the scheme's
client: {like: everest-2, connection: always}
slo: ["recovery < 25s"]
