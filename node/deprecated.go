package node

import (
	"context"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// Grid is the former name of Nodes.
//
// Deprecated: Use [Nodes].
type Grid = Nodes

// Machine is the former name of Aggregator.
//
// Deprecated: Use [Aggregator].
type Machine = Aggregator

// NewGrid creates the nodes that c describes.
//
// Deprecated: Use [NewObserved].
func NewGrid(c Config, clk *clock.Clock, o Observer) *Nodes { return New(c, clk, o) }

// ConnectHosts gives every node a libp2p host in memory.
//
// Deprecated: Use [Nodes.ConnectInMemory].
func (n *Nodes) ConnectHosts(*clock.Conductor) (*Hosts, error) {
	return n.ConnectInMemory(context.Background().Err)
}

// Arrive starts a request of the EV's, which will not retry from until on.
//
// Deprecated: Use [Nodes.Admit].
func (n *Nodes) Arrive(planned, until time.Duration, ev uint32, home int32) {
	n.Admit(&Arrival{At: planned, Until: until, EV: ev, Aggregator: home})
}

// Replay sends the aggregator a recorded first message of the EV's.
//
// Deprecated: Use [Nodes.Admit].
func (n *Nodes) Replay(ev uint32, home int32) {
	n.Admit(&Arrival{EV: ev, Aggregator: home, Replay: true})
}

// An Outage is a power cut or a crash, as chargers meet it.
//
// Deprecated: Use Config.Outages.
type Outage = spec.Outage
