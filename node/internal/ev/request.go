package ev

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A purpose is why a request is made.
type purpose bool

const (
	evRequest purpose = false // the EV wants to authenticate
	returning purpose = true  // it, or its charger, returns after an outage or a lost connection
)

// requested begins a request.
func (c *connection) requested(why purpose) {
	e := c.evs
	e.Requests++
	e.Observer.Requested(e.Clock.Now(), int(c.home))
	if why == returning {
		e.Observer.Returning(e.Clock.Now())
		c.trace("request", "to get back online")
	} else {
		c.trace("request", "")
	}
}

// succeeded ends a request that was done at the given time.
func (c *connection) succeeded(why purpose, planned, done time.Duration) {
	c.evs.Observer.Succeeded(c.evs.Clock.Now(), int(c.home), done-planned)
	c.ended(why, planned, max(0, done-planned))
	c.traceTime("request succeeded", "latency ", done-planned)
}

func (c *connection) failed(why purpose, planned time.Duration) {
	c.evs.Observer.Failed(c.evs.Clock.Now(), int(c.home))
	c.ended(why, planned, -1)
	if c.cause == wire.Limit {
		c.evs.Observer.FailedAtLimit(planned)
	}
	c.traceTime("request failed", "after ", c.evs.Clock.Now()-planned)
}

func (c *connection) ended(why purpose, planned, latency time.Duration) {
	c.evs.Requests--
	c.awaited(planned)
	if why == returning {
		c.evs.Observer.Returned(planned, latency)
	} else {
		c.evs.Observer.Ended(planned, latency)
	}
}

// A request is one EV's wish to authenticate, on a connection of its own. It makes
// attempts until one succeeds, or it gives up.
type request struct {
	connection
	planned time.Duration
	until   time.Duration // the EV leaves or loses power
	outage  uint16        // as in an Arrival
}

func (e *EVs) newRequest(a *spec.Arrival) {
	var r *request
	if last := len(e.spare) - 1; last >= 0 {
		r, e.spare = e.spare[last], e.spare[:last]
		r.attempts, r.retries, r.failures = 0, 0, 0
	} else {
		r = new(request)
		r.init(e, r)
		e.made = append(e.made, r)
	}
	r.replay, r.series, r.planned, r.until, r.outage = a.Replay, e.arrivals-1, a.At, a.Until, a.Outage
	r.serve(a.EV, a.Aggregator)
	if r.replay {
		e.Totals.Replays++
		e.Replays++
	} else {
		r.requested(r.purpose())
	}
	r.dial(notRedirected)
}

func (r *request) purpose() purpose { return r.outage > 0 }

func (r *request) established(done time.Duration) {
	r.close()
	r.succeeded(r.purpose(), r.planned, done)
	if event := int(r.outage) - 1; event >= 0 {
		r.evs.Observer.Recovered(event, done-r.evs.EventEnds[event])
	}
	r.recycle()
}

// A request holds no connection.
func (r *request) answered(wire.Signal) {}
func (r *request) unanswered()          {}

func (r *request) lost(why failure, in phase) {
	if r.replay {
		r.evs.Replays--
		r.recycle()
		return
	}
	r.report(why)
	wait, ok := r.backOff(why, in)
	if !ok || r.evs.Clock.Now()+wait >= r.until {
		r.failed(r.purpose(), r.planned)
		r.recycle()
		return
	}
	r.traceTime("back-off", "", wait)
	r.wait(wait)
}

// waited ends the back-off.
func (r *request) waited() { r.dial(notRedirected) }

func (r *request) recycle() { r.evs.spare = append(r.evs.spare, r) }
