package node

import (
	"context"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/node/internal/network"
)

// ConnectDirectly joins the nodes by events alone: no host is made and no
// cryptography is run. libp2p's round trips and bytes are constants, which the
// tests hold to what real hosts do.
func (n *Nodes) ConnectDirectly() { n.evs.Connect(n.network, false) }

// Hosts are the libp2p hosts of a run, on whose streams the scheme's real handshake runs.
type Hosts struct{ hosts *network.Hosts }

// Err returns the fault that stopped the hosts, if there was one.
func (h *Hosts) Err() error { return h.hosts.Err() }

// Close stops every host, waits for its goroutines, and adds the bytes that they
// metered to the totals.
func (h *Hosts) Close() { h.hosts.Close() }

// ConnectInMemory gives every node a libp2p host in memory. It must be called in
// virtual time. Before each event the caller must let that time reach the
// clock's, and all other goroutines come to rest.
//
// Opening held connections can take a while, in which it calls check now and then,
// and gives up if that fails.
func (n *Nodes) ConnectInMemory(check func() error) (*Hosts, error) {
	h, err := n.network.InMemory(n.ConnectDirectly, check)
	if err != nil {
		return nil, err
	}
	return &Hosts{h}, nil
}

// ServeLoopback starts the only aggregator on TCP and the wall clock, and returns its
// address. Another process builds the same nodes, and plays the EVs with DialLoopback.
// Jobs take the CPU time that they really need. Besides the scheme's own work, burn is
// called with the time that the Aggregator charges.
func (n *Nodes) ServeLoopback(d *clock.Conductor, burn func(time.Duration)) (h *Hosts, address string, err error) {
	hosts, address, err := n.network.ServeLoopback(d, burn)
	if err != nil {
		return nil, "", err
	}
	return &Hosts{hosts}, address, nil
}

// DialLoopback starts the EVs' half. They too spend real CPU time, so what the
// Client charges counts only towards their energy.
func (n *Nodes) DialLoopback(d *clock.Conductor, address string) (*Hosts, error) {
	h, err := n.network.DialLoopback(d, address)
	if err != nil {
		return nil, err
	}
	n.evs.Connect(n.network, true)
	return &Hosts{h}, nil
}

// A Remote is the network to a real server, which stands in for the only aggregator.
// The EVs keep their own logic.
type Remote struct{ remote *network.Remote }

// A Trouble is a way in which the server failed Count connections or calls, with the First such error.
type Trouble = network.Trouble

// DialRemote joins the EVs to a server. actions gives the call for each of
// Held.Messages. Chargers that the run finds connected are connected before it returns.
// Whatever it returns, the caller must close the Remote.
func (n *Nodes) DialRemote(ctx context.Context, d *clock.Conductor, s *target.Server, actions []target.Action) (*Remote, error) {
	r, err := n.network.DialRemote(ctx, d, s, actions, n.evs.Pings, func() { n.evs.Connect(n.network, true) })
	return &Remote{r}, err
}

// Err returns a failure that no retry can mend, such as a wrong password.
func (r *Remote) Err() error { return r.remote.Err() }

// Close stops every transaction, ends every connection, adds their bytes to the totals,
// and returns what went wrong on them.
func (r *Remote) Close() []Trouble { return r.remote.Close() }
