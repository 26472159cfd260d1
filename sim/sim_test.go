package sim

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(400) // the tests' heaps are small, and collecting them would take a tenth of the time
	goleak.VerifyTestMain(m)
}

func mustLoad(t testing.TB, name string, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Load(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func mustRun(t testing.TB, e Engine, w *workloads.Workload) []results.Run {
	t.Helper()
	s, err := Run(t.Context(), w, Options{Engine: e})
	if err != nil {
		t.Fatal(err)
	}
	return s.Runs
}

// within checks a figure to a relative tolerance.
func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s = %.6g, expected %.6g", what, got, want)
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)+1e-12) {
		t.Errorf("%s = %.6g, want %.6g within %g%%", what, got, want, 100*tolerance)
	}
}

func asJSON(t testing.TB, runs []results.Run) string {
	t.Helper()
	text, err := json.Marshal(runs)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestABurstOnThePapersCore(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := mustRun(t, Libp2p, mustLoad(t, "testdata/burst.yaml", "fleet.radio=lte"))[0]
	if r.Succeeded != 1000 || r.Bytes.Scheme != 164_000 || r.Libp2p != (results.Libp2p{Hosts: 1001, Streams: 1000}) {
		t.Errorf("%d successes, %d bytes, %+v", r.Succeeded, r.Bytes.Scheme, r.Libp2p)
	}
	within(t, "busy", r.CPU.BusyS, 0.892, 1e-9)
	within(t, "slowest", r.LatencyMs.Max, 894, 2.0/894)
	within(t, "active energy", r.EnergyJ.AggregatorActive, 2.676, 1e-9)
	within(t, "idle energy", r.EnergyJ.AggregatorIdle, 20, 1e-9)
	within(t, "radio", r.EnergyJ.Radio, 1000*(12.76+112*3.5e-6+52*0.42e-6), 1e-9)
}

func TestADayOfALogOnRealHosts(t *testing.T) {
	t.Parallel()
	if r := mustRun(t, Libp2p, mustLoad(t, "../workloads/testdata/garages.yaml"))[0]; r.Requests != 12 || r.Succeeded != 12 {
		t.Errorf("%d of %d requests succeeded, want 12", r.Succeeded, r.Requests)
	}
}

// storm is a small overload with ties, timeouts, refusals, redirects and a crash.
var storm = []string{
	"schemes=[zhang, synthetic]", "synthetic.mean=40ms", "arrivals.0.count=120", "topology={aggregators: 3, latency: 10ms, zipf: 2}",
	"aggregator={hardware: cortex-a7, queue_limit: 30}", "fleet.hardware=cortex-a7", "client={timeout: 300ms, retries: 2}", "gossip.enabled=true",
	"events=[{kind: crash, at: '18:00:01', duration: 1s, spread: 0s}]",
}

func TestRunsRepeatOnAnyNumberOfCores(t *testing.T) {
	skipIfShort(t)
	w := mustLoad(t, "testdata/burst.yaml", storm...)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	first := mustRun(t, Libp2p, w)
	if a := first[1].Attempts; a.TimedOut == 0 || a.Rejected == 0 || a.Redirected == 0 {
		t.Fatalf("the workload is too tame: %+v", a)
	}
	if first[0].Requests != first[1].Requests {
		t.Errorf("the schemes met %d and %d requests", first[0].Requests, first[1].Requests)
	}
	runtime.GOMAXPROCS(4)
	if again := mustRun(t, Libp2p, w); asJSON(t, again) != asJSON(t, first) {
		t.Errorf("one core:\n%s\nfour:\n%s", asJSON(t, first), asJSON(t, again))
	}
}

func TestAnInterruptedRunIsPartial(t *testing.T) {
	skipIfShort(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w := mustLoad(t, "after-work", "schemes=zhang", "fleet.evs=100_000")
	s, err := Run(ctx, w, Options{Progress: func(done, _ int64) {
		if done > 0 {
			cancel()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if r := s.Runs[0]; !s.Partial || r.Succeeded == 0 || r.Requests >= 100_000 || r.SpanS >= 6*3600 {
		t.Errorf("partial %v: %d of %d requests in %v s", s.Partial, r.Succeeded, r.Requests, r.SpanS)
	}
}

func TestFaultsOfTheWorkloadNameTheirKey(t *testing.T) {
	for set, want := range map[string][2]string{
		"schemes=[zhang, zang]":       {"schemes.1", "zhang"},
		"aggregator.hardware=cortex7": {"aggregator.hardware", "cortex-a7"},
		"aggregator.idle_w=100":       {"aggregator.idle_w", "below idle_w"},
		"slo=[p99 < 2]":               {"slo.0", "needs a unit"},
		"fleet.evs=9_000_000":         {"arrivals", "--engine model"},
	} {
		err := Check(t.Context(), mustLoad(t, "after-work", set), Libp2p)
		if fault, ok := errors.AsType[*workloads.Error](err); !ok || fault.Key != want[0] || !strings.Contains(err.Error(), want[1]) {
			t.Errorf("%s: error %v, want %q", set, err, want)
		}
	}
}

func TestIndependentAggregatorsGiveTheSameOnAnyNumberOfCores(t *testing.T) {
	t.Parallel()
	for i := range uint64(casesToTry(150)) {
		sets := append(randomWorkload(rand.New(rand.NewPCG(3, i)), 100), "topology.aggregators=6", "topology.regions=3", "topology.shares=null")
		s, err := engine.Prepare(t.Context(), mustLoad(t, "smoke", sets...), string(Model), nil)
		if err != nil {
			t.Fatal(err)
		}
		one, errOne := engine.Play(t.Context(), s, 0, engine.Options{Seed: s.Seed, Cores: 1})
		four, errFour := engine.Play(t.Context(), s, 0, engine.Options{Seed: s.Seed, Cores: 4})
		if err := errors.Join(errOne, errFour); err != nil {
			t.Fatal(err)
		}
		if differs := search.Difference(one, four); differs != "" || !slices.Equal(one.Seconds, four.Seconds) || !reflect.DeepEqual(one.Aggregators, four.Aggregators) {
			t.Fatalf("%q: %s", sets, differs)
		}
	}
}
