package sim

import (
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// Each file in testdata/verdicts is a run on which an easy verdict is wrong. Its first line says why.

func verdictCase(name string) string { return "testdata/verdicts/" + name + ".yaml" }

// A played workload is its run, with the first screen on one line.
type played struct {
	results.Run
	text     string
	warnings []string
}

func playOnModel(t *testing.T, file string, sets ...string) played {
	t.Helper()
	s, err := Run(t.Context(), mustLoad(t, file, sets...), Options{Engine: Model})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(s.Brief())
	return played{s.Runs[0], strings.Join(strings.Fields(s.Brief()), " "), s.Setting.Warnings}
}

func (p played) says(t *testing.T, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(p.text, phrase) {
			t.Errorf("the first screen does not say %q", phrase)
		}
	}
}

func (p played) wantBottleneck(t *testing.T, want string) {
	t.Helper()
	if p.Bottleneck != want {
		t.Errorf("the bottleneck is %s, want %s; the delays are %+v", p.Bottleneck, want, p.Delays)
	}
}

func TestTheEnginesAgreeOnEveryCase(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	// Those with settings are cut down to what real hosts play in a second or two.
	for file, sets := range map[string][]string{
		"verdicts/admission-blamed": {"fleet.evs=60", "aggregator.admission.rate=1"}, "verdicts/cut-past-end": nil,
		"verdicts/failover-reset": nil, "verdicts/flapping": {"fleet.evs=10", "duration=5m"},
		"verdicts/hardware-range": {"fleet.evs=100"}, "verdicts/idle-pool-blamed": {"fleet.evs=100"},
		"verdicts/left-never-back": {"fleet.evs=150"}, "verdicts/messages-lost": {"fleet.evs=100", "services.0.time=1s", "duration=5m"},
		"verdicts/nothing-waits": {"duration=20s"}, "verdicts/overlapping-cuts": nil,
		"verdicts/plan-loses-messages": {"fleet.evs=100", "services.0.pool=1"}, "verdicts/radio-ping": nil, "verdicts/reply-trip": nil,
		"verdicts/silent-hang": {"duration=2m"}, "verdicts/wait-diluted": {"fleet.evs=50"},
		"verdicts/layered-overload": {"duration=20s", "services.1.pool=2"}, "verdicts/backlog-overload": {"duration=20s", "aggregator.cores=1"},
		"verdicts/never-connected": {"duration=20s", "arrivals.0.count=20"}, "verdicts/shut-out": {"duration=30s", "fleet.evs=10"},
		"verdicts/relapse":          {"fleet.evs=20", "aggregator.connect.cpu=2s", "duration=4m"},
		"verdicts/authorize-resent": {"fleet.evs=50", "services.0.time=1500ms", "duration=4m"}, "verdicts/message-attempts": {"fleet.evs=3"},
		"verdicts/plug-in-during-crash": {"arrivals.1.count=20"}, "verdicts/slow-detection": {"fleet.evs=100"},
		"verdicts/hash-moves": {"fleet.evs=20"}, "verdicts/idle-in-step": {"arrivals.0.count=20"},
		"verdicts/worst-minute-share": {"arrivals.0.count=100", "aggregator.queue_limit=90"},

		"clusters/carrier-outage": {"fleet.evs=100"}, "clusters/connection-rate": {"fleet.evs=100", "topology.balancer.rate=5"},
		"clusters/idle-timeout":         {"fleet.evs=5"},
		"clusters/late-pongs":           {"fleet.evs=40", "aggregator.authorize.cpu=500ms"},
		"clusters/pool-before-database": {"fleet.evs=200"}, "clusters/rolling-restart": {"fleet.evs=100"},
		"clusters/survivor-overloaded": {"fleet.evs=24", "messages.0.cpu=500ms", "duration=10m"},
	} {
		compareEngines(t, file, mustLoad(t, "testdata/"+file+".yaml", sets...))
	}
}

// 1,000 messages a minute meet a pool that serves 600, so 40% fail.
func TestAnSLOWithNothingToJudgeIsMissedAndTheLossIsInTheHeadline(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("messages-lost"))
	for _, v := range r.SLO {
		if v.Met || v.Value != nil || v.Reason != "nothing to judge: the run has no request" {
			t.Errorf("%+v", v)
		}
	}
	within(t, "failed", float64(r.Messages[0].Failed), 0.4*30_000, 0.02)
	r.says(t, "overloaded: 39.8% of meter messages failed")

	r = playOnModel(t, verdictCase("messages-lost"), "slo=[cpu.peak < 50%]")
	if r.says(t, "overloaded, though no SLO caught it"); strings.Contains(r.text, "Every SLO was met") {
		t.Error("the headline calls it fine")
	}
}

func TestEachFigureSaysWhenItHasNothingToJudge(t *testing.T) {
	t.Parallel()
	slos := "slo=[p99 < 1s, mean < 1s, failed < 1%, worst_minute.failed < 1%, wait.p99 < 1s, cpu.peak < 9%, queue.max < 9, recovery < 9s, " +
		"offline.mean < 1%, offline.p99 < 9s, messages.lost < 1%, messages.p99 < 1s, messages.Boot.failed < 1%]"
	for _, v := range instantRun(t, slos, "messages=[{name: boot, when: power-up}]").SLO {
		if v.Met || !strings.HasPrefix(v.Reason, "nothing to judge: ") {
			t.Errorf("%+v", v)
		}
	}
	_, err := Run(t.Context(), instantWorkload(t, "messages=[{name: meter, every: 1m}]", "slo=[messages.metre.p99 < 1s]"), Options{Engine: Model})
	if err == nil || !strings.Contains(err.Error(), `did you mean "meter"?`) {
		t.Error(err)
	}
}

// The meter values bring 19.7 calls of 300 ms a second, or 5.9 places' worth. By the M/M/c queue with
// a longest wait of 1 s, about 4% fail with 6 places and 0.4% with 7.
func TestAPlanNeverRecommendsASetUpThatFailsItsMessages(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	plans := mustPlans(t, PlanOptions{Vary: "services.0.pool", Max: 16, SkipConfirm: true}, verdictCase("plan-loses-messages"))
	wantAnswer(t, plans.Plans[0], 7, 6)
	if text := strings.Join(strings.Fields(plans.Text()), " "); !strings.Contains(text, "the plan added messages.failed < 1%") {
		t.Error(text)
	}
}

func TestTheAddedSLOIsMetWhereNoMessageIsSent(t *testing.T) {
	t.Parallel()
	p := instantPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 4, Replications: 2}, "fleet.evs=20", "client.connection=always",
		"arrivals=[{kind: timer, at: '18:00:10', spread: 0s}]", "aggregator.authorize.cpu=100ms",
		"messages=[{name: boot, when: power-up}]", "slo=[max < 1.5s]")
	wantAnswer(t, p, 2, 1)
}

func TestReturnsThatSucceedDoNotHideRequestsThatFail(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := playOnModel(t, verdictCase("flapping"), "slo=[failed < 1%, p99 < 10s, worst_minute.failed < 50%]")
	if g := r.Groups; g[0].Failed != g[0].Requests || g[1].Succeeded < 100_000 || *r.SLO[0].Value != 1 || *r.SLO[2].Value != 1 {
		t.Errorf("%+v", g)
	}
	if slices.ContainsFunc(r.SLO, func(v results.Verdict) bool { return v.Met }) {
		t.Errorf("%+v", r.SLO)
	}
}

func TestTheWorstMinuteHasTheLargestShareOfFailures(t *testing.T) {
	t.Parallel()
	if w := playOnModel(t, verdictCase("worst-minute-share")).WorstMinute; w.FailedShare != 1 || w.Failed != 100 || w.FailedAtS != 310 {
		t.Errorf("%+v", w)
	}
	// 29 are too few, so it is the minute in which 199 of 10,000 find the queue full.
	if w := playOnModel(t, verdictCase("worst-minute-share"), "arrivals.1.count=29").WorstMinute; w.FailedShare != 0.0199 {
		t.Errorf("%+v", w)
	}
}

// The 990th of 1,000 requests waits for 989 others.
func TestHeartbeatsDoNotDiluteTheWait(t *testing.T) {
	t.Parallel()
	within(t, "wait.p99", playOnModel(t, verdictCase("wait-diluted")).WaitMs.P99, 9890, 0.002)
}

// At 600 ms each, 100 can be back in the minute before the EVs leave.
func TestChargersWhoseEVsLeaveStillCountAsStruck(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("left-never-back"))
	if o := r.Recovery[0]; o.Struck != 1000 || o.Back > 100 || o.Back+o.Left != 1000 || o.P50S != nil || !r.Missed() || r.Offline.P99S != nil {
		t.Errorf("%+v", o)
	}
}

func TestOverlappingOutagesAreRecoveredFromOnce(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"power-cut", "crash"} {
		r := playOnModel(t, verdictCase("overlapping-cuts"), "events.0.kind="+first)
		within(t, "the 5 s of booting, and a handshake", *r.SLO[0].Value, 5250, 0.03)
	}
}

func TestAnOutageThatOutlastsTheRunSaysSo(t *testing.T) {
	t.Parallel()
	r := playOnModel(t, verdictCase("cut-past-end"))
	if len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "outlasts the run") || !r.Missed() {
		t.Errorf("%q", r.warnings)
	}
	r.says(t, "lengthen duration")
}

func TestTheBottleneckIsWhatHeldUpTheWorkThatSuffered(t *testing.T) {
	t.Parallel()
	playOnModel(t, verdictCase("nothing-waits")).wantBottleneck(t, "none")
	playOnModel(t, verdictCase("idle-pool-blamed")).wantBottleneck(t, "cpu")
	playOnModel(t, verdictCase("idle-pool-blamed"), "slo=[messages.p99 < 1s]").wantBottleneck(t, "audit")
	r := playOnModel(t, verdictCase("admission-blamed"))
	if r.wantBottleneck(t, "admission"); r.Messages[0].Answered != 3000 || r.Messages[0].Sent != 3000 {
		t.Errorf("%+v", r.Messages)
	}
}

// 10,000 connections of 4.2 ms take two cores 21 s, and 27 s if they are 1.3 times slower.
func TestEveryTimeOfTheBackEndIsUncertain(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	o := PlanOptions{Vary: "aggregator.cores", Max: 6, Replications: 2, SkipConfirm: true}
	for set, slower := range map[string]int64{"error=null": 3, "error=1.1": 2, "error=2": 4} {
		if p := mustPlan(t, o, verdictCase("hardware-range"), set, "client.dial_timeout=1m"); *p.Value != 2 || *p.IfHardwareDiffers.Slower != slower {
			t.Errorf("with %s, want %d cores on slower hardware", set, slower)
		}
	}
	// 400 calls of 15 ms are 6 s of work, or 12 s at half the speed.
	o.Vary = "services.0.pool"
	p := instantPlan(t, o, "arrivals=[{kind: burst, count: 400}]", "services=[{name: db, pool: 1, time: 15ms, distribution: constant}]",
		"aggregator.connect.calls=[db]", "error=2", "slo=[max < 3.1s]")
	if h := p.IfHardwareDiffers; *p.Value != 2 || *h.Slower != 4 || *h.Faster != 1 {
		t.Errorf("%+v", h)
	}
}

func TestAReplyTravelsToo(t *testing.T) {
	t.Parallel()
	within(t, "latency", playOnModel(t, verdictCase("reply-trip")).LatencyMs.Max, 300+1+300, 1e-9)
}

// A heartbeat within 5 s, 10 s for its reply, and 1 s of back-off.
func TestChargersFindOutASilentHang(t *testing.T) {
	t.Parallel()
	if o := playOnModel(t, verdictCase("silent-hang")).Recovery[0]; o.Back != 100 || *o.AllS > 5+10+1 {
		t.Errorf("%+v", o)
	}
}

// The first wait is up to 3 s, and the one after the refused dial up to 8 s.
func TestARefusedDialFailsOver(t *testing.T) {
	t.Parallel()
	if r := playOnModel(t, verdictCase("failover-reset")); *r.Offline.P99S > 3+8+1 || r.Aggregators[1].Connections.End != 200 {
		t.Errorf("%+v", r.Offline)
	}
}

// LTE's tail is 11.6 s and takes 12.76 J. Without pings there are 12 heartbeats an hour.
func TestPingsKeepTheRadioAwake(t *testing.T) {
	t.Parallel()
	within(t, "with pings", playOnModel(t, verdictCase("radio-ping")).EnergyJ.Radio, 10*12.76*3600/11.6, 0.01)
	within(t, "without", playOnModel(t, verdictCase("radio-ping"), "client.ping=0s").EnergyJ.Radio, 10*12*12.76, 0.01)
}

func TestSaturationIsToldForEachAggregator(t *testing.T) {
	t.Parallel()
	playOnModel(t, "smoke", "fleet.evs=0", "arrivals=[]", "topology.aggregators=2", "aggregator.cores=1",
		"events=[{kind: background, at: '18:00:10', duration: 3.2s, share: 99%, aggregator: 1}, "+
			"{kind: background, at: '18:00:20', duration: 5.2s, share: 99%, aggregator: 2}]",
	).says(t, "2 of 2 aggregators saturated, each for 3 to 5 s. At least one was saturated for 8 s in all")
}

// After a minute's outage, ocpp-go has doubled its wait to 80 s or more.
func TestAPlanSaysWhenAnotherBackOffWouldHelp(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	plans := mustPlans(t, PlanOptions{Vary: "aggregator.cores", Max: 4, SkipConfirm: true}, "restart",
		"fleet.evs=100", "client.like=ocpp-go", "events.0.duration=1m")
	text := strings.Join(strings.Fields(plans.Text()), " ")
	if !slices.Equal(plans.Plans[0].Remedies, []string{"client.backoff"}) || !strings.Contains(text, "shorter back-off") {
		t.Error(text)
	}
}

func TestAQueueThatStillGrowsIsInTheHeadlineAndInNoPlan(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	// 120 requests a second need 1.2 cores. After a minute the wait is 12 s, which the SLO allows.
	sets := []string{
		"schemes=synthetic", "synthetic={mean: 10ms, distribution: constant}", "arrivals=[{kind: poisson, rate: 120}]", "duration=1m",
		"fleet.evs=0", "topology.aggregators=1", "aggregator.cores=1", "client.timeout=1m", "slo=[p99 < 30s]",
	}
	playOnModel(t, "smoke", sets...).says(t, "overloaded: the backlog was still growing")
	wantAnswer(t, mustPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 4, Replications: 3, SkipConfirm: true}, "smoke", sets...), 2, 1)
	for _, calm := range []string{"arrivals.0.rate=90", "arrivals.0.duration=50s"} {
		if r := playOnModel(t, "smoke", append(sets, calm)...); r.Uncarried() != "" {
			t.Errorf("with %s, %s", calm, r.Uncarried())
		}
	}
}

// Half of 100 chargers are cut off at 10 s. They dial every 4 s, so are back at 22 s.
func TestOfflineByHand(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "fleet.evs=100", "client={connection: always, retries: forever, backoff: {kind: fixed, base: 4s}}",
		"events=[{kind: disconnect, at: '18:00:10', duration: 10s, share: 50%}]", "messages=[{name: m, every: 1s}]")
	if o := r.Offline; o.Spells != 50 || o.Peak != 0.5 || r.Messages[0].Failed != 0 {
		t.Errorf("%+v, %+v", o, r.Messages)
	}
	within(t, "mean", r.Offline.Mean, 0.5*12/60, 1e-3)
	within(t, "p99", *r.Offline.P99S, 12, 2e-3)
	within(t, "lost", float64(r.Messages[0].Lost), 50*12, 0.01)
}

func TestALateReplyFailsOnlyTheCallIfTheClientKeepsItsConnection(t *testing.T) {
	t.Parallel()
	for onTimeout, spells := range map[string]int64{"keep": 0, "reconnect": 3} {
		r := instantRun(t, "fleet.evs=1", "client={connection: always, timeout: 1s, retries: forever, on_timeout: "+onTimeout+"}",
			"messages=[{name: m, every: 20s, aligned: true, cpu: 2s}]", "aggregator.cores=2")
		if m := r.Messages[0]; m.Failed != 3 || m.Lost != 3 || m.P99AllMs != nil || r.Offline.Spells != spells {
			t.Errorf("%s: %+v, %+v", onTimeout, m, r.Offline)
		}
	}
}

func TestTheDialHasATimeoutOfItsOwn(t *testing.T) {
	t.Parallel()
	for dial, failed := range map[string]int64{"1s": 1, "3s": 0} {
		r := instantRun(t, "arrivals=[{kind: burst, count: 1}]", "synthetic.mean=2s", "client.timeout=1500ms", "client.dial_timeout="+dial)
		if r.Failed != failed {
			t.Errorf("with %s for a handshake of 2 s: %+v", dial, r.Outcome)
		}
	}
}
