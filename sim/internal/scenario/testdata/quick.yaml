# An invented machine with round figures. A busy core adds 5 W.
name: quick
power: {idle_w: 10, max_w: 30, cores: 4, basis: measured, source: a meter}
ops:
  - {op: hash, us: 1000, basis: measured}
  - {op: libp2p-connection, us: 500, basis: published}
