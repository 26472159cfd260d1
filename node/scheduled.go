package node

import (
	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/p2p"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// This file is the network of both virtual engines. Whatever is sent is scheduled
// to arrive one latency later, and events of one instant happen in the order in
// which they were scheduled. That is the only rule for ties. With libp2p hosts,
// the same events write to real streams and read from them, so the engines cannot
// differ in order, but only if a real handshake fails or real bytes come late.

// ConnectDirectly joins the nodes by events alone: no host is made and no
// cryptography is run. libp2p's round trips and bytes are constants, which the
// tests hold to what real hosts do.
func (n *Nodes) ConnectDirectly() { n.schedule() }

// schedule makes the network, and returns the connections that the run finds open.
func (n *Nodes) schedule() (open []*connection) {
	if n.network = (scheduled{}); n.fleet != nil {
		open = n.fleet.start()
	}
	for _, c := range open {
		c.end, c.session.end = (*scheduledConn)(c), (*scheduledConn)(c)
	}
	return open
}

type scheduled struct{}

func (scheduled) dial(conn *connection) evEnd {
	n, c := conn.nodes, (*scheduledConn)(conn)
	c.session.end, c.session.aggregator, c.session.Opening = c, n.aggregators[c.target], conn.opening()
	if n.hosts == nil {
		c.add(Traffic(n.protocol.Dial))
	} else {
		c.streams = &streams{ev: n.hosts.dial(conn)}
		c.unmeter(Traffic(n.protocol.Pong))
	}
	c.heard = wire.Signal{Kind: wire.Connected}
	n.clock.After(n.dialLegs*n.config.Link.Latency, (*reachesEV)(c))
	return c
}

// publish takes a beacon to an aggregator's neighbours.
func (n *Nodes) publish(from int, b wire.Beacon) {
	if n.hosts != nil {
		n.hosts.gossip.Publish(from, b)
	}
	n.clock.After(n.config.Gossip.Latency, clock.Func(func() {
		for _, to := range n.aggregators[from].gossip.neighbours {
			if n.hosts != nil {
				b = n.hosts.gossip.Take(from, to.index)
			}
			n.aggregators[to.index].gossip.hear(from, b)
		}
	}))
}

// A scheduledConn is both ends of a connection. The sides take
// turns, so its heard can hold the one signal that is under way.
type scheduledConn connection

// streams are a scheduledConn's real ends.
type streams struct {
	ev         *p2p.EVEnd         // nil once it has hung up
	aggregator *p2p.AggregatorEnd // nil until the first message arrives
	in         []byte             // the EV's latest message
}

// What crosses a scheduledConn, as actions for the clock.
type (
	reachesAggregator connection
	reachesEV         connection
	endArrives        connection
)

func (c *reachesAggregator) Fire() {
	if message := c.message; c.streams == nil || c.session.ended || c.nodes.hosts.receive(c.streams, &c.session, &message) {
		c.session.aggregator.receive(&c.session, message)
	}
}

func (c *endArrives) Fire() {
	if c.streams != nil && c.streams.aggregator != nil {
		c.streams.aggregator.DropStream()
	}
	c.session.hangUp()
}

func (c *reachesEV) Fire() {
	if c.closed {
		return
	}
	if c.heard.Kind != wire.Connected {
		(*scheduledConn)(c).add((*scheduledConn)(c).replyBytes())
	}
	if c.streams != nil {
		c.heard = c.nodes.hosts.hear(c.streams, c.heard.Kind)
	}
	(*connection)(c).hear(c.heard)
}

// add counts bytes. Real hosts meter most of them for themselves.
func (c *scheduledConn) add(t Traffic) {
	if !c.replay {
		c.nodes.Totals.Wire.add(t)
	}
}

// unmeter takes off bytes that real hosts meter, but that count only if the EV is
// still there for them. They are added then.
func (c *scheduledConn) unmeter(t Traffic) {
	c.add(Traffic{-t.Up, -t.Down})
}

// exchange returns the bytes of the message that is under way, and of its reply.
func (c *scheduledConn) exchange() *wire.Exchange {
	if c.held {
		return &c.nodes.protocol.Held[c.message]
	}
	return &c.nodes.protocol.Steps[c.step]
}

func (c *scheduledConn) replyBytes() Traffic { return Traffic{Down: c.exchange().Down[c.heard.Kind]} }

func (c *scheduledConn) send() {
	n, bytes := c.nodes, Traffic{Up: c.exchange().Up}
	if c.step == 0 {
		c.add(Traffic(n.protocol.Pong))
		bytes.add(Traffic(n.protocol.Greeting))
		c.session.Late = (*connection)(c).late()
	}
	switch {
	case c.streams == nil:
		c.add(bytes)
	case c.held:
		c.streams.ev.Call(c.message)
	default:
		c.streams.ev.Send(c.session.Late)
	}
	n.clock.After(n.config.Link.Latency, (*reachesAggregator)(c))
}

// reset is scheduled even with hosts, since TCP's RST is no frame. The EV then
// closes its stream.
func (c *scheduledConn) reset() { c.nodes.clock.After(c.nodes.config.Link.Latency, (*resetArrived)(c)) }

func (c *scheduledConn) hangUp() {
	if c.streams != nil {
		_ = c.streams.ev.Close()
		c.streams.ev = nil // its job may wait for long, and is not to keep the host
	}
	if n := c.nodes; !c.session.ended {
		n.clock.After(n.config.Link.Latency+closeLag, (*endArrives)(c))
	}
}

func (c *scheduledConn) work() bool {
	return c.streams == nil || c.streams.aggregator.Work(int(c.session.step), c.streams.in)
}

func (c *scheduledConn) release() {
	if c.streams != nil && c.streams.aggregator != nil {
		_ = c.streams.aggregator.Close()
	}
}

func (c *scheduledConn) reply(s wire.Signal) {
	c.heard = s
	if c.streams != nil && !c.closed {
		c.streams.aggregator.Reply(s)
		c.unmeter(c.replyBytes())
	}
	c.nodes.clock.After(c.nodes.config.Link.Latency, (*reachesEV)(c))
}
