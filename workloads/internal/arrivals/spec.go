// Package arrivals generates the requests that a workload describes, in order of
// time and in little memory.
package arrivals

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
)

const day = 24 * time.Hour

// A Spec is the part of a workload that decides its arrivals. Its times count
// from the run's start.
type Spec struct {
	Start                time.Duration // since local midnight
	End, StartDelay      time.Duration
	EVs                  int
	Stay                 Stay
	Aggregators, Regions int
	Sources              []Source
	Outages              []outage.Event
	Held                 bool  // chargers hold their connections, and deal with outages themselves
	Expected             int64 // requests, if known; it only sizes a queue
}

// Stay is the log-normal time from plugging in to leaving.
type Stay struct {
	Median time.Duration // zero: nobody leaves
	Sigma  float64
}

// A Source has the keys of one entry of a workload's arrivals.
type Source struct {
	Kind                          string
	From, Duration, Spread, Every time.Duration
	Peak, SD                      time.Duration
	Rate, Share, Scale            float64
	Count                         int
	Daily                         bool // a curve or gaussian with per: day
	Weights                       []float64
	Excerpt                       *Excerpt
	Firings                       []time.Duration // of a timer
}

// PluggedAtStart is how many of the fleet's EVs are plugged in before the run.
func (w *Spec) PluggedAtStart() int {
	if slices.ContainsFunc(w.Sources, func(s Source) bool { return s.Kind == "curve" || s.Kind == "gaussian" }) {
		return 0
	}
	return w.EVs
}

// Reauthenticates reports whether any EV may have to authenticate again.
func (w *Spec) Reauthenticates() bool {
	return w.Held || len(w.Outages) > 0 || slices.ContainsFunc(w.Sources, func(s Source) bool { return s.Kind == "timer" || s.Kind == "periodic" })
}

// tracksEVs reports whether a stream has to remember its EVs.
func (w *Spec) tracksEVs() bool {
	return w.Reauthenticates() || slices.ContainsFunc(w.Sources, func(s Source) bool { return s.Daily })
}

// Coverage is how much of a curve's or a Gaussian's mass lies within the run, or within a day if it is daily.
func (w *Spec) Coverage(s Source) float64 { return w.density(s).total }

// span returns the part of the run that something covers.
func (w *Spec) span(at, length time.Duration) (from, to time.Duration) {
	return at, min(at+length, w.End)
}
