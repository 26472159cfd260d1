// Package route decides which aggregator a dial goes to.
package route

import "github.com/peaksim/peaksim/topology"

// A Dial is what is known of an attempt before it is made.
type Dial struct {
	EV       uint32
	Home     int32
	Failures int // of this series of attempts, in which the aggregator did not answer
	// SentTo is where an overloaded aggregator has just sent the EV, if Redirected.
	SentTo     int32
	Redirected bool
}

// A Route picks the aggregator for each dial.
type Route interface {
	Pick(d Dial) (aggregator int32)
}

// Home sends every dial to the EV's own aggregator.
type Home struct{}

// Pick returns the EV's home.
func (Home) Pick(d Dial) int32 { return d.Home }

// Failover tries the EV's home, and after each failure the next aggregator that knows the EV.
type Failover struct{ Map *topology.Map }

// Pick returns the aggregator whose turn it is.
func (f Failover) Pick(d Dial) int32 {
	if d.Failures == 0 {
		return d.Home
	}
	home := int(d.Home)
	first, count := f.Map.Alternates(d.EV, home)
	if turn := d.Failures % (count + 1); turn > 0 {
		return int32(f.Map.Neighbour(home, (first+turn-1)%f.Map.Degree(home)))
	}
	return d.Home
}

// Redirect follows an aggregator's redirect, and otherwise another route.
type Redirect struct{ Otherwise Route }

// Pick returns where the EV was sent, if it was.
func (r Redirect) Pick(d Dial) int32 {
	if d.Redirected {
		return d.SentTo
	}
	return r.Otherwise.Pick(d)
}
