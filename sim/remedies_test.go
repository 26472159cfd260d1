package sim

import (
	"testing"

	"github.com/peaksim/peaksim/results"
)

func modelRun(t *testing.T, workload string, sets ...string) results.Run {
	t.Helper()
	return mustRun(t, Model, mustLoad(t, workload, sets...))[0]
}

func TestRetriesDeepenAnOverloadAndARandomDelayCuresIt(t *testing.T) {
	t.Parallel()
	once := modelRun(t, "testdata/impatient.yaml", "schemes=tls13", "client.retries=0")
	storm := modelRun(t, "testdata/impatient.yaml", "schemes=tls13")
	if storm.CPU.SaturatedS < 4*once.CPU.SaturatedS || storm.Queue.Max < 2*once.Queue.Max || storm.Failed < storm.Requests*9/10 {
		t.Errorf("with retries: %+v\nwithout: %+v", storm.Outcome, once.Outcome)
	}
	calm := modelRun(t, "testdata/impatient.yaml", "schemes=tls13", "client.start_delay=600s")
	if calm.Failed > 0 || calm.CPU.SaturatedS > 0 || calm.LatencyMs.P99 > 2000 {
		t.Errorf("with a random delay: %+v", calm.Outcome)
	}
}

func TestGossipLowersP99UnderUnevenLoad(t *testing.T) {
	t.Parallel()
	// The first aggregator has 70% of the EVs: 140% of what it can serve.
	uneven := []string{
		"duration=10s", "arrivals.0.rate=200", "aggregator.cores=1", "topology={aggregators: 4, shares: [7, 1, 1, 1], latency: 5ms}",
	}
	alone := modelRun(t, "testdata/mm4.yaml", uneven...)
	helped := modelRun(t, "testdata/mm4.yaml", append(uneven, "gossip.enabled=true")...)
	if alone.LatencyMs.P99 < 3000 || helped.LatencyMs.P99 > 500 || helped.Failed > 0 || helped.Gossip.Redirects == 0 {
		t.Errorf("p99 is %.0f ms alone, and %.0f ms with %+v", alone.LatencyMs.P99, helped.LatencyMs.P99, helped.Gossip)
	}
}

func TestFailoverCarriesEVsThroughACrash(t *testing.T) {
	t.Parallel()
	with, without := modelRun(t, "aggregator-down"), modelRun(t, "aggregator-down", "client.failover=false")
	// A third of 2,400 EVs renew every 15 minutes, so about 533 do in the 10 of the crash.
	if with.Failed > 0 || without.Failed < 450 || without.Failed > 600 {
		t.Errorf("%d fail with failover, and %d without", with.Failed, without.Failed)
	}
}

func TestReplaysCostTheAggregatorItsFirstStep(t *testing.T) {
	t.Parallel()
	r := modelRun(t, "testdata/burst.yaml", "arrivals=[{kind: replay, rate: 100}]")
	// All of Table IV's 0.892 ms but the last step's two hashes.
	within(t, "CPU for each replay", 1000*r.CPU.BusyS/float64(r.Replays), 0.892, 0.01)
	if r.Requests != 0 {
		t.Errorf("%d replays counted as requests", r.Requests)
	}
}

func TestBackgroundLoadEndsWithTheRun(t *testing.T) {
	t.Parallel()
	r := modelRun(t, "testdata/burst.yaml", "events=[{kind: background, at: '18:00:06', duration: 1h, share: 50%}]")
	within(t, "span", r.SpanS, 10, 0)
	within(t, "busy", r.CPU.BusyS, 0.892+4*0.5, 1e-9)
}
