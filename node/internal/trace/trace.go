// Package trace passes on what some EVs go through.
package trace

import "time"

// An Observer chooses the EVs to follow, and is told of their events in order of time.
type Observer interface {
	Follows(ev uint32) bool
	Traced(at time.Duration, ev uint32, aggregator int, event, detail string)
}

// Time writes a duration for an event's detail.
func Time(d time.Duration) string { return d.Round(time.Microsecond).String() }
