# Every real client, cause of a message and OCPP call.
version: 1
start: "18:00"
duration: 10s
schemes: [synthetic]
fleet: {stay: {median: 3s}}
arrivals: [{kind: curve, curve: [1, 2], share: 0}, {kind: burst, count: 12, spread: 2s}]
topology: {link: ideal}
client:
  like: everest-1.6
  connection: while-plugged-in
  backoff: {kind: ocpp, whole_seconds: false, restart: 4s}
  mix:
    - {share: 20%, like: everest-1.6}
    - {share: 20%, like: everest-2}
    - {share: 20%, like: microocpp, backoff: {kind: fixed, base: 2s}}
    - {share: 20%, like: iso15118, retries: 1, backoff: {kind: full-jitter}}
    - {share: 20%}
messages:
  - {name: hello, when: connect, action: boot}
  - {name: state, when: connect, action: status}
  - {name: alive, every: 2s, action: heartbeat}
  - {name: card, when: plug-in, action: authorize}
  - {name: begin, when: plug-in, action: start}
  - {name: end, when: unplug, action: stop}
