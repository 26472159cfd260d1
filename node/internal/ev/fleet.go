package ev

import (
	"slices"
	"time"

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
	// These say whether pings must be events: if pongs wait for a core, or if they are too
	// rare to keep a connection from being closed.
	PongsQueue  bool
	IdleTimeout time.Duration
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
	ping       uint8             // the message number after the last
	recoveries map[int]*recovery // by event
	pending    []*recovery       // those that have ended, and from which some are yet to come back
	random     seeded.Key
}

func newFleet(e *EVs) *fleet {
	f := &fleet{evs: e, chargers: make([]*charger, e.Held.Chargers), random: seeded.New(e.Seed, "charger")}
	f.ping, f.recoveries = uint8(1+len(e.Held.Messages)), map[int]*recovery{}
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
			c.state, c.rejoin, c.offlineSince, f.chargers[ev] = idle, none, none, c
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
		if !c.wanted() {
			continue
		}
		if at := e.Route.Place(c.home); e.network.Full(at) {
			e.Route.Closed(at)
			e.clock.After(0, (*joinsLate)(c))
		} else {
			c.startOnline(at)
		}
	}
	f.startRounds()
}

// finish settles what is still open when the run ends.
func (f *fleet) finish() {
	for _, e := range f.evs.Outages.Events() {
		if r := f.recoveries[e.Index]; r != nil && !r.counted && r.away != nil {
			r.count()
		}
	}
	if f.evs.RadioTail > 0 {
		for c := range f.all {
			c.countPings(f.evs.clock.Now())
		}
	}
}

type joinsLate charger

func (j *joinsLate) Fire() {
	if c := (*charger)(j); c.state == idle {
		c.beginSpell()
		c.join()
	}
}
