package results

import "testing"

// There are 100 requests of 200 ms, and 1,000 meter and 10 boot messages of 100 ms. So 5% of their
// latency comes to 1 s, 5 s and 0.05 s in all.
func TestTheBottleneckIsTheLimitThatCostMostToTheWorkThatSuffered(t *testing.T) {
	// Each request waits 0.2 s for the CPU, each meter message 0.1 s for db, and each boot 0.05 s for cache.
	three := []Delay{{"", "cpu", 20, 0}, {"meter", "db", 100, 0}, {"boot", "cache", 0.5, 0}}
	meterWorst := []Delay{{"", "cpu", 20, 0}, {"meter", "db", 300, 0}}
	for _, c := range []struct {
		delays     []Delay
		slo        []Verdict
		saturatedS int
		want       string
	}{
		{delays: []Delay{}, saturatedS: 1, want: "none"},
		{delays: []Delay{{"", "cpu", 0.99, 0.099}}, want: "none"},
		{delays: []Delay{{"", "cpu", 1.01, 0.099}}, want: "cpu"},
		{delays: []Delay{{"", "cpu", 0.1, 0.1}, {"", "db", 0.2, 0.01}}, want: "db"},
		{delays: []Delay{{"", "db", 0.6, 0}, {"", "cpu", 0.5, 0}}, saturatedS: 1, want: "db"},
		{delays: []Delay{{"meter", "db", 4.9, 0}}, want: "none"},
		{delays: []Delay{{"meter", "db", 5.1, 0}}, want: "db"},
		{delays: three, want: "cpu"},
		{delays: meterWorst, want: "db"},
		{delays: three, slo: []Verdict{{SLO: "messages.p99 < 1s"}}, want: "db"},
		{delays: three, slo: []Verdict{{SLO: "messages.p99 < 1s", Met: true}, {SLO: "messages.Boot.p99 < 1s"}}, want: "cache"},
		{delays: meterWorst, slo: []Verdict{{SLO: "p99 < 1s"}}, want: "cpu"},
		{delays: meterWorst, slo: []Verdict{{SLO: "messages.boot.p99 < 1s"}, {SLO: "unreadable"}}, want: "db"},
		{delays: []Delay{{"", "listen_backlog", 9, 1}}, want: "listen_backlog"},
		{delays: []Delay{{"", "listen_backlog", 9, 1}}, saturatedS: 1, want: "cpu"},
	} {
		r := Run{
			Outcome: Outcome{Requests: 100, LatencyMs: Latency{Mean: 200}, CPU: CPU{Peak: 0.5, SaturatedS: c.saturatedS}},
			Delays:  c.delays, SLO: c.slo,
			Messages: []Message{
				{Name: "meter", Sent: 1000, LatencyMs: MessageLatency{P50: 100}}, {Name: "boot", Sent: 10, LatencyMs: MessageLatency{P50: 100}},
			},
		}
		if r.FindBottleneck(); r.Bottleneck != c.want {
			t.Errorf("%+v: the bottleneck is %s", c, r.Bottleneck)
		}
	}
}
