package p2p

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"time"

	p2pnet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	multistream "github.com/multiformats/go-multistream"

	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
)

// An EVEnd is an EV's host, with one stream to an aggregator. Close may be called
// at any time; the other methods one after another.
type EVEnd struct {
	network *Network
	opening wire.Opening
	dialled chan struct{} // closed when the dial has ended, either way

	host   *host
	stream io.ReadWriter // nil if the dial failed

	mu      sync.Mutex // keeps Close from the session while it takes a step
	session scheme.Session
	step    int
	out     []byte       // the message of that step
	sealer  *wire.Sealer // once the handshake is over
}

// Dial starts an EV's host and dials an aggregator, in the background.
func (n *Network) Dial(o wire.Opening, aggregator int) *EVEnd {
	e := &EVEnd{network: n, opening: o, dialled: make(chan struct{})}
	n.track(e, true)
	n.Go(func() {
		defer close(e.dialled)
		if err := e.dial(aggregator); err != nil {
			n.Fail(fmt.Errorf("starting EV %d: %w", o.EV, err))
		}
	})
	return e
}

func (e *EVEnd) dial(aggregator int) error {
	n := e.network
	card, err := n.register(registration{e.opening.EV, n.issuer[aggregator]})
	if err != nil {
		return err
	}
	number := uint64(len(n.credentials)) + uint64(e.opening.EV)
	if e.host, err = newHost(n.identities.With(number), n.medium, n.medium.Address(number), n.evBooks, n.protocol.Plain); err != nil {
		return err
	}
	e.session = card.Connect(n.evSessions.With(e.opening.ID).Bytes())
	to, id := n.addresses[aggregator], protocol.ID(n.protocol.ID)
	stream, err := e.host.Network().NewStream(p2pnet.WithDialPeerTimeout(n.ctx, forever), to.ID)
	if err == nil && stream.SetProtocol(id) == nil && e.takeStep(0, nil) {
		// The protocol's name travels with the first message, as it does from a
		// host that knows its peer.
		e.stream = multistream.NewMSSelect(stream, id)
	}
	return nil
}

func (e *EVEnd) takeStep(step int, in []byte) (ok bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.session != nil {
		e.step = step
		e.out, ok = e.network.step(e.session, step, in)
	}
	return ok
}

// Opened waits for the dial, and returns Connected or Broken.
func (e *EVEnd) Opened() wire.Signal {
	if <-e.dialled; e.stream == nil {
		return wire.Signal{Kind: wire.Broken}
	}
	return wire.Signal{Kind: wire.Connected}
}

// Send sends the message of the EV's current step. If that fails, Hear says so.
func (e *EVEnd) Send(late bool) {
	o := e.opening
	o.Late = late
	_ = wire.WriteRequest(e.stream, o, e.step, e.out)
}

// Call is Send for a message on a held connection.
func (e *EVEnd) Call(message uint8) { _ = e.sealer.WriteMessage(e.stream, message) }

// HearAnswer is Hear for a message on a held connection.
func (e *EVEnd) HearAnswer(message uint8) wire.Signal { return e.sealer.ReadAnswer(e.stream, message) }

// ResetMeter forgets the bytes so far.
func (e *EVEnd) ResetMeter() {
	e.host.meter.Sent.Store(0)
	e.host.meter.Received.Store(0)
}

// Hear waits for the aggregator's reply, and takes the EV's next step if there
// is one. A handshake is a success only if both sides have the same key.
func (e *EVEnd) Hear() wire.Signal {
	n := e.network
	r := n.protocol.ReadReply(e.stream, e.step+1)
	ok := true
	switch r.Kind {
	case wire.Answered:
		ok = e.takeStep(e.step+2, r.Message) && (e.step < n.protocol.LastStep() || e.agrees(r.Digest))
	case wire.Finished:
		ok = e.agrees(r.Digest)
	case wire.Redirected:
		ok = uint32(r.Target) < uint32(len(n.credentials))
	}
	if !ok {
		return wire.Signal{Kind: wire.Broken}
	}
	return r.Signal
}

// agrees ends the handshake, and reports whether the keys are equal.
func (e *EVEnd) agrees(digest []byte) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.session == nil || len(e.session.Key()) == 0 || !bytes.Equal(digest, wire.KeyDigest(e.session.Key())) {
		return false
	}
	e.sealer = e.network.protocol.NewSealer(e.session.Key())
	e.endSession()
	return true
}

func (e *EVEnd) endSession() {
	if e.session != nil {
		e.session.Close()
		e.session, e.out = nil, nil
	}
}

// Close ends the connection in the background, and counts its bytes. It first
// lets the dial finish and all that is on the way arrive and be answered, or the
// count would depend on a race among libp2p's goroutines.
func (e *EVEnd) Close() error {
	n := e.network
	if !n.track(e, false) {
		return nil
	}
	n.Go(func() {
		if <-e.dialled; e.host == nil {
			return
		}
		time.Sleep(2*n.medium.Latency() + time.Nanosecond)
		if !e.opening.Replay {
			n.Sent.Add(e.host.meter.Sent.Load())
			n.Received.Add(e.host.meter.Received.Load())
		}
		e.host.close()
		e.mu.Lock()
		defer e.mu.Unlock()
		e.endSession()
	})
	return nil
}
