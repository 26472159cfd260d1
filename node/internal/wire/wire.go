// Package wire is what the nodes say to each other, and how many bytes that takes.
package wire

import (
	"time"

	"github.com/peaksim/peaksim/scheme"
)

// An Opening introduces a connection to the aggregator.
type Opening struct {
	ID uint64 // names the connection within its run
	EV uint32
	Flags
}

// Flags are those of an Opening.
type Flags struct {
	Visitor bool // the EV's home is elsewhere, so it is not to be redirected again
	Replay  bool
	Late    bool // the aggregator's timeout ran out while the EV computed its first message
	// KeptAlive says that the EV pings often enough never to be idle, though no frames are sent for that.
	KeptAlive bool
}

// A Signal is what an EV hears from its connection.
type Signal struct {
	Kind   SignalKind
	Final  bool          // for Refused: the call is not to be sent again
	Target int32         // for Redirected: where to go
	Time   time.Duration // for Finished: when the aggregator was done; for Later: how long to wait
}

// A SignalKind says what happened.
type SignalKind uint8

// The kinds of signal.
const (
	Connected  SignalKind = iota
	Answered              // with the scheme's next message
	Finished              // the aggregator has done the handshake's last job, or a message's
	Refused               // a queue is full, or a service failed
	Redirected            // a neighbour is quieter
	Later                 // a boot is to be sent again
	Broken                // a bad message, unequal keys or a lost connection
)

// A Beacon is what an aggregator tells its neighbours of its load.
type Beacon struct {
	Sent    time.Duration
	Backlog time.Duration // how long its queue takes to clear, rounded down
	PerCall time.Duration // how much one more handshake adds to that
	Hello   bool          // it has just started, and asks for the neighbours' load
}

// BeaconBytes is the length of an encoded Beacon.
const BeaconBytes = 25

// A Protocol is one scheme's handshake as it appears on a stream.
type Protocol struct {
	ID       string
	Bytes    []int  // of each step's message
	Messages []Size // that a held connection carries, by number
	Plain    bool   // there is no Noise channel

	// What libp2p itself sends: to dial, in answer to yamux's opening, and to agree
	// on the protocol.
	Dial, Pong, Greeting Traffic
	// What the frames take on the wire: by the EV's step, and by held message.
	Steps, Held []Exchange
}

// An Exchange is the bytes of a frame of the EV's, and of each kind of reply to it.
type Exchange struct {
	Up   int64
	Down [Broken + 1]int64
}

// A Size is the bytes of a message and of its reply.
type Size struct{ Up, Down int }

// NewProtocol returns the protocol of a scheme.
func NewProtocol(s scheme.Scheme, plain bool, messages []Size) *Protocol {
	p := &Protocol{ID: "/peaksim/" + s.Info().Name + "/1.0.0", Plain: plain, Messages: messages}
	p.Dial.Up, p.Dial.Down, p.Pong.Up, p.Pong.Down, p.Greeting.Up, p.Greeting.Down = 308, 246, 30, 140, 22, 32
	if plain {
		p.Dial.Up, p.Dial.Down, p.Pong.Up, p.Pong.Down, p.Greeting.Up, p.Greeting.Down = 56, 0, 12, 68, 22, 14
	}
	p.Greeting.Up, p.Greeting.Down = p.Greeting.Up+int64(len(p.ID)), p.Greeting.Down+int64(len(p.ID))
	for _, step := range s.Steps() {
		p.Bytes = append(p.Bytes, step.Bytes())
	}
	for step := range p.Bytes {
		p.Steps = append(p.Steps, p.stepExchange(step))
	}
	for message := range messages {
		p.Held = append(p.Held, p.heldExchange(uint8(message)))
	}
	return p
}

// LastStep returns the index of the step that sends nothing.
func (p *Protocol) LastStep() int { return len(p.Bytes) - 1 }
