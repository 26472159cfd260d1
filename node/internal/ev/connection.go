package ev

import (
	"strconv"
	"time"

	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/trace"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A connection is an EV's link to an aggregator, with what the EV keeps from one
// attempt to the next. It dials, and then alternately computes a step of the scheme and
// waits for the reply. If its owner holds it after that, it carries one message at a time.
type connection struct {
	evs       *EVs
	policy    *policy
	end       wire.End  // nil while it is closed
	call      wire.Call // the latest
	radioIdle time.Duration
	deadline  deadline
	owner     owner
	timer     *timer // the one that it waits for, if any
	own       timer

	series   uint64 // names this series of attempts
	ev       uint32
	home     int32
	target   int32 // of the latest attempt
	retries  uint32
	attempts uint16
	failures uint16 // attempts of this series that the aggregator did not answer
	phase    phase
	replay   bool // no EV's wish, but a recorded first message sent again
	traced   bool
}

// A phase is how far a connection has come.
type phase uint8

const (
	closed phase = iota
	handshaking
	held
)

// An owner is told what becomes of its connection.
type owner interface {
	// established says that the handshake has succeeded, and when the later side had
	// finished its work.
	established(done time.Duration)
	// answered gives the reply to a message on a held connection.
	answered(s wire.Signal)
	// lost says that the connection has closed, and in which phase.
	lost(why failure, in phase)
	// waited says that the time given to wait has passed.
	waited()
}

// A failure is how a connection ended.
type failure uint8

const (
	timedOut failure = iota
	rejected         // by a full queue, or a service that failed
	broken           // by a reset or a bad message
)

func (f failure) String() string { return [...]string{"timed out", "refused", "reset"}[f] }

func (c *connection) init(e *EVs, o owner, ev uint32, home int32) {
	c.evs, c.owner, c.policy, c.ev, c.home, c.target, c.radioIdle = e, o, e.policyOf(ev), ev, home, home, -1
	c.own.connection, c.deadline.connection, c.traced = c, c, !c.replay && e.observer.Follows(ev)
}

// id names the latest attempt within the run.
func (c *connection) id() uint64 { return c.series<<16 | uint64(c.attempts) }

// open begins an attempt, and returns how to introduce it.
func (c *connection) open(target int32, p phase) wire.Opening {
	e := c.evs
	e.Dials++
	e.open++
	e.MostOpen = max(e.MostOpen, e.open)
	c.attempts++
	c.target, c.phase, c.call = target, p, wire.Call{}
	return wire.Opening{ID: c.id(), EV: c.ev, Flags: wire.Flags{Visitor: target != c.home, Replay: c.replay}}
}

// dial makes the next attempt.
func (c *connection) dial() { c.dialBy(route.Dial{}) }

func (c *connection) dialBy(d route.Dial) {
	e := c.evs
	d.EV, d.Home, d.Failures = c.ev, c.home, int(c.failures)
	opening := c.open(e.Route.Pick(d), handshaking)
	if !c.replay {
		e.observer.Attempted(e.clock.Now(), int(c.target))
	}
	c.traceNumber("dial", "attempt ", int(c.attempts))
	c.useRadio()
	c.policy.timeouts.add(&c.deadline)
	c.end = e.network.Dial(opening, c.target, c)
}

// Hear takes a signal from the network.
func (c *connection) Hear(s wire.Signal, _ wire.Call) {
	if s.Kind == wire.Broken {
		c.fail(broken)
		return
	}
	e := c.evs
	c.deadline.cancel()
	c.useRadio()
	switch {
	case s.Kind == wire.Connected:
		c.trace("connected", "")
		c.compute()
	case c.phase == held:
		if s.Kind == wire.Finished {
			e.count.Held.Down += int64(e.Protocol.Messages[c.call.Message].Down)
		}
		c.owner.answered(s)
	case c.replay:
		c.fail(broken)
	case s.Kind == wire.Answered:
		c.traceNumber("received", "handshake message ", int(c.call.Step)+2)
		e.count.Scheme.Down += int64(e.Protocol.Bytes[c.call.Step+1])
		c.call.Step += 2
		c.compute()
	case s.Kind == wire.Finished:
		c.establish(s.Time)
	case s.Kind == wire.Redirected:
		c.traceNumber("redirected", "to agg-", int(s.Target)+1)
		c.close()
		e.observer.Redirected(e.clock.Now(), int(c.target))
		c.dialBy(route.Dial{SentTo: s.Target, Redirected: true})
	default:
		c.fail(rejected)
	}
}

func (c *connection) compute() {
	e := c.evs
	cost := e.Steps[c.call.Step]
	if !c.replay {
		*e.count.BusyNs += float64(cost)
	}
	if cost == 0 || c.replay || e.realTime {
		c.computed()
	} else {
		c.wait(cost)
	}
}

func (c *connection) computed() {
	e, step := c.evs, int(c.call.Step)
	if step == e.Protocol.LastStep() {
		c.establish(e.clock.Now())
		return
	}
	if !c.replay {
		e.count.Scheme.Up += int64(e.Protocol.Bytes[step])
	}
	c.traceNumber("sent", "handshake message ", step+1)
	c.transmit()
}

func (c *connection) establish(done time.Duration) {
	*c.evs.count.Handshakes++
	c.trace("handshake done", "")
	c.owner.established(done)
}

// send sends a message on a held connection.
func (c *connection) send(message uint8) {
	e := c.evs
	e.count.Held.Up += int64(e.Protocol.Messages[message].Up)
	e.Calls++
	c.call.Message = message
	c.call.Number++
	c.transmit()
}

func (c *connection) transmit() {
	c.useRadio()
	c.policy.timeouts.add(&c.deadline)
	c.end.Send(c.call)
}

func (c *connection) fail(why failure) {
	in := c.phase
	c.trace("connection lost", why.String())
	c.close()
	c.owner.lost(why, in)
}

func (c *connection) close() {
	c.phase = closed
	c.evs.open--
	c.deadline.cancel()
	c.stopWaiting()
	c.end.HangUp()
	c.end = nil
}

// report counts an attempt that failed.
func (c *connection) report(why failure) {
	o, now := c.evs.observer, c.evs.clock.Now()
	switch why {
	case timedOut:
		o.TimedOut(now, int(c.target))
	case rejected:
		o.Rejected(now, int(c.target))
	default:
		o.Broken(now, int(c.target))
	}
}

// backOff returns the wait before the next attempt, or false if there is to be none.
func (c *connection) backOff(why failure) (wait time.Duration, ok bool) {
	if why == timedOut {
		c.failures++
	}
	if int(c.retries) == c.policy.Retries {
		return 0, false
	}
	c.retries++
	return c.policy.Backoff.wait(int(c.retries-1), c.evs.backoffs.With(c.series)), true
}

// useRadio wakes the radio unless it is still in the tail of its last use. A charger
// can keep it awake for hours like that, so there the extra time counts.
func (c *connection) useRadio() {
	e := c.evs
	now := e.clock.Now()
	switch {
	case c.replay:
	case now > c.radioIdle:
		*e.count.Wakeups++
		if c.phase == handshaking {
			*e.count.HandshakeWakeups++
		}
	case e.fleet != nil:
		*e.count.AwakeMicros += (now + e.RadioTail - c.radioIdle).Microseconds()
	}
	c.radioIdle = now + e.RadioTail
}

// requested begins a request.
func (c *connection) requested(why string) {
	c.evs.Requests++
	c.evs.observer.Requested(c.evs.clock.Now(), int(c.home))
	c.trace("request", why)
}

// succeeded ends a request that was done at the given time.
func (c *connection) succeeded(planned, done time.Duration) {
	e := c.evs
	e.Requests--
	e.observer.Succeeded(e.clock.Now(), int(c.home), done-planned)
	e.observer.Ended(planned, max(0, done-planned))
	c.traceTime("request succeeded", "latency ", done-planned)
}

func (c *connection) failed(planned time.Duration) {
	e := c.evs
	e.Requests--
	e.observer.Failed(e.clock.Now(), int(c.home))
	e.observer.Ended(planned, -1)
	c.traceTime("request failed", "after ", e.clock.Now()-planned)
}

func (c *connection) trace(event, detail string) {
	if c.traced {
		c.evs.observer.Traced(c.evs.clock.Now(), c.ev, int(c.target), event, detail)
	}
}

func (c *connection) traceNumber(event, detail string, n int) {
	if c.traced {
		c.trace(event, detail+strconv.Itoa(n))
	}
}

func (c *connection) traceTime(event, detail string, d time.Duration) {
	if c.traced {
		c.trace(event, detail+trace.Time(d))
	}
}
