start: "17:59"
duration: 10m
schemes: [tls13]
fleet: {evs: 40_000}
arrivals: []
topology: {aggregators: 4, link: ethernet, channel: plain, balancer: {kind: least-connections}}
services: [{name: db, pool: 20, time: 15ms}]
aggregator: {hardware: server, cores: 4, connect: {cpu: 4ms, calls: [db]}, authorize: {cpu: 1ms, calls: [db]}}
client: {like: everest-2, connection: always}
prices: {aggregator: 40, core: 25, services: {db: 2}}
