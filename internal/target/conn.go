package target

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

// A Conn is one charger's connection. Its methods may be called concurrently.
type Conn struct {
	server      *Server
	charger     *charger
	socket      countingConn
	tcpTime     time.Duration
	connectedAt time.Time
	reused      bool   // the charger hung up not long before it dialled
	opened      func() // tells the pacer that the connection is no longer opening

	upgraded    chan struct{}   // closed once the next three are set
	ws          *websocket.Conn // nil for https://
	subprotocol string
	upgradedAt  time.Time

	calling     chan struct{}           // held for a Call, with whatever it must send first
	turn        chan struct{}           // held while a message awaits its answer
	awaited     map[string]*pendingCall // by id, under the charger's lock. It keeps calls that timed out
	reporting   atomic.Bool             // a report that the server asked for is under way
	heard       atomic.Bool             // the server has answered a call, a ping or the GET
	openingTime time.Duration           // until then; under the charger's lock

	once sync.Once
	done chan struct{}
	err  error         // set before done is closed
	gone chan struct{} // closed once the socket is, and the id is free
}

func newConn(s *Server, ch *charger, tcp *net.TCPConn, tcpTime time.Duration) *Conn {
	c := &Conn{
		server: s, charger: ch, socket: countingConn{Conn: tcp}, tcpTime: tcpTime, opened: s.pacer.begin(tcpTime),
		upgraded: make(chan struct{}), calling: make(chan struct{}, 1), turn: make(chan struct{}, 1),
		awaited:     map[string]*pendingCall{},
		connectedAt: time.Now(), done: make(chan struct{}), gone: make(chan struct{}),
	}
	ch.mu.Lock()
	defer ch.mu.Unlock()
	ch.conn, ch.cleared, c.reused = c, false, ch.known && time.Since(ch.hungUp) < 2*longestRest
	return c
}

// Done is closed when the connection has ended, from either side.
func (c *Conn) Done() <-chan struct{} { return c.done }

// Err returns why the connection ended, net.ErrClosed after HangUp, or nil while it is open.
func (c *Conn) Err() error {
	select {
	case <-c.done:
		return c.err
	default:
		return nil
	}
}

// end ends the connection for its callers, and reports whether it was the first to.
func (c *Conn) end(cause error) (first bool) {
	c.once.Do(func() {
		c.err, first = cause, true
		close(c.done)
	})
	return first
}

// closeSocket ends the goroutine that reads it. A reset leaves no local port in TIME_WAIT, but
// is safe only once the server has answered: one in mid-handshake crashes CitrineOS.
func (c *Conn) closeSocket() {
	if c.heard.Load() {
		_ = c.socket.Conn.(*net.TCPConn).SetLinger(0)
	}
	_ = c.socket.Close()
}

func (c *Conn) abort(cause error) {
	c.end(cause)
	c.closeSocket()
}

// release frees the charger's id, once nothing more can be read.
func (c *Conn) release(cause error) {
	c.opened()
	c.closeSocket()
	ch := c.charger
	ch.mu.Lock()
	if c.Err() != nil && c.server.SpeaksOCPP() { // this side ended it
		ch.hungUp = time.Now()
	}
	if wait := RetryAfter(cause); wait > 0 {
		ch.retryAt = time.Now().Add(wait)
	}
	ch.mu.Unlock()
	c.end(cause)
	close(c.gone)
	<-ch.inUse
}

// hear notes that the server has taken the connection on.
func (c *Conn) hear() {
	if !c.heard.Swap(true) {
		c.opened()
		c.charger.mu.Lock()
		defer c.charger.mu.Unlock()
		c.charger.known, c.openingTime = true, c.tcpTime+time.Since(c.connectedAt)
		c.server.pacer.noteOpening(c.openingTime)
	}
}

// OpeningTime returns how long it took from the dial to the server's first answer, or zero.
func (c *Conn) OpeningTime() time.Duration {
	c.charger.mu.Lock()
	defer c.charger.mu.Unlock()
	return c.openingTime
}

// Bytes returns what has passed over TCP so far, handshakes included.
func (c *Conn) Bytes() (sent, received int64) { return c.socket.sent.Load(), c.socket.received.Load() }

// TCPTime returns how long TCP's handshake took: a round trip, or over a second
// if the first SYN was dropped.
func (c *Conn) TCPTime() time.Duration { return c.tcpTime }

// Resent reports whether TCP had to send the dial again, or what followed it before the server's
// first answer. Only Linux tells of the second. A first SYN is resent after a second.
func (c *Conn) Resent(roundTrip time.Duration) bool {
	return c.socket.resent.Load() || c.tcpTime >= 950*time.Millisecond+roundTrip
}

// LocalServer returns the server's address, and whether that is on this machine.
func (c *Conn) LocalServer() (netip.AddrPort, bool) {
	own, server := c.socket.LocalAddr().(*net.TCPAddr), c.socket.RemoteAddr().(*net.TCPAddr)
	address := netip.AddrPortFrom(server.AddrPort().Addr().Unmap(), server.AddrPort().Port())
	return address, server.IP.IsLoopback() || server.IP.Equal(own.IP)
}

// Version returns the OCPP version that the server chose, or "" for https://.
func (c *Conn) Version() string { return strings.TrimPrefix(c.subprotocol, "ocpp") }

// Ping waits for the answer to a WebSocket ping. For https:// it sends nothing,
// and fails only if the connection has ended.
func (c *Conn) Ping(ctx context.Context) error {
	if c.ws == nil || c.Err() != nil {
		return c.Err()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := c.ws.Ping(ctx); err != nil {
		return c.writeFailed(ctx, err)
	}
	c.hear()
	return nil
}

// KeepAlive pings until the connection ends. It counts late pongs, but stays: an overloaded
// server may not survive chargers that hang up and return.
func (c *Conn) KeepAlive(p Pings) {
	if c.ws == nil || p.Period <= 0 {
		return
	}
	go func() {
		ticker := time.NewTicker(p.Period)
		defer ticker.Stop()
		for {
			select {
			case <-c.done:
				return
			case <-ticker.C:
			}
			ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(p.Timeout, p.Period))
			if err := c.Ping(ctx); p.Timeout > 0 && errors.Is(err, context.DeadlineExceeded) {
				c.server.latePongs.Add(1)
			}
			cancel()
		}
	}()
}

// LatePongs returns how many took longer than their Timeout.
func (s *Server) LatePongs() int64 { return s.latePongs.Load() }

// writeFailed returns the reason for a failed write. The reader usually knows it best.
func (c *Conn) writeFailed(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-c.done:
	case <-time.After(time.Second):
		c.abort(refused(err.Error()))
	}
	return c.err
}

type countingConn struct {
	net.Conn
	sent, received atomic.Int64
	resent         atomic.Bool // some segment was, before the first byte came
}

func (c *countingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if c.received.Add(int64(n)) == int64(n) && n > 0 {
		c.resent.Store(hasResent(c.Conn.(*net.TCPConn)))
	}
	return n, err
}

func (c *countingConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	c.sent.Add(int64(n))
	return n, err
}
