package outage

import (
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
	}, 3, func(a int) int { return a / 2 })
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
		if next := s.Successor(o, c.aggregator); next != nil {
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
