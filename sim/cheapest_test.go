package sim

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/workloads"
)

var allProblems = flag.Bool("problems", false, "hold the planner to an exhaustive search on all ten problems, which takes some minutes")

func TestACostCountsAggregatorsCoresAndPlaces(t *testing.T) {
	t.Parallel()
	// Three aggregators with 2, 8 and 2 cores, each with a pool of 10, before a database with 8 places.
	r := instantRun(t, "topology={aggregators: 3, mix: [{cores: 2}, {cores: 8}]}", "prices={aggregator: 40, core: 25, services: {Pool: 0.5, db: 2}}",
		"services=[{name: pool, pool: 10, per_aggregator: true, calls: [db]}, {name: db, pool: 8, time: 1ms}]")
	within(t, "cost", *r.Cost, 3*40+12*25+30*0.5+8*2, 0)
	if r := instantRun(t); r.Cost != nil {
		t.Errorf("without prices it costs %v", *r.Cost)
	}
}

// A problem is small enough to search exhaustively. Each workload is some settings on top of the common ones.
type problem struct {
	name      string
	keys      map[string]int64 // with the highest value of each
	common    []string
	workloads [][]string
}

func (p problem) load(t *testing.T, workload int, sets ...string) *workloads.Workload {
	t.Helper()
	return instantWorkload(t, slices.Concat([]string{fmt.Sprint("name=w", workload+1)}, p.common, p.workloads[workload], sets)...)
}

func (p problem) plan(ctx context.Context, t *testing.T, o PlanOptions) *results.Plans {
	t.Helper()
	for _, key := range slices.Sorted(maps.Keys(p.keys)) {
		o.VaryAlso = append(o.VaryAlso, fmt.Sprintf("%s=1..%d", key, p.keys[key]))
	}
	o.Vary, o.VaryAlso, o.SkipConfirm = o.VaryAlso[0], o.VaryAlso[1:], true
	for i := range p.workloads[1:] {
		o.Others = append(o.Others, p.load(t, 1+i))
	}
	planner, err := NewPlanner(t.Context(), p.load(t, 0), o)
	if err != nil {
		t.Fatal(err)
	}
	plans, err := planner.Run(ctx)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(plans.Text())
	return plans
}

const (
	aggregators, cores, dbPool, ownPool = "topology.aggregators", "aggregator.cores", "services.db.pool", "services.pool.pool"

	usualPrices = "prices={aggregator: 40, core: 25, services: {db: 2}}"
	patient     = "client={connection: always, timeout: 1m, retries: forever, backoff: {kind: ocpp, base: 1s, range: 1s, doublings: 0}}"
	restartAll  = "events=[{kind: crash, at: '18:00:01', duration: 1s, aggregator: 0}]"
)

// byHand has no chance in it. 240 connections of 100 ms must be made within 4.1 s, which takes six
// cores in all, and their queries of 50 ms take three places. The second workload loses an aggregator
// for good, so there must be two. The cheapest is 2 × 3 cores at 80 + 150 + 6, and then 3 × 2.
var byHand = problem{
	keys: map[string]int64{aggregators: 8, cores: 8, dbPool: 12},
	common: []string{
		"topology.balancer={kind: round-robin}", "synthetic.mean=100ms", "services=[{name: db, pool: 10, time: 50ms, distribution: constant}]",
		"aggregator.connect.calls=[db]", usualPrices,
	},
	workloads: [][]string{
		{"arrivals=[{kind: burst, count: 240}]", "slo=[max < 4.2s]"},
		{"arrivals=[{kind: burst, count: 10, at: '18:00:10'}]", "events=[{kind: crash, at: '18:00:01', duration: 1h}]", "slo=[failed <= 0%]"},
	},
}

func TestTheCheapestSetUpByHand(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	plans := byHand.plan(t.Context(), t, PlanOptions{Replications: 2})
	p := plans.Plans[0]
	if !maps.Equal(p.Values, map[string]int64{aggregators: 2, cores: 3, dbPool: 3}) || *p.Cost != 236 || plans.Missed() || !p.Exhaustive {
		t.Fatalf("%v at %v", p.Values, p.Cost)
	}
	for _, d := range p.Deciders {
		if *d.Less != p.Values[d.Key]-1 || d.Key != aggregators && (d.Shortfall.Workload != "w1" || d.Shortfall.Missed.SLO != "max < 4.2s") {
			t.Errorf("%+v: %+v", d, d.Shortfall)
		}
	}
	if a := p.Alternatives; len(a) < 2 || *a[0].Cost != 120+150+6 || *a[1].Cost != 240+150+6 {
		t.Errorf("%+v", a)
	}
	folder, err := results.Claim(t.TempDir(), false)
	if err = cmp.Or(err, plans.Save(folder)); err != nil {
		t.Fatal(err)
	}
	if report, err := results.OpenReport(folder.Path()); err != nil || !slices.Contains(report.Charts(), "cost") {
		t.Errorf("the report has no chart of cost: %v", err)
	}
}

func TestOneKeyHoldsInEveryWorkload(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	one := byHand
	one.keys, one.common = map[string]int64{aggregators: 8}, append(slices.Clone(byHand.common), "aggregator.cores=8")
	p := one.plan(t.Context(), t, PlanOptions{Replications: 2}).Plans[0]
	if wantAnswer(t, p, 2, 1); p.Values[aggregators] != 2 || p.Deciders[0].Shortfall.Workload != "w2" || *p.Cost != 80+400+20 {
		t.Errorf("%+v", p.Deciders[0].Shortfall)
	}
}

func TestWithoutAnAnswerAPlanSaysWhatStandsInTheWay(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	stuck := byHand
	stuck.keys, stuck.common = map[string]int64{aggregators: 4, cores: 4}, append(slices.Clone(byHand.common), "services.db.pool=2")
	plans := stuck.plan(t.Context(), t, PlanOptions{Replications: 2})
	text := strings.Join(strings.Fields(plans.Text()), " ")
	if !plans.Missed() || !strings.Contains(text, "w1 misses max < 4.2s") || !strings.Contains(text, "What would help is a larger pool for db") {
		t.Error(text)
	}
}

func TestAnInterruptedPlanGivesTheBestSoFar(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	plans := byHand.plan(ctx, t, PlanOptions{Replications: 100_000, Progress: func(_, _ int64) {}, Best: func(string) { interrupt() }})
	if p := plans.Plans[0]; !plans.Partial || p.Values != nil || p.BestSoFar == nil || *p.BestSoFar.Cost < 236 || !strings.Contains(plans.Text(), "best so far") {
		t.Errorf("%+v", p.BestSoFar)
	}
}

func TestARunIsStoppedOnlyIfItWouldHaveMissed(t *testing.T) {
	t.Parallel()
	stopped := map[string]int{}
	// Of the few, the first is stopped for no SLO, the second for three, and the third for all five.
	for _, i := range casesOr(60, 0, 5, 27) {
		for _, slo := range []string{"recovery < 10s", "worst_minute.p99 < 8s", "messages.failed < 1%", "p99 < 2s", "failed < 1%"} {
			w := instantWorkload(t, fmt.Sprint("seed=", i), "duration=3m", "fleet.evs=300", fmt.Sprintf("synthetic={mean: %dms}", 10+i%60), restartAll,
				"client={connection: always, timeout: 5s, retries: 6, backoff: {kind: ocpp}}", "arrivals=[{kind: periodic, every: 1m}]",
				fmt.Sprintf("messages=[{name: m, every: 10s, cpu: %dms}]", 1+i%7*7), "slo=["+slo+"]")
			s, err := engine.Prepare(t.Context(), w, "model", nil)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := engine.Play(t.Context(), s, 0, engine.Options{Seed: w.Seed, StopIfMissed: true}); err != nil {
				if stopped[slo]++; !mustRun(t, Model, w)[0].Missed() {
					t.Errorf("%d: it was stopped, but meets %s: %v", i, slo, err)
				}
			}
		}
	}
	if len(stopped) < 4 {
		t.Errorf("the runs stopped were %v", stopped)
	}
}

var problems = func() []problem {
	cluster := []string{
		"topology.balancer={kind: round-robin}", "fleet.evs=400", patient, "synthetic={mean: 60ms}", "aggregator.connect.calls=[db]",
		"services=[{name: db, pool: 4, time: 80ms}]", usualPrices,
	}
	with := func(sets ...string) []string { return slices.Concat(cluster, sets) }
	restart, rollout := []string{restartAll, "slo=[recovery < 6s]"}, []string{
		"events=[{kind: rollout, at: '18:00:01', duration: 5s, pause: 5s}]", "duration=2m", "slo=[offline.p99 < 5s]",
	}
	evening := []string{"arrivals=[{kind: periodic, every: 15s}]", "aggregator.authorize={cpu: 70ms, calls: [db]}", "duration=30s", "slo=[p99 < 700ms]"}
	loss := slices.Concat(evening, []string{"events=[{kind: crash, at: '18:00:01', duration: 25s}]", "slo=[p95 < 4s]"})
	three := map[string]int64{aggregators: 6, cores: 8, dbPool: 20}
	return []problem{
		// Clients that give up on a reply after 2 s turn a long queue into a storm.
		{"a tipping point", map[string]int64{aggregators: 6, cores: 10}, []string{
			"synthetic={mean: 50ms}", "topology.balancer={kind: random}", "client={timeout: 2s, retries: 4, backoff: {kind: fixed, base: 1s}}",
			"prices={aggregator: 10, core: 25}",
		}, [][]string{{"arrivals=[{kind: burst, count: 300, spread: 500ms}, {kind: poisson, rate: 60, duration: 5s}]", "slo=[failed < 1%]"}}},
		// The database turns away what it has no room for, so large pools fail the requests that small ones would queue.
		{"a larger pool does harm", map[string]int64{aggregators: 5, cores: 6, ownPool: 30}, []string{
			"topology.balancer={kind: round-robin}", "synthetic={mean: 20ms}", "aggregator.connect.calls=[pool]",
			"services=[{name: pool, pool: 25, per_aggregator: true, calls: [db]}, {name: db, pool: 8, time: 100ms, queue_limit: 2}]",
			"prices={aggregator: 40, core: 25, services: {pool: 0.5}}",
		}, [][]string{{"arrivals=[{kind: burst, count: 200}]", "slo=[failed < 1%, p99 < 3.6s]"}}},
		{"a restart", three, cluster, [][]string{restart}},
		{"three scenarios", three, cluster, [][]string{evening, rollout, loss}},
		{"costly aggregators", three, with("prices.aggregator=400"), [][]string{restart, rollout}},
		{"costly places", three, with("prices.services.db=60", "prices.aggregator=1"), [][]string{evening, restart}},
		{"least connections", map[string]int64{aggregators: 8, cores: 8}, with("topology.balancer.kind=least-connections", "services.db.pool=30"),
			[][]string{rollout, loss}},
		{"four keys", map[string]int64{aggregators: 4, cores: 6, dbPool: 12, ownPool: 8}, with("aggregator.connect.calls=[pool]",
			"services.1={name: pool, pool: 4, per_aggregator: true, time: 20ms, calls: [db]}", "prices.services.pool=1"), [][]string{restart}},
		{"messages", map[string]int64{cores: 8, dbPool: 30}, with("duration=30s", "client.timeout=2s", "client.on_timeout=keep",
			"messages=[{name: meter, every: 5s, cpu: 30ms, calls: [db]}]"), [][]string{{"slo=[messages.p99 < 800ms]"}}},
		{"a limit on load", map[string]int64{aggregators: 10, cores: 10}, []string{"synthetic={mean: 20ms}", "topology.zipf=1", "duration=5s", "prices={aggregator: 5, core: 25}"},
			[][]string{{"arrivals=[{kind: poisson, rate: 150}]", "slo=[cpu.peak < 80%]"}}},
	}
}()

// metOn returns the least share of some evenings that a set-up carries in any workload. It stops once that is below enough.
func (p problem) metOn(t *testing.T, sets []string, firstSeed, evenings int, enough float64) (least float64) {
	least = 1
	for i := range p.workloads {
		s, err := engine.Prepare(t.Context(), p.load(t, i, sets...), "model", nil)
		missed := 0
		for n := 0; n < evenings && err == nil && least >= enough; n++ {
			var r *results.Run
			if r, err = engine.Play(t.Context(), s, 0, engine.Options{Seed: uint64(firstSeed + n)}); err == nil && (r.Missed() || r.Uncarried() != "") {
				missed++
				least = min(least, 1-float64(missed)/float64(evenings))
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return least
}

// cheapestOfAll tries every set-up in order of cost. The first that holds on 196 of 200 evenings keeps
// the plan's promise: its lower bound at 95% confidence is 95.5%, and with 195 it would be 94.8%.
func (p problem) cheapestOfAll(t *testing.T) (sets []string, cost float64) {
	all := [][]string{nil}
	for _, key := range slices.Sorted(maps.Keys(p.keys)) {
		var longer [][]string
		for _, sets := range all {
			for v := range p.keys[key] {
				longer = append(longer, append(slices.Clone(sets), fmt.Sprint(key, "=", v+1)))
			}
		}
		all = longer
	}
	costs := map[string]float64{}
	for _, sets := range all {
		s, err := engine.Prepare(t.Context(), p.load(t, 0, sets...), "model", nil)
		if err != nil {
			t.Fatal(err)
		}
		costs[fmt.Sprint(sets)] = *s.Cost()
	}
	slices.SortStableFunc(all, func(a, b []string) int { return cmp.Compare(costs[fmt.Sprint(a)], costs[fmt.Sprint(b)]) })
	for _, sets := range all {
		if p.metOn(t, sets, 1000, 200, 0.9799) >= 0.9799 {
			return sets, costs[fmt.Sprint(sets)]
		}
	}
	return nil, math.Inf(1)
}

func TestThePlanIsAsCheapAsAnExhaustiveSearch(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for i, p := range problems {
		if i >= 2 && !*allProblems {
			break
		}
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			plan := p.plan(t.Context(), t, PlanOptions{}).Plans[0]
			sets, cheapest := p.cheapestOfAll(t)
			if plan.Cost == nil {
				t.Fatalf("no answer, but %v holds", sets)
			}
			met := p.metOn(t, plan.Sets, 2000, 200, 0)
			t.Logf("%v costs %v and holds on %.1f%% of fresh evenings; the cheapest of all is %v at %v", plan.Sets, *plan.Cost, 100*met, sets, cheapest)
			if *plan.Cost > 1.03*cheapest || met < 0.93 {
				t.Fail()
			}
		})
	}
}
