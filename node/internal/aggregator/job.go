package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A job is the work that one message causes.
type job struct {
	session  *Session
	replyTo  Replier
	stages   []stage       // those that are left; nil between jobs
	queued   time.Duration // when it joined the queue for a core
	wait     time.Duration // for cores, over the whole handshake or this message
	blame    blame
	number   uint32 // within its session
	step     uint8  // of the scheme; zero for a message on a held connection
	message  uint8
	admitted bool // its wait is to be reported
	call     service.Call
}

// A stage is a part of a job. It holds a core for some CPU time, or else a place in
// a service.
type stage struct {
	service *service.Service
	cpu     time.Duration // besides the scheme's
	mean    time.Duration // of all its CPU time
	step    bool          // it begins with the job's step of the scheme
	first   bool          // of its job, if it holds a core
}

// planJobs lists the stages of each kind of job.
func (a *Aggregator) planJobs() {
	c := a.cluster
	a.stepJobs = make([][]stage, c.lastStep+1)
	for step := 1; step <= c.lastStep; step += 2 {
		stages := []stage{{mean: a.Steps[step], step: true, first: true}}
		if step == 1 {
			stages = c.withWork(stages, spec.Work{CPU: a.Connection})
		}
		if step+2 > c.lastStep {
			stages = c.withWork(stages, c.Backend.Connect)
			if c.Held == nil {
				stages = c.withWork(stages, c.Backend.Authorize)
			}
		}
		a.stepJobs[step] = stages
	}
	a.messageJobs = [][]stage{wire.Authorize: c.withWork(nil, c.Backend.Authorize)}
	for _, m := range c.messages {
		a.messageJobs = append(a.messageJobs, c.withWork(nil, m.Work))
	}
	var pong []stage
	if w := c.Backend.Ping; w != nil { // it waits for a core even if it takes no time there
		pong = c.withWork([]stage{{first: true}}, *w)
	}
	a.messageJobs = append(a.messageJobs, pong)
}

// withWork adds stages to a job. One that holds a core keeps it for more CPU time.
func (c *Cluster) withWork(stages []stage, w spec.Work) []stage {
	if last := len(stages) - 1; last >= 0 && stages[last].service == nil {
		stages[last].cpu += w.CPU
		stages[last].mean += w.CPU
	} else if w.CPU > 0 {
		stages = append(stages, stage{cpu: w.CPU, mean: w.CPU, first: last < 0})
	}
	for _, i := range w.Calls {
		stages = append(stages, stage{service: c.Services[i]})
	}
	return stages
}

func (s *Session) begin(stages []stage, step, message uint8, to Replier) {
	j := &s.own
	if j.replyTo != nil {
		j = new(job)
	}
	s.jobs++
	s.active++
	j.session, j.replyTo, j.stages, j.step, j.message, j.number = s, to, stages, step, message, s.jobs
	j.advance()
}

// isNew reports whether the job is a connection's first, and has not begun.
func (j *job) isNew() bool { return j.step == 1 && j.stages[0].step }

// Void reports whether the aggregator has crashed since the job began.
func (j *job) Void() bool { return j.session.boot != j.session.aggregator.boots }

// advance starts the job's next stage, or ends the job.
func (j *job) advance() {
	s := j.session
	switch {
	case len(j.stages) == 0:
		j.finish()
	case j.stages[0].service != nil:
		s.trace("service called", j.stages[0].service.Name)
		draw := s.aggregator.cluster.costs.With(s.ID).With(uint64(j.number)).With(uint64(len(j.stages)))
		j.stages[0].service.Call(&j.call, j, draw)
	default:
		s.aggregator.submit(j)
	}
}

// Tenant names the job's aggregator to a service.
func (j *job) Tenant() *service.Tenant { return &j.session.aggregator.tenant }

// Abandoned reports whether the job is to be skipped because its EV has gone. Whoever
// sends a replay has no reason to hang up.
func (j *job) Abandoned() bool {
	s := j.session
	return s.gone && !s.Replay && s.aggregator.cluster.Queueing.DropExpired
}

// CallEnded goes on with the job after its call to a service.
func (j *job) CallEnded(o service.Outcome) {
	switch name := j.stages[0].service.Name; {
	case o == service.Failed:
		j.session.trace("service failed", name)
		j.refuse()
	case o == service.Skipped:
		j.skip()
	case j.Void():
		j.lose()
	default:
		j.session.trace("service answered", name)
		j.stages = j.stages[1:]
		j.advance()
	}
}

// end frees the job, and returns where its reply goes.
func (j *job) end() Replier {
	to := j.replyTo
	j.stages, j.replyTo = nil, nil
	j.session.active--
	if j.step == 0 {
		j.session.lastHeard = j.session.aggregator.cluster.Clock.Now()
		j.reportWait()
	}
	return to
}

// reportWait ends the account of a handshake or a message. Only an attempt's wait is a figure.
func (j *job) reportWait() {
	s := j.session
	if j.admitted && !s.Replay && j.message == wire.Authorize {
		s.aggregator.cluster.Observer.Waited(s.aggregator.index, j.wait)
	}
	s.charge(j.message, j.blame)
	j.admitted, j.wait, j.blame = false, 0, blame{}
}

// finish sends the reply that the job has earned.
func (j *job) finish() {
	s, to := j.session, j.end()
	c := s.aggregator.cluster
	reply := wire.Signal{Kind: wire.Answered}
	if j.step == 0 || int(j.step) == c.lastStep {
		reply = wire.Signal{Kind: wire.Finished, Time: c.Clock.Now()}
	}
	switch {
	case s.gone:
		s.HangUp()
	case j.step == 0:
		to.Reply(reply)
	case int(j.step) < c.lastStep-1:
		to.Reply(reply)
		s.awaitNext()
	case c.Held != nil && !s.Replay:
		s.hold(false)
		s.setUp = j.blame
		j.reportWait()
		to.Reply(reply)
	default:
		s.replyAndClose(reply, to)
	}
}

// refuse ends a job that found no room, or whose service failed. A held connection stays.
func (j *job) refuse() {
	s, to := j.session, j.end()
	switch refusal := (wire.Signal{Kind: wire.Refused}); {
	case s.gone:
		s.HangUp()
	case j.step == 0:
		to.Reply(refusal)
	default:
		s.replyAndClose(refusal, to)
	}
}

// skip ends a job that is Abandoned.
func (j *job) skip() {
	s := j.session
	s.aggregator.cluster.Totals.Dropped++
	s.trace("job dropped", "its EV had hung up")
	j.end()
	s.HangUp()
}

// lose ends a job whose aggregator has crashed.
func (j *job) lose() {
	j.end()
	j.session.abandon(j.session.aggregator.resets)
}
