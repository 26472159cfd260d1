package network

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/p2p"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// This file splits the nodes of one aggregator over two processes, on TCP and the wall
// clock. Goroutines wait on the streams, and post what they read to the clock.

// ServeLoopback starts the aggregator's half, as node's method of that name describes.
func (n *Network) ServeLoopback(d *clock.Conductor, burn func(time.Duration)) (h *Hosts, address string, err error) {
	h, err = n.newHosts(topology.Loopback{})
	if err != nil {
		return nil, "", err
	}
	a := n.cluster.All[0]
	a.Spend = func(cost time.Duration, work func() bool, done func(ok bool)) {
		h.libp2p.Go(func() {
			burn(cost)
			ok := work()
			d.Post(clock.Func(func() { done(ok) }))
		})
	}
	if err := h.listen(topology.Loopback{}, func(e *p2p.AggregatorEnd) { serve(d, a, e) }); err != nil {
		h.Close()
		return nil, "", err
	}
	return h, h.libp2p.Address(), nil
}

// serve hands the aggregator each message of one stream.
func serve(d *clock.Conductor, a *aggregator.Aggregator, e *p2p.AggregatorEnd) {
	c := &servedConn{end: e}
	d.Post(clock.Func(func() { a.Attach(&c.session, e.Opening, c) }))
	for step, message, ok := 2, e.First, true; ok; step += 2 {
		in := message
		d.Post(clock.Func(func() {
			if !c.awaitsReply {
				c.in, c.awaitsReply = in, true
			}
			c.session.Receive(0, c)
		}))
		message, ok = e.Read(step)
	}
	d.Post(clock.Func(c.session.HangUp))
}

// A servedConn is the aggregator's end of a connection on the wall clock.
type servedConn struct {
	session     aggregator.Session
	end         *p2p.AggregatorEnd
	in          []byte
	awaitsReply bool // so in may be in use
}

func (c *servedConn) Work(step int) bool { return c.end.Work(step, c.in) }
func (c *servedConn) Reset()             { c.end.Reset() }
func (c *servedConn) Release()           { _ = c.end.Close() }

func (c *servedConn) Reply(s wire.Signal) {
	c.awaitsReply = false
	c.end.Reply(s)
}

// DialLoopback starts the EVs' half.
func (n *Network) DialLoopback(d *clock.Conductor, address string) (*Hosts, error) {
	h, err := n.newHosts(topology.Loopback{})
	if err != nil {
		return nil, err
	}
	if err := h.libp2p.Reach(address); err != nil {
		h.Close()
		return nil, err
	}
	n.carrier = &loopback{n, d}
	return h, nil
}

type loopback struct {
	*Network
	conductor *clock.Conductor
}

// A dialledConn is the EV's end of a connection on the wall clock.
type dialledConn struct {
	*loopback
	id       uint64
	listener wire.Listener // nil once it has hung up
	end      *p2p.EVEnd
	opened   time.Duration
	onLink   bool // a slow link has yet to pass on the EV's message
}

func (l *loopback) dial(o wire.Opening, to int32, listener wire.Listener) wire.End {
	c := &dialledConn{loopback: l, id: o.ID, listener: listener, end: l.hosts.dial(o, to)}
	c.await(wire.Call{}, c.end.Opened)
	return c
}

// open finds nobody, since this aggregator holds no connections.
func (l *loopback) open(_ wire.Opening, _ int32, listener wire.Listener) wire.End {
	return l.DeadEnd(listener, true)
}

func (c *dialledConn) await(call wire.Call, signal func() wire.Signal) {
	c.hosts.libp2p.Go(func() {
		s := signal()
		c.conductor.Post(clock.Func(func() {
			c.Clock.After(c.replyDelay(c.id, call, s.Kind), clock.Func(func() {
				if c.listener != nil {
					c.opened = c.Clock.Now()
					c.listener.Hear(s, call)
				}
			}))
		}))
	})
}

func (c *dialledConn) Send(call wire.Call) {
	c.onLink = true
	c.Clock.After(c.sendDelay(c.id, call), clock.Func(func() {
		late := call.Step == 0 && c.late(c.opened)
		c.await(call, func() wire.Signal {
			c.end.Send(late)
			return c.end.Hear()
		})
		c.onLink = false
		if c.listener == nil {
			c.HangUp()
		}
	}))
}

func (c *dialledConn) HangUp() {
	c.listener = nil
	if !c.onLink {
		_ = c.end.Close()
	}
}

func (*dialledConn) Held() bool          { return false }
func (c *dialledConn) Cause() wire.Cause { return c.unseenCause() }
func (*dialledConn) Prefetch()           {}
