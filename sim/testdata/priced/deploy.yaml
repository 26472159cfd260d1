extends: base.yaml
events: [{kind: rollout, at: "18:00", duration: 20s, pause: 30s}]
slo: ["offline.p99 < 20s"]
