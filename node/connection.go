package node

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/wire"
)

// A connection is an EV's link to one aggregator. It dials, and then alternately
// computes a step of the scheme and waits for the reply. If its owner holds it
// after that, it carries one message at a time.
type connection struct {
	*caller
	nodes  *Nodes // as the caller's, one load nearer
	owner  owner
	end    evEnd // nil if the dial reached nobody
	id     uint64
	target int32
	sent   uint32 // messages since the handshake
	step   uint8  // the EV's current step
	// message is the one under way on a held connection, as a wire.Protocol numbers them.
	message  uint8
	held     bool
	dead     bool // its aggregator has crashed, which the EV may not know yet
	closed   bool
	inFlight bool          // a message of the EV's is still on a slow link
	heard    wire.Signal   // the latest, perhaps still on a slow link
	opened   time.Duration // when the dial ended

	deadline   time.Duration
	prev, next *connection // in the timeoutList; next also among the spare ones

	// On a scheduled network, the aggregator's side and, with hosts, both real ends.
	session session
	streams *streams
}

// An owner is told what becomes of its connection.
type owner interface {
	// established says that the handshake has succeeded, and when the later side had
	// finished its work.
	established(c *connection, done time.Duration)
	// answered gives the reply to a message on a held connection.
	answered(s wire.Signal)
	// redirected says that the connection has closed, and where to dial instead.
	redirected(target int32)
	// lost says that the connection has closed.
	lost(c *connection, why failure)
}

// A failure is how a connection ended.
type failure uint8

const (
	timedOut failure = iota
	rejected         // by a full queue, or a service that failed
	broken           // by a reset or a bad message
)

// A caller is what an EV keeps from one connection to the next.
type caller struct {
	nodes     *Nodes
	policy    *policy
	number    uint64        // names this series of attempts
	radioIdle time.Duration // when its radio goes back to sleep
	ev        uint32
	home      int32
	retries   uint32
	attempts  uint16
	failovers uint16
	replay    bool // no EV's wish, but a recorded first message sent again
	charger   bool
}

func (v *caller) newConnection(o owner, target int32) *connection {
	n := v.nodes
	c := n.spareConnections
	if c == nil {
		c = new(connection)
	} else {
		n.spareConnections = c.next
		*c = connection{}
	}
	v.attempts++
	n.dials, n.open, n.mostOpen = n.dials+1, n.open+1, max(n.mostOpen, n.open+1)
	c.caller, c.nodes, c.owner, c.target, c.id = v, n, o, target, v.number<<16|uint64(v.attempts)
	return c
}

// dial makes an attempt.
func (v *caller) dial(o owner, target int32) *connection {
	n := v.nodes
	c := v.newConnection(o, target)
	if !v.replay {
		n.observer.Attempted(n.clock.Now(), int(target))
	}
	v.useRadio()
	v.policy.timeouts.add(c)
	switch a := n.aggregators[target]; {
	case a.outages == 0:
		c.end = n.network.dial(c)
	case a.resets: // otherwise the dial can only time out
		n.clock.After(2*n.config.Link.Latency, (*resetArrived)(c))
	}
	return c
}

// report counts an attempt that failed.
func (v *caller) report(c *connection, why failure) {
	o, now := v.nodes.observer, v.nodes.clock.Now()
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
func (v *caller) backOff(why failure) (wait time.Duration, ok bool) {
	if why == timedOut && v.nodes.config.Client.Failover {
		v.failovers++
	}
	if int(v.retries) == v.policy.Retries {
		return 0, false
	}
	v.retries++
	return v.policy.Backoff.wait(int(v.retries-1), v.nodes.backoffs.With(v.number)), true
}

// nextTarget is the EV's home or, after timeouts, each alternate in turn.
func (v *caller) nextTarget() int32 {
	if v.failovers == 0 {
		return v.home
	}
	m, home := v.nodes.config.Map, int(v.home)
	first, count := m.Alternates(v.ev, home)
	if turn := int(v.failovers) % (count + 1); turn > 0 {
		return int32(m.Neighbour(home, (first+turn-1)%m.Degree(home)))
	}
	return v.home
}

// useRadio wakes the radio unless it is still in the tail of its last use. A
// charger can keep it awake for hours like that, so there the extra time counts.
func (v *caller) useRadio() {
	n := v.nodes
	idle := n.clock.Now() + n.config.Client.RadioTail
	if n.clock.Now() > v.radioIdle && !v.replay {
		n.Totals.Wakeups++
	} else if v.charger {
		n.Totals.AwakeMicros += (idle - v.radioIdle).Microseconds()
	}
	v.radioIdle = idle
}

func (c *connection) opening() wire.Opening {
	return wire.Opening{ID: c.id, EV: c.ev, Flags: wire.Flags{Visitor: c.target != c.home, Replay: c.replay}}
}

// late reports whether the aggregator has given up waiting for the first message.
func (c *connection) late() bool {
	n := c.nodes
	return n.config.Backend.Timeout > 0 && n.clock.Now()-c.opened > n.config.Backend.Timeout
}

// delay is what a link with flaws adds to the network's own latency for the EV's
// current message, or for the reply to it.
func (c *connection) delay(reply uint64, bytes int) time.Duration {
	n, turn := c.nodes, 1+uint64(c.step)+2*uint64(c.sent)+reply
	return n.extraLatency + n.config.Link.Extra(bytes, uint64(n.linkRand.With(c.id).With(turn)))
}

// hear takes a signal from the network, and lets it through once the link has.
func (c *connection) hear(s wire.Signal) {
	if c.closed {
		return
	}
	n := c.nodes
	d := n.extraLatency
	switch {
	case s.Kind == wire.Broken:
		c.fail(broken)
		return
	case s.Kind == wire.Connected:
		if d = n.dialLegs * n.extraLatency; !n.flawless {
			d += n.config.Link.DialExtra(uint64(n.linkRand.With(c.id).With(0)))
		}
	case n.flawless:
	case s.Kind == wire.Answered:
		d = c.delay(1, n.protocol.Bytes[c.step+1])
	case s.Kind == wire.Finished && c.held:
		d = c.delay(1, n.protocol.Messages[c.message].Down)
	default:
		d = c.delay(1, 0)
	}
	c.heard = s
	if d > 0 {
		n.clock.After(d, (*signalArrived)(c))
	} else {
		(*signalArrived)(c).Fire()
	}
}

// The things that happen to a connection, as actions for the clock.
type (
	signalArrived connection // it has crossed the link
	stepComputed  connection // by the EV's CPU
	messageSent   connection // it has crossed the link
	resetArrived  connection // or a ping has gone unanswered
)

func (e *signalArrived) Fire() {
	c := (*connection)(e)
	if c.closed {
		return
	}
	n := c.nodes
	c.policy.timeouts.remove(c)
	c.useRadio()
	switch s := &c.heard; {
	case s.Kind == wire.Connected:
		c.opened = n.clock.Now()
		c.compute()
	case c.held:
		if s.Kind == wire.Finished {
			n.Totals.Held.Down += int64(n.protocol.Messages[c.message].Down)
		}
		c.owner.answered(*s)
	case c.replay:
		c.fail(broken)
	case s.Kind == wire.Answered:
		n.Totals.Scheme.Down += int64(n.protocol.Bytes[c.step+1])
		c.step += 2
		c.compute()
	case s.Kind == wire.Finished:
		c.owner.established(c, s.Time)
	case s.Kind == wire.Redirected:
		c.close()
		n.observer.Redirected(n.clock.Now(), int(c.target))
		c.owner.redirected(s.Target)
		c.recycle()
	default:
		c.fail(rejected)
		c.recycle()
	}
}

func (c *connection) compute() {
	n := c.nodes
	cost := n.config.Client.Steps[c.step]
	if !c.replay {
		n.Totals.EVBusyNs += float64(cost)
	}
	if cost == 0 || c.replay || n.realEVs {
		(*stepComputed)(c).Fire()
		return
	}
	n.clock.After(cost, (*stepComputed)(c))
}

func (e *stepComputed) Fire() {
	c := (*connection)(e)
	if c.closed {
		return
	}
	n := c.nodes
	if int(c.step) == n.protocol.LastStep() {
		c.owner.established(c, n.clock.Now())
		return
	}
	if !c.replay {
		n.Totals.Scheme.Up += int64(n.protocol.Bytes[c.step])
	}
	c.transmit(n.protocol.Bytes[c.step])
}

// call sends a message on a held connection.
func (c *connection) call(message uint8) {
	bytes := c.nodes.protocol.Messages[message].Up
	c.nodes.Totals.Held.Up += int64(bytes)
	c.message = message
	c.sent++
	c.nodes.calls++
	c.transmit(bytes)
}

func (c *connection) transmit(bytes int) {
	c.useRadio()
	c.policy.timeouts.add(c)
	d := c.nodes.extraLatency
	if !c.nodes.flawless {
		d = c.delay(0, bytes)
	}
	if d > 0 {
		c.inFlight = true
		c.nodes.clock.After(d, (*messageSent)(c))
	} else {
		c.end.send()
	}
}

func (e *messageSent) Fire() {
	e.inFlight = false
	e.end.send()
	if e.closed {
		e.end.hangUp()
	}
}

func (e *resetArrived) Fire() {
	if !e.closed {
		(*connection)(e).fail(broken)
	}
}

func (c *connection) fail(why failure) {
	c.close()
	c.owner.lost(c, why)
}

func (c *connection) close() {
	c.closed = true
	c.nodes.open--
	c.policy.timeouts.remove(c)
	// As with TCP, what was sent is still delivered before the end.
	if c.end != nil && !c.inFlight {
		c.end.hangUp()
	}
}

// recycle keeps for reuse a request's connection that ended on the aggregator's
// last word. On a scheduled network nothing then refers to it. After a timeout or
// a reset something may.
func (c *connection) recycle() {
	if _, scheduled := c.end.(*scheduledConn); scheduled && !c.charger {
		c.next, c.nodes.spareConnections = c.nodes.spareConnections, c
	}
}
