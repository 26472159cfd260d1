package network

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/p2p"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// scheduled is the carrier of both virtual engines. Whatever is sent is scheduled to
// arrive one latency later, and events of one instant happen in the order in which they
// were scheduled. That is the only rule for ties. With libp2p hosts, the same events
// write to real streams and read from them, so the engines cannot differ in order, but
// only if a real handshake fails or real bytes come late.
type scheduled Network

// A conn is both ends of a scheduled connection.
type conn struct {
	network  *Network
	listener wire.Listener // nil once the EV has hung up
	streams  *streams      // nil without hosts
	opened   time.Duration // when the dial ended
	events   int32         // on the clock, that refer to it
	onLink   int32         // calls that a slow link has yet to pass on
	own      call          // the dial's, and then each call's that is made while it is free
	session  aggregator.Session
}

// A call is one of the EV's on its way, and then the reply.
type call struct {
	conn *conn // nil while it is free
	wire.Call
	bytes *wire.Exchange // of the call, and of each kind of reply to it
	reply wire.Signal
}

// streams are a conn's real ends.
type streams struct {
	ev         *p2p.EVEnd         // nil once it has hung up
	aggregator *p2p.AggregatorEnd // nil until the first message arrives
	in         []byte             // the EV's latest message
}

// closeLag lets the last bytes of a connection arrive before its end does.
const closeLag = time.Nanosecond

func (n *Network) newConn(l wire.Listener) *conn {
	c := take(&n.spareConns)
	*c = conn{}
	c.network, c.listener = n, l
	return c
}

func (s *scheduled) open(o wire.Opening, to int32, l wire.Listener) wire.End {
	c := (*Network)(s).newConn(l)
	s.cluster.All[to].Attach(&c.session, o, c)
	c.session.Hold()
	if s.hosts != nil {
		s.hosts.early = append(s.hosts.early, earlyConn{c, to})
	}
	return c
}

func (s *scheduled) dial(o wire.Opening, to int32, l wire.Listener) wire.End {
	n := (*Network)(s)
	c := n.newConn(l)
	n.cluster.All[to].Attach(&c.session, o, c)
	if n.hosts == nil {
		c.count(n.Protocol.Dial)
	} else {
		c.streams = &streams{ev: n.hosts.dial(o, to)}
		c.unmeter(n.Protocol.Pong)
	}
	c.session.Dialled()
	c.own.conn, c.own.reply.Kind = c, wire.Connected
	c.pending().After(n.dialTime, (*replyCrossed)(&c.own))
	return c
}

// pending returns the clock for one more event, which must end by calling fired.
func (c *conn) pending() *clock.Clock {
	c.events++
	return c.network.Clock
}

func (c *conn) fired() {
	c.events--
	c.recycle()
}

// recycle keeps the connection for reuse, if nothing refers to it any more.
func (c *conn) recycle() {
	if c.events == 0 && c.listener == nil && c.session.Done() {
		c.streams = nil
		c.network.spareConns = append(c.network.spareConns, c)
	}
}

// What happens to a call and to a connection, as actions for the clock.
type (
	callLeft     call // the link's own delay has passed
	callCrossed  call
	replyCrossed call
	replyHeard   call // the link's own delay has passed
	resetCrossed conn
	endCrossed   conn
)

func (c *conn) Send(what wire.Call) {
	k := &c.own
	if k.conn != nil {
		k = new(call)
	}
	k.conn, k.Call = c, what
	if p := c.network.Protocol; what.Held() {
		k.bytes = &p.Held[what.Message]
	} else {
		k.bytes = &p.Steps[what.Step]
	}
	if n := c.network; !n.flawless {
		if d := n.sendDelay(c.session.ID, what); d > 0 {
			c.onLink++
			c.pending().After(d, (*callLeft)(k))
			return
		}
	}
	k.write()
}

func (k *callLeft) Fire() {
	c := k.conn
	c.onLink--
	(*call)(k).write()
	if c.listener == nil && c.onLink == 0 {
		c.close()
	}
	c.fired()
}

func (k *call) write() {
	c, n := k.conn, k.conn.network
	bytes := wire.Traffic{Up: k.bytes.Up}
	if k.Call == (wire.Call{}) {
		c.count(n.Protocol.Pong)
		bytes.Add(n.Protocol.Greeting)
		c.session.Late = n.late(c.opened)
	}
	switch {
	case c.streams == nil:
		c.count(bytes)
	case k.Held():
		c.streams.ev.Call(k.Message)
	default:
		c.streams.ev.Send(c.session.Late)
	}
	c.pending().After(n.Link.Latency, (*callCrossed)(k))
}

func (k *callCrossed) Fire() {
	c := k.conn
	if c.streams == nil || c.session.Closed() || c.network.hosts.receive(c.streams, c.session.Opening, k.Call) {
		c.session.Receive(k.Message, (*call)(k))
	}
	c.fired()
}

func (k *call) Reply(s wire.Signal) {
	c := k.conn
	k.reply = s
	if c.streams != nil && c.listener != nil {
		if k.Held() {
			c.streams.aggregator.Answer(k.Message, s)
		} else {
			c.streams.aggregator.Reply(s)
		}
		c.unmeter(k.replyBytes())
	}
	c.pending().After(c.network.Link.Latency, (*replyCrossed)(k))
}

func (e *replyCrossed) Fire() {
	k, c := (*call)(e), e.conn
	if c.listener != nil && k.reply.Kind != wire.Connected {
		c.count(k.replyBytes())
	}
	if c.listener != nil && (c.streams != nil || !c.network.flawless) && k.heldUp() {
		return
	}
	(*replyHeard)(e).Fire()
}

// heldUp reads a real reply, and reports whether the link then delays it further.
func (k *call) heldUp() bool {
	c, n := k.conn, k.conn.network
	if c.streams != nil {
		k.reply = n.hosts.hear(c.streams, k.reply.Kind, k.Call)
	}
	d := n.replyDelay(c.session.ID, k.Call, k.reply.Kind)
	if d > 0 {
		n.Clock.After(d, (*replyHeard)(k))
	}
	return d > 0
}

func (k *replyHeard) Fire() {
	c := k.conn
	if c.listener != nil {
		k.conn = nil
		if k.reply.Kind == wire.Connected {
			c.opened = c.network.Clock.Now()
		}
		c.listener.Hear(k.reply, k.Call)
	}
	c.fired()
}

// Reset is scheduled even with hosts, since TCP's RST is no frame. The EV then closes its stream.
func (c *conn) Reset() { c.pending().After(c.network.Link.Latency, (*resetCrossed)(c)) }

func (e *resetCrossed) Fire() {
	if e.listener != nil {
		e.listener.Hear(wire.Signal{Kind: wire.Broken}, wire.Call{})
	}
	(*conn)(e).fired()
}

// HangUp lets what was sent be delivered before the end, as TCP does.
func (c *conn) HangUp() {
	c.listener = nil
	if c.onLink == 0 {
		c.close()
	}
	c.recycle()
}

func (c *conn) close() {
	if c.streams != nil {
		_ = c.streams.ev.Close()
		c.streams.ev = nil // its job may wait for long, and is not to keep the host
	}
	if !c.session.Closed() {
		c.pending().After(c.network.Link.Latency+closeLag, (*endCrossed)(c))
	}
}

func (e *endCrossed) Fire() {
	if e.streams != nil && e.streams.aggregator != nil {
		e.streams.aggregator.DropStream()
	}
	e.session.HangUp()
	(*conn)(e).fired()
}

func (c *conn) Held() bool        { return c.session.Held() }
func (c *conn) Cause() wire.Cause { return c.session.Cause() }
func (c *conn) Prefetch()         { clock.Prefetch((*endCrossed)(c)) }

func (c *conn) Work(step int) bool {
	return c.streams == nil || c.streams.aggregator.Work(step, c.streams.in)
}

func (c *conn) Release() {
	if c.streams != nil && c.streams.aggregator != nil {
		_ = c.streams.aggregator.Close()
	}
	c.recycle()
}

// count counts bytes. Real hosts meter most of them for themselves.
func (c *conn) count(t wire.Traffic) {
	if !c.session.Replay {
		c.network.Totals.Wire.Add(t)
	}
}

// unmeter takes off bytes that real hosts meter, but that count only if the EV is still
// there for them. They are added then.
func (c *conn) unmeter(t wire.Traffic) { c.count(wire.Traffic{Up: -t.Up, Down: -t.Down}) }

func (k *call) replyBytes() wire.Traffic { return wire.Traffic{Down: k.bytes.Down[k.reply.Kind]} }
