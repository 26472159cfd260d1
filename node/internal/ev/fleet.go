package ev

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
)

// Held describes chargers that hold their connections, as node.Held does.
type Held struct {
	Always     bool
	Chargers   int
	Charger    func(ev int) Start
	Messages   []Message
	StartDelay time.Duration
	End        time.Duration
}

// Start is one EV's charger as the run finds it.
type Start struct {
	Until     time.Duration // when the EV leaves, if it is plugged in
	Home      int32
	PluggedIn bool
}

// A Message is something that a charger sends, as node.Message describes.
type Message struct {
	Name                              string
	Every, First                      time.Duration
	When                              Event
	Aligned, WhilePluggedIn, Buffered bool
}

// An Event is something that happens to a charger, and can cause a message.
type Event uint8

// The events.
const (
	Periodic Event = iota
	PowerUp
	Connect
	PlugIn
	Unplug
)

// A fleet is all the chargers, and what happens to many of them at once: periodic
// messages and outages.
type fleet struct {
	evs        *EVs
	chargers   []*charger // by EV; nil for those of another part of the run
	mine       []charger
	caused     [Unplug + 1][]uint8
	recoveries []*recovery // by event
	pending    []*recovery // those that have ended, and from which some are yet to come back
	random     seeded.Key
}

func newFleet(e *EVs) *fleet {
	f := &fleet{evs: e, chargers: make([]*charger, e.Held.Chargers), random: seeded.New(e.Seed, "charger")}
	count := 0
	for ev := range f.chargers {
		if e.Plays(e.Held.Charger(ev).Home) {
			count++
		}
	}
	f.mine = make([]charger, 0, count)
	for ev := range f.chargers {
		if home := e.Held.Charger(ev).Home; e.Plays(home) {
			f.mine = f.mine[:len(f.mine)+1]
			c := &f.mine[len(f.mine)-1]
			c.state, c.rejoin, f.chargers[ev] = idle, none, c
			c.init(e, c, uint32(ev), home)
		}
	}
	for i, m := range e.Held.Messages {
		f.caused[m.When] = append(f.caused[m.When], uint8(i+1))
	}
	return f
}

// Boot returns the number of the first message that a charger sends on connecting
// after a power cut, or zero if there is none.
func Boot(messages []Message) uint8 {
	first := slices.IndexFunc(messages, func(m Message) bool { return m.When == PowerUp })
	if first < 0 {
		first = slices.IndexFunc(messages, func(m Message) bool { return m.When == Connect })
	}
	return uint8(first + 1)
}

// all yields the chargers of this part of the run.
func (f *fleet) all(yield func(*charger) bool) {
	for i := range f.mine {
		if !yield(&f.mine[i]) {
			return
		}
	}
}

func (f *fleet) message(number uint8) *Message { return &f.evs.Held.Messages[number-1] }

// The purposes of a fleet's random draws.
const (
	phaseDraw = iota
	pingDraw
	bootDraw
	delayDraw
)

// share draws a share of d for one charger.
func (f *fleet) share(d time.Duration, purpose, which int, c *charger) time.Duration {
	return time.Duration(float64(d) * f.random.With(uint64(purpose)).With(uint64(which)).With(uint64(c.ev)).Uniform())
}

// start connects the chargers that the run finds connected. Any that the aggregator has
// no room for dial as the run starts.
func (f *fleet) start() {
	e := f.evs
	f.scheduleOutages()
	for c := range f.all {
		if start := e.Held.Charger(int(c.ev)); start.PluggedIn {
			c.plugIn(start.Until)
		}
		switch {
		case !c.wanted():
		case e.network.Full(c.home):
			e.clock.After(0, (*joinsLate)(c))
		default:
			c.startOnline()
		}
	}
	for i, m := range e.Held.Messages {
		if m.Every > 0 && len(f.mine) > 0 {
			f.startRound(uint8(i + 1))
		}
	}
}

type joinsLate charger

func (j *joinsLate) Fire() {
	if c := (*charger)(j); c.state == idle {
		c.join()
	}
}

// A round offers one periodic message to each charger in turn. All have the same
// period, so one timer serves them all.
type round struct {
	fleet   *fleet
	message uint8
	turns   []turn // in order of phase
	next    int
	begun   time.Duration // this time round
}

type turn struct {
	phase   time.Duration
	charger int // its place in mine
}

func (f *fleet) startRound(message uint8) {
	m, r := f.message(message), &round{fleet: f, message: message, turns: make([]turn, len(f.mine))}
	for i := range f.mine {
		r.turns[i] = turn{m.First, i}
		if !m.Aligned {
			r.turns[i].phase = f.share(m.Every, phaseDraw, int(message), &f.mine[i])
		}
	}
	slices.SortFunc(r.turns, func(a, b turn) int {
		if a.phase != b.phase {
			return cmp.Compare(a.phase, b.phase)
		}
		return a.charger - b.charger
	})
	r.schedule()
}

func (r *round) schedule() {
	if e, at := r.fleet.evs, r.begun+r.turns[r.next].phase; at < e.Held.End {
		e.clock.At(at, r)
	}
}

func (r *round) Fire() {
	for phase := r.turns[r.next].phase; r.next < len(r.turns) && r.turns[r.next].phase == phase; r.next++ {
		r.prefetch()
		r.fleet.mine[r.turns[r.next].charger].offer(r.message)
	}
	if r.next == len(r.turns) {
		r.next, r.begun = 0, r.begun+r.fleet.message(r.message).Every
	}
	r.schedule()
}

// prefetch fetches the chargers whose turn comes soon, and then their connections.
// A large fleet outgrows the cache, and waiting for them would double a message's cost.
func (r *round) prefetch() {
	if soon, mine := r.turns[r.next:], r.fleet.mine; len(soon) > 4 {
		clock.Prefetch((*evLeaves)(&mine[soon[4].charger]))
		if end := mine[soon[2].charger].end; end != nil {
			end.Prefetch()
		}
	}
}
