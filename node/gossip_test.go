package node

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/topology"
)

func gossiping(aggregators int) Config {
	c := plain(aggregators)
	c.Gossip = Gossip{Interval: 100 * ms, Latency: 5 * ms, RedirectAbove: 20 * ms}
	return c
}

// crowd has five EVs come to the first aggregator. The fourth finds 20 ms of
// work waiting, which is an overload.
func crowd(at time.Duration) func(*Nodes) { return arrive(at, at+ms, at+2*ms, at+3*ms, at+4*ms) }

func TestAnOverloadedAggregatorRedirects(t *testing.T) {
	onBothNetworks(t, gossiping(2), crowd(time.Second), func(t *testing.T, o outcome) {
		wantTimes(t, "redirects", o.eventLog.Redirects, 1003, 1004)
		want(t, "targets", slices.Equal(o.Targets, []int{0, 0, 0, 0, 1, 0, 1}), true)
		want(t, "successes", len(o.Latencies), 5)
		// The crowd is gone before the next epoch, so only the first beacons are sent.
		want(t, "beacons", o.Beacons, 2)
		want(t, "oldest beacon", o.OldestBeacon, 1004*ms)
	})
}

func TestOnlyABeaconThatHasArrivedCounts(t *testing.T) {
	c := gossiping(2)
	c.Gossip.Latency = 3500 * time.Microsecond
	onBothNetworks(t, c, crowd(0), func(t *testing.T, o outcome) { wantTimes(t, "redirects", o.eventLog.Redirects, 4) })
}

func TestNobodyIsSentWhereTheyAreUnknown(t *testing.T) {
	for name, spec := range map[string]topology.Spec{
		"not registered": {Aggregators: 2, Regions: 1, Shape: topology.Mesh, Alternates: 0},
		"another region": {Aggregators: 2, Regions: 2, Shape: topology.Mesh, Alternates: 1},
	} {
		c := gossiping(2)
		c.Map = topology.NewMap(spec)
		onBothNetworks(t, c, crowd(time.Second), func(t *testing.T, o outcome) { wantTimes(t, name, o.eventLog.Redirects) })
	}
}

func TestAStaleBeaconMisdirects(t *testing.T) {
	c := gossiping(2)
	down(&c, 1, Window{From: 500 * ms, To: 2 * time.Second})
	onBothNetworks(t, c, crowd(time.Second), func(t *testing.T, o outcome) {
		want(t, "misdirected", o.Misdirected, 2)
		want(t, "failures", len(o.Failures), 2)
		// Two at the start, then the restarted one's greeting and its answer.
		want(t, "beacons", o.Beacons, 4)
	})
}
