package sim

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// Each file in testdata/clusters follows an operator's public report of an incident, with invented figures.

func clusterCase(name string) string { return "testdata/clusters/" + name + ".yaml" }

func wantConnections(t *testing.T, r results.Run, tolerance float64, want ...float64) {
	t.Helper()
	for i, a := range r.Aggregators {
		within(t, a.Name+"'s connections at the end", float64(a.Connections.End), want[i], tolerance)
	}
}

// Round robin gives each of the other three a third, so the replicas hold 1,000, 1,333, 1,778 and
// 2,370 when their turns come: 6,481 in all. The first ends with (1,333 + 1,778 + 2,370) / 3.
// By least connections the empty one takes all, so after the first 1,000 it is 1,333 each time.
func TestARollingRestartLeavesTheReplicasUneven(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, clusterCase("rolling-restart"))
	within(t, "reconnections", float64(r.Offline.Spells), 6481, 0.001)
	wantConnections(t, r.Run, 0.003, 1827, 1383, 790, 0)
	r.says(t, "agg-1 held 1,827 connections, beside a mean of 1,000")

	for _, kind := range []string{"random", "hash"} {
		r = playOnModel(t, clusterCase("rolling-restart"), "topology.balancer.kind="+kind)
		if r.Aggregators[3].Connections.End != 0 || r.Offline.Spells < 5000 {
			t.Errorf("%s: %+v", kind, r.Offline)
		}
	}
	r = playOnModel(t, clusterCase("rolling-restart"), "topology.balancer.kind=least-connections")
	within(t, "reconnections", float64(r.Offline.Spells), 5000, 0.001)
	wantConnections(t, r.Run, 0.001, 1333, 1333, 1333, 0)
}

// Two at a time: 2,000 move to the other two, and then all 4,000 move back. It ends after 30 + 60 + 30 s.
func TestARolloutTakesSeveralDownAtOnce(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, clusterCase("rolling-restart"), "events.0.at_once=2")
	if wantConnections(t, r.Run, 0, 2000, 2000, 0, 0); r.Offline.Spells != 6000 || r.Recovery[0].EndS != 60+120 {
		t.Errorf("%+v, %+v", r.Offline, r.Recovery)
	}
}

// The nth replica is back after 90n s, so the seventh is down when the run ends at 600 s.
func TestNoPlanCountsARolloutThatOutlastsTheRun(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	sets := []string{"fleet.evs=100", "slo=[offline.p99 < 1m]", "topology.aggregators=7"}
	r := playOnModel(t, clusterCase("rolling-restart"), sets...)
	if r.says(t, "outlasts the run"); len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "lengthen the run's duration past 10m30s") {
		t.Errorf("%q", r.warnings)
	}
	plans := mustPlans(t, PlanOptions{Vary: "aggregator.cores", Max: 4, SkipConfirm: true}, clusterCase("rolling-restart"), sets...)
	if text := strings.Join(strings.Fields(plans.Text()), " "); !plans.Missed() || !strings.Contains(text, "lengthen duration") {
		t.Error(text)
	}
}

// 2,400 chargers bring 240 messages of 5 ms a second, which is 120% of the survivor. With max_age all
// connections are made anew within five minutes, and each replica is back at 60%.
func TestASurvivorStaysOverloadedUnlessConnectionsExpire(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	lateLoad := func(r played, a int) float64 { return r.Aggregators[a].Bins[2300/r.Aggregators[a].BinS].CPUMean }
	r := playOnModel(t, clusterCase("survivor-overloaded"))
	if wantConnections(t, r.Run, 0, 0, 2400); lateLoad(r, 0) != 0 || lateLoad(r, 1) < 0.999 || !r.Missed() {
		t.Errorf("late in the run the loads are %v and %v", lateLoad(r, 0), lateLoad(r, 1))
	}
	r.says(t, "still growing", "The busiest aggregator, agg-2")

	r = playOnModel(t, clusterCase("survivor-overloaded"), "aggregator.max_age=5m")
	wantConnections(t, r.Run, 0.03, 1200, 1200)
	within(t, "the survivor's load", lateLoad(r, 1), 0.6, 0.05)
	if r.Growing != nil {
		t.Errorf("%v is growing", r.Growing)
	}
}

// A connection lasts 60 s, and the next takes 1.2 s to make. The fifth would close after 305 s, but the
// heartbeat comes at 300 s and starts its timer again. So there are four in five minutes, or 48 an hour.
// With no heartbeat there are 3,600 / 61.2.
func TestAnIdleTimeoutMakesQuietChargersReconnect(t *testing.T) {
	t.Parallel()
	for set, inAnHour := range map[string]float64{
		"seed=1": 48, "messages=[]": 3600 / 61.2, "client.ping=30s": 0, "messages.0.every=1m": 0,
	} {
		within(t, set, float64(playOnModel(t, clusterCase("idle-timeout"), set).Offline.Spells)/500, inAnHour, 0.02)
	}
}

// Each charger pings every 10 s, and any ping in the first 15 s of a 20 s backlog waits over 5 s.
func TestABacklogDelaysPongsUntilChargersHangUp(t *testing.T) {
	t.Parallel()
	if o := playOnModel(t, clusterCase("late-pongs")).Offline; o.Spells < 2000 || o.Peak < 0.5 {
		t.Errorf("%+v", o)
	}
	if o := playOnModel(t, clusterCase("late-pongs"), "aggregator.ping=null").Offline; o.Spells != 0 {
		t.Errorf("with free pongs: %+v", o)
	}
}

// 99,000 ÷ 500 a second is 198 s.
func TestABalancersRateLimitsTheRecovery(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := playOnModel(t, clusterCase("connection-rate"))
	within(t, "recovery", *r.Recovery[0].P99S, 198, 0.02)
	if r.wantBottleneck(t, "balancer"); r.CPU.Peak > 0.01 {
		t.Errorf("%+v", r.CPU)
	}
}

// 20,000 queries of 15 ms take 37.5 s at eight a time, and 75 s at four.
func TestPoolsBeforeADatabaseMatterOnlyIfTheyAreSmaller(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for set, want := range map[string]float64{"seed=1": 37.5, "services.0.pool=100": 37.5, "topology.aggregators=8": 37.5, "services.0.pool=1": 75} {
		r := playOnModel(t, clusterCase("pool-before-database"), set)
		within(t, set, *r.Recovery[0].AllS, want, 0.03)
		r.wantBottleneck(t, map[float64]string{37.5: "db", 75: "pool"}[want])
	}
	r := playOnModel(t, clusterCase("pool-before-database"), "events.1={kind: background, service: DB, share: 50%}")
	within(t, "at half the speed", *r.Recovery[0].AllS, 75, 0.03)
	if r.CPU.SaturatedS > 0 || r.Services[0].Peak != 1 {
		t.Errorf("%+v, %+v", r.CPU, r.Services[0])
	}
}

// 40% of 10,000 lose their link. Their meter values are kept, so with attempts to spare none is lost.
func TestChargersThatLoseTheirLinkDoNotBoot(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, clusterCase("carrier-outage"), "client.message_attempts=5")
	if o := r.Recovery[0]; o.Struck != 4000 || o.Back != 4000 || r.Messages[0].Sent != 0 || r.Messages[1].Lost != 0 || r.Offline.Peak != 0.4 {
		t.Errorf("%+v, %+v", o, r.Messages)
	}
}

// Until it learns of the crash at 15 s, every other dial goes to the dead aggregator. It does not use
// that again until 25 s.
func TestABalancerLearnsOfACrashLate(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: poisson, rate: 100}]", "fleet.stay={median: 1ms, sigma: 0}",
		"topology={aggregators: 2, latency: 0s, balancer: {detect: 5s}}", "events=[{kind: crash, at: '18:00:10', duration: 10s, connections: reset}]")
	failed := func(s results.Second) uint32 { return s.Failed }
	within(t, "failed", float64(r.Failed), sumOver(r.Seconds, 10, 15, attempts)/2, 0.01)
	within(t, "of those, by 15 s", sumOver(r.Seconds, 10, 16, failed), float64(r.Failed), 0)
	within(t, "attempts at the other", float64(r.Aggregators[1].Attempts.Total-r.Aggregators[0].Attempts.Total), sumOver(r.Seconds, 15, 25, attempts), 0.01)
}

func TestEachRegionHasItsOwnBalancer(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, clusterCase("rolling-restart"), "topology.regions=2", "events=[{kind: crash, at: '16:01', duration: 1m}]")
	if wantConnections(t, r.Run, 0.05, 0, 2000, 1000, 1000); r.Offline.Spells > 1050 {
		t.Errorf("%+v", r.Offline)
	}
}

func TestTheLiveEngineRefusesAClusterByItsKey(t *testing.T) {
	t.Parallel()
	for key, set := range map[string]string{
		"topology.balancer":         "topology.balancer={kind: hash}",
		"events.0.kind":             "events=[{kind: rollout, at: '18:00:01', duration: 1s}]",
		"services.0.per_aggregator": "services=[{name: db, pool: 1, time: 1ms, per_aggregator: true}]",
	} {
		if err := Check(t.Context(), instantWorkload(t, set), Live); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: %v", key, err)
		}
	}
}

// BenchmarkBalancers sets a million chargers behind each kind of balancer beside the same without one.
func BenchmarkBalancers(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // without a balancer the run would be split over the cores
	kinds := []string{"null", "{kind: round-robin}", "{kind: least-connections}", "{kind: random}", "{kind: hash}"}
	cpu, bytes := make([][]float64, len(kinds)), make([]float64, len(kinds))
	for b.Loop() {
		for i, kind := range kinds {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, spent := spend(b, Model, "restart", "fleet.evs=1e6", "topology.aggregators=100", "events.0.aggregator=0", "services=[]",
				"aggregator.connect.calls=[]", "topology.balancer="+kind)
			runtime.ReadMemStats(&after)
			cpu[i], bytes[i] = append(cpu[i], spent.Seconds()), float64(after.TotalAlloc-before.TotalAlloc)
		}
	}
	for i, name := range []string{"round-robin", "least-connections", "random", "hash"} {
		b.ReportMetric(slices.Min(cpu[i+1])/slices.Min(cpu[0]), name+"-cpu-ratio")
		b.ReportMetric(bytes[i+1]/bytes[0], name+"-bytes-ratio")
	}
}
