package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A Remote is the network to a real server, which stands in for the only aggregator.
// The EVs keep their own logic. A handshake is the real connection with its boot, and
// a request is an Authorize.
//
// The server is never stopped. In a crash the EVs' side closes every connection and
// makes no new one, so the server meets the storm of a restart, but warm.
type Remote struct {
	nodes     *Nodes
	conductor *clock.Conductor
	server    *target.Server
	actions   []target.Action // by message number
	ctx       context.Context
	running   sync.WaitGroup
	open      map[*remoteConn]struct{}

	mu       sync.Mutex
	fault    error
	troubles []Trouble
	bytes    Traffic
}

// A Trouble is a way in which the server failed some connections or calls.
type Trouble struct {
	First error
	Count int
	kind  string
}

// patience is the longest wait for a connection that is made before the run.
const patience = 30 * time.Second

// DialRemote joins the EVs to a server. actions gives the call for each of
// Held.Messages. Chargers that the run finds connected are connected before it returns.
// Whatever it returns, the caller must close the Remote.
func (n *Nodes) DialRemote(ctx context.Context, d *clock.Conductor, s *target.Server, actions []target.Action) (*Remote, error) {
	r := &Remote{
		nodes: n, conductor: d, server: s, ctx: ctx, open: map[*remoteConn]struct{}{},
		actions: slices.Concat([]target.Action{authorize: target.Authorize}, actions),
	}
	n.network, n.realEVs = r, true
	for _, w := range n.aggregators[0].Outages {
		n.clock.At(w.From, clock.Func(func() { r.crash(w.Reset) }))
	}
	if err := r.probe(); err != nil || n.fleet == nil {
		return r, err
	}
	conns := n.fleet.start()
	for _, conn := range conns {
		conn.end = r.newConn(conn)
	}
	if slices.ContainsFunc(n.fleet.Outages, func(o Outage) bool { return o.From == 0 && o.Strikes[0] }) {
		return r, nil // they would be dropped at once
	}
	return r, r.connectAll()
}

// probe connects one charger, so that a wrong setting ends the run before any load.
func (r *Remote) probe() error {
	ctx, cancel := context.WithTimeout(r.ctx, patience)
	defer cancel()
	conn, err := r.server.Dial(ctx, 0)
	if err == nil {
		defer conn.Close()
	}
	if err == nil && r.server.SpeaksOCPP() {
		var reply target.Reply
		if reply, err = conn.Call(ctx, target.Boot); reply.Status == "Rejected" {
			return fmt.Errorf("the server rejected the boot of charger %s; register the chargers there, or give their ids with --id-pattern", r.server.ChargerID(0))
		}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the server gave no answer within %v", patience)
	}
	return err
}

// connectAll makes connections a few at a time. A charger that fails dials again as
// the run starts.
func (r *Remote) connectAll() error {
	group, ctx := errgroup.WithContext(r.ctx)
	group.SetLimit(32)
	for c := range r.open {
		group.Go(func() error {
			ctx, cancel := context.WithTimeout(ctx, patience)
			defer cancel()
			if c.connect(ctx, []target.Action{target.Boot}).Kind != wire.Finished {
				c.post(wire.Signal{Kind: wire.Broken})
			}
			if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				return fmt.Errorf("while the chargers connected before the run, the server gave no answer within %v", patience)
			}
			return r.Err()
		})
	}
	return group.Wait()
}

func (r *Remote) crash(reset bool) {
	for c := range r.open {
		if c.cancel(); reset {
			r.nodes.clock.After(0, (*resetArrived)(c.conn))
		}
	}
}

// Err returns a failure that no retry can mend, such as a wrong password.
func (r *Remote) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// Close ends every connection, adds their bytes to the totals, and returns what went
// wrong on them.
func (r *Remote) Close() []Trouble {
	for c := range r.open {
		c.hangUp()
	}
	r.running.Wait()
	r.nodes.Totals.Wire, r.nodes.Totals.Scheme = r.bytes, Traffic{}
	return r.troubles
}

// note records a failure, and returns what the EV makes of it.
func (r *Remote) note(kind string, err error) wire.Signal {
	r.mu.Lock()
	defer r.mu.Unlock()
	if errors.Is(err, target.ErrSetup) {
		r.fault = cmp.Or(r.fault, err)
	} else if i := slices.IndexFunc(r.troubles, func(t Trouble) bool { return t.kind == kind }); i >= 0 {
		r.troubles[i].Count++
	} else {
		r.troubles = append(r.troubles, Trouble{err, 1, kind})
	}
	return wire.Signal{Kind: wire.Refused}
}

// A remoteConn is the EV's end of a connection to the server.
type remoteConn struct {
	*Remote
	conn    *connection
	charger int
	life    context.Context // ends when the EV hangs up, or at a crash
	cancel  context.CancelFunc
	real    *target.Conn // set before the EV hears that its handshake is done
}

func (r *Remote) newConn(conn *connection) *remoteConn {
	c := &remoteConn{Remote: r, conn: conn, charger: int(conn.ev)}
	c.life, c.cancel = context.WithCancel(r.ctx)
	r.open[c] = struct{}{}
	return c
}

// dial leaves all the work to the first send, since TCP, TLS and the upgrade are one call.
func (r *Remote) dial(conn *connection) evEnd {
	c := r.newConn(conn)
	r.nodes.clock.After(0, clock.Func(func() { conn.hear(wire.Signal{Kind: wire.Connected}) }))
	return c
}

func (c *remoteConn) send() {
	n := c.nodes
	switch a := n.aggregators[0]; {
	case c.life.Err() != nil: // it dates from before a crash
		if a.outages == 0 || a.resets {
			n.clock.After(0, (*resetArrived)(c.conn))
		}
	case c.conn.held:
		action := c.actions[c.conn.message]
		c.running.Go(func() { c.post(c.call(c.life, action)) })
	default:
		var opening []target.Action
		if !slices.Contains(c.actions, target.Boot) {
			opening = append(opening, target.Boot)
		}
		if !c.conn.charger {
			opening = append(opening, target.Authorize)
		}
		c.running.Go(func() { c.post(c.connect(c.life, opening)) })
	}
}

// post hands a signal to the EV, unless it has hung up or the server has crashed.
func (c *remoteConn) post(s wire.Signal) {
	c.conductor.Post(clock.Func(func() {
		if s.Kind == wire.Finished {
			s.Time = c.nodes.clock.Now()
		}
		if c.life.Err() == nil {
			c.conn.hear(s)
		}
	}))
}

// connect dials, and makes the opening calls.
func (c *remoteConn) connect(ctx context.Context, opening []target.Action) wire.Signal {
	real, err := c.server.Dial(ctx, c.charger)
	if err != nil {
		return c.failed(ctx, err)
	}
	c.real = real
	c.running.Go(c.watch)
	for _, action := range opening {
		if !c.server.SpeaksOCPP() {
			break
		}
		if s := c.call(ctx, action); s.Kind == wire.Later {
			return wire.Signal{Kind: wire.Refused}
		} else if s.Kind != wire.Finished {
			return s
		}
	}
	return wire.Signal{Kind: wire.Finished}
}

// watch waits for either side to end the connection. One that serves a single request
// learns of that from its calls, and may be closed after the last.
func (c *remoteConn) watch() {
	select {
	case <-c.real.Done():
		if c.nodes.fleet != nil {
			c.post(c.failed(c.life, c.real.Err()))
		}
	case <-c.life.Done():
		c.real.Close()
	}
	sent, received := c.real.Bytes()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes.add(Traffic{sent, received})
}

func (c *remoteConn) call(ctx context.Context, action target.Action) wire.Signal {
	switch reply, err := c.real.Call(ctx, action); {
	case err != nil && c.real.Err() != nil && c.nodes.fleet != nil: // watch notes it
		return wire.Signal{Kind: wire.Broken}
	case err != nil:
		return c.failed(ctx, err)
	case reply.Accepted:
		return wire.Signal{Kind: wire.Finished}
	case action == target.Boot:
		c.note("boot", fmt.Errorf("the server answered a boot with %s", reply.Status))
		return wire.Signal{Kind: wire.Later, Time: max(reply.Interval, time.Second)}
	default:
		return c.note("tag", fmt.Errorf("the server answered the tag with %s; give one that it accepts with --id-tag", reply.Status))
	}
}

func (c *remoteConn) failed(ctx context.Context, err error) wire.Signal {
	switch _, callError := errors.AsType[*target.CallError](err); {
	case ctx.Err() != nil:
	case callError:
		return c.note("call", err)
	case errors.Is(err, target.ErrProtocol):
		c.note("protocol", err)
	default:
		c.note("connection", err)
	}
	return wire.Signal{Kind: wire.Broken}
}

func (c *remoteConn) hangUp() {
	c.cancel()
	delete(c.open, c)
}
