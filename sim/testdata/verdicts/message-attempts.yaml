# For a while no query is done before the charger gives it up.
duration: 1h
schemes: [tls13]
fleet: {evs: 50}
arrivals: []
topology: {channel: plain}
aggregator: {hardware: server}
services: [{name: db, pool: 1000, time: 100ms, distribution: constant}]
events: [{kind: background, service: db, share: 99.9%, duration: 20m}]
client: {like: microocpp, connection: always}
messages: [{name: meter, every: 1m, buffered: true, calls: [db]}]
slo: ["messages.lost < 1%"]
