package ev

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// This file says why a client fails, and how long it waits. Overload is judged by these, so
// that it is found wherever in the back end the work is held up.

// noteCause finds out why the attempt or the call has failed. The connection must still be open.
func (c *connection) noteCause(why failure) {
	if why == rejected || c.throttled {
		c.cause = wire.Limit
	} else {
		c.blame(c.end.Cause())
	}
}

// blame notes the cause of a failure. Unless that is a limit, all waiting up to the next try is excused.
func (c *connection) blame(cause wire.Cause) {
	if c.cause = cause; cause != wire.Limit {
		c.excused = clock.Never
	}
}

func (c *connection) endExcuse() { c.excused = min(c.excused, c.evs.Clock.Now()) }

// awaited ends the wait for something that was due at some time.
func (c *connection) awaited(due time.Duration) {
	if now := c.evs.Clock.Now(); now-due >= observe.LongWait {
		c.reportWait(due, now)
	}
}

// stillAwaits is awaited for a wait that outlasts the run.
func (c *connection) stillAwaits(due time.Duration) {
	if c.phase == closed || c.end.Cause() != wire.Outage {
		c.reportWait(due, clock.Never)
	}
}

func (c *connection) reportWait(due, to time.Duration) {
	if from := max(due, c.excused); to-from >= observe.LongWait {
		c.evs.Observer.Awaited(from, to)
	}
}

// chargeBalancer adds up what a dial to a dead aggregator has cost, with the wait that follows it.
func (c *connection) chargeBalancer(in phase, wait time.Duration) {
	if e := c.evs; c.misrouted && in == handshaking {
		lost := e.Clock.Now() - c.dialled + wait
		e.Totals.Misrouted++
		e.MisroutedMicros, e.LongestMisrouted = e.MisroutedMicros+lost.Microseconds(), max(e.LongestMisrouted, lost)
	}
}

// stillWaiting reports all that a charger waits for when the run ends.
func (c *charger) stillWaiting() {
	if c.returnBegan != none {
		c.stillAwaits(c.returnBegan)
	}
	if c.slot == calling || c.slot == pending {
		c.stillAwaits(c.current.due)
	}
	for _, i := range c.outbox.items {
		c.stillAwaits(i.due)
	}
}

// countShutOut counts the chargers that have tried in vain to connect, as the workload ends.
func (f *fleet) countShutOut() {
	e := f.evs
	now := e.Clock.Now()
	inOutage := slices.ContainsFunc(e.Outages, func(o outage.Outage) bool { return o.From <= now && now <= o.To+e.Balancer.Detect })
	var shutOut, wanting int
	for c := range f.all {
		if !c.powered() || !c.wanted() {
			continue
		}
		wanting++
		if c.triedInVain && !c.connected() && (!inOutage || c.cause != wire.Outage) {
			shutOut++
		}
	}
	e.Observer.ShutOut(shutOut, wanting)
}
