package results

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

const milli = time.Millisecond

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 1e-9*math.Max(1, math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestPercentilesMatchASortedArray(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 10, 1000, 50_000} {
		for digits, tolerance := range map[int]float64{2: 0.01, 3: 0.001} {
			h := histogram{digits: digits}
			values := make([]float64, n)
			for i := range values {
				d := time.Duration(math.Exp(rng.Float64() * 34)) // a nanosecond to a week
				if rng.IntN(5) == 0 {
					d = 0
				}
				h.add(d)
				values[i] = ms(d)
			}
			slices.Sort(values)
			for _, perMille := range []int{10, 200, 500, 950, 990, 999, 1000} {
				want := values[(perMille*n+999)/1000-1]
				if got := h.percentileMs(float64(perMille) / 10); got < want || got > want*(1+tolerance) {
					t.Errorf("%d values, %d digits: p%.1f = %v, want %v", n, digits, float64(perMille)/10, got, want)
				}
			}
		}
	}
}

// sample is ten seconds on two aggregators. The first has one core, busy from
// 1.5 s to 4 s with three jobs waiting for two of those seconds. The second has
// two, of which one is busy from 2 s to 2.5 s. Of 100 requests, 97 succeed in
// 1 to 97 ms, two fail and one does not finish.
func sample() *Summary {
	r := NewRecorder(10*time.Second, []Machine{
		{Name: "agg-1", Cores: 1, IdleW: 2, MaxW: 5}, {Name: "agg-2", Cores: 2, IdleW: 1, MaxW: 9},
	})
	r.Busy(1500*milli, 0, 1)
	r.Queued(1500*milli, 0, 3)
	r.Queued(3500*milli, 0, 0)
	r.Busy(4000*milli, 0, 0)
	r.Busy(2000*milli, 1, 1)
	r.Busy(2500*milli, 1, 0)
	for i := range 100 {
		r.Requested(time.Second, i%2)
		r.Attempted(time.Second, i%2)
		r.Waited(i%2, 4*milli)
		if i < 97 {
			r.Succeeded(2*time.Second, i%2, time.Duration(i+1)*milli)
		} else if i < 99 {
			r.TimedOut(3*time.Second, i%2)
			r.Failed(3*time.Second, i%2)
		}
	}
	run := r.Finish(r.Span())
	run.Scheme, run.Kind, run.SecurityBits, run.Handshake.Basis = "zhang", "protocol", 50, "published"
	return &Summary{
		Format: Format, Workload: []byte("{}"), Engine: "model", Runs: []Run{run},
		Setting: Setting{Name: "sample", ClockS: 18 * 3600, DurationS: 10},
	}
}

func TestFiguresByHand(t *testing.T) {
	s := sample()
	r := s.Runs[0]
	near(t, "busy", r.CPU.BusyS, 3)
	near(t, "mean CPU", r.CPU.Mean, 3.0/30)
	near(t, "peak", r.CPU.Peak, 1)
	near(t, "peak's second", float64(r.CPU.PeakAtS), 2)
	near(t, "saturated", float64(r.CPU.SaturatedS), 2)
	near(t, "second aggregator's peak", r.Aggregators[1].CPU.Peak, 0.25)
	near(t, "mean queue", r.Queue.Mean, 6.0/20)
	near(t, "longest queue", float64(r.Queue.Max), 3)
	near(t, "active energy", r.EnergyJ.AggregatorActive, 3*2.5+8*0.5/2)
	near(t, "idle energy", r.EnergyJ.AggregatorIdle, 30)
	near(t, "mean latency", r.LatencyMs.Mean, 49)
	near(t, "mean wait", r.WaitMs.Mean, 4)
	near(t, "unfinished", float64(r.Unfinished), 1)
	near(t, "CPU in second 1", r.Seconds[1].CPUMean, 0.5/3)
	near(t, "queue in second 3", r.Seconds[3].QueueMean, 1.5/2)
	near(t, "latency in second 2", r.Seconds[2].LatencyMeanMs, 49)
	near(t, "seconds", float64(len(r.Seconds)), 10)
	if err := s.Check(); err != nil {
		t.Error(err)
	}
	s.Runs[0].Succeeded++
	if s.Check() == nil {
		t.Error("requests that do not add up passed the check")
	}
}

func TestOneBusySecondSurvivesALongRun(t *testing.T) {
	r := NewRecorder(time.Minute, []Machine{{Cores: 1}})
	r.Busy(30*time.Second, 0, 1)
	r.Busy(31*time.Second, 0, 0)
	r.Failed(24*time.Hour, 0) // far past the duration, so the bins are merged
	run := r.Finish(r.Span())
	a := run.Aggregators[0]
	near(t, "span", run.SpanS, 86400)
	near(t, "that second", run.Seconds[30].CPUPeak, 1)
	near(t, "its bin's peak", a.Bins[0].CPUPeak, 1)
	near(t, "its bin's mean", a.Bins[0].CPUMean, 1/float64(a.BinS))
	if len(a.Bins) > 720 || len(a.Bins)*a.BinS < 86400 {
		t.Errorf("%d bins of %d s", len(a.Bins), a.BinS)
	}
}

func TestTextSaysWhatHappenedWithinAHundredColumns(t *testing.T) {
	s := sample()
	text := strings.Join(strings.Fields(s.Text()), " ")
	for _, want := range []string{
		"1 of 2 aggregators saturated for 2 s from 18:00:02, with up to 3 jobs waiting.",
		"2 of 100 requests failed (2.00%) and 1 did not finish", "Of 100 attempts, 2 timed out.",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, s.Text())
		}
	}
	s.Setting.Name = "\x1b[2J"
	r := &s.Runs[0]
	r.Scheme, r.Kind, r.Requests, r.Failed, r.Attempts.Total, r.Queue.Max = "abbasinezhad", "cost model", 1e8, 1e8, 6e8, 2e7
	r.LatencyMs, r.WaitMs, r.CPU.BusyS, r.CPU.SaturatedS = Latency{P50: 6e8, P99: 6e8, Max: 6e8}, Wait{6e8, 6e8}, 1e8, 1e6
	for line := range strings.Lines(s.Text()) {
		if len([]rune(line)) > 101 || strings.Contains(line, "\x1b") {
			t.Errorf("line %q", line)
		}
	}
}

func TestRequestsThatOnlyDidNotFinishAreNotSaidToHaveFailed(t *testing.T) {
	r := &Run{Outcome: Outcome{Requests: 1500, Succeeded: 473, Unfinished: 1027}}
	if got := outcomeSentence(r); got != "1,027 of 1,500 requests did not finish." {
		t.Error(got)
	}
}

func sameValue[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}

// sameSeries compares one figure of each item.
func sameSeries[T any, V comparable](t *testing.T, what string, items []T, figure func(T) V, want ...V) {
	t.Helper()
	var got []V
	for _, item := range items {
		got = append(got, figure(item))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}

// percentileIs allows the 0.1% by which a percentile may be too high. One that has no value is unbounded.
func percentileIs(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if v := orInfinite(got); v < want || v > 1.001*want {
		t.Errorf("%s = %v, want %v", what, v, want)
	}
}

// recorderOf has an aggregator for each count of cores.
func recorderOf(duration time.Duration, cores ...int) *Recorder {
	var machines []Machine
	for _, n := range cores {
		machines = append(machines, Machine{Cores: n})
	}
	return NewRecorder(duration, machines)
}

func TestAttemptsAndLatenciesCountAtTheirAggregatorAndInTheirSecond(t *testing.T) {
	r := recorderOf(2*time.Second, 1, 1)
	for a := range 2 {
		for times, record := range []func(time.Duration, int){r.Broken, r.Redirected, r.Rejected, r.TimedOut, r.Attempted} {
			for range (1 + times) * (1 + a) {
				record(time.Second, a)
			}
		}
		r.Requested(0, a)
		r.Succeeded(time.Second, a, time.Duration(30-20*a)*milli)
		r.Waited(a, time.Duration(2+4*a)*milli)
	}
	run := r.Finish(r.Span())
	sameValue(t, "attempts", run.Attempts, Attempts{Broken: 3, Redirected: 6, Rejected: 9, TimedOut: 12, Total: 15})
	sameValue(t, "the second's attempts", run.Aggregators[1].Attempts, Attempts{Broken: 2, Redirected: 4, Rejected: 6, TimedOut: 8, Total: 10})
	sameValue(t, "second 1", run.Seconds[1], Second{Attempts: 15, Succeeded: 2, TimedOut: 12, Rejected: 9, LatencyMeanMs: 20, LatencyMaxMs: 30})
	sameSeries(t, "latency", run.Aggregators, func(a Aggregator) Latency { return a.LatencyMs },
		Latency{30, 30, 30, 30, 30}, Latency{10, 10, 10, 10, 10})
	sameSeries(t, "wait", run.Aggregators, func(a Aggregator) Wait { return a.WaitMs }, Wait{2, 2}, Wait{6, 6})
	sameValue(t, "the wait of both", run.WaitMs, Wait{4, 6})
}

// playShare records some of everything at one aggregator, with figures that differ from the other's.
func playShare(r *Recorder, a int, withReturns bool) {
	k := time.Duration(a + 1)
	r.Busy(0, a, 1/float64(k))
	r.Queued(0, a, 3-a)
	r.Connections(0, a, 2+a)
	r.Online(k*100*milli, 2+a)
	r.Traced(time.Second/k, uint32(a), a, "dial", "")
	for i := range 4 * k {
		latency := i * k * 10 * milli
		for _, record := range []func(time.Duration, int){r.Requested, r.Requested, r.Attempted, r.TimedOut, r.Rejected, r.Failed} {
			record(0, a)
		}
		r.Ended(0, -1)
		r.Waited(a, latency)
		r.Succeeded(latency, a, latency)
		r.Ended(0, latency)
		r.MessageDue(0, 0)
		r.MessageFailed(0)
		r.MessageAnswered(latency, 0, latency)
		r.MessageRetried(0)
		r.WentOffline(0)
		r.OfflineEnded(latency, latency, i != 1)
		r.Struck(0, 1)
		r.Recovered(0, latency)
	}
	r.Struck(0, 1)
	r.Left(0, milli)
	if withReturns { // one succeeds, and two never end
		for range 3 {
			r.Requested(time.Second, a)
			r.Returning(time.Second)
		}
		r.Succeeded(time.Second, a, k*milli)
		r.Returned(time.Second, k*milli)
	}
	r.Connections(1500*milli, a, 1)
	r.Queued(1500*milli, a, 0)
	r.Busy(k*2*time.Second, a, 0)
}

func TestARunPlayedInPartsAddsUpToTheWhole(t *testing.T) {
	fresh := func() *Recorder {
		r := recorderOf(3*time.Second, 1, 1)
		r.Expect(nil, []string{"meter"}, []Recovery{{}})
		r.Follow(map[uint32]bool{0: true, 1: true})
		return r
	}
	for _, withReturns := range [][2]bool{{false, false}, {true, false}, {false, true}, {true, true}} {
		whole, parts := fresh(), []*Recorder{fresh(), fresh()}
		for a, part := range parts {
			playShare(whole, a, withReturns[a])
			playShare(part, a, withReturns[a])
		}
		parts[0].Absorb(parts[1], []bool{false, true})
		got, want := parts[0].Finish(parts[0].Span()), whole.Finish(whole.Span())
		sameText(t, jsonOf(t, got), jsonOf(t, want))
		sameSeries(t, "seconds", got.Seconds, func(s Second) Second { return s }, want.Seconds...)
		sameSeries(t, "trace", got.Trace, func(e TraceEvent) uint32 { return e.EV }, 1, 0)
	}
}

func jsonOf(t *testing.T, r Run) string {
	t.Helper()
	text, err := r.MarshalJSON()
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
