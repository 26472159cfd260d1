# An invented machine whose times are estimates, and which has none for a connection.
name: slow
power: {idle_w: 1, max_w: 3}
ops:
  - {op: hash, us: 3000}
