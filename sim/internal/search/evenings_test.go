package search

import (
	"runtime"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// settles returns after how many evenings a test is settled, if so many of the first miss and the rest meet.
func settles(t test, misses int) (tried int) {
	for tried = 1; ; tried++ {
		if settled, _ := t.decide(tried, max(0, tried-misses)); settled {
			return tried
		}
	}
}

// At 95%, an evening that meets gains ln(98.75 / 95) = 0.0387, and one that misses loses ln 4 = 1.386. The screen
// asks for what one miss loses, and the promise for ln 40 and then ln 80. A slow evening gains −ln 0.95 = 0.0513.
func TestHowManyEveningsEachTestTakes(t *testing.T) {
	for _, c := range []struct {
		name   string
		tests  tests
		misses int
		want   [4]int // the probe, the screen, and the first two rounds of the promise
	}{
		{"95%", newTests(0.95, 0, false), 0, [4]int{4, 36, 96, 114}},
		{"after a miss", newTests(0.95, 0, false), 1, [4]int{41, 73, 133, 150}},
		{"three misses lose over ln 50", newTests(0.95, 0, false), 1000, [4]int{3, 3, 3, 3}},
		{"50%, with a gain of ln 1.75", newTests(0.5, 0, false), 0, [4]int{4, 8, 7, 8}},
		{"slow", newTests(0.95, 0, true), 0, [4]int{1, 8, 72, 86}},
		{"slow, after a miss", newTests(0.95, 0, true), 1, [4]int{1, 1, 1, 1}},
		{"three replications", newTests(0.95, 3, false), 0, [4]int{3, 3, 3, 3}},
	} {
		got := [4]int{}
		for i, test := range []test{c.tests.probe, c.tests.screen, c.tests.promise(1), c.tests.promise(2)} {
			got[i] = settles(test, c.misses)
		}
		equal(t, c.name, got, c.want)
	}
}

// The probe's bounds are 0.135 + 3.912 apart, and three times that is the gain of 313.7 evenings.
func TestAValueTooNearThePromiseIsGivenUp(t *testing.T) {
	for tried, want := range map[int]bool{313: false, 314: true} {
		settled, holds := newTests(0.95, 0, false).probe.decide(tried, tried-9)
		equal(t, "settled, and holds", [2]bool{settled, holds}, [2]bool{want, false})
	}
}

func TestASeriesPlaysItsOwnSeedsAndNoMoreThanItsTestCouldNeed(t *testing.T) {
	q := begin(t, newSearch(t, nil, []string{"synthetic.distribution=exponential", "slo=[max < 1h]"}))
	e := &series{scenario: q.Bases[0], first: 100}
	for _, c := range []struct {
		test     test
		evenings int
	}{{q.tests.probe, 4}, {q.tests.screen, 36}, {q.tests.probe, 36}} {
		if !q.holds(e, c.test) || len(e.runs) != c.evenings || e.counted != c.evenings {
			t.Errorf("%d evenings were played and %d counted, want %d", len(e.runs), e.counted, c.evenings)
		}
	}
	for _, n := range []int{0, 1, 35} {
		want, err := pool.Replicate(t.Context(), e.scenario, 0, 100+n, false)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, "an evening", e.runs[n].Outcome, want.Outcome)
		equal(t, "played again", q.whole(&series{scenario: e.scenario, first: 100}, n).Outcome, want.Outcome)
	}
}

func TestMoreEveningsArePlayedAheadAsATestGoesOn(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	quick, slow := &search{}, &search{slow: true}
	equal(t, "batches", []int{quick.batch(3), quick.batch(4), quick.batch(8), quick.batch(99), slow.batch(99)},
		[]int{cores, 2 * cores, 3 * cores, 4 * cores, cores})
}

func TestAnEveningThatHasMissedIsStoppedButKeepsItsBottleneck(t *testing.T) {
	q := begin(t, newSearch(t, []string{"aggregator.cores=1..2"}, []string{"arrivals=[{kind: poisson, rate: 400}]", "synthetic.mean=5ms"}))
	c := q.value(1)
	q.extend(c.searched[0], 1)
	c.searched[0].counted = 1
	equal(t, "its record", c.searched[0].runs[0], nil)
	equal(t, "what it lacks", q.lacks(c), 0b1)
	if s := q.shortfall(c); s.Missed.SLO != "max < 350ms" || or(s.Missed.Value) < 9000 { // about 20 s of work come in 10 s
		t.Errorf("played to its end: %+v", s.Missed)
	}
}

func TestAnOutlineKeepsTheFiguresAndDropsTheSeries(t *testing.T) {
	run := func() *results.Run {
		return &results.Run{
			Outcome: results.Outcome{Requests: 1}, SLO: []results.Verdict{{Met: true}}, WorstMinute: &results.WorstMinute{AtS: 2},
			Messages: []results.Message{{Sent: 3}}, Replays: 4, Recovery: []results.Recovery{{Struck: 5}}, Offline: &results.Offline{Spells: 6},
			Findings: []results.RunFinding{{Code: "overloaded"}}, Bottleneck: "db", Services: []results.Service{{Name: "db"}},
			Groups: []results.Group{{Name: "returns", Requests: 9, Succeeded: 4, Failed: 3, Unfinished: 2, LatencyMs: results.Latency{Max: 7}}},
		}
	}
	whole := run()
	whole.Seconds, whole.Services[0].Seconds = make([]results.Second, 5), make([]results.ServiceSecond, 5)
	equal(t, "the outline", outline(whole), run())
}
