package ev

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// A round offers one periodic message, or a ping, to each charger in turn. All have the
// same period, so one timer serves them all.
type round struct {
	fleet   *fleet
	message uint8
	every   time.Duration
	turns   []turn // in order of phase
	next    int
	begun   time.Duration // this time round
}

type turn struct {
	phase   time.Duration
	charger int // its place in mine
}

func (f *fleet) startRounds() {
	e := f.evs
	for i, m := range e.Held.Messages {
		if m.Every > 0 {
			f.startRound(uint8(i+1), m, nil)
		}
	}
	for i := range e.policies {
		if p := &e.policies[i]; p.sendsPings {
			f.startRound(f.ping, spec.Message{Every: p.Ping}, p)
		}
	}
	for i := range e.Unsent {
		e.Clock.At(e.Held.End-e.Held.End/10*time.Duration(len(e.Unsent)-1-i), clock.Func(func() { e.Unsent[i] = f.unsent() }))
	}
}

// unsent counts what waits at connected chargers for an earlier call to be answered.
func (f *fleet) unsent() (n int64) {
	if len(f.evs.Held.Messages) == 0 {
		return 0
	}
	for c := range f.all {
		if c.connected() {
			n += int64(len(c.outbox.items))
		}
	}
	return n
}

// startRound starts one for all chargers, or only for those of a policy. A charger whose
// first turn would come after the run's end gets none.
func (f *fleet) startRound(message uint8, m spec.Message, only *policy) {
	end, room := f.evs.Held.End, len(f.mine)
	if only != nil {
		room = 0 // there may be a hundred policies
	} else if !m.Aligned {
		room = int(float64(room) * min(1, 1.05*float64(end)/float64(m.Every)))
	}
	r := &round{fleet: f, message: message, every: m.Every, turns: make([]turn, 0, room)}
	for i := range f.mine {
		c, phase := &f.mine[i], m.First
		if !m.Aligned {
			phase = f.share(m.Every, phaseDraw, int(message), c)
		}
		if phase < end && (only == nil || c.policy == only) {
			r.turns = append(r.turns, turn{phase, i})
		}
	}
	slices.SortFunc(r.turns, func(a, b turn) int {
		if a.phase != b.phase {
			return cmp.Compare(a.phase, b.phase)
		}
		return a.charger - b.charger
	})
	if len(r.turns) > 0 {
		r.schedule()
	}
}

func (r *round) schedule() {
	if e, at := r.fleet.evs, r.begun+r.turns[r.next].phase; at < e.Held.End {
		e.Clock.At(at, r)
	}
}

func (r *round) Fire() {
	for phase := r.turns[r.next].phase; r.next < len(r.turns) && r.turns[r.next].phase == phase; r.next++ {
		r.prefetch()
		if c := &r.fleet.mine[r.turns[r.next].charger]; r.message != r.fleet.ping {
			c.offer(r.message)
		} else if c.state == opening || c.state == online {
			c.ping()
		}
	}
	if r.next == len(r.turns) {
		r.next, r.begun = 0, r.begun+r.every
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
