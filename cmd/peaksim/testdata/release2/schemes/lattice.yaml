version: 1
name: lattice
steps:
  - {ops: {lattice-keygen: 1}, bits: 6400}
  - {ops: {lattice-sign: 1, hash: 2}, bits: 6400}
  - {ops: {hash: 2}}
times:
  - {op: lattice-keygen, anchor: x25519, factor: 1.5}
  - {op: lattice-sign, us: 900}
