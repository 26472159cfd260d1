// Package service holds what aggregators call, such as a database: a pool of places,
// taken first come, first served.
package service

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/ring"
)

// Config describes a service.
type Config struct {
	Name        string
	Pool        int
	Time        time.Duration
	Exponential bool          // Time is the mean
	Timeout     time.Duration // of the wait for a place; zero: none
	QueueLimit  int
}

// An Observer is told how the services fare.
type Observer interface {
	ServiceLoad(at time.Duration, service, busy, queued int)
	ServiceWaited(service int, wait time.Duration, served bool)
}

// An Outcome is how a call ended.
type Outcome uint8

const (
	// Served is a call that got a place, and whose time is up.
	Served Outcome = iota
	// Failed is one that met a full queue, or waited too long.
	Failed
	// Skipped is one that its client had abandoned by its turn.
	Skipped
	// Forgotten is one that was waiting when its aggregator crashed.
	Forgotten
)

// A Client makes calls.
type Client interface {
	Tenant() *Tenant
	// Abandoned reports whether a call that has waited is no longer worth serving.
	Abandoned() bool
	// CallEnded may come before Call has returned.
	CallEnded(o Outcome)
}

// A Tenant is an aggregator, as the services know it.
type Tenant struct {
	Waiting int // its calls that wait for a place
}

// A Call is room for one call at a time, which its client provides.
type Call struct {
	client  Client
	service *Service
	queued  time.Duration
	draw    seeded.Key
}

// A Service serves calls.
type Service struct {
	Config
	index    int
	clock    *clock.Clock
	observer Observer
	busy     int
	queue    ring.Deque[Call]
	armed    bool // a timer is set for the oldest call's timeout
	waitedS  float64
}

// New returns a service for each description.
func New(configs []Config, clk *clock.Clock, o Observer) (services []*Service) {
	for i, c := range configs {
		services = append(services, &Service{Config: c, index: i, clock: clk, observer: o})
	}
	return services
}

// Call begins a call. The draw decides how long it takes, where that is random.
func (s *Service) Call(c *Call, client Client, draw seeded.Key) {
	c.client, c.service, c.queued, c.draw = client, s, s.clock.Now(), draw
	switch {
	case s.busy < s.Pool:
		s.busy++
		s.start(c)
	case s.queue.Len() >= s.QueueLimit:
		s.fail(c)
	default:
		s.queue.Push(c)
		client.Tenant().Waiting++
		s.arm()
	}
	s.report()
}

func (s *Service) start(c *Call) {
	s.observer.ServiceWaited(s.index, s.clock.Now()-c.queued, true)
	d := s.Time
	if s.Exponential {
		d = time.Duration(c.draw.Exponential() * float64(d))
	}
	s.clock.After(d, (*timeIsUp)(c))
}

func (s *Service) fail(c *Call) {
	s.observer.ServiceWaited(s.index, s.clock.Now()-c.queued, false)
	c.client.CallEnded(Failed)
}

// left accounts for a call that has been taken out of the queue.
func (s *Service) left(c *Call) *Call {
	c.client.Tenant().Waiting--
	s.waitedS += float64(s.clock.Now()-c.queued) / 1e9
	return c
}

type timeIsUp Call

func (c *timeIsUp) Fire() {
	c.service.placeFreed()
	c.client.CallEnded(Served)
}

func (s *Service) placeFreed() {
	defer s.report()
	for s.queue.Len() > 0 {
		c := s.left(s.queue.PopOldest())
		if !c.client.Abandoned() {
			s.start(c)
			return
		}
		c.client.CallEnded(Skipped)
	}
	s.busy--
}

func (s *Service) arm() {
	if s.Timeout > 0 && !s.armed && s.queue.Len() > 0 {
		s.armed = true
		s.clock.At(s.queue.At(0).queued+s.Timeout, s)
	}
}

// Fire fails the calls that have waited too long.
func (s *Service) Fire() {
	for s.queue.Len() > 0 && s.queue.At(0).queued+s.Timeout <= s.clock.Now() {
		s.fail(s.left(s.queue.PopOldest()))
		s.report()
	}
	s.armed = false
	s.arm()
}

// Forget drops the waiting calls of an aggregator that has crashed. A call that has
// begun keeps its place until it ends.
func (s *Service) Forget(t *Tenant) {
	if t.Waiting == 0 {
		return
	}
	for range s.queue.Len() {
		c := s.queue.PopOldest()
		if c.client.Tenant() == t {
			s.left(c).client.CallEnded(Forgotten)
		} else {
			s.queue.Push(c)
		}
	}
	s.report()
}

// WaitedS returns how long calls have waited in all by some time, those that still wait too.
func (s *Service) WaitedS(by time.Duration) float64 {
	var waiting float64
	for i := range s.queue.Len() {
		waiting += (by - s.queue.At(i).queued).Seconds()
	}
	return s.waitedS + waiting
}

func (s *Service) report() { s.observer.ServiceLoad(s.clock.Now(), s.index, s.busy, s.queue.Len()) }
