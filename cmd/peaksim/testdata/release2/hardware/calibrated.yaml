# A peaksim hardware profile. Times are for one core; spread is interquartile range over median.
version: 1
name: "calibrated"
summary: "Oxide Virtual Turin-like Processor (family 26 model 2), linux/amd64, go1.26.8"
power: {idle_w: 1.5, max_w: 3.5, cores: 2, basis: estimated, source: "as given to peaksim calibrate"}
ops:
  - {op: hash, us: 0.1297, spread: 0.218, basis: measured, source: "first decile of 5 rounds"}
  - {op: hmac, us: 0.5094, spread: 0.235, basis: measured, source: "first decile of 5 rounds"}
  - {op: cipher, us: 1.05, spread: 0.588, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-256, us: 10.5, spread: 0.048, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-256-short, us: 7.084, spread: 0.211, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-1536, us: 61.3, spread: 0.047, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-256-fixed, us: 4.034, spread: 0.118, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-256-short-fixed, us: 2.945, spread: 0.059, basis: measured, source: "first decile of 5 rounds"}
  - {op: cheb-1536-fixed, us: 24.79, spread: 0.324, basis: measured, source: "first decile of 5 rounds"}
  - {op: jacobi-1536, us: 30.59, spread: 0.118, basis: measured, source: "first decile of 5 rounds"}
  - {op: p256-keygen, us: 11.62, spread: 0.061, basis: measured, source: "first decile of 5 rounds"}
  - {op: p256-ecdh, us: 52.95, spread: 0.017, basis: measured, source: "first decile of 5 rounds"}
  - {op: p256-sign, us: 37.89, spread: 0.339, basis: measured, source: "first decile of 5 rounds"}
  - {op: p256-verify, us: 70.9, spread: 0.14, basis: measured, source: "first decile of 5 rounds"}
  - {op: p256-add, us: 0.4099, spread: 0.352, basis: measured, source: "first decile of 5 rounds"}
  - {op: p521-keygen, us: 453, spread: 0.091, basis: measured, source: "first decile of 5 rounds"}
  - {op: p521-ecdh, us: 1549, spread: 0.029, basis: measured, source: "first decile of 5 rounds"}
  - {op: p521-sign, us: 700.8, spread: 0.056, basis: measured, source: "first decile of 5 rounds"}
  - {op: p521-verify, us: 1810, spread: 0.057, basis: measured, source: "first decile of 5 rounds"}
  - {op: x25519, us: 35.76, spread: 0.152, basis: measured, source: "first decile of 5 rounds"}
  - {op: mlkem768-keygen, us: 57.53, spread: 0.235, basis: measured, source: "first decile of 5 rounds"}
  - {op: mlkem768-encapsulate, us: 58.4, spread: 0.245, basis: measured, source: "first decile of 5 rounds"}
  - {op: mlkem768-decapsulate, us: 55.06, spread: 0.3, basis: measured, source: "first decile of 5 rounds"}
  - {op: pairing, us: 1192, spread: 0.258, basis: measured, source: "first decile of 5 rounds"}
  - {op: modexp, us: 23.77, spread: 0.286, basis: measured, source: "first decile of 5 rounds"}
  - {op: x509-parse, us: 4.509, spread: 0.428, basis: measured, source: "first decile of 5 rounds"}
  - {op: tls-messages, us: 61, spread: 0.166, basis: measured, source: "first decile of 5 rounds, less the cryptography"}
  - {op: libp2p-connection, us: 2361, spread: 0, basis: measured, source: "mean of a live run, less the cryptography"}
