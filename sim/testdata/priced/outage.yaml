extends: base.yaml
events: [{kind: crash, at: "18:00", duration: 10s, aggregator: 0}]
slo: ["recovery < 25s"]
