package node

import (
	"context"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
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
// Deprecated: Use [New].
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
type Outage struct {
	Window
	Event    int // names it to the observer
	PowerCut bool
	Spread   time.Duration // within which chargers boot after a power cut
	Strikes  []bool        // by aggregator
}

// withOlderOutages adds to the schedule those that the deprecated fields describe.
func (c *Config) withOlderOutages() outage.Schedule {
	all := slices.Clone(c.Outages)
	add := func(e outage.Event, w Window, loses outage.Loss, aggregators []int32) {
		e.From, e.To, e.Reset = w.From, w.To, w.Reset
		all = append(all, outage.Outage{Event: e, Loses: loses, Aggregators: aggregators})
	}
	if c.Held != nil {
		for _, o := range c.Held.Outages {
			var struck []int32
			for a, strikes := range o.Strikes {
				if strikes {
					struck = append(struck, int32(a))
				}
			}
			loses := outage.Server
			if o.PowerCut {
				loses = outage.Power
			}
			add(outage.Event{Index: o.Event, Spread: o.Spread}, o.Window, loses, struck)
		}
	}
	for a, m := range c.Machines {
		for _, w := range m.Outages {
			same := func(o outage.Outage) bool {
				return o.Loses == outage.Server && o.From == w.From && o.To == w.To && o.Strikes(int32(a))
			}
			if !slices.ContainsFunc(all, same) {
				add(outage.Event{Index: outage.Unnamed}, w, outage.Server, []int32{int32(a)})
			}
		}
	}
	if len(all) == len(c.Outages) {
		return c.Outages
	}
	return outage.Merge(all)
}
