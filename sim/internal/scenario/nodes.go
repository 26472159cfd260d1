package scenario

import (
	"math"
	"strconv"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
	"github.com/peaksim/peaksim/workloads"
)

// This file translates a scenario into the terms of the other packages.

func orUnlimited(n *int) int {
	if n == nil {
		return math.MaxInt
	}
	return *n
}

// Layout places the EVs and aggregators under a seed.
func (s *Scenario) Layout(seed uint64) *topology.Map {
	t := s.Topology
	return topology.NewMap(topology.Spec{
		Seed: seed, Aggregators: t.Aggregators, Regions: t.Regions, Shape: topology.Shape(t.Neighbours),
		Shares: t.Shares, Zipf: t.Zipf, Alternates: orUnlimited(s.Fleet.Alternates),
	})
}

func (s *Scenario) Link() topology.Link {
	t := s.Topology
	return topology.Link{
		Latency: time.Duration(t.Latency), Jitter: time.Duration(t.Jitter),
		BitsPerSecond: float64(t.Bandwidth), Loss: float64(t.Loss), Plain: t.Channel == "plain",
	}
}

// NodeConfig describes the nodes that play a scheme under a seed.
func (s *Scenario) NodeConfig(e SchemeCost, seed uint64) node.Config {
	t, a, c := s.Topology, s.Aggregator, s.Client
	config := node.Config{
		Seed: seed, Scheme: e.Scheme, Map: s.Layout(seed), Link: s.Link(),
		Client:  node.Client{Steps: e.EV.Steps, Failover: c.Failover, RadioTail: s.Radio.Tail, Wired: s.Radio.WakeJ == 0, Mix: s.policies()},
		Backend: s.backend(),
		Queueing: node.Queueing{
			Limit: orUnlimited(a.QueueLimit), Discipline: node.Discipline(a.Discipline),
			DropExpired: a.DropExpired, Precompute: a.Precompute,
		},
	}
	if g := s.Gossip; g.Enabled {
		config.Gossip = node.Gossip{
			Interval: time.Duration(g.Interval), Latency: time.Duration(g.Latency), RedirectAbove: time.Duration(g.RedirectAbove),
		}
	}
	if b := t.Balancer; b != nil {
		config.Balancer = node.Balancer{Kind: b.Kind, Detect: time.Duration(b.Detect), Rate: b.Rate}
	}
	config.Outages = s.Outages(seed, config.Map)
	if c.Holds() {
		config.Held = s.held(seed, config.Map)
	}
	for i := range t.Aggregators {
		b := i % len(s.Machines)
		config.Machines = append(config.Machines, node.Aggregator{
			Cores: s.Machines[b].Cores, Steps: e.Aggregators[b].Steps, Ahead: e.Aggregators[b].Ahead, Connection: e.Connections[b],
			Exponential: e.Info().Kind == scheme.Synthetic && s.Synthetic.Distribution == "exponential",
			Background: s.background(func(e workloads.Event) bool {
				return e.Service == "" && outage.Scope{Aggregator: e.Aggregator, Region: e.Region}.Has(i, config.Map.Region(i))
			}),
		})
	}
	return config
}

// background returns those of the background loads that strike something. None outlasts the
// run, or it alone would prolong that, and its energy.
func (s *Scenario) background(strikes func(workloads.Event) bool) (loads []node.Window) {
	for _, e := range s.Events {
		if e.Kind == "background" && strikes(e) {
			from := s.Offset(e.At)
			to := min(from+time.Duration(e.Duration), time.Duration(s.Duration))
			loads = append(loads, node.Window{From: from, To: to, Share: float64(e.Share)})
		}
	}
	return loads
}

// resultMachines describes the aggregators to a recorder.
func (s *Scenario) resultMachines(m *topology.Map) []results.Machine {
	machines := make([]results.Machine, s.Topology.Aggregators)
	for i := range machines {
		b := s.Machines[i%len(s.Machines)]
		machines[i] = results.Machine{
			Name: "agg-" + strconv.Itoa(i+1), Region: m.Region(i) + 1,
			Hardware: b.Profile.Name, Cores: b.Cores, IdleW: b.IdleW, MaxW: b.MaxW,
		}
	}
	return machines
}
