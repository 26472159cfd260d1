version: 1
extends: [cluster.yaml]
assumed: {seed: 7, fleet: {evs: 1}}
services: [{name: db, pool: 3}]
prices: {aggregator: 40, core: 25, services: {db: 2, pool: 0.5}}
