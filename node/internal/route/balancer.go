package route

import (
	"slices"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/ratelimit"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// Balancers send every dial to an aggregator of the EV's region that they believe up.
type Balancers struct {
	spec.Balancer
	totals   *spec.Totals
	clock    *clock.Clock
	random   seeded.Key
	regionOf []*region // by aggregator
}

// A region is what one balancer knows. It counts its aggregators from 0.
type region struct {
	first   int32
	outages []int   // that it believes each aggregator to be in
	really  []int   // that each is in
	up      []int32 // in order
	next    int     // the place in up of round robin's next
	placed  int32   // connections that the run found open
	limit   ratelimit.Limit
	least   *tournament // for least-connections
}

func newBalancers(run spec.Run) *Balancers {
	b, clk, regionOf := run.Balancer, run.Clock, run.Map.Region
	all := &Balancers{Balancer: b, totals: run.Totals, clock: clk, random: seeded.New(run.Seed, "balancer")}
	var r *region
	for a := range run.Machines {
		if a == 0 || regionOf(a) != regionOf(a-1) {
			r = &region{first: int32(a), limit: ratelimit.PerSecond(b.Rate)}
		}
		r.outages, r.really, r.up = append(r.outages, 0), append(r.really, 0), append(r.up, int32(len(r.up)))
		all.regionOf = append(all.regionOf, r)
	}
	for a, r := range all.regionOf {
		if b.Kind == "least-connections" && int32(a) == r.first {
			r.least = newTournament(len(r.up))
		}
	}
	for i := range run.Outages {
		if o := &run.Outages[i]; o.Loses == outage.Server {
			lag := b.Detect
			if o.Announced {
				lag = 0
			}
			clk.At(o.From, clock.Func(func() { all.happen(o, +1) }))
			clk.At(o.To, clock.Func(func() { all.happen(o, -1) }))
			clk.At(o.From+lag, clock.Func(func() { all.learn(o, +1) }))
			clk.At(o.To+lag, clock.Func(func() { all.learn(o, -1) }))
		}
	}
	return all
}

// happen notes that an outage has begun, or ended.
func (b *Balancers) happen(o *outage.Outage, change int) {
	for _, a := range o.Aggregators {
		r := b.regionOf[a]
		r.really[a-r.first] += change
	}
}

// learn has the balancers act on that.
func (b *Balancers) learn(o *outage.Outage, change int) {
	for _, a := range o.Aggregators {
		r := b.regionOf[a]
		r.outages[a-r.first] += change
		r.believe(a-r.first, r.outages[a-r.first] == 0)
	}
}

func (r *region) believe(a int32, up bool) {
	at, listed := slices.BinarySearch(r.up, a)
	switch {
	case up == listed:
		return
	case up:
		r.up = slices.Insert(r.up, at, a)
	default:
		r.up = slices.Delete(r.up, at, at+1)
	}
	if r.least != nil {
		r.least.setUp(a, up)
	}
}

// Pick returns the aggregator that the kind of balancer chooses.
func (b *Balancers) Pick(d Dial) int32 {
	r := b.regionOf[d.Home]
	if len(r.up) == 0 {
		return Refused
	}
	if !r.limit.Allows(b.clock.Now()) {
		b.totals.Throttled++
		return Throttled
	}
	var a int32
	switch b.Kind {
	case "least-connections":
		a = r.least.winner()
		r.least.add(a, +1)
	case "random":
		a = r.up[uint64(b.random.With(0).With(d.ID))%uint64(len(r.up))]
	case "hash":
		a = r.hash(b.hashKey(d.EV))
	default:
		r.next %= len(r.up)
		a = r.up[r.next]
		r.next++
	}
	return r.first + a
}

// hash gives an EV the same aggregator each time. If that is down it hashes again, so an
// outage moves only the EVs of the aggregator that it strikes.
func (r *region) hash(key seeded.Key) int32 {
	for try := range uint64(20) {
		if a := uint64(key.With(try)) % uint64(len(r.outages)); r.outages[a] == 0 {
			return int32(a)
		}
	}
	return r.up[uint64(key)%uint64(len(r.up))]
}

func (b *Balancers) hashKey(ev uint32) seeded.Key { return b.random.With(1).With(uint64(ev)) }

// Misled reports whether the balancer has yet to learn that an aggregator is down.
func (b *Balancers) Misled(aggregator int32) bool {
	r := b.regionOf[aggregator]
	return b.Detect > 0 && r.really[aggregator-r.first] > 0 && slices.ContainsFunc(r.up, func(a int32) bool { return r.really[a] == 0 })
}

// Place puts a connection where a hash would, and otherwise deals them out evenly.
func (b *Balancers) Place(ev uint32, home int32) int32 {
	r := b.regionOf[home]
	if b.Kind == "hash" {
		return r.first + r.hash(b.hashKey(ev))
	}
	a := r.placed % int32(len(r.outages))
	r.placed++
	if r.least != nil {
		r.least.add(a, +1)
	}
	return r.first + a
}

// Closed takes a connection off the count.
func (b *Balancers) Closed(aggregator int32) {
	if r := b.regionOf[aggregator]; r.least != nil {
		r.least.add(aggregator-r.first, -1)
	}
}

// A tournament finds the aggregator with the fewest connections among those that are up.
// Of equals it takes the one that was given a connection longest ago, so that they take
// turns, as in nginx and HAProxy.
type tournament struct {
	// A binary tree from index 1, each node with the least of its two children. Its leaves
	// are the aggregators.
	tree  []entry
	turns int64
}

type entry struct {
	load       int64 // connections, plus downLoad if it is down
	lastTurn   int64
	aggregator int32
}

const downLoad = 1 << 40

func newTournament(aggregators int) *tournament {
	t := &tournament{tree: make([]entry, 2*aggregators)}
	for a := range int32(aggregators) {
		t.turns++
		*t.leaf(a) = entry{lastTurn: t.turns, aggregator: a}
	}
	for a := range int32(aggregators) {
		t.replay(a)
	}
	return t
}

func (t *tournament) leaf(a int32) *entry { return &t.tree[len(t.tree)/2+int(a)] }
func (t *tournament) winner() int32       { return t.tree[1].aggregator }

func (t *tournament) add(a int32, connections int64) {
	e := t.leaf(a)
	e.load += connections
	if connections > 0 {
		t.turns++
		e.lastTurn = t.turns
	}
	t.replay(a)
}

func (t *tournament) setUp(a int32, up bool) {
	if up {
		t.leaf(a).load -= downLoad
	} else {
		t.leaf(a).load += downLoad
	}
	t.replay(a)
}

// replay decides the matches above an aggregator again.
func (t *tournament) replay(a int32) {
	for i := (len(t.tree)/2 + int(a)) / 2; i > 0; i /= 2 {
		left, right := &t.tree[2*i], &t.tree[2*i+1]
		if right.load < left.load || right.load == left.load && right.lastTurn < left.lastTurn {
			left = right
		}
		t.tree[i] = *left
	}
}
