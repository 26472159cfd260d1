// Package background is other work that takes a share of some cores, or of a service.
package background

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// A Window is a stretch of a run.
type Window struct {
	From, To time.Duration
	Share    float64 // of every core, for a background load
	Reset    bool    // a crash resets connections and refuses dials, and is not silent
}

// Loads may overlap. Each takes its share of what the others leave.
type Loads []Window

// FreeAt returns the share that is left at time t, and when that next changes.
func (loads Loads) FreeAt(t time.Duration) (free float64, until time.Duration) {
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

// WallTime returns how long some work takes beside them.
func (loads Loads) WallTime(start, work time.Duration) time.Duration {
	if len(loads) == 0 {
		return work
	}
	return loads.stretch(start, work)
}

func (loads Loads) stretch(start, work time.Duration) time.Duration {
	for t, left := start, float64(work); ; {
		free, until := loads.FreeAt(t)
		room := float64(until-t) * free
		if left <= room {
			return t - start + time.Duration(left/free)
		}
		t, left = until, left-room
	}
}
