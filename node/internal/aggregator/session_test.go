package aggregator

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

func TestTheLastJobOfAHandshakeDoesTheBackEndsWork(t *testing.T) {
	c := oneCore(10*ms, 4*ms)
	c.Machines[0].Connection = ms
	c.Backend.Connect, c.Backend.Authorize = spec.Work{CPU: 2 * ms, Calls: callsDB}, spec.Work{CPU: 3 * ms, Calls: callsLog}
	r := newRig(t, c)
	r.dial(0).send(100*ms, 0)
	r.want("#", `
		0s #0 on a core 11ms of work, after a wait of 0s
		11ms #0 step 1
		11ms #0 gets an answer
		100ms #0 on a core 6ms of work, after a wait of 0s
		106ms #0 step 3
		106ms #0 service called db
		126ms #0 service answered db
		126ms #0 on a core 3ms of work, after a wait of 0s
		129ms #0 service called log
		149ms #0 service answered log
		149ms #0 gets an answer
		149ms #0 released`)
	r.want("busy", "0s busy 1; 11ms busy 0; 100ms busy 1; 106ms busy 0; 126ms busy 1; 129ms busy 0")
	want(t, "the handshakes' CPU time", r.All[0].HandshakeCPU, (11+6+3)*ms)
	want(t, "calls", r.Totals.Calls, 1)
}

func TestAnAggregatorThatTakesTheLastStepSaysWhenItWasDone(t *testing.T) {
	c := oneCore(10*ms, 4*ms)
	c.Machines[0].Steps = c.Machines[0].Steps[:4]
	c.Backend.Connect.CPU, c.Backend.Authorize.CPU = ms, 2*ms
	r := newRig(t, c)
	r.dial(0).send(20*ms, 0)
	r.want("gets|released", "10ms #0 gets an answer; 27ms #0 gets done at 27ms; 27ms #0 released")
}

func TestOnAHeldConnectionEachMessageHasItsOwnWork(t *testing.T) {
	c := holding(costing(5*ms), spec.Message{Work: spec.Work{Calls: callsDB}})
	c.Backend.Connect.CPU, c.Backend.Authorize.CPU = ms, 3*ms
	r := newRig(t, c)
	r.dial(0).send(100*ms, wire.Authorize).send(200*ms, 1).send(300*ms, 2).send(400*ms, 3).hangUp(sec)
	r.want("gets|released|step|waited|open", `
		0s open 1
		11ms #0 step 1
		11ms waited 0s
		11ms #0 gets an answer
		103ms waited 0s
		103ms #0 gets done at 103ms
		205ms #0 gets done at 205ms
		320ms #0 gets done at 320ms
		400ms #0 gets done at 400ms
		1s open 0
		1s #0 released`)
	r.want("busy 1", "0s busy 1; 100ms busy 1; 200ms busy 1")
	want(t, "the handshakes' CPU time", r.All[0].HandshakeCPU, 11*ms)
}

func TestEachRequestOnAHeldConnectionHasAWaitOfItsOwn(t *testing.T) {
	c := holding()
	c.Backend.Authorize.CPU = 3 * ms
	r := newRig(t, c)
	r.dial(0)
	r.dial(0).send(30*ms, 0, 0).send(40*ms, 0).hangUp(sec)
	r.want("waited", "10ms waited 0s; 20ms waited 10ms; 33ms waited 0s; 36ms waited 3ms; 43ms waited 0s")
	r.wantDelays("0 cpu 13ms (10ms)")
}

func TestAReplayIsNeverHeld(t *testing.T) {
	r := newRig(t, holding())
	r.dial(0).Replay = true
	r.want("gets|released", "10ms #0 gets an answer; 10ms #0 released")
}

func TestAPongWaitsForACoreOnlyIfPingsHaveWork(t *testing.T) {
	for work, want := range map[*spec.Work]string{
		nil: "1ms #1 gets done at 1ms", {}: "10ms #1 gets done at 10ms", {CPU: 2 * ms, Calls: callsDB}: "32ms #1 gets done at 32ms",
	} {
		c := holding()
		c.Backend.Ping = work
		r := newRig(t, c)
		r.dial(0)
		r.hold(0).send(ms, 1)
		r.want("#1 gets", want)
	}
}

func TestASessionIsDoneOnceItIsClosedAndItsJobsHaveEnded(t *testing.T) {
	c := holding(costing(50 * ms))
	c.Backend.MaxAge = 30 * ms
	r := newRig(t, c)
	s := &r.dial(0).send(20*ms, 1).send(45*ms, 1).session
	for _, c := range []struct {
		at                 time.Duration
		held, closed, done bool
	}{{9 * ms, false, false, false}, {10 * ms, true, false, false}, {40 * ms, false, true, false}, {70 * ms, false, true, true}} {
		r.until(c.at)
		want(t, "held, closed and done at "+c.at.String(), [3]bool{s.Held(), s.Closed(), s.Done()}, [3]bool{c.held, c.closed, c.done})
	}
	r.want("gets|released", "10ms #0 gets an answer; 40ms #0 gets a reset; 40ms #0 released")
}

func TestAHandshakeThatGoesWrongIsClosed(t *testing.T) {
	for name, c := range map[string]struct {
		script func(*peer)
		want   string
	}{
		"a forgery":        {func(p *peer) { p.forges = true }, "10ms #0 gets an error; 10ms #0 released"},
		"a forger hung up": {func(p *peer) { p.hangUp(ms).forges = true }, "10ms #0 released"},
		"out of turn":      {func(p *peer) { p.send(ms, 0) }, "10ms #0 released"},
		"late":             {func(p *peer) { p.Late = true }, "0s #0 gets a reset; 0s #0 released"},
		"hung up":          {func(p *peer) { p.hangUp(20*ms).send(30*ms, 0).hangUp(40 * ms) }, "10ms #0 gets an answer; 20ms #0 released"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, oneCore(10*ms, 4*ms))
			c.script(r.dial(0))
			r.want("gets|released|step 3", c.want)
			want(t, "open connections", r.levels["open0"], 0)
		})
	}
}

func TestTheAggregatorWaitsOnlySoLongForTheNextMessage(t *testing.T) {
	c := oneCore(10*ms, 4*ms)
	c.Machines[0].Cores, c.Backend.Timeout = 4, 100*ms
	r := newRig(t, c)
	onTime := r.dial(0)
	r.at(50*ms, func() { onTime.send(110*ms, 0) })
	r.dial(0).send(111*ms, 0)
	r.dial(0).hangUp(20 * ms)
	r.want("reset|step 3", "110.000001ms #1 gets a reset; 114ms #0 step 3")

	r = newRig(t, c, crash(20*ms, 30*ms, false))
	r.dial(0)
	r.want("gets", "10ms #0 gets an answer") // the crash has lost the timer
}

func TestAServiceThatFailsEndsAHandshakeButNotAHeldConnection(t *testing.T) {
	c := holding(spec.Message{Work: spec.Work{Calls: callsDB}})
	c.Backend.Connect.Calls, c.Backend.Services[0].Time, c.Backend.Services[0].Timeout = callsDB, 50*ms, 5*ms
	r := newRig(t, c)
	r.hold(0).send(0, 1).send(ms, 1)
	r.dial(0)
	r.hold(0).send(20*ms, 1).hangUp(21 * ms)
	r.want("gets|released|failed", `
		6ms #0 service failed db
		6ms #0 gets a refusal
		15ms #1 service failed db
		15ms #1 gets a refusal
		15ms #1 released
		25ms #2 service failed db
		25ms #2 released
		50ms #0 gets done at 50ms`)
	r.wantDelays("0 db 1.005s; 1 db 2.01s (1.005s)") // the wait, and a back-off
}

func TestACallWhoseEVHasGoneIsDropped(t *testing.T) {
	c := holding(spec.Message{Work: spec.Work{Calls: callsDB}})
	c.Queueing.DropExpired = true
	r := newRig(t, c)
	r.hold(0).send(0, 1, 1).hangUp(ms)
	r.want("gets|released|dropped", "20ms #0 job dropped its EV had hung up; 20ms #0 released")
	want(t, "dropped jobs", r.Totals.Dropped, 1)
}

// Two exponential times of 1 s have a deviation of √2 if they are independent, and of 2 if they are the same.
func TestEachCallToAServiceHasADrawOfItsOwn(t *testing.T) {
	c := holding(spec.Message{Work: spec.Work{Calls: []int{0, 0}}})
	c.Backend.Services[0] = spec.Service{Pool: 1000, Time: sec, Exponential: true}
	r := newRig(t, c)
	for range 25 {
		p := r.hold(0)
		for range 40 {
			p.send(0, 1)
		}
	}
	replies, distinct := r.matching("gets"), map[time.Duration]bool{}
	for _, l := range replies {
		distinct[l.at] = true
	}
	mean, deviation := moments(replies)
	want(t, "distinct times", len(distinct), 1000)
	wantNear(t, "the mean", mean, 2, 0.18)
	wantNear(t, "the deviation", deviation, 1.414, 0.2)
}

func TestACrashLosesEveryJobAndConnection(t *testing.T) {
	for resets, transcript := range map[bool]string{
		true:  "15ms #2 gets a reset; 15ms #1 gets a reset; 16ms #4 gets a reset; 28ms #5 gets an answer",
		false: "28ms #5 gets an answer",
	} {
		c := holding(spec.Message{Work: spec.Work{Calls: callsDB}})
		r := newRig(t, c, crash(15*ms, 17*ms, resets))
		r.hold(0).send(0, 1) // in the database until 20 ms
		r.hold(0).send(0, 1) // in its queue
		r.dial(13 * ms)      // in the queue for the core
		r.dial(12 * ms)      // on the core until 22 ms
		r.dial(16 * ms)
		r.dial(18 * ms)
		down, refuses := r.until(15 * ms).All[0].Down()
		want(t, "down and refusing", [2]bool{down, refuses}, [2]bool{true, resets})
		r.want("#[1245] gets|answer$|done", transcript)
		r.want("#[124] released|step", "15ms #2 released; 15ms #1 released; 16ms #4 released; 28ms #5 step 1")
		want(t, "resets of the jobs under way", len(r.matching("#[03] gets a reset")), map[bool]int{true: 2}[resets])
		want(t, "releases of their sessions", len(r.matching("#[03] released")), 2)
		r.want("busy", "12ms busy 1; 15ms busy 0; 18ms busy 1; 28ms busy 0")
		r.want("waiting", "13ms waiting 1; 15ms waiting 0")
		r.want("open", "0s open 1; 0s open 2; 12ms open 3; 13ms open 4; 15ms open 0; 18ms open 1")
		r.want("waited [^0]", "15ms waited 2ms")
		want(t, "calls", r.Totals.Calls, 1)
	}
}

func TestAfterARestartAMessageOnAnOldConnectionIsNotServed(t *testing.T) {
	for resets, count := range map[bool]int{true: 2, false: 1} { // a silent crash leaves a handshake to time out
		c := oneCore(10*ms, 4*ms)
		c.Held = &spec.Held{}
		r := newRig(t, c, crash(15*ms, 20*ms, resets))
		r.hold(0).send(30*ms, 0)
		r.dial(0).send(30*ms, 0)
		r.want("done|step 3", "")
		want(t, "resets", len(r.matching("reset")), count)
		want(t, "resets of the held connection", len(r.matching("#0 gets a reset")), 1)
	}
}

func TestAnAggregatorIsDownUntilItsLastCrashEnds(t *testing.T) {
	c := oneCore(10 * ms)
	c.Machines = append(c.Machines, c.Machines[0])
	r := newRig(t, c, crash(sec, 3*sec, true), crash(2*sec, 4*sec, true), outage.Event{Kind: "power-cut", To: time.Minute})
	r.dial(0)
	r.dial(3 * sec)
	r.dial(3 * sec).aggregator = 1
	r.dial(4 * sec)
	r.want("gets", "10ms #0 gets an answer; 3s #1 gets a reset; 3.01s #2 gets an answer; 4.01s #3 gets an answer")
}
