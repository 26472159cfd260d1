# A handshake as its operation counts and message sizes. Each side really does the
# operations and sends the bits, but authenticates nobody.
version: 1
name: mine                     # lower-case letters, digits and hyphens
summary: An example with three messages
security_bits: 128             # what you claim of the real scheme; optional

# The EV takes the first step, and then the sides take turns. Each step but the last
# sends a message. 'peaksim list' names the operations.
steps:
  - {name: request, ops: {p256-ecdh: 2, hash: 2}, bits: 640}
  - {name: respond, ops: {p256-ecdh: 4, hash: 2}, bits: 640}
  - {name: confirm, ops: {p256-ecdh: 1, hash: 3}, bits: 320}
  - {name: verify, ops: {hash: 1}}

# For an operation that the hardware profiles lack, give its time:
# times:
#   - {op: lattice-keygen, anchor: x25519, factor: 1.5}   # 1.5 times X25519, on any hardware
#   - {op: lattice-sign, us: 900, hardware: paper}        # 900 µs on that profile
