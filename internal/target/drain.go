package target

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"
)

// Scouts is the most chargers that Drain connects.
const Scouts = 4

// Probe connects the first charger, so that a wrong setting shows before any load. It learns
// whether the server answers pings.
func (s *Server) Probe(ctx context.Context) (*Conn, Reply, error) {
	c, reply, err := s.Connect(ctx, 0, DefaultPings, nil)
	if err == nil && s.SpeaksOCPP() {
		ctx, cancel := context.WithTimeout(ctx, 2*time.Second+c.OpeningTime())
		defer cancel()
		s.pongs.Store(c.Ping(ctx) == nil)
	}
	return c, reply, err
}

// Pongs reports whether the server answered Probe's ping.
func (s *Server) Pongs() bool { return s.pongs.Load() }

// Retire hangs up a few chargers ahead of the others, and lets them rest, so that Drain can use them.
func (s *Server) Retire(ctx context.Context, numbers []int) {
	for _, number := range numbers {
		if c, _ := s.charger(number).state(); c != nil {
			c.HangUp()
		}
	}
	s.Settle(ctx)
	if len(numbers) > 0 && SleepUntil(ctx, time.Now().Add(s.Rest())) == nil {
		s.markCleared()
	}
}

func (s *Server) markCleared() {
	for _, ch := range s.allChargers() {
		ch.mu.Lock()
		ch.cleared = len(ch.inUse) == 0
		ch.mu.Unlock()
	}
}

// Drain waits for the work that a server does after it has answered, or after chargers have
// hung up. A new connection queues behind that work. So scouts, whose last connections are
// long cleared away, connect one by one until one gets in about as quickly as any charger
// ever did. It returns how long the others took, and how many dialled.
func (s *Server) Drain(ctx context.Context) (busy time.Duration, dials int) {
	var conns []*Conn
	quiet := false
	for _, number := range s.scouts() {
		if quiet || SleepUntil(ctx, s.ReadyAt(number)) != nil {
			break
		}
		start := time.Now()
		c, err := s.scout(ctx, number)
		if c != nil {
			conns = append(conns, c)
		}
		took := time.Since(start)
		if quiet = took < 3*s.pacer.quickestOpening()+20*time.Millisecond || errors.Is(err, ErrHeld); !quiet {
			busy += took
		}
		dials++
	}
	for _, c := range conns {
		c.HangUp()
	}
	if s.Settle(ctx); quiet {
		s.markCleared()
	}
	return busy, dials
}

func (s *Server) scout(ctx context.Context, number int) (*Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, LongestLeave)
	defer cancel()
	c, err := s.Dial(ctx, number)
	if err == nil && s.Pongs() {
		err = c.Ping(ctx)
	}
	return c, err
}

// scouts returns the chargers that Drain may use, the longest rested first.
func (s *Server) scouts() []int {
	hungUp := map[int]time.Time{}
	for number, ch := range s.allChargers() {
		ch.mu.Lock()
		if s.SpeaksOCPP() && ch.known && ch.cleared && !ch.deferred && time.Until(ch.retryAt) <= 0 {
			hungUp[number] = ch.hungUp
		}
		ch.mu.Unlock()
	}
	numbers := slices.SortedFunc(maps.Keys(hungUp), func(a, b int) int { return hungUp[a].Compare(hungUp[b]) })
	return numbers[:min(len(numbers), Scouts)]
}
