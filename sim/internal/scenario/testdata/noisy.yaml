# An invented calibration of a machine that was busy.
name: noisy
power: {idle_w: 1, max_w: 3}
ops:
  - {op: hash, us: 1000, spread: 0.5, basis: measured}
