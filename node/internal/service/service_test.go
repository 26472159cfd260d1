package service

import (
	"math"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
)

func TestAPoolServesInOrderOfArrivalAndRefusesPastItsQueue(t *testing.T) {
	s := db()
	s.Pool, s.QueueLimit = 2, 2
	r := newRig(t, s)
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		r.call(time.Duration(1+i)*ms, name, i%2)
	}
	// The pool is full from 2 ms, and its places come free at 11 and 12 ms.
	r.want(`^[a-e] `, `
		5ms e turned away by db for 0s, full 3ms before
		5ms e is failed
		11ms c held up by db for 8ms, full 1ms before
		11ms a is served
		12ms d held up by db for 8ms, full 2ms before
		12ms b is served
		21ms c is served
		22ms d is served`)
	r.want("wait", `
		1ms db wait 0s, served true
		2ms db wait 0s, served true
		5ms db wait 0s, served false
		11ms db wait 8ms, served true
		12ms db wait 8ms, served true`)
	r.want("load|busy", `
		1ms db load 1+0
		2ms db load 2+0
		3ms db load 2+1
		4ms db load 2+2
		11ms db load 2+1
		12ms db load 2+0
		21ms db load 1+0
		22ms db load 0+0`)
}

func TestTheTotalWaitIncludesCallsThatStillWait(t *testing.T) {
	s := db()
	s.Time = 4 * time.Second
	r := newRig(t, s)
	for _, at := range []time.Duration{1, 2, 3, 4} {
		r.call(at*time.Second, "a", 0)
	}
	r.until(6 * time.Second)
	want(t, "the wait by 7 s", r.Services[0].WaitedS(7*time.Second), (5-2)+(7-3)+(7-4))
	calls, fullSince := r.Services[0].Waiting(&r.tenants[1])
	want(t, "calls in the queue", calls, 2)
	want(t, "the time since which it is full", fullSince, time.Second)
	want(t, "each aggregator's waiting calls", [2]int{r.tenants[0].Waiting, r.tenants[1].Waiting}, [2]int{2, 0})
}

func TestATimeoutAppliesToTheWaitAndNotToTheCall(t *testing.T) {
	s := db()
	s.Timeout = 4 * ms
	r := newRig(t, s)
	r.call(0, "a", 0)
	r.call(1*ms, "b", 0)
	r.call(1*ms, "c", 0)
	r.call(3*ms, "d", 0)
	r.call(8*ms, "e", 0) // it gets its place after 2 ms, and leaves its timer to f
	r.call(11*ms, "f", 0)
	r.want(" is |^f", `
		5ms b is failed
		5ms c is failed
		7ms d is failed
		10ms a is served
		15ms f turned away by db for 4ms, full 11ms before
		15ms f is failed
		20ms e is served`)
	r.want(`load 1\+0`, `
		0s db load 1+0
		7ms db load 1+0
		10ms db load 1+0
		15ms db load 1+0`)
}

func TestAnAbandonedCallIsSkippedAtItsTurn(t *testing.T) {
	r := newRig(t, db())
	r.call(1*ms, "a", 0)
	r.call(3*ms, "b", 0).abandoned = true
	r.call(4*ms, "c", 0)
	r.want(`^[a-c] `, `
		11ms b held up by db for 8ms, full 2ms before
		11ms b is skipped
		11ms c held up by db for 7ms, full 3ms before
		11ms a is served
		21ms c is served`)
}

func TestEachAggregatorMayHaveAPoolOfItsOwn(t *testing.T) {
	s := db()
	s.PerAggregator = true
	r := newRig(t, s)
	r.call(0, "a", 1)
	r.call(1*ms, "b", 1)
	r.call(2*ms, "c", 0)
	r.until(5 * ms)
	want(t, "the wait so far", r.Services[0].WaitedS(5*ms), 0.004)
	r.want("load|busy", `
		0s db at 1 has 1 busy
		0s db load 1+0
		1ms db load 1+1
		2ms db at 0 has 1 busy
		2ms db load 2+1
		10ms db load 2+0
		12ms db at 0 has 0 busy
		12ms db load 1+0
		20ms db at 1 has 0 busy
		20ms db load 0+0`)
}

func TestACrashForgetsOnlyItsOwnWaitingCalls(t *testing.T) {
	r := newRig(t, db())
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		r.call(0, name, i%2)
	}
	r.until(5 * ms)
	r.Forget(&r.tenants[0])
	want(t, "each aggregator's waiting calls", [2]int{r.tenants[0].Waiting, r.tenants[1].Waiting}, [2]int{0, 2})
	r.want(` is |1\+2`, `
		0s db load 1+2
		5ms db load 1+2
		5ms c is forgotten
		5ms e is forgotten
		10ms a is served
		20ms b is served
		30ms d is served`)
}

// proxy is each aggregator's own place, which it holds for 1 ms and then through its calls.
func proxy(calls ...int) spec.Service {
	return spec.Service{Name: "proxy", Pool: 1, Time: ms, QueueLimit: math.MaxInt, PerAggregator: true, Calls: &calls}
}

func TestAServiceHoldsItsPlaceWhileItCallsOthersInTurn(t *testing.T) {
	r := newRig(t, proxy(1, 2), db(), spec.Service{Name: "log", Pool: 9, Time: 3 * ms})
	a := r.call(0, "a", 0)
	r.call(0, "b", 0)
	r.call(2*ms, "c", 1)
	// A call takes 1 + 10 + 3 ms. The database has a from 1 ms, c from 11 ms and b from 21 ms.
	r.until(40 * ms)
	r.Services[0].Call(&a.room, a, 0)
	r.want(`^[a-c] `, `
		11ms c held up by db for 8ms, full 2ms before
		14ms b held up by proxy for 14ms, full 0s before
		14ms a is served
		21ms b held up by db for 6ms, full 14ms before
		24ms c is served
		34ms b is served
		54ms a is served`)
}

func TestANestedCallThatFailsEndsTheOuterOne(t *testing.T) {
	s := db()
	s.QueueLimit = 0
	r := newRig(t, proxy(1, 1), s)
	r.call(0, "a", 0)
	r.call(2*ms, "b", 1)
	r.want(" is |0 busy", `
		3ms proxy at 1 has 0 busy
		3ms b is failed
		21ms proxy at 0 has 0 busy
		21ms a is served`)
}

func TestNoFurtherNestedCallIsMadeAfterACrash(t *testing.T) {
	r := newRig(t, proxy(1, 1), db())
	a := r.call(0, "a", 0)
	r.until(5 * ms)
	a.void = true
	r.want(" is ", "11ms a is forgotten")
}

// Were the outer queue not emptied first, b would get the place that a's end frees.
func TestACrashEmptiesAllQueuesBeforeItFreesAPlace(t *testing.T) {
	r := newRig(t, proxy(1), db())
	r.call(0, "other", 1)
	r.call(0, "a", 0)
	r.call(0, "b", 0)
	r.until(5 * ms)
	r.Forget(&r.tenants[0])
	r.want(" is |0 busy", `
		5ms b is forgotten
		5ms proxy at 0 has 0 busy
		5ms a is forgotten
		11ms proxy at 1 has 0 busy
		11ms other is served`)
}

func TestABackgroundLoadSlowsAService(t *testing.T) {
	s := db()
	s.Background = &[]background.Window{{From: 6 * ms, To: time.Second, Share: 0.75}}
	r := newRig(t, s)
	r.call(2*ms, "a", 0)
	r.want(" is ", "30ms a is served") // 4 ms at full speed, and 6 at a quarter
}

// The sum of two independent exponential times of 10 ms has a mean of 20 ms and a variance of 200 ms².
// Over 4,000 calls, their standard errors are 0.22 and 7.1.
func TestExponentialTimesAreDrawnAfreshForEachNestedCall(t *testing.T) {
	outer, inner := proxy(1, 1), db()
	outer.Time, inner.Exponential = 0, true
	r := newRig(t, outer, inner)
	c := &client{rig: r, tenant: &r.tenants[0]}
	const calls = 4000
	var mean, square float64
	for i := range uint64(calls) {
		began := r.clock.Now()
		r.Services[0].Call(&c.room, c, seeded.Key(1).With(i))
		r.clock.Steps(100, math.MaxInt64)
		took := float64(r.clock.Now()-began) / float64(ms)
		mean, square, r.lines = mean+took/calls, square+took*took/calls, r.lines[:0]
	}
	if variance := square - mean*mean; math.Abs(mean-20) > 0.9 || math.Abs(variance-200) > 28 {
		t.Errorf("the calls take %.1f ms with a variance of %.0f, want 20 and 200", mean, variance)
	}
}
