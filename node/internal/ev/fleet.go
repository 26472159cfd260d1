package ev

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// A fleet is all the chargers, and what happens to many of them at once: periodic
// messages and outages.
type fleet struct {
	evs        *EVs
	chargers   []*charger // by EV; nil for those of another part of the run
	mine       []charger
	caused     map[spec.Event][]uint8 // the numbers of the messages that each causes
	ping       uint8                  // the message number after the last
	recoveries map[int]*recovery      // by event
	pending    []*recovery            // those that have ended, and from which some are yet to come back
	random     seeded.Key
}

func newFleet(e *EVs) *fleet {
	f := &fleet{evs: e, chargers: make([]*charger, len(e.Held.Chargers)), caused: map[spec.Event][]uint8{}, random: seeded.New(e.Seed, "charger")}
	f.ping, f.recoveries = uint8(1+len(e.Held.Messages)), map[int]*recovery{}
	count := 0
	for ev := range f.chargers {
		if spec.Plays(e.Config, e.Held.Chargers[ev].Home) {
			count++
		}
	}
	f.mine = make([]charger, 0, count)
	for ev := range f.chargers {
		if home := e.Held.Chargers[ev].Home; spec.Plays(e.Config, home) {
			f.mine = f.mine[:len(f.mine)+1]
			c := &f.mine[len(f.mine)-1]
			c.state, c.returnBegan, c.offlineSince, f.chargers[ev] = idle, none, none, c
			c.init(e, c)
			c.serve(uint32(ev), home)
		}
	}
	for i, m := range e.Held.Messages {
		f.caused[m.When] = append(f.caused[m.When], uint8(i+1))
	}
	return f
}

// all yields the chargers of this part of the run.
func (f *fleet) all(yield func(*charger) bool) {
	for i := range f.mine {
		if !yield(&f.mine[i]) {
			return
		}
	}
}

func (f *fleet) message(number uint8) *spec.Message { return &f.evs.Held.Messages[number-1] }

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
		if start := e.Held.Chargers[c.ev]; start.PluggedIn {
			c.plugIn(start.Until)
		}
		if !c.wanted() {
			continue
		}
		if at := e.route.Place(c.ev, c.home); e.network.Full(at) {
			e.route.Closed(at)
			e.Clock.After(0, (*joinsLate)(c))
		} else {
			c.startOnline(at)
		}
	}
	f.startRounds()
	e.Clock.At(e.Held.End, clock.Func(f.countShutOut))
}

// finish settles what is still open when the run ends.
func (f *fleet) finish() {
	for _, e := range f.evs.Outages.Events() {
		if r := f.recoveries[e.Index]; r != nil && !r.counted && r.away != nil {
			r.count()
		}
	}
	for c := range f.all {
		c.countPings(f.evs.Clock.Now())
		c.stillWaiting()
		if c.state == dialling || c.state == opening {
			c.missedFirstDial()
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
