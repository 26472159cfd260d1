package search

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// explainNone says, where no value holds, which other limits stand in the way. If
// the SLOs are missed even without any, no capacity would help, though other timers might.
func (q *search) explainNone(plan *results.Plan, safest *candidate) {
	plan.Finding = results.OutOfRange
	q.probe(safest)
	if plan.Run = q.evening(safest.searched[0].scenario); q.ctx.Err() != nil {
		return
	}
	if !safest.holds {
		plan.Safest, plan.Shortfall = new(q.setUp(safest)), q.shortfall(safest)
	}
	s := safest.searched[safest.failedIn].scenario
	varied := func(l limit.Limit) bool { return len(q.Ranges) == 1 && q.Ranges[0].limitIn(s.Workload) == l }
	without := func(limits ...limit.Limit) *series {
		lifted, err := s.Without(limits...)
		if err != nil {
			q.fail(err)
			lifted = s
		}
		return &series{scenario: lifted}
	}
	limits, timers := s.Limits()
	// If it nearly holds as it is, a remedy could seem to work by luck.
	if e := safest.series(safest.failedIn).evenings(); e.Met > 0 && e.AtMost() >= q.Evenings {
		return
	}
	for _, l := range limits {
		if !varied(l) && q.holds(without(l), q.tests.screen) {
			plan.Remedies = append(plan.Remedies, l.Row().Key)
		}
	}
	if len(plan.Remedies) > 0 {
		return
	}
	if q.holds(without(limits...), q.tests.screen) {
		q.needAll(plan, limits, without)
		return
	}
	if _, capacity := knownKeys[q.Ranges[0].Key.Key]; capacity || len(q.Ranges) > 1 || slices.ContainsFunc(limits, varied) {
		q.findFloor(plan, without(limits...))
	}
	if plan.Finding != results.Hopeless {
		return
	}
	for _, l := range timers {
		if q.holds(without(append(limits, l)...), q.tests.screen) {
			plan.Finding, plan.Remedies = results.OutOfRange, append(plan.Remedies, l.Row().Key)
		}
	}
	if plan.Finding == results.Hopeless && q.holds(without(slices.Concat(limits, timers)...), q.tests.screen) {
		plan.Finding = results.OutOfRange
		q.needAll(plan, timers, func(some ...limit.Limit) *series { return without(slices.Concat(limits, some)...) })
	}
}

// needAll takes limits whose lifting together gives an answer, and names those of them that it takes.
func (q *search) needAll(plan *results.Plan, limits []limit.Limit, without func(...limit.Limit) *series) {
	for _, l := range slices.Backward(slices.Clone(limits)) {
		fewer := slices.DeleteFunc(slices.Clone(limits), func(other limit.Limit) bool { return other == l })
		if len(fewer) > 0 && q.holds(without(fewer...), q.tests.screen) {
			limits = fewer
		}
	}
	for _, l := range limits {
		plan.Remedies = append(plan.Remedies, l.Row().Key)
	}
	plan.AllRemedies = len(limits) > 1
}

// findFloor calls the plan hopeless if evenings on which no job ever waits clearly
// miss an SLO too.
func (q *search) findFloor(plan *results.Plan, unlimited *series) {
	unlimited.whole = true
	if unlimited.counted = 30; q.slow {
		unlimited.counted = 4
	}
	q.extend(unlimited, unlimited.counted)
	first := q.evening(unlimited.scenario)
	if q.ctx.Err() != nil || unlimited.evenings().AtMost() >= q.Evenings {
		return
	}
	missed := slices.MinFunc(results.NewPoint(0, unlimited.runs).SLO, func(a, b results.Assessment) int { return cmp.Compare(a.MetIn, b.MetIn) })
	if missed.MetIn == unlimited.counted { // it is a rollout that outlasts the run
		return
	}
	plan.Finding = results.Hopeless
	plan.Floor = &results.Floor{
		Missed: missed, Evenings: unlimited.evenings(),
		EVMs: first.Handshake.EVMs, AggregatorMs: first.Handshake.AggregatorMs, LinkMs: linkMs(unlimited.scenario, first),
	}
}

// linkMs is the time that a handshake spends on the link, if nothing is lost.
func linkMs(s *scenario.Scenario, r *results.Run) float64 {
	link := s.Link()
	return float64(time.Duration(link.Legs()+r.Handshake.Messages)*(link.Latency+link.Jitter)) / 1e6
}
