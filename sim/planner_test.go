package sim

import (
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

// Three requests of 100 ms need two cores to end within 250 ms.
var needsTwoCores = slices.Clip(append(slices.Clone(threeAtOnce), "slo=[max < 250ms]"))

func TestOptionsThatNoPlanCanFollowAreRefused(t *testing.T) {
	const key = "aggregator.cores=1..2"
	w, priced := instantWorkload(t, needsTwoCores...), instantWorkload(t, append(needsTwoCores, "prices={core: 1}")...)
	for _, c := range []struct {
		w    *workloads.Workload
		o    PlanOptions
		want string
	}{
		{w, PlanOptions{Engine: Live}, "a plan needs runs that repeat, which the live engine's do not; use --engine model"},
		{w, PlanOptions{Replications: -1}, "a plan takes 2 to 100000 replications, not -1"},
		{w, PlanOptions{Replications: 1}, "a plan takes 2 to 100000 replications, not 1"},
		{w, PlanOptions{Replications: 100_001}, "a plan takes 2 to 100000 replications, not 100001"},
		{w, PlanOptions{Evenings: 0.25}, "a plan can promise 50% to 99.9% of evenings, not 25%"},
		{w, PlanOptions{Evenings: 1}, "a plan can promise 50% to 99.9% of evenings, not 100%"},
		{w, PlanOptions{VaryAlso: make([]string, 4)}, "a plan varies at most 4 keys, not 5"},
		{w, PlanOptions{VaryAlso: make([]string, 3)}, "a plan over several keys finds the cheapest set-up, so it needs prices"},
		{priced, PlanOptions{Vary: key, VaryAlso: []string{key}}, "--vary aggregator.cores: the key is varied twice"},
		{w, PlanOptions{Vary: key, Others: []*workloads.Workload{instantWorkload(t)}},
			"a plan needs an SLO; add one here, or with --slo 'p99 < 2s'"},
	} {
		_, err := NewPlanner(t.Context(), c.w, c.o)
		equal(t, "the error", cause(err), c.want)
	}
}

func TestAPlansRecordForOneKey(t *testing.T) {
	var best string
	var runs int64
	p, err := NewPlanner(t.Context(), instantWorkload(t, needsTwoCores...), PlanOptions{
		Vary: "aggregator.cores", Max: 2, Replications: 2, ConfirmWhole: true,
		Progress: func(done, _ int64) { runs = done }, Best: func(answer string) { best = answer },
	})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the confirmation asked for", p.search.Confirm, search.Whole)
	plans, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	wantAnswer(t, plans.Plans[0], 2, 1)
	equal(t, "the heading", []string{plans.Vary, plans.Unit, plans.Engine, plans.AddedSLO, best},
		[]string{"aggregator.cores", "core", "model", "", "2"})
	equal(t, "the first assumption", plans.Setting.Assumptions[0],
		"These assumptions describe the workload before the plan varies aggregator.cores.")
	// Two evenings of each value, two fresh ones, the one that is drawn, and one on each engine.
	if plans.Partial || plans.EveningsAsked != 0.95 || runs < 2*2+2+1+2 || plans.Others != nil ||
		!strings.Contains(string(plans.Workload), `"count":3`) {
		t.Errorf("%+v after %d runs", plans, runs)
	}
}

func TestAPlansHeadingForSeveralKeysAndWorkloads(t *testing.T) {
	first := instantWorkload(t, append(needsTwoCores, "prices={core: 1}", "aggregator.max_w=50", "topology.zipf=1")...)
	held := instantWorkload(t, append(needsTwoCores, "client.connection=always", "messages=[{name: boot, when: connect}]",
		"topology.zipf=1")...)
	other := instantWorkload(t, append(needsTwoCores, "name=other", "schemes=zhang", "synthetic.mean=10ms", "gossip.latency=1s")...)
	p, err := NewPlanner(t.Context(), first, PlanOptions{
		Vary: "aggregator.cores=1..2", VaryAlso: []string{"client.retries=0..1"}, Others: []*workloads.Workload{held, other}, SkipConfirm: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	h, err := p.heading()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the confirmation asked for", p.search.Confirm, search.Never)
	equal(t, "keys", h.Keys, []results.Key{{Key: "aggregator.cores", Unit: "core"}, {Key: "client.retries"}})
	equal(t, "the heading", []string{h.Vary, h.Unit, h.AddedSLO, h.Others[0].Name, h.Others[1].Name},
		[]string{"aggregator.cores, client.retries", "", "messages.failed < 1%", "instant-2", "other"})
	equal(t, "the first assumption", h.Setting.Assumptions[0],
		"These assumptions describe instant, the first workload, before the plan varies aggregator.cores and client.retries.")
	equal(t, "warnings", h.Setting.Warnings, []string{
		"--set topology.zipf=1: has no effect with one aggregator",
		"--set gossip.latency=1s: has no effect without gossip.enabled",
		"idle_w or max_w is fixed while aggregator.cores varies, so more cores seem to cost no energy, or to save some; " +
			"remove both to have the profile's watts follow the cores, or do not compare the energy figures",
		"other names other schemes than instant, and is planned for with the latter's",
		"client.retries has no price, so the plan takes whichever value of it allows the cheapest set-up",
	})
	for i, slos := range []int{1, 2, 1} {
		base := p.search.Bases[i]
		if len(base.SLOs) != slos || base.Costs[0].Info().Name != "synthetic" {
			t.Errorf("workload %d has the SLOs %v, under %s", i, base.SLOs, base.Costs[0].Info().Name)
		}
	}
}

func TestNoSLOIsAddedWhereNoMessageCanBeSent(t *testing.T) {
	for _, set := range []string{"client.connection=always", "messages=[{name: boot, when: connect}]"} {
		p, err := NewPlanner(t.Context(), instantWorkload(t, append(needsTwoCores, set)...), PlanOptions{Vary: "aggregator.cores=1..1"})
		if err != nil {
			t.Fatal(err)
		}
		equal(t, set, p.added, "")
	}
}

func TestASearchsWarningsReachThePlansRecord(t *testing.T) {
	p, err := NewPlanner(t.Context(), instantWorkload(t, append(needsTwoCores, "aggregator.cores=2")...),
		PlanOptions{Vary: "client.retries=0..1", Replications: 2, SkipConfirm: true})
	if err != nil {
		t.Fatal(err)
	}
	plans, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "warnings", plans.Setting.Warnings, []string{"synthetic: client.retries changed nothing over its whole range"})
}
