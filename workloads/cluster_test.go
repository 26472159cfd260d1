package workloads

import (
	"strings"
	"testing"
)

func TestAClusterThatContradictsItselfIsRefusedAtItsLine(t *testing.T) {
	const balanced = "topology:\n  aggregators: 2\n  balancer: {kind: hash}\n"
	for text, want := range map[string]string{
		balanced + "  zipf: 1":                ":4: topology.zipf: divides the EVs among the aggregators, but topology.balancer",
		balanced + "  shares: [1, 2]":         ":4: topology.shares: divides",
		balanced + "gossip: {enabled: true}":  ":4: gossip.enabled: sends EVs",
		balanced + "client: {failover: true}": ":4: client.failover: sends EVs",
		balanced + "fleet: {alternates: 1}":   ":4: fleet.alternates:",
		balanced + "events: [{kind: power-cut, at: '17:00', duration: 1m, aggregator: 1}]": ":4: events.0.aggregator: behind topology.balancer",

		"services:\n- {name: a, pool: 1, calls: [b]}\n- {name: b, pool: 1, calls: [c]}\n- {name: c, pool: 1, calls: [B]}": ":4: services.2.calls.0: " +
			"services call each other in a circle: b calls c calls b",
		"services: [{name: a, pool: 1, calls: [a]}]": ":1: services.0.calls.0: services call each other in a circle: a calls a",
		"services: [{name: a, pool: 1}]":             ":1: services.0.time: missing",
		"services: [{name: db, pool: 1, time: 1s}]\nevents: [{kind: background, share: 50%, service: dbb}]": `:2: events.0.service: no service is called "dbb"`,
	} {
		if _, err := Parse("w.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "w.yaml"+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAPartOfTheMixInheritsTheKindOfBackOff(t *testing.T) {
	c := parse(t, "client: {like: everest-2, mix: [{share: 50%, backoff: {base: 9s}}, {share: 50%, like: iso15118}]}").Client
	want := c.Backoff
	want.Base = 9000 * millisecond
	if first, second := (*c.Mix)[0], (*c.Mix)[1]; first.Backoff != want || first.OnTimeout != "keep" || second.DialTimeout != 0 {
		t.Errorf("%+v", *c.Mix)
	}
}
