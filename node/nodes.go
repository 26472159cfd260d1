// Package node holds the EVs and aggregators, as state machines on a clock.
//
// A connection dials, takes the scheme's steps and may then be held. It belongs
// to a request, which ends with it or retries, or to a charger, which keeps it
// and sends messages on it. At the aggregator it is a session, and each of its
// messages a job: a list of stages that each hold a core or a place in a service.
//
// An engine only picks the network between the two ends.
package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// Nodes are all the nodes of a run. They do nothing until they are connected, and
// must be used only from their clock's goroutine.
type Nodes struct {
	Totals Totals

	config      Config
	clock       *clock.Clock
	observer    DetailObserver
	protocol    *wire.Protocol
	policies    []policy
	aggregators []*aggregator // nil outside Config.Part
	services    []*service
	fleet       *fleet // nil unless connections are held

	network      network
	hosts        *Hosts        // nil unless the handshakes really run
	extraLatency time.Duration // the part of the link's latency that the network leaves to the EV
	dialLegs     time.Duration // how many latencies a dial takes
	flawless     bool          // the link adds nothing else
	realEVs      bool          // their steps take real time, so none is modelled

	arrivals         uint64 // so far, in all parts
	requests         int    // under way
	replays          int
	open, mostOpen   int   // connections
	dials, calls     int64 // connections so far, and messages on held ones
	spareRequests    *request
	spareConnections *connection
	coreWaitS        float64
	beaconAgeS       []float64

	linkRand, backoffs, costs, policyRand seeded.Key
}

// A policy is a Policy with the connections that wait by it.
type policy struct {
	Policy
	timeouts timeoutList
}

// New creates the nodes that c describes. The observer may be a DetailObserver.
func New(c Config, clk *clock.Clock, o Observer) *Nodes {
	n := &Nodes{
		config: c, clock: clk, flawless: c.Link.Flawless(), dialLegs: time.Duration(c.Link.Legs()), protocol: wire.NewProtocol(c.Scheme, c.Link.Plain, c.Held.sizes()),
		beaconAgeS: make([]float64, 1+c.Map.Region(len(c.Machines)-1)),
		linkRand:   seeded.New(c.Seed, "link"), backoffs: seeded.New(c.Seed, "backoff"), costs: seeded.New(c.Seed, "cost"), policyRand: seeded.New(c.Seed, "client"),
	}
	var detailed bool
	if n.observer, detailed = o.(DetailObserver); !detailed {
		n.observer = withoutDetail{o}
	}
	mix := c.Client.Mix
	if len(mix) == 0 {
		mix = []Policy{{Share: 1, Timeout: c.Client.Timeout, Retries: c.Client.Retries, Backoff: c.Client.Backoff}}
	}
	for _, p := range mix {
		n.policies = append(n.policies, policy{p, timeoutList{clock: clk, timeout: p.Timeout}})
	}
	for i, s := range c.Backend.Services {
		n.services = append(n.services, &service{Service: s, nodes: n, index: i})
	}
	n.aggregators = make([]*aggregator, len(c.Machines))
	for i := range c.Machines {
		if n.plays(int32(i)) {
			n.aggregators[i] = newAggregator(n, i)
		}
	}
	if c.Held != nil {
		n.fleet = newFleet(n)
	}
	return n
}

func (n *Nodes) plays(aggregator int32) bool {
	return n.config.Part == nil || n.config.Part[aggregator]
}

// policyOf draws an EV's policy by their shares.
func (n *Nodes) policyOf(ev uint32) *policy {
	if len(n.policies) == 1 {
		return &n.policies[0]
	}
	var sum float64
	for i := range n.policies {
		sum += n.policies[i].Share
	}
	left, i := sum*n.policyRand.With(uint64(ev)).Uniform(), 0
	for ; i < len(n.policies)-1 && left >= n.policies[i].Share; i++ {
		left -= n.policies[i].Share
	}
	return &n.policies[i]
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
func (n *Nodes) Admit(a *Arrival) (mine bool) {
	if n.arrivals++; !n.plays(a.Aggregator) {
		return false
	}
	if a.Lost {
		n.requested(a.Aggregator)
		n.failed(a.Aggregator, a.At)
	}
	switch {
	case n.fleet != nil && !a.Replay:
		n.fleet.chargers[a.EV].ask(a.At, a.Until)
	case !a.Lost:
		n.newRequest(a)
	}
	return true
}

// Open returns how many requests and replays are under way.
func (n *Nodes) Open() int { return n.requests + n.replays }

// Work returns how many connections have been made, and how many messages sent on
// held ones.
func (n *Nodes) Work() (connections, messages int64) { return n.dials, n.calls }

func (n *Nodes) requested(home int32) {
	n.requests++
	n.observer.Requested(n.clock.Now(), int(home))
}

// succeeded ends a request that the aggregator had done at the given time.
func (n *Nodes) succeeded(home int32, planned, done time.Duration) {
	n.requests--
	n.observer.Succeeded(n.clock.Now(), int(home), done-planned)
	n.observer.Ended(planned, max(0, done-planned))
}

func (n *Nodes) failed(home int32, planned time.Duration) {
	n.requests--
	n.observer.Failed(n.clock.Now(), int(home))
	n.observer.Ended(planned, -1)
}

// Finish tells the observer of outages that never ended, and returns the nodes'
// own account of the run up to end.
func (n *Nodes) Finish(end time.Duration) Ledger {
	if n.fleet != nil {
		n.fleet.finish()
	}
	waited := func(queues ...*deque) (seconds float64) {
		for _, q := range queues {
			for i := range q.n {
				seconds += (end - (*q.slot(i)).queued).Seconds()
			}
		}
		return seconds
	}
	l := Ledger{Requests: n.requests, MostOpen: n.mostOpen, CoreWaitS: n.coreWaitS, BeaconAgeS: n.beaconAgeS}
	for _, a := range n.aggregators {
		if a != nil {
			l.CoreWaitS += waited(&a.queue.urgent, &a.queue.ordinary)
		}
	}
	for _, s := range n.services {
		l.ServiceWaitS = append(l.ServiceWaitS, s.waitedS+waited(&s.queue))
	}
	return l
}
