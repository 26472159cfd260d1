package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// A sheet is a grid of two keys from 1 to 16, which cost 10 and 1 each. It notes the values that are probed.
type sheet struct {
	*grid
	probed [][2]int
}

// at returns the point that has those values.
func at(x, y int) point { return point{x - 1, y - 1} }

func newSheet(probe func(x, y int) outcome) *sheet {
	s := &sheet{grid: &grid{
		axes: []axis{{straight(16), 0, true}, {straight(16), 0, true}}, known: map[point]outcome{}, pruning: pruneAllBelow, width: 1,
		cost:    func(p point) float64 { return float64(10*(p[0]+1) + p[1] + 1) },
		stopped: func() bool { return false }, prefetch: func([]point) {},
	}}
	s.probe = func(p point) outcome {
		s.probed = append(s.probed, [2]int{p[0] + 1, p[1] + 1})
		return probe(p[0]+1, p[1]+1)
	}
	return s
}

// needing holds from so much of each key on, and says which it lacks.
func needing(leastX, leastY int) func(x, y int) outcome {
	return func(x, y int) outcome {
		switch {
		case x < leastX:
			return outcome{lacks: 0b01}
		case y < leastY:
			return outcome{lacks: 0b10}
		}
		return outcome{holds: true}
	}
}

// product holds once the two keys multiply to so much. Either would help.
func product(least int) func(x, y int) outcome {
	return func(x, y int) outcome { return outcome{holds: x*y >= least, lacks: 0b11} }
}

func TestOfEqualCostsLessHardwareAndThenLessChangeComeFirst(t *testing.T) {
	g := &grid{axes: []axis{{capacity: true}, {own: 2}, {capacity: true}}, cost: func(p point) float64 { return float64(p[2] / 5) }}
	want := []point{{0, 2, 0}, {0, 1, 0}, {0, 3, 0}, {0, 0, 0}, {0, 5, 0}, {0, 2, 1}, {1, 2, 0}, {9, 2, 0}, {0, 2, 5}}
	got := slices.Clone(want)
	slices.Reverse(got)
	slices.SortFunc(got, g.compare)
	equal(t, "the order", got, want)
	equal(t, "capacities", g.capacities(), 0b101)
	equal(t, "the workload's own", g.own(), point{0, 2, 0})
}

func TestAFailureCoversLessOfEachKeyAsFarAsItIsTrusted(t *testing.T) {
	s, f := newSheet(nil), failure{at: at(8, 8), lacks: 0b01}
	for _, c := range []struct {
		p       point
		pruning pruning
		want    bool
	}{
		{at(8, 8), pruning{1, false}, true}, {at(1, 1), pruneAllBelow, true}, {at(9, 1), pruneAllBelow, false}, {at(1, 9), pruneAllBelow, false},
		{at(1, 4), pruning{2, true}, true}, {at(1, 3), pruning{2, true}, false}, {at(4, 4), pruning{2, false}, true},
		{at(3, 4), pruning{2, false}, false},
	} {
		if s.covers(f, c.p, c.pruning) != c.want {
			t.Errorf("%+v", c)
		}
	}
	s.axes[1].capacity = false
	equal(t, "less of a key that is no hardware", s.covers(f, at(8, 7), pruneAllBelow), false)
}

func TestAPointIsProbedOnceAndNotAtAllIfAFailureCoversIt(t *testing.T) {
	s := newSheet(func(x, y int) outcome { return outcome{holds: x == 2} })
	equal(t, "the bound, with none that holds", s.bound(), math.Inf(1))
	equal(t, "outcomes", []bool{s.holds(at(4, 4)), s.try(at(4, 4)).holds, s.holds(at(2, 2))}, []bool{false, false, false})
	// Once a point below it holds, the failure says nothing of the others there.
	equal(t, "outcomes", []bool{s.try(at(2, 3)).holds, s.holds(at(2, 3)), s.holds(at(2, 2))}, []bool{true, true, true})
	equal(t, "probed", s.probed, [][2]int{{4, 4}, {2, 3}, {2, 2}})
	equal(t, "the bound", s.bound(), 22)
}

func TestAClimbDoublesWhatIsLacking(t *testing.T) {
	for name, c := range map[string]struct {
		probe func(x, y int) outcome
		holds bool
		path  [][2]int
	}{
		"each in turn":        {needing(3, 2), true, [][2]int{{1, 1}, {2, 1}, {4, 1}, {4, 2}}},
		"the cheaper of two":  {product(20), true, [][2]int{{1, 1}, {1, 2}, {1, 4}, {1, 8}, {1, 16}, {2, 16}}},
		"all, but only twice": {func(int, int) outcome { return outcome{} }, false, [][2]int{{1, 1}, {2, 2}, {4, 4}}},
	} {
		s := newSheet(c.probe)
		p, holds := s.climb(at(1, 1), 0b11, 2)
		last := c.path[len(c.path)-1]
		if equal(t, name, s.probed, c.path); holds != c.holds || p != at(last[0], last[1]) {
			t.Errorf("%s: %v, %v", name, p, holds)
		}
	}
}

func TestADescentLowersTheCostliestKeyFirst(t *testing.T) {
	s := newSheet(product(12))
	equal(t, "both keys", s.descend(at(8, 8), 0b11), at(2, 6))
	equal(t, "only the second", s.descend(at(8, 8), 0b10), at(8, 2))
	s.descend(at(2, 6), 0b11)
	equal(t, "floors", s.floors, []point{at(2, 6), at(8, 2)})

	s = newSheet(product(12))
	s.cost = func(p point) float64 { return float64(p[0] + 10*p[1]) }
	equal(t, "where the second costs more", s.descend(at(8, 8), 0b11), at(6, 2))
}

func TestARejectedPointTakesThoseWithinItsMarginWithIt(t *testing.T) {
	// With a margin of a quarter, 8 × 8 reaches to 10 × 10, which covers down to 10 / 1.35.
	for margin, want := range map[float64][]point{
		0:    {at(7, 8), at(10, 10), at(11, 10), at(8, 9)},
		0.25: {at(7, 8), at(11, 10), at(10, 11)},
	} {
		s := newSheet(product(1))
		for _, p := range []point{at(8, 8), at(7, 8), at(10, 10), at(11, 10)} {
			s.try(p)
		}
		s.reject(at(8, 8), margin)
		equal(t, "those that still hold", s.passed, want)
		equal(t, "the cheapest just above", s.floors, want[len(want)-1:])
		equal(t, "8 × 8, 10 × 10 and 1 × 1", []bool{s.holds(at(8, 8)), s.holds(at(10, 10)), s.holds(at(1, 1))},
			[]bool{false, margin == 0, false})
	}
	s := newSheet(product(1))
	s.reject(at(16, 16), 1)
	equal(t, "above the top", s.floors, nil)
}

func TestReshapingTradesAStepOrAHalfOfOneKeyForTheOther(t *testing.T) {
	for half, want := range map[bool][]point{false: {at(5, 8), at(8, 5)}, true: {at(3, 12), at(12, 3)}} {
		s := newSheet(product(36))
		s.reshape(at(6, 6), half)
		equal(t, "floors", s.floors, want)
	}
	s := newSheet(needing(6, 6))
	s.reshape(at(6, 6), false)
	equal(t, "where neither can make up for the other", s.probed, [][2]int{{5, 6}, {6, 5}})
}

func TestOtherShapesLeaveOutThoseWithMoreOfEverything(t *testing.T) {
	s := newSheet(product(12))
	s.floors = []point{at(4, 3), at(3, 5), at(2, 6), at(3, 4), at(1, 12), at(2, 7), at(5, 2)}
	for _, p := range s.floors {
		s.try(p)
	}
	equal(t, "shapes", s.otherShapes(at(2, 6)), []point{at(3, 4), at(4, 3)})
}

func TestOpenPointsAreCheaperUntriedAndUncovered(t *testing.T) {
	s := newSheet(func(x, y int) outcome { return outcome{holds: x == 3} })
	s.try(at(3, 3))
	s.try(at(1, 3))
	s.known[at(2, 2)] = outcome{}
	var open []point
	s.open(at(4, 5), func(p point) bool { open = append(open, p); return true })
	equal(t, "open", open, []point{at(3, 2), at(3, 1), at(2, 5), at(2, 4), at(2, 3), at(2, 1), at(1, 5), at(1, 4)})

	open = nil
	s.open(at(4, 5), func(p point) bool { open = append(open, p); return s.try(p).holds })
	equal(t, "until told to stop", open, []point{at(3, 2), at(3, 1), at(2, 5)})
}

func TestASweepGoesAsHighAsACheaperPointCouldBe(t *testing.T) {
	s := newSheet(product(1))
	s.axes[1].values = straight(100)
	equal(t, "without a best", s.top(at(4, 4)), at(4, 4))
	s.try(at(3, 2)) // it costs 32, and 4 × 1 and 1 × 22 are the first to cost as much
	equal(t, "with one", s.top(at(9, 9)), at(4, 22))
	s.cost = func(p point) float64 { return float64(p[0]) }
	equal(t, "with a key that is free", s.top(at(9, 9)), at(3, 16*2))
	s.axes[1].capacity = false
	equal(t, "with one that is no hardware", s.top(at(9, 9)), at(3, 100))
}

func TestAFailureIsWidenedOnlyIfItFailsAlike(t *testing.T) {
	for name, c := range map[string]struct {
		probe func(x, y int) outcome
		want  []failure
	}{
		"alike":     {needing(5, 1), []failure{{at(3, 1), 0b01}, {at(3, 8), 0b01}}},
		"otherwise": {func(_, y int) outcome { return outcome{lacks: keySet(min(y, 2))} }, []failure{{at(3, 1), 0b01}}},
		"no clue":   {func(int, int) outcome { return outcome{} }, []failure{{at(3, 1), 0}}},
	} {
		s := newSheet(c.probe)
		s.widen(at(3, 1), s.try(at(3, 1)).lacks)
		equal(t, name, s.failures, c.want)
	}
}

func TestTheCheapestIsExhaustiveOnlyIfEveryCheaperPointWasTried(t *testing.T) {
	for further, want := range map[int]bool{0: false, 5: false, 100: true} {
		s := newSheet(needing(3, 5))
		if p, found, exhaustive := s.cheapest(further); p != at(3, 5) || !found || exhaustive != want {
			t.Errorf("with %d further: %v, %v, %v", further, p, found, exhaustive)
		}
		// 16 + 14 + 4 points cost less than 35.
		cheaper := slices.DeleteFunc(s.probed, func(p [2]int) bool { return 10*p[0]+p[1] >= 35 })
		equal(t, "all cheaper points were probed", len(cheaper) == 34, want)
	}
}

func TestWithoutAnAnswerTheSweepsTryTwiceAsMany(t *testing.T) {
	s := newSheet(func(int, int) outcome { return outcome{} })
	if p, found, _ := s.cheapest(3); p != at(16, 16) || found || len(s.probed) != 5+2*3 { // the climb tries five
		t.Errorf("%v, %v after %v", p, found, s.probed)
	}
	// The climb passes over this island, and the sweeps come upon it.
	s = newSheet(func(x, y int) outcome { return outcome{holds: x == 3 && y >= 5 && y <= 7} })
	if p, found, exhaustive := s.cheapest(200); p != at(3, 5) || !found || !exhaustive {
		t.Errorf("%v, %v, %v", p, found, exhaustive)
	}
}

func TestSmallEveningsAllowMoreFurtherSetUps(t *testing.T) {
	for work, want := range map[int64]int{0: 1500, 3000: 500, 39_999: 60} {
		equal(t, "further", (&search{work: work}).further(), want)
	}
	equal(t, "on slow evenings", (&search{slow: true}).further(), 40)
}

func TestPointsArePlayedAheadOnlyIfTheyAreOpen(t *testing.T) {
	s, named := newSheet(needing(3, 5)), 0
	s.width = 3
	s.prefetch = func(points []point) {
		named = max(named, len(points))
		for _, p := range points {
			if _, tried := s.known[p]; tried || s.cost(p) >= s.bound() {
				t.Errorf("%v is tried, or no cheaper than the best", p)
			}
		}
	}
	s.cheapest(100)
	equal(t, "the most at once", named, 3)
	equal(t, "the pruning afterwards", s.pruning, pruneAllBelow)
}

func TestWithNoFurtherPointsItIsStillCheapestIfMoreDoesNoHarm(t *testing.T) {
	for seed := range uint64(30) {
		m := drawProblem(rand.New(rand.NewPCG(30, seed)), false)
		g := m.grid(1)
		if p, found, _ := g.cheapest(0); !found || g.cost(p) != cheapestOfAll(m.grid(1)) {
			t.Errorf("%+v: it costs %v, not %v", m, g.cost(p), cheapestOfAll(m.grid(1)))
		}
	}
}
