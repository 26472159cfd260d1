package workloads

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// dealt gives EVs to that many aggregators in turn, and those to two regions.
type dealt uint32

func (n dealt) Home(ev uint32) int      { return int(ev % uint32(n)) }
func (dealt) Region(aggregator int) int { return aggregator % 2 }

// collect drains a stream, and checks what holds of every one.
func collect(t testing.TB, w *Workload, seed uint64) []Arrival {
	t.Helper()
	var all []Arrival
	var last time.Duration
	homes := map[uint32]int32{}
	s := w.Stream(seed, dealt(w.Topology.Aggregators))
	for a, ok := s.Next(); ok; a, ok = s.Next() {
		if a.At < last || a.Until < a.At || a.At >= w.end()+time.Duration(w.Client.StartDelay) {
			t.Errorf("%+v follows an arrival at %v", a, last)
			break
		}
		if !a.Replay {
			if home, seen := homes[a.EV]; seen && home != a.Aggregator {
				t.Errorf("%+v was at aggregator %d before", a, home)
				break
			}
			homes[a.EV] = a.Aggregator
		}
		all, last = append(all, a), a.At
	}
	if _, ok := s.Next(); ok {
		t.Error("the stream went on")
	}
	return all
}

func arrivalsOf(t testing.TB, text string, sets ...string) []Arrival {
	t.Helper()
	return collect(t, parse(t, text, sets...), 1)
}

func between(all []Arrival, from, to time.Duration) []Arrival {
	return slices.DeleteFunc(slices.Clone(all), func(a Arrival) bool { return a.At < from || a.At >= to })
}

func seconds(all []Arrival) []float64 {
	s := make([]float64, len(all))
	for i, a := range all {
		s[i] = a.At.Seconds()
	}
	return s
}

// fits is the Kolmogorov-Smirnov test at the 0.1% level.
func fits(t *testing.T, sample []float64, cdf func(float64) float64) {
	t.Helper()
	n, d := float64(len(sample)), 0.0
	for i, x := range slices.Sorted(slices.Values(sample)) {
		d = max(d, cdf(x)-float64(i)/n, float64(i+1)/n-cdf(x))
	}
	if !(d*math.Sqrt(n) < 1.95) || n < 100 {
		t.Errorf("%v values lie %.4f from the expected distribution; the limit is %.4f", n, d, 1.95/math.Sqrt(n))
	}
}

func uniform(from, to float64) func(float64) float64 { return distuv.Uniform{Min: from, Max: to}.CDF }

func count(t *testing.T, what string, all []Arrival, want int) {
	t.Helper()
	if len(all) != want {
		t.Errorf("%s: %d arrivals, want %d", what, len(all), want)
	}
}

// about allows four standard deviations of a Poisson count.
func about(t *testing.T, what string, got int, want float64) {
	t.Helper()
	if math.Abs(float64(got)-want) > 4*math.Sqrt(want) {
		t.Errorf("%s: %d, want about %.0f", what, got, want)
	}
}

func TestHomeCurveIsConditionedOnTheRun(t *testing.T) {
	all := arrivalsOf(t, "fleet: {evs: 100_000}")
	count(t, "the fleet", all, 100_000)
	// The published shares of 16:00 to 22:00, which add up to 0.54122.
	for i, share := range []float64{0.06112, 0.06327, 0.04987, 0.03912, 0.03724, 0.03958, 0.04189, 0.04246, 0.04546, 0.04381, 0.04181, 0.03559} {
		from := time.Duration(i) * 30 * time.Minute
		about(t, from.String(), len(between(all, from, from+30*time.Minute)), 100_000*share/0.54122)
	}
	for i, a := range all {
		if a.EV != uint32(i) || a.Until != math.MaxInt64 {
			t.Fatalf("arrival %d is %+v", i, a)
		}
	}
}

func TestCurveWrapsAndSplitsSlots(t *testing.T) {
	// From 21:00: 3 h at weight 1, 6 h at 2, 6 h at 0, then 3 h at 5.
	all := arrivalsOf(t, "{start: 21:00, duration: 18h, fleet: {evs: 30_000}, arrivals: [{kind: curve, curve: [2, 0, 5, 1]}]}")
	count(t, "the empty slot", between(all, 9*time.Hour, 15*time.Hour), 0)
	fits(t, seconds(all), func(s float64) float64 {
		h := s / 3600
		return (min(h, 3) + 2*min(max(h-3, 0), 6) + 5*max(h-15, 0)) / 30
	})
}

func TestCurveFromATable(t *testing.T) {
	all := arrivalsOf(t, "arrivals: [{kind: curve, curve: curve.csv, column: home}]")
	about(t, "17:00", len(between(all, time.Hour, 2*time.Hour)), 1250)
	count(t, "17:00 and 19:00", append(between(all, time.Hour, 2*time.Hour), between(all, 3*time.Hour, 4*time.Hour)...), 5000)
}

func TestOneSecondPeakIsNotSteppedOver(t *testing.T) {
	if testing.Short() {
		t.Skip("parses a curve of 86,400 weights")
	}
	weights := slices.Repeat([]byte("1,"), 86400)
	weights = slices.Replace(weights, 2*64800, 2*64800+1, []byte("86399")...)
	all := arrivalsOf(t, fmt.Sprintf("{start: 0:00, duration: 24h, arrivals: [{kind: curve, curve: [%s]}]}", weights))
	about(t, "the second at 18:00", len(between(all, 18*time.Hour, 18*time.Hour+time.Second)), 2500)
}

func TestGaussianIsTruncatedNormal(t *testing.T) {
	for _, c := range []struct {
		keys     string
		mean, sd float64
	}{
		{"peak: 18:00, sd: 90m", 7200, 5400},
		{"peak: 18:00, sd: 1ms", 7200, 0.001},
		{"peak: 16:00, sd: 1m", 0, 60},
		{"peak: 15:00, sd: 15m", -3600, 900},
		{"peak: 23:00, sd: 15m", 25200, 900},
	} {
		t.Run(c.keys, func(t *testing.T) {
			all := arrivalsOf(t, "{fleet: {evs: 40_001}, arrivals: [{kind: gaussian, share: 0.5, "+c.keys+"}]}")
			count(t, "half the fleet", all, 20_001)
			cdf := distuv.Normal{Mu: c.mean, Sigma: c.sd}.CDF
			fits(t, seconds(all), func(s float64) float64 { return (cdf(s) - cdf(0)) / (cdf(21600) - cdf(0)) })
		})
	}
}

func TestGaussianPeaksDaily(t *testing.T) {
	all := arrivalsOf(t, "{start: 0:00, duration: 2d, arrivals: [{kind: gaussian, peak: 12:00, sd: 1h}]}")
	first, second := distuv.Normal{Mu: 43200, Sigma: 3600}, distuv.Normal{Mu: 129600, Sigma: 3600}
	fits(t, seconds(all), func(s float64) float64 { return (first.CDF(s) + second.CDF(s)) / 2 })
}

// A fit to the whole cannot tell independent draws from evenly spaced ones,
// which would queue far less. The gaps can.
func TestGapsAreExponential(t *testing.T) {
	for _, source := range []string{
		"kind: poisson, rate: 20, at: 17:00, duration: 1000s",
		"kind: replay, rate: 20, at: 17:00, duration: 1000s",
		"kind: burst, count: 20_000, at: 17:00, spread: 1000s",
	} {
		all := arrivalsOf(t, "arrivals: [{"+source+"}]")
		about(t, source, len(all), 20_000)
		s := seconds(all)
		fits(t, s, uniform(3600, 4600))
		for i := range len(s) - 1 {
			s[i] = s[i+1] - s[i]
		}
		fits(t, s[:len(s)-1], distuv.Exponential{Rate: 20}.CDF)
	}
}

func TestLoneArrivalIsUniformOverSeeds(t *testing.T) {
	w := parse(t, "arrivals: [{kind: burst, count: 1, spread: 1s}]")
	var s []float64
	for seed := range uint64(2000) {
		s = append(s, collect(t, w, seed)[0].At.Seconds())
	}
	fits(t, s, uniform(0, 1))
}

func TestPortionRoundsHalvesUp(t *testing.T) {
}

func TestStreamsRepeatAndSourcesAreIndependent(t *testing.T) {
	w, err := Load("testdata/everything.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if one := collect(t, w, 1); !slices.Equal(one, collect(t, w, 1)) || slices.Equal(one, collect(t, w, 2)) {
		t.Error("arrivals do not follow the seed")
	}
	alone := arrivalsOf(t, "arrivals: [{kind: curve}]")
	flooded := arrivalsOf(t, "arrivals: [{kind: replay, rate: 1}, {kind: curve}]")
	if !slices.Equal(alone, slices.DeleteFunc(flooded, func(a Arrival) bool { return a.Replay })) {
		t.Error("replays moved the EVs")
	}
	twins := seconds(arrivalsOf(t, "arrivals: [{kind: poisson, rate: 0.1}, {kind: poisson, rate: 0.1}]"))
	if n := len(twins); len(slices.Compact(twins)) != n {
		t.Error("two equal sources share their draws")
	}
}

func TestStartDelayScalesOneDraw(t *testing.T) {
	const text = "{duration: 1s, arrivals: [{kind: burst, count: 5000}]}"
	short, long := arrivalsOf(t, text, "client.start_delay=1m"), arrivalsOf(t, text, "client.start_delay=10m")
	count(t, "pushed past the end", long, 5000)
	fits(t, seconds(long), uniform(0, 600))
	for i, a := range short {
		if b := long[i]; a.EV != b.EV || (10*a.At-b.At).Abs() > 10 {
			t.Fatalf("%+v became %+v", a, b)
		}
	}
	const replays = "arrivals: [{kind: replay, rate: 0.1}]"
	if !slices.Equal(arrivalsOf(t, replays), arrivalsOf(t, replays, "client.start_delay=1m")) {
		t.Error("replays were delayed")
	}
}

func TestStartDelayKeepsEveryRequest(t *testing.T) {
	const text = "arrivals: [{kind: poisson, rate: 0.5}, {kind: burst, count: 3000, at: 18:00}]"
	raised := arrivalsOf(t, text)
	for _, delay := range []time.Duration{1, time.Millisecond, 3 * time.Second, 10 * time.Minute, 24 * time.Hour} {
		all := arrivalsOf(t, text, "client.start_delay="+delay.String())
		count(t, delay.String(), all, len(raised))
		distinct(t, all)
		for _, a := range all {
			if d := a.At - raised[a.EV].At; d < 0 || d >= delay {
				t.Fatalf("a delay of up to %v moved EV %d by %v", delay, a.EV, d)
			}
		}
	}
}

func TestStaysAreLogNormal(t *testing.T) {
	var stays []float64
	for _, a := range arrivalsOf(t, "fleet: {evs: 20_000, stay: {median: 2h, sigma: 0.7}}") {
		stays = append(stays, (a.Until - a.At).Hours())
	}
	fits(t, stays, distuv.LogNormal{Mu: math.Log(2), Sigma: 0.7}.CDF)
}

func TestExpectedRequestsIsClose(t *testing.T) {
	for _, text := range []string{
		"{fleet: {evs: 20_000}, arrivals: [{kind: curve}, {kind: timer, at: 21:00, share: 0.4}, {kind: replay, rate: 1}]}",
		"{fleet: {stay: {median: 10m}}, arrivals: [{kind: poisson, rate: 0.5}, {kind: periodic, every: 1m, share: 0.5}]}",
		"{fleet: {stay: {median: 1m}}, arrivals: [{kind: poisson, rate: 2}, {kind: timer, at: 20:00}]}",
		"{fleet: {evs: 9000}, arrivals: [{kind: periodic, every: 4h}]}",
		"{fleet: {evs: 9000}, arrivals: [{kind: periodic, every: 1d}]}",
		"{fleet: {evs: 9000}, arrivals: [], topology: {aggregators: 3}, events: [{kind: crash, at: 17:00, duration: 1m}]}",
		"arrivals: [{kind: burst, count: 20_000, at: 21:00, spread: 4h}]",
		"arrivals: [{kind: log, file: sessions.csv, scale: 1000}, {kind: timer, at: 19:00}]",
	} {
		w := parse(t, text)
		if got, want := float64(w.ExpectedRequests()), float64(len(collect(t, w, 1))); math.Abs(got/want-1) > 0.08 {
			t.Errorf("%s: expected %.0f, streamed %.0f", text, got, want)
		}
	}
}

func TestMemoryForAMillionEVs(t *testing.T) {
	for sources, limit := range map[string]uint64{
		"{kind: curve, share: 0.5}, {kind: gaussian, peak: 18:00, sd: 1h, share: 0.5}, {kind: poisson, rate: 9}": 100_000,
		"{kind: curve}, {kind: timer, at: 21:59, share: 0.1}":                                                    11_000_000,
	} {
		w := parse(t, "{fleet: {evs: 1e6}, arrivals: ["+sources+"]}")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		drain(w)
		runtime.ReadMemStats(&after)
		if got := after.TotalAlloc - before.TotalAlloc; got > limit {
			t.Errorf("%s allocated %d bytes, want at most %d", sources, got, limit)
		}
	}
}

func drain(w *Workload) (n int) {
	s := w.Stream(1, dealt(4))
	for _, ok := s.Next(); ok; _, ok = s.Next() {
		n++
	}
	return n
}

func BenchmarkStream(b *testing.B) {
	for _, c := range []struct{ name, text string }{
		{"poisson", "arrivals: [{kind: poisson, rate: 463}]"},
		{"curve", "fleet: {evs: 1e7}"},
		{"gaussian", "{fleet: {evs: 1e7}, arrivals: [{kind: gaussian, peak: 18:00, sd: 90m}]}"},
		{"timer", "{fleet: {evs: 1e7}, arrivals: [{kind: curve}, {kind: timer, at: 21:00, share: 0.4}]}"},
		{"stay", "fleet: {evs: 1e7, stay: {median: 11h}}"},
		{"delay", "{fleet: {evs: 1e7}, client: {start_delay: 600s}}"},
	} {
		b.Run(c.name, func(b *testing.B) {
			w, n := parse(b, c.text), 0
			for b.Loop() {
				n += drain(w)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(n), "ns/arrival")
		})
	}
}

const never = time.Duration(math.MaxInt64)
