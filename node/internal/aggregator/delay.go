package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// This file charges each job's delay to the limit whose lifting would spare it most.
//
// That need not be where it waited longest. Say that a burst queues for the cores, and then
// for a slower database. More cores would only move the wait to the database. So a limit is
// also charged with the job's earlier waits, as far as it was already full during them.

// A Delay is what one limit cost one kind of work.
type Delay struct {
	Micros  int64 // in all; whole numbers add up alike in any order
	Longest time.Duration
}

// blame is a job's delay so far, and the limit that is charged with it.
type blame struct {
	delay time.Duration
	limit limit.Limit
}

// add adds a wait at a limit that had been full for some time when the wait began.
func (b *blame) add(at limit.Limit, wait, full time.Duration) {
	absorbed := min(b.delay, full)
	if wait+absorbed >= b.delay-absorbed {
		b.limit = at
	}
	b.delay += wait
}

// HeldUp notes a wait for a service.
func (j *job) HeldUp(h service.Holdup) {
	if h.Failed {
		h.Wait += j.session.aggregator.cluster.RefusalCost
	}
	j.blame.add(limit.Pool(h.Service), h.Wait, h.Full)
}

// refusalCost is about how long a client is held up when it is turned away: by its back-off
// or, if it gives up, for as long as it would have waited.
func refusalCost(c spec.Client) (cost time.Duration) {
	for _, p := range spec.Policies(c) {
		if p.Retries == 0 {
			cost = max(cost, p.Timeout)
		}
		cost = max(cost, p.Backoff.Base+p.Backoff.Range/2, time.Second)
	}
	return cost
}

// latePong is the delay from which a pong's counts. Nobody waits for a pong, unless it is
// late enough to endanger the connection.
const latePong = time.Second

// charge enters a delay under a message's number. A handshake counts as wire.Authorize does,
// and so does whatever else a charger needs in order to be online.
func (c *Cluster) charge(message uint8, b blame) {
	isPong := int(message) > len(c.messages)
	if b.delay == 0 || isPong && b.delay < latePong {
		return
	}
	if c.Delays[message] == nil {
		c.Delays[message] = make([]Delay, limit.Pool(len(c.Services)))
	}
	d := &c.Delays[message][b.limit]
	d.Micros, d.Longest = d.Micros+b.delay.Microseconds(), max(d.Longest, b.delay)
	if isPong || message > 0 && spec.Opens(&c.messages[message-1]) {
		c.charge(0, b)
	}
}

// recharge moves a handshake's delay to another limit.
func (c *Cluster) recharge(b blame, to limit.Limit) {
	if b.delay > 0 {
		c.Delays[0][b.limit].Micros -= b.delay.Microseconds()
		c.charge(0, blame{b.delay, to})
	}
}

// longestQueue returns what to blame when a limit turns work away because many jobs wait: that
// for which most of them wait, if it has been full for a second. A briefer queue would soon have
// cleared, so the limit itself is then to blame.
func (a *Aggregator) longestQueue(reached limit.Limit) limit.Limit {
	longest, most, fullSince := limit.CPU, a.queue.len(), a.fullSince
	for _, s := range a.cluster.Services {
		if n, since := s.Waiting(&a.tenant); min(n, a.tenant.Waiting) > most {
			longest, most, fullSince = limit.Pool(s.Index), min(n, a.tenant.Waiting), since
		}
	}
	if a.cluster.Clock.Now()-fullSince < time.Second {
		return reached
	}
	return longest
}
