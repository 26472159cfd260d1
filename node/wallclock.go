package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/p2p"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// This file splits the nodes of one aggregator over two processes, on TCP and the
// wall clock. Each process builds the same nodes from the same Config. Goroutines
// wait on the streams, and post what they read to the clock.

// ServeLoopback starts the aggregator's half, and returns its address. Its jobs
// take the CPU time that they really need. Besides the scheme's own work, burn
// is called with the time that the Aggregator charges.
func (n *Nodes) ServeLoopback(d *clock.Conductor, burn func(time.Duration)) (h *Hosts, address string, err error) {
	if h, err = n.newHosts(topology.Loopback{}); err != nil {
		return nil, "", err
	}
	a := n.aggregators[0]
	a.spend = func(s *session) {
		cost, step := a.cost(s), s.stages[0].step
		h.network.Go(func() {
			burn(cost)
			ok := !step || s.end.work()
			d.Post(clock.Func(func() { s.leaveCore(ok) }))
		})
	}
	if err := h.listen(topology.Loopback{}, func(e *p2p.AggregatorEnd) { n.serve(d, e) }); err != nil {
		h.Close()
		return nil, "", err
	}
	return h, h.network.Address(), nil
}

// serve hands the aggregator each message of one stream.
func (n *Nodes) serve(d *clock.Conductor, e *p2p.AggregatorEnd) {
	c := &postedSession{end: e, session: session{Opening: e.Opening, aggregator: n.aggregators[e.Aggregator]}}
	c.session.end = c
	for step, message, ok := 2, e.First, true; ok; step += 2 {
		in := message
		d.Post(clock.Func(func() {
			if len(c.session.stages) == 0 {
				c.in = in
			}
			c.session.aggregator.receive(&c.session, 0)
		}))
		message, ok = e.Read(step)
	}
	d.Post(clock.Func(c.session.hangUp))
}

// A postedSession is the aggregator's end of a connection on the wall clock.
type postedSession struct {
	session session
	end     *p2p.AggregatorEnd
	in      []byte
}

func (c *postedSession) work() bool          { return c.end.Work(int(c.session.step), c.in) }
func (c *postedSession) reply(s wire.Signal) { c.end.Reply(s) }
func (c *postedSession) reset()              { c.end.Reset() }
func (c *postedSession) release()            { _ = c.end.Close() }

// DialLoopback starts the EVs' half. They too spend real CPU time, so what the
// Client charges counts only towards their energy.
func (n *Nodes) DialLoopback(d *clock.Conductor, address string) (*Hosts, error) {
	h, err := n.newHosts(topology.Loopback{})
	if err != nil {
		return nil, err
	}
	if err := h.network.Reach(address); err != nil {
		h.Close()
		return nil, err
	}
	n.network, n.realEVs = posted{d}, true
	return h, nil
}

type posted struct{ conductor *clock.Conductor }

// A postedConn is the EV's end of a connection on the wall clock.
type postedConn struct {
	posted
	conn *connection
	end  *p2p.EVEnd
}

func (p posted) dial(conn *connection) evEnd {
	c := &postedConn{p, conn, conn.nodes.hosts.dial(conn)}
	c.await(c.end.Opened)
	return c
}

func (c *postedConn) await(signal func() wire.Signal) {
	c.conn.nodes.hosts.network.Go(func() {
		s := signal()
		c.conductor.Post(clock.Func(func() { c.conn.hear(s) }))
	})
}

func (c *postedConn) send() {
	late := c.conn.step == 0 && c.conn.late()
	c.await(func() wire.Signal {
		c.end.Send(late)
		return c.end.Hear()
	})
}

func (c *postedConn) hangUp() { _ = c.end.Close() }
