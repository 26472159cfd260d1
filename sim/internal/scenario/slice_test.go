package scenario

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/workloads"
)

// listed are arrivals that a test has written out.
type listed []workloads.Arrival

func (l *listed) Read(a *workloads.Arrival) bool {
	if len(*l) == 0 {
		return false
	}
	*a, *l = (*l)[0], (*l)[1:]
	return true
}

func readAll(from Arrivals) (all listed) {
	for a := new(workloads.Arrival); from.Read(a); {
		all = append(all, *a)
	}
	return all
}

func TestTheBusiestStretchIsTheFirstThatHoldsTheMost(t *testing.T) {
	for _, c := range []struct {
		at          []time.Duration
		start, most int
	}{
		{nil, 0, 0},
		{[]time.Duration{5, 15, 25}, 5, 1}, // a stretch leaves out its end
		{[]time.Duration{1, 20, 22, 29, 31, 50, 51, 52}, 20, 3},
		{[]time.Duration{1, 2, 30, 30, 30}, 30, 3},
	} {
		var arrivals listed
		for _, at := range c.at {
			arrivals = append(arrivals, workloads.Arrival{At: at})
		}
		start, most := Busiest(&arrivals, 10)
		equal(t, "the start and the count", [2]int{int(start), most}, [2]int{c.start, c.most})
	}
}

func TestASliceKeepsItsOwnArrivalsAndTimesThemFromItsStart(t *testing.T) {
	all := listed{
		{At: 9, Aggregator: 1}, {At: 10, Until: 50, Aggregator: 1, EV: 1, Outage: 2}, {At: 12, Aggregator: 0},
		{At: 14, Until: 14, Aggregator: 1, EV: 3}, {At: 15, Aggregator: 1},
	}
	equal(t, "arrivals", readAll((&Slice{from: 10, length: 5, Aggregator: 1}).Cut(&all)), listed{{Until: 40, EV: 1}, {At: 4, Until: 4, EV: 3}})
}

func TestTheLiveSliceIsTheOneNamedOrElseTheBusiest(t *testing.T) {
	const crash = "events=[{kind: background, share: 10%}, {kind: crash, at: '18:40', duration: 1s}]"
	for _, c := range []struct {
		name         string
		sets         []string
		from, length time.Duration
	}{
		{"the busiest, from a whole second", nil, 10 * minute, 20 * second},
		{"as named", []string{"live={from: '18:05', duration: 1m}"}, 5 * minute, minute},
		{"cut off at the run's end", []string{"live.from=18:59:55"}, 3595 * second, 5 * second},
		{"which the start delay puts off", []string{"live.from=18:59:55", "client.start_delay=3s"}, 3595 * second, 8 * second},
		{"moved back to fit", []string{"arrivals.1.at=18:59:55"}, 3580 * second, 20 * second},
		{"no longer than the run", []string{"duration=11m", "live.duration=1h"}, 0, 11 * minute},
		{"an outage of held connections", []string{crash, "client.connection=always"}, 40 * minute, 20 * second},
		{"held connections without one", []string{"client.connection=always"}, 10 * minute, 20 * second},
		{"an outage that strikes nobody", []string{crash}, 10 * minute, 20 * second},
	} {
		s := resolve(t, append([]string{"arrivals.1={kind: burst, count: 5, at: '18:10:00.7'}", "topology={aggregators: 2, shares: [0, 1]}",
			"live.aggregator=2"}, c.sets...)...)
		got := *s.LiveSlice()
		equal(t, c.name, [2]time.Duration{got.from, got.length}, [2]time.Duration{c.from, c.length})
		equal(t, c.name, got.Overtime, 30*second)
	}
}

func TestRequestsAreThoseOfWhatIsPlayed(t *testing.T) {
	const burst = "arrivals.1={kind: burst, count: 5, at: '18:10'}"
	equal(t, "the evening", resolve(t, burst).Requests(), 6)
	equal(t, "its busiest slice", sliced(t, burst).Requests(), 5)
}

func TestAServerIsSentTheLiveSliceUnderTheFirstScheme(t *testing.T) {
	s := resolve(t, "schemes=[toy.yaml, synthetic]", "live.from=18:05")
	one := s.AgainstServer("ws://127.0.0.1:9")
	if one.Engine != Live || one.Target != "ws://127.0.0.1:9" || len(one.Costs) != 1 || one.Costs[0].Info().Name != "toy" || s.Slice != nil {
		t.Errorf("%+v", one)
	}
	equal(t, "the slice", *one.Slice, Slice{from: 5 * minute, length: 20 * second, Overtime: 5 * minute})
}

func TestNarrowingLeavesOneAggregatorAndWhatBefallsIt(t *testing.T) {
	s := sliced(t, "topology={aggregators: 2, mix: [{cores: 1}, {cores: 3}]}", "gossip.enabled=true",
		"live={from: '18:10', duration: 5m, aggregator: 2}", `events=[
		{kind: background, at: '18:00', duration: 10m, share: 10%}, {kind: background, at: '18:05', duration: 6m, share: 20%},
		{kind: background, at: '18:12', duration: 30m, share: 30%}, {kind: background, at: '18:15', duration: 1m, share: 40%},
		{kind: crash, at: '18:01', duration: 1m, aggregator: 2}, {kind: crash, at: '18:11', duration: 1m, aggregator: 2}]`)
	whole := configOf(s)
	c := s.Slice.Narrow(whole)
	if len(c.Machines) != 1 || c.Machines[0].Cores != 3 || c.Gossip != (node.Gossip{}) || c.Map.RegionSize(0) != 1 || c.Part != nil {
		t.Errorf("%+v", c)
	}
	// The third load goes on through the 30 s of overtime.
	equal(t, "background", c.Machines[0].Background, []node.Window{{To: minute, Share: 0.2}, {From: 2 * minute, To: 330 * second, Share: 0.3}})
	if o := c.Outages; len(o) != 1 || o[0].From != minute || o[0].To != 2*minute || !o[0].Strikes(0) {
		t.Errorf("%+v", o)
	}

	whole.Held = &node.Held{Chargers: []node.Charger{{Home: 0}, {Home: 1}, {Home: 2}}}
	c = s.Slice.Narrow(whole)
	equal(t, "chargers", c.Held.Chargers, []node.Charger{{Home: 1}, {Home: 0}, {Home: 1}})
	equal(t, "the part that is played", c.Part, []bool{true, false})
}
