package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// Each test here holds a plan to what it promises.

// evenings returns how many of n evenings meet the SLOs, on seeds that no plan uses.
func evenings(t testing.TB, n int, workload string, sets ...string) (met int) {
	t.Helper()
	s, err := engine.Prepare(t.Context(), mustLoad(t, workload, append(slices.Clone(sets), "seed=987654321")...), scenario.Model, nil)
	if err != nil {
		t.Fatal(err)
	}
	pool, passed := engine.NewPool(), make([]bool, n)
	var group errgroup.Group
	for i := range n {
		group.Go(func() error {
			run, err := pool.Replicate(t.Context(), s, 0, i, false)
			passed[i] = err == nil && !run.Missed()
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	return len(slices.DeleteFunc(passed, func(ok bool) bool { return !ok }))
}

// A depot's 3,000 chargers get their power back, and wait only 2 s for a reply.
const impatient = "testdata/impatient.yaml"

// At 56 s a third of evenings collapse, and at 58 s next to none.
func TestAPlanDoesNotStopAtATippingPoint(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := mustPlan(t, PlanOptions{Vary: "client.start_delay", Max: 64, SkipConfirm: true}, impatient, "schemes=tls13", "slo=[failed < 0.1%]", "seed=201")
	if *p.Value != 58 || p.Evenings.AtLeast < 0.95 {
		t.Errorf("%d s, on %+v", *p.Value, p.Evenings)
	}
	// Twice the CPU time needs about twice the delay, which is out of range.
	if d := p.IfHardwareDiffers; d.Error != 2 || d.Slower != nil || *d.Faster < 24 || *d.Faster > 29 {
		t.Errorf("%+v", d)
	}
}

func TestAPlanLeavesRoomForChance(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	sets := []string{"schemes=tls13", "slo=[p99 < 2s, failed < 0.1%]"}
	// 28 cores meet this on average, but miss on about a third of evenings.
	if p := mustPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 32, SkipConfirm: true}, impatient, sets...); *p.Value <= 28 || *p.Value > 31 {
		t.Errorf("%d cores", *p.Value)
	}
	if met := evenings(t, 30, impatient, append(sets, "client.start_delay=60s")...); met > 27 {
		t.Errorf("a delay of 60 s meets them on %d of 30 evenings", met)
	}
}

func TestNoDelayHelpsASteadyOverload(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := mustPlan(t, PlanOptions{Vary: "client.start_delay", Replications: 2}, figures("sustained-overload"))
	if p.Value != nil || !slices.Equal(p.Remedies, []string{"aggregator.cores"}) {
		t.Errorf("%s, with remedies %q", p.Finding, p.Remedies)
	}
}

func TestWhatMostEveningsMeetIsNotHopeless(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	o := PlanOptions{Vary: "aggregator.cores", Max: 8, SkipConfirm: true}
	if p := mustPlan(t, o, figures("false-hopeless")); p.Finding == results.Hopeless {
		t.Error("it is called hopeless")
	}
	o.Evenings = 0.8
	wantAnswer(t, mustPlan(t, o, figures("false-hopeless")), 2, 1)
}

func TestASmallerValueThatAlsoHoldsIsNamed(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	if p := mustPlan(t, PlanOptions{Vary: "topology.aggregators", Max: 16, Replications: 3, SkipConfirm: true}, figures("mix-nonmonotone")); *p.Value < 12 || !slices.Equal(p.Islands, []int64{1}) {
		t.Errorf("%d, and also %v", *p.Value, p.Islands)
	}
}

func TestConfirmingComparesTheEngines(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	// The answer holds on most evenings, and the workload's own need not be one of them.
	p := mustPlan(t, PlanOptions{Vary: "client.start_delay", Max: 8}, figures("confirm-flake"), "seed=13")
	if c := p.Confirmation; !c.Ran || !c.Held || !c.Whole {
		t.Errorf("%+v", c)
	}
}

func TestABadMinuteInALongRunGetsAWarning(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	o := PlanOptions{Vary: "aggregator.cores", Max: 8, Replications: 2, SkipConfirm: true}
	wantAnswer(t, mustPlan(t, o, figures("dilution")), 7, 6)
	o.Max = 2
	plans := mustPlans(t, o, figures("dilution"), "duration=12h")
	if *plans.Plans[0].Value != 1 || !strings.Contains(strings.Join(plans.Setting.Warnings, ""), "its worst minute misses it") {
		t.Errorf("%d cores, with warnings %q", *plans.Plans[0].Value, plans.Setting.Warnings)
	}
}

func TestFewReplicationsMakeAWeakerClaim(t *testing.T) {
	plans := mustPlans(t, PlanOptions{Vary: "aggregator.cores", Replications: 10, SkipConfirm: true}, "testdata/burst.yaml", append(constant, "slo=[max < 300ms]")...)
	// The first value tested gets half of the 5%, so the bound p has p^10 = 0.025.
	within(t, "the bound", plans.Plans[0].Evenings.AtLeast, 0.691503, 1e-5)
	if text := strings.Join(strings.Fields(plans.Text()), " "); !strings.Contains(text, "at least 69") || strings.Contains(text, "at least 95% of evenings") {
		t.Error(text)
	}
}

// 400 calls of 15 ms take 6 s ÷ the pool, and the last 1% of chargers may be late.
var smallRestart = []string{
	"fleet.evs=400", "duration=2m", "services.0.pool=2", "topology={latency: 0s}", "schemes=synthetic", "synthetic={mean: 1us, distribution: constant}",
	"aggregator.connect.cpu=0s", "services.0.distribution=constant", "events.0.duration=1s",
	"client={connection: always, timeout: 1m, backoff: {kind: fixed, base: 1s}}", "slo=[recovery < 1100ms]",
}

func TestConfirmIsSuggestedOnlyWhereItCanRun(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for chargers, want := range map[string]string{"400": "--confirm", "25_001": "too big"} {
		sets := append(slices.Clone(smallRestart), "fleet.evs="+chargers, "services.0.pool=1000")
		p := mustPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 1, Replications: 2}, "restart", sets...)
		if !strings.Contains(p.Confirmation.Reason, want) {
			t.Errorf("%s chargers: %+v", chargers, p.Confirmation)
		}
	}
}

func TestAnyNumberCanBePlannedInEitherDirection(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	o := PlanOptions{Vary: "services.0.pool", Replications: 2, SkipConfirm: true}
	pool := mustPlan(t, o, "restart", smallRestart...)
	wantAnswer(t, pool, 6, 5)
	o.Vary = "services.0.time"
	call := mustPlan(t, o, "restart", smallRestart...)
	// 396 chargers are back after 198 calls' time, which must be under 1.1 s.
	if pool.LessIsSafer || !call.LessIsSafer || !strings.HasPrefix(call.Set, "services.0.time=5") {
		t.Errorf("%s, and %s", pool.Set, call.Set)
	}
}

func TestAPlanNamesThePoolWhenCoresWouldNotHelp(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	plans := mustPlans(t, PlanOptions{Vary: "aggregator.cores", Replications: 2}, "restart", smallRestart...)
	if p := plans.Plans[0]; p.Value != nil || !slices.Equal(p.Remedies, []string{"services.0.pool"}) || !strings.Contains(plans.Text(), "services.0.pool") {
		t.Errorf("%s, with remedies %q", p.Finding, p.Remedies)
	}
}

// BenchmarkPromise plans with ten seeds near three tipping points, and plays each
// answer on 1,000 fresh evenings. It logs the table of docs/validation.md.
func BenchmarkPromise(b *testing.B) {
	for _, c := range []struct {
		name, vary string
		sets       []string
	}{
		{"storm", "client.start_delay", []string{"fleet.evs=1000", "slo=[failed < 0.1%]"}},
		{"cores", "aggregator.cores", []string{"fleet.evs=1000", "slo=[p99 < 2s, failed < 0.1%]"}},
		{"fleet", "fleet.evs", []string{"client.start_delay=10s", "slo=[failed < 0.1%]"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			sets := append([]string{"schemes=tls13", "start=18:59", "duration=3m", "events.0.at=18:59", "events.0.duration=1m"}, c.sets...)
			for b.Loop() {
				met, kept := map[string]int{}, 0
				var row []string
				for seed := range 10 {
					p := mustPlans(b, PlanOptions{Vary: c.vary, SkipConfirm: true}, impatient, append(sets, fmt.Sprint("seed=", 1+seed))...).Plans[0]
					if _, played := met[p.Set]; !played {
						met[p.Set] = evenings(b, 1000, impatient, append(sets, p.Set)...)
					}
					if row = append(row, fmt.Sprintf("%d: %d", *p.Value, met[p.Set])); met[p.Set] >= 950 {
						kept++
					}
				}
				if b.Logf("%s, and evenings met: %s", c.vary, strings.Join(row, "; ")); kept < 9 {
					b.Errorf("only %d of 10 plans kept their promise", kept)
				}
				b.ReportMetric(float64(kept), "kept")
			}
		})
	}
}
