package results_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/results"
)

// Each test here holds a figure to one that is worked out by hand, through the exported API.

func oneMachine(cores int) *results.Recorder {
	return results.NewRecorder(10*time.Second, []results.Machine{{Name: "agg-1", Cores: cores}})
}

// about allows the 0.1% by which a percentile may be too high.
func about(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 0.001*want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func sloOf(t *testing.T, text string) results.SLO {
	t.Helper()
	slo, err := results.ParseSLO(text)
	if err != nil {
		t.Fatal(err)
	}
	return slo
}

func TestWithoutDelaysTheBottleneckIsWhatWasSaturatedLongest(t *testing.T) {
	for _, c := range []struct {
		cpu         results.CPU
		pool        results.Service
		connections results.Connections
		want        string
	}{
		{results.CPU{Peak: 1, SaturatedS: 2}, results.Service{Peak: 0.97, SaturatedS: 9}, results.Connections{}, "db"},
		{results.CPU{Peak: 0.97, SaturatedS: 9}, results.Service{Peak: 1, SaturatedS: 2}, results.Connections{}, "cpu"},
		{results.CPU{Peak: 0.3}, results.Service{Peak: 0.4}, results.Connections{}, "db"},
		{results.CPU{Peak: 0.3}, results.Service{}, results.Connections{Deferred: 1}, "admission"},
		{results.CPU{Peak: 0.3}, results.Service{}, results.Connections{Dropped: 1}, "listen_backlog"},
		{results.CPU{Peak: 1, SaturatedS: 2}, results.Service{}, results.Connections{Deferred: 1, Dropped: 1}, "cpu"},
		{results.CPU{Peak: 1, SaturatedS: 2}, results.Service{}, results.Connections{Refused: 1}, "max_connections"},
	} {
		c.pool.Name = "db"
		r := results.Run{Outcome: results.Outcome{CPU: c.cpu}, Services: []results.Service{c.pool}, Connections: c.connections}
		if r.FindBottleneck(); r.Bottleneck != c.want {
			t.Errorf("%+v: the bottleneck is %s", c, r.Bottleneck)
		}
	}
}

// A hundred chargers are back after 1 to 100 s, and their messages take 1 to 100 ms.
// A pool of four has two places busy and six calls waiting, for half of the run.
func TestRecoveryMessagesAndServicesByHand(t *testing.T) {
	r := oneMachine(1)
	r.Expect([]results.Service{{Name: "db", Pool: 4}}, []string{"boot"}, []results.Recovery{{Kind: "crash"}})
	r.Struck(0, 100)
	for i := range time.Duration(100) {
		r.Recovered(0, (i+1)*time.Second)
		r.MessageDue(0, 0)
		r.MessageAnswered(time.Second, 0, (i+1)*time.Millisecond)
	}
	r.ServiceLoad(0, 0, 2, 6)
	r.ServiceLoad(5*time.Second, 0, 0, 0)
	run := r.Finish(r.Span())
	about(t, "half are back", *run.Recovery[0].P50S, 50)
	about(t, "99% are back", *run.Recovery[0].P99S, 99)
	about(t, "all are back", *run.Recovery[0].AllS, 100)
	about(t, "the messages' p50", run.Messages[0].LatencyMs.P50, 50)
	about(t, "the messages' p99", run.Messages[0].LatencyMs.P99, 99)
	about(t, "the pool's use", run.Services[0].Utilisation, 0.25)
	about(t, "the pool's mean queue", run.Services[0].QueueMean, 3)
}

// With none met of n, the bound p has (1 − p)^n = 0.05. With one missed, p^n = 0.95.
func TestTheUpperBoundOnEvenings(t *testing.T) {
	about(t, "0 of 3", results.NewEvenings(3, 0).AtMost(), 1-math.Pow(0.05, 1.0/3))
	about(t, "9 of 10", results.NewEvenings(10, 9).AtMost(), math.Pow(0.95, 1.0/10))
	about(t, "10 of 10", results.NewEvenings(10, 10).AtMost(), 1)
}

func TestEachColumnOfASweepHasItsOwnFigure(t *testing.T) {
	design := results.Design{
		Format: results.Format, Fingerprint: "by hand", Workload: []byte("{}"), Schemes: []string{"zhang"}, Replications: 1,
		Axes: []results.Axis{{Key: "seed", Values: []string{"1"}}},
	}
	run := results.Run{
		Outcome: results.Outcome{
			Requests: 1000, Succeeded: 995, Failed: 3, Unfinished: 2,
			Attempts:     results.Attempts{Total: 1100, TimedOut: 50, Rejected: 30, Redirected: 20},
			LatencyMs:    results.Latency{Mean: 11, P50: 12, P95: 13, P99: 14, Max: 19},
			LatencyAllMs: &results.LatencyAll{P50: new(15.0), P95: new(16.0), P99: new(17.0)},
			WaitMs:       results.Wait{Mean: 4, P99: 5},
			CPU:          results.CPU{BusyS: 6, Mean: 0.6, Peak: 0.99, SaturatedS: 2},
			Queue:        results.Queue{Mean: 7, Max: 8},
			EnergyJ:      results.Energy{AggregatorActive: 21, AggregatorIdle: 22, EVCPU: 23, Radio: 24},
		},
		Bytes:       results.Bytes{Scheme: 25, Wire: 26},
		WorstMinute: &results.WorstMinute{P99Ms: new(18.0), FailedShare: 0.008},
		Recovery:    []results.Recovery{{P99S: new(27.0)}, {P99S: new(29.0)}, {P99S: new(28.0)}},
	}
	folder, err := results.ClaimSweep(t.TempDir(), design, false)
	if err == nil {
		err = folder.Put(0, &run)
	}
	var sweep *results.Sweep
	if err == nil {
		sweep, err = folder.Read()
	}
	if err != nil {
		t.Fatal(err)
	}
	figures := sweep.Rows[0].Figures
	for name, want := range map[string]float64{
		"requests": 1000, "failed_share": 0.005, "attempts": 1100, "timed_out": 50, "rejected": 30, "redirected": 20,
		"latency_mean_ms": 11, "latency_p50_ms": 12, "latency_p95_ms": 13, "latency_p99_ms": 14, "latency_max_ms": 19,
		"latency_all_p50_ms": 15, "latency_all_p95_ms": 16, "latency_all_p99_ms": 17, "wait_mean_ms": 4, "wait_p99_ms": 5,
		"cpu_busy_s": 6, "cpu_mean": 0.6, "cpu_peak": 0.99, "saturated_s": 2, "queue_mean": 7, "queue_max": 8,
		"aggregator_active_j": 21, "aggregator_idle_j": 22, "ev_cpu_j": 23, "radio_j": 24, "scheme_bytes": 25, "wire_bytes": 26,
		"worst_minute_p99_ms": 18, "worst_minute_failed_share": 0.008, "recovery_s": 29,
	} {
		i := slices.IndexFunc(figures, func(f results.Figure) bool { return f.Name == name })
		if i < 0 || figures[i].Value == nil {
			t.Errorf("the sweep has no %s", name)
			continue
		}
		about(t, name, figures[i].Value.Mean, want)
	}
}

func TestAPointStandsAsItsWorstSLO(t *testing.T) {
	// The figures of two evenings, against a limit of 100.
	evenings := map[results.Standing][2]float64{results.Meets: {10, 10}, results.Undecided: {90, 110}, results.Misses: {200, 200}}
	fromBest := []results.Standing{results.Meets, results.Undecided, results.Misses}
	for i, first := range fromBest {
		for j, second := range fromBest {
			runs := []*results.Run{{}, {}}
			for n, r := range runs {
				for _, ms := range []float64{evenings[first][n], evenings[second][n]} {
					r.SLO = append(r.SLO, results.Verdict{Unit: "ms", Limit: 100, Value: &ms, Met: ms < 100})
				}
			}
			if got := results.NewPoint(1, runs).Standing; got != fromBest[max(i, j)] {
				t.Errorf("SLOs that stand as %s and %s make a point that stands as %s", first, second, got)
			}
		}
	}
}

func TestWhatARealServerHidesMeetsNoSLO(t *testing.T) {
	one := results.Outcome{Requests: 1, Succeeded: 1, Attempts: results.Attempts{Total: 1}}
	for text, seen := range map[string]bool{
		"p99 < 1s": true, "failed < 1%": true, "wait.mean < 1s": false, "wait.p99 < 1s": false, "cpu.peak < 80%": false, "queue.max < 9": false,
	} {
		if v := sloOf(t, text).Judge(&results.Run{ServerUnseen: true, Outcome: one}); v.Met != seen || (v.Value != nil) != seen {
			t.Errorf("%s: %+v", text, v)
		}
	}
}

func TestASlowMinuteCountsFromAHundredRequestsOrAFailure(t *testing.T) {
	for _, c := range []struct {
		requests, failed int64
		missed           bool
	}{{99, 0, false}, {100, 0, true}, {99, 1, true}} {
		r := results.Run{
			Outcome:     results.Outcome{Requests: 10_000, Succeeded: 10_000 - c.failed, LatencyAllMs: &results.LatencyAll{P99: new(10.0)}},
			WorstMinute: &results.WorstMinute{P99Ms: new(5000.0), Requests: c.requests, Failed: c.failed},
		}
		if got := sloOf(t, "p99 < 1s").MissedInWorstMinute(&r); got != c.missed {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// The 99th percentile of 200 requests is the 198th, so two may be slow.
func TestARunIsStoppedOnlyOnceItsPercentileIsLost(t *testing.T) {
	r := oneMachine(1)
	r.Watch([]results.SLO{sloOf(t, "p99 < 1s")})
	for slow := 1; slow <= 3; slow++ {
		r.Requested(0, 0)
		r.Succeeded(2*time.Second, 0, 2*time.Second)
		r.Ended(0, 2*time.Second)
		if got := r.CertainlyMissed(2*time.Second, 0, func() int64 { return 200 }); got != (slow > 2) {
			t.Errorf("after %d slow requests, certainly missed is %v", slow, got)
		}
	}
}
