package scenario

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/workloads"
)

// This file derives from a scenario others that no workload describes.

func scale(d time.Duration, factor float64) time.Duration {
	if factor == 0 {
		return d
	}
	return time.Duration(factor * float64(d))
}

// A Speed says which way the back end's times are taken to be wrong, by all of their stated error.
type Speed int

// The speeds.
const (
	Faster Speed = iota - 1
	AsStated
	Slower
)

// At returns the scenario with every time of the back end scaled: one scheme's by the error of the
// hardware profile, and the workload's own by its error, or else by the same.
func (s *Scenario) At(speed Speed, cost int) *Scenario {
	if speed == AsStated {
		return s
	}
	profile, _ := s.profileError(s.Costs[cost])
	scaled := *s
	scaled.slowness, profile = math.Pow(cmp.Or(s.Error, profile), float64(speed)), math.Pow(profile, float64(speed))
	scaled.Costs = slices.Clone(s.Costs)
	c := &scaled.Costs[cost]
	c.Aggregators, c.Connections = slices.Clone(c.Aggregators), slices.Clone(c.Connections)
	steps := profile
	if c.Info().Kind == scheme.Synthetic {
		steps = math.Pow(cmp.Or(s.Error, 1), float64(speed))
	}
	for j := range c.Aggregators {
		a := &c.Aggregators[j]
		a.Steps, a.Ahead, c.Connections[j] = slices.Clone(a.Steps), scale(a.Ahead, profile), scale(c.Connections[j], profile)
		for k := range a.Steps {
			a.Steps[k] = scale(a.Steps[k], steps)
		}
	}
	return &scaled
}

// HardwareError returns the largest factor by which a time of the back end may be wrong under a
// scheme, and the basis of that time.
func (s *Scenario) HardwareError(c SchemeCost) (factor float64, basis hardware.Basis) {
	if factor, basis = s.profileError(c); s.Error > factor {
		return s.Error, "as given"
	}
	return factor, basis
}

func (s *Scenario) profileError(c SchemeCost) (factor float64, basis hardware.Basis) {
	factor, basis = 1, c.Aggregators[0].Basis
	for i, cost := range c.Aggregators {
		priced := c.Info().Kind != scheme.Synthetic || c.Connections[i] > 0
		if f := s.Machines[i].Profile.ErrorFactor(cost.Basis); priced && f > factor {
			factor, basis = f, cost.Basis
		}
	}
	return factor, basis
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
// other. A shared service joins them all, and a balancer, gossip or failover those of a region.
func (s *Scenario) Parts(most int) [][]bool {
	groups, groupOf := s.Topology.Aggregators, func(a int) int { return a }
	if s.Gossip.Enabled || s.Client.Failover || s.Topology.Balancer != nil {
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
