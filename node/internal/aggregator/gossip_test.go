package aggregator

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// gossiping is so many aggregators with jobs of 10 ms, whose beacons leave at multiples of 5 ms and reach nobody.
func gossiping(aggregators int, threshold time.Duration) spec.Config {
	c := oneCore(10 * ms)
	c.Machines, c.Gossip = slices.Repeat(c.Machines, aggregators), spec.Gossip{Interval: 5 * ms, RedirectAbove: threshold}
	return c
}

// hear gives an aggregator a beacon as soon as it is sent.
func (r *rig) hear(to, from int, b wire.Beacon) {
	r.at(b.Sent, func() { r.All[to].HearBeacon(from, b) })
}

func TestABeaconLeavesWhenTheBacklogPassesAPowerOfTwo(t *testing.T) {
	r := newRig(t, gossiping(2, 80*ms))
	r.dials(18, ms)
	// 17 jobs wait at 1 ms, 15 at 21 ms, 7 at 101 ms, 3 at 141 ms and 1 at 161 ms.
	r.want("beacon", `
		0s beacon 0s + 10ms a call, hello
		0s at 1: beacon 0s + 10ms a call, hello
		5ms beacon 160ms + 10ms a call
		25ms beacon 80ms + 10ms a call
		105ms beacon 40ms + 10ms a call
		145ms beacon 20ms + 10ms a call
		165ms beacon 0s + 10ms a call`)
	want(t, "beacons", r.Totals.Beacons, 7)
}

func TestABeaconWaitsForTheNextInterval(t *testing.T) {
	r := newRig(t, gossiping(2, 40*ms))
	r.dials(2, 0) // just after the first beacon
	r.want("^beacon", "0s beacon 0s + 10ms a call, hello; 5ms beacon 10ms + 10ms a call; 15ms beacon 0s + 10ms a call")
}

func TestNoBeaconIsSentOfAPassingBacklogOrToNobody(t *testing.T) {
	c := gossiping(2, 40*ms)
	c.Gossip.Interval = sec
	r := newRig(t, c)
	r.dials(5, ms)
	r.want("^beacon", "0s beacon 0s + 10ms a call, hello")
	newRig(t, gossiping(1, 40*ms)).want("beacon", "")
}

func TestABeaconGivesTimesOnTheCoresThatAreLeft(t *testing.T) {
	c := gossiping(2, 40*ms)
	c.Machines[0] = spec.Aggregator{
		Cores: 4, Steps: []time.Duration{0, 10 * ms, 0, 4 * ms, 0}, Connection: 2 * ms,
		Background: []background.Window{{To: time.Hour, Share: 0.5}},
	}
	c.Machines[1] = c.Machines[0]
	c.Backend.Connect, c.Backend.Authorize = spec.Work{CPU: ms, Calls: callsDB}, spec.Work{CPU: 3 * ms}
	r := newRig(t, c)
	r.dials(8, ms)
	// A handshake takes 12 + 5 + 3 ms of two cores' worth. Four first jobs wait until 25 ms, which makes 24 ms.
	r.want("^beacon", "0s beacon 0s + 10ms a call, hello; 5ms beacon 20ms + 10ms a call; 30ms beacon 0s + 10ms a call")
}

func TestAFullQueueIsAnOverloadHoweverShort(t *testing.T) {
	c := gossiping(2, sec)
	c.Queueing.Limit = 0
	r := newRig(t, c)
	r.dial(ms)
	r.want("^beacon", "0s beacon 0s + 10ms a call, hello; 5ms beacon 1s + 10ms a call; 15ms beacon 0s + 10ms a call")
}

func TestAnAggregatorGreetsAfterACrashAndAnswersAGreeting(t *testing.T) {
	r := newRig(t, gossiping(2, 40*ms), crash(12*ms, 31*ms, false))
	r.hear(1, 0, wire.Beacon{Hello: true}) // at the start, all greet anyway
	r.hear(0, 1, wire.Beacon{Sent: 20 * ms, Hello: true})
	r.hear(1, 0, wire.Beacon{Sent: 35 * ms, Hello: true})
	r.hear(1, 0, wire.Beacon{Sent: 50 * ms})
	r.want("beacon", `
		0s beacon 0s + 10ms a call, hello
		0s at 1: beacon 0s + 10ms a call, hello
		35ms beacon 0s + 10ms a call, hello
		40ms at 1: beacon 0s + 10ms a call`)
	want(t, "the totals", *r.Totals, spec.Totals{Beacons: 4, Heard: 3, BeaconBytes: 3 * wire.BeaconBytes})
}

func TestAnOverloadedAggregatorSendsEachEVToTheQuietestNeighbour(t *testing.T) {
	c := gossiping(4, 20*sec)
	c.Machines[0].Steps = []time.Duration{0, 10 * sec, 0}
	r := newRig(t, c)
	r.hear(0, 1, wire.Beacon{Sent: sec, Backlog: 10 * sec, PerCall: 10 * sec})
	r.hear(0, 2, wire.Beacon{Sent: 2 * sec, PerCall: 8 * sec})
	r.dials(8, 5*sec) // one is served, and two make the backlog
	r.dial(7 * sec)
	// The EVs take the neighbours to 10 and 8 s, 10 and 16, 20 and 16, 20 and 24. Two seconds later they have 18 and 22.
	r.want("sent to|#7 queued", `
		5s #3 gets sent to 2
		5s #4 gets sent to 2
		5s #5 gets sent to 1
		5s #6 gets sent to 2
		5s #7 queued with 2 others
		7s #8 gets sent to 1`)
	got := *r.Totals
	got.Beacons, got.Heard, got.BeaconBytes = 0, 0, 0
	want(t, "the totals", got, spec.Totals{Calls: 4, Redirects: 5, BeaconAgeS: 3 + 3 + 4 + 3 + 6, OldestBeacon: 6 * sec})
}

// overloaded has an EV on the first aggregator's core from 100 to 110 ms, and another that makes it overloaded.
func overloaded(r *rig) *rig {
	r.dials(2, 100*ms)
	return r
}

func TestAVisitorIsNotRedirectedAndAReplayIsNotCounted(t *testing.T) {
	r := overloaded(newRig(t, gossiping(2, 10*ms)))
	r.hear(0, 1, wire.Beacon{PerCall: 10 * ms})
	r.dial(101 * ms).Visitor = true
	r.dial(101 * ms).Replay = true
	r.dial(101 * ms) // the replay has taken its room
	r.want("#[2-4] gets", "101ms #3 gets sent to 1; 130ms #2 gets an answer; 140ms #4 gets an answer")
	want(t, "redirects", r.Totals.Redirects, 0)
}

func TestACrashLosesTheBeacons(t *testing.T) {
	r := overloaded(newRig(t, gossiping(2, 10*ms), crash(10*ms, 20*ms, false)))
	r.hear(0, 1, wire.Beacon{})
	r.hear(0, 1, wire.Beacon{Sent: 105 * ms})
	r.dial(104 * ms)
	r.dial(106 * ms)
	r.want("sent to", "106ms #3 gets sent to 1")
}

func TestARedirectToANeighbourThatIsOverloadedOrDownIsCounted(t *testing.T) {
	for _, c := range []struct {
		evs         int // at the neighbour
		downUntil   time.Duration
		misdirected int64
	}{{1, ms, 0}, {2, ms, 1}, {0, sec, 1}} {
		down := crash(0, c.downUntil, false)
		down.Aggregator = 2
		r := overloaded(newRig(t, gossiping(2, 10*ms), down))
		r.hear(0, 1, wire.Beacon{})
		for range c.evs {
			r.dial(100 * ms).aggregator = 1
		}
		r.dial(101 * ms)
		want(t, "redirects, and those misdirected", [2]int64{r.play().Totals.Redirects, r.Totals.Misdirected}, [2]int64{1, c.misdirected})
	}
}

// The second region is a ring of 4, 5, 6 and 7. An EV at 4 is registered with one of its neighbours, 5 and 7.
func TestAnEVIsSentOnlyToANeighbourThatKnowsIt(t *testing.T) {
	c := gossiping(8, 10*ms)
	c.Map = topology.NewMap(topology.Spec{Aggregators: 8, Regions: 2, Shape: topology.Ring, Alternates: 1})
	r := newRig(t, c)
	r.hear(4, 5, wire.Beacon{})
	r.hear(4, 7, wire.Beacon{Backlog: 5 * ms})
	r.hear(4, 6, wire.Beacon{Backlog: sec})
	for range 12 {
		r.dial(sec).aggregator = 4
	}
	sent := r.matching("sent to")
	want(t, "EVs that were sent on", len(sent), 10)
	for i, l := range sent {
		first, _ := r.Map.Alternates(uint32(2+i), 4)
		want(t, l.text, l.text[len(l.text)-1], "57"[first])
	}
	want(t, "beacons heard", r.Totals.Heard, 2)
	if !slices.Equal(r.BeaconAgeS, []float64{0, 10}) {
		t.Errorf("by region, the beacons' ages add up to %v s, want 0 and 10", r.BeaconAgeS)
	}
}
