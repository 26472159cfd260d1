package engine

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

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
	if testing.Short() {
		t.Skip("too slow for -short")
	}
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

// needsOf returns the needs that take any memory, by what could be lowered: for the run, for each part, and kept.
func needsOf(s *scenario.Scenario) map[string][3]float64 {
	all := map[string][3]float64{}
	for _, n := range needs(s) {
		if bytes := [3]float64{n.run, n.part, n.kept}; bytes != [3]float64{} {
			all[n.lower] = bytes
		}
	}
	return all
}

// The record has 1,000 seconds: 300 of the run, 100 of the start delay and 600 to spare. There are two
// outages, with four steps between them, before the first of 2,000 EVs comes.
func TestTheNeedsOfRequestsByHand(t *testing.T) {
	s := resolve(t, instant, "duration=5m", "client.start_delay=100s", "topology.aggregators=3", "gossip.enabled=true",
		"arrivals=[{kind: poisson, rate: 10, at: '18:01', duration: 200s}]",
		"services=[{name: own, pool: 1, time: 1ms, per_aggregator: true}, {name: db, pool: 1, time: 1ms}]",
		"events=[{kind: rollout, at: '18:00', duration: 1s}, {kind: background, share: 10%}, {kind: crash, at: '18:00:10', duration: 1s}]")
	s.Forecasts = []scenario.Forecast{{MostOpen: 20}, {MostOpen: 7}}
	equal(t, "needs", needsOf(s), map[string][3]float64{
		"duration":                           {90 * 1000, 100 * 1000, 90 * 1000},
		"duration or the number of services": {2 * (16*1000 + 250_000), 0, 2 * 16 * 1000},
		"topology.aggregators or the services that are per_aggregator": {3 * 500},
		"topology.aggregators": {3 * 60_000, 3 * 2000, 3 * 8000},
		"the aggregators that gossip in each of topology.regions": {3 * 2 * 200},
		"the number of events":                                {0, 2 * (2*250_000 + 4*24)},
		"fleet.evs or the number of arrivals":                 {2000 * 4, 2000 * (6 + 4)},
		"client.start_delay or the arrivals":                  {0, 10 * 100 * 32},
		"the connections open at once, or use --engine model": {20 * 77_000},
		"the arrivals within one second":                      {10 * 540},
	})
}

func TestTheNeedsOfChargersByHand(t *testing.T) {
	got := needsOf(resolve(t, instant, "fleet.evs=1000", "client.connection=always",
		"messages=[{name: boot, when: power-up}, {name: meter, every: 10s}]",
		"events=[{kind: crash, at: '18:00:10', duration: 1s}, {kind: crash, at: '18:00:20', duration: 1s}]"))
	equal(t, "chargers", got["fleet.evs"], [3]float64{1000 * 640, 1000 * 8})
	equal(t, "outages", got["fleet.evs or the number of events"], [3]float64{1000 * (50 + 60), 1000 * 2 * 2})
	equal(t, "messages", got["fleet.evs or the number of messages"], [3]float64{1000 * (22 + 17), 2 * 250_000})
}

func TestEachStepOfARolloutCountsAsAnOutage(t *testing.T) {
	for scope, want := range map[string]float64{"at_once: 1": 10, "at_once: 3": 4, "at_once: 5": 2, "region: 2": 5, "aggregator: 3": 1} {
		s := resolve(t, instant, "topology={aggregators: 10, regions: 2}", "events=[{kind: rollout, at: '18:00', duration: 1s, "+scope+"}]")
		events, steps := outageCounts(s.Workload)
		equal(t, scope, [2]float64{events, steps}, [2]float64{1, want})
	}
}

func TestStretchesOverlapAcrossMidnightAndWithThemselves(t *testing.T) {
	daily := func(at, length time.Duration, share float64) stretch {
		return stretch{workloads.TimeOfDay(at * time.Hour), workloads.Duration(length * time.Hour), share}
	}
	for want, all := range map[float64][]stretch{
		0:    nil,
		0.5:  {daily(1, 1, 0.5), daily(3, 1, 0.25)},
		0.75: {daily(23, 3, 0.5), daily(1, 1, 0.25), daily(5, 1, 0.5)},
		1.5:  {daily(1, 50, 0.5)}, // it is on its third day, its second and its first
	} {
		equal(t, "the most at once", mostAtOnce(all), want)
	}
}

// An EV that may ask again takes 6 bytes, 12 more for each cycle, and 4 for each wave that is under way.
func TestTheBytesOfAnEVByHand(t *testing.T) {
	const cycle, timer = "{kind: periodic, every: 10s}", "{kind: timer, at: '18:00:10'}"
	for set, want := range map[string]float64{
		three:                                0,
		"arrivals=[{kind: curve, per: day}]": 6,
		"arrivals=[{kind: curve, per: day}, " + cycle + "]":                                     6 + 12 + 16, // to sort its first turn
		"arrivals=[" + cycle + ", " + cycle + "]":                                               6 + 2*12,
		"arrivals=[" + cycle + ", " + timer + ", " + timer + ", {kind: timer, at: '18:00:30'}]": 6 + 12 + 2*4,
	} {
		equal(t, set, bytesPerEV(resolve(t, instant, set).Workload), want)
	}
}

// A charger takes 50 bytes to come back, and 60 for each outage that it has yet to find out.
func TestTheBytesOfOutagesByHand(t *testing.T) {
	for events, want := range map[string]float64{
		"{kind: background, share: 50%}":                            0,
		"{kind: crash, at: '18:00', duration: 1s}":                  50 + 60/4,
		"{kind: rollout, at: '18:00', duration: 1s, at_once: 2}":    50 + 60/2,
		"{kind: disconnect, at: '18:00', duration: 9d, share: 25%}": 50 + 60/4,
	} {
		equal(t, events, outageBytes(resolve(t, instant, "topology.aggregators=4", "events=["+events+"]").Workload), want)
	}
}

// A turn in a periodic message takes 17 bytes, and a message that waits 22.
func TestTheBytesOfMessagesByHand(t *testing.T) {
	const buffered, crash = "every: 10s, buffered: true", "events=[{kind: crash, at: '18:00', duration: 40s}]"
	for _, c := range []struct {
		message string
		sets    []string
		want    float64
	}{
		{"when: connect, buffered: true", []string{crash}, 22},
		{"every: 10s", []string{crash}, 17},
		{"every: 4m", nil, 17.0 / 4},
		{"every: 4m, aligned: true", nil, 17 + 22},
		{"every: 4m, aligned: true, while: plugged-in", nil, 17},
		{"every: 4m, aligned: true", []string{"client.connection=while-plugged-in"}, 17},
		{buffered, []string{crash}, 17 + 22*4/2}, // half of the chargers keep four
		{buffered, []string{crash, "client.failover=true"}, 17},
		{buffered, []string{crash, "topology.balancer={kind: hash}"}, 17},
		{buffered, []string{"events=[{kind: power-cut, at: '18:00', duration: 40s}]"}, 17},
		{buffered, []string{"events=[{kind: disconnect, at: '18:00', duration: 1h}]", "client.failover=true"}, 17 + 22*6},
	} {
		s := resolve(t, instant, append([]string{"topology.aggregators=2", "client.connection=always",
			"messages=[{name: m, " + c.message + "}]"}, c.sets...)...)
		equal(t, fmt.Sprint(c.message, c.sets), messageBytes(s, time.Minute), c.want)
	}
}

// A run of 400 s, with 600 to spare, at one aggregator takes 150,000 bytes, each of its parts 102,000 more,
// and its record keeps 98,000. Garbage adds a half, and runs may fill 70% of the memory.
func TestAsManyRunsAndPartsAsFitArePlayedAtOnce(t *testing.T) {
	const run, part, record = 150_000, 102_000, 98_000
	s := resolve(t, instant, "duration=400s")
	for _, c := range []struct {
		room                     float64
		records, runs, coresEach int
	}{
		{1e9, 0, 3, 3}, // eight cores for three runs
		{3*(run+2*part) + 1, 0, 3, 2},
		{3*(run+2*part) - 1, 0, 3, 1},
		{3*(run+2*part) + 2*record + 1, 5, 3, 2},
		{3*(run+2*part) + 2*record - 1, 5, 3, 1},
		{3*(run+part) + 2*record + 1, 5, 3, 1},
		{3*(run+part) + 2*record - 1, 5, 2, 1},
		{3*(run+part) - 1, 0, 2, 2},
		{1, 0, 1, 1},
	} {
		withMemory(t, c.room*1.5/0.7)
		runs, coresEach := AtOnce(s, 3, 8, c.records)
		equal(t, fmt.Sprintf("%+v", c), [2]int{runs, coresEach}, [2]int{c.runs, c.coresEach})
	}
}

// 10,000 aggregators take 620 MB in a run, and 80 MB in each record. Garbage adds a half.
func TestASweepNeedsNoRoomForOtherSchemesRecords(t *testing.T) {
	w := resolve(t, instant, "topology.aggregators=10_000", "schemes=[synthetic, ../../scenario/testdata/toy.yaml]").Workload
	withMemory(t, 1e9)
	_, err := Prepare(t.Context(), w, scenario.Model, nil)
	equal(t, "a run", fault(err), "topology.aggregators: the run needs about 1.1 GB of memory, and this process may have 1.0; "+
		"lower topology.aggregators, or run fewer schemes at a time")
	_, err = PrepareCells(t.Context(), w, scenario.Model, nil)
	equal(t, "a sweep", fault(err), "")
	withMemory(t, 0.8e9)
	_, err = PrepareCells(t.Context(), w, scenario.Model, nil)
	equal(t, "with less", fault(err), "topology.aggregators: the run needs about 0.9 GB of memory, and this process may have 0.8; "+
		"lower topology.aggregators")
}
