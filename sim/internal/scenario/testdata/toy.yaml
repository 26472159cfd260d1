# The EV does 3 hashes and the aggregator 5. The three messages are 35 bytes in all.
name: toy
steps:
  - {ops: {hash: 1}, bits: 80}
  - {ops: {hash: 4}, ahead: {hash: 1}, bits: 160}
  - {ops: {hash: 2}, bits: 40}
  - {ops: {hash: 1}}
