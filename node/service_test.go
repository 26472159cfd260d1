package node

import (
	"math"
	"testing"
	"time"
)

// withDatabase has chargers call a service of one place, at 1 s. A call takes 100 ms.
func withDatabase(chargers int, timeout time.Duration, queueLimit int) Config {
	c := held(chargers, once("meter", second, Work{Calls: []int{0}}))
	c.Backend.Services = []Service{{Name: "db", Pool: 1, Time: 100 * ms, Timeout: timeout, QueueLimit: queueLimit}}
	return c
}

func TestCallsTakeTheirTurnsInAPool(t *testing.T) {
	c := withDatabase(3, 0, math.MaxInt)
	c.Backend.Services[0].Pool = 2
	wantTranscript(t, c, nobody, `^(service a|answered)`, `
		1.110 #0 service answered db
		1.110 #1 service answered db
		1.120 #0 answered meter
		1.120 #1 answered meter
		1.210 #2 service answered db
		1.220 #2 answered meter`)
}

func TestACallFailsAtAFullQueueOrAfterTheLongestWait(t *testing.T) {
	wantTranscript(t, withDatabase(4, 150*ms, 2), nobody, `^(service [af]|refused|connection)`, `
		1.010 #3 service failed db
		1.020 #3 refused meter
		1.110 #0 service answered db
		1.160 #2 service failed db
		1.170 #2 refused meter
		1.210 #1 service answered db`)
}

func TestABufferedMessageThatFailsIsSentAgain(t *testing.T) {
	c := withDatabase(2, 0, 0)
	c.Held.Messages[0].Buffered = true
	wantTranscript(t, c, nobody, `^(sent|refused|answered)`, `
		1.000 #0 sent meter
		1.000 #1 sent meter
		1.020 #1 refused meter
		1.120 #0 answered meter
		3.020 #1 sent meter
		3.140 #1 answered meter`)
}

// The call that has begun keeps its place, so the first to come back waits for it. That
// is the charger whose call was dropped, since it is reset first.
func TestACrashDropsTheWaitingCallsButNotTheOneUnderWay(t *testing.T) {
	c := withOutages(withDatabase(2, 0, math.MaxInt), crash(1050*ms, 1100*ms, true))
	c.Backend.Services[0].Time, c.Client.Mix[0].Timeout, c.Backend.Connect.Calls = 5*second, time.Minute, []int{0}
	wantTranscript(t, c, nobody, `^service`, `
		1.010 #0 service called db
		1.010 #1 service called db
		3.091 #1 service called db
		3.092 #0 service called db
		11.010 #1 service answered db
		16.010 #0 service answered db`)
}

func TestACallIsSkippedOnceItsChargerHasHungUp(t *testing.T) {
	c := withDatabase(2, 0, math.MaxInt)
	c.Backend.Services[0].Time, c.Queueing.DropExpired = 1500*ms, true
	wantTranscript(t, c, nobody, `^(service a|job)`, `
		2.510 #0 service answered db
		2.510 #1 job dropped its EV had hung up`)
}

func TestARequestThatFailsIsNotRetriedOnceItsEVHasLeft(t *testing.T) {
	c := withDatabase(2, 0, 0)
	c.Held.Messages, c.Backend.Authorize.Calls = nil, []int{0}
	both := func(n *Nodes) {
		n.Admit(&Arrival{Until: time.Hour})
		n.Admit(&Arrival{Until: 5 * ms, EV: 1})
	}
	wantTranscript(t, c, both, `^request [fs]`, `
		0.020 #1 request failed after 20ms
		0.120 #0 request succeeded latency 120ms`)
}

func TestCallsThatWaitForAPoolCountInTheBacklog(t *testing.T) {
	c := withOutages(withDatabase(3, 0, math.MaxInt), cut(second, 2*second))
	c.Held.Messages = []Message{{Name: "boot", When: PowerUp, Work: Work{Calls: []int{0}}}}
	c.Backend.Admission = Admission{Backlog: 1, Interval: 5 * second}
	wantTranscript(t, c, nobody, `^pending`, `2.063 #2 pending 5s`)
}
