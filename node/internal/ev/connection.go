package ev

import (
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A connection is an EV's link to an aggregator, with what the EV keeps from one
// attempt to the next. It dials, and then alternately computes a step of the scheme and
// waits for the reply. If its owner holds it after that, it carries one message at a time.
type connection struct {
	evs       *EVs
	policy    *policy
	end       wire.End  // nil while it is closed
	call      wire.Call // the latest, pings aside
	radioIdle time.Duration
	nextPing  time.Duration // of those that are no events
	deadline  deadline
	owner     owner
	timer     *timer // the one that it waits for, if any
	own       timer
	pong      *deadline     // once it has sent a ping
	setUp     *deadline     // once it has dialled, if its policy has a SetupTimeout
	dialled   time.Duration // when the latest attempt began
	excused   time.Duration // up to when its waits were no limit's doing

	series               uint64 // names this series of attempts
	ev                   uint32
	home                 int32
	target               int32  // of the latest attempt
	calls                uint32 // on the held connection, pings too
	retries              uint32
	attempts             uint16
	failures             uint16 // attempts of this series that did not reach their aggregator
	phase                phase
	replay               bool // no EV's wish, but a recorded first message sent again
	traced               bool
	routed               bool       // the route counts it
	severed              bool       // its link was lost
	throttled, misrouted bool       // what the balancer did with the latest dial
	cause                wire.Cause // of the latest failure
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
	// unanswered says that the reply to such a message is late.
	unanswered()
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

func (c *connection) init(e *EVs, o owner) {
	c.evs, c.owner, c.own.connection, c.deadline.connection = e, o, c, c
}

// serve gives the connection to an EV.
func (c *connection) serve(ev uint32, home int32) {
	e := c.evs
	c.policy, c.ev, c.home, c.target, c.radioIdle, c.excused = e.policyOf(ev), ev, home, home, -1, 0
	c.traced = !e.Untraced && !c.replay && e.Observer.Follows(ev)
}

// id names the latest attempt within the run.
func (c *connection) id() uint64 { return c.series<<16 | uint64(c.attempts) }

// open begins an attempt.
func (c *connection) open(p phase) {
	e := c.evs
	e.Dials++
	e.open++
	e.MostOpen = max(e.MostOpen, e.open)
	c.attempts++
	c.phase, c.call, c.calls, c.severed, c.throttled, c.misrouted = p, wire.Call{}, 0, false, false, false
	c.dialled = e.Clock.Now()
	c.endExcuse()
}

// opening introduces the latest attempt to its aggregator.
func (c *connection) opening() wire.Opening {
	flags := wire.Flags{Visitor: c.target != c.home, Replay: c.replay, KeptAlive: c.policy.keepsAlive}
	return wire.Opening{ID: c.id(), EV: c.ev, Flags: flags}
}

// lostLink returns the disconnect that has taken the EV's link, or nil.
func (c *connection) lostLink() *outage.Outage {
	for _, o := range c.evs.lostLinks {
		if o.Hits(c.ev, c.home) {
			return o
		}
	}
	return nil
}

const notRedirected = -1

// dial makes the next attempt, to where an aggregator has just sent the EV, or else notRedirected.
func (c *connection) dial(sentTo int32) {
	e := c.evs
	c.open(handshaking)
	lost := c.lostLink()
	c.target, c.routed = c.home, lost == nil // the home is for the record, if it reaches no aggregator
	if c.routed && !e.atHome {
		d := route.Dial{ID: c.id(), EV: c.ev, Home: c.home, Failures: int(c.failures), SentTo: sentTo, Redirected: sentTo != notRedirected}
		if target := e.route.Pick(d); target >= 0 {
			c.target, c.misrouted = target, e.route.Misled(target)
		} else {
			c.routed, c.throttled = false, target == route.Throttled
		}
	}
	if !c.replay {
		e.Observer.Attempted(e.Clock.Now(), int(c.target))
	}
	c.traceNumber("dial", "attempt ", int(c.attempts))
	c.useRadio()
	c.policy.dials.add(&c.deadline)
	if c.policy.SetupTimeout > 0 {
		if c.setUp == nil {
			c.setUp = &deadline{connection: c}
		}
		c.policy.setUps.add(c.setUp)
	}
	if c.routed {
		c.end = e.network.Dial(c.opening(), c.target, c)
	} else {
		c.end = e.network.DeadEnd(c, lost == nil || lost.Reset)
	}
}

// Hear takes a signal from the network.
func (c *connection) Hear(s wire.Signal, to wire.Call) {
	switch {
	case s.Kind == wire.Broken:
		c.fail(broken)
	case to.Held():
		c.hearReply(s, to)
	case s.Kind == wire.Connected:
		c.useRadio()
		c.deadline.cancel()
		c.trace("connected", "")
		c.compute()
	case s.Kind == wire.Answered && !c.replay:
		c.useRadio()
		c.deadline.cancel()
		c.traceNumber("received", "handshake message ", int(c.call.Step)+2)
		c.evs.Totals.Scheme.Down += int64(c.evs.Protocol.Bytes[c.call.Step+1])
		c.call.Step += 2
		c.compute()
	default:
		c.hearOutcome(s)
	}
}

// hearReply takes the reply to a message or a ping on a held connection.
func (c *connection) hearReply(s wire.Signal, to wire.Call) {
	c.useRadio()
	switch e := c.evs; {
	case to.Message == e.fleet.ping:
		if s.Kind == wire.Finished {
			c.pong.cancel()
		}
	case to.Number != c.call.Number || c.deadline.list == nil:
		c.trace("late reply", "")
	default:
		c.deadline.cancel()
		if s.Kind == wire.Finished {
			e.Totals.Held.Down += int64(e.Protocol.Messages[to.Message].Down)
		}
		c.owner.answered(s)
	}
}

// hearOutcome takes the aggregator's last word on a handshake.
func (c *connection) hearOutcome(s wire.Signal) {
	c.useRadio()
	c.deadline.cancel()
	switch e := c.evs; {
	case c.replay:
		c.fail(broken)
	case s.Kind == wire.Finished:
		c.establish(s.Time)
	case s.Kind == wire.Later: // a real server's handshake ends with a boot, which the network sends again
		e.Totals.Deferred++
		c.traceTime("pending", "", s.Time)
	case s.Kind == wire.Redirected:
		c.traceNumber("redirected", "to agg-", int(s.Target)+1)
		c.close()
		e.Observer.Redirected(e.Clock.Now(), int(c.target))
		c.dial(s.Target)
	default:
		c.fail(rejected)
	}
}

func (c *connection) compute() {
	e := c.evs
	if cost := e.Client.Steps[c.call.Step]; cost > 0 && !c.replay {
		e.Totals.EVBusyNs += float64(cost)
		if !e.realTime {
			c.wait(cost)
			return
		}
	}
	c.computed()
}

func (c *connection) computed() {
	e, step := c.evs, int(c.call.Step)
	if step == e.Protocol.LastStep() {
		c.establish(e.Clock.Now())
		return
	}
	if !c.replay {
		e.Totals.Scheme.Up += int64(e.Protocol.Bytes[step])
	}
	c.traceNumber("sent", "handshake message ", step+1)
	c.transmit(c.call, c.policy.dials, &c.deadline)
}

func (c *connection) establish(done time.Duration) {
	c.evs.Totals.Handshakes++
	if c.setUp != nil {
		c.setUp.cancel()
	}
	c.trace("handshake done", "")
	c.owner.established(done)
}

// send sends a message on a held connection.
func (c *connection) send(message uint8) {
	e := c.evs
	e.Totals.Held.Up += int64(e.Protocol.Messages[message].Up)
	e.Calls++
	c.calls++
	c.call.Message, c.call.Number = message, c.calls
	c.transmit(c.call, c.policy.calls, &c.deadline)
}

// ping sends one, unless the last is still unanswered.
func (c *connection) ping() {
	if c.pong == nil {
		c.pong = &deadline{connection: c}
	}
	if c.pong.list == nil {
		c.evs.Calls++
		c.calls++
		c.transmit(wire.Call{Number: c.calls, Step: c.call.Step, Message: c.evs.fleet.ping}, c.policy.pongs, c.pong)
	}
}

func (c *connection) transmit(call wire.Call, timeouts *timeoutList, d *deadline) {
	c.useRadio()
	timeouts.add(d)
	if lost := c.lostLink(); lost != nil || c.severed {
		c.sever(lost == nil || lost.Reset)
	}
	c.end.Send(call)
}

// sever takes the link from under the connection. The aggregator then forgets it, and the
// EV hears a reset or nothing.
func (c *connection) sever(reset bool) {
	c.severed = true
	c.end.HangUp()
	c.end = c.evs.network.DeadEnd(c, reset)
}

// expired acts on a deadline that has passed.
func (c *connection) expired(d *deadline) {
	d.cancel()
	switch {
	case d == c.pong:
		c.trace("no pong", "")
		c.fail(timedOut)
	case c.phase == held && c.policy.KeepsConnection:
		c.owner.unanswered()
	default:
		c.fail(timedOut)
	}
}

func (c *connection) fail(why failure) {
	in := c.phase
	c.trace("connection lost", why.String())
	c.noteCause(why)
	c.close()
	c.owner.lost(why, in)
}

func (c *connection) close() {
	if c.phase == held {
		c.countPings(c.evs.Clock.Now())
	}
	if c.routed && !c.evs.atHome {
		c.evs.route.Closed(c.target)
	}
	c.phase, c.routed = closed, false
	c.evs.open--
	c.deadline.cancel()
	if c.pong != nil {
		c.pong.cancel()
	}
	if c.setUp != nil {
		c.setUp.cancel()
	}
	c.stopWaiting()
	c.end.HangUp()
	c.end = nil
}

// report counts an attempt that failed.
func (c *connection) report(why failure) {
	o, now := c.evs.Observer, c.evs.Clock.Now()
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
func (c *connection) backOff(why failure, in phase) (wait time.Duration, ok bool) {
	if why == timedOut || why == broken && in == handshaking {
		c.failures++
	}
	if int(c.retries) == c.policy.Retries {
		c.chargeBalancer(in, c.policy.Timeout)
		return 0, false
	}
	wait = backoffWait(c.policy.Backoff, int(c.retries), c.evs.backoffs.With(c.series))
	if c.retries == 0 && c.policy.ClockOffset > 0 {
		wait += time.Duration(c.evs.offsets.With(uint64(c.ev)).Uniform() * float64(c.policy.ClockOffset))
	}
	c.retries++
	c.chargeBalancer(in, wait)
	return wait, true
}
