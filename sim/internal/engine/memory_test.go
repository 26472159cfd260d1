package engine

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// cappedAt6GB is what is left to the heap of a process with 6 GiB of address space.
const cappedAt6GB = 4_700_000_000

func resolve(t *testing.T, name string, sets ...string) *scenario.Scenario {
	t.Helper()
	w, err := workloads.Load(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Resolve(w, scenario.Model, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// listOf sets a key to n items, in which # is the item's number.
func listOf(key string, n int, item string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(item, "#", fmt.Sprint(i))
	}
	return key + "=[" + strings.Join(items, ", ") + "]"
}

const manyMessages, manyServices = "testdata/many-messages.yaml", "testdata/many-services.yaml"

func TestAProductThatIsTooLargeIsRefusedByItsKeys(t *testing.T) {
	for _, c := range []struct {
		s    *scenario.Scenario
		want string // empty if it fits
	}{
		{resolve(t, manyMessages), ""},
		{resolve(t, manyMessages, "duration=1h"), "lower fleet.evs or the number of messages"},
		{resolve(t, manyMessages, listOf("events", 500, "{kind: disconnect, at: '17:00:10', duration: 1s, share: 0.1%}"), "start=17:00"),
			"lower fleet.evs or the number of events"},
		{resolve(t, manyServices), "lower duration or the number of services, or run fewer schemes at a time"},
		{resolve(t, manyServices, "schemes=[zhang]"), ""},
		{resolve(t, manyServices, "duration=5d"), ""},
	} {
		err := checkMemory(c.s, len(c.s.Costs)-1, cappedAt6GB)
		if (err == nil) != (c.want == "") || err != nil && !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
}

func TestTooManyStepsOfRolloutsAreRefused(t *testing.T) {
	w, err := workloads.Load(manyServices, "topology.aggregators=10000", listOf("events", 2, "{kind: rollout, at: '1#:00', duration: 1s}"))
	if err == nil {
		_, err = Prepare(t.Context(), w, scenario.Model, nil)
	}
	if err == nil || !strings.Contains(err.Error(), "20000 outages are too many") {
		t.Error(err)
	}
}

func liveHeap() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

func TestTheEstimateIsNearWhatARunHolds(t *testing.T) {
	for name, s := range map[string]*scenario.Scenario{
		"turns, of which few come": resolve(t, manyMessages, "fleet.evs=50000"),
		"turns, of which all come": resolve(t, manyMessages, "fleet.evs=10000", "duration=1h"),
		"seconds by services":      resolve(t, manyServices, "duration=6h"),
		"chargers by events": resolve(t, manyMessages, "fleet.evs=20000", "messages=[]", "start=17:00",
			listOf("events", 40, "{kind: disconnect, at: '17:00:10', duration: 1s}")),
		"aggregators": resolve(t, manyServices, "duration=1m", "topology.aggregators=500", "arrivals.0.rate=500",
			"aggregator.authorize.calls=[]", "services=[]"),
	} {
		before := liveHeap()
		played := newTrial(s, s.Costs[0], s.NodeConfig(s.Costs[0], 1), Options{Seed: 1})
		if err := runModel(t.Context(), played); err != nil {
			t.Fatal(err)
		}
		if _, err := finish([]*trial{played}); err != nil {
			t.Fatal(err)
		}
		held, estimate := liveHeap()-before, total(needs(s), 1, 1, 0)/headroom
		runtime.KeepAlive(played)
		if t.Logf("%s: holds %.0f MB of %.0f", name, held/1e6, estimate/1e6); held > estimate || held < estimate/3 {
			t.Errorf("%s: the estimate is off", name)
		}
	}
}

func TestARecordLetsGoOfItsRecorder(t *testing.T) {
	s := resolve(t, manyServices, "duration=1m", "topology.aggregators=500", "arrivals.0.rate=500",
		"aggregator.authorize.calls=[]", "services=[]")
	before := liveHeap()
	run, err := Play(t.Context(), s, 0, Options{Seed: 1})
	if kept := liveHeap() - before; err != nil || kept > total(needs(s), 0, 0, 1)/headroom {
		t.Errorf("keeps %.0f MB; %v", kept/1e6, err)
	}
	runtime.KeepAlive(run)
}
