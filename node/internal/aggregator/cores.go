package aggregator

import (
	"strconv"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// submit gives the job a core, or a place in the queue for one.
func (a *Aggregator) submit(j *job) {
	if a.queueFull() {
		refused := j
		if evicted := a.queue.evictFor(j); evicted != nil {
			refused = a.left(evicted)
		}
		refused.session.trace("job refused", limit.Queue.Name(nil))
		refused.blame.add(limit.CPU, a.cluster.RefusalCost, 0)
		refused.refuse()
		if refused == j {
			return
		}
	}
	j.admitted, j.queued = true, a.cluster.Clock.Now()
	if a.running < a.Cores {
		a.running++
		a.fullSince = j.queued // if this job takes the last
		a.start(j)
		a.reportBusy()
		return
	}
	if j.session.traced {
		j.session.trace("queued", "with "+strconv.Itoa(a.queue.len())+" others")
	}
	a.queue.push(j)
	a.backlog += j.stages[0].mean
	if j.isNew() {
		a.unaccepted++
	}
	a.reportQueue()
}

func (a *Aggregator) queueFull() bool {
	return a.running == a.Cores && a.queue.len() >= a.cluster.Queueing.Limit
}

// left accounts for a job that has been taken out of the queue.
func (a *Aggregator) left(j *job) *job {
	a.backlog -= j.stages[0].mean
	if j.isNew() {
		a.unaccepted--
	}
	wait := a.cluster.Clock.Now() - j.queued
	j.wait += wait
	j.blame.add(limit.CPU, wait, j.queued-a.fullSince)
	a.cluster.coreWaitS += float64(wait) * 1e-9
	return j
}

func (a *Aggregator) start(j *job) {
	now := &j.stages[0]
	cost, precomputed := now.mean, a.ready > 0 && j.isNew()
	if now.step && a.Exponential {
		cost = now.cpu + time.Duration(a.cluster.costs.With(j.session.ID).Exponential()*float64(now.mean-now.cpu))
	}
	if j.step > 0 {
		a.HandshakeCPU += cost
	}
	if precomputed {
		a.ready--
		cost -= a.Ahead
	}
	if j.session.traced {
		j.session.trace("on a core", observe.Time(cost)+" of work, after a wait of "+observe.Time(a.cluster.Clock.Now()-j.queued))
	}
	if a.Spend != nil {
		hasStep, end, step := now.step, j.session.end, int(j.step)
		a.Spend(cost, func() bool { return !hasStep || end.Work(step) }, j.leaveCore)
		return
	}
	clk := a.cluster.Clock
	clk.After(a.loads.WallTime(clk.Now(), cost), j)
	if precomputed {
		a.precompute()
	}
}

// Fire ends the stage once its modelled CPU time has passed.
func (j *job) Fire() { j.leaveCore(j.Void() || !j.stages[0].step || j.session.end.Work(int(j.step))) }

// leaveCore goes on with the job, unless the scheme rejected the EV's message.
func (j *job) leaveCore(ok bool) {
	if j.Void() {
		j.lose()
		return
	}
	a := j.session.aggregator
	if j.isNew() {
		a.cluster.Totals.Calls++
	}
	a.coreFreed()
	j.stages = j.stages[1:]
	if ok {
		j.advance()
	} else {
		j.session.replyAndClose(wire.Signal{Kind: wire.Broken}, j.end())
	}
}

// coreFreed finds the next thing to do for a core whose stage has ended.
func (a *Aggregator) coreFreed() {
	for a.queue.len() > 0 {
		j := a.left(a.queue.pop())
		a.reportQueue()
		if !j.Abandoned() {
			a.start(j)
			return
		}
		j.skip()
	}
	a.running--
	a.precompute()
	a.reportBusy()
}

// precomputeTarget is how many precomputed values the aggregator aims to hold.
func (a *Aggregator) precomputeTarget() int {
	if a.Ahead == 0 {
		return 0
	}
	return a.cluster.Queueing.Precompute
}

// precompute sets idle cores to refilling the stock. A value once begun is finished,
// even if a message arrives meanwhile.
func (a *Aggregator) precompute() {
	for a.ready+a.making < a.precomputeTarget() && a.running < a.Cores && !a.down {
		a.running++
		a.making++
		boot := a.boots
		a.cluster.Clock.After(a.loads.WallTime(a.cluster.Clock.Now(), a.Ahead), clock.Func(func() {
			if boot == a.boots {
				a.making--
				a.ready++
				a.coreFreed()
			}
		}))
	}
}
