package scenario

import (
	"cmp"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/hardware"
)

// doubtful has the times of quick.yaml, and says that they may be out by a factor of 2.
const doubtful = "{name: doubtful, error: 2, power: {idle_w: 1, max_w: 2}, ops: [{op: hash, us: 1000}, {op: libp2p-connection, us: 500}]}"

func TestOtherHardwareScalesEveryTimeOfTheBackEnd(t *testing.T) {
	const us = time.Microsecond
	type times struct{ step, ahead, connection, connect, db time.Duration }
	stated := times{4 * ms, ms, 500 * us, 8 * ms, 16 * ms}
	profile := "aggregator.hardware=" + tempFile(t, doubtful)
	for _, c := range []struct {
		name   string
		speed  Speed
		scheme int
		error  string
		want   times
	}{
		{"as stated", AsStated, 0, "4", stated},
		{"slower", Slower, 0, "null", times{8 * ms, 2 * ms, ms, 16 * ms, 32 * ms}},
		{"faster", Faster, 0, "null", times{2 * ms, 500 * us, 250 * us, 4 * ms, 8 * ms}},
		{"the workload's error is for its own times", Slower, 0, "4", times{8 * ms, 2 * ms, ms, 32 * ms, 64 * ms}},
		{"a synthetic time owes nothing to the profile", Slower, 1, "null", times{10 * ms, 0, ms, 16 * ms, 32 * ms}},
		{"it is one of the workload's own", Faster, 1, "4", times{2500 * us, 0, 250 * us, 2 * ms, 4 * ms}},
	} {
		s := resolve(t, profile, "schemes=[toy.yaml, synthetic]", "error="+c.error, "aggregator.charge_channel=true",
			"aggregator.connect={cpu: 8ms, calls: [db]}", "services=[{name: db, pool: 1, time: 16ms}]")
		timesOf := func(s *Scenario, scheme int) times {
			config := s.NodeConfig(s.Costs[scheme], 1)
			m := config.Machines[0]
			return times{m.Steps[1], m.Ahead, m.Connection, config.Backend.Connect.CPU, config.Backend.Services[0].Time}
		}
		scaled := s.At(c.speed, c.scheme)
		equal(t, c.name, timesOf(scaled, c.scheme), c.want)
		equal(t, "the EV", scaled.Costs[0].EV, s.Costs[0].EV)
		equal(t, "the original", timesOf(s, 0), stated)
	}
}

func TestTheHardwareErrorIsTheLargestOfAnyTime(t *testing.T) {
	for _, c := range []struct {
		sets   []string
		factor float64
		basis  hardware.Basis
	}{
		{nil, 1.3, hardware.Measured},
		{[]string{"error=1.2"}, 1.3, hardware.Measured},
		{[]string{"error=1.5"}, 1.5, "as given"},
		{[]string{"topology.mix=[{cores: 1}, {hardware: slow.yaml}, {cores: 1}]"}, 2, hardware.Estimated},
		{[]string{"schemes=synthetic"}, 1, "as given"},
		{[]string{"schemes=synthetic", "aggregator.charge_channel=true"}, 1.3, hardware.Published},
	} {
		s := resolve(t, c.sets...)
		if factor, basis := s.HardwareError(s.Costs[0]); factor != c.factor || basis != c.basis {
			t.Errorf("%q: %v (%s), want %v (%s)", c.sets, factor, basis, c.factor, c.basis)
		}
	}
}

func TestASampleBeginsAtTheBusiestSecond(t *testing.T) {
	s := resolve(t, "arrivals.1={kind: burst, count: 3, at: '18:10'}", "arrivals.2={kind: burst, count: 2, at: '18:20'}", "live.from=18:20")
	played := func(s *Scenario) (minutes []float64) {
		for _, a := range readAll(s.Select(s.Stream(1, s.Layout(1)))) {
			minutes = append(minutes, a.At.Minutes())
		}
		return minutes
	}
	equal(t, "a sample", played(s.Sampled(4)), []float64{10, 10, 10, 20})
	equal(t, "the evening", played(s), []float64{0, 10, 10, 10, 20, 20})
	equal(t, "which is a sample", [2]bool{s.Sampled(1).IsSample(), s.IsSample()}, [2]bool{true, false})
	s.Slice = s.LiveSlice()
	equal(t, "a slice", played(s), []float64{0, 0})
}

func TestPartsCannotAffectEachOther(t *testing.T) {
	const x, o = true, false
	whole, byRegion := [][]bool{nil}, [][]bool{{x, x, o, o}, {o, o, x, x}}
	for set, want := range map[string][][]bool{
		"seed=1":                                    {{x, o, o, x}, {o, x, o, o}, {o, o, x, o}},
		"gossip.enabled=true":                       byRegion,
		"client.failover=true":                      byRegion,
		"topology.balancer={kind: hash}":            byRegion,
		"topology={aggregators: 1, regions: 1}":     whole,
		"services=[{name: db, pool: 1, time: 1ms}]": whole,
	} {
		equal(t, set, resolve(t, "topology={aggregators: 4, regions: 2}", set).Parts(3), want)
	}
	equal(t, "on one core", resolve(t, "topology.aggregators=4").Parts(1), whole)
	equal(t, "a slice", sliced(t, "topology.aggregators=4").Parts(3), whole)
}

func TestTheEVsWithTheLowestRanksAreFollowed(t *testing.T) {
	followed := func(s *Scenario, count int) []uint32 { return slices.Sorted(maps.Keys(s.Followed(7, count))) }
	ranked, ranks := make([]uint32, 30), seeded.New(7, "trace")
	for i := range ranked {
		ranked[i] = uint32(i)
	}
	slices.SortFunc(ranked, func(a, b uint32) int { return cmp.Compare(ranks.With(uint64(a)), ranks.With(uint64(b))) })
	for _, connection := range []string{"per-request", "always"} {
		// Each of the 30 EVs asks twice, and about 100 replays are of no EV.
		s := resolve(t, "arrivals=[{kind: burst, count: 30}, {kind: timer, at: '18:30'}, {kind: replay, rate: 1, duration: 100s}]",
			"topology.aggregators=2", "client.connection="+connection, "live={from: '18:00', aggregator: 2}")
		equal(t, "none", s.Followed(7, 0), nil)
		for _, count := range []int{1, 5, 50} {
			equal(t, connection, followed(s, count), slices.Sorted(slices.Values(ranked[:min(count, 30)])))
		}
		s.Slice = s.LiveSlice()
		there := slices.DeleteFunc(slices.Clone(ranked), func(ev uint32) bool { return s.Layout(7).Home(ev) != 1 })
		equal(t, "in a slice", followed(s, 5), slices.Sorted(slices.Values(there[:5])))
	}
	equal(t, "chargers that no EV comes to", followed(resolve(t, "arrivals=[]", "fleet.evs=2", "client.connection=always"), 5), []uint32{0, 1})
}
