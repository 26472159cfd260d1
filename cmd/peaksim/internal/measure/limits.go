package measure

import (
	"context"
	"errors"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// fill connects the chargers that are not connected, as fast as the server lets it.
func (m *measurer) fill(ctx context.Context, chargers []int) (attempts, error) {
	// A full server may leave a connection unanswered, which should not take long to find.
	patience := min(2*time.Second+2*gently*m.probeTime, target.Patience)
	return m.persist(ctx, chargers, offer{do: m.handshake, atOnce: gently, patience: patience, length: m.share(limitShare), dials: true})
}

// findLimit connects every charger, to see whether the server limits their number or their rate.
// That also warms the server up. Only those that get in are used from then on.
func (m *measurer) findLimit(ctx context.Context) error {
	r := &m.result
	dials, err := m.fill(ctx, m.closed())
	if err != nil {
		return err
	}
	dials = dials.where(func(a attempt) bool { return !errors.Is(a.err, target.ErrHeld) })
	refusals, connected := dials.where(attempt.failed), 1+len(dials.where(attempt.succeeded))
	r.Held, r.DialLimit = max(1, len(m.open())), dials.rateLimit(1) // a server that keeps no connection open still held one
	full := false
	if dials.shut() {
		if full, err = m.isFull(ctx); err != nil {
			return err
		}
	}
	switch {
	case full:
		r.MaxConnections = new(r.Held)
	case len(refusals) > 0 && (r.DialLimit == nil || dials.shut()):
		m.warnf("%d of %d dials failed (%s), by no fixed number or rate; the workload does not have that failure",
			len(refusals), len(dials), describe(refusals[0].err))
	case connected < m.Chargers:
		m.warnf("there was time to connect only %d of the %d chargers; give a longer --time", connected, m.Chargers)
	case r.Held < connected && m.server.SpeaksOCPP():
		m.warnf("the server closed %d of %d idle connections; the workload does not have that", connected-r.Held, connected)
	}
	m.warnOfBurst("connections", r.DialLimit)
	if len(refusals) > 0 && target.RetryAfter(refusals[0].err) > 0 {
		m.warnf("the server's refusals have a Retry-After of %v; "+
			"run --target honours it, but the model's chargers follow only their back-off",
			target.RetryAfter(refusals[0].err))
	}
	if open := m.open(); len(open) > 0 && (full || m.server.SpeaksOCPP()) {
		m.fleet = open
	}
	// Some stay out: to keep clear of a limit, and because drain needs chargers that are not connected.
	out := min(len(m.fleet)/5, 2*target.Scouts)
	if full {
		out = min(max(out, len(m.fleet)/10, 1), len(m.fleet)-1)
	}
	m.server.Retire(ctx, m.fleet[len(m.fleet)-out:])
	m.fleet = m.fleet[:len(m.fleet)-out]
	return nil
}

// isFull tells a limit on connections from a ban or a quota: when some chargers hang up,
// about as many get in.
func (m *measurer) isFull(ctx context.Context) (bool, error) {
	open, refused := m.open(), m.closed()
	freed := open[len(open)-min(10, len(open)):]
	for _, charger := range freed {
		m.drop(charger)
	}
	m.server.Settle(ctx)
	_, err := m.fill(ctx, append(refused, freed...))
	change := len(m.open()) - len(open)
	m.result.Held = max(m.result.Held, len(m.open()))
	return len(m.open()) > 0 && 2*max(change, -change) <= len(freed), err
}

// warnOfBurst compares a limit, which may be nil, with the model's.
func (m *measurer) warnOfBurst(what string, l *RateLimit) {
	if l != nil && (float64(l.Burst) < l.PerSecond/2 || float64(l.Burst) > 2*l.PerSecond+2) {
		m.warnf("the server takes about %d %s at once before its rate applies, and the model takes a second's worth, %.0f; "+
			"check a storm with run --target", l.Burst, what, l.PerSecond)
	}
}

// crowd returns as many of some chargers as the server can serve in the time for a crowd.
func (m *measurer) crowd(chargers []int, perSecond float64) []int {
	return chargers[:min(len(chargers), max(2, int(perSecond*min(m.share(crowdShare), target.Patience/2).Seconds())))]
}

// together has chargers do a task at the same moment.
func (m *measurer) together(ctx context.Context, chargers []int, do task) (attempts, error) {
	r := m.play(ctx, load{do: do, chargers: chargers, inFlight: len(chargers), count: len(chargers)})
	if r.err != nil && !isOverload(r.err) {
		return nil, r.err
	}
	if errors.Is(r.err, errStalled) {
		m.warnf("the server answered %d chargers at once, but %s; the workload does not have that", len(chargers), r.err)
	}
	return r.attempts, ctx.Err()
}

// overflow describes a crowd of which some failed. If they failed late, the server has a longest
// wait. If they failed early, it has a longest queue.
func overflow(crowd attempts) *Overflow {
	failures, successes := crowd.where(attempt.failed), crowd.where(attempt.succeeded)
	o := &Overflow{Crowd: len(crowd), Failed: len(failures), Error: describe(failures[0].err)}
	failures = failures.where(func(a attempt) bool { return !errors.Is(a.err, context.DeadlineExceeded) })
	if len(failures) < 3 || len(successes) == 0 {
		return o
	}
	failed, served := failures.latencies(), successes.latencies()
	switch slowest := served[len(served)-1]; {
	case failed.quantile(0.25) > 0.6*slowest:
		o.WaitMS = failed.quantile(0.25)
	case failed.quantile(0.9) < 0.6*slowest:
		o.UnderWay = successes.mostAtOnce()
	}
	return o
}
