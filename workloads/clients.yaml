# What client.like stands for. These are the shipped defaults; a vendor may change them.
# None of these clients sends an Authorize again. A message in flight when the connection is lost uses an attempt.

# github.com/EVerest/libocpp at 0a1880a: config/v16, and WebsocketBase::get_reconnect_interval.
# A dial has the 15 s that libwebsockets allows by default. A late reply fails only its call.
# These are its settings. In both versions its timers run longer: by a second for a ping and for a pong
# (websocket_base.cpp), and by a retry interval of 10 s for a call (message_queue.hpp, which also counts the attempts).
everest-1-6:
  timeout: 30s
  retries: forever
  backoff: {kind: ocpp, base: 3s, range: 10s, doublings: 3, whole_seconds: true}
  ping: 10s
  pong_timeout: 5s
  dial_timeout: 15s
  on_timeout: keep
  call_retries: 0
  message_attempts: 1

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
  call_retries: 0
  message_attempts: 5

# github.com/lorenzodonini/ocpp-go v0.19.0: ws/websocket.go and ocppj/dispatcher.go.
# Its RetryBackOffRepeatTimes of 5 counts the first wait, so that doubles four times.
# It waits 60 s from one pong to the next, which is 6 s from the ping. It sends every call once.
ocpp-go:
  timeout: 30s
  retries: forever
  backoff: {kind: ocpp, base: 10s, range: 15s, doublings: 4, whole_seconds: true}
  ping: 54s
  pong_timeout: 6s
  dial_timeout: 30s
  on_timeout: keep
  call_retries: 0
  message_attempts: 1

# github.com/matth-x/MicroOcpp at ee1271b, on Arduino: src/MicroOcpp.cpp, Core/Request.h and Connector.cpp.
# It hangs up at the second pong that is 3 s late. A miss sends the next ping at once (WebSockets.cpp of
# arduinoWebSockets 2.4.1), so that is 6 s from the first. Its Authorize has 20 s, where other calls have 40.
microocpp:
  timeout: 40s
  retries: forever
  backoff: {kind: fixed, base: 5s}
  ping: 15s
  pong_timeout: 6s
  dial_timeout: 5s
  on_timeout: keep
  call_retries: 0
  message_attempts: 3

# github.com/EcoG-io/iso15118 at 44944a7: shared/messages/timeouts.py and iso15118_2/timeouts.py. ISO 15118-2
# gives set-up 20 s in all, with TCP and TLS, and an Authorization reply 2 s after that. This vehicle has the
# first figure but does not enforce it. A timeout ends the session, and it begins no other.
iso15118:
  timeout: 2s
  retries: 0
  setup_timeout: 20s
  call_retries: 0
