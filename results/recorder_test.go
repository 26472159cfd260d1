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
