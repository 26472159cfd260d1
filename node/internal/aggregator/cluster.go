// Package aggregator holds the servers. Each connection is a session there, and each of
// its messages a job: a list of stages that each hold a core or a place in a service.
package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/trace"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// Config is what all aggregators have in common.
type Config struct {
	Seed     uint64
	LastStep int // of the scheme
	Map      *topology.Map
	Outages  outage.Schedule
	Services service.Services
	Gossip   Gossip

	Connect, Authorize Work
	Holds              bool      // connections stay open after the handshake
	Messages           []Message // those after wire.Authorize
	Boot               uint8     // the message that Admission applies to, if not zero

	QueueLimit, ListenBacklog, MaxConnections int

	Discipline  Discipline
	DropExpired bool
	Precompute  int
	Timeout     time.Duration
	Admission   Admission
	TCP
	Expiry
	// RefusalCost is about how long it holds a client up to be turned away.
	RefusalCost time.Duration
}

// A Machine is one aggregator's hardware.
type Machine struct {
	Cores             int
	Steps             []time.Duration
	Exponential       bool
	Ahead, Connection time.Duration
	Background        background.Loads
}

// Work is some CPU time, and then calls to services.
type Work struct {
	CPU   time.Duration
	Calls []int // indices into the services
}

// A Message is the work that one kind of message causes.
type Message struct {
	Work
	Queues bool // it waits for a core even if it takes no time there
	Vital  bool // a charger is not online without its reply
}

// An Observer is told how the aggregators fare.
type Observer interface {
	Busy(at time.Duration, aggregator int, cores float64)
	Queued(at time.Duration, aggregator int, jobs int)
	Waited(aggregator int, wait time.Duration)
	Connections(at time.Duration, aggregator, open int)
	trace.Observer
}

// Counters say where to keep the sums that node.Totals describes.
type Counters struct {
	Calls, Dropped, DialsDropped, OverLimit             *int64
	Beacons, Heard, BeaconBytes, Redirects, Misdirected *int64
	BeaconAgeS                                          *float64
	OldestBeacon                                        *time.Duration
}

// A Cluster is all the aggregators of a run.
type Cluster struct {
	Config
	All []*Aggregator // nil for those that another part of the run plays
	// Publish takes a beacon to an aggregator's neighbours. The network sets it.
	Publish func(from int, b wire.Beacon)
	// BeaconAgeS sums the age of the beacons that were acted on, by region.
	BeaconAgeS []float64
	// Delays are by a message's number, and then by Limit. A row is nil until it has one.
	Delays [][]Delay

	clock               *clock.Clock
	observer            Observer
	count               Counters
	costs, ages, timers seeded.Key
	coreWaitS           float64
}

// NewCluster starts an aggregator on each machine that is not nil.
func NewCluster(config Config, machines []*Machine, clk *clock.Clock, o Observer, count Counters) *Cluster {
	c := &Cluster{Config: config, clock: clk, observer: o, count: count, costs: seeded.New(config.Seed, "cost")}
	c.All, c.BeaconAgeS = make([]*Aggregator, len(machines)), make([]float64, 1+c.Map.Region(len(machines)-1))
	c.Delays, c.ages = make([][]Delay, 1+len(c.Messages)), seeded.New(c.Seed, "age")
	c.timers = seeded.New(c.Seed, "resend")
	crashes := make([][]*outage.Outage, len(machines))
	for i := range c.Outages {
		if o := &c.Outages[i]; o.Loses == outage.Server {
			for _, a := range o.Aggregators {
				crashes[a] = append(crashes[a], o)
			}
		}
	}
	for i, m := range machines {
		if m != nil {
			c.All[i] = newAggregator(c, i, *m, crashes[i])
		}
	}
	return c
}

// Finish charges the jobs that still wait for a core with their delay.
func (c *Cluster) Finish(end time.Duration) {
	for _, a := range c.All {
		if a == nil {
			continue
		}
		for j := range a.queue.all {
			b := j.blame
			b.add(CPU, end-j.queued, j.queued-a.fullSince)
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
