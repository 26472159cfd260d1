package results

import "testing"

func TestShardsMayBeCountedFromZeroOrOne(t *testing.T) {
	for text, want := range map[string]Shard{
		"0/4": {0, 4}, "4/4": {0, 4}, "3/4": {3, 4}, "1/1": {0, 1}, "7/100000": {7, 100_000},
		"5/4": {}, "-1/4": {}, "0/0": {}, "7/100001": {}, "x/4": {}, "0/x": {}, "3": {},
	} {
		if got, err := ParseShard(text); got != want || (err != nil) != (want == Shard{}) {
			t.Errorf("%s gave %+v and %v", text, got, err)
		}
	}
	sameSeries(t, "cells of 1/3", []int{0, 1, 2, 3, 4}, Shard{1, 3}.Has, false, true, false, false, true)
	sameSeries(t, "cells of the whole", []int{0, 1}, Shard{}.Has, true, true)
	sameSeries(t, "names", []Shard{{0, 3}, {2, 3}}, Shard.String, "0/3 (or 3/3)", "2/3")
}
