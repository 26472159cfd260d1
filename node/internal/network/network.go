// Package network joins EVs to aggregators. An engine only picks its carrier: events
// alone, libp2p hosts in memory or on loopback, or a real server.
package network

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A carrier makes the connections that reach an aggregator.
type carrier interface {
	dial(o wire.Opening, to int32, l wire.Listener) wire.End
	open(o wire.Opening, to int32, l wire.Listener) wire.End
}

// A Network takes connections to the aggregators of a cluster.
type Network struct {
	spec.Run
	cluster *aggregator.Cluster
	carrier carrier
	hosts   *Hosts // nil unless the handshakes really run

	extraLatency time.Duration // the part of the link's latency that the carrier lacks
	flawless     bool          // the link adds nothing else
	dialTime     time.Duration // on a flawless link
	random       seeded.Key

	spareConns    []*conn
	spareDeadEnds []*deadEnd
}

// New returns a network whose carrier is events alone.
func New(run spec.Run, cluster *aggregator.Cluster) *Network {
	n := &Network{Run: run, cluster: cluster, flawless: run.Link.Flawless(), random: seeded.New(run.Seed, "link")}
	n.dialTime = time.Duration(run.Link.Legs()) * run.Link.Latency
	n.carrier, cluster.Publish = (*scheduled)(n), n.publish
	return n
}

// Dial opens a connection. An aggregator that is down refuses it, or does not answer.
func (n *Network) Dial(o wire.Opening, to int32, l wire.Listener) wire.End {
	if down, refuses := n.cluster.All[to].Down(); down {
		return n.DeadEnd(l, refuses)
	}
	return n.carrier.dial(o, to, l)
}

// Open returns a connection whose handshake was done before the run.
func (n *Network) Open(o wire.Opening, to int32, l wire.Listener) wire.End {
	return n.carrier.open(o, to, l)
}

// Full reports whether an aggregator takes no more connections.
func (n *Network) Full(aggregator int32) bool { return n.cluster.All[aggregator].Full() }

// unseenCause is the Cause on the wall clock, where the EVs cannot see into the only aggregator.
func (n *Network) unseenCause() wire.Cause {
	if down, _ := n.cluster.All[0].Down(); down {
		return wire.Outage
	}
	return wire.Limit
}

// A deadEnd is a dial that reached nobody.
type deadEnd struct {
	network  *Network
	listener wire.Listener // nil once it has hung up
}

// DeadEnd returns a connection that reaches nobody. It is refused after a round trip, or never answered.
func (n *Network) DeadEnd(l wire.Listener, refused bool) wire.End {
	d := take(&n.spareDeadEnds)
	d.network, d.listener = n, l
	if refused {
		n.Clock.After(2*n.Link.Latency, d)
	}
	return d
}

// Fire refuses the dial.
func (d *deadEnd) Fire() {
	if d.listener != nil {
		d.listener.Hear(wire.Signal{Kind: wire.Broken}, wire.Call{})
	}
	d.network.spareDeadEnds = append(d.network.spareDeadEnds, d)
}

func (d *deadEnd) HangUp()         { d.listener = nil }
func (*deadEnd) Send(wire.Call)    {}
func (*deadEnd) Held() bool        { return false }
func (*deadEnd) Cause() wire.Cause { return wire.Outage }
func (*deadEnd) Prefetch()         {}

// take returns one of the spare values, of which it makes a batch when they run out.
func take[T any](spare *[]*T) *T {
	if len(*spare) == 0 {
		batch := make([]T, 32)
		for i := range batch {
			*spare = append(*spare, &batch[len(batch)-1-i])
		}
	}
	last := len(*spare) - 1
	v := (*spare)[last]
	(*spare)[last], *spare = nil, (*spare)[:last]
	return v
}

// publish takes a beacon to an aggregator's neighbours.
func (n *Network) publish(from int, b wire.Beacon) {
	if n.hosts != nil {
		n.hosts.gossip.Publish(from, b)
	}
	m := n.Map
	n.Clock.After(n.Gossip.Latency, clock.Func(func() {
		for i := range m.Degree(from) {
			to := m.Neighbour(from, i)
			if n.hosts != nil {
				b = n.hosts.gossip.Take(from, to)
			}
			n.cluster.All[to].HearBeacon(from, b)
		}
	}))
}
