package sim

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// These runs look sound from the server's side, and are not from the clients'.

func codes(findings []results.RunFinding) (all []string) {
	for _, f := range findings {
		all = append(all, string(f.Code))
	}
	return all
}

func (p played) finding(t *testing.T, code string) results.RunFinding {
	t.Helper()
	i := slices.Index(codes(p.Findings), code)
	if i < 0 {
		t.Fatalf("it is not %s, but %v", code, codes(p.Findings))
	}
	return p.Findings[i]
}

func planOf(t *testing.T, name, key string, sets ...string) (results.Plan, string) {
	t.Helper()
	plans := mustPlans(t, PlanOptions{Vary: key, Max: 16, SkipConfirm: true}, verdictCase(name), sets...)
	return plans.Plans[0], strings.Join(strings.Fields(plans.Text()), " ")
}

// Four places or cores serve 40 requests a second. In 300 s, 44 a second leave 1,200 waiting and 42 leave 600,
// give or take √13,000 = 114 arrivals. A balancer that lets 40 through leaves as many.
func TestABacklogIsFoundWhereverItWaits(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name    string
		sets    []string
		waiting float64
	}{
		{"layered-overload", nil, 1200},
		{"backlog-overload", nil, 600},
		{"backlog-overload", []string{"aggregator.cores=8", "topology.balancer={kind: round-robin, rate: 40}"}, 600},
	} {
		r := playOnModel(t, verdictCase(c.name), c.sets...)
		if f := r.finding(t, "overloaded"); math.Abs(f.Value-c.waiting) > 2*114 || r.Missed() {
			t.Errorf("%s %q: %+v, %+v", c.name, c.sets, f, r.SLO)
		}
		r.says(t, "The back end was overloaded, though no SLO caught it", "✓ SLO p", "✗ overloaded: the backlog was still growing")
	}
}

// 44 calls of 0.1 s a second need 4.4 places.
func TestAPlanBuysEnoughForTheLayerBehindAPool(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p, _ := planOf(t, "layered-overload", "services.db.pool")
	wantAnswer(t, p, 5, 4)
	equal(t, "its findings", codes(p.Findings), nil)
}

// 4,000 connections of 10 ms keep the core for 40 s, and a pong may take 10. So those that return first are dropped,
// and their dials hold up the rest. All are offline from the crash at 60 s, but for moments: nearly 1,140 s of 1,200.
func TestAChargerThatOverloadDropsAgainIsNotBack(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := playOnModel(t, verdictCase("relapse"))
	if o := r.Recovery[0]; !r.Missed() || o.Struck != 4000 || o.Back != 0 {
		t.Errorf("%+v, %+v", r.SLO, o)
	}
	within(t, "offline", r.Offline.Mean, 1140.0/1200, 0.03)
}

// 90 of 100 chargers find no room, and 35 of 40. Ten aggregators take the first lot, and eight the second.
func TestChargersThatNeverConnectAreShutOut(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		share       float64
		aggregators int64
	}{"never-connected": {0.9, 10}, "shut-out": {0.875, 8}} {
		r := playOnModel(t, verdictCase(name))
		within(t, "shut out", r.finding(t, "shut-out").Value, c.share, 0)
		within(t, "offline", r.Offline.Mean, c.share, 0.002)
		p, _ := planOf(t, name, "topology.aggregators", "topology.balancer.kind=round-robin")
		wantAnswer(t, p, c.aggregators, c.aggregators-1)
	}
}

// Ten are offline for 300 s of their 600, and 990 for 240 s of their 480. A back-off adds a few seconds to each.
func TestAChargerIsOfflineFromAFirstDialThatFails(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("plug-in-during-crash"))
	within(t, "offline", r.Offline.Mean, 0.5, 0.03)
	equal(t, "spells", r.Offline.Spells, 1000)
	if slices.ContainsFunc(codes(r.Findings), func(c string) bool { return c == "overloaded" || c == "shut-out" }) {
		t.Errorf("an outage is taken for overload: %+v", r.Findings)
	}
	r = playOnModel(t, verdictCase("plug-in-during-crash"), "duration=5m") // it ends in the crash
	equal(t, "what is not carried", r.Uncarried(), "")
}

// The only replica is down for 300 s.
func TestAPlanSaysWhatItsAnswerLeavesWrong(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p, text := planOf(t, "one-replica", "topology.aggregators")
	if want := "! all-offline: every charger was offline at once, for 300 s; to prevent that, add the SLO 'offline.peak < 99%'"; !strings.Contains(text, want) {
		t.Error(text)
	}
	equal(t, "what run finds", codes(playOnModel(t, verdictCase("one-replica"), "topology.aggregators=1").Findings), codes(p.Findings))
	p, _ = planOf(t, "one-replica", "topology.aggregators", "slo=[recovery < 25s, offline.peak < 99%]")
	wantAnswer(t, p, 2, 1)
}

// For 30 s one dial in four goes to the dead replica. A charger whose first three do so, 1.6% of them, waits out
// back-offs of 3, 6, 12 and 24 s or so and up to 10 s more each: about a minute. With detection in 2 s hardly any
// dial is lost, and the first back-off alone takes 3 to 13 s.
func TestSlowDetectionIsTheBalancersFault(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("slow-detection"))
	r.wantBottleneck(t, "balancer")
	within(t, "offline", *r.Offline.P99S, 60, 0.15)
	within(t, "the time that they took", r.Recovery[0].EarlyP99S, *r.Offline.P99S, 0.02)
	if r.says(t, "the balancer's slow detection", "99% were back at other aggregators before it ended, within 66.1 s"); strings.Contains(r.text, "in 0 ms") {
		t.Error(r.text)
	}
	r = playOnModel(t, verdictCase("slow-detection"), "topology.balancer.detect=2s")
	if within(t, "with quick detection", *r.Offline.P99S, 13, 0.1); r.Bottleneck == "balancer" {
		t.Error("the balancer is still blamed")
	}
}

// A dial takes 150 ms.
func TestAPlanNamesTheTimeoutThatIsTooShort(t *testing.T) {
	t.Parallel()
	for key, set := range map[string]string{
		"client.dial_timeout": "seed=1", "client.timeout": "client={timeout: 100ms, dial_timeout: null}",
		"client.setup_timeout": "client={setup_timeout: 100ms, dial_timeout: null}",
	} {
		p, text := planOf(t, "short-dial-timeout", "aggregator.cores", set)
		if equal(t, "the remedies", p.Remedies, []string{key}); !strings.Contains(text, "a longer "+key) || strings.Contains(text, "too long") {
			t.Error(text)
		}
	}
}

// Its one place serves 10 of the 20 calls a second.
func TestAServiceMayBeCalledChargers(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("service-named-chargers"))
	if r.says(t, "overloaded", "the pool of chargers"); strings.Contains(r.text, "messages") {
		t.Error(r.text)
	}
}

// The database does 2,000 queries in the 30 s that a charger waits, and about 60 more while the requests come in.
// So 2,940 of 5,000 fail, unless they are sent again.
func TestARealClientNeverSendsAnAuthorizeAgain(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("authorize-resent"))
	within(t, "failed", float64(r.Failed), 2940, 0.03)
	equal(t, "attempts", r.Attempts.Total, 5000)
	r.says(t, "retry forever to connect, but never send a request again")
	r = playOnModel(t, verdictCase("authorize-resent"), "client.call_retries=forever")
	equal(t, "failed, if they are sent for ever", r.Failed, 0)
	r = playOnModel(t, verdictCase("authorize-resent"), "client.call_retries=1")
	within(t, "attempts with one retry", float64(r.Attempts.Total), 5000+2940, 0.02)
	r.says(t, "retry forever to connect, and once on a connection")
}

// Three attempts of 40 s, each with a wait of 5 s after it, take 135 s. A charger's first value is due after 30 s on
// average, so each of the 50 loses (1,200 s − 30 s) ÷ 135 s = 8.7, less the one that is still being tried.
func TestABufferedMessageIsLostAfterItsAttempts(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("message-attempts"))
	within(t, "lost", float64(r.Messages[0].Lost), 50*8.4, 0.05)
	equal(t, "findings, where no limit was reached", codes(r.Findings), []string{"messages-lost"})
	equal(t, "lost with more attempts", playOnModel(t, verdictCase("message-attempts"), "client.message_attempts=30").Messages[0].Lost, 0)
}

// A charger is offline for 5.1 s of every 65.1, which is 7.8%. Of 400, that share varies by 1.3%.
func TestIdleConnectionsAreNotClosedInStep(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("idle-in-step"))
	if within(t, "offline", r.Offline.Mean, 5.1/65.1, 0.03); r.Offline.Peak > 0.078+4*0.013 {
		t.Errorf("%+v", r.Offline)
	}
}

// A hash depends on nothing but the charger and the aggregators that are up.
func TestAHashMovesNobody(t *testing.T) {
	t.Parallel()
	events := traced(t, Model, mustLoad(t, verdictCase("hash-moves")), 400).Trace
	first, returns := map[uint32]int{}, 0
	for _, e := range events {
		if e.Event != "state" || e.Detail != "online" {
			continue
		}
		if was, again := first[e.EV]; !again {
			first[e.EV] = e.Aggregator
		} else if returns++; was != e.Aggregator {
			t.Fatalf("%+v was at %d", e, was)
		}
	}
	equal(t, "returns", returns, 400)
}

// The pool has no time that the event could lengthen. Two calls of 100 ms at half the speed take 400 ms.
func TestAnEventThatSlowsNothingIsAWarning(t *testing.T) {
	t.Parallel()
	warnings := mustLoad(t, verdictCase("background-on-a-pool")).Warnings()
	if len(warnings) != 1 || !strings.Contains(warnings[0], "no time of its own; slow the one that it calls, db") {
		t.Errorf("%q", warnings)
	}
	within(t, "as advised", playOnModel(t, verdictCase("background-on-a-pool"), "events.0.service=db").LatencyMs.P50, 400, 0.01)
}
