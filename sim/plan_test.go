package sim

import (
	"context"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

func mustPlans(t testing.TB, o PlanOptions, workload string, sets ...string) *results.Plans {
	t.Helper()
	p, err := NewPlanner(t.Context(), mustLoad(t, workload, sets...), o)
	if err != nil {
		t.Fatal(err)
	}
	plans, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return plans
}

func mustPlan(t *testing.T, o PlanOptions, workload string, sets ...string) results.Plan {
	t.Helper()
	plans := mustPlans(t, o, workload, sets...)
	t.Log(plans.Text())
	return plans.Plans[0]
}

func wantAnswer(t *testing.T, p results.Plan, value, failing int64) {
	t.Helper()
	if p.Finding != results.Found || *p.Value != value || *p.NearestFailing != failing {
		t.Errorf("want %d, with %d failing", value, failing)
	}
}

// By Erlang C, p99 of the time in the system is 69 ms on four cores and 49 ms on five.
func TestPlanAgreesWithErlangC(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	wantAnswer(t, mustPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 8, Replications: 3}, "testdata/mm4.yaml", "duration=5m", "slo=[p99 < 60ms]"), 5, 4)
}

// constant makes every handshake cost 10 ms, and has the fleet come all at once.
var constant = []string{
	"schemes=synthetic", "synthetic={distribution: constant, mean: 10ms}", "fleet.evs=100", "arrivals=[{kind: timer, at: '18:00:01', spread: 0s}]",
}

func TestPlanFindsTheLargestFleetAndConfirmsIt(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := mustPlan(t, PlanOptions{Vary: "fleet.evs"}, "testdata/burst.yaml", append(constant, "slo=[max < 735ms]")...)
	wantAnswer(t, p, 73, 74)
	if !p.Confirmation.Held || p.Run.Requests != 73 {
		t.Errorf("%+v, with a run of %d", p.Confirmation, p.Run.Requests)
	}
}

func TestPlanFindsTheShortestDelay(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	// 2,000 EVs are 20 s of work, so spread over d the last waits about 20 s − d.
	p := mustPlan(t, PlanOptions{Vary: "client.start_delay", SkipConfirm: true}, "testdata/burst.yaml",
		append(constant, "fleet.evs=2000", "slo=[max < 10.5s]")...)
	wantAnswer(t, p, 10, 9)
}

func TestPlanKeepsToWhatTheWorkloadAllows(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := mustPlan(t, PlanOptions{Vary: "topology.aggregators", SkipConfirm: true}, "testdata/burst.yaml",
		append(constant, "topology={aggregators: 9, regions: 3}", "slo=[max < 1m]")...)
	if p.Finding != results.AtLimit || *p.Value != 3 {
		t.Error("want one aggregator for each of the three regions")
	}
	p = mustPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 4}, "testdata/burst.yaml", append(constant, "slo=[max < 200ms]")...)
	if p.Finding != results.OutOfRange || p.Value != nil {
		t.Error("a second of work cannot take 200 ms on four cores")
	}
}

func TestPlanSaysWhenNothingWouldHelp(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := mustPlan(t, PlanOptions{Vary: "aggregator.cores"}, "testdata/burst.yaml", "topology.latency=100ms", "slo=[p99 < 500ms]")
	if p.Finding != results.Hopeless || p.Value != nil || p.Floor.LinkMs != 900 || p.Floor.EVMs != 1.915 {
		t.Errorf("%s, %+v", p.Finding, p.Floor)
	}
}

func TestAnInterruptedPlanIsPartial(t *testing.T) {
	t.Parallel()
	p, err := NewPlanner(t.Context(), mustLoad(t, "testdata/mm4.yaml", "slo=[p99 < 60ms]"), PlanOptions{Vary: "aggregator.cores"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	plans, err := p.Run(ctx)
	if err != nil || !plans.Partial || plans.Plans[0].Value != nil || !strings.Contains(plans.Text(), "Interrupted") {
		t.Errorf("%+v, error %v", plans, err)
	}
}

func TestPlansThatMakeNoSenseAreRefused(t *testing.T) {
	t.Parallel()
	for want, c := range map[string]struct{ vary, set string }{
		"aggregator.cores":     {"aggregator.core", "seed=1"},
		"needs an SLO":         {"aggregator.cores", "slo=[]"},
		"depends on fleet.evs": {"fleet.evs", "seed=1"},
		"has no effect":        {"aggregator.cores", "topology.mix=[{cores: 2}]"},
		"topology.shares":      {"topology.aggregators", "topology.shares=[1]"},
	} {
		_, err := NewPlanner(t.Context(), mustLoad(t, "testdata/mm4.yaml", "slo=[p99 < 1s]", c.set), PlanOptions{Vary: c.vary})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want %q", c, err, want)
		}
	}
}
