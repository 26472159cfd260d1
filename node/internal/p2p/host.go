package p2p

import (
	"crypto/ed25519"
	"crypto/fips140"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	p2pnet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	blankhost "github.com/libp2p/go-libp2p/p2p/host/blank"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/topology"
)

// forever stands in for libp2p's own timeouts, so that the only ones that act
// are the workload's.
const forever = 10_000 * time.Hour

// A host is a libp2p host with yamux, perhaps Noise, and no service of its own:
// identify would add a stream to every connection that no charger has.
type host struct {
	*blankhost.BlankHost
	meter topology.Meter
}

var muxers = func() []upgrader.StreamMuxer {
	mux := *yamux.DefaultTransport
	mux.EnableKeepAlive = false
	mux.MeasureRTTInterval = forever
	mux.ConnectionWriteTimeout = forever
	mux.InitialStreamWindowSize, mux.MaxStreamWindowSize = 1<<31, 1<<31 // so that no write waits for the reader
	mux.AcceptBacklog, mux.PingBacklog = 4, 2                           // each place is allocated for each connection
	return []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &mux}}
}()

// The default resource manager would refuse most dials of a burst.
var unlimited = &p2pnet.NullResourceManager{}

func noiseUpgrader(key crypto.PrivKey) (transport.Upgrader, error) {
	if fips140.Enforced() {
		return nil, errors.New("FIPS 140-only mode forbids the X25519 and ChaCha20 of libp2p's Noise channel; set topology.channel to plain")
	}
	secure, err := noise.New(noise.ID, key, muxers)
	if err != nil {
		return nil, err
	}
	return upgrader.New([]sec.SecureTransport{secure}, muxers, nil, unlimited, nil, upgrader.WithAcceptTimeout(forever))
}

func newHost(identity seeded.Key, medium topology.Medium, addr ma.Multiaddr, b *books, plain bool) (_ *host, err error) {
	var seed [ed25519.SeedSize]byte
	_, _ = identity.Bytes().Read(seed[:]) // never fails
	key, err := crypto.UnmarshalEd25519PrivateKey(ed25519.NewKeyFromSeed(seed[:]))
	if err != nil {
		return nil, err
	}
	id, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return nil, err
	}
	var up transport.Upgrader = plainUpgrader{id, key.GetPublic()}
	if !plain {
		if up, err = noiseUpgrader(key); err != nil {
			return nil, err
		}
	}
	store := newStore(b)
	bus := eventbus.NewBus()
	net, err := swarm.NewSwarm(id, store, bus, swarm.WithResourceManager(unlimited), swarm.WithDialRanker(swarm.NoDelayDialRanker),
		swarm.WithDialTimeout(forever), swarm.WithDialTimeoutLocal(forever))
	if err != nil {
		return nil, err
	}
	h := &host{}
	err = errors.Join(store.AddPrivKey(id, key), net.AddTransport(topology.NewTransport(medium, addr, up, &h.meter)))
	if err == nil {
		if h.BlankHost = blankhost.NewBlankHost(net, blankhost.WithEventBus(bus)); h.BlankHost != nil {
			return h, nil
		}
		err = errors.New("libp2p could not make a host")
	}
	return nil, errors.Join(err, net.Close())
}

// close ends the host's connections and goroutines. That cannot fail.
func (h *host) close() {
	_ = h.Close()
	h.Peerstore().ClearAddrs(h.ID())
}
