package node

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A fleet is all the chargers, and what happens to many of them at once: periodic
// messages and outages.
type fleet struct {
	*Held
	nodes    *Nodes
	chargers []*charger // by EV; nil outside Config.Part
	mine     []*charger
	caused   map[Event][]uint8
	boot     uint8       // the message that admission control applies to, if not zero
	outages  []*recovery // all of them
	pending  []*recovery // those that have ended, and from which some are yet to come back
	random   seeded.Key
}

// sizes returns those of the messages on a held connection.
func (h *Held) sizes() []wire.Size {
	if h == nil {
		return nil
	}
	sizes := []wire.Size{authorize: {Up: 100, Down: 80}} // about those of OCPP's Authorize
	for _, m := range h.Messages {
		sizes = append(sizes, wire.Size{Up: m.Bytes, Down: m.ReplyBytes})
	}
	return sizes
}

func newFleet(n *Nodes) *fleet {
	f := &fleet{Held: n.config.Held, nodes: n, caused: map[Event][]uint8{}, random: seeded.New(n.config.Seed, "charger")}
	f.chargers = make([]*charger, len(f.Chargers))
	for ev, c := range f.Chargers {
		if n.plays(c.Home) {
			f.chargers[ev] = &charger{
				caller:  caller{nodes: n, policy: n.policyOf(uint32(ev)), radioIdle: -1, ev: uint32(ev), home: c.Home, charger: true},
				powered: true, until: none, rejoin: none,
			}
			f.mine = append(f.mine, f.chargers[ev])
		}
	}
	for i, m := range f.Messages {
		f.caused[m.When] = append(f.caused[m.When], uint8(i+1))
	}
	f.boot = slices.Concat(f.caused[PowerUp], f.caused[Connect], []uint8{0})[0]
	return f
}

func (f *fleet) message(number uint8) *Message { return &f.Messages[number-1] }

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

// start connects the chargers that the run finds connected, and returns those
// connections for the network to open. Any that the aggregator has no room for
// dial as the run starts.
func (f *fleet) start() (open []*connection) {
	n := f.nodes
	for _, o := range f.Outages {
		f.schedule(o)
	}
	for _, c := range f.mine {
		if start := f.Chargers[c.ev]; start.PluggedIn {
			c.plugIn(start.Until)
		}
		switch a := n.aggregators[c.home]; {
		case !c.wanted():
		case a.atLimit():
			c.wait(0, c.join)
		default:
			c.beginSeries()
			c.conn = c.newConnection(c, c.home)
			c.conn.held, c.conn.step = true, uint8(n.protocol.LastStep())
			c.conn.session = session{Opening: c.conn.opening(), aggregator: a, held: true}
			a.accept(&c.conn.session)
			c.setOnline(true)
			open = append(open, c.conn)
		}
	}
	for i, m := range f.Messages {
		if m.Every > 0 && len(f.mine) > 0 {
			f.startRound(uint8(i + 1))
		}
	}
	return open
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
	charger *charger
}

func (f *fleet) startRound(message uint8) {
	m, r := f.message(message), &round{fleet: f, message: message, turns: make([]turn, len(f.mine))}
	for i, c := range f.mine {
		if r.turns[i] = (turn{m.First, c}); !m.Aligned {
			r.turns[i].phase = f.share(m.Every, phaseDraw, int(message), c)
		}
	}
	slices.SortFunc(r.turns, func(a, b turn) int {
		return cmp.Or(cmp.Compare(a.phase, b.phase), cmp.Compare(a.charger.ev, b.charger.ev))
	})
	r.schedule()
}

func (r *round) schedule() {
	if at := r.begun + r.turns[r.next].phase; at < r.fleet.End {
		r.fleet.nodes.clock.At(at, r)
	}
}

func (r *round) Fire() {
	for phase := r.turns[r.next].phase; r.next < len(r.turns) && r.turns[r.next].phase == phase; r.next++ {
		r.prefetch()
		r.turns[r.next].charger.offer(r.message)
	}
	if r.next == len(r.turns) {
		r.next, r.begun = 0, r.begun+r.fleet.message(r.message).Every
	}
	r.schedule()
}

// prefetch fetches the chargers whose turn comes soon, and then their connections.
// A large fleet outgrows the cache, and waiting for them would double a message's cost.
func (r *round) prefetch() {
	if soon := r.turns[r.next:]; len(soon) > 4 {
		clock.Prefetch((*evLeaves)(soon[4].charger))
		clock.Prefetch((*signalArrived)(soon[2].charger.conn))
	}
}
