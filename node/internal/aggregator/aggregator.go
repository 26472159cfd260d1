package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/ratelimit"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// An Aggregator accepts connections, and works on their jobs.
type Aggregator struct {
	spec.Aggregator
	// Spend, if set, really does a stage in place of its modelled CPU time. It is to take
	// that time, call work, and later pass its result to done on the clock's goroutine.
	Spend func(cost time.Duration, work func() bool, done func(ok bool))
	// HandshakeCPU is the time that handshakes have taken, with their precomputed parts.
	HandshakeCPU time.Duration

	cluster *Cluster
	index   int
	loads   background.Loads
	// The stages of the job for each of the scheme's steps, and for each message on a
	// held connection.
	stepJobs, messageJobs [][]stage

	connections int
	unaccepted  int // new connections that wait for a core
	tenant      service.Tenant
	admission   ratelimit.Limit

	queue     queue
	backlog   time.Duration // the expected CPU time of the waiting jobs
	running   int           // cores with a job
	fullSince time.Duration // when the last of them got its job
	free      float64       // the share of each core that background load leaves
	down      bool
	resets    bool   // the latest crash resets connections
	boots     uint32 // crashes so far; older sessions are void

	ready, making int // precomputed values in stock, and on the cores
	gossip        *gossiper
}

func newAggregator(c *Cluster, index int, m spec.Aggregator, crashes []*outage.Outage) *Aggregator {
	a := &Aggregator{Aggregator: m, cluster: c, index: index, loads: m.Background, free: 1, queue: queue{discipline: c.Queueing.Discipline}}
	a.tenant.Index, a.admission = index, ratelimit.PerSecond(c.Backend.Admission.Rate)
	a.planJobs()
	a.ready = a.precomputeTarget()
	for _, o := range crashes {
		c.Clock.At(o.From, clock.Func(func() { a.crash(o.Reset) }))
		if c.Outages.Restores(o, int32(index)) {
			c.Clock.At(o.To, clock.Func(a.restart))
		}
	}
	for _, load := range a.Background {
		c.Clock.At(load.From, clock.Func(a.backgroundChanged))
		c.Clock.At(load.To, clock.Func(a.backgroundChanged))
	}
	if c.Gossip.Interval > 0 {
		a.gossip = newGossiper(a)
	}
	return a
}

// Down reports whether the aggregator has crashed, and if so whether it refuses dials.
func (a *Aggregator) Down() (down, refuses bool) { return a.down, a.resets }

// Full reports whether the aggregator has all the connections that it takes.
func (a *Aggregator) Full() bool { return a.connections >= a.cluster.maxConnections }

// crash loses the connections, the jobs and all that was in memory.
func (a *Aggregator) crash(resets bool) {
	a.down, a.resets = true, resets
	a.boots++
	for a.queue.len() > 0 {
		a.left(a.queue.pop()).lose()
	}
	a.cluster.Services.Forget(&a.tenant)
	a.running, a.ready, a.making, a.connections = 0, 0, 0, 0
	if a.gossip != nil {
		a.gossip.forget()
	}
	a.reportConnections()
	a.reportQueue()
	a.reportBusy()
}

func (a *Aggregator) restart() {
	a.down = false
	a.precompute()
	a.reportBusy()
}

func (a *Aggregator) backgroundChanged() {
	a.free, _ = a.loads.FreeAt(a.cluster.Clock.Now())
	a.reportBusy()
}

func (a *Aggregator) reportConnections() {
	a.cluster.Observer.Connections(a.cluster.Clock.Now(), a.index, a.connections)
}

func (a *Aggregator) reportBusy() {
	busy := float64(a.running)
	if !a.down {
		busy += float64(a.Cores-a.running) * (1 - a.free)
	}
	a.cluster.Observer.Busy(a.cluster.Clock.Now(), a.index, busy)
	if a.gossip != nil {
		a.gossip.loadChanged()
	}
}

func (a *Aggregator) reportQueue() {
	a.cluster.Observer.Queued(a.cluster.Clock.Now(), a.index, a.queue.len())
	if a.gossip != nil {
		a.gossip.loadChanged()
	}
}

// putsOffBoot applies admission control, and returns the limit that is the cause if it does.
func (a *Aggregator) putsOffBoot() (cause limit.Limit, putOff bool) {
	if most := a.cluster.Backend.Admission.Backlog; most > 0 && a.waiting() >= most {
		return a.longestQueue(limit.Admission), true
	}
	return limit.Admission, !a.admission.Allows(a.cluster.Clock.Now())
}

// waiting counts the jobs that wait for a core or a service.
func (a *Aggregator) waiting() int { return a.queue.len() + a.tenant.Waiting }
