# What client.like stands for. These are the shipped defaults; a vendor may change them.

# github.com/EVerest/libocpp at 0a1880a: config/v16, and WebsocketBase::get_reconnect_interval.
# A dial has the 15 s that libwebsockets allows by default. A late reply fails only its call.
everest-1-6:
  timeout: 30s
  retries: forever
  backoff: {kind: ocpp, base: 3s, range: 10s, doublings: 3, whole_seconds: true}
  ping: 10s
  pong_timeout: 5s
  dial_timeout: 15s
  on_timeout: keep

# The same: config/v2, and lib/ocpp/v2/connectivity_manager.cpp, which begins again
# 2 s after a profile's attempts have run out.
everest-2:
  timeout: 60s
  retries: forever
  backoff: {kind: ocpp, base: 1s, range: 2s, doublings: 2, whole_seconds: true, restart: 2s}
  ping: 10s
  pong_timeout: 5s
  dial_timeout: 15s
  on_timeout: keep

# github.com/lorenzodonini/ocpp-go v0.19.0: ws/websocket.go and ocppj/dispatcher.go.
# Its RetryBackOffRepeatTimes of 5 counts the first wait, so that doubles four times.
# It waits 60 s from one pong to the next, which is 6 s from the ping.
ocpp-go:
  timeout: 30s
  retries: forever
  backoff: {kind: ocpp, base: 10s, range: 15s, doublings: 4, whole_seconds: true}
  ping: 54s
  pong_timeout: 6s
  dial_timeout: 30s
  on_timeout: keep

# github.com/matth-x/MicroOcpp at ee1271b, on Arduino: src/MicroOcpp.cpp and Core/Request.h.
# It hangs up at the second pong that is 3 s late, which is 18 s from the first ping.
microocpp:
  timeout: 40s
  retries: forever
  backoff: {kind: fixed, base: 5s}
  ping: 15s
  pong_timeout: 18s
  dial_timeout: 5s
  on_timeout: keep

# github.com/EcoG-io/iso15118: shared/messages/iso15118_2/timeouts.py, for an Authorization reply.
# A timeout ends the session; that the vehicle begins no other is an assumption.
iso15118:
  timeout: 2s
  retries: 0
