package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// dozen has no chance in it. Twelve requests of 100 ms come at once, so on c cores the last ends after
// 100 ms × ⌈12 / c⌉. It takes four cores to meet the SLO.
const dozen = `
start: "18:00"
duration: 10s
schemes: [synthetic]
synthetic: {mean: 100ms, distribution: constant}
topology: {latency: 0s, channel: plain}
client: {timeout: 1h, retries: 0}
arrivals: [{kind: burst, count: 12}]
slo: [max < 350ms]
`

// withDB has each request call a database for 100 ms, after its handshake.
var withDB = []string{"services=[{name: db, pool: 1, time: 100ms, distribution: constant}]", "aggregator.connect.calls=[db]"}

var pool = engine.NewPool()

func load(t *testing.T, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Parse("dozen", []byte(dozen), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// newSearch varies some keys in one workload for each list of settings. They are called w1, w2 and so on.
func newSearch(t *testing.T, keys []string, settings ...[]string) *Search {
	t.Helper()
	s := &Search{Pool: pool, Evenings: 0.95, Replications: 2, Confirm: Never}
	var all []*workloads.Workload
	for i, sets := range settings {
		base, err := engine.Prepare(t.Context(), load(t, sets...), scenario.Model, nil)
		if err != nil {
			t.Fatal(err)
		}
		s.Bases, s.Names, all = append(s.Bases, base), append(s.Names, fmt.Sprint("w", i+1)), append(all, base.Workload)
	}
	for _, key := range keys {
		r, err := NewRange(all, key, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		s.Ranges = append(s.Ranges, r)
	}
	return s
}

func mustPlan(t *testing.T, s *Search) (results.Plan, []string) {
	t.Helper()
	plan, warnings, err := s.Plan(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	return plan, warnings
}

func planFor(t *testing.T, key string, sets ...string) results.Plan {
	t.Helper()
	plan, _ := mustPlan(t, newSearch(t, []string{key}, sets))
	return plan
}

// begin returns a search that has tried nothing yet, and that plays as many evenings as its tests need.
func begin(t *testing.T, s *Search) *search {
	q := &search{Search: s, tried: map[values]*candidate{}, tests: newTests(s.Evenings, 0, false)}
	q.ctx, q.fail = context.WithCancelCause(t.Context())
	for i := range s.Bases {
		q.suspects = append(q.suspects, i)
	}
	return q
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// or returns a value, or -1 for none.
func or[T int64 | float64](v *T) T {
	if v == nil {
		return -1
	}
	return *v
}

func mean(a results.Assessment) float64 {
	if a.Value == nil {
		return -1
	}
	return a.Value.Mean
}

func tried(p results.Plan) (all []int64) {
	for _, point := range p.Points {
		all = append(all, point.Value)
	}
	return all
}

func TestThePlanForCoresByHand(t *testing.T) {
	s := newSearch(t, []string{"aggregator.cores=1..64"}, []string{"error=2", "prices={core: 10}", "slo=[mean < 1h, max < 350ms]"})
	p, warnings := mustPlan(t, s)
	if p.Scheme != "synthetic" || p.Finding != results.Found || p.LessIsSafer || p.Set != "aggregator.cores=4" || p.Run.LatencyMs.Max != 300 {
		t.Fatalf("%+v", p)
	}
	equal(t, "warnings", warnings, nil)
	equal(t, "the answer and its neighbours", [3]int64{or(p.Value), or(p.NearestFailing), or(p.FailsAgain)}, [3]int64{4, 3, -1})
	equal(t, "values", p.Values, map[string]int64{"aggregator.cores": 4})
	equal(t, "sets", p.Sets, []string{"aggregator.cores=4"})
	equal(t, "the cost", or(p.Cost), 40)
	equal(t, "the best so far", s.Best.Load().Values, p.Values)
	equal(t, "the confirmation", p.Confirmation, results.Confirmation{Reason: "that was not asked for", ReasonCode: "not-asked"})
	// Two evenings of two show a share of √2.5%, at the first round's risk of 2.5%.
	if e := p.Evenings; e.Tried != 2 || e.Met != 2 || math.Abs(e.AtLeast-math.Sqrt(0.025)) > 1e-9 || p.Workloads[0].Evenings != e {
		t.Errorf("%+v, %+v", e, p.Workloads)
	}
	// At 200 ms each request needs a core, and at 50 ms six can share one.
	equal(t, "other hardware", p.IfHardwareDiffers,
		results.HardwareRange{Slower: new(int64(12)), Faster: new(int64(2)), Error: 2, Basis: "as given"})

	d := p.Deciders[0]
	if s := d.Shortfall; or(d.Less) != 3 || s.Workload != "w1" || or(s.Missed.Value) != 400 || s.Bottleneck != "cpu" || s.Evenings.Met != 0 {
		t.Errorf("%+v, %+v", d, s)
	}
	// The scan doubles until nothing waits. Then come the step before the answer, and two after it.
	equal(t, "values tried", tried(p), []int64{1, 2, 3, 4, 5, 6, 8, 16})
	equal(t, "the deciding SLO", [2]string{p.Deciding.Workload, p.Deciding.SLO}, [2]string{"w1", "max < 350ms"})
	for i, point := range p.Points {
		cores, setUp := float64(point.Value), p.SetUps[i]
		slowest := 100 * math.Ceil(12/cores)
		if mean(point.SLO[1]) != slowest || (point.Standing == results.Meets) != (cores >= 4) || point.SLO[1].Workload != "" ||
			or(setUp.Figure) != slowest || or(setUp.Cost) != 10*cores || setUp.Holds != (cores >= 4) || (setUp.FailsIn == "w1") != (cores < 4) {
			t.Errorf("%+v, %+v", point, setUp)
		}
	}
}

func TestThePlanForOneKeyInEitherDirection(t *testing.T) {
	type answer struct {
		finding                        results.Finding
		lessIsSafer                    bool
		value, failing, slower, faster int64
	}
	const fleet = "arrivals=[{kind: timer, at: '18:00:01', spread: 0s}]"
	for _, c := range []struct {
		key  string
		sets []string
		want answer
	}{
		{"fleet.evs=1..40", []string{fleet, "fleet.evs=20", "slo=[max < 750ms]", "error=2"}, answer{results.Found, true, 7, 8, 3, 14}},
		// Twelve of 29 ms take 348 ms. No error is stated, so other hardware has the same answer.
		{"synthetic.mean=10..200", nil, answer{results.Found, true, 29, 30, 29, 29}},
		// The first call can begin after 1 ms, so a pool of 4 ends after 304 ms.
		{"services.db.pool=1..8", append(withDB, "synthetic.mean=1ms"), answer{results.Found, false, 4, 3, 4, 4}},
		{"aggregator.cores=5..8", []string{"error=2"}, answer{results.AtLimit, false, 5, -1, -1, 5}},
		{"aggregator.cores=1..4", nil, answer{results.Found, false, 4, 3, 4, 4}},
	} {
		p := planFor(t, c.key, c.sets...)
		h := p.IfHardwareDiffers
		equal(t, c.key, answer{p.Finding, p.LessIsSafer, or(p.Value), or(p.NearestFailing), or(h.Slower), or(h.Faster)}, c.want)
	}
}

func TestAKeyThatChangesNothingIsAWarning(t *testing.T) {
	_, warnings := mustPlan(t, newSearch(t, []string{"client.retries=1..4"}, []string{"aggregator.cores=4"}))
	equal(t, "warnings", warnings, []string{"synthetic: client.retries changed nothing over its whole range"})
}

func TestOneKeyMustHoldInEveryWorkload(t *testing.T) {
	p, _ := mustPlan(t, newSearch(t, []string{"aggregator.cores=3..6"}, nil, []string{"arrivals.0.count=15", "error=1.5"}))
	if or(p.Value) != 5 || p.Deciders[0].Shortfall.Workload != "w2" || p.Workloads[1].Name != "w2" || p.IfHardwareDiffers.Error != 1.5 {
		t.Fatalf("%+v", p)
	}
	var got []string
	for _, a := range p.Points[1].SLO {
		got = append(got, fmt.Sprint(a.Workload, " ", a.Standing, " at ", mean(a)))
	}
	equal(t, "on four cores", got, []string{"w1 meets at 300", "w2 misses at 400"})
}

// Two of the 12 requests find the queue full. With 60 more that come far apart, that is 2.8% of all.
func TestAnAnswerWhoseWorstMinuteMissesIsAWarning(t *testing.T) {
	calm := []string{"duration=20m", "slo=[failed < 5%]", "aggregator.queue_limit=9",
		"arrivals.1={kind: burst, count: 60, at: '18:02', spread: 17m}"}
	warning := func(where string) []string {
		return []string{"synthetic: the answer meets failed < 5% over the whole run" + where + ", but its worst minute misses it " +
			"(on 2 of 2 evenings); to plan for that minute, use the SLO 'worst_minute.failed < 5%'"}
	}
	_, got := mustPlan(t, newSearch(t, []string{"aggregator.cores=1..1"}, calm))
	equal(t, "in the only workload", got, warning(""))
	_, got = mustPlan(t, newSearch(t, []string{"aggregator.cores=1..1"}, []string{"slo=[p99 < 2s]"}, calm))
	equal(t, "in the second", got, warning(" of w2"))
}

func TestWithoutAnAnswerThePlanNamesWhatWouldHelp(t *testing.T) {
	for _, c := range []struct {
		name, key string
		sets      []string
		finding   results.Finding
		remedies  []string
		all       bool
	}{
		{"the pool", "aggregator.cores=11..12", withDB, results.OutOfRange, []string{"services.0.pool"}, false},
		{"more of the key itself", "aggregator.cores=1..2", nil, results.OutOfRange, []string{"aggregator.cores"}, false},
		{"two limits of three", "aggregator.cores=1..2", append(withDB, "aggregator.queue_limit=100"), results.OutOfRange,
			[]string{"aggregator.cores", "services.0.pool"}, true},
		{"patience", "aggregator.cores=1..2", []string{"client.timeout=50ms"}, results.OutOfRange, []string{"client.timeout"}, false},
		{"nothing", "aggregator.cores=1..2", []string{"synthetic.mean=400ms"}, results.Hopeless, nil, false},
		{"nothing, for a fleet", "fleet.evs=1..2", []string{"synthetic.mean=400ms", "arrivals=[{kind: timer, at: '18:00:01'}]"},
			results.Hopeless, nil, false},
		{"nothing, for a pool", "services.0.pool=1..2", append(withDB, "synthetic.mean=400ms"), results.Hopeless, nil, false},
		{"another value of a key that is no capacity", "synthetic.mean=400..410", nil, results.OutOfRange, nil, false},
	} {
		p := planFor(t, c.key, c.sets...)
		if p.Finding != c.finding || p.AllRemedies != c.all || p.Value != nil || p.Run == nil || p.Safest.Holds || p.Shortfall.Missed.Met {
			t.Errorf("%s: %+v", c.name, p)
		}
		equal(t, c.name, p.Remedies, c.remedies)
	}
}

// A plain dial and the two messages cross the link four times.
func TestAHopelessPlanGivesTheFloor(t *testing.T) {
	p := planFor(t, "aggregator.cores=1..2", "topology.latency=100ms", "topology.jitter=10ms", "slo=[max < 1h, max < 350ms]")
	if f := p.Floor; f.LinkMs != 440 || f.AggregatorMs != 100 || f.EVMs != 0 || f.Missed.SLO != "max < 350ms" ||
		f.Evenings != (results.Evenings{Tried: 30}) {
		t.Errorf("%+v", f)
	}
	equal(t, "the safest", p.Safest.Values, map[string]int64{"aggregator.cores": 2})
}

func TestAValueThatNearlyHoldsHasNoRemedy(t *testing.T) {
	for evenings, want := range map[string][]string{closeToCall: nil, "+---": {"aggregator.cores"}} {
		q, p := begin(t, newSearch(t, []string{"aggregator.cores=1..2"}, nil)), new(results.Plan)
		q.tests.screen = q.tests.probe
		q.explainNone(p, pretend(q, 2, evenings))
		equal(t, evenings, p.Remedies, want)
	}
}

// It takes six cores in all to end within 250 ms, and twelve on hardware half as fast.
func TestTheCheapestSetUpAndItsAlternativesByHand(t *testing.T) {
	s := newSearch(t, []string{"topology.aggregators=1..6", "aggregator.cores=1..8"},
		[]string{"topology.balancer={kind: round-robin}", "prices={aggregator: 10, core: 1}", "slo=[max < 250ms]", "error=2"})
	p, _ := mustPlan(t, s)
	shape := func(s results.SetUp) string {
		return fmt.Sprintf("%d × %d at %v", s.Values["topology.aggregators"], s.Values["aggregator.cores"], or(s.Cost))
	}
	if p.Finding != results.Found || !p.Exhaustive || p.Value != nil {
		t.Fatalf("%+v", p)
	}
	equal(t, "the answer", shape(results.SetUp{Values: p.Values, Cost: p.Cost}), "1 × 6 at 16")
	equal(t, "the best so far", shape(*s.Best.Load()), "1 × 6 at 16")
	equal(t, "on slower hardware", shape(*p.IfHardwareDiffers.SlowerSetUp), "2 × 6 at 32")
	equal(t, "the next cheapest shape", shape(p.Alternatives[0]), "2 × 3 at 26")
	if d := p.Deciders; d[0].Less != nil || d[0].Shortfall != nil || or(d[1].Less) != 5 || or(d[1].Shortfall.Missed.Value) != 300 {
		t.Errorf("%+v", d)
	}
}

func TestWithoutACheapestSetUpThePlanListsThoseTried(t *testing.T) {
	p, _ := mustPlan(t, newSearch(t, []string{"aggregator.cores=1..2", "services.db.pool=1..2"}, append(withDB, "prices={core: 1}")))
	equal(t, "the safest", p.Safest.Values, map[string]int64{"aggregator.cores": 2, "services.db.pool": 2})
	if p.Finding != results.OutOfRange || p.Values != nil || len(p.SetUps) != 4 || p.SetUps[3].Holds {
		t.Errorf("%+v", p)
	}
}

func TestAKeyWithoutAPriceIsAWarning(t *testing.T) {
	sets := append(withDB, "prices={core: 1}")
	equal(t, "two keys", newSearch(t, []string{"aggregator.cores=1..2", "services.db.pool=1..2"}, sets).Unpriced(),
		[]string{"services.db.pool has no price, so the plan takes whichever value of it allows the cheapest set-up"})
	equal(t, "one", newSearch(t, []string{"services.db.pool=1..2"}, sets).Unpriced(), nil)
}

func TestAnInterruptedPlanHasOnlyItsBestSoFar(t *testing.T) {
	for _, keys := range [][]string{{"aggregator.cores=1..4"}, {"aggregator.cores=1..4", "topology.aggregators=1..1"}} {
		s := newSearch(t, keys, []string{"prices={core: 1}"})
		s.Replications = math.MaxInt32 // so the promise is never done
		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			for s.Best.Load() == nil && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			interrupt()
		}()
		p, warnings, err := s.Plan(ctx, 0)
		if !errors.Is(err, context.Canceled) || p.Finding != results.Interrupted || p.Values != nil || warnings != nil ||
			p.BestSoFar.Values["aggregator.cores"] != 4 || len(p.Points)+len(p.SetUps) < 3 {
			t.Errorf("%+v, %v", p, err)
		}
	}
}

// Each charger may send 1,000 messages, which count as half a request each. So 80 make an evening slow.
func TestTheFloorOfASlowEveningRestsOnFewerRuns(t *testing.T) {
	for chargers, want := range map[int]int{79: 30, 80: 4} {
		p := planFor(t, "aggregator.cores=1..1", fmt.Sprint("fleet.evs=", chargers), "client.connection=always", "aggregator.authorize.cpu=400ms",
			"arrivals=[{kind: burst, count: 1, at: '18:00:09.9'}, {kind: curve, share: 0}]", "messages=[{name: m, every: 10ms, while: plugged-in}]")
		equal(t, "evenings", p.Floor.Evenings.Tried, want)
	}
}

// pretendBoth is pretend for a value of each of two keys.
func pretendBoth(q *search, first, second int64, pattern string) {
	c := pretend(q, first, pattern)
	delete(q.tried, c.values)
	c.values[1] = second
	q.tried[c.values] = c
}

func TestASetUpThatBreaksThePromiseGivesWayToTheNextCheapest(t *testing.T) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..5", "topology.aggregators=1..1"}, []string{"prices={core: 1}"}))
	q.tests = newTests(0.95, 2, false)
	for cores := range int64(3) {
		pretendBoth(q, 1+cores, 1, "+") // but on fresh seeds it takes four
	}
	p := new(results.Plan)
	q.findCheapest(p)
	equal(t, "cores", p.Values["aggregator.cores"], 4)
	equal(t, "the first seed of the fourth round", q.candidate(values{4, 1}).fresh[0].first, 4<<20)
}

// Six cores in all would do, but 2 × 3 passes only the probe.
func TestAnAlternativeMustPassTheScreen(t *testing.T) {
	q := begin(t, newSearch(t, []string{"topology.aggregators=1..3", "aggregator.cores=1..6"},
		[]string{"topology.balancer={kind: round-robin}", "prices={aggregator: 10, core: 1}", "slo=[max < 250ms]"}))
	q.tests.screen.accept = 4.5 * q.tests.screen.gain // five evenings
	pretendBoth(q, 2, 3, lucky)
	g := q.newGrid()
	g.try(point{0, 5})
	equal(t, "the alternative", q.alternatives(g, point{0, 5})[0].Values, map[string]int64{"topology.aggregators": 2, "aggregator.cores": 4})
	equal(t, "the best so far", q.best.values, values{1, 6})
	equal(t, "from three aggregators up", q.above(point{2, 0}).Values, map[string]int64{"topology.aggregators": 3, "aggregator.cores": 2})
}
