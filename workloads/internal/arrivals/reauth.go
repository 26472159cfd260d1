package arrivals

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
)

// A wave makes a share of the plugged-in EVs authenticate again within a
// spread, in random order: at a timer, or when an outage ends.
type wave struct {
	uniformClock
	share  float64
	outage *outage.Outage // nil for a timer
	begun  bool
	struck int      // how many of those that it picks end a merged outage
	pool   []uint32 // those that it may still pick
	picked []request
}

func newWave(at time.Duration, spread time.Duration, share float64, o *outage.Outage, key seeded.Key) *feed {
	v := &wave{uniformClock: uniformClock{rand: key.Rand(), from: at, width: spread}, share: share, outage: o}
	return &feed{at: at, clock: v, wave: v}
}

// tick gathers the plugged-in EVs the first time, and afterwards picks one.
func (v *wave) tick(at time.Duration, s *Stream) (r request, since time.Duration, ok bool) {
	if !v.begun {
		v.gather(s)
		return request{}, 0, false
	}
	if len(v.picked) == 0 {
		v.pick(&s.evs)
	}
	last := len(v.picked) - 1
	r, v.picked = v.picked[last], v.picked[:last]
	if v.left == 0 {
		v.pool = nil
	}
	if v.outage == nil {
		return r, at, true
	}
	if s.outages.Successor(v.outage, r.ev, int32(r.aggregator)) == nil {
		r.outage = uint16(1 + v.outage.Index)
	}
	return r, v.from, true // the EV has been starting up since then
}

// pick draws a batch without replacement. In a large fleet each draw misses the
// cache three times, and tight loops let those misses overlap.
func (v *wave) pick(evs *population) {
	var places [256]int
	batch := places[:min(len(places), len(v.pool))]
	for k := range batch {
		batch[k] = v.rand.IntN(len(v.pool) - k)
	}
	for k, i := range batch {
		last := len(v.pool) - 1 - k
		v.pool[i], v.pool[last] = v.pool[last], v.pool[i]
	}
	rest := len(v.pool) - len(batch)
	for _, ev := range v.pool[rest:] {
		v.picked = append(v.picked, evs.again(ev))
	}
	v.pool = v.pool[:rest]
}

// takes reports whether the wave is for an EV at an aggregator. Where outages overlap
// they come back once, at the end of the last. EVs that get power again do not know of a
// crash, so they try in any case.
func (v *wave) takes(s *Stream, ev uint32, aggregator int32) bool {
	switch o := v.outage; {
	case o == nil:
		return true
	case o.Loses == outage.Power:
		return o.Strikes(aggregator) && s.outages.Restores(o, aggregator)
	default:
		return o.Hits(ev, aggregator) && s.outages.Successor(o, ev, aggregator) == nil
	}
}

func (v *wave) gather(s *Stream) {
	each := func(visit func(ev uint32, aggregator int32)) {
		for ev, ms := range s.evs.leavesMs {
			if a := int32(s.evs.aggregators[ev]); departure(ms) > v.from && v.takes(s, uint32(ev), a) {
				visit(uint32(ev), a)
			}
		}
	}
	n := 0
	each(func(ev uint32, aggregator int32) {
		n++
		if v.outage != nil && s.outages.Successor(v.outage, ev, aggregator) == nil {
			v.struck++
		}
	})
	v.begun, v.left = true, portion(v.share, n)
	if v.left > 0 {
		v.pool = make([]uint32, 0, n)
		each(func(ev uint32, _ int32) { v.pool = append(v.pool, ev) })
	}
}

// A cycle makes EVs authenticate again at a fixed period. As all wait equally
// long, a first-in, first-out queue keeps them in order of time.
type cycle struct {
	every      time.Duration
	share      float64
	key        seeded.Key
	head, tail *turns
	size       int

	dailyEVs uint32          // the EVs below this number plug in every day
	resumed  []timed[uint32] // the first turns of those that the run finds plugged in, until begin
}

// turns is a block of a cycle's queue, which so takes 12 bytes an EV and never
// has to be copied.
type turns struct {
	at          [1024]time.Duration
	ev          [1024]uint32
	first, last int
	next        *turns
}

func (c *cycle) takes(ev uint32) bool { return c.key.With(0).With(uint64(ev)).Uniform() < c.share }

// resume offers the cycle an EV that plugged in at a known time before the run.
func (c *cycle) resume(ev uint32, at, until time.Duration) {
	if turn := (at%c.every + c.every) % c.every; turn < until && c.takes(ev) {
		c.resumed = append(c.resumed, timed[uint32]{turn, ev})
	}
}

// begin queues the EVs that were plugged in before the run. But for the daily ones, each
// is at a random point of its period, or they would all come at once.
func (c *cycle) begin(dailyEVs, evs uint32) {
	c.dailyEVs = dailyEVs
	var members []uint32
	for ev := dailyEVs; ev < evs; ev++ {
		if c.takes(ev) {
			members = append(members, ev)
		}
	}
	phases := uniformClock{sorted: sorted{left: len(members)}, rand: c.key.With(1).Rand(), width: c.every}
	phases.rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	slices.SortFunc(c.resumed, func(a, b timed[uint32]) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.value, b.value)) })
	resumeUntil := func(at time.Duration) {
		for ; len(c.resumed) > 0 && c.resumed[0].at < at; c.resumed = c.resumed[1:] {
			c.push(c.resumed[0].value, c.resumed[0].at)
		}
	}
	for _, ev := range members {
		at := phases.next()
		resumeUntil(at)
		c.push(ev, at)
	}
	resumeUntil(never)
	c.resumed = nil
}

// join offers the cycle an EV that has just plugged in.
func (c *cycle) join(r request, at time.Duration) {
	if c.takes(r.ev) {
		c.queueNext(r, at)
	}
}

// queueNext queues the turn that follows a request. A daily EV gets none past its
// departure, since that could find it plugged in again, and so in the queue twice.
func (c *cycle) queueNext(r request, at time.Duration) {
	if at += c.every; r.ev >= c.dailyEVs || at < r.until {
		c.push(r.ev, at)
	}
}

func (c *cycle) push(ev uint32, at time.Duration) {
	switch {
	case c.tail == nil:
		c.tail = new(turns)
		c.head = c.tail
	case c.tail.last == len(c.tail.ev):
		c.tail.next = new(turns)
		c.tail = c.tail.next
	}
	t := c.tail
	t.at[t.last], t.ev[t.last] = at, ev
	t.last++
	c.size++
}

func (c *cycle) next() time.Duration {
	if c.size == 0 {
		return never
	}
	if c.head.first == len(c.head.ev) {
		c.head = c.head.next
	}
	return c.head.at[c.head.first]
}

// tick takes the EV whose turn next reported, unless it has left.
func (c *cycle) tick(at time.Duration, evs *population) (request, bool) {
	r := evs.again(c.head.ev[c.head.first])
	c.head.first++
	c.size--
	if r.until <= at {
		return request{}, false
	}
	c.queueNext(r, at)
	return r, true
}
