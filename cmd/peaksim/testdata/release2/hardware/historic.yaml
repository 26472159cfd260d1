# Times for whole schemes. All figures are invented.
version: 1
name: historic
historic: true
power: {idle_w: 30, max_w: 60, basis: published}
schemes:
  - {scheme: zhang, ev_ms: 2, aggregator_ms: 1, basis: published, source: invented}
  - {scheme: wazid, ev_ms: 9, aggregator_ms: 5, basis: measured}
  - {scheme: kumar, ev_ms: 6, aggregator_ms: 7, basis: estimated}
ops:
  - {op: cheb-256, us: 400}
  - {op: cheb-256-short, us: 200}
  - {op: cheb-256-fixed, us: 400}
  - {op: cheb-256-short-fixed, us: 200}
  - {op: p256-ecdh, us: 2000}
  - {op: p256-add, us: 10}
  - {op: cipher, us: 2}
  - {op: hash, us: 1}
