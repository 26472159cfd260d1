package wire

// A Call is something that an EV sends and awaits a reply to.
type Call struct {
	Number  uint32 // counts the calls on a held connection from 1; zero in the handshake
	Step    uint8  // the EV's latest step of the scheme
	Message uint8  // on a held connection, as a Protocol numbers them
}

// Held reports whether the handshake is over.
func (c Call) Held() bool { return c.Number > 0 }

// Authorize is the message that carries a request on a held connection. The workload's
// messages follow it.
const Authorize = 0

// A Listener is the EV at one end of a connection. It hears only through the clock: no
// method of a network or of an End calls it before returning.
type Listener interface {
	// Hear takes the reply to a call, or Connected or Broken.
	Hear(s Signal, to Call)
}

// An End is the EV's hold on a connection.
type End interface {
	Send(c Call)
	// HangUp ends the connection. The listener hears nothing more, and must drop the End.
	HangUp()
	// Held reports whether the aggregator has finished the handshake and keeps the connection.
	Held() bool
	// Cause says why the connection has ended, or why no reply has come.
	Cause() Cause
	// Prefetch brings the connection into the processor's cache.
	Prefetch()
}

// A Cause is why an attempt or a call failed.
type Cause uint8

// The causes.
const (
	Other  Cause = iota // the link, a timer or a bad message
	Limit               // an aggregator that was up turned it away, or still had it in hand
	Outage              // the aggregator, the link or the power was down
)

// Traffic counts bytes towards the aggregators and from them.
type Traffic struct{ Up, Down int64 }

// Add adds other bytes.
func (t *Traffic) Add(u Traffic) { t.Up, t.Down = t.Up+u.Up, t.Down+u.Down }
