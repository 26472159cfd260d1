// Package service holds what aggregators call, such as a database: a pool of places,
// taken first come, first served. A service may call others while it holds a place.
package service

import (
	"cmp"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// An Outcome is how a call ended.
type Outcome uint8

const (
	// Served is a call that got a place, and is done.
	Served Outcome = iota
	// Failed is one that met a full queue, or waited too long.
	Failed
	// Skipped is one that its client had abandoned by its turn.
	Skipped
	// Forgotten is one whose aggregator has crashed.
	Forgotten
)

// A Client makes calls.
type Client interface {
	Tenant() *Tenant
	// Abandoned reports whether a call that has waited is no longer worth serving.
	Abandoned() bool
	// Void reports whether the aggregator has crashed since the call began.
	Void() bool
	// HeldUp says that the call, or one that it made, has waited for a pool or been turned away.
	HeldUp(h Holdup)
	// CallEnded may come before Call has returned.
	CallEnded(o Outcome)
}

// A Holdup is a wait for a place in a pool.
type Holdup struct {
	Service int
	Wait    time.Duration
	Full    time.Duration // how long the pool had been full when the wait began
	Failed  bool
}

// A Tenant is an aggregator, as the services know it.
type Tenant struct {
	Index   int
	Waiting int // its calls that wait for a place
}

// A Service serves calls.
type Service struct {
	spec.Service
	Index int

	clock        *clock.Clock
	observer     observe.Observer
	background   background.Loads
	calls        []*Service
	pools        []pool // one, or one for each aggregator
	busy, queued int    // in all of them
	waitedS      float64
}

// Services are those of one run.
type Services []*Service

// New returns the services of a run.
func New(run spec.Run) (all Services) {
	for i, c := range run.Backend.Services {
		s := &Service{Service: c, Index: i, clock: run.Clock, observer: run.Observer, pools: make([]pool, 1)}
		if c.PerAggregator {
			s.pools = make([]pool, len(run.Machines))
		}
		if c.Background != nil {
			s.background = *c.Background
		}
		for n := range s.pools {
			s.pools[n].service, s.pools[n].index = s, n
		}
		all = append(all, s)
	}
	for _, s := range all {
		for _, i := range *cmp.Or(s.Calls, new([]int)) {
			s.calls = append(s.calls, all[i])
		}
	}
	return all
}

func (s *Service) poolOf(t *Tenant) *pool {
	if s.PerAggregator {
		return &s.pools[t.Index]
	}
	return &s.pools[0]
}

// Call begins a call. The draw decides how long it takes, where that is random.
func (s *Service) Call(c *Call, client Client, draw seeded.Key) {
	c.client, c.pool, c.queued, c.draw = client, s.poolOf(client.Tenant()), s.clock.Now(), draw
	c.pool.enter(c)
}

// Waiting returns how many calls wait in the pool that an aggregator uses, and since when it is full.
func (s *Service) Waiting(t *Tenant) (calls int, fullSince time.Duration) {
	p := s.poolOf(t)
	return p.queue.Len(), p.fullSince
}

// WaitedS returns how long calls have waited in all by some time, those that still wait too.
func (s *Service) WaitedS(by time.Duration) float64 {
	var waiting float64
	for i := range s.pools {
		for q, n := &s.pools[i].queue, 0; n < q.Len(); n++ {
			waiting += (by - q.At(n).queued).Seconds()
		}
	}
	return s.waitedS + waiting
}

// Forget drops the waiting calls of an aggregator that has crashed. A call that has
// begun keeps its place until its time is up.
func (all Services) Forget(t *Tenant) {
	var dropped []*Call
	for _, s := range all {
		if t.Waiting > 0 {
			dropped = append(dropped, s.poolOf(t).remove(t)...)
		}
	}
	for _, c := range dropped {
		c.client.CallEnded(Forgotten)
	}
}

// A Call is room for one call at a time, which its client provides.
type Call struct {
	client Client
	pool   *pool
	queued time.Duration
	draw   seeded.Key
	nested *nestedCall // once its service has called another
}

// A nestedCall is made by a call that holds its place meanwhile.
type nestedCall struct {
	Client // the outer call's
	outer  *Call
	next   int // of the outer service's calls
	call   Call
}

type timeIsUp Call

func (t *timeIsUp) Fire() {
	c := (*Call)(t)
	if len(c.pool.service.calls) == 0 {
		c.end(Served)
		return
	}
	if c.nested == nil {
		c.nested = new(nestedCall)
	}
	n := c.nested
	n.Client, n.outer, n.next = c.client, c, 0
	n.CallEnded(Served)
}

// CallEnded makes the next nested call, or ends the outer one.
func (n *nestedCall) CallEnded(o Outcome) {
	switch calls := n.outer.pool.service.calls; {
	case o != Served || n.next == len(calls):
		n.outer.end(o)
	case n.Void():
		n.outer.end(Forgotten)
	default:
		n.next++
		calls[n.next-1].Call(&n.call, n, n.outer.draw.With(uint64(n.next)))
	}
}

func (c *Call) end(o Outcome) {
	c.pool.placeFreed()
	c.client.CallEnded(o)
}
