package service

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/ring"
)

// A pool is a service's places, with the calls that wait for one.
type pool struct {
	service   *Service
	index     int
	busy      int
	fullSince time.Duration
	queue     ring.Deque[Call]
	armed     bool // a timer is set for the oldest call's timeout
}

func (p *pool) enter(c *Call) {
	switch s := p.service; {
	case p.busy < s.Pool:
		p.fullSince = c.queued // if this call fills it
		p.changeBusy(+1)
		p.start(c)
	case p.queue.Len() >= s.QueueLimit:
		p.fail(c)
	default:
		p.queue.Push(c)
		s.queued++
		c.client.Tenant().Waiting++
		p.arm()
	}
	p.report()
}

func (p *pool) changeBusy(by int) {
	s := p.service
	p.busy += by
	s.busy += by
	if s.PerAggregator {
		s.observer.PoolBusy(s.clock.Now(), s.Index, p.index, p.busy)
	}
}

// waited reports the end of a call's wait.
func (p *pool) waited(c *Call, served bool) {
	s := p.service
	wait := s.clock.Now() - c.queued
	s.observer.ServiceWaited(s.Index, wait, served)
	if wait > 0 || !served {
		c.client.HeldUp(Holdup{Service: s.Index, Wait: wait, Full: c.queued - p.fullSince, Failed: !served})
	}
}

func (p *pool) start(c *Call) {
	s, d := p.service, p.service.Time
	p.waited(c, true)
	if s.Exponential {
		d = time.Duration(c.draw.Exponential() * float64(d))
	}
	s.clock.After(s.background.WallTime(s.clock.Now(), d), (*timeIsUp)(c))
}

func (p *pool) fail(c *Call) {
	p.waited(c, false)
	c.client.CallEnded(Failed)
}

// left accounts for a call that has been taken out of the queue.
func (p *pool) left(c *Call) *Call {
	s := p.service
	s.queued--
	c.client.Tenant().Waiting--
	s.waitedS += float64(s.clock.Now()-c.queued) / 1e9
	return c
}

func (p *pool) placeFreed() {
	defer p.report()
	for p.queue.Len() > 0 {
		c := p.left(p.queue.PopOldest())
		if !c.client.Abandoned() {
			p.start(c)
			return
		}
		c.client.HeldUp(Holdup{Service: p.service.Index, Wait: p.service.clock.Now() - c.queued, Full: c.queued - p.fullSince})
		c.client.CallEnded(Skipped)
	}
	p.changeBusy(-1)
}

func (p *pool) arm() {
	if s := p.service; s.Timeout > 0 && !p.armed && p.queue.Len() > 0 {
		p.armed = true
		s.clock.At(p.queue.At(0).queued+s.Timeout, p)
	}
}

// Fire fails the calls that have waited too long.
func (p *pool) Fire() {
	for s := p.service; p.queue.Len() > 0 && p.queue.At(0).queued+s.Timeout <= s.clock.Now(); {
		p.fail(p.left(p.queue.PopOldest()))
		p.report()
	}
	p.armed = false
	p.arm()
}

// remove takes an aggregator's calls out of the queue.
func (p *pool) remove(t *Tenant) (removed []*Call) {
	for range p.queue.Len() {
		c := p.queue.PopOldest()
		if c.client.Tenant() == t {
			removed = append(removed, p.left(c))
		} else {
			p.queue.Push(c)
		}
	}
	p.report()
	return removed
}

func (p *pool) report() {
	s := p.service
	s.observer.ServiceLoad(s.clock.Now(), s.Index, s.busy, s.queued)
}
