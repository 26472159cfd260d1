extends: base.yaml
arrivals: [{kind: timer, at: "18:00", share: 25%}]
slo: ["p99 < 5s"]
