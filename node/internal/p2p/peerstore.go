package p2p

import (
	"context"
	"io"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	basicstore "github.com/libp2p/go-libp2p/p2p/host/peerstore"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
)

// A store is libp2p's in-memory peerstore, with two of its books passed in.
type store struct {
	*books
	peerstore.KeyBook
	peerstore.PeerMetadata
	peerstore.Metrics
}

// books are the costly parts of a peerstore: that of protocols takes 22 kB even when
// empty, and that of addresses a goroutine. All of a run's EVs share one pair.
type books struct {
	addrBook
	peerstore.ProtoBook
}

type addrBook interface {
	peerstore.AddrBook
	peerstore.CertifiedAddrBook
	io.Closer
}

func newStore(b *books) *store {
	return &store{b, pstoremem.NewKeyBook(), pstoremem.NewPeerMetadata(), basicstore.NewMetrics()}
}

// newBooks returns books that last until the network closes.
func (n *Network) newBooks() *books {
	protocols, _ := pstoremem.NewProtoBook() // it can fail only for an option
	b := &books{pstoremem.NewAddrBook(), protocols}
	context.AfterFunc(n.ctx, func() { _ = b.Close() })
	return b
}

// Close leaves the books open, since other hosts may use them.
func (s *store) Close() error { return nil }

func (s *store) Peers() peer.IDSlice { return s.PeersWithKeys() }

func (s *store) PeerInfo(p peer.ID) peer.AddrInfo { return peer.AddrInfo{ID: p, Addrs: s.Addrs(p)} }

func (s *store) RemovePeer(p peer.ID) {
	s.KeyBook.RemovePeer(p)
	s.PeerMetadata.RemovePeer(p)
	s.Metrics.RemovePeer(p)
	s.ProtoBook.RemovePeer(p)
}
