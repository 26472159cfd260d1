// Package search finds the values of some keys that meet the SLOs of some workloads, on a
// promised share of evenings.
//
// For one key it finds the most demanding value (edge.go), and for several the cheapest
// set-up (grid.go). Either way, all candidates meet the same random numbers, a quick test says
// where to apply a firmer one, and the answer is tested on seeds that the search has not used.
package search

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// A Search varies some keys of some scenarios.
type Search struct {
	Bases   []*scenario.Scenario // with the same schemes; the first has the prices
	Names   []string             // one for each
	Schemes []scheme.Scheme      // further ones that the workloads may name
	Ranges  []*Range
	Pool    *engine.Pool

	Evenings     float64 // the share on which an answer is to hold
	Replications int     // that the promise rests on; zero: as many as it needs
	Confirm      Confirm

	// Best is the first scheme's best answer so far.
	Best atomic.Pointer[results.SetUp]
}

// A search is one scheme's part of a Search, on hardware of one speed.
type search struct {
	*Search
	ctx    context.Context
	fail   context.CancelCauseFunc
	scheme int
	speed  scenario.Speed
	work   int64 // of an evening in the largest workload
	slow   bool  // that takes long
	tests  tests

	mu    sync.Mutex
	tried map[values]*candidate
	best  *candidate // so far
	// suspects lists the workloads, with the one that failed last first.
	suspects []int
}

// values has one for each key.
type values [MostKeys]int64

// slowWork is the attempts and messages in an evening from which it is slow.
const slowWork = 40_000

// Plan searches for one scheme, and returns with its plan what the reader should be
// warned of. If ctx ends, it returns what it has tried, and ctx's error.
func (s *Search) Plan(ctx context.Context, scheme int) (results.Plan, []string, error) {
	q := &search{Search: s, scheme: scheme, tried: map[values]*candidate{}}
	q.ctx, q.fail = context.WithCancelCause(ctx)
	defer q.fail(nil)
	for i, base := range s.Bases {
		size := base.Size()
		q.work, q.suspects = max(q.work, size.Requests+size.Messages/2), append(q.suspects, i)
	}
	q.slow = q.work >= slowWork || s.Bases[0].Engine != scenario.Model
	q.tests = newTests(s.Evenings, s.Replications, q.slow)
	info := s.Bases[0].Costs[scheme].Info()
	plan := results.Plan{
		Scheme: info.Name, Kind: string(info.Kind), SecurityBits: info.SecurityBits,
		Finding: results.Interrupted, Islands: []int64{}, Points: []results.Point{}, Findings: []results.RunFinding{},
		Confirmation: unconfirmed(reason.NoAnswer),
	}
	found, find := plan, q.findCheapest
	if len(s.Ranges) == 1 {
		find = q.findEdge
	}
	warnings := find(&found)
	if q.ctx.Err() == nil {
		plan = found
	} else if q.best != nil {
		plan.BestSoFar = new(q.setUp(q.best))
	}
	if len(s.Ranges) == 1 {
		plan.Points = q.points()
	} else if plan.SetUps == nil {
		plan.SetUps = q.setUps()
	}
	return plan, warnings, context.Cause(q.ctx)
}

// at returns a search like q on slower or faster hardware.
func (q *search) at(speed scenario.Speed) *search {
	return &search{
		Search: q.Search, ctx: q.ctx, fail: q.fail, scheme: q.scheme, speed: speed, work: q.work, slow: q.slow, tests: q.tests,
		tried: map[values]*candidate{}, suspects: slices.Clone(q.suspects),
	}
}

// noteBest remembers the best answer so far, for an interruption.
func (q *search) noteBest(c *candidate) {
	if q.ctx.Err() != nil || q.speed != scenario.AsStated {
		return
	}
	if q.best = c; q.scheme == 0 && c != nil {
		q.Best.Store(new(q.setUp(c)))
	}
}

// evening plays the workload's own seed to its end, to be drawn.
func (q *search) evening(s *scenario.Scenario) *results.Run {
	run, err := q.Pool.Replicate(q.ctx, s, q.scheme, 0, false)
	if err != nil {
		q.fail(err)
	}
	return run
}
