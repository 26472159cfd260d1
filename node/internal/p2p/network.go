// Package p2p runs a scheme's real handshake between libp2p hosts. It offers the
// two ends of each connection as blocking calls, and knows nothing of queues,
// timeouts or the run's clock.
package p2p

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
)

// Config describes a Network.
type Config struct {
	Seed        uint64
	Scheme      scheme.Scheme
	Protocol    *wire.Protocol
	Aggregators int
	Part        []bool          // if set, only these aggregators get a host
	Medium      topology.Medium // of the EVs
	// Replica, if set, reports whether an aggregator shares the scheme's identity with the one before.
	Replica func(aggregator int) bool
}

// A Network is the hosts of one run. An aggregator's host lasts the whole run; an
// EV's exists while it has a connection, with the same identity each time.
type Network struct {
	medium      topology.Medium
	protocol    *wire.Protocol
	credentials []scheme.Aggregator
	issuer      []int // the first aggregator with each one's credentials
	addresses   []peer.AddrInfo
	part        []bool
	servers     []*host // nil outside the part
	evBooks     *books
	recent      *lru.Cache[registration, scheme.EV]

	identities, cards, evSessions, aggregatorSessions seeded.Key

	// Sent and Received count the bytes of the EVs' connections that have closed.
	Sent, Received atomic.Int64

	mu   sync.Mutex
	open map[io.Closer]struct{} // the ends to close if the run is cut short

	ctx    context.Context
	cancel context.CancelCauseFunc
	wg     sync.WaitGroup
}

// New sets up the scheme's authority and registers the aggregators.
func New(c Config) (*Network, error) {
	n := &Network{
		medium: c.Medium, protocol: c.Protocol, part: c.Part, open: map[io.Closer]struct{}{},
		identities: seeded.New(c.Seed, "identity"), cards: seeded.New(c.Seed, "registration"),
		evSessions: seeded.New(c.Seed, "EV session"), aggregatorSessions: seeded.New(c.Seed, "aggregator session"),
	}
	n.recent, _ = lru.New[registration, scheme.EV](recentCards) // fails only for a size below 1
	keys := seeded.New(c.Seed, "authority")
	authority, err := c.Scheme.Setup(keys.Bytes())
	if err != nil {
		return nil, fmt.Errorf("setting up the authority: %w", err)
	}
	for i := range c.Aggregators {
		if c.Replica != nil && c.Replica(i) {
			n.credentials, n.issuer = append(n.credentials, n.credentials[i-1]), append(n.issuer, n.issuer[i-1])
			continue
		}
		a, err := authority.RegisterAggregator("agg-"+strconv.Itoa(i+1), keys.With(uint64(i)).With(0).Bytes())
		if err != nil {
			return nil, fmt.Errorf("registering aggregator %d: %w", i+1, err)
		}
		n.credentials, n.issuer = append(n.credentials, a), append(n.issuer, i)
	}
	n.ctx, n.cancel = context.WithCancelCause(context.Background())
	n.evBooks = n.newBooks()
	return n, nil
}

type registration struct {
	ev         uint32
	aggregator int
}

// recentCards is how many registrations are kept for the sake of retries.
const recentCards = 4096

// register returns an EV's credentials for an aggregator. They follow from the
// seed, so one that was forgotten is simply issued again.
func (n *Network) register(r registration) (scheme.EV, error) {
	if card, ok := n.recent.Get(r); ok {
		return card, nil
	}
	card, err := n.credentials[r.aggregator].RegisterEV("ev-"+strconv.FormatUint(uint64(r.ev), 10), n.cards.With(uint64(r.ev)).Bytes())
	if err == nil {
		n.recent.Add(r, card)
	}
	return card, err
}

// Address returns where the first aggregator listens.
func (n *Network) Address() string {
	return fmt.Sprintf("%s/p2p/%s", n.addresses[0].Addrs[0], n.addresses[0].ID)
}

// Reach names the only aggregator, which listens in another process.
func (n *Network) Reach(address string) error {
	aggregator, err := peer.AddrInfoFromString(address)
	if err == nil {
		n.addresses = []peer.AddrInfo{*aggregator}
		n.evBooks.AddAddrs(aggregator.ID, aggregator.Addrs, peerstore.PermanentAddrTTL)
	}
	return err
}

// step takes one real step, and holds the scheme to the size that it declared.
// It reports false if the peer's message was rejected.
func (n *Network) step(s scheme.Session, step int, in []byte) (out []byte, ok bool) {
	out, err := s.Step(in)
	if err == nil && len(out) != n.protocol.Bytes[step] {
		err = fmt.Errorf("sent %d bytes but declares %d", len(out), n.protocol.Bytes[step])
	}
	if err != nil && !errors.Is(err, scheme.ErrRejected) {
		n.Fail(fmt.Errorf("step %d of the scheme: %w", step+1, err))
	}
	return out, err == nil
}

// track notes that an end is open, or that it no longer is. It reports whether
// that changed anything.
func (n *Network) track(end io.Closer, open bool) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	_, was := n.open[end]
	if delete(n.open, end); open {
		n.open[end] = struct{}{}
	}
	return was != open
}

// Go runs f on a goroutine that Close waits for.
func (n *Network) Go(f func()) { n.wg.Go(f) }

// Fail stops the run for a fault of the simulator's or the scheme's own. Such
// a fault must never pass for an overload.
func (n *Network) Fail(err error) { n.cancel(err) }

// Err returns the fault that stopped the hosts, if there was one.
func (n *Network) Err() error { return context.Cause(n.ctx) }

// Close closes the ends that are still open, stops every host and waits for its
// goroutines.
func (n *Network) Close() {
	n.mu.Lock()
	open := slices.Collect(maps.Keys(n.open))
	n.mu.Unlock()
	for _, end := range open {
		_ = end.Close() // neither kind can fail
	}
	n.wg.Wait()
	n.cancel(nil)
	for _, s := range n.servers {
		if s != nil {
			s.close()
		}
	}
}
