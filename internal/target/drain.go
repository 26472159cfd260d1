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

// Drain waits for the work that a server does after it has answered, or after chargers have
// hung up. A new connection queues behind that work. So the chargers that have rested longest
// connect one by one, until one gets in about as quickly as any ever did. It returns how long
// the others took, and how many dialled.
func (s *Server) Drain(ctx context.Context) (busy time.Duration, dials int) {
	if !s.SpeaksOCPP() {
		return 0, 0
	}
	for _, number := range s.longestRested() {
		if time.Until(s.ReadyAt(number)) > s.Rest() || SleepUntil(ctx, s.ReadyAt(number)) != nil {
			break
		}
		dials++
		start := time.Now()
		limited, cancel := context.WithTimeout(ctx, LongestLeave)
		defer cancel()
		c, err := s.Dial(limited, number)
		if err == nil {
			defer c.HangUp()
		}
		if err == nil && s.Pongs() {
			err = c.Ping(limited)
		}
		took := time.Since(start)
		if took < 3*s.pacer.quickestOpening()+20*time.Millisecond || errors.Is(err, ErrHeld) {
			break
		}
		busy += took
	}
	return busy, dials
}

// longestRested returns up to Scouts chargers that the server knows, and that are not connected.
func (s *Server) longestRested() []int {
	hungUp := map[int]time.Time{}
	for number, ch := range s.allChargers() {
		ch.mu.Lock()
		if ch.known && !ch.deferred && len(ch.inUse) == 0 {
			hungUp[number] = ch.hungUp
		}
		ch.mu.Unlock()
	}
	numbers := slices.SortedFunc(maps.Keys(hungUp), func(a, b int) int { return hungUp[a].Compare(hungUp[b]) })
	return numbers[:min(len(numbers), Scouts)]
}
