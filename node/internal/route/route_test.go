package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/scheme/synthetic"
	"github.com/peaksim/peaksim/topology"
)

const s = time.Second

// A rig is a route, with the run that it belongs to.
type rig struct {
	Route
	spec.Run
	t *testing.T
}

// newRig meshes the aggregators of each region, and registers an EV with two besides its home.
func newRig(t *testing.T, aggregators, regions int, c spec.Config, events ...outage.Event) rig {
	c.Scheme, c.Machines = synthetic.New(), make([]spec.Aggregator, aggregators)
	c.Map = topology.NewMap(topology.Spec{Aggregators: aggregators, Regions: regions, Shape: topology.Mesh, Alternates: 2})
	for i := range events {
		events[i].Index = i
	}
	c.Outages = outage.Plan(events, 1, aggregators, c.Map.Region)
	run := spec.NewRun(c, new(clock.Clock), nil, new(spec.Totals))
	return rig{New(run), run, t}
}

func balancer(kind string) spec.Config { return spec.Config{Balancer: spec.Balancer{Kind: kind}} }

// crash counts aggregators from 0, as a route does.
func crash(aggregator int, from, to time.Duration) outage.Event {
	return outage.Event{Kind: "crash", From: from, To: to, Scope: outage.Scope{Aggregator: aggregator + 1}}
}

func (r rig) until(at time.Duration) rig {
	r.Clock.At(at, clock.Func(func() {}))
	r.Clock.Steps(math.MaxInt, at)
	return r
}

// picks has so many EVs dial once each.
func (r rig) picks(home int32, evs int) (picked []int32) {
	for ev := range evs {
		picked = append(picked, r.Pick(Dial{ID: uint64(ev), EV: uint32(ev), Home: home}))
	}
	return picked
}

func (r rig) wantPicks(home int32, want ...int32) {
	r.t.Helper()
	if got := r.picks(home, len(want)); !slices.Equal(got, want) {
		r.t.Errorf("at %v, dials from %d go to %v, want %v", r.Clock.Now(), home, got, want)
	}
}

// wantEven requires that only some aggregators are picked, each within four standard deviations of an equal share.
func wantEven(t *testing.T, picked []int32, among ...int32) {
	t.Helper()
	counts := map[int32]float64{}
	for _, a := range picked {
		counts[a]++
	}
	n, p := float64(len(picked)), 1/float64(len(among))
	if len(counts) != len(among) || slices.ContainsFunc(among, func(a int32) bool { return math.Abs(counts[a]-n*p) > 4*math.Sqrt(n*p*(1-p)) }) {
		t.Errorf("the dials went to %v, want equal shares for %v", counts, among)
	}
}

func TestOnlyFailoverAndGossipTakeAnEVFromItsHome(t *testing.T) {
	failed, redirected := Dial{Home: 1, Failures: 1}, Dial{Home: 1, Redirected: true, SentTo: 0}
	failover, gossip := spec.Client{Failover: true}, spec.Gossip{Interval: s}
	for name, c := range map[string]struct {
		spec.Config
		want [3]int32 // after a failure, after a redirect, and for a connection from before the run
	}{
		"neither":  {spec.Config{}, [3]int32{1, 1, 1}},
		"failover": {spec.Config{Client: failover}, [3]int32{0, 1, 1}},
		"gossip":   {spec.Config{Gossip: gossip}, [3]int32{1, 0, 1}},
		"both":     {spec.Config{Client: failover, Gossip: gossip}, [3]int32{0, 0, 1}},
	} {
		r := newRig(t, 2, 1, c.Config)
		if got := [3]int32{r.Pick(failed), r.Pick(redirected), r.Place(0, 1)}; got != c.want {
			t.Errorf("%s: the EV goes to %v, want %v", name, got, c.want)
		}
	}
}

func TestFailoverGoesRoundTheAggregatorsThatKnowTheEV(t *testing.T) {
	r := newRig(t, 4, 1, spec.Config{Client: spec.Client{Failover: true}})
	// The neighbours of 1 are 2, 3 and 0. An EV is registered with two in a row.
	rounds := [][]int32{{1, 2, 3, 1, 2, 3}, {1, 3, 0, 1, 3, 0}, {1, 0, 2, 1, 0, 2}}
	for ev := range uint32(20) {
		var got []int32
		for failures := range 6 {
			got = append(got, r.Pick(Dial{EV: ev, Home: 1, Failures: failures}))
		}
		if first, _ := r.Map.Alternates(ev, 1); !slices.Equal(got, rounds[first]) {
			t.Errorf("EV %d tries %v, want %v", ev, got, rounds[first])
		}
	}
}

func TestEachRegionHasItsOwnRoundRobin(t *testing.T) {
	r := newRig(t, 5, 2, balancer("round-robin"))
	r.wantPicks(2, 0, 1)
	r.wantPicks(4, 3, 4, 3)
	r.wantPicks(0, 2, 0, 1)
}

func TestHeldConnectionsStartEvenlySpread(t *testing.T) {
	r := newRig(t, 5, 2, balancer("least-connections"))
	var got []int32
	for _, home := range []int32{1, 1, 4, 1, 1, 4, 4} {
		got = append(got, r.Place(0, home))
	}
	if want := []int32{0, 1, 3, 2, 0, 4, 3}; !slices.Equal(got, want) {
		t.Errorf("the connections are at %v, want %v", got, want)
	}
	r.wantPicks(1, 1, 2, 0) // from 2, 1 and 1 connections
	r.wantPicks(3, 4, 3)    // from 2 and 1
}

func TestABalancerLearnsOfACrashAndOfItsEndLate(t *testing.T) {
	cut := outage.Event{Kind: "power-cut", To: time.Minute}
	r := newRig(t, 4, 2, spec.Config{Balancer: spec.Balancer{Kind: "round-robin", Detect: 3 * s}}, crash(2, 10*s, 20*s), cut)
	r.until(13*s-1).wantPicks(2, 2, 3)
	r.until(13*s).wantPicks(2, 3, 3)
	r.wantPicks(0, 0, 1)
	r.until(23*s-1).wantPicks(2, 3, 3)
	r.until(23*s).wantPicks(2, 3, 2, 3)
}

func TestABalancerKnowsOfARolloutAtOnce(t *testing.T) {
	rollout := outage.Event{Kind: "rollout", From: 10 * s, To: 12 * s, AtOnce: 1, Pause: s}
	r := newRig(t, 2, 1, spec.Config{Balancer: spec.Balancer{Kind: "least-connections", Detect: time.Minute}}, rollout)
	r.until(10*s).wantPicks(0, 1, 1)
	r.until(12*s).wantPicks(0, 0, 0, 1, 0) // the first catches up
	r.until(13*s).wantPicks(0, 0, 0)
	r.until(15*s).wantPicks(0, 1, 1, 0)
}

func TestAnAggregatorIsBelievedDownUntilItsLastCrashEnds(t *testing.T) {
	for _, kind := range []string{"round-robin", "least-connections", "random", "hash"} {
		r := newRig(t, 2, 1, balancer(kind), crash(0, s, 4*s), crash(0, 2*s, 6*s), crash(1, 5*s, 7*s))
		r.until(4*s).wantPicks(0, 1, 1, 1, 1)
		r.until(5*s).wantPicks(0, Refused)
		r.until(6*s).wantPicks(0, 0, 0, 0, 0)
		wantEven(t, r.until(7*s).picks(0, 200), 0, 1)
		if r.Totals.Throttled != 0 {
			t.Errorf("%s: a dial that found no aggregator counts as throttled", kind)
		}
	}
}

func TestEachRegionsBalancerRefusesDialsPastItsRate(t *testing.T) {
	r := newRig(t, 4, 2, spec.Config{Balancer: spec.Balancer{Kind: "round-robin", Rate: 2}})
	r.wantPicks(0, 0, 1, Throttled, Throttled)
	r.wantPicks(2, 2, 3)
	r.until(s/2).wantPicks(0, 0, Throttled)
	if r.Totals.Throttled != 3 {
		t.Errorf("%d dials were throttled, want 3", r.Totals.Throttled)
	}
}

// As in nginx, the aggregator with the fewest connections is picked, and equals take turns.
func TestLeastConnectionsAgreesWithASearchOfAllAggregators(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := int32(1); size <= 7; size++ {
		r := newRig(t, int(2*size), 2, balancer("least-connections"))
		open := map[int32]int{}
		var turns []int32 // the second region's, with the latest pick last
		for a := range size {
			turns = append(turns, size+a)
		}
		for range 100 {
			if a := size + random.Int32N(size); open[a] > 0 && random.IntN(2) == 0 {
				r.Closed(a)
				open[a]--
				continue
			}
			want := slices.MinFunc(turns, func(a, b int32) int { return open[a] - open[b] })
			if got := r.Pick(Dial{Home: size}); got != want {
				t.Fatalf("with connections %v and turns %v, the pick is %d, want %d", open, turns, got, want)
			}
			open[want]++
			turns = append(slices.DeleteFunc(turns, func(a int32) bool { return a == want }), want)
		}
	}
}

func TestARandomBalancerDrawsAfreshForEachAttempt(t *testing.T) {
	r := newRig(t, 8, 2, balancer("random"), crash(5, 0, s)).until(0)
	var picked []int32
	for id := range uint64(3000) {
		picked = append(picked, r.Pick(Dial{ID: id, Home: 4}))
	}
	wantEven(t, picked, 4, 6, 7)
}

func TestACrashMovesOnlyTheEVsThatAreHashedToIt(t *testing.T) {
	r := newRig(t, 8, 2, balancer("hash"), crash(5, s, 2*s))
	before := r.picks(4, 4000)
	wantEven(t, before, 4, 5, 6, 7)
	r.until(s)
	var moved []int32
	for ev, was := range before {
		if now := r.Pick(Dial{EV: uint32(ev), Home: 4}); was == 5 {
			moved = append(moved, now)
		} else if now != was {
			t.Fatalf("EV %d moved from %d to %d", ev, was, now)
		}
	}
	wantEven(t, moved, 4, 6, 7)
	if !slices.Equal(r.until(2*s).picks(4, 4000), before) {
		t.Error("after the crash, some EVs are not where they were before it")
	}
}

// With 98 of 100 down, twenty hashes in a row miss for two EVs in three.
func TestHashingFindsTheFewAggregatorsThatAreUp(t *testing.T) {
	rollout := outage.Event{Kind: "rollout", To: s, AtOnce: 98}
	wantEven(t, newRig(t, 100, 1, balancer("hash"), rollout).until(0).picks(0, 1000), 98, 99)
}

// The first aggregator is down from 1 s to 9 s, and the balancer learns of each 2 s later.
func TestABalancerIsMisledOnlyWhileItHasABetterChoice(t *testing.T) {
	for aggregators, want := range map[int]bool{2: true, 1: false} {
		crash := outage.Event{Kind: "crash", From: s, To: 9 * s, Scope: outage.Scope{Aggregator: 1}}
		r := newRig(t, aggregators, 1, spec.Config{Balancer: spec.Balancer{Kind: "round-robin", Detect: 2 * s}}, crash)
		if got := [3]bool{r.Misled(0), r.until(2 * s).Misled(0), r.until(10 * s).Misled(0)}; got != [3]bool{false, want, false} {
			t.Errorf("of %d: %v", aggregators, got)
		}
	}
}
