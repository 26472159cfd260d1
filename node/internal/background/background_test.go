package background

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

const s = time.Second

// These leave a half from 10 s, an eighth from 20 s, a quarter from 30 s, and all from 40 s.
var overlapping = Loads{{From: 20 * s, To: 40 * s, Share: 0.75}, {From: 10 * s, To: 30 * s, Share: 0.5}}

func TestEachLoadTakesItsShareOfWhatTheOthersLeave(t *testing.T) {
	for _, c := range []struct {
		at    time.Duration
		free  float64
		until time.Duration
	}{
		{0, 1, 10 * s}, {10*s - 1, 1, 10 * s}, {10 * s, 0.5, 20 * s}, {20 * s, 0.125, 30 * s},
		{30*s - 1, 0.125, 30 * s}, {30 * s, 0.25, 40 * s}, {40 * s, 1, clock.Never},
	} {
		if free, until := overlapping.FreeAt(c.at); free != c.free || until != c.until {
			t.Errorf("at %v, %v is free until %v, want %v until %v", c.at, free, until, c.free, c.until)
		}
	}
}

func TestWorkLastsLongerBesideALoad(t *testing.T) {
	for name, c := range map[string]struct {
		loads             Loads
		start, work, want time.Duration
	}{
		"no load":          {nil, 5 * s, 3 * s, 3 * s},
		"before":           {overlapping, 7 * s, 3 * s, 3 * s},
		"within":           {overlapping, 12 * s, 3 * s, 6 * s},
		"into":             {overlapping, 9 * s, 3 * s, 5 * s},       // 1 + 2 / 0.5
		"through":          {overlapping, 9 * s, 12 * s, 33*s + s/4}, // 30 s of load leave room for 5 + 1.25 + 2.5 s
		"up to a stoppage": {Loads{{From: 2 * s, To: 9 * s, Share: 1}}, s, s, s},
		"over a stoppage":  {Loads{{From: 2 * s, To: 9 * s, Share: 1}}, s, 2 * s, 9 * s},
	} {
		if got := c.loads.WallTime(c.start, c.work); got != c.want {
			t.Errorf("%s: the work takes %v, want %v", name, got, c.want)
		}
	}
}
