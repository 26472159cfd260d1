package p2p

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/topology"
)

// Gossip carries signed beacons on real GossipSub, with a topic for each region.
//
// GossipSub relays along a mesh that it picks at random. But a publisher also
// floods its own peers, which are its neighbours, and only a neighbour's beacon
// is acted on. So each beacon that matters takes exactly one hop, and runs repeat.
type Gossip struct {
	network *Network
	layout  *topology.Map
	topics  []*pubsub.Topic

	mu    sync.Mutex
	inbox map[hop][]wire.Beacon
}

type hop struct{ from, to int }

// StartGossip joins the aggregators, which must be listening, to their
// neighbours. That takes some seconds.
func (n *Network) StartGossip(layout *topology.Map, latency time.Duration) (*Gossip, error) {
	g := &Gossip{network: n, layout: layout, inbox: map[hop][]wire.Beacon{}}
	g.topics = make([]*pubsub.Topic, len(n.servers))
	for i := range n.listening {
		if err := g.join(i); err != nil {
			return nil, fmt.Errorf("starting gossip on aggregator %d: %w", i+1, err)
		}
	}
	return g, g.introduce(latency)
}

func (g *Gossip) neighbours(aggregator int) []int {
	all := make([]int, g.layout.Degree(aggregator))
	for i := range all {
		all[i] = g.layout.Neighbour(aggregator, i)
	}
	return all
}

func (g *Gossip) join(i int) error {
	n := g.network
	params := pubsub.DefaultGossipSubParams()
	params.HeartbeatInterval = 30 * time.Second // mesh upkeep would outweigh a quiet evening
	// A whole region may publish at one instant, and no queue may drop any of it.
	room := 64 + g.layout.RegionSize(i)*(1+g.layout.Degree(i))
	router, err := pubsub.NewGossipSub(n.ctx, n.servers[i], pubsub.WithGossipSubParams(params),
		pubsub.WithFloodPublish(true), pubsub.WithValidateWorkers(1),
		pubsub.WithPeerOutboundQueueSize(room), pubsub.WithValidateQueueSize(room))
	if err != nil {
		return err
	}
	topic, err := router.Join("/peaksim/load/1.0.0/region-" + strconv.Itoa(g.layout.Region(i)+1))
	if err != nil {
		return err
	}
	feed, err := topic.Subscribe(pubsub.WithBufferSize(room))
	if err != nil {
		return err
	}
	g.topics[i] = topic
	hops := map[peer.ID]hop{}
	for _, from := range g.neighbours(i) {
		hops[n.addresses[from].ID] = hop{from, i}
	}
	go func() { // until the network closes
		for m, err := feed.Next(n.ctx); err == nil; m, err = feed.Next(n.ctx) {
			var b wire.Beacon
			h, neighbour := hops[m.GetFrom()]
			if _, err := binary.Decode(m.Data, binary.BigEndian, &b); err == nil && neighbour {
				g.mu.Lock()
				g.inbox[h] = append(g.inbox[h], b)
				g.mu.Unlock()
			}
		}
	}()
	return nil
}

// introduce connects the neighbours, and waits until they know each other's
// subscriptions. GossipSub learns of peers from identify, which these hosts do
// not run, so its event is raised here.
func (g *Gossip) introduce(latency time.Duration) error {
	h := g.network
	for i, s := range h.listening {
		for _, n := range g.neighbours(i) {
			if n > i {
				if err := s.Connect(h.ctx, h.addresses[n]); err != nil {
					return fmt.Errorf("connecting aggregators %d and %d: %w", i+1, n+1, err)
				}
			}
		}
	}
	pause := time.Second + 20*latency
	time.Sleep(pause)
	for i, s := range h.listening {
		identified, err := s.EventBus().Emitter(new(event.EvtPeerIdentificationCompleted))
		if err != nil {
			return err
		}
		for _, n := range g.neighbours(i) {
			err = errors.Join(err, identified.Emit(event.EvtPeerIdentificationCompleted{
				Peer: h.addresses[n].ID, Protocols: pubsub.GossipSubDefaultProtocols,
			}))
		}
		if err := errors.Join(err, identified.Close()); err != nil {
			return err
		}
	}
	time.Sleep(pause)
	for i := range h.listening {
		if got, want := len(g.topics[i].ListPeers()), g.layout.Degree(i); got != want {
			return fmt.Errorf("aggregator %d gossips with %d of its %d neighbours", i+1, got, want)
		}
	}
	return nil
}

// Publish sends a beacon to an aggregator's neighbours.
func (g *Gossip) Publish(from int, b wire.Beacon) {
	data, err := binary.Append(nil, binary.BigEndian, b)
	if err == nil {
		err = g.topics[from].Publish(g.network.ctx, data)
	}
	if err != nil {
		g.network.Fail(fmt.Errorf("publishing a beacon: %w", err))
	}
}

// Take returns the oldest beacon that has come from a neighbour. There must be one.
func (g *Gossip) Take(from, to int) (b wire.Beacon) {
	g.mu.Lock()
	defer g.mu.Unlock()
	h := hop{from, to}
	if len(g.inbox[h]) == 0 {
		g.network.Fail(fmt.Errorf("a beacon of aggregator %d did not reach aggregator %d in time", from+1, to+1))
		return b
	}
	b, g.inbox[h] = g.inbox[h][0], g.inbox[h][1:]
	return b
}
