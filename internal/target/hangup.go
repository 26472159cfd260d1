package target

import (
	"cmp"
	"context"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/coder/websocket"
)

// Servers clear a connection away in the background. ocpp-go deadlocks if many end at
// once, and CitrineOS crashes if an id returns before it has finished with the last.
const (
	firstRest, longestRest = time.Second, 16 * time.Second

	closingAtOnce = 8                      // hang-ups that the server has not yet answered
	closingTurn   = 100 * time.Millisecond // after which one of them no longer holds up the next
	closingWait   = 2 * time.Second        // for the server's answer
	longestGap    = 10 * time.Millisecond  // between two hang-ups
)

// Rest returns how long a charger waits after hanging up, before it dials again.
func (s *Server) Rest() time.Duration { return firstRest << s.restDoublings.Load() }

// LengthenRest doubles Rest, for a server that gave ErrHeld. It reports false if Rest is at its longest.
func (s *Server) LengthenRest() bool {
	if s.Rest() >= longestRest {
		return false
	}
	s.restDoublings.Add(1)
	return true
}

// A pacer lets connections end no faster than twice the rate at which the server opened them.
type pacer struct {
	closing chan struct{} // holds a value for each hang-up that has its turn

	mu        sync.Mutex
	opening   int           // connections that the server has not yet answered
	since     time.Time     // when that count last changed
	busy      time.Duration // for which it was not zero
	opened    int
	next      time.Time     // of a hang-up
	roundTrip time.Duration // the shortest of TCP's handshakes
	quickest  time.Duration // from a dial to the server's first answer
}

func (p *pacer) noteOpening(took time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.quickest = min(cmp.Or(p.quickest, took), took)
}

func (p *pacer) quickestOpening() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.quickest
}

// begin counts a connection as opening until the returned function is first called.
func (p *pacer) begin(tcpTime time.Duration) (opened func()) {
	change := func(by int) {
		p.mu.Lock()
		defer p.mu.Unlock()
		now := time.Now()
		if p.opening > 0 {
			p.busy += now.Sub(p.since)
		}
		if p.opened == 0 || tcpTime < p.roundTrip {
			p.roundTrip = tcpTime
		}
		p.opening, p.opened, p.since = p.opening+by, p.opened+max(by, 0), now
	}
	change(+1)
	return sync.OnceFunc(func() { change(-1) })
}

// turn waits until a hang-up may begin. The next may have to wait for done.
func (p *pacer) turn() (done func()) {
	p.closing <- struct{}{}
	p.mu.Lock()
	gap := min(p.busy/time.Duration(2*max(1, p.opened)), longestGap)
	p.next = latest(p.next.Add(gap), time.Now().Add(-time.Millisecond)) // a sleep may overrun by that much
	at, distant := p.next, p.roundTrip > gap*closingAtOnce && p.roundTrip > 5*time.Millisecond
	p.mu.Unlock()
	time.Sleep(time.Until(at))
	done = sync.OnceFunc(func() { <-p.closing })
	if distant { // waiting for answers would then measure the network, and not the server
		time.AfterFunc(5*time.Millisecond, done)
	} else {
		time.AfterFunc(closingTurn, done)
	}
	return done
}

// HangUp ends the connection for its callers, and returns at once. The server is told in
// turn, with a WebSocket close. It may be called again.
func (c *Conn) HangUp() {
	if !c.end(net.ErrClosed) {
		return
	}
	c.server.hangUps.add()
	go func() {
		defer c.server.hangUps.done()
		c.awaitTransaction()
		defer c.server.pacer.turn()()
		select {
		case <-c.upgraded:
			defer time.AfterFunc(closingWait, c.closeSocket).Stop()
			_ = c.ws.Close(websocket.StatusNormalClosure, "")
		default:
		}
		c.closeSocket()
		<-c.gone
	}()
}

// awaitTransaction gives a start or a stop that is under way some time to be answered.
func (c *Conn) awaitTransaction() {
	c.charger.mu.Lock()
	calls := slices.Collect(maps.Values(c.awaited))
	c.charger.mu.Unlock()
	deadline := time.Now().Add(closingWait)
	for _, call := range calls {
		if call.action == Start || call.action == Stop {
			select {
			case <-call.answered:
			case <-c.gone:
			case <-time.After(time.Until(deadline)):
			}
		}
	}
}

// A tally counts work under way. Unlike a WaitGroup it may grow while it is waited for.
type tally struct {
	mu    sync.Mutex
	count int
	zero  chan struct{} // closed when the count is back at zero
}

func (t *tally) add() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.count++; t.count == 1 {
		t.zero = make(chan struct{})
	}
}

func (t *tally) done() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.count--; t.count == 0 {
		close(t.zero)
	}
}

// Settle waits for the hang-ups that are under way.
func (s *Server) Settle(ctx context.Context) {
	s.hangUps.mu.Lock()
	count, zero := s.hangUps.count, s.hangUps.zero
	s.hangUps.mu.Unlock()
	if count > 0 {
		select {
		case <-zero:
		case <-ctx.Done():
		}
	}
}
