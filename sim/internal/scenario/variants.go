package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/workloads"
)

// This file derives from a scenario others that no workload describes.

// Slowed returns the scenario with the times of the aggregators' profiles
// multiplied by a factor. Times that the workload gives stay as they are.
func (s *Scenario) Slowed(factor float64) *Scenario {
	scale := func(d time.Duration) time.Duration { return time.Duration(factor * float64(d)) }
	slowed := *s
	slowed.Costs = slices.Clone(s.Costs)
	for i := range slowed.Costs {
		c := &slowed.Costs[i]
		c.Aggregators, c.Connections = slices.Clone(c.Aggregators), slices.Clone(c.Connections)
		for j := range c.Aggregators {
			a := &c.Aggregators[j]
			a.Steps, a.Ahead, c.Connections[j] = slices.Clone(a.Steps), scale(a.Ahead), scale(c.Connections[j])
			for k := 0; k < len(a.Steps) && c.Info().Kind != scheme.Synthetic; k++ {
				a.Steps[k] = scale(a.Steps[k])
			}
		}
	}
	return &slowed
}

// HardwareError returns the largest factor by which a profile may misprice a scheme
// for the aggregators, and the basis of that price.
func (s *Scenario) HardwareError(c SchemeCost) (factor float64, basis hardware.Basis) {
	factor, basis = 1, c.Aggregators[0].Basis
	for i, cost := range c.Aggregators {
		priced := c.Info().Kind != scheme.Synthetic || c.Connections[i] > 0
		if f := s.Machines[i].Profile.ErrorFactor(cost.Basis); priced && f > factor {
			factor, basis = f, cost.Basis
		}
	}
	return factor, basis
}

// Limits lists the keys that can keep a job waiting, or turn it away.
func (s *Scenario) Limits() []string {
	keys := []string{"aggregator.cores"}
	for i := range s.Services {
		keys = append(keys, fmt.Sprintf("services.%d.pool", i))
	}
	a := s.Aggregator
	for key, set := range map[string]bool{
		"max_connections": a.MaxConnections != nil, "listen_backlog": a.ListenBacklog != nil, "queue_limit": a.QueueLimit != nil, "admission": a.Admission != nil,
	} {
		if set {
			keys = append(keys, "aggregator."+key)
		}
	}
	slices.Sort(keys[1+len(s.Services):])
	return keys
}

// Without returns the scenario with some of its Limits lifted.
func (s *Scenario) Without(limits ...string) (*Scenario, error) {
	const plenty = 1 << 20
	lifted, w := *s, *s.Workload
	lifted.Machines, w.Services = slices.Clone(s.Machines), slices.Clone(w.Services)
	for i := range w.Services {
		if slices.Contains(limits, fmt.Sprintf("services.%d.pool", i)) {
			w.Services[i].Pool = max(plenty, w.Services[i].Pool)
		}
	}
	for _, key := range limits {
		switch a := &w.Aggregator; key {
		case "aggregator.cores":
			for i := range lifted.Machines {
				lifted.Machines[i].Cores = plenty
			}
		case "aggregator.max_connections":
			a.MaxConnections = nil
		case "aggregator.listen_backlog":
			a.ListenBacklog = nil
		case "aggregator.queue_limit":
			a.QueueLimit = nil
		case "aggregator.admission":
			a.Admission = nil
		}
	}
	var err error
	lifted.Workload, err = w.With()
	return &lifted, err
}

// Sampled returns the scenario with only so many arrivals, from its busiest second on.
func (s *Scenario) Sampled(count int64) *Scenario {
	sampled := *s
	sampled.sampleFrom, _ = Busiest(s.Stream(s.Seed, s.Layout(s.Seed)), time.Second)
	sampled.sampleCount = count
	return &sampled
}

// Select returns those of a stream's arrivals that the scenario plays.
func (s *Scenario) Select(all *workloads.Stream) Arrivals {
	switch {
	case s.Slice != nil:
		return s.Slice.Cut(all)
	case s.sampleCount > 0:
		return &sample{all, s.sampleFrom, s.sampleCount}
	}
	return all
}

type sample struct {
	all  Arrivals
	from time.Duration
	left int64
}

func (s *sample) Read(a *workloads.Arrival) bool {
	for s.left > 0 && s.all.Read(a) {
		if a.At >= s.from {
			s.left--
			return true
		}
	}
	return false
}

// Parts divides the aggregators into at most so many parts that cannot affect each
// other. A shared service joins them all, and gossip or failover those of a region.
func (s *Scenario) Parts(most int) [][]bool {
	groups, groupOf := s.Topology.Aggregators, func(a int) int { return a }
	if s.Gossip.Enabled || s.Client.Failover {
		groups, groupOf = s.Topology.Regions, s.Layout(s.Seed).Region
	}
	if most = min(most, groups); most <= 1 || len(s.Services) > 0 || s.Slice != nil {
		return [][]bool{nil}
	}
	parts := make([][]bool, most)
	for i := range parts {
		for a := range s.Topology.Aggregators {
			parts[i] = append(parts[i], groupOf(a)%most == i)
		}
	}
	return parts
}

// IsSample reports whether the scenario comes from Sampled.
func (s *Scenario) IsSample() bool { return s.sampleCount > 0 }
