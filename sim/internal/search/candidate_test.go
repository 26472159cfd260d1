package search

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// madeUpEvenings returns runs that are judged by max < 350ms:
//
//	'+' meets it at 100 ms, and '-' misses it at 400 ms
//	'!' misses it with no figure, and 'x' was stopped
//	'g' meets it with a queue that still grows
func madeUpEvenings(pattern string) (runs []*results.Run) {
	for _, c := range pattern {
		value := map[rune]*float64{'+': new(100.0), 'g': new(100.0), '-': new(400.0)}[c]
		r := &results.Run{SLO: []results.Verdict{{SLO: "max < 350ms", Unit: "ms", Limit: 350, Value: value, Met: c == '+' || c == 'g'}}}
		switch c {
		case 'g':
			r.Growing = []string{"cpu"}
		case 'x':
			r = nil
		}
		runs = append(runs, r)
	}
	return runs
}

// closeToCall misses on one evening in twenty. It fails a probe, but may yet hold on 95%.
var closeToCall = "-" + strings.Repeat("+", 19)

// lucky passes a probe, and fails the screen.
const lucky = "++++----"

// pretend gives a value of the first key made-up evenings in each workload. Their patterns repeat.
func pretend(q *search, value int64, patterns ...string) *candidate {
	c := &candidate{values: values{value}}
	for i, pattern := range patterns {
		c.searched = append(c.searched, &series{scenario: q.Bases[i], runs: madeUpEvenings(strings.Repeat(pattern, 1+150/len(pattern)))})
	}
	q.tried[c.values] = c
	return c
}

func counts(c *candidate) (counted []int) {
	for _, e := range c.searched {
		counted = append(counted, e.counted)
	}
	return counted
}

func TestAScreenFollowsAProbeAndHasTheLastWord(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	for pattern, want := range map[string]string{"+": "true true true [36]", "-": "false false false [3]", lucky: "true false false [7]"} {
		c := pretend(q, 1, pattern)
		equal(t, pattern, fmt.Sprint(q.probe(c), q.screen(c), q.probe(c), counts(c)), want)
	}
}

func TestWithSeveralKeysTheWorkloadThatFailedLastGoesFirst(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil, nil, nil))
	q.Ranges = make([]*Range, 1)
	c := pretend(q, 1, "+", "-", "-")
	equal(t, "with one key", fmt.Sprint(q.probe(c), c.worst(), counts(c), q.suspects), "false 1 [4 3 3] [0 1 2]")
	q.Ranges = make([]*Range, 2)
	c = pretend(q, 1, "+", "-", "-")
	equal(t, "with two", fmt.Sprint(q.probe(c), c.worst(), counts(c), q.suspects), "false 1 [4 3 0] [1 0 2]")
}

// The bound is 0.47 for 4 evenings of 4, and 0.89 for 40 of 41.
func TestTheWorstWorkloadOfAValueThatHoldsIsTheLeastSure(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil, nil, nil))
	once := "-" + strings.Repeat("+", 99)
	c := pretend(q, 1, once, "+", once)
	equal(t, "holds, and is worst in", fmt.Sprint(q.probe(c), c.worst()), "true 1")
	equal(t, "its bound", c.bound(1), results.NewEvenings(4, 4))
}

func TestThePromiseRestsOnFreshSeeds(t *testing.T) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..2"}, nil, nil))
	q.tests = newTests(0.95, 2, false)
	c := pretend(q, 1, "+", "+") // its real evenings miss
	q.probe(c)
	q.keepsPromise(c, 1)
	equal(t, "the promise, and a screen after it", [2]bool{q.keepsPromise(c, 3), q.screen(c)}, [2]bool{false, false})
	equal(t, "the first seed of the third round", c.fresh[0].first, 3<<20)
	if c.series(0) != c.fresh[0] || c.series(1) != c.searched[1] {
		t.Error("only the first workload should have had fresh evenings")
	}
}

func TestValuesThatContradictEachOtherFailWithoutAnEvening(t *testing.T) {
	s := newSearch(t, []string{"topology.aggregators=1..4", "topology.regions=1..2"}, []string{"topology.aggregators=2"})
	q := begin(t, s)
	c := q.candidate(values{1, 2})
	if q.probe(c) || q.ctx.Err() != nil ||
		!strings.HasSuffix(q.shortfall(c).Reason, "2 regions need as many aggregators, and topology.aggregators is 1") {
		t.Errorf("%+v", c)
	}
	equal(t, "set-ups", q.setUps(), nil)

	s.Ranges = s.Ranges[1:]
	if c := q.value(3); c.refused == nil || !errors.Is(context.Cause(q.ctx), c.refused) {
		t.Error("with one key, a value that is refused is a fault")
	}
}

func TestAPointSaysHowItsEveningsFared(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	for _, c := range []struct {
		evenings string
		holds    bool
		want     string // the point's count and standing, and then its SLO's count, standing and mean
	}{
		{"++", true, "2 of 2 meets; 2 meets 100"},
		{"+!+", true, "2 of 3 meets; 2 meets 100"},
		{"+x+-", true, "2 of 4 meets; 2 meets 200"},
		{"+-", false, "1 of 2 undecided; 1 undecided 250"}, // the share may be as high as 97.5%
		{"+---", false, "1 of 4 misses; 1 misses 325"},
		{"+x", false, "1 of 2 undecided; 1 undecided -1"},
		{"+!", false, "1 of 2 undecided; 1 undecided -1"},
		{"x", false, "0 of 1 misses; 0 misses -1"},
		{"g", false, "0 of 1 misses; 1 meets 100the queue for the CPU was still growing when the run ended"},
	} {
		p := q.point(7, &series{scenario: q.Bases[0], runs: madeUpEvenings(c.evenings + "-"), counted: len(c.evenings)}, c.holds)
		a := p.SLO[0]
		equal(t, c.evenings, fmt.Sprintf("%d of %d %s; %d %s %v%s", p.Met, p.Replications, p.Standing, a.MetIn, a.Standing, mean(a),
			p.Uncarried), c.want)
		if p.Value != 7 || a.SLO != "max < 350ms" || a.Reason != "" {
			t.Errorf("%s: %+v", c.evenings, p)
		}
	}
}

func TestAfterAnInterruptionOnlyAValueWithNoMissHolds(t *testing.T) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..2"}, nil))
	forgiven, clean := pretend(q, 1, "-"+strings.Repeat("+", 99)), pretend(q, 2, "+")
	q.probe(forgiven)
	q.probe(clean)
	holding := func() [2]bool { all := q.setUps(); return [2]bool{all[0].Holds, all[1].Holds} }
	equal(t, "before", holding(), [2]bool{true, true})
	q.fail(nil)
	equal(t, "after", holding(), [2]bool{false, true})
}

func TestAShortfallIsOfTheFirstEveningThatFailed(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil, nil))
	c := pretend(q, 1, "+", "+g--")
	q.probe(c)
	equal(t, "the shortfall", *q.shortfall(c), results.Shortfall{
		Workload: "w2", Evenings: results.NewEvenings(4, 1), Reason: "the queue for the CPU was still growing when the run ended",
	})
}

func TestTheDecidingSLOIsTheOneThatMostKeysMiss(t *testing.T) {
	q := begin(t, newSearch(t, nil, []string{"prices={core: 1}"}, []string{"slo=[max < 1s, max < 2s]"}))
	misses := func(workload, slo string) results.Decider {
		return results.Decider{Shortfall: &results.Shortfall{Workload: workload, Missed: &results.Verdict{SLO: slo}}}
	}
	a, b, c := misses("w1", "max < 350ms"), misses("w2", "max < 1s"), misses("w2", "max < 2s")
	for want, deciders := range map[string][]results.Decider{
		"w1: a": {{}, {Shortfall: &results.Shortfall{}}}, "w2: b": {b, c, a}, "w2: c": {a, c, c, b},
	} {
		p := &results.Plan{Deciders: deciders, Workloads: []results.Carried{
			{SLO: []results.Assessment{{SLO: "a"}}}, {SLO: []results.Assessment{{SLO: "b"}, {SLO: "c"}}},
		}}
		q.plot(p, nil)
		equal(t, "the deciding SLO", p.Deciding.Workload+": "+p.Deciding.SLO, want)
	}
}

func TestOnlyTheEightStoppedSetUpsNearestTheAnswerArePlayedAgain(t *testing.T) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..11"}, []string{"prices={core: 1}"}))
	for cores := range int64(10) {
		q.probe(pretend(q, 1+cores, "x"))
	}
	answer := pretend(q, 11, "x"+strings.Repeat("+", 99))
	q.probe(answer)
	p := &results.Plan{Cost: new(11.0), Workloads: []results.Carried{{SLO: make([]results.Assessment, 1)}}}
	q.plot(p, answer)
	var figures []float64
	for _, s := range p.SetUps {
		figures = append(figures, or(s.Figure))
	}
	// All are played as the workload stands, on one core.
	equal(t, "figures", figures, []float64{-1, -1, 1200, 1200, 1200, 1200, 1200, 1200, 1200, 1200, 100})
}
