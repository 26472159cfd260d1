package p2p

import (
	"bytes"
	"encoding/binary"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	p2pnet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme/zhang"
	"github.com/peaksim/peaksim/topology"
)

const opening, message = 1, 2 // kinds of frame

func frame(kind byte, payload []byte) []byte {
	return append(binary.BigEndian.AppendUint16([]byte{kind}, uint16(len(payload))), payload...)
}

// misbehaviours write something else than a frame of the given kind and length.
var misbehaviours = map[string]func(s p2pnet.Stream, kind byte, n int){
	"short": func(s p2pnet.Stream, kind byte, n int) {
		_, _ = s.Write(frame(kind, make([]byte, n))[:5])
		_ = s.CloseWrite()
	},
	"oversized":    func(s p2pnet.Stream, kind byte, _ int) { _, _ = s.Write(frame(kind, make([]byte, 60_000))) },
	"unknown kind": func(s p2pnet.Stream, _ byte, n int) { _, _ = s.Write(frame(99, make([]byte, n))) },
	"garbled":      func(s p2pnet.Stream, kind byte, n int) { _, _ = s.Write(frame(kind, bytes.Repeat([]byte{4}, n))) },
	"stalled":      func(s p2pnet.Stream, kind byte, _ int) { _, _ = s.Write([]byte{kind}) },
}

// onNetwork runs a test beside one aggregator of zhang's, whose streams go to accept.
func onNetwork(t *testing.T, accept func(*AggregatorEnd), test func(*Network)) {
	synctest.Test(t, func(t *testing.T) {
		memory := topology.NewMemory(time.Millisecond)
		n, err := New(Config{Scheme: zhang.New(), Protocol: wire.NewProtocol(zhang.New(), false, nil), Aggregators: 1, Medium: memory})
		if err == nil {
			err = n.Listen(memory, time.Minute, accept)
		}
		if err != nil {
			t.Fatal(err)
		}
		if test(n); n.Err() != nil {
			t.Error(n.Err())
		}
		n.Close()
		time.Sleep(time.Hour)
	})
}

// serve plays the aggregator's side.
func serve(e *AggregatorEnd) {
	defer func() { _ = e.Close() }()
	if e.Work(1, e.First) {
		e.Reply(wire.Signal{Kind: wire.Answered})
		if in, ok := e.Read(2); ok && e.Work(3, in) {
			e.Reply(wire.Signal{Kind: wire.Finished})
			return
		}
	}
	e.Reply(wire.Signal{Kind: wire.Broken})
}

// shake plays an EV's side, which waits ten minutes, and returns how it ended.
func shake(n *Network) wire.SignalKind {
	e := n.Dial(wire.Opening{}, 0)
	time.AfterFunc(10*time.Minute, func() { _ = e.Close() })
	s := e.Opened()
	for s.Kind == wire.Connected || s.Kind == wire.Answered {
		e.Send(false)
		s = e.Hear()
	}
	return s.Kind
}

func TestAMisbehavingAggregatorBreaksOneConnection(t *testing.T) {
	for name, misbehave := range misbehaviours {
		var calls atomic.Int32
		onNetwork(t, func(e *AggregatorEnd) {
			if calls.Add(1) == 1 {
				misbehave(e.stream, message, 52)
			} else {
				serve(e)
			}
		}, func(n *Network) {
			if first, second := shake(n), shake(n); first != wire.Broken || second != wire.Finished {
				t.Errorf("%s: the handshakes ended in %d and %d", name, first, second)
			}
		})
	}
}

func TestAMisbehavingEVHarmsNobodyElse(t *testing.T) {
	for name, misbehave := range misbehaviours {
		onNetwork(t, serve, func(n *Network) {
			h, err := newHost(1, n.medium, n.medium.Address(99), n.newBooks(), false)
			if err != nil {
				t.Fatal(err)
			}
			defer h.close()
			h.Peerstore().AddAddrs(n.addresses[0].ID, n.addresses[0].Addrs, time.Hour)
			stream, err := h.NewStream(n.ctx, n.addresses[0].ID, protocol.ID(n.protocol.ID))
			if err != nil {
				t.Fatal(err)
			}
			misbehave(stream, opening, 13+72)
			if got := shake(n); got != wire.Finished {
				t.Errorf("%s: the honest EV's handshake ended in %d", name, got)
			}
			time.Sleep(time.Hour)
			synctest.Wait()
			if len(n.open) > 0 {
				t.Errorf("%s: a session was kept", name)
			}
		})
	}
}
