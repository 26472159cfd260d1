package search

import (
	"testing"

	"github.com/peaksim/peaksim/results"
)

func TestADifferenceNamesEachFigureButTheHosts(t *testing.T) {
	model := results.Run{Scheme: "zhang", Outcome: results.Outcome{Requests: 5, Succeeded: 5}}
	hosts := model
	hosts.Libp2p = results.Libp2p{Hosts: 6, Streams: 5}
	if got := Difference(&model, &hosts); got != "" {
		t.Errorf("runs that differ only in their hosts: %s", got)
	}
	hosts.Succeeded, hosts.Failed = 4, 1
	const want = "failed is 0 on the model and 1 on libp2p; succeeded is 5 on the model and 4 on libp2p"
	if got := Difference(&model, &hosts); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// chanceToPass returns the exact chance that a test accepts a value which holds on a share of evenings.
func chanceToPass(t test, share float64) (chance float64) {
	open := map[int]float64{0: 1} // the chance of each count of evenings met, while the test goes on
	for tried := 1; len(open) > 0; tried++ {
		next := map[int]float64{}
		for met, p := range open {
			next[met+1] += p * share
			next[met] += p * (1 - share)
		}
		for met, p := range next {
			settled, holds := t.decide(tried, met)
			if settled && holds {
				chance += p
			}
			if settled {
				delete(next, met)
			}
		}
		open = next
	}
	return chance
}

// A search may try sixteen candidates, and its 95% confidence covers them all.
func TestAllRoundsTogetherAreWrongOneTimeInTwenty(t *testing.T) {
	for _, share := range []float64{0.5, 0.8, 0.95} {
		for _, slow := range []bool{false, true} {
			var wrong float64
			for round := 1; round <= 16; round++ {
				wrong += chanceToPass(newTests(share, 0, slow).promise(round), share)
			}
			if wrong > 0.05 || wrong < 0.02 {
				t.Errorf("share %v, slow evenings %v: a value that only just holds is accepted with chance %.4f", share, slow, wrong)
			}
		}
	}
}

// The first round has a risk of 2.5%. At a share of 95%, one miss or none has a chance of 2.4% in 110
// evenings and 3.7% in 100. The second has 1.25%, and that chance is 1.0% in 130. Ten evenings cannot
// show 95%, so all must meet the SLOs.
func TestAFixedCountOfEveningsForgivesWhatTheBoundAllows(t *testing.T) {
	for _, c := range []struct {
		round, tried, met int
		holds             bool
	}{
		{1, 10, 10, true}, {1, 10, 9, false}, {1, 100, 99, false}, {1, 110, 109, true}, {1, 110, 108, false},
		{2, 110, 109, false}, {2, 130, 129, true},
	} {
		if settled, holds := newTests(0.95, c.tried, false).promise(c.round).decide(c.tried, c.met); !settled || holds != c.holds {
			t.Errorf("%d of %d: settled %v, holds %v", c.met, c.tried, settled, holds)
		}
	}
}
