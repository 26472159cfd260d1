package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/peaksim/peaksim/workloads"
)

// This file lifts a scenario's limits, to see which stand in the way.

const plenty = 1 << 20

// A limit is a key that can keep work waiting, or turn it away.
type limit struct {
	key  string
	set  bool // it is in force
	lift func(*Scenario)
}

func (s *Scenario) backendLimits() []limit {
	limits := []limit{{"aggregator.cores", true, func(s *Scenario) {
		for i := range s.Machines {
			s.Machines[i].Cores = plenty
		}
	}}}
	for i := range s.Services {
		limits = append(limits, limit{fmt.Sprintf("services.%d.pool", i), true, func(s *Scenario) {
			s.Services[i].Pool = max(plenty, s.Services[i].Pool)
		}})
	}
	a, b := s.Aggregator, s.Topology.Balancer
	return append(limits,
		limit{"aggregator.admission", a.Admission != nil, func(s *Scenario) { s.Aggregator.Admission = nil }},
		limit{"aggregator.listen_backlog", a.ListenBacklog != nil, func(s *Scenario) { s.Aggregator.ListenBacklog = nil }},
		limit{"aggregator.max_connections", a.MaxConnections != nil, func(s *Scenario) { s.Aggregator.MaxConnections = nil }},
		limit{"aggregator.queue_limit", a.QueueLimit != nil, func(s *Scenario) { s.Aggregator.QueueLimit = nil }},
		limit{"topology.balancer.rate", b != nil && b.Rate > 0, func(s *Scenario) {
			s.Topology.Balancer = &workloads.Balancer{Kind: b.Kind, Detect: b.Detect}
		}},
	)
}

// clientLimits are the waits of the clients' own making.
func (s *Scenario) clientLimits() []limit {
	const second = workloads.Duration(time.Second)
	each := func(change func(*workloads.ClientShare)) func(*Scenario) {
		return func(s *Scenario) {
			mix := slices.Clone(s.Client.Shares())
			for i := range mix {
				change(&mix[i])
			}
			s.Client.Mix = &mix
		}
	}
	return []limit{
		{"client.backoff", true, each(func(c *workloads.ClientShare) {
			// It retries for as long as before, which takes more retries.
			c.Backoff = workloads.Backoff{Kind: "full-jitter", Base: second}
			if c.Retries > 0 {
				c.Retries = 1000
			}
		})},
		{"client.retries", true, each(func(c *workloads.ClientShare) {
			if c.Retries != workloads.Forever {
				c.Retries = max(c.Retries, 20)
			}
		})},
		{"client.timeout", true, each(func(c *workloads.ClientShare) { c.Timeout = min(10*c.Timeout, 24*3600*second) })},
		{"client.start_delay", s.Client.StartDelay > 0, func(s *Scenario) { s.Client.StartDelay = 0 }},
		{"client.ping", s.Client.Holds(), each(func(c *workloads.ClientShare) { c.Ping, c.PongTimeout = 5*second, 5*second })},
	}
}

func keysOf(limits []limit) (keys []string) {
	for _, l := range limits {
		if l.set {
			keys = append(keys, l.key)
		}
	}
	return keys
}

// Limits lists the keys of the back end that can keep a job waiting, or turn it away.
func (s *Scenario) Limits() []string { return keysOf(s.backendLimits()) }

// ClientLimits lists the keys by which the clients can keep themselves waiting, or give up.
func (s *Scenario) ClientLimits() []string { return keysOf(s.clientLimits()) }

// Without returns the scenario with some of its Limits or ClientLimits lifted.
func (s *Scenario) Without(keys ...string) (*Scenario, error) {
	lifted, w := *s, *s.Workload
	lifted.Workload, lifted.Machines, w.Services = &w, slices.Clone(s.Machines), slices.Clone(w.Services)
	for _, l := range slices.Concat(s.backendLimits(), s.clientLimits()) {
		if slices.Contains(keys, l.key) {
			l.lift(&lifted)
		}
	}
	var err error
	lifted.Workload, err = w.With()
	return &lifted, err
}
