// Package node holds the EVs and aggregators, as state machines on a clock.
//
// It puts four parts together, each of which has a package under internal: the EVs with
// their chargers, the aggregators, the services that those call, and the network between
// them. An engine only picks how that network is carried.
package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/ev"
	"github.com/peaksim/peaksim/node/internal/network"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// Nodes are all the nodes of a run. They do nothing until they are connected, and
// must be used only from their clock's goroutine.
type Nodes struct {
	Totals Totals

	clock    *clock.Clock
	evs      *ev.EVs
	cluster  *aggregator.Cluster
	services service.Services
	network  *network.Network
}

// New creates the nodes that c describes. The observer may be a DetailObserver.
func New(c Config, clk *clock.Clock, o Observer) *Nodes {
	n, observer := &Nodes{clock: clk}, completed(o)
	t, protocol := &n.Totals, wire.NewProtocol(c.Scheme, c.Link.Plain, c.Held.sizes())
	c.Outages = c.withOlderOutages()
	n.services = service.New(c.services(), len(c.Machines), clk, observer)
	n.cluster = aggregator.NewCluster(c.cluster(protocol, n.services), c.machines(), clk, observer, aggregator.Counters{
		Calls: &t.Calls, Dropped: &t.Dropped, DialsDropped: &t.DialsDropped, OverLimit: &t.OverLimit,
		Beacons: &t.Beacons, Heard: &t.Heard, BeaconBytes: &t.BeaconBytes, Redirects: &t.Redirects, Misdirected: &t.Misdirected,
		BeaconAgeS: &t.BeaconAgeS, OldestBeacon: &t.OldestBeacon,
	})
	n.network = network.New(network.Config{
		Seed: c.Seed, Scheme: c.Scheme, Protocol: protocol, Link: c.Link, Part: c.Part, EVSteps: c.Client.Steps, Replicas: c.Balancer.Kind != "",
	}, n.cluster, clk, network.Counters{Wire: (*wire.Traffic)(&t.Wire), Hosts: &t.Hosts, Streams: &t.Streams})
	n.evs = ev.New(c.evs(protocol, c.route(clk, &t.Throttled)), clk, observer, ev.Counters{
		Scheme: (*wire.Traffic)(&t.Scheme), Held: (*wire.Traffic)(&t.Held), BusyNs: &t.EVBusyNs,
		Wakeups: &t.Wakeups, HandshakeWakeups: &t.HandshakeWakeups, AwakeMicros: &t.AwakeMicros,
		Handshakes: &t.Handshakes, Replays: &t.Replays, Deferred: &t.Deferred,
	})
	return n
}

// An Arrival is an EV's wish to authenticate, or a replayed first message.
type Arrival struct {
	At         time.Duration // as planned
	Until      time.Duration // from when the EV no longer retries
	EV         uint32
	Aggregator int32 // its home
	Replay     bool
	Lost       bool   // the EV lost power before it could try
	Outage     uint16 // the event that it comes back from, counted from 1
}

// Admit lets an arrival in, unless it belongs to another part of the run. Every
// part must be given all arrivals, since each is named by its place among them.
func (n *Nodes) Admit(a *Arrival) (mine bool) { return n.evs.Admit((*ev.Arrival)(a)) }

// Open returns how many requests and replays are under way.
func (n *Nodes) Open() int { return n.evs.Requests + n.evs.Replays }

// Work returns how many connections have been made, and how many messages sent on
// held ones.
func (n *Nodes) Work() (connections, messages int64) { return n.evs.Dials, n.evs.Calls }

// Finish tells the observer of outages that never ended, and returns the nodes'
// own account of the run up to end.
func (n *Nodes) Finish(end time.Duration) Ledger {
	n.evs.Finish()
	n.cluster.Finish(end)
	l := Ledger{Requests: n.evs.Requests, MostOpen: n.evs.MostOpen, CoreWaitS: n.cluster.CoreWaitS(end), BeaconAgeS: n.cluster.BeaconAgeS}
	for _, s := range n.services {
		l.ServiceWaitS = append(l.ServiceWaitS, s.WaitedS(end))
	}
	l.Unsent, l.Delays = n.evs.Unsent, n.delays()
	l.HandshakeCPU = make([]time.Duration, len(n.cluster.All))
	for i, a := range n.cluster.All {
		if a != nil {
			l.HandshakeCPU[i] = a.HandshakeCPU
		}
	}
	return l
}

func (n *Nodes) delays() (all []Delay) {
	limits := []string{
		aggregator.CPU: "cpu", aggregator.ListenBacklog: "listen_backlog",
		aggregator.MaxConnections: "max_connections", aggregator.AdmissionRate: "admission",
	}
	for _, s := range n.services {
		limits = append(limits, s.Name)
	}
	for message, row := range n.cluster.Delays[:max(1, len(n.cluster.Delays)-1)] { // the last is the pings'
		for limit, d := range row {
			if d.Micros > 0 {
				all = append(all, Delay{Message: message - 1, Limit: limits[limit], Micros: d.Micros, Longest: d.Longest})
			}
		}
	}
	if cost := n.cluster.RefusalCost; n.Totals.Throttled > 0 {
		all = append(all, Delay{Message: -1, Limit: "balancer", Micros: n.Totals.Throttled * cost.Microseconds(), Longest: cost})
	}
	return all
}
