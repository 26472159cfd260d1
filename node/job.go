package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A stage is a part of a job. It holds a core for some CPU time, or else a place in
// a service.
type stage struct {
	service *service
	cpu     time.Duration // besides the scheme's
	step    bool          // it begins with the session's step of the scheme
	first   bool          // of its job
}

// planJobs lists the stages of each kind of job.
func (a *aggregator) planJobs() {
	c := &a.nodes.config
	a.stepJobs = make([][]stage, len(a.nodes.protocol.Bytes))
	for step := 1; step < len(a.stepJobs); step += 2 {
		job := []stage{{step: true, first: true}}
		if step == 1 {
			job[0].cpu = a.Connection
		}
		if step+2 >= len(a.stepJobs) {
			if job = a.withWork(job, c.Backend.Connect); c.Held == nil {
				job = a.withWork(job, c.Backend.Authorize)
			}
		}
		a.stepJobs[step] = job
	}
	if c.Held != nil {
		a.messageJobs = [][]stage{authorize: a.withWork(nil, c.Backend.Authorize)}
		for _, m := range c.Held.Messages {
			a.messageJobs = append(a.messageJobs, a.withWork(nil, m.Work))
		}
	}
}

// withWork adds stages to a job. One that holds a core keeps it for more CPU time.
func (a *aggregator) withWork(job []stage, w Work) []stage {
	if last := len(job) - 1; last >= 0 && job[last].service == nil {
		job[last].cpu += w.CPU
	} else if w.CPU > 0 {
		job = append(job, stage{cpu: w.CPU, first: last < 0})
	}
	for _, i := range w.Calls {
		job = append(job, stage{service: a.nodes.services[i], first: len(job) == 0})
	}
	return job
}

func (s *session) begin(job []stage) {
	s.jobs++
	s.stages = job
	s.advance()
}

// advance starts the job's next stage, or ends the job.
func (s *session) advance() {
	switch {
	case len(s.stages) == 0:
		s.finishJob()
	case s.stages[0].service != nil:
		s.stages[0].service.call(s)
	default:
		s.aggregator.submit(s)
	}
}

// void reports whether the aggregator has crashed since the job began, and if so
// ends the session.
func (s *session) void() bool {
	a := s.aggregator
	if s.boot != a.boots {
		s.abandon(a.resets)
	}
	return s.boot != a.boots
}

// expired reports whether the job is to be skipped because its EV has gone, and if
// so ends the session. Whoever sends a replay has no reason to hang up.
func (s *session) expired() bool {
	n := s.aggregator.nodes
	if !s.gone || s.Replay || !n.config.Queueing.DropExpired {
		return false
	}
	n.Totals.Dropped++
	s.close()
	return true
}

// isNew reports whether the job is a connection's first, and has not begun.
func (s *session) isNew() bool { return s.step == 1 && s.stages[0].step }

// submit gives the job a core, or a place in the queue for one.
func (a *aggregator) submit(s *session) {
	if a.full() {
		evicted := a.queue.evictFor(s)
		if evicted == nil {
			s.refuse()
			return
		}
		a.left(evicted)
		evicted.refuse()
	}
	s.admitted, s.queued = true, a.nodes.clock.Now()
	if a.running < a.Cores {
		a.running++
		a.start(s)
		a.reportBusy()
		return
	}
	a.queue.push(s)
	if a.backlog += a.expected(int(s.step), s.stages[0]); s.isNew() {
		a.unaccepted++
	}
	a.reportQueue()
}

func (a *aggregator) full() bool {
	return a.running == a.Cores && a.queue.len() >= a.nodes.config.Queueing.Limit
}

// left accounts for a job that has been taken out of the queue.
func (a *aggregator) left(s *session) {
	if a.backlog -= a.expected(int(s.step), s.stages[0]); s.isNew() {
		a.unaccepted--
	}
	wait := a.nodes.clock.Now() - s.queued
	s.wait += wait
	a.nodes.coreWaitS += float64(wait) * 1e-9
}

func (a *aggregator) start(s *session) {
	switch {
	case a.spend != nil:
		a.spend(s)
	case a.ready == 0 || !s.isNew():
		a.nodes.clock.After(a.wallTime(a.cost(s)), s)
	default:
		a.ready--
		a.nodes.clock.After(a.wallTime(a.cost(s)-a.Ahead), s)
		a.precompute()
	}
}

// cost returns the CPU time of the job's current stage.
func (a *aggregator) cost(s *session) time.Duration {
	now := &s.stages[0]
	if now.step && a.Exponential {
		return now.cpu + exponential(a.Steps[s.step], a.nodes.costs.With(s.ID))
	}
	return a.expected(int(s.step), *now)
}

// expected is cost's mean.
func (a *aggregator) expected(step int, s stage) time.Duration {
	if s.step {
		return s.cpu + a.Steps[step]
	}
	return s.cpu
}

func exponential(mean time.Duration, random seeded.Key) time.Duration {
	return time.Duration(random.Exponential() * float64(mean))
}

// Fire ends the stage once its modelled CPU time has passed.
func (s *session) Fire() {
	s.leaveCore(s.boot != s.aggregator.boots || !s.stages[0].step || s.end.work())
}

// leaveCore goes on with the job, unless the scheme rejected the EV's message.
func (s *session) leaveCore(ok bool) {
	if s.void() {
		return
	}
	a := s.aggregator
	if s.isNew() {
		a.nodes.Totals.Calls++
	}
	a.coreFreed()
	if s.stages = s.stages[1:]; ok {
		s.advance()
	} else {
		s.replyAndClose(wire.Signal{Kind: wire.Broken})
	}
}

// coreFreed finds the next thing to do for a core whose stage has ended.
func (a *aggregator) coreFreed() {
	for a.queue.len() > 0 {
		s := a.queue.pop()
		a.left(s)
		a.reportQueue()
		if !s.expired() {
			a.start(s)
			return
		}
	}
	a.running--
	a.precompute()
	a.reportBusy()
}

func (a *aggregator) reportBusy() {
	busy := float64(a.running)
	if a.outages == 0 {
		busy += float64(a.Cores-a.running) * (1 - a.free)
	}
	a.nodes.observer.Busy(a.nodes.clock.Now(), a.index, busy)
	if a.gossip != nil {
		a.gossip.loadChanged()
	}
}

func (a *aggregator) reportQueue() {
	a.nodes.observer.Queued(a.nodes.clock.Now(), a.index, a.queue.len())
	if a.gossip != nil {
		a.gossip.loadChanged()
	}
}
