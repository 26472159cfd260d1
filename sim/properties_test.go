package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

func TestTrafficThatSucceedsNeverMendsAMissedSLO(t *testing.T) {
	t.Parallel()
	const slos = "slo=[failed < 1%, p50 < 200ms, p99 < 1s, mean < 300ms, wait.p99 < 20ms, worst_minute.failed < 5%, recovery < 5s, " +
		"offline.mean < 5%, messages.failed < 1%, messages.lost < 5%, messages.p99 < 200ms]"
	missed := 0
	for i := range uint64(casesToTry(200)) {
		// Messages that cost nothing, and wait for no other, leave all else as it was.
		sets := append(randomWorkload(rand.New(rand.NewPCG(21, i)), 30), slos, "client.connection=always", "aggregator.idle_timeout=null",
			"events=[]", "topology.jitter=0s", "topology.loss=0", "topology.latency=0s", "topology.bandwidth=unlimited",
			"messages=[{name: meter, every: 20s, cpu: 400ms}]", "arrivals.1={kind: timer, at: '18:00:25', spread: 0s}")
		before := modelRun(t, "smoke", sets...)
		after := modelRun(t, "smoke", append(sets, "messages.1={name: easy, every: 200ms}")...)
		// It may have changed the order of two events at one instant, or which random time a call draws.
		sameUse := slices.EqualFunc(after.Services, before.Services, func(a, b results.Service) bool { return a.Utilisation == b.Utilisation })
		if after.CPU != before.CPU || after.Queue != before.Queue || !sameUse {
			continue
		}
		for n, v := range before.SLO {
			if v.Met || strings.HasPrefix(v.Reason, "nothing to judge") {
				continue
			}
			if missed++; after.SLO[n].Met {
				t.Errorf("%d, %q: %s is missed, but met with more traffic", i, sets, v.SLO)
			}
		}
	}
	if missed < casesToTry(200) {
		t.Errorf("only %d SLOs were missed", missed)
	}
}

// Plug-ins that cost nothing to authorise all succeed at once, before a crash from which chargers are slow to return.
func TestRequestsThatSucceedNeverMendSlowReturns(t *testing.T) {
	t.Parallel()
	for i := range uint64(casesToTry(40)) {
		rng := rand.New(rand.NewPCG(22, i))
		r := instantRun(t, fmt.Sprint("seed=", i), fmt.Sprint("fleet.evs=", 5+rng.IntN(30)), "slo=[p99 < 1s, failed < 1%, worst_minute.p99 < 1s]",
			"client={connection: always, retries: "+pick(rng, "0", "1", "2")+", backoff: {kind: fixed, base: 1s}}",
			"events=[{kind: crash, at: '18:00:30', duration: 10s}]", "arrivals=[{kind: periodic, every: 20ms}]", "fleet.stay={median: 29s, sigma: 0}")
		if r.Failed*100 > r.Requests || slices.ContainsFunc(r.SLO, func(v results.Verdict) bool { return v.Met }) {
			t.Errorf("%d: %d of %d failed: %+v", i, r.Failed, r.Requests, r.SLO)
		}
	}
}

// limitedWorkload draws a storm that meets several limits, and returns with it the setting that lifts each.
func limitedWorkload(rng *rand.Rand) (sets []string, lifts map[string]string) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	lifts = map[string]string{"cpu": "aggregator.cores=1024", "db": "services.0.pool=1e6", "auth": "services.1.pool=1e6"}
	sets = []string{
		fmt.Sprint("seed=", rng.IntN(1000)), "duration=10m", "topology.latency=10ms", fmt.Sprint("topology.aggregators=", 1+rng.IntN(3)),
		fmt.Sprintf("services=[{name: db, pool: %d, time: %.0fms}, {name: auth, pool: %d, time: %.0fms}]",
			1+rng.IntN(8), between(2, 200), 1+rng.IntN(8), between(2, 200)),
		fmt.Sprintf("aggregator={cores: %d, connect: {cpu: %.1fms, calls: %s}}", 1+rng.IntN(4), between(0.5, 60), pick(rng, "[db]", "[db, auth]", "[auth, db]")),
		"client={timeout: " + pick(rng, "30s", "2m") + ", retries: forever, backoff: {kind: ocpp, base: 1s, range: 2s}}",
	}
	evs := int(between(20, 1000))
	switch rng.IntN(3) {
	case 0:
		sets = append(sets, fmt.Sprintf("arrivals=[{kind: burst, count: %d, spread: %s}]", evs, pick(rng, "0s", "5s", "8m")))
	case 1:
		sets = append(sets, fmt.Sprintf("arrivals=[{kind: poisson, rate: %.1f, duration: 1m}]", between(1, 50)))
	default:
		sets = append(sets, fmt.Sprint("fleet.evs=", evs), "client.connection=always", "messages=[{name: boot, when: connect}]",
			"events=[{kind: power-cut, at: '18:00:10', duration: 5s, spread: "+pick(rng, "0s", "5s")+"}]")
		if rng.IntN(2) == 0 {
			sets = append(sets, fmt.Sprintf("aggregator.admission={rate: %.0f, interval: 2s, spread: 2s}", between(5, 200)))
			lifts["admission"] = "aggregator.admission=null"
		}
	}
	if rng.IntN(4) == 0 {
		sets = append(sets, fmt.Sprintf("topology.balancer={rate: %.0f}", between(5, 200)))
		lifts["balancer"] = "topology.balancer.rate=null"
	}
	if rng.IntN(4) == 0 {
		sets = append(sets, "aggregator.listen_backlog="+pick(rng, "16", "128"))
		lifts["listen_backlog"] = "aggregator.listen_backlog=null"
	}
	return sets, lifts
}

func TestLiftingTheBottleneckHelpsMost(t *testing.T) {
	t.Parallel()
	named, wrong, none := 0, 0, 0
	// The few are the first with no bottleneck, and with db, the balancer, the listen backlog, auth and the CPU as theirs.
	for _, i := range casesOr(5**random, 0, 1, 6, 7, 9, 17) {
		sets, lifts := limitedWorkload(rand.New(rand.NewPCG(23, uint64(i))))
		r := instantRun(t, sets...)
		if r.Succeeded < r.Requests { // the mean would then be of the lucky
			continue
		}
		latency, best := map[string]float64{}, r.LatencyMs.Mean
		for limit, lift := range lifts {
			latency[limit] = instantRun(t, append(sets, lift)...).LatencyMs.Mean
			best = min(best, latency[limit])
		}
		if r.Bottleneck == "none" {
			if none++; best < 0.93*r.LatencyMs.Mean {
				t.Errorf("%d, %q: there is no bottleneck at %.0f ms, but lifting gives %v", i, sets, r.LatencyMs.Mean, latency)
			}
			continue
		}
		// Two runs differ a little by chance.
		if named++; latency[r.Bottleneck] > best+0.02*r.LatencyMs.Mean {
			wrong++
			t.Logf("%d: %s is named at %.0f ms, but lifting gives %v; %+v", i, r.Bottleneck, r.LatencyMs.Mean, latency, r.Delays)
		}
	}
	t.Logf("%d of %d were wrong, and %d had none", wrong, named, none)
	if 20*wrong > named+10 || none == 0 {
		t.Fail()
	}
}

func TestWithTimeAndCapacityEveryChargerComesBack(t *testing.T) {
	t.Parallel()
	for i := range uint64(casesToTry(300)) {
		rng := rand.New(rand.NewPCG(24, i))
		// A charger can find out a silent outage only if it sends something.
		sets := append(randomWorkload(rng, 30), "duration=30m", "arrivals=[]", "services=[]", "prices=null", "events.0="+pick(rng,
			"{kind: crash, aggregator: 0, connections: silent", "{kind: crash, connections: reset", "{kind: power-cut", "{kind: rollout",
			"{kind: disconnect, connections: silent", "{kind: disconnect, share: 50%")+", at: '18:00:41', duration: "+pick(rng, "100ms", "3s", "1m")+"}",
			"aggregator={cores: 64, hardware: server}", "topology.mix=null", "topology.loss=0", "topology.bandwidth=unlimited",
			"client.connection=always", "client.mix=null", "client.timeout=5s", "client.dial_timeout=5s", "client.setup_timeout=10s", "client.retries=forever",
			"client.backoff="+pick(rng, "{kind: fixed, base: 1s}", "{kind: ocpp}", "{kind: full-jitter}"),
			"messages=[{name: boot, when: power-up}, {name: heartbeat, every: 1m}]")
		r := modelRun(t, "smoke", sets...)
		if online := r.Seconds[30*60-1].Online; online != 30 || r.Offline.P99S == nil || r.Unfinished > 0 {
			t.Errorf("%d, %q: %d of 30 are online", i, sets, online)
		}
	}
}
