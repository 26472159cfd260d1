// Package aggregator holds the servers. Each connection is a session there, and each of
// its messages a job: a list of stages that each hold a core or a place in a service.
package aggregator

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A Cluster is all the aggregators of a run.
type Cluster struct {
	spec.Run
	Services service.Services
	All      []*Aggregator // nil for those that another part of the run plays
	// Publish takes a beacon to an aggregator's neighbours. The network sets it.
	Publish func(from int, b wire.Beacon)
	// BeaconAgeS sums the age of the beacons that were acted on, by region.
	BeaconAgeS []float64
	// Delays are by a message's number, and then by limit. A row is nil until it has one.
	Delays [][]Delay
	// RefusalCost is about how long it holds a client up to be turned away.
	RefusalCost time.Duration

	lastStep                      int
	listenBacklog, maxConnections int
	synCookies                    bool
	messages                      []spec.Message // on held connections; their numbers count from 1, and the pong's comes next
	boot                          uint8          // the message that admission control applies to, if not zero
	costs, ages, timers           seeded.Key
	coreWaitS                     float64
}

// NewCluster starts the aggregators that this part of the run plays.
func NewCluster(run spec.Run, services service.Services) *Cluster {
	b, machines := run.Backend, run.Machines
	c := &Cluster{
		Run: run, Services: services, All: make([]*Aggregator, len(machines)), BeaconAgeS: make([]float64, 1+run.Map.Region(len(machines)-1)),
		Delays: make([][]Delay, max(1, len(run.Protocol.Messages))), RefusalCost: refusalCost(run.Client), lastStep: run.Protocol.LastStep(),
		listenBacklog: *cmp.Or(b.ListenBacklog, new(math.MaxInt)), maxConnections: *cmp.Or(b.MaxConnections, new(math.MaxInt)),
		synCookies: b.SynCookies && b.ListenBacklog != nil,
		costs:      seeded.New(run.Seed, "cost"), ages: seeded.New(run.Seed, "age"), timers: seeded.New(run.Seed, "resend"),
	}
	if c.Held != nil {
		c.messages, c.boot = c.Held.Messages, bootMessage(c.Held.Messages)
	}
	crashes := make([][]*outage.Outage, len(machines))
	for i := range c.Outages {
		if o := &c.Outages[i]; o.Loses == outage.Server {
			for _, a := range o.Aggregators {
				crashes[a] = append(crashes[a], o)
			}
		}
	}
	for i, m := range machines {
		if spec.Plays(c.Config, int32(i)) {
			c.All[i] = newAggregator(c, i, m, crashes[i])
		}
	}
	return c
}

// bootMessage returns the number of the first message that a charger sends on connecting
// after a power cut, or zero if there is none.
func bootMessage(messages []spec.Message) uint8 {
	first := slices.IndexFunc(messages, func(m spec.Message) bool { return m.When == spec.PowerUp })
	if first < 0 {
		first = slices.IndexFunc(messages, func(m spec.Message) bool { return m.When == spec.Connect })
	}
	return uint8(first + 1)
}

// Finish charges the jobs that still wait for a core with their delay.
func (c *Cluster) Finish(end time.Duration) {
	for _, a := range c.All {
		if a == nil {
			continue
		}
		for j := range a.queue.all {
			b := j.blame
			b.add(limit.CPU, end-j.queued, j.queued-a.fullSince)
			c.charge(j.message, b)
		}
	}
}

// CoreWaitS returns how long jobs have waited for a core by some time, those that still wait too.
func (c *Cluster) CoreWaitS(by time.Duration) float64 {
	sum := c.coreWaitS
	for _, a := range c.All {
		if a == nil {
			continue
		}
		for j := range a.queue.all {
			sum += (by - j.queued).Seconds()
		}
	}
	return sum
}
