package sim

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

var planned = flag.Int("planned", 6, "how many back ends of known capacity to plan")

// A known back end has one tight limit, whose capacity follows from arithmetic alone.
type known struct {
	sets     []string
	key      string  // that lifts the limit
	units    int     // its value
	perUnit  float64 // requests or messages a second
	messages bool    // the load is meter values, and not requests
}

// knownBackEnd draws a limit that serves 15 to 40 jobs a second. Every other has at least twice the room.
func knownBackEnd(rng *rand.Rand) known {
	aggregators, units := 1+rng.IntN(3), 1+rng.IntN(6)
	k := known{units: units, perUnit: (15 + 25*rng.Float64()) / float64(units)}
	set := func(format string, values ...any) { k.sets = append(k.sets, fmt.Sprintf(format, values...)) }
	// So long may a job hold one of a shared limit's units, or one of each aggregator's.
	shared, own := 1/k.perUnit, float64(aggregators)/k.perUnit
	distribution := pick(rng, "constant", "exponential")
	set("seed=%d", rng.IntN(1000))
	set("duration=5m")
	set("topology.aggregators=%d", aggregators)
	set("topology.balancer=%s", pick(rng, "null", "{kind: round-robin}", "{kind: least-connections}", "{kind: random}"))
	kind := rng.IntN(10)
	switch kind {
	case 0, 1, 2:
		k.key = "aggregator.cores"
		set("synthetic={mean: %.6fs, distribution: %s}", own, distribution)
		set("aggregator.%s", []string{"discipline=" + pick(rng, "fifo", "lifo"), "queue_limit=50", "listen_backlog=32"}[kind])
		set("aggregator.syn_cookies=%s", pick(rng, "true", "false"))
	case 3, 4:
		k.key, k.messages = "services.db.pool", kind == 4
		set("services=[{name: db, pool: 1, time: %.6fs, distribution: %s, queue_limit: %s}]", shared, distribution, pick(rng, "null", "null", "200"))
		set("aggregator.authorize.calls=[db]")
	case 5:
		k.key = "services.db.pool"
		set("services=[{name: db, pool: 1, time: %.6fs, distribution: %s}, {name: front, pool: 30, per_aggregator: true, calls: [db]}]", shared, distribution)
		set("aggregator.authorize.calls=[front]")
	case 6:
		k.key = "services.front.pool"
		set("services=[{name: db, pool: 99, time: %.6fs, distribution: %s}, {name: front, pool: 1, per_aggregator: true, calls: [db, db]}]", own/2, distribution)
		set("aggregator.authorize.calls=[front]")
	case 7:
		k.key = "aggregator.max_connections"
		set("services=[{name: db, pool: 999, time: %.6fs, distribution: %s}]", own, distribution)
		set("aggregator.authorize.calls=[db]")
	case 8:
		k.key, k.units, k.perUnit = "topology.balancer.rate", int(float64(units)*k.perUnit), 1
		set("topology.balancer={kind: round-robin}")
	default:
		k.key, k.units, k.perUnit = "aggregator.admission.rate", int(float64(units)*k.perUnit)/aggregators, float64(aggregators)
		set("aggregator.admission={rate: 1, interval: 2s, spread: 1s}")
		set("client.connection=while-plugged-in")
		set("messages=[{name: boot, when: connect}]")
	}
	set("%s=%d", k.key, k.units)
	return k
}

// under returns the settings with a steady load of so many units' worth, and a client.
func (k known) under(units float64, client ...string) []string {
	load := []string{fmt.Sprintf("arrivals=[{kind: poisson, rate: %.4f}]", units*k.perUnit)}
	if k.messages {
		load = []string{"client.connection=always", "client.on_timeout=keep", "fleet.evs=500",
			fmt.Sprintf("messages=[{name: meter, every: %.6fs, buffered: true, calls: [db]}]", 500/(units*k.perUnit))}
	}
	return slices.Concat(k.sets, load, client)
}

// patientClient never gives up. Where it is turned away, its backlog takes about backOff ÷ (1 − load)² to settle,
// and is truly growing until then.
func patientClient(backOff string) []string {
	return []string{"client.timeout=1h", "client.retries=forever", "client.backoff={kind: full-jitter, doublings: 0, base: " + backOff + "}"}
}

func anyClient(rng *rand.Rand) []string {
	if rng.IntN(3) == 0 {
		return patientClient("6s")
	}
	return []string{"client.timeout=" + pick(rng, "5s", "10s", "30s"), "client.retries=" + pick(rng, "0", "1", "3", "forever"),
		"client.backoff={kind: full-jitter, base: 4s}"}
}

func isOverloaded(findings []results.RunFinding) bool {
	return slices.Contains(codes(findings), "overloaded")
}

func TestARunIsOverloadedJustAboveItsCapacityAndNotJustBelow(t *testing.T) {
	t.Parallel()
	for i := range uint64(casesToTry(300)) {
		rng := rand.New(rand.NewPCG(31, i))
		k := knownBackEnd(rng)
		for share, client := range map[float64][]string{1.1: anyClient(rng), 0.9: patientClient("400ms")} {
			sets := k.under(share*float64(k.units), client...)
			if r := instantRun(t, sets...); isOverloaded(r.Findings) != (share > 1) {
				t.Errorf("%d at %v, %q: %+v, %+v", i, share, sets, r.Findings, r.Clients)
			}
		}
	}
}

// No SLO can be missed here, so the findings alone decide the plan.
func TestRunPlanAndSweepAgreeAndAPlansAnswerLasts(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for i := range uint64(*planned) {
		rng := rand.New(rand.NewPCG(32, i))
		k := knownBackEnd(rng)
		need, steps := float64(k.units)-0.1-0.8*rng.Float64(), 1
		if strings.HasSuffix(k.key, ".rate") && k.units < 10 { // it is planned in thousandths
			steps = 1000
		}
		sets := append(k.under(need, patientClient("2s")...), "slo=[queue.max < 1000000]")
		o := PlanOptions{Vary: fmt.Sprintf("%s=%d..%d", k.key, steps*max(1, k.units/2), steps*2*k.units), SkipConfirm: true}
		planner, err := NewPlanner(t.Context(), instantWorkload(t, sets...), o)
		if err != nil {
			t.Fatal(err)
		}
		plans, err := planner.Run(t.Context())
		if err != nil || plans.Plans[0].Value == nil {
			t.Fatalf("%d, %q: %v", i, sets, err)
		}
		p := plans.Plans[0]
		answer := float64(*p.Value) / float64(steps)
		if t.Logf("%d: %s for a load of %.2f", i, p.Set, need); answer < need || answer > math.Ceil(need/0.8) {
			t.Errorf("%d, %q: that is no fit", i, sets)
		}
		findings := func(more ...string) []results.RunFinding { return instantRun(t, slices.Concat(sets, more)...).Findings }
		if f := findings(p.Set, "duration=20m"); len(f) > 0 || len(p.Findings) > 0 {
			t.Errorf("%d, %q: a longer run has %+v, and the plan %+v", i, sets, f, p.Findings)
		}
		equal(t, "the plan's run", p.Run.Findings, findings(p.Set))
		values := []int{max(1, k.units-1), k.units + 1}
		sweep := sweepOf(t, instantWorkload(t, sets...), SweepOptions{Vary: []string{fmt.Sprintf("%s=%d,%d", k.key, values[0], values[1])}, Replications: 1})
		for n, row := range sweep.Rows {
			equal(t, "the sweep's findings", codes(row.Findings), codes(findings(fmt.Sprint(k.key, "=", values[n]))))
		}
	}
}
