package node

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/wire"
)

// A request is one EV's wish to authenticate, on a connection of its own. It makes
// attempts until one succeeds, or it gives up.
type request struct {
	caller
	planned time.Duration
	until   time.Duration // the EV leaves or loses power
	outage  uint16        // as in an Arrival
	next    *request      // among the spare ones
}

func (n *Nodes) newRequest(a *Arrival) {
	r := n.spareRequests
	if r == nil {
		r = new(request)
	} else {
		n.spareRequests = r.next
		*r = request{}
	}
	r.nodes, r.policy, r.number, r.radioIdle = n, n.policyOf(a.EV), n.arrivals-1, -1
	r.ev, r.home, r.replay, r.planned, r.until, r.outage = a.EV, a.Aggregator, a.Replay, a.At, a.Until, a.Outage
	if r.replay {
		n.Totals.Replays++
		n.replays++
	} else {
		n.requested(r.home)
	}
	r.dial(r, r.home)
}

func (r *request) established(c *connection, done time.Duration) {
	n := r.nodes
	c.close()
	n.succeeded(r.home, r.planned, done)
	if r.outage > 0 {
		n.observer.Recovered(int(r.outage-1), done-n.config.OutageEnds[r.outage-1])
	}
	c.recycle()
	if r.attempts == 1 { // so no other connection refers to it
		r.next, n.spareRequests = n.spareRequests, r
	}
}

func (r *request) answered(wire.Signal) {} // it holds no connection

func (r *request) redirected(target int32) { r.dial(r, target) }

func (r *request) lost(c *connection, why failure) {
	n := r.nodes
	if r.replay {
		n.replays--
		return
	}
	r.report(c, why)
	if wait, ok := r.backOff(why); ok && n.clock.Now()+wait < r.until {
		n.clock.After(wait, r)
	} else {
		n.failed(r.home, r.planned)
	}
}

// Fire ends the back-off.
func (r *request) Fire() { r.dial(r, r.nextTarget()) }
