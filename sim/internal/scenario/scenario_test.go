package scenario

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/workloads"
)

const ms, second, minute = time.Millisecond, time.Second, time.Minute

// quietHour has one request, under a scheme and on hardware whose figures are round.
const quietHour = `
name: quiet
start: "18:00"
duration: 1h
schemes: [toy.yaml]
fleet: {hardware: quick.yaml}
aggregator: {hardware: quick.yaml}
arrivals: [{kind: burst, count: 1}]
`

// sessions replays a log of three EVs: from 17:00 to 19:00, from 18:10 to 18:20, and from 18:40 to 20:00.
// The clocks go back at 03:00 that night.
const sessions = "arrivals=[{kind: log, file: sessions.csv, timezone: Europe/Oslo, date: 2023-10-28}]"

func load(t *testing.T, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Parse("testdata/quiet.yaml", []byte(quietHour), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func resolve(t *testing.T, sets ...string) *Scenario {
	t.Helper()
	s, err := Resolve(load(t, sets...), Model, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// sliced returns the scenario's live slice.
func sliced(t *testing.T, sets ...string) *Scenario {
	t.Helper()
	s := resolve(t, sets...)
	s.Slice = s.LiveSlice()
	return s
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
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

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEachSideIsPricedOnItsOwnHardware(t *testing.T) {
	c := resolve(t, "fleet.hardware=slow.yaml", "topology={aggregators: 2, mix: [{hardware: quick.yaml}, {hardware: slow.yaml}]}").Costs[0]
	equal(t, "the EV", c.EV, hardware.Cost{Steps: []time.Duration{3 * ms, 0, 6 * ms, 0}, Basis: hardware.Estimated})
	equal(t, "the aggregators", c.Aggregators, []hardware.Cost{
		{Steps: []time.Duration{0, 4 * ms, 0, ms}, Ahead: ms, Basis: hardware.Measured},
		{Steps: []time.Duration{0, 12 * ms, 0, 3 * ms}, Ahead: 3 * ms, Basis: hardware.Estimated},
	})
	equal(t, "connections", c.Connections, []time.Duration{0, 0})
}

func TestAChargedChannelCostsBothSidesAndWeakensTheBasis(t *testing.T) {
	c := resolve(t, "aggregator.charge_channel=true").Costs[0]
	equal(t, "the EV", c.EV, hardware.Cost{Steps: []time.Duration{ms + ms/2, 0, 2 * ms, 0}, Basis: hardware.Published})
	equal(t, "the aggregator", c.Aggregators[0], hardware.Cost{Steps: []time.Duration{0, 4 * ms, 0, ms}, Ahead: ms, Basis: hardware.Published})
	equal(t, "connections", c.Connections, []time.Duration{ms / 2})
}

func TestTheSyntheticSchemeCostsWhatTheWorkloadSays(t *testing.T) {
	c := resolve(t, "schemes=synthetic", "synthetic.mean=7ms").Costs[0]
	equal(t, "the aggregator", c.Aggregators[0], hardware.Cost{Steps: []time.Duration{0, 7 * ms, 0}, Basis: "as given"})
	equal(t, "the EV", c.EV.Total(hardware.EV), 0)
}

// The profile draws 10 W idle with up to four cores, and 5 W for each that is busy.
func TestWattsFollowTheCoresUnlessTheyAreGiven(t *testing.T) {
	type draw struct {
		idleW, maxW float64
		source      string
	}
	for set, want := range map[string]draw{
		"aggregator.cores=2":   {10, 20, "measured: a meter"},
		"aggregator.cores=8":   {20, 60, "measured: a meter"},
		"aggregator.idle_w=15": {15, 15, "as the workload says"},
		"aggregator.max_w=50":  {10, 50, "as the workload says"},
	} {
		m := resolve(t, set).Machines[0]
		equal(t, set, draw{m.IdleW, m.MaxW, m.powerSource}, want)
	}
}

func TestTheRadioAndTheSLOsAreResolved(t *testing.T) {
	s := resolve(t, "fleet.radio=wifi", "messages=[{name: Meter, every: 1m}]", "slo=[p99 < 1s, messages.meter.p99 < 2s]")
	equal(t, "the radio", s.Radio.Name, "wifi")
	equal(t, "the SLOs", []string{s.SLOs[0].String(), s.SLOs[1].Message()}, []string{"p99 < 1s", "meter"})
}

func TestWhatCannotBeResolvedIsBlamedOnItsKey(t *testing.T) {
	const noConnection = "aggregator.charge_channel: the profile slow has no time for the operation libp2p-connection"
	const noCurve = "the profile quick has no time for the operation p256-ecdh, which the scheme curve needs"
	onEV := "schemes=" + tempFile(t, "{name: curve, steps: [{ops: {p256-ecdh: 1}, bits: 8}, {}]}")
	onAggregator := "schemes=" + tempFile(t, "{name: curve, steps: [{bits: 8}, {ops: {p256-ecdh: 1}}]}")
	for _, c := range []struct {
		sets []string
		want string
	}{
		{[]string{"fleet.hardware=pi5"}, `fleet.hardware: no profile or file is called "pi5"; did you mean "pi4"?`},
		{[]string{"topology.mix=[{cores: 1}, {hardware: pi5}]"},
			`topology.mix.1.hardware: no profile or file is called "pi5"; did you mean "pi4"?`},
		{[]string{"aggregator.hardware=" + tempFile(t, "{name: odd, power: {idle_w: 2, max_w: 1}}")}, "power.max_w: 1 W is below idle_w, 2 W"},
		{[]string{"topology.mix=[{hardware: pi4}, {hardware: paper}]"},
			"topology.mix.1.hardware: the times of paper and pi4 are of different eras, and cannot stand in one comparison"},
		{[]string{"aggregator.idle_w=16"}, "aggregator.idle_w: max_w, 15 W, is below idle_w, 16 W; set both"},
		{[]string{"aggregator.max_w=9"}, "aggregator.max_w: max_w, 9 W, is below idle_w, 10 W; set both"},
		{[]string{onEV}, "fleet.hardware: " + noCurve},
		{[]string{onAggregator}, "aggregator.hardware: " + noCurve},
		{[]string{"aggregator.charge_channel=true", "aggregator.hardware=slow.yaml"}, noConnection},
		{[]string{"aggregator.charge_channel=true", "fleet.hardware=slow.yaml"}, noConnection},
		{[]string{"schemes=[zhang, zang]"}, `schemes.1: no scheme is called "zang"; did you mean "zhang"?`},
		{[]string{"slo=[p99 < 1s, messages.meter.p99 < 1s]"},
			`slo.1: the SLO "messages.meter.p99 < 1s" names a kind of message, and the workload has no messages`},
		{[]string{"slo=[messages.metre.p99 < 1s]", "messages=[{name: meter, every: 1m}]"},
			`slo.0: the SLO "messages.metre.p99 < 1s": no message is called "metre"; did you mean "meter"?`},
		// A mesh of n has n × (n − 1) neighbours.
		{[]string{"gossip.enabled=true", "topology.aggregators=1000"}, ""},
		{[]string{"gossip.enabled=true", "topology.aggregators=1001"},
			"topology.regions: the aggregators would gossip with 1001000 neighbours " +
				"in all, and the limit is 1000000; use more regions, or neighbours: ring"},
	} {
		_, err := Resolve(load(t, c.sets...), Model, nil)
		equal(t, c.sets[0], fault(err), c.want)
	}
}

func TestNeighboursAreCountedEachWay(t *testing.T) {
	for set, want := range map[string]int{
		"topology.neighbours=mesh": 6 * 5, "topology.neighbours=ring": 6 * 2, "topology.neighbours=star": 5 + 5,
		"topology.regions=2": 6 * 2, "gossip.enabled=false": 0,
	} {
		equal(t, set, resolve(t, "topology.aggregators=6", "gossip.enabled=true", set).NeighbourPairs(), want)
	}
}

func TestLoadGoesOnIfOnlyTheRunsEndStopsIt(t *testing.T) {
	for set, want := range map[string]bool{
		"arrivals=[{kind: burst, count: 5}, {kind: timer, at: '18:59'}]":        false,
		"arrivals=[{kind: curve}]":                                              true,
		"arrivals=[{kind: poisson, rate: 1, at: '18:30', duration: 30m}]":       true,
		"arrivals=[{kind: replay, rate: 1, at: '18:30', duration: 29m}]":        false,
		"events=[{kind: background, share: 50%, at: '18:30', duration: 30m}]":   true,
		"events=[{kind: background, share: 50%, at: '18:30', duration: 29m}]":   false,
		"events=[{kind: crash, at: '18:30', duration: 30m}]":                    false,
		"messages=[{name: heartbeat, every: 1m}]":                               true,
		"messages=[{name: boot, when: power-up}, {name: start, when: plug-in}]": false,
	} {
		equal(t, set, LoadGoesOn(load(t, "client.connection=always", set)), want)
	}
}

func TestABillIsPricedItemByItem(t *testing.T) {
	const services = "services=[{name: Proxy, pool: 10, per_aggregator: true, calls: [db]}, {name: db, pool: 8, time: 1ms}]"
	const prices = "prices={aggregator: 40, core: 25, services: {proxy: 0.5, db: 2}}"
	s := resolve(t, services, prices, "topology.aggregators=3", "aggregator.cores=4")
	equal(t, "the bill", BillOf(s.Workload), Bill{3, 10, 8, 4})
	equal(t, "its cost", *s.Cost(), 3*40+3*4*25+3*10*0.5+8*2)

	// Five aggregators are dealt 2, 8, 3, 2 and 8 cores.
	s = resolve(t, services, prices, "topology={aggregators: 5, mix: [{cores: 2}, {cores: 8}, {cores: 3}]}")
	equal(t, "the bill of a mix", BillOf(s.Workload), Bill{5, 10, 8, 2, 8, 3})
	equal(t, "its cost", *s.Cost(), 5*40+23*25+5*10*0.5+8*2)
	equal(t, "the cost of another", Pricer(s.Workload)(Bill{1, 2, 3, 4, 5, 6}), 40+4*25+2*0.5+3*2)

	equal(t, "0.1 + 0.2", *resolve(t, "prices={aggregator: 0.1, core: 0.2}").Cost(), 0.3)
	equal(t, "without prices", resolve(t).Cost(), nil)
}
