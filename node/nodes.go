// Package node holds the EVs and aggregators, as state machines on a clock.
//
// It puts four parts together, each of which has a package under internal: the EVs with
// their chargers, the aggregators, the services that those call, and the network between
// them. An engine only picks how that network is carried.
package node

import (
	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/ev"
	"github.com/peaksim/peaksim/node/internal/network"
	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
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

// NewObserved creates the nodes that c describes, which tell o all that happens.
func NewObserved(c Config, clk *clock.Clock, o observe.Observer) *Nodes {
	n := &Nodes{clock: clk}
	run := spec.NewRun(c, clk, o, &n.Totals)
	n.services = service.New(run)
	n.cluster = aggregator.NewCluster(run, n.services)
	n.network = network.New(run, n.cluster)
	n.evs = ev.New(run, route.New(run))
	return n
}

// Admit lets an arrival in, unless it belongs to another part of the run. Every
// part must be given all arrivals, since each is named by its place among them.
func (n *Nodes) Admit(a *Arrival) (mine bool) { return n.evs.Admit(a) }

// Open returns how many requests and replays are under way.
func (n *Nodes) Open() int { return n.evs.Requests + n.evs.Replays }

// Work returns how many connections have been made, and how many messages sent on
// held ones.
func (n *Nodes) Work() (connections, messages int64) { return n.evs.Dials, n.evs.Calls }
