package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// A Load is other work that takes a share of every core for a while.
type Load struct {
	From, To time.Duration
	Share    float64
}

// FreeAt returns the share that the loads leave at time t, and when that next changes.
// Each takes its share of what the others leave.
func FreeAt(loads []Load, t time.Duration) (free float64, until time.Duration) {
	free, until = 1, clock.Never
	for _, l := range loads {
		if t < l.From {
			until = min(until, l.From)
		} else if t < l.To {
			free, until = free*(1-l.Share), min(until, l.To)
		}
	}
	return free, until
}

func (a *Aggregator) backgroundChanged() {
	a.free, _ = FreeAt(a.Background, a.cluster.clock.Now())
	a.reportBusy()
}

// wallTime returns how long a job that starts now takes to get its CPU time.
func (a *Aggregator) wallTime(cost time.Duration) time.Duration {
	if len(a.Background) == 0 {
		return cost
	}
	start := a.cluster.clock.Now()
	for t, left := start, float64(cost); ; {
		free, until := FreeAt(a.Background, t)
		room := float64(until-t) * free
		if left <= room {
			return t - start + time.Duration(left/free)
		}
		t, left = until, left-room
	}
}
