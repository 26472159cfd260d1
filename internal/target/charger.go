package target

import (
	"context"
	"maps"
	"sync"
	"time"
)

// A charger is what outlasts a connection: an id, what the server has asked of it, and its transaction.
type charger struct {
	id, tag string
	inUse   chan struct{} // holds a value from a dial until its socket is closed

	mu       sync.Mutex
	conn     *Conn     // the latest
	known    bool      // the server has answered it
	hungUp   time.Time // when it last closed a connection that the server may have kept
	cleared  bool      // the server has had a quiet moment since, in which to clear that connection away
	retryAt  time.Time // from Retry-After
	bootAt   time.Time // from the interval of a boot that was not accepted
	deferred bool      // its last boot was not accepted, so it may send no other call
	session  session
}

func (s *Server) charger(number int) *charger {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.chargers[number] == nil {
		s.chargers[number] = &charger{id: s.ChargerID(number), tag: s.Tag(number), inUse: make(chan struct{}, 1)}
	}
	return s.chargers[number]
}

func (s *Server) allChargers() map[int]*charger {
	s.mu.Lock()
	defer s.mu.Unlock()
	return maps.Clone(s.chargers)
}

// ReadyAt returns when a charger may next dial and boot, once its hang-up has ended.
func (s *Server) ReadyAt(number int) time.Time {
	ch := s.charger(number)
	ch.mu.Lock()
	defer ch.mu.Unlock()
	return latest(ch.bootAt, latest(ch.retryAt, ch.hungUp.Add(s.Rest())))
}

// claim waits until the charger's last connection is gone, and the server is ready for its next.
func (s *Server) claim(ctx context.Context, ch *charger) error {
	start := time.Now()
	select {
	case ch.inUse <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	ch.mu.Lock()
	rested, retryAt := ch.hungUp.Add(s.Rest()), ch.retryAt
	ch.mu.Unlock()
	if rested.Sub(start) > s.Rest()/10 {
		s.heldBack.Add(1)
	}
	err := SleepUntil(ctx, latest(rested, retryAt))
	if err != nil {
		<-ch.inUse
	}
	return err
}

// HeldBack returns how many dials had to wait noticeably for their id's Rest.
func (s *Server) HeldBack() int64 { return s.heldBack.Load() }

// SleepUntil returns at that time, or with the context's error.
func SleepUntil(ctx context.Context, t time.Time) error {
	if wait := time.Until(t); wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

func latest(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
