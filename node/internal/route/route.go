// Package route decides which aggregator a dial goes to.
package route

import (
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/topology"
)

// A Dial is what is known of an attempt before it is made.
type Dial struct {
	ID       uint64 // names the attempt within the run
	EV       uint32
	Home     int32
	Failures int // of this series of attempts, in which the aggregator was not reached
	// SentTo is where an overloaded aggregator has just sent the EV, if Redirected.
	SentTo     int32
	Redirected bool
}

// Where a dial goes that the route itself turns away.
const (
	Refused   = -1 // it believes no aggregator up
	Throttled = -2 // it has had too many
)

// A Route picks the aggregator for each connection.
type Route interface {
	// Pick returns the aggregator for a dial, or Refused or Throttled.
	Pick(d Dial) (aggregator int32)
	// Place returns the aggregator of a connection that the run finds open.
	Place(ev uint32, home int32) (aggregator int32)
	// Misled reports whether an aggregator that it has just picked is down, while it could have picked one that is up.
	Misled(aggregator int32) bool
	// Closed says that a connection to an aggregator that it returned has ended.
	Closed(aggregator int32)
}

// New returns the route of a run.
func New(run spec.Run) Route {
	if run.Balancer.Kind != "" {
		return newBalancers(run)
	}
	var r Route = Home{}
	if run.Client.Failover {
		r = Failover{Map: run.Map}
	}
	if run.Gossip.Interval > 0 {
		r = Redirect{Route: r}
	}
	return r
}

// Home sends every dial to the EV's own aggregator.
type Home struct{}

// Pick returns the EV's home.
func (Home) Pick(d Dial) int32 { return d.Home }

// Place returns the EV's home.
func (Home) Place(_ uint32, home int32) int32 { return home }

// Misled is false, since the route has no choice.
func (Home) Misled(int32) bool { return false }

// Closed does nothing.
func (Home) Closed(int32) {}

// Failover tries the EV's home, and after each failure the next aggregator that knows the EV.
type Failover struct {
	Home
	Map *topology.Map
}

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
type Redirect struct{ Route }

// Pick returns where the EV was sent, if it was.
func (r Redirect) Pick(d Dial) int32 {
	if d.Redirected {
		return d.SentTo
	}
	return r.Route.Pick(d)
}
