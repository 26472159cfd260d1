version: 1
name: stated
security_bits: 128
steps:
  - {ops: {p256-ecdh: 2}, bits: 640}
  - {ops: {p256-ecdh: 1, hash: 2}}
