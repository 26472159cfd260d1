package p2p

import (
	"fmt"
	"time"

	p2pnet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
)

// An AggregatorEnd is an aggregator's end of one stream. Read may be called
// beside the other methods, which are called one after another.
type AggregatorEnd struct {
	wire.Opening
	Aggregator int
	First      []byte // the EV's first message

	network  *Network
	stream   p2pnet.Stream
	patience time.Duration
	session  scheme.Session
	step     int
	out      []byte       // the message of that step
	sealer   *wire.Sealer // once the handshake is over
}

// Listen starts the aggregators' hosts. Each stream whose first frame is sound
// goes to accept, on a goroutine of its own. A read gives up after patience, which
// is for a peer that stalls: no EV of the workload's should come near it.
func (n *Network) Listen(medium topology.Medium, patience time.Duration, accept func(*AggregatorEnd)) error {
	n.servers, n.addresses = make([]*host, len(n.credentials)), make([]peer.AddrInfo, len(n.credentials))
	for i := range n.credentials {
		if n.part != nil && !n.part[i] {
			continue
		}
		addr := medium.Address(uint64(i))
		h, err := newHost(n.identities.With(uint64(i)), medium, addr, n.newBooks(), n.protocol.Plain)
		if err == nil {
			n.servers[i] = h
			h.Peerstore().AddAddr(h.ID(), addr, peerstore.PermanentAddrTTL)
			err = h.Network().Listen(addr)
		}
		if err != nil {
			return fmt.Errorf("starting aggregator %d: %w", i+1, err)
		}
		h.SetStreamHandler(protocol.ID(n.protocol.ID), func(s p2pnet.Stream) {
			e := &AggregatorEnd{Aggregator: i, network: n, stream: s, patience: patience}
			var ok bool
			if e.Opening, e.First, ok = e.read(0); ok {
				accept(e)
			}
		})
		// The peerstore would otherwise keep the key of every EV that ever called.
		h.Network().Notify(&p2pnet.NotifyBundle{DisconnectedF: func(n p2pnet.Network, c p2pnet.Conn) {
			n.Peerstore().RemovePeer(c.RemotePeer())
		}})
		n.addresses[i] = peer.AddrInfo{ID: h.ID(), Addrs: h.Network().ListenAddresses()}
		n.evBooks.AddAddrs(h.ID(), n.addresses[i].Addrs, peerstore.PermanentAddrTTL)
	}
	return nil
}

// listening yields the aggregators that have a host.
func (n *Network) listening(yield func(int, *host) bool) {
	for i, h := range n.servers {
		if h != nil && !yield(i, h) {
			return
		}
	}
}

func (e *AggregatorEnd) read(step int) (o wire.Opening, message []byte, ok bool) {
	err := e.stream.SetReadDeadline(time.Now().Add(e.patience))
	if err == nil {
		o, message, err = e.network.protocol.ReadRequest(e.stream, step)
	}
	if err != nil {
		e.Reset()
	}
	return o, message, err == nil
}

// Read waits for the EV's message of a later step. It reports false, and ends
// the stream, if the EV hangs up, stalls or sends something else.
func (e *AggregatorEnd) Read(step int) (message []byte, ok bool) {
	_, message, ok = e.read(step)
	return message, ok
}

// ReadMessage waits for the next message on a held connection, and returns its
// number.
func (e *AggregatorEnd) ReadMessage() (message uint8, ok bool) {
	err := e.stream.SetReadDeadline(time.Now().Add(e.patience))
	if err == nil {
		message, err = e.sealer.ReadMessage(e.stream)
	}
	return message, err == nil
}

// Reset ends the stream.
func (e *AggregatorEnd) Reset() { _ = e.stream.Reset() }

// DropStream frees the memory of a stream that the EV has closed. Only Work and
// Close may follow.
func (e *AggregatorEnd) DropStream() { e.stream = nil }

// Work takes one of the aggregator's steps, and reports whether it accepted the
// EV's message.
func (e *AggregatorEnd) Work(step int, in []byte) (ok bool) {
	n := e.network
	if e.session == nil {
		e.session = n.credentials[e.Aggregator].Accept(n.aggregatorSessions.With(e.ID).Bytes())
		n.track(e, true)
	}
	e.step = step
	e.out, ok = n.step(e.session, step, in)
	return ok
}

// Reply answers the EV's last message. If that fails, Read says so.
func (e *AggregatorEnd) Reply(s wire.Signal) {
	r := wire.Reply{Signal: s, Message: e.out}
	if s.Kind == wire.Finished || s.Kind == wire.Answered && e.step == e.network.protocol.LastStep()-1 {
		r.Digest = wire.KeyDigest(e.session.Key())
		e.sealer = e.network.protocol.NewSealer(e.session.Key())
		_ = e.Close()
	}
	_ = wire.WriteReply(e.stream, r)
}

// Answer is Reply for a message on a held connection.
func (e *AggregatorEnd) Answer(message uint8, s wire.Signal) {
	_ = e.sealer.WriteAnswer(e.stream, message, s)
}

// Close releases the session. The stream is the EV's to close.
func (e *AggregatorEnd) Close() error {
	if e.network.track(e, false) {
		e.session.Close()
		e.session, e.out, e.First = nil, nil, nil
	}
	return nil
}
