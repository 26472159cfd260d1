# A profile that prices whole schemes.
version: 1
duration: 1s
schemes: [zhang, wazid, kumar]
fleet: {hardware: ../hardware/historic.yaml}
arrivals: [{kind: burst, count: 2}]
aggregator: {hardware: ../hardware/historic.yaml}
