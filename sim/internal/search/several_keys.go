package search

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// This file searches the grid of several keys for the cheapest set-up.

func (q *search) valuesAt(g *grid, p point) (v values) {
	for i, a := range g.axes {
		v[i] = a.values[p[i]]
	}
	return v
}

func (q *search) candidateAt(g *grid, p point) *candidate { return q.candidate(q.valuesAt(g, p)) }

// cost returns a function that prices values without loading a workload for them.
func (q *search) cost() func(values) float64 {
	price, own := scenario.Pricer(q.Bases[0].Workload), scenario.BillOf(q.Bases[0].Workload)
	bill := slices.Clone(own)
	return func(v values) float64 {
		for i, r := range q.Ranges {
			for _, item := range r.items {
				bill[item] = int(v[i])
			}
		}
		return price(bill)
	}
}

func (q *search) newGrid() *grid {
	g := &grid{known: map[point]outcome{}, pruning: pruneAllBelow, width: runtime.GOMAXPROCS(0), stopped: func() bool { return q.ctx.Err() != nil }}
	for _, r := range q.Ranges {
		g.axes = append(g.axes, r.axis())
	}
	cost := q.cost()
	g.cost = func(p point) float64 { return cost(q.valuesAt(g, p)) }
	g.probe = func(p point) outcome {
		c := q.candidateAt(g, p)
		if !q.probe(c) {
			return outcome{lacks: q.lacks(c)}
		}
		if best, found := g.best(); !found || g.compare(p, best) < 0 {
			q.noteBest(c)
		}
		return outcome{holds: true}
	}
	g.prefetch = func(points []point) {
		var group sync.WaitGroup
		for _, p := range points {
			if c := q.candidateAt(g, p); q.slow && c.refused == nil && len(c.searched[q.suspects[0]].runs) == 0 {
				group.Go(func() { q.extend(c.searched[q.suspects[0]], 1) })
			}
		}
		group.Wait()
	}
	return g
}

// lacks returns the keys that would lift the bottleneck of a candidate that fails.
func (q *search) lacks(c *candidate) (keys keySet) {
	e := c.series(c.failedIn)
	if n := slices.IndexFunc(e.runs[:e.counted], func(r *results.Run) bool { return !met(r) }); n >= 0 {
		for i, r := range q.Ranges {
			if r.lifts(e.scenario.Workload, e.scenario.Limit(e.bottlenecks[n])) {
				keys |= 1 << i
			}
		}
	}
	return keys
}

// further is how many set-ups are tried only in case more of something does harm. Small evenings allow more.
func (q *search) further() int {
	if q.slow {
		return 40
	}
	return int(min(1500, max(60, 1_500_000/max(1, q.work))))
}

// findCheapest fills in the plan for several keys.
func (q *search) findCheapest(plan *results.Plan) (warnings []string) {
	g := q.newGrid()
	answer, found, exhaustive := g.cheapest(q.further())
	for round := 1; found && !g.stopped(); {
		c, margin := q.candidateAt(g, answer), 0.0
		if q.noteBest(c); q.screen(c) {
			if q.keepsPromise(c, round) {
				break
			}
			if round++; round > 3 { // the edge is blurred, so step further from it
				margin = 0.01 * math.Exp2(float64(round-3))
			}
		}
		g.reject(answer, margin)
		answer, found, exhaustive = g.cheapest(q.further() / 10)
		found = found && round <= mostRounds
	}
	if g.stopped() {
		return nil
	}
	if !found {
		q.explainNone(plan, q.candidateAt(g, answer))
		return nil
	}
	plan.Finding, plan.Exhaustive = results.Found, exhaustive
	less := make([]*candidate, len(g.axes))
	for i := range g.axes {
		if below := answer; answer[i] > 0 {
			below[i]--
			less[i] = q.candidateAt(g, below)
			q.screen(less[i])
		}
	}
	plan.Alternatives = q.alternatives(g, answer)
	if doubt := q.hardwareError(plan); doubt.Error > 1 {
		doubt.SlowerSetUp = q.at(scenario.Slower).above(answer)
	}
	return q.describeAnswer(plan, q.candidateAt(g, answer), less)
}

const mostAlternatives = 3

// alternatives returns the next cheapest set-ups of other shapes.
func (q *search) alternatives(g *grid, answer point) (setUps []results.SetUp) {
	best := q.best // one that is cheaper has not been tested on fresh seeds
	defer func() { q.noteBest(best) }()
	if g.reshape(answer, false); len(g.otherShapes(answer)) < mostAlternatives {
		g.reshape(answer, true)
	}
	for range 3 * mostAlternatives {
		shapes := g.otherShapes(answer)
		shapes = shapes[:min(len(shapes), mostAlternatives)]
		i := slices.IndexFunc(shapes, func(p point) bool { return !q.screen(q.candidateAt(g, p)) })
		if i < 0 {
			break
		}
		g.failures, g.known[shapes[i]] = append(g.failures, failure{at: shapes[i]}), outcome{}
		if above, found := g.nextAbove(shapes[i]); found {
			g.floors = append(g.floors, above)
		}
	}
	for _, p := range g.otherShapes(answer) {
		if c := q.candidateAt(g, p); c.screened && len(setUps) < mostAlternatives {
			setUps = append(setUps, q.setUp(c))
		}
	}
	return setUps
}

// above returns a cheap set-up that holds, with no less of anything than a point has. It is rough,
// and nil if none was found.
func (q *search) above(p point) *results.SetUp {
	g := q.newGrid()
	for i := range g.axes {
		g.axes[i].values = g.axes[i].values[p[i]:]
	}
	found, holds := g.climb(point{}, g.capacities(), 1)
	if !holds {
		return nil
	}
	return new(q.setUp(q.candidateAt(g, g.descend(found, g.capacities()))))
}

// Unpriced warns of the keys that the cost does not depend on.
func (s *Search) Unpriced() (warnings []string) {
	if len(s.Ranges) == 1 {
		return nil
	}
	q := search{Search: s}
	cost := q.cost()
	for i, r := range s.Ranges {
		low := values{1, 1, 1, 1}
		high := low
		if high[i]++; cost(low) == cost(high) {
			warnings = append(warnings, fmt.Sprintf("%s has no price, so the plan takes whichever value of it allows the cheapest set-up", r.Path))
		}
	}
	return warnings
}
