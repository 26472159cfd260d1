package ev

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/wire"
)

// A request is one EV's wish to authenticate, on a connection of its own. It makes
// attempts until one succeeds, or it gives up.
type request struct {
	connection
	planned time.Duration
	until   time.Duration // the EV leaves or loses power
	outage  uint16        // as in an Arrival
}

func (e *EVs) newRequest(a *Arrival) {
	var r *request
	if last := len(e.spare) - 1; last >= 0 {
		r, e.spare = e.spare[last], e.spare[:last]
		r.attempts, r.retries, r.failures = 0, 0, 0
	} else {
		r = new(request)
	}
	r.replay, r.series, r.planned, r.until, r.outage = a.Replay, e.arrivals-1, a.At, a.Until, a.Outage
	r.init(e, r, a.EV, a.Aggregator)
	switch {
	case r.replay:
		*e.count.Replays++
		e.Replays++
	case r.outage > 0:
		r.requested("to come back after an outage")
	default:
		r.requested("")
	}
	r.dial()
}

func (r *request) established(done time.Duration) {
	r.close()
	r.succeeded(r.planned, done)
	if event := int(r.outage) - 1; event >= 0 {
		r.evs.observer.Recovered(event, done-r.evs.OutageEnds[event])
	}
	r.recycle()
}

func (r *request) answered(wire.Signal) {} // it holds no connection

func (r *request) lost(why failure, _ phase) {
	if r.replay {
		r.evs.Replays--
		r.recycle()
		return
	}
	r.report(why)
	wait, ok := r.backOff(why)
	if !ok || r.evs.clock.Now()+wait >= r.until {
		r.failed(r.planned)
		r.recycle()
		return
	}
	r.traceTime("back-off", "", wait)
	r.wait(wait)
}

// waited ends the back-off.
func (r *request) waited() { r.dial() }

func (r *request) recycle() { r.evs.spare = append(r.evs.spare, r) }
