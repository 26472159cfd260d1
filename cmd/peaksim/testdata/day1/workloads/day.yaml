version: 1
name: day
start: "18:00"
duration: 1h
schemes: [synthetic]
synthetic: {mean: 1ms, distribution: constant}
fleet: {evs: 100, stay: {median: 3h, sigma: 0}}
arrivals:
  - {kind: gaussian, peak: "17:00", sd: 1m, share: 50%, per: day}
  - {kind: gaussian, peak: "12:00", sd: 1m, share: 30%, per: day}
  - {kind: curve, curve: [1], share: 20%, per: run}
  - {kind: timer, at: "18:00"}
