# The server at ws://127.0.0.1:38429/ocpp, as peaksim measure found it. Times are at saturation. A
# bound is a cost that is at most this.
version: 1
name: "measure"

# A restart, as an example. Change these with --set; the server's figures below stay right.
start: "18:00"
duration: 15m
fleet: {evs: 20}                                # as many as were connected at once
arrivals: []
events:
  - {kind: crash, at: "18:01", duration: 10s}   # assumed
client: {like: everest-2, connection: always}   # assumed

topology:
  channel: plain
  latency: 0.057ms                              # measured from the load generator; chargers are farther away
  syn_linear_timeouts: 4                        # the load generator's, and assumed of chargers; before Linux 6.5 it is 0
schemes: [synthetic]
synthetic:                                      # a connection's handshakes
  distribution: constant                        # assumed
  mean: 0.232ms                                 # rate measured, assumed to be CPU time
aggregator:
  hardware: server                              # assumed; it gives only the watts
  cores: 1                                      # assumed: it stands for the whole server
  connect: {cpu: 0s, calls: [backend]}          # rate measured, assumed to be CPU time; the boot
  authorize: {cpu: 0s, calls: [backend]}        # CPU time assumed
  # max_connections:                            # assumed unlimited: none was found up to 20
  # listen_backlog:                             # assumed unlimited: none of 20 dials at once was dropped
services:
  - {name: backend, pool: 2, time: 6.20ms, distribution: constant}  # rate measured; assumed to be a pool, without --pid
messages:
  - {name: heartbeat, action: heartbeat, every: 300s, cpu: 0s, calls: [backend]}  # CPU time assumed; the server's period
  - {name: meter, action: meter, every: 15m, cpu: 0s, calls: [backend]}  # CPU time assumed; period assumed
  # - {name: status, action: status, when: power-up, cpu: 0s, calls: [backend]}  # CPU time assumed; add it if wanted
  # - {name: start, action: start, when: plug-in, cpu: 0s, calls: [backend]}  # CPU time assumed; the mean of start and stop
  # - {name: stop, action: stop, when: unplug, cpu: 0s, calls: [backend]}  # CPU time assumed; the mean of start and stop
