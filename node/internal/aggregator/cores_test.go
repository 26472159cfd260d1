package aggregator

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
)

func TestAJobWaitsForACoreAndThenHoldsIt(t *testing.T) {
	r := newRig(t, oneCore(10*ms))
	r.dial(1 * ms)
	r.dial(3 * ms)
	r.want("#", `
		1ms #0 on a core 10ms of work, after a wait of 0s
		3ms #1 queued with 0 others
		11ms #0 step 1
		11ms #1 on a core 10ms of work, after a wait of 8ms
		11ms #0 gets an answer
		11ms #0 released
		21ms #1 step 1
		21ms #1 gets an answer
		21ms #1 released`)
	r.want("busy", "1ms busy 1; 21ms busy 0")
	r.want("waiting", "3ms waiting 1; 11ms waiting 0")
	r.want("open", "1ms open 1; 3ms open 2; 11ms open 1; 21ms open 0")
	r.want("waited", "11ms waited 0s; 21ms waited 8ms")
	want(t, "the totals", *r.Totals, spec.Totals{Calls: 2})
}

func TestTheDisciplineDecidesWhoIsServedNext(t *testing.T) {
	for discipline, order := range map[spec.Discipline]string{
		spec.FIFO:        "10ms #0 step 1; 20ms #1 step 1; 30ms #2 step 1; 40ms #3 step 1; 44ms #0 step 3",
		spec.LIFO:        "10ms #0 step 1; 20ms #3 step 1; 24ms #0 step 3; 34ms #2 step 1; 44ms #1 step 1",
		spec.FinishFirst: "10ms #0 step 1; 20ms #1 step 1; 24ms #0 step 3; 34ms #2 step 1; 44ms #3 step 1",
	} {
		c := oneCore(10*ms, 4*ms)
		c.Queueing.Discipline = discipline
		r := newRig(t, c)
		r.dial(0).send(11*ms, 0)
		r.dials(3, ms)
		r.want("step", order)
	}
}

func TestFinishFirstPrefersAJobThatIsBackFromAService(t *testing.T) {
	c := oneCore(10 * ms)
	c.Queueing.Discipline, c.Backend.Connect.Calls = spec.FinishFirst, callsDB
	c.Backend.Authorize.CPU = 3 * ms
	r := newRig(t, c)
	r.dial(0) // it is back from the database at 30 ms
	r.dials(2, 25*ms)
	r.want("#0 gets|step", "10ms #0 step 1; 35ms #1 step 1; 38ms #0 gets an answer; 48ms #2 step 1")
}

func TestFinishFirstServesMessagesAndPongsInTurnWithNewHandshakes(t *testing.T) {
	c := holding(costing(5 * ms))
	c.Queueing.Discipline, c.Backend.Ping = spec.FinishFirst, &spec.Work{CPU: ms}
	r := newRig(t, c)
	r.dials(2, 0)
	r.hold(0).send(ms, 1, 2)
	r.want("gets", "10ms #0 gets an answer; 20ms #1 gets an answer; 25ms #2 gets done at 25ms; 26ms #2 gets done at 26ms")
}

func TestAFullQueueRefusesAJobAtNoCost(t *testing.T) {
	for places, want := range []string{
		"0s #2 gets a refusal; 0s #3 gets a refusal; 10ms #0 gets an answer; 10ms #1 gets an answer",
		"0s #3 gets a refusal; 10ms #0 gets an answer; 10ms #1 gets an answer; 20ms #2 gets an answer",
	} {
		c := oneCore(10 * ms)
		c.Machines[0].Cores, c.Queueing.Limit = 2, places
		r := newRig(t, c)
		r.dials(4, 0)
		r.want("gets", want)
		r.want("#3", "0s #3 job refused queue_limit; 0s #3 gets a refusal; 0s #3 released")
		r.wantDelays([]string{"0 cpu 2s (1s)", "0 cpu 1.01s (1s)"}[places]) // a refusal costs a back-off
	}
}

func TestAHandshakeUnderWayTakesThePlaceOfTheNewestNewOne(t *testing.T) {
	c := oneCore(10*ms, 4*ms)
	c.Queueing = spec.Queueing{Discipline: spec.FinishFirst, Limit: 2}
	r := newRig(t, c)
	r.dial(0).send(41*ms, 0)
	r.dial(10*ms).send(42*ms, 0)
	r.dial(20*ms).send(43*ms, 0)
	r.dials(3, 40*ms)
	r.want("refusal|step 3", `
		41ms #5 gets a refusal
		42ms #4 gets a refusal
		43ms #2 gets a refusal
		54ms #0 step 3
		58ms #1 step 3`)
	r.want("waited", "41ms waited 1ms; 42ms waited 2ms; 43ms waited 0s; 54ms waited 9ms; 58ms waited 12ms")
}

func TestAJobWhoseEVHasGoneIsDoneUnlessExpiredJobsAreDropped(t *testing.T) {
	for drop, c := range map[bool]struct {
		transcript string
		totals     spec.Totals
	}{
		false: {"20ms #1 step 1; 20ms #1 released; 30ms #2 step 1; 30ms #2 released", spec.Totals{Calls: 3}},
		true:  {"10ms #1 job dropped its EV had hung up; 10ms #1 released; 20ms #2 step 1; 20ms #2 released", spec.Totals{Calls: 2, Dropped: 1}},
	} {
		config := oneCore(10 * ms)
		config.Queueing.DropExpired = drop
		r := newRig(t, config)
		r.dial(0)
		r.dial(0).hangUp(ms)
		r.dial(0).hangUp(ms).Replay = true
		r.want("#[12] (step|gets|released|job)", c.transcript)
		want(t, "the totals", *r.Totals, c.totals)
	}
}

func TestAnAttemptsWaitIsTheSumOverItsJobs(t *testing.T) {
	r := newRig(t, oneCore(10*ms, 4*ms))
	r.dial(0).Replay = true
	r.dial(3*ms).send(25*ms, 0)
	r.dial(4 * ms).hangUp(sec).Replay = true
	r.want("waited", "34ms waited 12ms") // from 3 to 10 ms, and from 25 to 30
	r.wantDelays("0 cpu 12ms")
	wantNear(t, "all waits", r.CoreWaitS(sec), 0.012+0.016, 1e-12)
	r.want("#2", "30ms #2 step 1; 30ms #2 gets an answer; 1s #2 released") // a replay is not traced
}

func TestJobsThatStillWaitCountWhenTheRunEnds(t *testing.T) {
	c := oneCore(sec, 10*sec)
	c.Machines, c.Part = append(c.Machines, c.Machines[0]), []bool{false, true}
	c.Queueing.Discipline = spec.FinishFirst
	r := newRig(t, c)
	r.dial(0).send(2*sec, 0).aggregator = 1
	r.dial(0).send(3*sec, 0).aggregator = 1 // it has waited 1 s before
	r.dial(4 * sec).aggregator = 1
	r.until(5 * sec).Finish(6 * sec)
	want(t, "the other part's aggregator", r.All[0], nil)
	wantNear(t, "all waits", r.CoreWaitS(6*sec), 1+3+2, 1e-12)
	r.wantDelays("0 cpu 6s (4s)")
	r.want("busy", "0s at 1: busy 1; 23s at 1: busy 0")
}

func TestABackgroundLoadTakesItsShareOfEveryCore(t *testing.T) {
	c := oneCore(10 * ms)
	c.Machines[0].Cores, c.Machines[0].Background = 3, []background.Window{{From: 4 * ms, To: 100 * ms, Share: 0.25}}
	r := newRig(t, c, crash(50*ms, 60*ms, false))
	r.dial(0)
	// The job has 6 ms left at 4 ms, which take 8. The load stops while the machine is down.
	r.want("busy", "0s busy 1; 4ms busy 1.5; 12ms busy 0.75; 50ms busy 0; 60ms busy 0.75; 100ms busy 0")
	want(t, "the handshakes' CPU time", r.All[0].HandshakeCPU, 10*ms)
}

func precomputing(cores, stock int) spec.Config {
	c := oneCore(10*ms, 2*ms)
	c.Machines[0].Cores, c.Machines[0].Ahead, c.Queueing.Precompute = cores, 4*ms, stock
	return c
}

func TestIdleCoresRefillTheStock(t *testing.T) {
	r := newRig(t, precomputing(1, 2))
	r.dials(3, 0)
	r.dial(23*ms).send(50*ms, 0) // it waits for the value that was begun at 22 ms, and takes it
	r.want("on a core", `
		0s #0 on a core 6ms of work, after a wait of 0s
		6ms #1 on a core 6ms of work, after a wait of 6ms
		12ms #2 on a core 10ms of work, after a wait of 12ms
		26ms #3 on a core 6ms of work, after a wait of 3ms
		50ms #3 on a core 2ms of work, after a wait of 0s`)
	r.want("busy", "0s busy 1; 40ms busy 0; 50ms busy 1; 52ms busy 0") // two values from 32 ms
	want(t, "the handshakes' CPU time", r.All[0].HandshakeCPU, 4*10*ms+2*ms)
}

func TestAValueIsReplacedAtOnceIfACoreIsIdle(t *testing.T) {
	r := newRig(t, precomputing(3, 1))
	r.dial(0)
	r.want("busy", "0s busy 2; 4ms busy 1; 6ms busy 0")
}

func TestACrashLosesTheStockAndTheValuesInTheMaking(t *testing.T) {
	r := newRig(t, precomputing(3, 2), crash(2*ms, 10*ms, false))
	r.dial(0)
	r.want("busy", "0s busy 2; 2ms busy 0; 10ms busy 2; 14ms busy 1; 14ms busy 0")
}

func TestNothingIsPrecomputedForASchemeWithNothingToDoAhead(t *testing.T) {
	c := precomputing(2, 2)
	c.Machines[0].Ahead = 0
	r := newRig(t, c)
	r.dial(0)
	r.want("busy", "0s busy 1; 10ms busy 0")
}

// An exponential time's deviation equals its mean. Over 1,000 jobs, their standard errors are 4.5% and 3.2%.
func TestOnlyTheSchemesOwnTimeIsExponential(t *testing.T) {
	c := oneCore(sec)
	c.Machines[0].Cores, c.Machines[0].Exponential = 1000, true
	c.Backend.Services[0].Pool, c.Backend.Services[0].Time = 1000, 0
	c.Backend.Connect, c.Backend.Authorize = spec.Work{CPU: 2 * sec, Calls: callsDB}, spec.Work{CPU: 3 * sec}
	r := newRig(t, c)
	r.dials(1000, 0)
	mean, deviation := moments(r.matching("gets"))
	wantNear(t, "the mean", mean, 1+2+3, 0.13)
	wantNear(t, "the deviation", deviation, 1, 0.18)
}

func TestALiveAggregatorSpendsEachStageItself(t *testing.T) {
	c := oneCore(10 * ms)
	c.Backend.Connect.Calls, c.Backend.Authorize.CPU = callsDB, 3*ms
	r := newRig(t, c)
	r.All[0].Spend = func(cost time.Duration, work func() bool, done func(bool)) {
		r.at(r.Clock.Now()+2*cost, func() { done(work()) })
	}
	r.dial(0)
	r.dial(sec).forges = true
	r.want("step|gets", "20ms #0 step 1; 46ms #0 gets an answer; 1.02s #1 step 1; 1.02s #1 gets an error")
}
