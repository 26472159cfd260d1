package search

import (
	"math"
	"slices"
)

// A pass of enumerate tries the points that are cheaper than the best, but for those that a failure covers.
// At first a failure covers all points with no more of any key. That is quick, and assumes that
// more never does harm. Later passes drop the assumption by degrees, and the last skips nothing.

// A failure is a point that does not hold.
type failure struct {
	at    point
	lacks keySet
}

// A pruning says how far below itself a failure rules points out.
type pruning struct {
	factor float64 // of each key's value
	// bottleneck has it do so all the way down in the keys that it lacks.
	bottleneck bool
}

var (
	pruneAllBelow  = pruning{math.Inf(1), true}
	weakerPrunings = []pruning{{4, true}, {2, true}, {1.4, true}, {1, true}, {1, false}}
)

func (g *grid) coversStep(f failure, axis, step int, r pruning) bool {
	a, at := g.axes[axis], f.at[axis]
	switch {
	case step >= at || !a.capacity:
		return step == at
	case r.bottleneck && f.lacks.has(axis):
		return true
	}
	return float64(a.values[step])*r.factor >= float64(a.values[at])
}

func (g *grid) covers(f failure, p point, r pruning) bool {
	for i := range g.axes {
		if !g.coversStep(f, i, p[i], r) {
			return false
		}
	}
	return true
}

// covering returns a failure that covers a point, or nil. The latest is the likeliest to.
func (g *grid) covering(p point) *failure {
	for i := range slices.Backward(g.failures) {
		if g.covers(g.failures[i], p, g.pruning) {
			return &g.failures[i]
		}
	}
	return nil
}

// open yields the untried points up to top that are cheaper than the best and that no failure
// covers, from the highest steps down. Both may change as it goes.
func (g *grid) open(top point, yield func(point) bool) {
	// The longest axis runs innermost, where a failure lets it skip many steps at once.
	order := []int{0, 1, 2, 3}[:len(g.axes)]
	slices.SortStableFunc(order, func(a, b int) int { return top[a] - top[b] })
	bound := g.bound()
	var visit func(p point, depth int) bool
	visit = func(p point, depth int) bool {
		i := order[depth]
		highest, _ := slices.BinarySearchFunc(g.axes[i].values[:top[i]+1], 0, func(value int64, _ int) int {
			p[i], _ = slices.BinarySearch(g.axes[i].values, value)
			if g.cost(p) < bound {
				return -1
			}
			return +1
		})
		for p[i] = highest - 1; p[i] >= 0 && !g.stopped(); p[i]-- {
			if depth < len(order)-1 {
				if !visit(p, depth+1) {
					return false
				}
			} else if f := g.covering(p); f != nil {
				for p[i] > 0 && g.coversStep(*f, i, p[i]-1, g.pruning) {
					p[i]--
				}
			} else if g.isOpen(p, bound) {
				if !yield(p) {
					return false
				}
				bound = g.bound()
			}
		}
		return true
	}
	visit(point{}, 0)
}

// top returns the highest steps that a pass goes to: all that is cheaper than the best, but of a key
// that costs nothing, no more than 16 times what the best has. Without a best, they are limit's.
func (g *grid) top(limit point) point {
	best, found := g.best()
	for i, a := range g.axes {
		var p point
		p[i] = len(a.values) - 1
		switch {
		case !a.capacity:
			limit[i] = p[i]
		case found && g.cost(p) == g.cost(point{}):
			limit[i], _ = slices.BinarySearch(a.values[:p[i]], 16*a.values[best[i]])
		case found:
			for limit[i] = p[i]; p[i] > 0 && g.cost(p) >= g.cost(best); p[i]-- {
				limit[i] = p[i]
			}
		}
	}
	return limit
}

// enumerate makes one pass, and reports whether it came to its end before so many points were known.
func (g *grid) enumerate(r pruning, limit point, most int) (complete bool) {
	g.pruning = r
	defer func() { g.pruning = pruneAllBelow }()
	// Points wait in line, so that those after the first can be played ahead on other cores. The line
	// is as long on any machine, which keeps the outcome the same.
	const lineLength = 8
	var line []point
	take := func() bool {
		line = slices.DeleteFunc(line, func(p point) bool { return !g.isOpen(p, g.bound()) })
		if len(line) == 0 || len(g.known) >= most || g.stopped() {
			return len(line) == 0
		}
		g.prefetch(line[:min(len(line), g.width)])
		if o := g.try(line[0]); o.holds {
			g.descend(line[0], g.capacities())
		} else if r == pruneAllBelow {
			g.widen(line[0], o.lacks)
		}
		return true
	}
	for passed := -1; passed != len(g.passed); { // one that holds may have uncovered some that were skipped
		passed, complete = len(g.passed), true
		g.open(g.top(limit), func(p point) bool {
			line = append(line, p)
			complete = len(line) < lineLength || take()
			return complete
		})
		for complete && len(line) > 0 {
			complete = take()
		}
		if !complete {
			return false
		}
	}
	return !g.stopped()
}

func (g *grid) isOpen(p point, bound float64) bool {
	_, tried := g.known[p]
	return !tried && g.cost(p) < bound && g.covering(p) == nil
}

// widen tries a failing point with much more of all that it does not lack. If that fails alike, it covers far more.
func (g *grid) widen(p point, lacks keySet) {
	others := g.capacities() &^ lacks
	if wide := g.doubled(g.doubled(g.doubled(p, others), others), others); lacks != 0 && g.covering(wide) == nil && wide != p {
		if o := g.try(wide); !o.holds && o.lacks != lacks {
			g.failures = slices.DeleteFunc(g.failures, func(f failure) bool { return f.at == wide })
		}
	}
}

// cheapest looks for the cheapest point that holds. Once it has the answer that it would have if more
// never did harm, it tries so many further points. It reports whether it has tried all that are cheaper.
// If none holds, it returns the highest that it climbed to.
func (g *grid) cheapest(further int) (p point, found, exhaustive bool) {
	g.pruning = pruneAllBelow
	p, found = g.best()
	if !found {
		p, found = g.climb(g.own(), g.capacities(), 4)
	}
	if found {
		g.descend(p, g.capacities())
		g.enumerate(pruneAllBelow, p, len(g.known)+10*max(50, further))
		best, _ := g.best()
		g.reshape(best, false)
	} else {
		further *= 2
	}
	most := len(g.known) + further
	for _, r := range weakerPrunings {
		if exhaustive = g.enumerate(r, p, most); !exhaustive {
			break
		}
	}
	best, now := g.best()
	switch {
	case !now:
		return p, false, false
	case !found: // the passes have only come upon a first one
		return g.cheapest(further / 2)
	}
	return best, true, exhaustive
}
