package search

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A madeUp problem has aggregators, cores and a pool. A storm takes as long as the slowest of them needs.
type madeUp struct {
	prices     [3]float64
	cpu, calls float64 // what cores and places must come to
	fewest     int64   // aggregators
	harm       float64 // unless zero, so many places in all bring the database down
}

func drawProblem(rng *rand.Rand, harm bool) madeUp {
	m := madeUp{
		prices: [3]float64{100 * rng.Float64(), 1 + 50*rng.Float64(), 0.1 + 5*rng.Float64()},
		cpu:    1 + 60*rng.Float64(), calls: 1 + 150*rng.Float64(), fewest: 1 + rng.Int64N(3),
	}
	if harm {
		m.harm = m.calls*(1.3+rng.Float64()) + 3
	}
	return m
}

func (m madeUp) grid(width int) *grid {
	g := &grid{
		axes:  []axis{{straight(16), 1, true}, {straight(32), 3, true}, {roundValues(1, 400, false), 9, true}},
		known: map[point]outcome{}, width: width, stopped: func() bool { return false }, prefetch: func([]point) {},
	}
	at := func(p point) (aggregators, cores, places float64) {
		n := float64(g.axes[0].values[p[0]])
		return n, n * float64(g.axes[1].values[p[1]]), n * float64(g.axes[2].values[p[2]])
	}
	g.cost = func(p point) float64 {
		aggregators, cores, places := at(p)
		return m.prices[0]*aggregators + m.prices[1]*cores + m.prices[2]*places
	}
	g.probe = func(p point) outcome {
		switch aggregators, cores, places := at(p); {
		case m.harm > 0 && places > m.harm, aggregators < float64(m.fewest):
			return outcome{}
		case cores < m.cpu && cores/m.cpu < places/m.calls:
			return outcome{lacks: 0b011}
		case places < m.calls:
			return outcome{lacks: 0b101}
		}
		return outcome{holds: true}
	}
	return g
}

func cheapestOfAll(g *grid) (least float64) {
	least = math.Inf(1)
	for a := range g.axes[0].values {
		for c := range g.axes[1].values {
			for n := range g.axes[2].values {
				if p := (point{a, c, n}); g.probe(p).holds {
					least = min(least, g.cost(p))
				}
			}
		}
	}
	return least
}

func TestTheGridSearchFindsTheCheapestPoint(t *testing.T) {
	problems := 60
	if testing.Short() {
		problems = 4
	}
	for _, c := range []struct {
		harm    bool
		further int
	}{{false, 0}, {true, 400}} {
		probes := 0
		for i := range uint64(problems) {
			g := drawProblem(rand.New(rand.NewPCG(25, i)), c.harm).grid(2)
			p, found, _ := g.cheapest(c.further)
			if want := cheapestOfAll(g); !found || !g.probe(p).holds || g.cost(p) > want*(1+1e-9) {
				t.Errorf("%d, harm %v: found %v, %v at %.1f, but the cheapest costs %.1f", i, c.harm, found, p, g.cost(p), want)
			}
			probes += len(g.known)
		}
		t.Logf("with harm %v it took %d probes on average", c.harm, probes/problems)
		if !c.harm && probes/problems > 150 {
			t.Error("that is too many")
		}
	}
}

// Only one point holds, and all around it fail with no clue as to why.
func TestAnEnumerationThatIsExhaustiveMissesNothing(t *testing.T) {
	g := madeUp{prices: [3]float64{4, 2, 1}}.grid(1)
	island, safe := point{1, 0, 2}, point{2, 2, 4}
	g.probe = func(p point) outcome {
		return outcome{holds: p == island || p[0] >= safe[0] && p[1] >= safe[1] && p[2] >= safe[2]}
	}
	if p, _, exhaustive := g.cheapest(10_000); p != island || !exhaustive {
		t.Errorf("%v, exhaustive %v", p, exhaustive)
	}
}

func TestTheNumberOfCoresChangesNoProbe(t *testing.T) {
	m := drawProblem(rand.New(rand.NewPCG(25, 0)), true)
	one, many := m.grid(1), m.grid(64)
	a, _, _ := one.cheapest(100)
	if b, _, _ := many.cheapest(100); a != b || len(one.known) != len(many.known) {
		t.Errorf("%v after %d probes, and %v after %d", a, len(one.known), b, len(many.known))
	}
}

// 12 cores and 12 places can be had as 1 × 12, 2 × 6, 3 × 4 and so on, but it takes three aggregators.
func TestOtherShapesTradeOneKeyForAnother(t *testing.T) {
	g := madeUp{prices: [3]float64{10, 1, 1}, cpu: 12, calls: 12, fewest: 3}.grid(1)
	answer, _, _ := g.cheapest(0)
	g.reshape(answer, false)
	g.reshape(answer, true)
	if shapes := g.otherShapes(answer); answer != (point{2, 3, 3}) || len(shapes) < 2 || shapes[0] != (point{3, 2, 2}) {
		t.Errorf("the answer is %v, and the others are %v", answer, shapes)
	}
}
