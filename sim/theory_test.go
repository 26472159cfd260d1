package sim

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// queueRun plays about n customers at a mean service time of 10 ms. A rate is
// in customers for each such time, as in the textbooks.
func queueRun(t *testing.T, e Engine, n, rate float64, cores int, sets ...string) results.Run {
	t.Helper()
	sets = append(sets, fmt.Sprint("arrivals.0.rate=", 100*rate), fmt.Sprint("aggregator.cores=", cores), fmt.Sprintf("duration=%.0fs", n/rate/100))
	return mustRun(t, e, mustLoad(t, "testdata/mm4.yaml", sets...))[0]
}

func refused(r results.Run) float64 { return float64(r.Failed) / float64(r.Requests) }

// The answers are exact ones, for a service rate of 1. With 4 million
// customers, the mean wait at 80% load has a standard error of about 0.5%.
func TestQueueingTheoryOnTheModel(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	const n, tolerance = 4e6, 0.03
	for name, check := range map[string]func(*testing.T){
		"M/M/1": func(t *testing.T) {
			r := queueRun(t, Model, n, 0.8, 1)
			within(t, "mean wait", r.WaitMs.Mean/10, 4, tolerance)
			within(t, "p99 time in system", r.LatencyMs.P99/10, 23.0259, tolerance)
		},
		"M/D/1": func(t *testing.T) {
			r := queueRun(t, Model, n, 0.8, 1, "synthetic.distribution=constant", "slo=[wait.p44.5108 < 1h]")
			within(t, "mean wait", r.WaitMs.Mean/10, 2, tolerance)
			within(t, "the wait that 44.5108% stay within", *r.SLO[0].Value/10, 1, tolerance)
		},
		"M/M/4": func(t *testing.T) {
			// 59.6432% have to wait: so the 39.4th percentile is zero, and the 41.4th is not.
			r := queueRun(t, Model, n, 3.2, 4, "slo=[wait.p39.4 <= 0s, wait.p41.4 <= 0s]")
			within(t, "mean wait", r.WaitMs.Mean/10, 0.745541, tolerance)
			within(t, "p99 wait", r.WaitMs.P99/10, 5.110476, tolerance)
			within(t, "utilisation", r.CPU.Mean, 0.8, 0.005)
			if !r.SLO[0].Met || r.SLO[1].Met {
				t.Errorf("the share that waits is not 59.6%% ± 1: %v, %v ms", *r.SLO[0].Value, *r.SLO[1].Value)
			}
		},
		"M/M/4/4": func(t *testing.T) {
			within(t, "refused", refused(queueRun(t, Model, n/8, 3.2, 4, "aggregator.queue_limit=0")), 0.228145, tolerance)
		},
		"M/M/4/10": func(t *testing.T) {
			r := queueRun(t, Model, n/8, 5, 4, "aggregator.queue_limit=6")
			within(t, "refused", refused(r), 0.230024, tolerance)
			within(t, "mean wait of the admitted", r.WaitMs.Mean/10, 0.910739, tolerance)
			within(t, "utilisation", r.CPU.Mean, 0.962470, 0.005)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t)
		})
	}
}

// Over 4,000 customers the share refused has a standard error of about 4%, and
// the interval is three of those.
func TestErlangBOnRealHosts(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := queueRun(t, Libp2p, 4000, 3.2, 4, "aggregator.queue_limit=0", "topology.channel=plain")
	within(t, "refused", refused(r), 0.228145, 0.12)
	within(t, "utilisation", r.CPU.Mean, 0.8*(1-0.228145), 0.05)
}

func pick(rng *rand.Rand, choices ...string) string { return choices[rng.IntN(len(choices))] }

// With instant links, the time that requests spend in the system is the area
// under the queue plus the busy time. The two sides are tallied apart.
func TestLittlesLaw(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 40 {
		sets := []string{
			fmt.Sprint("seed=", i), "duration=20s", fmt.Sprint("arrivals.0.rate=", 1+rng.IntN(600)),
			fmt.Sprint("aggregator.cores=", 1+rng.IntN(4)), fmt.Sprint("topology.aggregators=", 1+rng.IntN(3)),
			"aggregator.discipline=" + pick(rng, "fifo", "lifo"), "aggregator.queue_limit=" + pick(rng, "null", "0", "7"),
			"synthetic.distribution=" + pick(rng, "constant", "exponential"),
		}
		r := mustRun(t, Model, mustLoad(t, "testdata/mm4.yaml", sets...))[0]
		area, served := r.Queue.Mean*float64(len(r.Aggregators))*r.SpanS, float64(r.Succeeded)
		within(t, fmt.Sprint(sets, " queue"), area, served*r.WaitMs.Mean/1000, 1e-9)
		within(t, fmt.Sprint(sets, " system"), area+r.CPU.BusyS, served*r.LatencyMs.Mean/1000, 1e-9)
	}
}

// Every run also checks itself against the nodes' own counts, and against Little's law.
func TestRequestsAreConserved(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(7, 8))
	for range casesToTry(300) {
		sets := randomWorkload(rng, 1+rng.IntN(100))
		w := mustLoad(t, "smoke", sets...)
		r := mustRun(t, Model, w)[0]

		var planned, started, ended int64
		s := &scenario.Scenario{Workload: w}
		for stream := w.Stream(w.Seed, s.Layout(w.Seed)); ; {
			a, more := stream.Next()
			if !more {
				break
			} else if !a.Replay {
				planned++
			}
		}
		for _, second := range r.Seconds {
			started += int64(second.Requests)
			ended += int64(second.Succeeded + second.Failed)
		}
		a := r.Attempts
		if w.Client.Holds() { // chargers add requests of their own, and dial for none
			planned, a.Total = r.Requests, r.Succeeded+a.TimedOut+a.Rejected+a.Redirected+a.Broken
		}
		if r.Requests != planned || started != planned || ended+r.Unfinished != planned || r.Succeeded+r.Failed != ended || r.Unfinished > 0 && engine.Overtime(s) > time.Hour ||
			a.Total != r.Succeeded+a.TimedOut+a.Rejected+a.Redirected+a.Broken || r.CPU.Peak > 1+1e-9 ||
			w.Aggregator.QueueLimit != nil && r.Queue.Max > *w.Aggregator.QueueLimit {
			t.Fatalf("%q: %d planned, %d started, %d ended: %+v", sets, planned, started, ended, r.Outcome)
		}
	}
}
