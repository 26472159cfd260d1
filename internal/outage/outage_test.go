package outage

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestOverlapsMergeOnlyWhereBothStrike(t *testing.T) {
	// Aggregators 0 and 1 are in the first region, and 2 in the second.
	s := Plan([]Event{
		{Index: 0, Kind: "power-cut", From: 10, To: 20},
		{Index: 1, Kind: "power-cut", From: 20, To: 30, Scope: Scope{Region: 1}},
		{Index: 2, Kind: "crash", From: 25, To: 40, Scope: Scope{Aggregator: 2}},
		{Index: 3, Kind: "crash", From: 5, To: 20, Scope: Scope{Aggregator: 3}},
	}, 1, 3, func(a int) int { return a / 2 })
	const ends = -1
	for _, c := range []struct {
		outage     int
		aggregator int32
		successor  int
		restores   bool
	}{
		{0, 0, 1, false}, // the second cut begins as the first ends
		{0, 2, ends, true},
		{1, 0, ends, true},
		{1, 1, 2, true}, // the power is back, and the server is not
		{2, 1, ends, true},
		{3, 2, 0, true}, // of two that end together, the cut counts
	} {
		o, got := &s[c.outage], ends
		if next := s.Successor(o, 0, c.aggregator); next != nil {
			got = next.Index
		}
		if got != c.successor || s.Restores(o, c.aggregator) != c.restores {
			t.Errorf("%+v: the successor is %d, and it restores: %v", c, got, s.Restores(o, c.aggregator))
		}
	}
	for aggregator, want := range []time.Duration{30, 30, 20} {
		if got := s.PowerBack(int32(aggregator), 15); got != want {
			t.Errorf("at aggregator %d the power is back at %d, want %d", aggregator, got, want)
		}
	}
	if first, next := s.NextCut(0, 0), s.NextCut(0, 20); first != 10 || next != 20 || s.NextCut(2, 20) < time.Hour {
		t.Errorf("the cuts are at %d and %d", first, next)
	}
}

func TestARolloutTakesItsAggregatorsDownInTurn(t *testing.T) {
	s := Plan([]Event{{Kind: "rollout", From: 100, To: 130, Pause: 60, AtOnce: 2}}, 1, 5, func(int) int { return 0 })
	var got []string
	for _, o := range s {
		got = append(got, fmt.Sprint(int(o.From), int(o.To), o.Aggregators))
	}
	if want := []string{"100 130 [0 1]", "190 220 [2 3]", "280 310 [4]"}; !slices.Equal(got, want) || s.Events()[0].To != 310 {
		t.Errorf("the steps are %q, and the events %+v", got, s.Events())
	}
}

// Connections are dealt to the replicas in turn, so the choice must not follow an EV's number.
func TestADisconnectTakesItsShareAtEveryReplica(t *testing.T) {
	for share, want := range map[float64]int{0.4: 4000, 0.5: 5000, 0.005: 50, 1: 10_000} {
		o := Plan([]Event{{Kind: "disconnect", Share: share}}, 1, 1, func(int) int { return 0 })[0]
		var at [4]int
		for ev := range uint32(10_000) {
			if o.Hits(ev, 0) {
				at[ev%4]++
			}
		}
		all, most := at[0]+at[1]+at[2]+at[3], slices.Max(at[:])
		if share > 0.1 && (all != want || most > want/4*105/100) || all < want*7/10 || all > want*13/10 {
			t.Errorf("a share of %g takes %v", share, at)
		}
	}
}
