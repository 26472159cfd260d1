package search

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

func rangeOf(t *testing.T, key string, sets ...string) *Range {
	t.Helper()
	r, err := NewRange([]*workloads.Workload{load(t, sets...)}, key, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// span gives a range's lowest value, its start and its highest, as --set takes them.
func span(r *Range) string {
	value := func(i int) string { return r.Set(r.values[i])[len(r.Path)+1:] }
	return fmt.Sprint(value(0), " ", value(r.start), " ", value(len(r.values)-1))
}

func TestARangeRunsFromItsLeastThroughItsOwnValueToItsMost(t *testing.T) {
	for _, c := range []struct {
		key  string
		sets []string
		want string
	}{
		{"aggregator.cores", []string{"aggregator.cores=4"}, "1 4 1024"},
		{"aggregator.cores= 2 .. 1_0", []string{"aggregator.cores=16"}, "2 10 10"},
		{"aggregator.cores=1000..", nil, "1000 1000 1024"},
		{"aggregator.cores=..2", nil, "1 1 2"},
		{"synthetic.mean=..300", nil, "1ms 100ms 300ms"},
		{"aggregator.queue_limit=..9", nil, "0 9 9"}, // no limit is nearest to the highest
		{"client.retries=..9", []string{"client.retries=forever"}, "0 9 9"},
		{"topology.aggregators=..9", []string{"topology.aggregators=5", "topology.regions=3"}, "3 5 9"},
		{"messages.Meter.bytes=..300", []string{"messages=[{name: boot, when: connect}, {name: meter, every: 1s, bytes: 7}]"}, "0 7 300"},
	} {
		equal(t, c.key, span(rangeOf(t, c.key, c.sets...)), c.want)
	}
	equal(t, "every count of cores", len(rangeOf(t, "aggregator.cores=100..110").values), 11)
	equal(t, "every other of anything else", len(rangeOf(t, "arrivals.0.count=100..110").values), 6)
}

func TestARangeSaysWhyItEndsEarly(t *testing.T) {
	for _, c := range []struct {
		key        string
		sets       []string
		span, note string
	}{
		{"topology.regions=..9", []string{"topology.aggregators=3"}, "1 1 3", "Larger values were not tried for topology.regions: " +
			"--set topology.regions=4: 4 regions need as many aggregators, and topology.aggregators is 3."},
		{"client.start_delay", []string{"arrivals=[{kind: poisson, rate: 1}]"}, "0s 0s 5s", "Delays over 5 s were not tried, " +
			"since they would push requests past the end of the other load. To try them, lengthen duration."},
		{"client.start_delay=..4", []string{"arrivals=[{kind: poisson, rate: 1}]"}, "0s 0s 4s", ""},
		{"arrivals.0.spread=..20", nil, "0s 0s 10s", "Larger values were not tried for arrivals.0.spread: " +
			"--set arrivals.0.spread=11s: reaches past the run's end, where arrivals stop; lengthen duration to keep them all."},
	} {
		r := rangeOf(t, c.key, c.sets...)
		equal(t, c.key, [2]string{span(r), r.Note}, [2]string{c.span, c.note})
	}
	// Each aggregator is down for 3 s, and the run lasts 10.
	equal(t, "a rollout", span(rangeOf(t, "topology.aggregators=..9",
		"events=[{kind: rollout, at: '18:00', duration: 3s, spread: 0s}]")), "1 1 3")
}

func TestARangeThatMakesNoSenseIsRefused(t *testing.T) {
	const noFleet = "none of them depends on fleet.evs; add a curve, gaussian or timer, or vary their own rate or count"
	for _, c := range []struct {
		key  string
		most int64
		sets []string
		want string
	}{
		{"aggregator.cores=4", 0, nil,
			"--vary aggregator.cores: a plan chooses the values itself; give only the key, or its bounds as in aggregator.cores=2..16"},
		{"aggregator.cores=5..4", 0, nil, "--vary aggregator.cores: the range from 5 to 4 is empty"},
		{"aggregator.cores=5..", 3, nil, "--vary aggregator.cores: the range from 5 to 3 is empty"},
		{"aggregator.cores", 10_241, nil, "10241 is out of range for aggregator.cores"},
		{"topology.latency=50_001..", 0, nil, "50001 is out of range for topology.latency"},
		{"aggregator.core", 0, nil,
			`a plan varies a numeric key of the workload, and "aggregator.core" is none; did you mean "aggregator.cores"?`},
		{"fleet.evs", 0, nil, noFleet},
		{"fleet.evs=..2", 0, []string{"client.connection=always"}, ""},
		{"aggregator.cores", 2, []string{"topology.mix=[{cores: 2}]"},
			"every entry has cores of its own, so aggregator.cores has no effect; remove some"},
		{"aggregator.cores", 2, []string{"topology.mix=[{cores: 2}, {hardware: pi4}]"}, ""},
		{"topology.aggregators", 3, []string{"topology.aggregators=2", "topology.shares=[1, 1]"},
			"has 2 entries, and topology.aggregators is 3; give one for each"},
		{"topology.aggregators", 3, []string{"topology.aggregators=3", "topology.regions=3"},
			"3 regions need as many aggregators, and topology.aggregators is 2"},
	} {
		_, err := NewRange([]*workloads.Workload{load(t, c.sets...)}, c.key, c.most, nil)
		if fault, ok := errors.AsType[*workloads.Error](err); ok {
			err = fault.Err
		}
		if (err == nil) != (c.want == "") || err != nil && err.Error() != c.want {
			t.Errorf("%s: error %v, want %q", c.key, err, c.want)
		}
	}
	if _, err := NewRange([]*workloads.Workload{load(t)}, "aggregator.cores", -1, nil); err == nil {
		t.Error("a highest value below zero is taken")
	}
}

func TestAKeyMustBeAQuantityInEveryWorkload(t *testing.T) {
	w := load(t, append(withDB, "prices={core: 1}", "events=[{kind: crash, at: '18:00', duration: 1s}]")...)
	for _, key := range []string{"version", "error", "live.duration", "prices.core", "events.0.aggregator", "services.dv.pool"} {
		if n, err := findKey(w, key); err == nil {
			t.Errorf("%s is %+v", key, n)
		}
	}
	with, without := load(t, withDB...), load(t, "name=bare")
	_, own := findKey(without, "services.db.pool")
	for want, all := range map[string][]*workloads.Workload{"bare: " + own.Error(): {with, without}, own.Error(): {without, with}} {
		_, err := NewRange(all, "services.db.pool", 0, nil)
		equal(t, "the error", fmt.Sprint(err), want)
	}
}

func TestAUnitGivesTheOwnValueTwoFigures(t *testing.T) {
	const day = 86_400
	for _, c := range []struct {
		key         workloads.Number
		unit        string
		least, most int64
		seven       float64 // what a value of 7 is in the workload
	}{
		{workloads.Number{Key: "fleet.evs", Value: 5}, "EV", 1, 10_000_000, 7},
		{workloads.Number{Key: "fleet.evs", Value: 2e7}, "EV", 1, 20_000_000, 7},
		{workloads.Number{Kind: workloads.Seconds, Value: 10, Min: 0.001, Max: day}, "s", 1, 10_000, 7},
		{workloads.Number{Kind: workloads.Seconds, Max: day}, "s", 0, day, 7},
		{workloads.Number{Kind: workloads.Seconds, Value: 9, Min: 0.002, Max: day}, "ms", 2, 9_000_000, 0.007},
		{workloads.Number{Kind: workloads.Seconds, Max: 5}, "ms", 0, 5000, 0.007},
		{workloads.Number{Kind: workloads.Seconds, Value: 0.009, Max: 5}, "µs", 0, 5_000_000, 7e-6},
		{workloads.Number{Kind: workloads.Seconds, Key: "messages.0.cpu", Max: 3600}, "µs", 0, 10_000_000, 7e-6},
		{workloads.Number{Kind: workloads.BitRate, Value: 64e3, Min: 100, Max: 1e13}, "kbit/s", 1, 64_000, 7000},
		{workloads.Number{Kind: workloads.Fraction, Value: 0.1, Max: 0.29}, "%", 0, 29, 0.07},
		{workloads.Number{Kind: workloads.Fraction, Value: 0.09, Max: 1}, "thousandth", 0, 1000, 0.007},
		{workloads.Number{Kind: workloads.Count, Value: 2, Max: 1e9}, "", 0, 10_000, 7},
		{workloads.Number{Kind: workloads.Real, Absent: true, Max: 1e9}, "", 0, 10_000_000, 7},
		{workloads.Number{Kind: workloads.Real, Key: "arrivals.0.rate", Value: 20, Max: 1e9}, "", 1, 20_000, 7},
		{workloads.Number{Kind: workloads.Real, Value: 2, Max: 10}, "thousandth", 0, 10_000, 0.007},
	} {
		r := &Range{Key: c.key}
		r.chooseUnit()
		least, most := r.bounds(int64(math.Round(c.key.Value / r.perUnit)))
		if r.Unit != c.unit || least != c.least || most != c.most || r.number(7) != c.seven {
			t.Errorf("%+v: %d to %d %s, and 7 is %v", c, least, most, r.Unit, r.number(7))
		}
	}
}

func TestAStartDelayMustEndBeforeTheSteadyLoadDoes(t *testing.T) {
	for set, want := range map[string]int64{
		"seed=1": 1800,
		"arrivals.1={kind: burst, count: 1, at: '18:40', spread: 1m}":       19 * 60,
		"arrivals.1={kind: timer, at: '18:50', spread: 2m}":                 8 * 60,
		"arrivals.1={kind: burst, count: 1, at: '18:59', spread: 2m}":       0,
		"events=[{kind: crash, at: '18:40', duration: 5m, spread: 1m}]":     14 * 60,
		"events=[{kind: crash, at: '18:40', duration: 1h}]":                 1800,
		"events=[{kind: background, at: '18:40', duration: 5m, share: 1%}]": 1800,
		"arrivals.0.duration=1m":                                            math.MaxInt64,
	} {
		got, _ := longestDelay(load(t, "duration=1h", "arrivals=[{kind: poisson, rate: 1}]", set))
		equal(t, set, got, want)
	}
}

func TestRoundValuesStepByOneTwoFiveAndTen(t *testing.T) {
	for _, want := range [][]int64{
		{7}, {98, 99, 100, 102, 103}, {197, 198, 200, 205}, {495, 500, 510}, {990, 1000, 1020}, {1980, 2000, 2050}, {4950, 5000, 5100},
	} {
		equal(t, "values", roundValues(want[0], want[len(want)-1], false), want)
	}
}

func TestHardwareHasEveryValueOnItsAxisAndAnyOtherKeyAFew(t *testing.T) {
	pool := rangeOf(t, "services.db.pool=1..4", append(withDB, "services.db.pool=2")...)
	equal(t, "a pool", pool.axis(), axis{steps{1, 2, 3, 4}, 1, true})
	equal(t, "its place in the bill", pool.items, []int{1})
	equal(t, "the place of cores that are fixed at another value", rangeOf(t, "aggregator.cores=2..2").items, []int{1})
	equal(t, "a timeout", rangeOf(t, "client.timeout=1..900", "client.timeout=40s").axis(),
		axis{steps{1, 5, 10, 20, 40, 80, 160, 320}, 4, false})
	equal(t, "a short range", rangeOf(t, "client.timeout=30..50", "client.timeout=40s").axis(), axis{steps{30, 40, 50}, 1, false})
}

// lifts reports whether more of a key would lift the bottleneck that a run names.
func lifts(w *workloads.Workload, key, bottleneck string) bool {
	return (&Range{Path: key}).lifts(w, (&scenario.Scenario{Workload: w}).Limit(bottleneck))
}

func TestWhichBottlenecksAKeyLifts(t *testing.T) {
	w := load(t, "services=[{name: own, pool: 1, time: 1ms, per_aggregator: true}, {name: db, pool: 1, time: 1ms}]")
	for key, want := range map[string][]string{
		"topology.aggregators": {"cpu", "listen_backlog", "max_connections", "admission", "own"},
		"aggregator.cores":     {"cpu", "listen_backlog"},
		"topology.mix.1.cores": {"cpu", "listen_backlog"},
		"services.0.pool":      {"own"},
		"services.db.pool":     {"db"},
		"services.db.time":     {},
	} {
		all := []string{"none", "cpu", "listen_backlog", "max_connections", "admission", "balancer", "own", "db"}
		equal(t, key, slices.DeleteFunc(all, func(bottleneck string) bool { return !lifts(w, key, bottleneck) }), want)
	}
}

func TestMoreCoresOrPlacesMatterOnlyIfTheyWereAllInUse(t *testing.T) {
	for key, want := range map[string]bool{"aggregator.cores": true, "services.db.pool": true, "services.db.time": false, "fleet.evs": false} {
		equal(t, key, (&Range{Path: key}).canIdle(), want)
	}
	queued := results.Outcome{Queue: results.Queue{Max: 1}}
	for _, c := range []struct {
		key, set string
		outcome  results.Outcome
		db       results.Service
		want     bool
	}{
		{"aggregator.cores", "seed=1", results.Outcome{}, results.Service{QueueMax: 1}, false},
		{"aggregator.cores", "seed=1", queued, results.Service{}, true},
		{"aggregator.cores", "aggregator.queue_limit=0", results.Outcome{}, results.Service{}, true},
		{"aggregator.cores", "aggregator.listen_backlog=0", results.Outcome{}, results.Service{}, true},
		{"services.db.pool", "seed=1", queued, results.Service{}, false},
		{"services.db.pool", "seed=1", results.Outcome{}, results.Service{QueueMax: 1}, true},
		{"services.db.pool", "seed=1", results.Outcome{}, results.Service{Failed: 1}, true},
	} {
		run := &results.Run{Outcome: c.outcome, Services: []results.Service{c.db}}
		equal(t, fmt.Sprintf("%+v", c), (&Range{Path: c.key}).wasFull(load(t, append(withDB, c.set)...), run), c.want)
	}
}
