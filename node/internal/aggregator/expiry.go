package aggregator

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// An expiry is the timer of one held connection, which closes it when it is too old or has been idle too long.
type expiry struct {
	session *Session
	id      uint64
	tooOld  time.Duration
}

// hold keeps the connection after its handshake. One from before the run is at a random
// point of its life and of its silence, or all would close together.
func (s *Session) hold(early bool) {
	c := s.aggregator.cluster
	s.phase, s.lastHeard, s.turnedAway = held, c.Clock.Now(), false
	if c.Backend.MaxAge == 0 && !s.canIdle() {
		return
	}
	e := &expiry{session: s, id: s.ID, tooOld: clock.Never}
	if c.Backend.MaxAge > 0 {
		e.tooOld = c.Clock.Now() + c.Backend.MaxAge
	}
	if draw := c.ages.With(s.ID); early {
		e.tooOld -= time.Duration(draw.With(0).Uniform() * float64(c.Backend.MaxAge))
		if s.fallsIdle() {
			s.lastHeard -= time.Duration(draw.With(1).Uniform() * float64(c.Backend.IdleTimeout))
		}
	}
	e.schedule()
}

// fallsIdle reports whether the periodic messages of a charger, as the run finds it, are too rare to keep its connection.
func (s *Session) fallsIdle() bool {
	c := s.aggregator.cluster
	pluggedIn := int(s.EV) < len(c.Held.Chargers) && c.Held.Chargers[s.EV].PluggedIn
	return !slices.ContainsFunc(c.messages, func(m spec.Message) bool {
		return m.Every > 0 && m.Every <= c.Backend.IdleTimeout && (pluggedIn || !m.WhilePluggedIn)
	})
}

func (s *Session) canIdle() bool { return s.aggregator.cluster.Backend.IdleTimeout > 0 && !s.KeptAlive }

// due returns when the connection is to be closed, unless it is heard from before.
func (e *expiry) due() time.Duration {
	if s := e.session; s.canIdle() { // a message at the very deadline is in time
		return min(e.tooOld, s.lastHeard+s.aggregator.cluster.Backend.IdleTimeout+time.Nanosecond)
	}
	return e.tooOld
}

func (e *expiry) schedule() {
	if c, at := e.session.aggregator.cluster, e.due(); at < c.Held.End {
		c.Clock.At(at, e)
	}
}

func (e *expiry) Fire() {
	s := e.session
	switch now := s.aggregator.cluster.Clock.Now(); {
	case s.ID != e.id || s.phase != held || s.boot != s.aggregator.boots:
	case now >= e.tooOld:
		s.trace("closed", "max_age")
		s.abandon(true)
	case now >= e.due():
		s.trace("closed", "idle_timeout")
		s.abandon(true)
	default:
		e.schedule()
	}
}
