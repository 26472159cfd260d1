# Times that are estimated from other operations. All figures are invented.
version: 1
name: anchored
power: {idle_w: 1, max_w: 3, cores: 2, basis: measured, source: invented}
ops:
  - {op: p256-ecdh, us: 800, basis: published, source: invented}
  - {op: hash, us: 3, basis: estimated}
  - {op: hmac, anchor: hash}
  - {op: cipher, anchor: hash, from: server}
  - {op: cheb-256, anchor: p256-ecdh, from: portable}
  - {op: cheb-256-fixed, anchor: p256-ecdh, from: cortex-m4}
  - {op: cheb-256-short, anchor: p256-ecdh, from: cortex-a7}
  - {op: cheb-256-short-fixed, anchor: p256-ecdh, from: cortex-a53}
  - {op: x25519, anchor: p256-ecdh, from: pi4}
