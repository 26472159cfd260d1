package node

import (
	"testing"
	"time"
)

// Three EVs come 1 ms apart. Their first jobs take 10 ms and their second 1 ms.
func TestDisciplines(t *testing.T) {
	for discipline, w := range map[Discipline]struct{ latencies, waits []float64 }{
		FIFO: {[]float64{31, 31, 31}, []float64{20, 20, 20}},
		// At 10 ms the core takes the third EV's job before the first one's answer is back.
		LIFO:        {[]float64{21, 20, 32}, []float64{10, 9, 21}},
		FinishFirst: {[]float64{21, 21, 31}, []float64{10, 10, 20}},
	} {
		t.Run(string(discipline), func(t *testing.T) {
			c := plain(1)
			c.Queueing.Discipline = discipline
			onBothNetworks(t, c, arrive(0, ms, 2*ms), func(t *testing.T, o outcome) {
				wantTimes(t, "latencies", o.Latencies, w.latencies...)
				wantTimes(t, "waits", o.Waits, w.waits...)
				want(t, "busy", o.BusyFor, 33*ms)
			})
		})
	}
}

func TestCoresWorkInParallel(t *testing.T) {
	c := plain(1)
	c.Machines[0].Cores = 2
	onBothNetworks(t, c, arrive(0, ms), func(t *testing.T, o outcome) { wantTimes(t, "latencies", o.Latencies, 11, 11) })
}

func TestAFullQueueRefuses(t *testing.T) {
	c := plain(1)
	c.Queueing.Limit, c.Client.Retries = 1, 1
	onBothNetworks(t, c, arrive(0, ms, 2*ms), func(t *testing.T, o outcome) {
		wantTimes(t, "rejections", o.Rejections, 2)
		wantTimes(t, "latencies", o.Latencies, 21, 21, 1011)
		want(t, "longest queue", o.MostQueued, 1)
	})
}

func TestAHandshakeUnderWayEvictsANewOne(t *testing.T) {
	c := plain(1)
	c.Queueing.Limit, c.Queueing.Discipline = 1, FinishFirst
	c.Client.Steps[2] = 5 * ms
	// The first EV's last message comes at 15 ms, while the third EV waits.
	onBothNetworks(t, c, arrive(0, ms, 12*ms), func(t *testing.T, o outcome) {
		wantTimes(t, "rejections", o.Rejections, 15)
		wantTimes(t, "latencies", o.Latencies, 21, 25)
	})
}

func TestExpiredJobsCostCPUUnlessDropped(t *testing.T) {
	c := plain(1)
	c.Client.Timeout = 5 * ms
	for drop, busy := range map[bool]time.Duration{false: 30 * ms, true: 10 * ms} {
		c.Queueing.DropExpired = drop
		onBothNetworks(t, c, arrive(0, ms, 2*ms), func(t *testing.T, o outcome) {
			wantTimes(t, "failures", o.Failures, 5, 6, 7)
			want(t, "busy", o.BusyFor, busy)
		})
	}
}

func TestPrecomputingMovesWorkIntoIdleTime(t *testing.T) {
	c := plain(1)
	c.Queueing.Precompute, c.Client.Steps[2] = 1, 20*ms
	// The second EV finds the stock empty, and the third finds it refilled.
	onBothNetworks(t, c, arrive(0, ms, time.Second), func(t *testing.T, o outcome) {
		wantTimes(t, "latencies", o.Latencies, 6+20+1, 5+10+20+1, 6+20+1)
		want(t, "busy", o.BusyFor, 33*ms)
	})
}

func TestBackgroundLoadSlowsJobs(t *testing.T) {
	c := plain(1)
	c.Machines[0].Background = []Window{{From: 4 * ms, To: 12 * ms, Share: 0.75}, {From: 100 * ms, To: 200 * ms, Share: 0.5}}
	onBothNetworks(t, c, arrive(0), func(t *testing.T, o outcome) {
		wantTimes(t, "latency", o.Latencies, 11+6) // those 8 ms give the job 2
		want(t, "busy", o.BusyFor, (11+6+50)*ms)
	})
}

func TestACrashLosesTheWorkInHand(t *testing.T) {
	c := plain(1)
	down(&c, 0, Window{From: 5 * ms, To: 50 * ms})
	c.Client.Timeout, c.Client.Retries = 100*ms, 1
	onBothNetworks(t, c, arrive(0, ms, 30*ms), func(t *testing.T, o outcome) {
		wantTimes(t, "timeouts", o.Timeouts, 100, 101, 130)
		wantTimes(t, "latencies", o.Latencies, 1121, 1121, 1111)
		want(t, "busy", o.BusyFor, (5+33)*ms)
	})
}
