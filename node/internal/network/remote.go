package network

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
	"github.com/peaksim/peaksim/internal/outage"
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
	network   *Network
	conductor *clock.Conductor
	server    *target.Server
	actions   []target.Action // by message number
	ctx       context.Context
	running   sync.WaitGroup
	conns     map[*remoteConn]struct{}

	mu       sync.Mutex
	fault    error
	troubles []Trouble
	bytes    wire.Traffic
}

// A Trouble is a way in which the server failed some connections or calls.
type Trouble struct {
	First error
	Count int
	Kind  string
}

// patience is the longest wait for a connection that is made before the run.
const patience = 30 * time.Second

// DialRemote joins the EVs to a server, as node's method of that name describes. It calls
// connect, in which the EVs open their early connections.
func (n *Network) DialRemote(ctx context.Context, d *clock.Conductor, s *target.Server, actions []target.Action, connect func()) (*Remote, error) {
	r := &Remote{
		network: n, conductor: d, server: s, ctx: ctx, conns: map[*remoteConn]struct{}{},
		actions: slices.Concat([]target.Action{wire.Authorize: target.Authorize}, actions),
	}
	n.carrier = r
	droppedAtOnce := false
	for _, o := range n.cluster.Outages {
		droppedAtOnce = droppedAtOnce || o.From == 0 && o.Strikes(0)
		if o.Loses == outage.Server && o.Strikes(0) {
			n.clock.At(o.From, clock.Func(func() { r.crash(o.Reset) }))
		}
	}
	if err := r.probe(); err != nil {
		return r, err
	}
	connect()
	if droppedAtOnce {
		return r, nil
	}
	return r, r.connectAll()
}

// probe connects one charger, so that a wrong setting ends the run before any load.
func (r *Remote) probe() error {
	ctx, cancel := context.WithTimeout(r.ctx, patience)
	defer cancel()
	conn, err := r.server.Dial(ctx, 0)
	if err == nil {
		defer conn.HangUp()
	}
	if err == nil && r.server.SpeaksOCPP() {
		var reply target.Reply
		reply, err = conn.Call(ctx, target.Boot)
		if reply.Status == "Rejected" {
			const advice = "register the chargers there, or give their ids with --id-pattern"
			return fmt.Errorf("the server rejected the boot of charger %s; %s", r.server.ChargerID(0), advice)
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
	for c := range r.conns {
		group.Go(func() error {
			ctx, cancel := context.WithTimeout(ctx, patience)
			defer cancel()
			if c.connect(ctx, []target.Action{target.Boot}).Kind != wire.Finished {
				c.post(wire.Signal{Kind: wire.Broken}, wire.Call{})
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
	for c := range r.conns {
		c.cancel()
		if reset {
			c.tell(wire.Broken)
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
	for c := range r.conns {
		c.HangUp()
	}
	r.running.Wait()
	*r.network.count.Wire = r.bytes
	return r.troubles
}

// note records a failure, and returns what the EV makes of it.
func (r *Remote) note(kind string, err error) wire.Signal {
	r.mu.Lock()
	defer r.mu.Unlock()
	if errors.Is(err, target.ErrSetup) {
		r.fault = cmp.Or(r.fault, err)
	} else if i := slices.IndexFunc(r.troubles, func(t Trouble) bool { return t.Kind == kind }); i >= 0 {
		r.troubles[i].Count++
	} else {
		r.troubles = append(r.troubles, Trouble{err, 1, kind})
	}
	return wire.Signal{Kind: wire.Refused}
}

// A remoteConn is the EV's end of a connection to the server.
type remoteConn struct {
	*Remote
	listener wire.Listener // nil once it has hung up
	charger  int
	life     context.Context // ends when the EV hangs up, or at a crash
	cancel   context.CancelFunc
	real     *target.Conn // set before the EV hears that its handshake is done
}

func (r *Remote) open(o wire.Opening, _ int32, l wire.Listener) wire.End {
	c := &remoteConn{Remote: r, listener: l, charger: int(o.EV)}
	c.life, c.cancel = context.WithCancel(r.ctx)
	r.conns[c] = struct{}{}
	return c
}

// dial leaves all the work to the first send, since TCP, TLS and the upgrade are one call.
func (r *Remote) dial(o wire.Opening, to int32, l wire.Listener) wire.End {
	c := r.open(o, to, l).(*remoteConn)
	c.tell(wire.Connected)
	return c
}

// tell has the EV hear a signal as the next event.
func (c *remoteConn) tell(kind wire.SignalKind) {
	c.network.clock.After(0, clock.Func(func() {
		if c.listener != nil {
			c.listener.Hear(wire.Signal{Kind: kind}, wire.Call{})
		}
	}))
}

func (c *remoteConn) Send(call wire.Call) {
	switch down, refuses := c.network.cluster.All[0].Down(); {
	case c.life.Err() != nil: // it dates from before a crash
		if !down || refuses {
			c.tell(wire.Broken)
		}
	case call.Held():
		c.running.Go(func() { c.post(c.call(c.life, c.actions[call.Message]), call) })
	default:
		var opening []target.Action
		if !slices.Contains(c.actions, target.Boot) {
			opening = append(opening, target.Boot)
		}
		if !c.network.cluster.Holds {
			opening = append(opening, target.Authorize)
		}
		c.running.Go(func() { c.post(c.connect(c.life, opening), call) })
	}
}

// post hands a signal to the EV, unless it has hung up or the server has crashed.
func (c *remoteConn) post(s wire.Signal, to wire.Call) {
	c.conductor.Post(clock.Func(func() {
		if s.Kind == wire.Finished {
			s.Time = c.network.clock.Now()
		}
		if c.life.Err() == nil {
			c.listener.Hear(s, to)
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
		if c.network.cluster.Holds {
			c.post(c.failed(c.life, c.real.Err()), wire.Call{})
		}
	case <-c.life.Done():
		c.real.HangUp()
	}
	sent, received := c.real.Bytes()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes.Add(wire.Traffic{Up: sent, Down: received})
}

func (c *remoteConn) call(ctx context.Context, action target.Action) wire.Signal {
	switch reply, err := c.real.Call(ctx, action); {
	case err != nil && c.real.Err() != nil && c.network.cluster.Holds: // watch notes it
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

func (c *remoteConn) HangUp() {
	c.listener = nil
	c.cancel()
	delete(c.conns, c)
}

func (*remoteConn) Held() bool { return false }
func (*remoteConn) Prefetch()  {}
