package search

import (
	"cmp"
	"math"
	"slices"
)

// This file and enumerate.go find the cheapest point of a grid at which the SLOs hold. They know
// nothing of workloads, so they can be tested on made-up answers.
//
// The search climbs to a point that holds and descends from it, one key at a time. That gives a
// bound, under which it enumerates all cheaper points.

// MostKeys is how many keys a search can vary.
const MostKeys = 4

// A point has a step on each axis.
type point [MostKeys]int

// A keySet has a bit for each axis.
type keySet uint8

func (s keySet) has(axis int) bool { return s&(1<<axis) != 0 }

// An axis is the values of one key, ascending.
type axis struct {
	values   steps
	own      int  // the step of the workload's value
	capacity bool // more of it is more hardware, which tends to help
}

// An outcome is what a quick look at a point shows.
type outcome struct {
	holds bool
	lacks keySet // if it fails: the keys that would lift its bottleneck
}

type grid struct {
	axes     []axis
	cost     func(point) float64 // never falls as a step rises
	probe    func(point) outcome
	prefetch func([]point) // says which are likely to be probed next
	width    int           // how many of those are worth naming
	stopped  func() bool

	known    map[point]outcome
	failures []failure
	passed   []point
	floors   []point // from which no key can be lowered
	pruning  pruning
}

func (g *grid) capacities() (keys keySet) {
	for i, a := range g.axes {
		if a.capacity {
			keys |= 1 << i
		}
	}
	return keys
}

func (g *grid) own() (p point) {
	for i, a := range g.axes {
		p[i] = a.own
	}
	return p
}

// compare puts the cheaper point first. Of equals it prefers less hardware, and then the workload's own values.
func (g *grid) compare(a, b point) int {
	size := func(p point) (hardware, change int) {
		for i, axis := range g.axes {
			if axis.capacity {
				hardware += p[i]
			} else {
				change += max(p[i]-axis.own, axis.own-p[i])
			}
		}
		return hardware, change
	}
	aHardware, aChange := size(a)
	bHardware, bChange := size(b)
	return cmp.Or(cmp.Compare(g.cost(a), g.cost(b)), aHardware-bHardware, aChange-bChange, slices.Compare(a[:], b[:]))
}

// best returns the cheapest point that holds.
func (g *grid) best() (p point, found bool) {
	if len(g.passed) == 0 {
		return p, false
	}
	return slices.MinFunc(g.passed, g.compare), true
}

// try probes a point, unless it has been.
func (g *grid) try(p point) outcome {
	o, tried := g.known[p]
	if tried || g.stopped() {
		return o
	}
	o = g.probe(p)
	if g.stopped() {
		return outcome{}
	}
	g.known[p] = o
	if !o.holds {
		g.failures = append(g.failures, failure{p, o.lacks})
		return o
	}
	g.passed = append(g.passed, p)
	// A failure with more of everything shows that more does harm there, so it says nothing of less.
	g.failures = slices.DeleteFunc(g.failures, func(f failure) bool { return g.covers(f, p, pruneAllBelow) })
	return o
}

// holds is try, but takes a point to fail if another's failure covers it.
func (g *grid) holds(p point) bool {
	if o, tried := g.known[p]; tried {
		return o.holds
	}
	return g.covering(p) == nil && g.try(p).holds
}

// doubled returns p with some keys about twice as high, where the axes allow.
func (g *grid) doubled(p point, keys keySet) point {
	for i, a := range g.axes {
		if keys.has(i) && p[i] < len(a.values)-1 {
			p[i] = a.values.double(p[i], +1)
		}
	}
	return p
}

// climb doubles whatever lifts the bottleneck until a point holds. If no key that it may raise
// would, it doubles them all, but only so many times. It returns the last point that it tried.
func (g *grid) climb(p point, may keySet, blindly int) (_ point, holds bool) {
	for !g.stopped() {
		o := g.try(p)
		if o.holds {
			return p, true
		}
		var ways []point
		for i := range g.axes {
			if next := g.doubled(p, o.lacks&may&(1<<i)); next != p {
				ways = append(ways, next)
			}
		}
		if len(ways) == 0 {
			ways = []point{g.doubled(p, may)}
			if blindly--; blindly < 0 || ways[0] == p {
				break
			}
		}
		p = slices.MinFunc(ways, g.compare)
	}
	return p, false
}

// descend lowers some keys of a point that holds, the costliest first, until none can be.
func (g *grid) descend(p point, keys keySet) point {
	saving := func(i int) float64 {
		least := p
		least[i] = 0
		return g.cost(p) - g.cost(least)
	}
	order := []int{0, 1, 2, 3}[:len(g.axes)]
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(saving(b), saving(a)) })
	for before := (point{-1}); before != p && !g.stopped(); {
		before = p
		for _, i := range order {
			if line := g.axes[i].values[:p[i]+1]; keys.has(i) {
				from := p
				p[i] = min(p[i], line.bisect(p[i], line.gallop(), func(step int) bool {
					from[i] = step
					return g.holds(from)
				}))
			}
		}
	}
	if !slices.Contains(g.floors, p) {
		g.floors = append(g.floors, p)
	}
	return p
}

// reject notes that a point has failed a firmer test, and looks for one just above it that holds.
// Points whose values are higher by no more than a margin are rejected with it.
func (g *grid) reject(p point, margin float64) {
	top := p
	for i, a := range g.axes {
		for a.capacity && top[i] < len(a.values)-1 && float64(a.values[top[i]+1]) <= (1+margin)*float64(a.values[p[i]]) {
			top[i]++
		}
	}
	f := failure{at: top}
	g.failures, g.known[p] = append(g.failures, f), outcome{}
	g.passed = slices.DeleteFunc(g.passed, func(other point) bool {
		rejected := other == p || g.covers(f, other, pruning{factor: 1.1 + margin})
		if rejected {
			g.known[other] = outcome{}
		}
		return rejected
	})
	if above, found := g.nextAbove(top); found {
		g.floors = append(g.floors, above)
	}
}

// nextAbove returns the cheapest point that holds, of those a step above p in one key.
func (g *grid) nextAbove(p point) (above point, found bool) {
	var ways []point
	for i, a := range g.axes {
		if next := p; a.capacity && p[i] < len(a.values)-1 {
			next[i]++
			ways = append(ways, next)
		}
	}
	slices.SortFunc(ways, g.compare)
	if i := slices.IndexFunc(ways, func(p point) bool { return g.try(p).holds }); i >= 0 {
		return ways[i], true
	}
	return above, false
}

// reshape looks for other shapes than a point's: with less of each key in turn, and more of the
// others. Less is one step, or with half, half the value.
func (g *grid) reshape(p point, half bool) {
	for i, a := range g.axes {
		if !a.capacity || p[i] == 0 {
			continue
		}
		less, others := p, g.capacities()&^(1<<i)
		if less[i]--; half {
			less[i] = a.values.double(p[i], -1)
		}
		if lacks := g.try(less).lacks; lacks == 1<<i { // nothing else can make up for it
			continue
		}
		if found, holds := g.climb(less, others, 1); holds {
			g.descend(found, others)
		}
	}
}

// otherShapes returns the points that hold, cheapest first, of which none has as much of every key
// as the answer or a cheaper one of them.
func (g *grid) otherShapes(answer point) []point {
	shapes := []point{answer}
	for _, p := range slices.SortedFunc(slices.Values(g.floors), g.compare) {
		includes := func(other point) bool { return g.covers(failure{at: p}, other, pruneAllBelow) }
		if g.known[p].holds && g.compare(p, answer) > 0 && !slices.ContainsFunc(shapes, includes) {
			shapes = append(shapes, p)
		}
	}
	return shapes[1:]
}

// bound is the cost that a better point must be below.
func (g *grid) bound() float64 {
	if best, found := g.best(); found {
		return g.cost(best)
	}
	return math.Inf(1)
}
