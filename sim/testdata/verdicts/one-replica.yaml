# Recovery counts from the end of the crash, so one replica meets the SLO.
extends: deploy
start: "17:59:50"
duration: 7m
fleet: {evs: 500}
arrivals: []
messages: []
events: [{kind: crash, at: "18:00", duration: 5m}]
slo: ["recovery < 25s"]
