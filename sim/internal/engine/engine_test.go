package engine

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"sync/atomic"
	"testing"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

const (
	instant = "testdata/instant.yaml"
	// toy costs the EV 3 ms and the aggregator 5 ms. It sends 15 bytes up and 20 down.
	toy = "schemes=../../scenario/testdata/toy.yaml"

	three = "arrivals=[{kind: burst, count: 3}]"
)

func TestMain(m *testing.M) {
	if os.Args[0] == childName { // the aggregator's process must never go on to run the tests, and start another
		os.Exit(1)
	}
	m.Run()
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// near allows for rounding.
func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// fault returns the key that an error blames, and its cause.
func fault(err error) string {
	if e, ok := errors.AsType[*workloads.Error](err); ok {
		return e.Key + ": " + e.Err.Error()
	} else if err != nil {
		return err.Error()
	}
	return ""
}

// withMemory gives the process so many bytes until the test ends.
func withMemory(t *testing.T, bytes float64) {
	limit := memory.Limit
	memory.Limit = func() int64 { return int64(bytes) }
	t.Cleanup(func() { memory.Limit = limit })
}

// schemeOf returns the setting that names a scheme file with that text.
func schemeOf(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scheme.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return "schemes=" + path
}

func prepareOn(t *testing.T, engine string, sets ...string) (*scenario.Scenario, error) {
	t.Helper()
	w, err := workloads.Load(instant, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return Prepare(t.Context(), w, engine, nil)
}

func prepared(t *testing.T, engine string, sets ...string) *scenario.Scenario {
	t.Helper()
	s, err := prepareOn(t, engine, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func play(t *testing.T, s *scenario.Scenario, o Options) *results.Run {
	t.Helper()
	run, err := Play(t.Context(), s, 0, o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func onModel(t *testing.T, sets ...string) *results.Run {
	t.Helper()
	return play(t, resolve(t, instant, sets...), Options{Seed: 1})
}

func ended(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestAnUnknownEngineIsRefused(t *testing.T) {
	equal(t, "model", CheckName("model"), nil)
	equal(t, "mdel", fault(CheckName("mdel")), `no engine is called "mdel"; did you mean "model"?`)
}

func TestOnlyTheLiveEnginePlaysASlice(t *testing.T) {
	equal(t, "the model's", prepared(t, scenario.Model).Slice, nil)
	_, length := prepared(t, scenario.Live, "live.duration=5s").Played()
	equal(t, "the live engine's", length.Seconds(), 5)
}

func TestOneSchemeCanBeCheckedAlone(t *testing.T) {
	s := resolve(t, instant, "schemes=[synthetic, ../../scenario/testdata/toy.yaml]")
	s.Engine, s.Slice, s.Costs[0].Scheme = scenario.Live, s.LiveSlice(), renamed{s.Costs[0].Scheme}
	if Check(t.Context(), s, 0) == nil || Check(t.Context(), s, 1) != nil {
		t.Error("the live engine knows the second scheme, and not the first")
	}
}

// Three handshakes of 100 ms share one core.
func TestBothVirtualEnginesPlayABurstByHand(t *testing.T) {
	for engine, hosts := range map[string]results.Libp2p{scenario.Model: {}, scenario.Libp2p: {Hosts: 4, Streams: 3}} {
		var done atomic.Int64
		r := play(t, prepared(t, engine, three, "slo=[max < 250ms, mean < 250ms]"), Options{Seed: 1, Progress: &done})
		equal(t, engine, [4]float64{float64(r.Succeeded), r.LatencyMs.Mean, r.LatencyMs.Max, r.SpanS}, [4]float64{3, 200, 300, 60})
		equal(t, engine, r.Libp2p, hosts)
		equal(t, "verdicts", [2]bool{r.SLO[0].Met, r.SLO[1].Met}, [2]bool{false, true})
		equal(t, "the bottleneck", r.Bottleneck, "cpu")
		equal(t, "progress", done.Load(), 3)
	}
}

func TestAnInterruptedRunCoversTheTimeThatHasPassed(t *testing.T) {
	// The model looks up from its work only after some thousand events.
	s := resolve(t, instant, "synthetic.mean=1us", "arrivals=[{kind: poisson, rate: 1000}]",
		"events=[{kind: crash, at: '18:00:50', duration: 1s}]")
	r, err := Play(ended(t), s, 0, Options{Seed: 1})
	if err != nil || r.SpanS > 30 || math.Abs(float64(r.Requests)/r.SpanS-1000) > 100 || len(r.Recovery) != 0 {
		t.Errorf("%+v, %v", r, err)
	}
	r, err = Play(ended(t), prepared(t, scenario.Libp2p, "arrivals=[{kind: burst, count: 3, at: '18:00:30'}]"), 0, Options{Seed: 1})
	if err != nil || r.Succeeded > 0 || r.SpanS > 30 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestAnInterruptedRunKnowsWhomAnOutageThatIsOverStruck(t *testing.T) {
	s := resolve(t, instant, "synthetic.mean=1us", "arrivals=[{kind: burst, count: 3}, {kind: poisson, rate: 1000, at: '18:00:05'}]",
		"events=[{kind: power-cut, at: '18:00:01', duration: 1s, spread: 1s}]")
	if r, err := Play(ended(t), s, 0, Options{Seed: 1}); err != nil || r.SpanS > 30 || r.Recovery[0].Struck != 3 {
		t.Errorf("%+v, %v", r, err)
	}
}

// The first aggregator has no EVs, so its part is done before the other is interrupted.
func TestARunIsPartialIfAnyOfItsPartsIs(t *testing.T) {
	s := resolve(t, instant, "synthetic.mean=1us", "arrivals=[{kind: poisson, rate: 1000}]", "topology.aggregators=2", "topology.shares=[0, 1]")
	parts := make([]*trial, 2)
	for i, part := range s.Parts(2) {
		config := s.NodeConfig(s.Costs[0], 1)
		config.Part = part
		parts[i] = newTrial(s, s.Costs[0], config, Options{Seed: 1})
		if err := runModel([]context.Context{t.Context(), ended(t)}[i], parts[i]); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := finish(parts); err != nil || !parts[0].cutShort {
		t.Errorf("it is taken to be whole, %v", err)
	}
}

func TestARunStopsOnceItHasCertainlyMissed(t *testing.T) {
	// Each request takes 1 ms, and all but the first 500 messages of each second fail.
	requests := []string{"synthetic.mean=1ms", "arrivals=[{kind: poisson, rate: 100}]", "client.timeout=1s"}
	messages := []string{"fleet.evs=1000", "client={connection: always, timeout: 5s}", "duration=10s",
		"services=[{name: db, pool: 500, time: 500ms, distribution: constant, queue_limit: 0}]",
		"messages=[{name: boot, when: power-up}, {name: meter, every: 1s, aligned: true, calls: [db]}]"}
	for _, c := range []struct {
		sets        []string
		slo         string
		stop, stops bool
	}{
		{requests, "p99 < 0.5ms", true, true}, {requests, "p99 < 0.5ms", false, false}, {requests, "p99 < 1s", true, false},
		{messages, "messages.failed < 20%", true, true}, {messages, "messages.failed < 51%", true, false},
	} {
		s := resolve(t, instant, append(c.sets, "slo=["+c.slo+"]")...)
		r, err := Play(t.Context(), s, 0, Options{Seed: 1, StopIfMissed: c.stop})
		if _, length := s.Played(); errors.Is(err, ErrMissed) != c.stops || r == nil || (r.SpanS < length.Seconds()) != c.stops {
			t.Errorf("%s: error %v", c.slo, err)
		}
	}
}

// The first 3,000 requests are slow, but they are under 40% of the 8,000 that the run will have.
func TestABadStartDoesNotStopARunThatWillMeetItsSLO(t *testing.T) {
	s := resolve(t, instant, "synthetic.mean=1ms", "client.timeout=5s", "slo=[p50 < 2ms]",
		"arrivals=[{kind: burst, count: 3000}, {kind: burst, count: 5000, at: '18:00:10', spread: 45s}]")
	if r := play(t, s, Options{Seed: 1, StopIfMissed: true}); r.Missed() {
		t.Errorf("%+v", r.SLO)
	}
}

func TestEachReplicationHasASeedOfItsOwn(t *testing.T) {
	seen := map[uint64]bool{}
	for _, own := range []uint64{1, 2} {
		s := &scenario.Scenario{Workload: &workloads.Workload{Seed: own}}
		equal(t, "the first", Seed(s, 0), own)
		for n := range 50 {
			if seed := Seed(s, n); seen[seed] || seed >= 1<<53 {
				t.Errorf("replication %d of seed %d has the seed %d", n, own, seed)
			}
			seen[Seed(s, n)] = true
		}
	}
}

func TestAPoolPlaysAReplicationUnderItsSeed(t *testing.T) {
	p, s := NewPool(), resolve(t, instant, "arrivals=[{kind: poisson, rate: 2}]")
	r, err := p.Replicate(t.Context(), s, 0, 3, false)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the outcome", r.Outcome, play(t, s, Options{Seed: Seed(s, 3)}).Outcome)
	if r, err := p.Replicate(ended(t), s, 0, 0, false); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("once it is interrupted: %v, %v", r, err)
	}
	equal(t, "runs done", p.Done.Load(), 1)
}
