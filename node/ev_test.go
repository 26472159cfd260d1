package node

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/scheme/synthetic"
)

func TestLatencyRunsUntilBothSidesHoldTheKey(t *testing.T) {
	c := plain(1)
	c.Link.Latency = 25 * ms
	c.Client.Steps = []time.Duration{3 * ms, 0, 2 * ms, 0}
	onBothNetworks(t, c, arrive(time.Second), func(t *testing.T, o outcome) {
		// Six legs to dial and three messages; the acknowledgement is not counted.
		wantTimes(t, "latency", o.Latencies, 9*25+3+10+2+1)
		want(t, "scheme bytes", o.Scheme, Traffic{Up: 72 + 40, Down: 52})
		want(t, "EV CPU", o.EVBusyNs, 5e6)
	})

	c.Scheme, c.Client.Steps, c.Machines[0].Steps = synthetic.New(), []time.Duration{0, 0, 2 * ms}, []time.Duration{0, 10 * ms, 0}
	onBothNetworks(t, c, arrive(0), func(t *testing.T, o outcome) {
		wantTimes(t, "latency when the EV ends", o.Latencies, 8*25+10+2)
	})
}

func TestEachReplyHasItsOwnTimeout(t *testing.T) {
	c := plain(1)
	c.Link.Latency, c.Client.Timeout = 10*ms, 61*ms // the dial takes 60 ms, and all of it 101 ms
	onBothNetworks(t, c, arrive(0), func(t *testing.T, o outcome) { wantTimes(t, "latency", o.Latencies, 101) })

	c.Client.Timeout, c.Client.Retries = 59*ms, 2
	onBothNetworks(t, c, arrive(0), func(t *testing.T, o outcome) {
		wantTimes(t, "attempts", o.Attempts, 0, 1059, 2118)
		wantTimes(t, "failure", o.Failures, 2177)
		want(t, "aggregator CPU", o.BusyFor, 0)
	})
}

func TestLibp2pAddsNoTimeoutOfItsOwn(t *testing.T) {
	c := plain(1)
	c.Link.Latency, c.Client.Timeout, c.Machines[0].Steps[1] = 5*time.Second, 3*time.Hour, 2*time.Hour
	onBothNetworks(t, c, arrive(0), func(t *testing.T, o outcome) { wantTimes(t, "latency", o.Latencies, 45_000+7_200_000+1) })
}

func TestAnEVThatLeavesStopsRetrying(t *testing.T) {
	c := plain(1)
	c.Client.Timeout, c.Client.Retries = 5*ms, 100
	leave := func(n *Nodes) { n.Admit(&Arrival{At: 0, Until: 1500 * ms, EV: 0, Aggregator: 0}) }
	onBothNetworks(t, c, leave, func(t *testing.T, o outcome) {
		wantTimes(t, "attempts", o.Attempts, 0, 1005)
		wantTimes(t, "failure", o.Failures, 1010)
	})
}

func TestRetriesInsideARadioTailPayNoWakeUp(t *testing.T) {
	c := plain(1)
	c.Client.Timeout, c.Client.Retries = 5*ms, 3
	for tail, wakeups := range map[time.Duration]int64{11600 * ms: 1, 240 * ms: 4} {
		c.Client.RadioTail = tail
		want(t, "wake-ups", playDirectly(c, arrive(0)).Wakeups, wakeups)
	}
}

func TestFailoverTriesAnotherAggregator(t *testing.T) {
	c := plain(2)
	down(&c, 0, Window{From: 0, To: time.Hour})
	c.Client.Timeout, c.Client.Retries, c.Client.Failover = 2*time.Second, 1, true
	onBothNetworks(t, c, arrive(ms), func(t *testing.T, o outcome) {
		want(t, "tried both", slices.Equal(o.Targets, []int{0, 1}), true)
		wantTimes(t, "latency", o.Latencies, 2000+1000+11)
	})
}

func TestAReplayCostsAStepAndIsNoRequest(t *testing.T) {
	script := func(n *Nodes) {
		n.Admit(&Arrival{Replay: true})
		n.clock.At(ms, clock.Func(func() { n.Admit(&Arrival{At: ms, Until: clock.Never, EV: 0, Aggregator: 0}) }))
	}
	onBothNetworks(t, plain(1), script, func(t *testing.T, o outcome) {
		want(t, "aggregator CPU", o.BusyFor, 21*ms)
		wantTimes(t, "attempts", o.Attempts, 1)
		wantTimes(t, "waits", o.Waits, 9)
		want(t, "scheme bytes", o.Scheme.Up+o.Scheme.Down, 164)
	})
}

func TestFailoverComesRoundToTheHomeAgain(t *testing.T) {
	c := plain(2)
	down(&c, 0, Window{To: time.Hour})
	down(&c, 1, Window{To: time.Hour})
	c.Client.Retries, c.Client.Failover = 3, true
	want(t, "tried in turn", slices.Equal(playDirectly(c, arrive(ms)).Targets, []int{0, 1, 0, 1}), true)
}
