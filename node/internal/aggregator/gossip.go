package aggregator

import (
	"math/bits"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A gossiper publishes one aggregator's load when it changes, and redirects
// EVs by what it has heard from the neighbours.
type gossiper struct {
	spec.Gossip
	aggregator *Aggregator
	published  time.Duration // the last backlog sent, or unknown
	greeted    bool
	scheduled  bool
	neighbours []neighbour
	ranks      map[int]int // an aggregator's index → its place in neighbours
}

const unknown = -1

type neighbour struct {
	index int
	heard bool
	last  wire.Beacon
	// loadedUntil is when it will have served the EVs sent to it from here.
	// Counting them keeps all from being sent to one place between beacons.
	loadedUntil time.Duration
}

func newGossiper(a *Aggregator) *gossiper {
	m := a.cluster.Map
	g := &gossiper{Gossip: a.cluster.Gossip, aggregator: a, published: unknown, ranks: map[int]int{}}
	for i := range m.Degree(a.index) {
		n := m.Neighbour(a.index, i)
		g.neighbours = append(g.neighbours, neighbour{index: n})
		g.ranks[n] = i
	}
	g.loadChanged()
	return g
}

// drain returns how long the aggregator takes over some CPU time.
func (a *Aggregator) drain(work time.Duration) time.Duration {
	return time.Duration(float64(work) / (float64(a.Cores) * a.free))
}

// load is the backlog. A full queue is an overload however short it is.
func (g *gossiper) load() time.Duration {
	backlog := g.aggregator.drain(g.aggregator.backlog)
	if g.aggregator.queueFull() {
		return max(backlog, g.RedirectAbove)
	}
	return backlog
}

// level rounds the load down to 0, ¼, ½, 1, 2, 4... times the threshold, so
// that small changes cause no beacon.
func (g *gossiper) level() time.Duration {
	threshold := max(g.RedirectAbove, 1)
	quarters := uint64(4 * g.load() / threshold)
	if quarters == 0 {
		return 0
	}
	return threshold << (bits.Len64(quarters) - 1) / 4
}

func (g *gossiper) loadChanged() {
	if g.scheduled || len(g.neighbours) == 0 || g.level() == g.published {
		return
	}
	g.scheduled = true
	clk := g.aggregator.cluster.Clock
	next := time.Duration(0)
	if now := clk.Now(); now > 0 || g.greeted {
		next = now - now%g.Interval + g.Interval
	}
	clk.At(next, g)
}

// Fire publishes the load if it has changed.
func (g *gossiper) Fire() {
	a := g.aggregator
	g.scheduled = false
	level := g.level()
	if a.down || level == g.published {
		return
	}
	g.published = level
	var work time.Duration
	for step := 1; step < len(a.stepJobs); step += 2 {
		for _, s := range a.stepJobs[step] {
			work += s.mean
		}
	}
	a.cluster.Totals.Beacons++
	b := wire.Beacon{Sent: a.cluster.Clock.Now(), Backlog: level, PerCall: a.drain(work), Hello: !g.greeted}
	g.greeted = true
	a.cluster.Publish(a.index, b)
}

// HearBeacon notes a beacon. Only a neighbour's is of use.
func (a *Aggregator) HearBeacon(from int, b wire.Beacon) {
	g := a.gossip
	rank, ok := g.ranks[from]
	if !ok || a.down {
		return
	}
	a.cluster.Totals.Heard++
	a.cluster.Totals.BeaconBytes += wire.BeaconBytes
	n := &g.neighbours[rank]
	n.heard, n.last = true, b
	if b.Hello && b.Sent > 0 {
		g.published = unknown
		g.loadChanged()
	}
}

// forget is what a crash does.
func (g *gossiper) forget() {
	g.published, g.greeted = unknown, false
	for i := range g.neighbours {
		g.neighbours[i] = neighbour{index: g.neighbours[i].index}
	}
}

// redirect picks, if this aggregator is overloaded, the quietest neighbour that
// knows the EV and is not overloaded itself.
func (g *gossiper) redirect(s *Session) (target int, ok bool) {
	if s.Visitor || g.load() < g.RedirectAbove {
		return 0, false
	}
	c := g.aggregator.cluster
	now := c.Clock.Now()
	var best *neighbour
	least := g.RedirectAbove
	first, count := c.Map.Alternates(s.EV, g.aggregator.index)
	for i := range count {
		n := &g.neighbours[(first+i)%len(g.neighbours)]
		if load := n.last.Backlog + max(0, n.loadedUntil-now); n.heard && load < least {
			best, least = n, load
		}
	}
	if best == nil {
		return 0, false
	}
	best.loadedUntil = max(best.loadedUntil, now) + best.last.PerCall
	if s.Replay { // the aggregator cannot tell, but nobody will go
		return best.index, true
	}
	age := now - best.last.Sent
	c.Totals.Redirects++
	c.Totals.BeaconAgeS += age.Seconds()
	c.BeaconAgeS[c.Map.Region(best.index)] += age.Seconds()
	c.Totals.OldestBeacon = max(c.Totals.OldestBeacon, age)
	if truth := c.All[best.index]; truth.down || truth.gossip.load() >= g.RedirectAbove {
		c.Totals.Misdirected++
	}
	return best.index, true
}
