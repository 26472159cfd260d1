package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/node/internal/p2p"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// Hosts are the libp2p hosts of a run, on whose streams the scheme's real handshake runs.
type Hosts struct {
	network *Network
	libp2p  *p2p.Network
	gossip  *p2p.Gossip
	seen    []bool      // by EV: whether it has had a host
	early   []earlyConn // until they are established
	arrived sync.Map    // a connection's ID → its *p2p.AggregatorEnd, until that is due
}

// An earlyConn is one that the run finds open.
type earlyConn struct {
	*conn
	to int32
}

func (n *Network) newHosts(medium topology.Medium) (*Hosts, error) {
	libp2p, err := p2p.New(p2p.Config{
		Seed: n.Seed, Scheme: n.Scheme, Protocol: n.Protocol, Aggregators: len(n.cluster.All), Part: n.Part, Medium: medium,
		Replica: func(a int) bool { return n.Balancer.Kind != "" && a > 0 && n.Map.Region(a) == n.Map.Region(a-1) },
	})
	if err != nil {
		return nil, err
	}
	n.hosts, n.extraLatency = &Hosts{network: n, libp2p: libp2p}, n.Link.Latency-medium.Latency()
	for _, a := range n.cluster.All {
		if a != nil {
			n.Totals.Hosts++
		}
	}
	return n.hosts, nil
}

// InMemory gives every node a libp2p host in memory. It calls connect, in which the EVs
// open their early connections, and check now and then while those are established.
func (n *Network) InMemory(connect func(), check func() error) (*Hosts, error) {
	memory := topology.NewMemory(n.Link.Latency)
	h, err := n.newHosts(memory)
	if err != nil {
		return nil, err
	}
	// An aggregator dials only its neighbours, so its host has their link.
	gossip := n.Gossip
	err = h.listen(memory.WithLatency(gossip.Latency), func(e *p2p.AggregatorEnd) { h.arrived.Store(e.ID, e) })
	if err == nil && gossip.Interval > 0 {
		h.gossip, err = h.libp2p.StartGossip(n.Map, gossip.Latency)
	}
	if err == nil {
		connect()
		err = h.establishEarly(check)
	}
	if err != nil {
		h.Close()
		return nil, err
	}
	return h, nil
}

func (h *Hosts) listen(medium topology.Medium, accept func(*p2p.AggregatorEnd)) error {
	patience := 2 * time.Hour // TCP can take half an hour to resend
	for _, cost := range h.network.Client.Steps {
		patience += cost
	}
	return h.libp2p.Listen(medium, patience, accept)
}

func (h *Hosts) dial(o wire.Opening, to int32) *p2p.EVEnd {
	h.seen = append(h.seen, make([]bool, max(0, int(o.EV)+1-len(h.seen)))...)
	if !o.Replay && !h.seen[o.EV] {
		h.seen[o.EV] = true
		h.network.Totals.Hosts++
	}
	h.network.Totals.Streams++
	h.countBytes()
	return h.libp2p.Dial(o, int(to))
}

// establishEarly really opens the connections that the run finds open. That takes some
// virtual time, and its bytes are not counted.
func (h *Hosts) establishEarly(check func() error) error {
	for batch := range slices.Chunk(h.early, 64) {
		if err := check(); err != nil {
			return err
		}
		var group errgroup.Group
		for _, c := range batch {
			c.streams = &streams{ev: h.dial(c.session.Opening, c.to)}
			group.Go(func() error { return h.handshake(c.streams, c.session.Opening) })
		}
		if err := cmp.Or(group.Wait(), h.Err()); err != nil {
			return fmt.Errorf("a handshake before the run failed: %w", cmp.Or(h.Err(), err))
		}
	}
	h.early = nil
	return nil
}

func (h *Hosts) handshake(s *streams, o wire.Opening) error {
	last := h.network.Protocol.LastStep()
	heard := s.ev.Opened()
	for step := 1; step <= last && heard.Kind != wire.Broken; step += 2 {
		s.ev.Send(false)
		time.Sleep(h.network.Link.Latency + closeLag)
		if !h.receive(s, o, wire.Call{Step: uint8(step - 1)}) || !s.aggregator.Work(step, s.in) {
			return errors.New("the aggregator rejected it")
		}
		reply := wire.Signal{Kind: wire.Answered}
		if step == last {
			reply.Kind = wire.Finished
		}
		s.aggregator.Reply(reply)
		heard = s.ev.Hear()
	}
	s.ev.ResetMeter()
	if heard.Kind == wire.Broken {
		return errors.New("the EV rejected it")
	}
	return nil
}

// receive reads the EV's call, which is due now.
func (h *Hosts) receive(s *streams, o wire.Opening, c wire.Call) (ok bool) {
	due := time.Now()
	if c.Held() {
		message, read := s.aggregator.ReadMessage()
		ok = read && message == c.Message
	} else if s.aggregator != nil {
		s.in, ok = s.aggregator.Read(int(c.Step))
	} else if e, found := h.arrived.LoadAndDelete(o.ID); found {
		s.aggregator = e.(*p2p.AggregatorEnd)
		s.in, ok = s.aggregator.First, true
	}
	if !ok || time.Since(due) > 0 {
		h.libp2p.Fail(fmt.Errorf("a message of EV %d did not reach its aggregator when it was due", o.EV))
	}
	return ok
}

// hear reads the signal that is due now, which should be of that kind.
func (h *Hosts) hear(s *streams, kind wire.SignalKind, to wire.Call) (heard wire.Signal) {
	due := time.Now()
	switch {
	case kind == wire.Connected:
		heard = s.ev.Opened()
	case to.Held():
		heard = s.ev.HearAnswer(to.Message)
	default:
		heard = s.ev.Hear()
	}
	if late := time.Since(due); late > 0 {
		h.libp2p.Fail(fmt.Errorf("libp2p took %v longer than its link allows; a scheme must not sleep", late))
	}
	return heard
}

// Err returns the fault that stopped the hosts, if there was one.
func (h *Hosts) Err() error { return h.libp2p.Err() }

// Close stops every host, waits for its goroutines, and counts the bytes that they metered.
func (h *Hosts) Close() {
	h.libp2p.Close()
	h.countBytes()
}

func (h *Hosts) countBytes() {
	h.network.Totals.Wire.Add(wire.Traffic{Up: h.libp2p.Sent.Swap(0), Down: h.libp2p.Received.Swap(0)})
}
