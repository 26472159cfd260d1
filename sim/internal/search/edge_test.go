package search

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func straight(n int) steps { return roundValues(1, int64(n), true) }

func TestTheEdgeIsFoundEvenIfProbesMislead(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 2000 {
		l := straight(1 + rng.IntN(300))
		edge, off := rng.IntN(len(l)+1), rng.IntN(11)-5
		judged := map[int]bool{}
		got, islands := l.findEdge(rng.IntN(len(l)), func(r int) bool { return r >= edge+off }, func(r int) bool {
			judged[r] = true
			return r >= edge
		})
		if got != edge || len(islands) > 0 || len(judged) > 10 {
			t.Fatalf("%d steps, edge %d, probes off by %d: found %d and %v after judging %d", len(l), edge, off, got, islands, len(judged))
		}
	}
}

func TestAnAnswerBesideAStormIsPassedOver(t *testing.T) {
	for pattern, want := range map[string][]int{ // the answer, then the islands
		"----+-++++": {6, 4},
		"---++-++++": {6},
		"--+-+-++++": {6},
		"-------+--": {10},
	} {
		holds := func(r int) bool { return pattern[r] == '+' }
		for start := range len(pattern) {
			got, islands := straight(len(pattern)).findEdge(start, holds, holds)
			if got != want[0] || len(want) > 1 && !slices.Equal(islands, want[1:]) || slices.ContainsFunc(islands, func(r int) bool { return !holds(r) }) {
				t.Errorf("%s from %d: answer %d, islands %v, want %v", pattern, start, got, islands, want)
			}
		}
	}
}

func TestCoarseValuesAreRoundAndClose(t *testing.T) {
	values := roundValues(1, 10_000_000, false)
	for i, v := range values[1:] {
		if gap := v - values[i]; gap < 1 || gap > 1 && float64(gap) > 0.025*float64(values[i]) {
			t.Fatalf("%d follows %d", v, values[i])
		}
	}
	if !slices.Contains(values, 5000) || !slices.Contains(values, 1_000_000) {
		t.Error("round numbers are missing")
	}
}

func TestLeapsDoubleTheValueOrTheStride(t *testing.T) {
	l := straight(20) // the step of a value is one less
	for from, want := range map[int][2]int{1: {0, 3}, 4: {1, 9}, 5: {2, 11}, 15: {7, 19}} {
		equal(t, "half and twice", [2]int{l.double(from, -1), l.double(from, +1)}, want)
	}
	leap := l.gallop()
	equal(t, "a gallop", []int{leap(10, +1), leap(10, +1), leap(10, -1), leap(10, +1)}, []int{11, 12, 6, 18})
}

func TestBisectingLeapsAndThenHalves(t *testing.T) {
	for _, c := range []struct {
		start, edge int
		asked       []int
	}{
		{0, 5, []int{0, 1, 3, 7, 5, 4}},
		{9, 5, []int{9, 8, 6, 2, 4, 5}},
		{2, 0, []int{2, 1, 0}},
		{7, 10, []int{7, 8, 9}},
	} {
		var asked []int
		l := straight(10)
		got := l.bisect(c.start, l.gallop(), func(step int) bool {
			asked = append(asked, step)
			return step >= c.edge
		})
		equal(t, "the edge", got, c.edge)
		equal(t, "the steps asked", asked, c.asked)
	}
}
