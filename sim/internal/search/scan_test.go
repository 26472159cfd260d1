package search

import (
	"math"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// pretendAll gives the values from 1 up made-up evenings: as madeUpEvenings has them, '?' for closeToCall or 'l' for lucky.
func pretendAll(q *search, outcomes string) (all []int64) {
	clear(q.tried)
	for i, c := range outcomes {
		pattern, special := map[rune]string{'?': closeToCall, 'l': lucky}[c]
		if !special {
			pattern = string(c)
		}
		all = append(all, int64(i+1))
		pretend(q, all[i], pattern)
	}
	return all
}

func TestAScanDoublesUntilItCanLearnNoMore(t *testing.T) {
	for _, c := range []struct {
		key  string
		sets []string
		want []int64
	}{
		{"aggregator.cores=1..64", []string{"aggregator.cores=5"}, []int64{1, 2, 5, 10, 20}}, // 20 leave no request waiting
		{"aggregator.cores=1..40", []string{"aggregator.cores=16", "aggregator.queue_limit=50"}, []int64{1, 2, 4, 8, 16, 32, 40}},
		{"arrivals.0.count=3..50", nil, []int64{3, 6, 12, 24, 48, 50}},
	} {
		q := begin(t, newSearch(t, []string{c.key}, c.sets))
		q.tests = newTests(0.95, 2, false)
		equal(t, c.key, q.scan(), c.want)
		equal(t, "values probed", len(q.candidates()), len(c.want))
	}
}

// An evening is large from 100,000 requests, messages and EVs, or twice the workload's own.
func TestAScanGoesOnToLargeEveningsOnlyWhileTheyHold(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	q.Ranges = []*Range{{values: []int64{1, 2, 4, 8, 16}}}
	for _, c := range []struct {
		sets     []string // of each value's evening
		outcomes string
		want     int
	}{
		{[]string{"seed=1", "arrivals.0.count=50_000", "arrivals.0.count=50_001", "seed=1", "seed=1"}, "-----", 2},
		{[]string{"seed=1", "seed=1", "fleet.evs=10_000", "seed=1", "seed=1"}, "+++--", 4},
		{[]string{"arrivals.0.count=100_000", "arrivals.0.count=150_000", "arrivals.0.count=250_000", "seed=1", "seed=1"}, "-----", 2},
	} {
		for i, value := range q.Ranges[0].values {
			large := *q.Bases[0]
			sets := []string{c.sets[i]}
			if c.sets[i] == "fleet.evs=10_000" {
				sets = append(sets, "client.connection=always", "messages=[{name: meter, every: 1s}]")
			}
			large.Workload = load(t, sets...)
			pretend(q, value, c.outcomes[i:i+1]).searched[0].scenario = &large
		}
		equal(t, c.outcomes, q.scan(), q.Ranges[0].values[:c.want])
	}
}

func TestTheSaferDirectionIsFoundFromTheScan(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	q.Ranges = []*Range{{}}
	for outcomes, want := range map[string]bool{
		"+--": true, "--+": false,
		"-+--": true, "--+-": false, "-++-": false, "--+--": false, // only the middle holds
		"--!": true, "!--": false, "--x": true, "x--": false, "+-+": false, // the ends are alike, so the nearer to the limit decides
	} {
		equal(t, outcomes, q.lessIsSafer(pretendAll(q, outcomes)), want)
	}
}

func TestTheUseOfTheLimitsIsTheSumOfTheirShares(t *testing.T) {
	r := &results.Run{SLO: []results.Verdict{{Value: new(100.0), Limit: 400}, {Value: new(3.0), Limit: 2}}}
	equal(t, "with figures", limitUse(r), 0.25+1.5)
	// With no figure it is far beyond them, and the further the more requests were lost.
	r = &results.Run{SLO: []results.Verdict{{}}, Outcome: results.Outcome{Requests: 9, Failed: 3, Unfinished: 1}}
	equal(t, "without", limitUse(r), 0.5e9)
	equal(t, "stopped", limitUse(nil), math.Inf(1))
}

func TestAKeyIsWithoutEffectIfAllFirstEveningsAreAlike(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	for outcomes, want := range map[string]bool{"+++": true, "--": true, "++-": false, "+": false, "xx": false} {
		equal(t, outcomes, q.unaffected(pretendAll(q, outcomes)), want)
	}
}

func TestABracketIsAroundTheSafestStretchThatHolds(t *testing.T) {
	q := begin(t, newSearch(t, nil, nil))
	for outcomes, want := range map[string][]int64{ // failing, holding, safest, what fails again, and then the islands
		"--++":    {2, 3, 4, -1},
		"+++":     {1, 1, 3, -1},
		"-++--":   {1, 2, 3, 4},
		"-++?":    {1, 2, 4, -1},
		"-?+?+":   {2, 3, 5, -1},
		"+l-+-++": {5, 6, 7, -1, 1, 4},
		"-?-":     nil,
	} {
		var got []int64
		if b, ok := q.bracket(pretendAll(q, outcomes)); ok {
			got = append([]int64{b.failing, b.holding, b.safest, or(b.failsAgain)}, b.islands...)
		}
		equal(t, outcomes, got, want)
	}
	q.slow = true
	b, _ := q.bracket(pretendAll(q, "-++?"))
	equal(t, "where evenings are slow, a miss is a miss", or(b.failsAgain), 4)
}

// onCores returns a search in which the values from 1 up have made-up evenings, and on fresh seeds hold from some value on.
func onCores(t *testing.T, outcomes string, reallyFrom int64) (*search, steps) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..2"}, nil))
	q.tests.promise = newTests(0.95, 2, false).promise
	enough := q.value(4).searched[0].scenario
	all := pretendAll(q, outcomes)
	for _, v := range all[min(int(reallyFrom)-1, len(all)):] {
		q.value(v).searched[0].scenario = enough
	}
	return q, all
}

// After three rounds, it steps on by 2, 4 and 8.
func TestAValueThatBreaksThePromiseGivesWayToASaferOne(t *testing.T) {
	for _, c := range []struct {
		outcomes   string
		reallyFrom int64
		tested     []int64
		answer     int
	}{
		{"++++", 1, []int64{1}, 0},
		{"+--+++", 2, []int64{1, 4}, 3},
		{"++++++++++++++++++++", 11, []int64{1, 2, 3, 4, 6, 10, 18}, 17},
		{"+++++", 99, []int64{1, 2, 3, 4, 5}, 5},
	} {
		q, all := onCores(t, c.outcomes, c.reallyFrom)
		equal(t, c.outcomes, q.promise(all, 0), c.answer)
		equal(t, "tested on fresh seeds", slices.DeleteFunc(all, func(v int64) bool { return q.value(v).fresh == nil }), c.tested)
	}
}

func TestNarrowingNamesTheIslandsAndTheNearestFailure(t *testing.T) {
	for _, c := range []struct {
		outcomes   string
		reallyFrom int64
		want       []int64 // the answer, the nearest that fails, and then the islands
	}{
		{"----+-+++", 1, []int64{7, 6, 1, 5}},
		{"---l+++++", 1, []int64{5, 4, 1}},
		{"----+++++", 7, []int64{7, 6, 1}},
		{"----+++++", 99, []int64{-1, -1, 9, 1, 1}},
	} {
		q, all := onCores(t, c.outcomes, c.reallyFrom)
		q.probe(pretend(q, 1, "+"))
		q.probeValue(9)
		p := &results.Plan{Islands: []int64{9, 1, 1}}
		if c.reallyFrom < 99 {
			p.Islands[0] = c.want[0] // the answer is no island
		}
		q.narrow(p, all, 2, 4)
		equal(t, c.outcomes, append([]int64{or(p.Value), or(p.NearestFailing)}, p.Islands...), c.want)
	}
}

func TestTheBestSoFarIsTheMostDemandingValueThatHasHeld(t *testing.T) {
	q, all := onCores(t, "--l+++++", 1)
	q.edge(all, 7)
	equal(t, "the best", q.Best.Load().Values, map[string]int64{"aggregator.cores": 4})
}

func TestOnSlowEveningsOtherHardwareIsOnlyProbed(t *testing.T) {
	for slow, want := range map[bool]int{true: 2, false: 3} {
		q, all := onCores(t, "--l+++", 1)
		q.slow = slow
		equal(t, "the step", q.settle(all, 0), want)
	}
}

func TestAPlanSaysWhereASaferValueFailsAgain(t *testing.T) {
	q, p := begin(t, newSearch(t, []string{"client.retries=1..8"}, []string{"aggregator.cores=4", "client.retries=1"})), new(results.Plan)
	q.tests.promise = newTests(0.95, 2, false).promise
	pretendAll(q, "-+++----")
	q.findEdge(p)
	equal(t, "the answer and its neighbours", [3]int64{or(p.Value), or(p.NearestFailing), or(p.FailsAgain)}, [3]int64{2, 1, 8})
}
