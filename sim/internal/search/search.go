// Package search finds the value of a key that just meets a workload's SLOs on a
// promised share of evenings.
//
// It first scans the whole range coarsely, since more is not always better. Between
// the two values that straddle the edge it bisects, and then it tests its candidate
// on seeds that it has not used.
package search

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// A Search varies one key of a scenario.
type Search struct {
	Base    *scenario.Scenario
	Schemes []scheme.Scheme // further ones that the workload may name
	Range   *Range
	Pool    *engine.Pool

	Evenings     float64 // the share on which an answer is to hold
	Replications int     // that the promise rests on; zero: as many as it needs
	Confirm      Confirm
}

// A search is one scheme's part of a Search, on hardware of one speed.
type search struct {
	*Search
	ctx    context.Context
	fail   context.CancelCauseFunc
	scheme int
	speed  scenario.Speed
	slow   bool // an evening takes long
	tests  tests

	mu    sync.Mutex
	tried map[int64]*candidate
}

// A candidate is a value with the evenings that decided it.
type candidate struct {
	searched *series
	fresh    *series // nil unless the promise was tested
	promise  test    // that the fresh ones met
	holds    bool    // by the firmest test so far
	screened bool
}

func (c *candidate) series() *series { return cmp.Or(c.fresh, c.searched) }

// bound returns the fresh evenings, with the share that they show.
func (c *candidate) bound() results.Evenings {
	if c.promise.exactly > 0 {
		return c.fresh.evenings().WithRisk(c.promise.risk())
	}
	return c.fresh.evenings()
}

// slowWork is the attempts and messages in an evening from which it is slow.
const slowWork = 40_000

// Plan searches for one scheme, and returns with its plan what the reader should be
// warned of. If ctx ends, it returns what it has tried, and ctx's error.
func (s *Search) Plan(ctx context.Context, scheme int) (results.Plan, []string, error) {
	q := &search{Search: s, scheme: scheme, tried: map[int64]*candidate{}}
	q.ctx, q.fail = context.WithCancelCause(ctx)
	defer q.fail(nil)
	size := s.Base.Size()
	if q.slow = size.Requests+size.Messages/2 > slowWork; s.Base.Engine != scenario.Model {
		q.slow = true
	}
	q.tests = newTests(s.Evenings, s.Replications, q.slow)
	info := s.Base.Costs[scheme].Info()
	plan := results.Plan{
		Scheme: info.Name, Kind: string(info.Kind), SecurityBits: info.SecurityBits,
		Finding: results.Interrupted, Islands: []int64{}, Points: []results.Point{},
		Confirmation: results.Confirmation{Reason: "there is no answer"},
	}
	found := plan
	warnings := q.find(&found)
	if q.ctx.Err() == nil {
		plan = found
	}
	for _, value := range slices.Sorted(maps.Keys(q.tried)) {
		if c := q.tried[value]; c.series().counted > 0 {
			plan.Points = append(plan.Points, q.point(value, c.series(), c.holds && (q.ctx.Err() == nil || c.series().evenings().Met == c.series().counted)))
		}
	}
	return plan, warnings, context.Cause(q.ctx)
}

func (q *search) candidate(value int64) *candidate {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.tried[value] == nil {
		s := q.Base
		w, err := q.Range.With(s.Workload, value)
		if err == nil {
			s, err = engine.Prepare(q.ctx, w, s.Engine, q.Schemes)
		}
		if err != nil {
			q.fail(err)
			s = q.Base
		}
		q.tried[value] = &candidate{searched: &series{scenario: q.guarded(s).At(q.speed, q.scheme)}}
	}
	return q.tried[value]
}

// guarded returns the scenario with the SLOs of the search, which may have one more than the workload.
func (q *search) guarded(s *scenario.Scenario) *scenario.Scenario {
	with := *s
	with.SLOs = q.Base.SLOs
	return &with
}

func (q *search) probe(value int64) bool {
	c := q.candidate(value)
	if !c.screened {
		c.holds = q.holds(c.searched, q.tests.probe)
	}
	return c.holds
}

func (q *search) screen(value int64) bool {
	c := q.candidate(value)
	if !c.screened {
		c.holds, c.screened = q.probe(value) && q.holds(c.searched, q.tests.screen), true
	}
	return c.holds
}

// edge returns the first of the values that passes the screen, looking from start, and
// the values beyond a failing one that pass all the same.
func (q *search) edge(values steps, start int) (answer int, islands []int) {
	return values.findEdge(start, func(i int) bool { return q.probe(values[i]) }, func(i int) bool { return q.screen(values[i]) })
}

// freshSeeds is where each round's replications begin. No test comes near so many.
const freshSeeds = 1 << 20

// promise returns the first value, from answer on, that keeps the promise on fresh
// seeds, or len(values).
func (q *search) promise(values steps, answer int) int {
	for round := 1; answer < len(values) && round <= 16; round++ {
		c := q.candidate(values[answer])
		c.fresh = &series{scenario: c.searched.scenario, first: round * freshSeeds}
		c.promise = q.tests.promise(round)
		if c.holds = q.holds(c.fresh, c.promise); c.holds {
			return answer
		}
		if answer++; answer < len(values) {
			answer = min(answer+1<<max(0, round-3)-1, len(values)-1)
			next, _ := q.edge(values[answer:], 0)
			answer += next
		}
	}
	return len(values)
}

// find fills in the plan.
func (q *search) find(plan *results.Plan) (warnings []string) {
	scan := q.scan()
	if q.ctx.Err() != nil {
		return nil
	}
	if plan.LessIsSafer = q.lessIsSafer(scan); q.unaffected(scan) {
		warnings = append(warnings, fmt.Sprintf("%s: %s changed nothing over its whole range", plan.Scheme, q.Range.Key.Key))
	}
	values := steps(slices.Clone(q.Range.values))
	if plan.LessIsSafer {
		slices.Reverse(values)
		slices.Reverse(scan)
	}
	safest := values[len(values)-1]
	if b, ok := q.bracket(scan); ok {
		plan.Islands, plan.FailsAgain, safest = b.islands, b.failsAgain, b.safest
		values = values[:1+slices.Index(values, b.safest)]
		q.narrow(plan, values, slices.Index(values, b.failing), slices.Index(values, b.holding))
	}
	if plan.Value == nil {
		plan.Run = q.evening(q.candidate(safest).searched.scenario)
		q.explainNone(plan, safest)
		return warnings
	}
	c := q.candidate(*plan.Value)
	if plan.Run = q.evening(c.searched.scenario); q.ctx.Err() == nil {
		plan.Confirmation = q.confirm(c.searched.scenario, plan.Run)
		warnings = append(warnings, q.dilution(plan, c.fresh)...)
	}
	return warnings
}

// narrow finds the answer, which lies after from and probably no later than start.
func (q *search) narrow(plan *results.Plan, values steps, from, start int) {
	answer, islands := q.edge(values[from:], start-from)
	if answer += from; answer == len(values) {
		return
	}
	for _, i := range islands {
		plan.Islands = append(plan.Islands, values[from+i])
	}
	doubt := &plan.IfHardwareDiffers
	var basis hardware.Basis
	doubt.Error, basis = q.Base.HardwareError(q.Base.Costs[q.scheme])
	doubt.Basis = string(basis)
	slower, faster, screened := answer, answer, answer
	var group sync.WaitGroup
	if doubt.Error > 1 {
		group.Go(func() { slower = screened + q.at(scenario.Slower).settle(values[screened:], 0) })
		group.Go(func() { faster = q.at(scenario.Faster).settle(values[:screened+1], screened) })
	}
	answer = q.promise(values, answer)
	if group.Wait(); answer == len(values) || q.ctx.Err() != nil {
		return
	}
	plan.Value, plan.Set, plan.Finding = &values[answer], q.Range.Set(values[answer]), results.AtLimit
	plan.Evenings = q.candidate(values[answer]).bound()
	if doubt.Faster = &values[min(faster, answer)]; doubt.Error == 1 {
		doubt.Faster = plan.Value
	}
	if slower < len(values) {
		doubt.Slower = &values[max(slower, answer)]
	}
	for i := answer - 1; i >= 0 && plan.NearestFailing == nil; i-- {
		if c := q.tried[values[i]]; c != nil && !c.holds {
			plan.Finding, plan.NearestFailing = results.Found, &values[i]
		}
	}
	slices.Sort(plan.Islands)
	plan.Islands = slices.DeleteFunc(slices.Compact(plan.Islands), func(v int64) bool { return !q.tried[v].holds || v == *plan.Value })
}

// at returns a search like q on slower or faster hardware.
func (q *search) at(speed scenario.Speed) *search {
	return &search{Search: q.Search, ctx: q.ctx, fail: q.fail, scheme: q.scheme, speed: speed, slow: q.slow, tests: q.tests, tried: map[int64]*candidate{}}
}

// settle returns an answer for other hardware. That is a rough figure anyway, so it
// is not tested on fresh seeds.
func (q *search) settle(values steps, start int) int {
	if q.slow {
		return values.bisect(start, values.double, func(i int) bool { return q.probe(values[i]) })
	}
	answer, _ := q.edge(values, start)
	return answer
}

// evening plays the workload's own seed to its end, to be drawn.
func (q *search) evening(s *scenario.Scenario) *results.Run {
	run, err := q.Pool.Replicate(q.ctx, s, q.scheme, 0, false)
	if err != nil {
		q.fail(err)
	}
	return run
}

// dilution warns of an SLO that the answer meets only because a bad minute is lost
// among good ones, on the evening shown or on most others.
func (q *search) dilution(plan *results.Plan, fresh *series) (warnings []string) {
	for _, slo := range q.Base.SLOs {
		missed := 0
		for _, r := range fresh.runs[:fresh.counted] {
			if r != nil && slo.MissedInWorstMinute(r) {
				missed++
			}
		}
		if 2*missed > fresh.counted || slo.MissedInWorstMinute(plan.Run) {
			warnings = append(warnings, fmt.Sprintf(
				"%s: the answer meets %s over the whole run, but its worst minute misses it (on %d of %d evenings); to plan for that minute, use the SLO 'worst_minute.%s'",
				plan.Scheme, slo, missed, fresh.counted, slo))
		}
	}
	return warnings
}
