package target

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/sync/errgroup"
)

// Servers clear a connection away in the background. ocpp-go deadlocks if many end at
// once, and CitrineOS crashes if an id returns before it has finished with the last.
const (
	firstRest, longestRest = time.Second, 16 * time.Second

	closingAtOnce = 8                      // hang-ups that the server has not yet answered
	closingTurn   = 100 * time.Millisecond // after which one of them no longer holds up the next
	closingWait   = 2 * time.Second        // for the server's answer
	longestGap    = 10 * time.Millisecond  // between two hang-ups

	// LongestLeave bounds Leave's wait for stops, and its wait for the server to finish.
	LongestLeave = time.Minute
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
func (c *Conn) HangUp() { c.hangUp(net.ErrClosed) }

func (c *Conn) hangUp(cause error) {
	if !c.end(cause) {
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

// Leave stops every transaction, connecting again where it must, and then hangs up. It
// takes no context, since an interrupted run owes the server the same. Its error
// names the chargers whose transactions may still be open.
func (s *Server) Leave() error {
	chargers := s.allChargers()
	if len(chargers) > Scouts {
		awaitAnswer(chargers)
	}
	ctx, cancel := context.WithTimeout(context.Background(), LongestLeave)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(32)
	var conns []*Conn
	for number, ch := range chargers {
		if conn, open := ch.state(); open {
			group.Go(func() error { return s.stopTransaction(ctx, number) })
		} else if conn != nil {
			conns = append(conns, conn)
		}
	}
	_ = group.Wait() // what matters is in the chargers' state
	for _, c := range conns {
		c.HangUp()
	}
	closing, cancel := context.WithTimeout(context.Background(), closingWait+time.Duration(len(chargers))*closingTurn/closingAtOnce)
	defer cancel()
	if s.Settle(closing); len(chargers) > Scouts { // or the next run might come too soon
		draining, cancel := context.WithTimeout(context.Background(), LongestLeave)
		defer cancel()
		s.Drain(draining)
		s.Settle(draining)
	}
	var unstopped []string
	for _, number := range slices.Sorted(maps.Keys(chargers)) {
		ch := chargers[number]
		ch.mu.Lock()
		if ch.session.open() || ch.session.abandoned {
			unstopped = append(unstopped, ch.id)
		}
		ch.mu.Unlock()
	}
	if len(unstopped) == 0 {
		return nil
	}
	return fmt.Errorf("%d of the chargers could not stop a transaction, so it may still be open on the server: %s",
		len(unstopped), printable(strings.Join(unstopped, ", ")))
}

// awaitAnswer waits out a stall, in which hanging up would crash CitrineOS. One connected
// charger sends an Authorize, which needs the database, until that is answered promptly.
func awaitAnswer(chargers map[int]*charger) {
	const prompt, longest = 5 * time.Second, 3 * time.Minute
	ctx, cancel := context.WithTimeout(context.Background(), longest)
	defer cancel()
	for _, ch := range chargers {
		c, _ := ch.state()
		if c == nil || !c.heard.Load() || !c.server.SpeaksOCPP() || ch.owed(Authorize) != "" {
			continue
		}
		for c.Err() == nil {
			start := time.Now()
			_, _ = patiently(ctx, func(ctx context.Context) (Reply, error) { return c.Call(ctx, Authorize) })
			if time.Since(start) < prompt && c.Err() == nil || ctx.Err() != nil {
				return
			}
		}
	}
}

// state returns the charger's latest connection, and whether it has a transaction.
func (ch *charger) state() (conn *Conn, open bool) {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	return ch.conn, ch.session.open()
}

func (s *Server) stopTransaction(ctx context.Context, number int) (err error) {
	ch := s.charger(number)
	c, open := ch.state()
	defer func() { c.HangUp() }()
	for tries := 0; open && tries < transactionAttempts && ctx.Err() == nil; tries++ {
		if c.Err() != nil {
			_, _, err = s.Connect(ctx, number, DefaultPings, nil)
		}
		if c, open = ch.state(); open && c.Err() == nil {
			call, cancel := context.WithTimeout(ctx, LongestLeave/transactionAttempts)
			_, err = c.Call(call, Stop)
			cancel()
		}
		if _, open = ch.state(); open {
			_ = SleepUntil(ctx, time.Now().Add(time.Second))
		}
	}
	return err
}
