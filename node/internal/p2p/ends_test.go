package p2p

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/synthetic"
	"github.com/peaksim/peaksim/topology"
)

// A spy is the synthetic scheme, with a record of whom it registers and of the sessions that are closed.
type spy struct {
	scheme.Scheme
	mu    sync.Mutex
	notes []string
	fails string // the note at which it does
}

type (
	spiedParty struct {
		*spy
		name string
	}
	spiedSession struct {
		scheme.Session
		party spiedParty
	}
)

func (s *spy) note(text string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.notes = append(s.notes, text); text == s.fails {
		return errors.New("no entropy")
	}
	return nil
}

func (s *spy) Setup(io.Reader) (scheme.Authority, error) { return s, nil }

func (s *spy) RegisterAggregator(id string, _ io.Reader) (scheme.Aggregator, error) {
	return spiedParty{s, id}, s.note(id)
}

func (p spiedParty) RegisterEV(id string, _ io.Reader) (scheme.EV, error) {
	return spiedParty{p.spy, id}, p.note(id + " at " + p.name)
}

func (p spiedParty) Connect(r io.Reader) scheme.Session {
	return spiedSession{p.Scheme.(scheme.EV).Connect(r), p}
}

func (p spiedParty) Accept(r io.Reader) scheme.Session {
	return spiedSession{p.Scheme.(scheme.Aggregator).Accept(r), p}
}

func (s spiedSession) Close() { _ = s.party.note(s.party.name + " closed") }

// A bed is three aggregators 1 ms away on a plain link, of which the last is a replica of the second.
type bed struct {
	*Network
	t        *testing.T
	spy      *spy
	accepted chan *AggregatorEnd
}

func onBed(t *testing.T, part []bool, test func(*bed)) {
	synctest.Test(t, func(t *testing.T) {
		defer time.Sleep(time.Minute)
		b := &bed{t: t, spy: &spy{Scheme: synthetic.New()}, accepted: make(chan *AggregatorEnd, 8)}
		memory := topology.NewMemory(time.Millisecond)
		var err error
		if b.Network, err = New(Config{
			Scheme: b.spy, Protocol: wire.NewProtocol(b.spy, true, []wire.Size{{Up: 10, Down: 20}, {Up: 30, Down: 40}}),
			Aggregators: 3, Part: part, Medium: memory, Replica: func(a int) bool { return a == 2 },
		}); err != nil {
			t.Fatal(err)
		}
		defer b.Close()
		if err := b.Listen(memory, time.Minute, func(e *AggregatorEnd) { b.accepted <- e }); err != nil {
			t.Fatal(err)
		}
		b.wantNotes("agg-1", "agg-2")
		test(b)
	})
}

// wantNotes lets all that is under way end, and compares what the scheme has noted since the last call.
func (b *bed) wantNotes(want ...string) {
	b.t.Helper()
	time.Sleep(time.Second)
	b.spy.mu.Lock()
	defer b.spy.mu.Unlock()
	if slices.Sort(b.spy.notes); !slices.Equal(b.spy.notes, want) {
		b.t.Errorf("the scheme noted %q, want %q", b.spy.notes, want)
	}
	b.spy.notes = nil
}

// begin dials, sends the first message, and has the aggregator work on it.
func (b *bed) begin(o wire.Opening, to int) (*EVEnd, *AggregatorEnd) {
	b.t.Helper()
	ev := b.Dial(o, to)
	if s := ev.Opened(); s.Kind != wire.Connected {
		b.t.Fatalf("%+v, %v", s, b.Err())
	}
	ev.Send(o.Late)
	a := <-b.accepted
	if a.Opening != o || a.Aggregator != to || !a.Work(1, a.First) {
		b.t.Fatalf("aggregator %d met %+v", a.Aggregator, a.Opening)
	}
	return ev, a
}

func (b *bed) shake(o wire.Opening, to int) (*EVEnd, *AggregatorEnd) {
	b.t.Helper()
	ev, a := b.begin(o, to)
	if a.Reply(wire.Signal{Kind: wire.Answered}); ev.Hear().Kind != wire.Answered {
		b.t.Fatal("the handshake failed")
	}
	return ev, a
}

func TestAnEVRegistersOnceWithEachIdentity(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		for i, to := range []int{2, 1, 0, 0} {
			b.shake(wire.Opening{ID: uint64(i), EV: 7, Flags: wire.Flags{Late: i == 1}}, to)
		}
		b.wantNotes("agg-1 closed", "agg-1 closed", "agg-2 closed", "agg-2 closed",
			"ev-7 at agg-1", "ev-7 at agg-2", "ev-7 closed", "ev-7 closed", "ev-7 closed", "ev-7 closed")
	})
}

func TestAnEVKeepsItsIdentityAndEachConnectionHasItsOwnDraws(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		peers, nonces := map[peer.ID]bool{b.servers[0].ID(): true, b.servers[1].ID(): true, b.servers[2].ID(): true}, map[string]bool{}
		for i, number := range []uint32{0, 1, 2, 0} {
			ev, a := b.begin(wire.Opening{ID: uint64(i), EV: number}, 0)
			if conn := a.stream.Conn(); conn.RemotePeer() != ev.host.ID() || conn.LocalPeer() != b.servers[0].ID() {
				t.Errorf("%s took %s for %s", conn.LocalPeer(), ev.host.ID(), conn.RemotePeer())
			}
			peers[ev.host.ID()], nonces[string(a.First)] = true, true
		}
		if len(peers) != 3+3 || len(nonces) != 4 {
			t.Errorf("%d identities and %d nonces", len(peers), len(nonces))
		}
	})
}

func TestEachSessionIsClosedOnceEvenIfTheRunIsCutShort(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		ev, a := b.begin(wire.Opening{EV: 1}, 0)
		b.begin(wire.Opening{ID: 1, EV: 2}, 1)
		b.wantNotes("ev-1 at agg-1", "ev-2 at agg-2")
		if err := errors.Join(ev.Close(), ev.Close(), a.Close(), a.Close()); err != nil {
			t.Error(err)
		}
		if b.wantNotes("agg-1 closed", "ev-1 closed"); a.First != nil || ev.Hear().Kind != wire.Broken {
			t.Error("a closed end is still of use")
		}
		b.Close()
		if b.wantNotes("agg-2 closed", "ev-2 closed"); len(b.open) > 0 {
			t.Errorf("%d ends are open", len(b.open))
		}
	})
}

// A frame takes 15 bytes more than its payload, and a sealed one 31. The protocol's name has 24.
func TestBytesAreCountedWhenAnEVCloses(t *testing.T) {
	const up, down = 56 + 12 + (22 + 24) + (15 + 13 + 16), 68 + (14 + 24) + (15 + 16 + 16)
	for name, c := range map[string]struct {
		replay, reset bool
		want          wire.Traffic
	}{
		"all":                 {want: wire.Traffic{Up: up + (31 + 30), Down: down + (31 + 8 + 40)}},
		"after the handshake": {reset: true, want: wire.Traffic{Up: 31 + 30, Down: 31 + 8 + 40}},
		"a replay":            {replay: true},
	} {
		onBed(t, nil, func(b *bed) {
			ev, a := b.shake(wire.Opening{Flags: wire.Flags{Replay: c.replay}}, 0)
			time.Sleep(10 * time.Minute) // in which yamux sends its one pong, and nothing more
			if c.reset {
				ev.ResetMeter()
			}
			ev.Call(1)
			err := errors.Join(ev.Close(), ev.Close()) // which waits for a round trip
			message, ok := a.ReadMessage()
			answer := wire.Signal{Kind: wire.Finished, Time: time.Hour}
			a.Answer(message, answer)
			heard := ev.HearAnswer(1)
			b.Close()
			if got := (wire.Traffic{Up: b.Sent.Load(), Down: b.Received.Load()}); err != nil || !ok || heard != answer || got != c.want {
				t.Errorf("%s: heard %+v, and counted %+v; %v", name, heard, got, err)
			}
		})
	}
}

func TestAnEVNeedsNoReaderToSendOn(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		ev, _ := b.shake(wire.Opening{}, 0)
		start := time.Now()
		if _, err := ev.stream.Write(make([]byte, 1<<20)); err != nil || time.Since(start) != 0 {
			t.Errorf("a megabyte waited for %v of virtual time, %v", time.Since(start), err)
		}
	})
}

func TestAFinishWithAnotherKeyIsBroken(t *testing.T) {
	onNetwork(t, func(e *AggregatorEnd) {
		e.Work(1, e.First)
		e.Reply(wire.Signal{Kind: wire.Answered})
		e.Read(2)
		_ = wire.WriteReply(e.stream, wire.Reply{Signal: wire.Signal{Kind: wire.Finished}, Digest: wire.KeyDigest(nil)})
	}, func(n *Network) {
		if got := shake(n); got != wire.Broken {
			t.Errorf("the handshake ended in %d", got)
		}
	})
}

func TestAnEVWithNoKeyAgreesWithNobody(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		if ev, _ := b.begin(wire.Opening{}, 0); ev.agrees(wire.KeyDigest(nil)) {
			t.Error("two empty keys were taken for a shared one")
		}
	})
}

func TestOnlyARedirectToAnAggregatorIsFollowed(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		for target, followed := range map[int32]bool{-1: false, 0: true, 2: true, 3: false} {
			ev, a := b.begin(wire.Opening{}, 0)
			redirect := wire.Signal{Kind: wire.Redirected, Target: target}
			a.Reply(redirect)
			if got := ev.Hear(); followed && got != redirect || !followed && got.Kind != wire.Broken {
				t.Errorf("to %d: %+v", target, got)
			}
		}
	})
}

func TestAReadGivesUpAfterItsPatience(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		ev, a := b.begin(wire.Opening{}, 0)
		time.Sleep(time.Second)
		start := time.Now()
		if _, ok := a.Read(2); ok || ev.Hear().Kind != wire.Broken || time.Since(start) != time.Minute+time.Millisecond {
			t.Errorf("in the handshake, the EV heard of it after %v of virtual time", time.Since(start))
		}
		_, a = b.shake(wire.Opening{}, 0)
		start = time.Now()
		if _, ok := a.ReadMessage(); ok || time.Since(start) != time.Minute {
			t.Errorf("on a held connection, it gave up after %v of virtual time", time.Since(start))
		}
	})
}

func TestAnAggregatorForgetsAnEVThatHasGone(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		ev, a := b.shake(wire.Opening{}, 0)
		id, store := ev.host.ID(), b.servers[0].Peerstore()
		if err := errors.Join(store.Put(id, "k", 1), store.AddProtocols(id, "/p")); err != nil || store.PubKey(id) == nil {
			t.Fatal(err)
		}
		store.RecordLatency(id, time.Second)
		_ = ev.Close()
		time.Sleep(time.Second)
		protocols, _ := store.GetProtocols(id)
		if _, err := store.Get(id, "k"); err == nil || len(protocols) > 0 || store.LatencyEWMA(id) != 0 || slices.Contains(store.Peers(), id) {
			t.Errorf("it still has some of %v", store.Peers())
		}
		if a.DropStream(); a.stream != nil || len(store.PeerInfo(b.addresses[0].ID).Addrs) != 1 {
			t.Error("it keeps the stream, or has lost its own address")
		}
	})
}

func TestAFaultIsToldFromADialThatFindsNobody(t *testing.T) {
	onBed(t, []bool{true, false, true}, func(b *bed) {
		if s := b.Dial(wire.Opening{EV: 1}, 1).Opened(); s.Kind != wire.Broken || b.Err() != nil || b.servers[1] != nil {
			t.Errorf("outside the part: %+v, %v", s, b.Err())
		}
		b.shake(wire.Opening{EV: 1}, 2)
		b.spy.fails = "ev-2 at agg-1"
		for range 2 {
			if s := b.Dial(wire.Opening{EV: 2}, 0).Opened(); s.Kind != wire.Broken || fmt.Sprint(b.Err()) != "starting EV 2: no entropy" {
				t.Errorf("%+v, %v", s, b.Err())
			}
		}
	})
}

func TestAPlainConnectionBeginsWithTheDiallersKey(t *testing.T) {
	key := bytes.Repeat([]byte{9}, 32)
	// A peer's id is an identity multihash of 36 bytes, which hold a protobuf with the key's type and the key.
	if id, err := readPeer(bytes.NewReader(key)); err != nil || string(id) != "\x00\x24\x08\x01\x12\x20"+string(key) {
		t.Errorf("%x, %v", id, err)
	}
	if _, err := readPeer(bytes.NewReader(key[1:])); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Error(err)
	}
}

func TestBeaconsReachEachNeighbourInOrder(t *testing.T) {
	onBed(t, nil, func(b *bed) {
		g, err := b.StartGossip(topology.NewMap(topology.Spec{Aggregators: 3, Regions: 1, Shape: topology.Mesh}), time.Millisecond)
		if err != nil {
			t.Fatal(err)
		}
		beacon := func(i int) wire.Beacon {
			return wire.Beacon{Sent: time.Duration(i), Backlog: 2, PerCall: 3, Hello: i == 0}
		}
		for i := range 3 {
			g.Publish(1, beacon(i))
			synctest.Wait()
		}
		time.Sleep(time.Millisecond)
		synctest.Wait()
		for i := range 3 {
			if first, last := g.Take(1, 0), g.Take(1, 2); first != beacon(i) || last != beacon(i) || b.Err() != nil {
				t.Errorf("beacon %d came as %+v and %+v; %v", i, first, last, b.Err())
			}
		}
		if len(g.inbox) != 2 {
			t.Errorf("the beacons took the hops %v", g.inbox)
		}
		if g.Take(1, 2); !strings.Contains(fmt.Sprint(b.Err()), "aggregator 2 did not reach aggregator 3") {
			t.Error(b.Err())
		}
	})
}

func TestNeighboursThatAreFarApartStillGossip(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		defer time.Sleep(time.Minute)
		memory := topology.NewMemory(2 * time.Second)
		n, err := New(Config{Scheme: synthetic.New(), Protocol: wire.NewProtocol(synthetic.New(), true, nil), Aggregators: 2, Medium: memory})
		if err != nil {
			t.Fatal(err)
		}
		defer n.Close()
		if err = n.Listen(memory, time.Minute, nil); err == nil {
			_, err = n.StartGossip(topology.NewMap(topology.Spec{Aggregators: 2, Regions: 1, Shape: topology.Mesh}), memory.Latency())
		}
		if err != nil {
			t.Error(err)
		}
	})
}
