package sim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
)

// The slice is 18:00:05 to 18:00:06 at the second aggregator, which has all the EVs.
func TestLivePlaysTheBusiestSliceAndMeasuresItsCPU(t *testing.T) {
	skipIfShort(t)
	w := mustLoad(t, "testdata/burst.yaml", "schemes=synthetic", "synthetic={distribution: constant, mean: 20ms}",
		"arrivals=[{kind: burst, count: 3}, {kind: burst, count: 10, at: '18:00:05', spread: 500ms}]",
		"topology={aggregators: 2, shares: [0, 1], latency: 5ms}", "live={duration: 1s, aggregator: 2}")
	s, err := Run(t.Context(), w, Options{Engine: Live})
	if err != nil {
		t.Fatal(err)
	}
	r := s.Runs[0]
	if r.Requests != 10 || r.Succeeded != 10 || r.Aggregators[0].Name != "agg-2" || s.Setting.ClockS != 18*3600+5 {
		t.Errorf("%d of %d requests at %s from %v s", r.Succeeded, r.Requests, r.Aggregators[0].Name, s.Setting.ClockS)
	}
	// Lower bounds only: the child burns 20 ms a job, and the link adds eight legs.
	if l := s.Host.Live[0]; l.PredictedMs != 20 || l.MeasuredMs < 20 || r.LatencyMs.P50 < 60 || r.CPU.BusyS == 0 {
		t.Errorf("%+v, p50 %v ms, busy %v s", l, r.LatencyMs.P50, r.CPU.BusyS)
	}
}

func TestAnEmptyLiveSliceMeasuresNoHandshake(t *testing.T) {
	r := mustRun(t, Live, mustLoad(t, "testdata/burst.yaml", "live={from: '18:00:05', duration: 100ms}"))[0]
	if r.Requests != 0 || r.Live.MeasuredMs != 0 {
		t.Errorf("%d requests cost %v ms each", r.Requests, r.Live.MeasuredMs)
	}
}

func TestLiveRefusesWhatItCannotPlay(t *testing.T) {
	for _, set := range []string{"arrivals.0.count=50_000", "aggregator.cores=1024", "aggregator.precompute=10"} {
		if err := Check(t.Context(), mustLoad(t, "testdata/burst.yaml", set), Live); err == nil || !strings.Contains(err.Error(), "model") {
			t.Errorf("%s: error %v", set, err)
		}
	}
}

// BenchmarkLive sets what a calibration of this machine predicts, with libp2p's
// channel charged, beside what the live engine measures: the aggregator's CPU
// time for a handshake, and the rate at which its one core saturates.
//
// A shared machine's speed drifts, so each round calibrates afresh, as the
// profile host does once, and the errors are medians over the rounds.
//
// An EV costs the load generator more than it costs the aggregator, so on two
// cores the generator would saturate first. A background load therefore takes
// three quarters of the aggregator's core, in the prediction too.
func BenchmarkLive(b *testing.B) {
	for _, name := range []string{"zhang", "zhang-128", "tls13"} {
		b.Run(name, func(b *testing.B) {
			profile := filepath.Join(b.TempDir(), "host.yaml")
			play := func(e Engine, sets ...string) results.Run {
				return mustRun(b, e, mustLoad(b, "testdata/mm4.yaml", append(sets, "schemes="+name, "live={from: '18:00', duration: 3s}",
					"duration=1m", "aggregator={cores: 1, charge_channel: true}", "aggregator.hardware="+profile)...))[0]
			}
			var cost, costError, rate, rateError cputime.Series
			for b.Loop() {
				p, err := Calibrate(b.Context(), hardware.Bench{Length: time.Second})
				if err == nil {
					err = os.WriteFile(profile, []byte(p.YAML()), 0o666)
				}
				if err != nil {
					b.Fatal(err)
				}
				steady := play(Live, "arrivals.0.rate=200").Live
				cost, costError = append(cost, steady.MeasuredMs), append(costError, steady.PredictedMs/steady.MeasuredMs-1)

				// All come at once, so the slowest's latency is the time to serve them all.
				overload := []string{"events=[{kind: background, share: 75%}]", "arrivals=[{kind: burst, count: 500}]"}
				measured, predicted := play(Live, overload...), play(Model, overload...)
				rate = append(rate, 1000*float64(measured.Succeeded)/measured.LatencyMs.Max)
				rateError = append(rateError, measured.LatencyMs.Max/predicted.LatencyMs.Max-1)
				b.Logf("CPU %.3f ms, predicted %+.0f%%; %.0f a second, predicted %+.0f%%",
					steady.MeasuredMs, 100*costError[len(cost)-1], rate[len(cost)-1], 100*rateError[len(cost)-1])
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(cost.Median(), "cpu-ms")
			b.ReportMetric(100*costError.Median(), "cpu-error-%")
			b.ReportMetric(rate.Median(), "served/s")
			b.ReportMetric(100*rateError.Median(), "rate-error-%")
		})
	}
}
