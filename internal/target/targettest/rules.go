package targettest

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/coder/websocket"
)

// A Duplicate is what a server does with a second connection of one charger.
type Duplicate int

// The ways. By default it keeps both.
const (
	Conflict     Duplicate = iota + 1 // HTTP 409
	Unauthorized                      // HTTP 401, as CitrineOS does
	CloseNew                          // status 1008, as ocpp-go does
	DropNew                           // with no status
	EvictOld
)

// A record is what the server knows of one charger.
type record struct {
	ws        *websocket.Conn // the latest
	open      int
	closed    time.Time // its last connection
	retryAt   time.Time
	bootAt    time.Time
	booted    bool // ever
	deferred  bool // its last boot was not accepted
	reporting bool // it has been asked for a report, and has sent none
}

// A Tally is what the server has seen, besides its Messages.
type Tally struct {
	// Breaches are what chargers did that the server had told them not to, or that OCPP forbids.
	Breaches     []string
	Transactions int // that are open
	Started      int
	Pings        int
	Duplicates   int // connections of a charger that the server still held
	Refused      int // by DialRate
	Deferred     int // boots told Pending
	Abrupt       int // connections that a charger ended with no WebSocket close
	CleanedUp    int
	MostClosing  int // closes that were being answered at once, with SlowClose
}

// Tally returns what has been seen so far.
func (s *Server) Tally() Tally {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.tally
	t.Breaches, t.Transactions = slices.Clone(t.Breaches), len(s.transactions)
	return t
}

func (s *Server) breach(charger, format string, args ...any) {
	s.tally.Breaches = append(s.tally.Breaches, charger+" "+fmt.Sprintf(format, args...))
}

// A bucket allows a rate, and a second's worth at once.
type bucket struct{ full time.Time }

func (b *bucket) take(perSecond int) bool {
	if perSecond == 0 {
		return true
	}
	now := time.Now()
	if b.full.Before(now) {
		b.full = now
	}
	if next := b.full.Add(time.Second / time.Duration(perSecond)); next.Sub(now) <= time.Second {
		b.full = next
		return true
	}
	return false
}

// screen decides on a dial. It returns any HTTP status that refuses it, and whether the charger is held already.
func (s *Server) screen(charger string, header http.Header) (status int, duplicate bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	o, r := s.options, s.records[charger]
	if r == nil {
		r = &record{}
		s.records[charger] = r
	}
	if time.Now().Before(r.retryAt) {
		s.breach(charger, "dialled before Retry-After")
	}
	if !s.dials.take(o.DialRate) {
		s.tally.Refused++
		if r.retryAt = time.Now().Add(o.RetryAfter); o.RetryAfter > 0 {
			header.Set("Retry-After", strconv.Itoa(int(o.RetryAfter/time.Second)))
		}
		return o.DialStatus, false
	}
	if duplicate = r.open > 0 || time.Since(r.closed) < o.Linger; !duplicate {
		return 0, false
	}
	s.tally.Duplicates++
	switch o.Duplicate {
	case Conflict:
		return http.StatusConflict, true
	case Unauthorized:
		return http.StatusUnauthorized, true
	case EvictOld:
		go func(old *websocket.Conn) { _ = old.CloseNow() }(r.ws)
	}
	return 0, true
}

// hold serves a charger's connection until it ends.
func (s *Server) hold(ws *websocket.Conn, charger string, idle *time.Timer) {
	s.mu.Lock()
	r := s.records[charger]
	r.ws, r.open = ws, r.open+1
	s.mu.Unlock()
	err := s.serveCharger(ws, charger, idle)
	s.mu.Lock()
	defer s.mu.Unlock()
	r.open, r.closed = r.open-1, time.Now()
	if s.options.CleanUp > 0 {
		s.cleanAt = r.closed.Add(max(0, s.cleanAt.Sub(r.closed)) + s.options.CleanUp)
		time.AfterFunc(time.Until(s.cleanAt), func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.tally.CleanedUp++
		})
	}
	if err != nil && websocket.CloseStatus(err) != websocket.StatusNormalClosure {
		s.tally.Abrupt++
	}
}

func (s *Server) awaitCleanUp() {
	s.mu.Lock()
	wait := time.Until(s.cleanAt)
	s.mu.Unlock()
	time.Sleep(wait)
}
