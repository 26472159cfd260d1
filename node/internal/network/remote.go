package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A Remote is the network to a real server, which stands in for the only aggregator.
// The EVs keep their own logic. A handshake is the real connection, with its boot unless
// that is a message, and a request is an Authorize.
//
// The server is never stopped. In a crash the EVs' side closes every connection and
// makes no new one, so the server meets the storm of a restart, but warm.
type Remote struct {
	network   *Network
	conductor *clock.Conductor
	server    *target.Server
	actions   []target.Action // by message number
	pings     Pings
	ctx       context.Context // ends when the run does
	stop      context.CancelFunc
	heldBack  int64 // the server's count when the run began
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
	Count int // zero if First says it all
	Kind  string
}

// Pings returns an EV's period of pings, and its wait for a pong.
type Pings func(ev uint32) (period, timeout time.Duration)

// DialRemote joins the EVs to a server, as node's method of that name describes. It calls
// connect, in which the EVs open their early connections.
func (n *Network) DialRemote(
	ctx context.Context, d *clock.Conductor, s *target.Server, actions []target.Action, pings Pings, connect func(),
) (*Remote, error) {
	r := &Remote{
		network: n, conductor: d, server: s, pings: pings, conns: map[*remoteConn]struct{}{},
		actions: slices.Concat([]target.Action{wire.Authorize: target.Authorize}, actions),
	}
	r.ctx, r.stop = context.WithCancel(ctx)
	n.carrier = r
	for _, o := range n.Outages {
		if o.From > 0 && o.Strikes(0) && n.Held != nil {
			n.Clock.At(o.From, clock.Func(func() { d.Pause(func() { r.prepareHangUps(&o) }) }))
			n.Clock.At(o.From+time.Microsecond, clock.Func(func() { d.Pause(r.awaitHangUps) }))
		}
		if o.Loses == outage.Server && o.Strikes(0) {
			n.Clock.At(o.From, clock.Func(func() { r.crash(o.Reset) }))
		}
	}
	if err := r.probe(); err != nil {
		return r, err
	}
	connect()
	err := r.connectAll()
	r.heldBack = s.HeldBack()
	return r, err
}

// probe connects one charger, so that a wrong setting ends the run before any load.
func (r *Remote) probe() error {
	conn, _, err := r.server.Probe(r.ctx)
	if err != nil {
		return err
	}
	conn.HangUp()
	r.server.Settle(r.ctx)
	return target.SleepUntil(r.ctx, r.server.ReadyAt(0))
}

// connectAll makes connections a few at a time, but for those that an outage would end at
// once. A charger that fails dials again as the run starts.
func (r *Remote) connectAll() error {
	const atOnce, yield = 32, 200 * time.Millisecond
	group, ctx := errgroup.WithContext(r.ctx)
	turns := make(chan struct{}, atOnce)
	for c := range r.conns {
		endsAtOnce := func(o outage.Outage) bool { return o.From == 0 && o.Hits(uint32(c.charger), 0) }
		if slices.ContainsFunc(r.network.Outages, endsAtOnce) {
			continue
		}
		turns <- struct{}{}
		group.Go(func() error {
			done := sync.OnceFunc(func() { <-turns })
			defer done()
			// One that is told to wait soon lets the next go, or an interval would pass for every 32.
			real, _, err := r.server.Connect(ctx, c.charger, c.pingPolicy(), func() { time.AfterFunc(yield, done) })
			switch {
			case errors.Is(err, target.ErrSilent):
				return fmt.Errorf("while the chargers connected before the run, %w", err)
			case err != nil:
				c.failed(ctx, err)
				c.post(wire.Signal{Kind: wire.Broken}, wire.Call{})
			default:
				c.hold(real)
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

// prepareHangUps waits out any stall, and has a few of an outage's chargers go first, as scouts.
func (r *Remote) prepareHangUps(o *outage.Outage) {
	r.server.AwaitAnswer(r.ctx)
	var scouts []int
	for c := range r.conns {
		if len(scouts) < target.Scouts && c.holding.Load() && c.life.Err() == nil && o.Hits(uint32(c.charger), 0) {
			c.cancel()
			scouts = append(scouts, c.charger)
		}
	}
	r.server.Retire(r.ctx, scouts)
}

// awaitHangUps lasts until the chargers that an outage struck have hung up in turn, and may
// dial again. The run's clock stands still for it, so that none of it counts as the server's delay.
func (r *Remote) awaitHangUps() {
	const notice = 50 * time.Millisecond // in which each connection's goroutine hears of the outage
	_ = target.SleepUntil(r.ctx, time.Now().Add(notice))
	r.server.Settle(r.ctx)
	r.server.Drain(r.ctx)
	_ = target.SleepUntil(r.ctx, time.Now().Add(r.server.Rest()))
}

// Err returns a failure that no retry can mend, such as a wrong password.
func (r *Remote) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// Close stops every transaction, ends every connection, adds their bytes to the totals,
// and returns what went wrong on them.
func (r *Remote) Close() []Trouble {
	r.stop()
	for c := range r.conns {
		c.HangUp()
	}
	r.running.Wait()
	r.network.Totals.Wire, r.network.Totals.Scheme = r.bytes, wire.Traffic{} // the server has its own handshake
	if count := r.server.HeldBack() - r.heldBack; count > 0 && r.fault == nil {
		rest := fmt.Errorf("a dial was delayed, since a charger that hangs up leaves its id unused for %v", r.server.Rest())
		r.troubles = append(r.troubles, Trouble{First: rest, Count: int(count)})
	}
	if count := r.server.LatePongs(); count > 0 {
		late := errors.New("a pong took longer than client.pong_timeout. The charger stayed, to spare the server; " +
			"a real one would hang up and dial again, so a real storm may last much longer")
		r.troubles = append(r.troubles, Trouble{First: late, Count: int(count)})
	}
	if err := r.server.Leave(); err != nil {
		r.troubles = append(r.troubles, Trouble{First: err})
	}
	return r.troubles
}

// note records a failure.
func (r *Remote) note(kind string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if errors.Is(err, target.ErrSetup) {
		r.fault = cmp.Or(r.fault, err)
	} else if i := slices.IndexFunc(r.troubles, func(t Trouble) bool { return t.Kind == kind }); i >= 0 {
		r.troubles[i].Count++
	} else {
		r.troubles = append(r.troubles, Trouble{err, 1, kind})
	}
}

// A remoteConn is the EV's end of a connection to the server.
type remoteConn struct {
	*Remote
	listener wire.Listener // nil once it has hung up
	charger  int
	life     context.Context // ends when the EV hangs up, or at a crash
	cancel   context.CancelFunc
	real     *target.Conn       // set before the EV hears that its handshake is done
	holding  atomic.Bool        // real is set
	giveUp   context.CancelFunc // on the latest call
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
	c.network.Clock.After(0, clock.Func(func() {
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
		if c.giveUp != nil { // the EV sends on only after an answer or a timeout
			c.giveUp()
		}
		var ctx context.Context
		ctx, c.giveUp = context.WithCancel(c.life)
		c.running.Go(func() {
			if s := c.call(ctx, c.actions[call.Message]); ctx.Err() == nil {
				c.post(s, call)
			}
		})
	default:
		c.running.Go(func() { c.post(c.connect(), call) })
	}
}

// post hands a signal to the EV, unless it has hung up or the server has crashed.
func (c *remoteConn) post(s wire.Signal, to wire.Call) {
	c.conductor.Post(clock.Func(func() {
		if s.Kind == wire.Finished {
			s.Time = c.network.Clock.Now()
		}
		if c.life.Err() == nil {
			c.listener.Hear(s, to)
		}
	}))
}

func (c *remoteConn) pingPolicy() (p target.Pings) {
	p.Period, p.Timeout = c.pings(uint32(c.charger))
	return p
}

// connect dials, and makes the opening calls.
func (c *remoteConn) connect() wire.Signal {
	real, err := c.server.Dial(c.life, c.charger)
	if err != nil {
		return c.failed(c.life, err)
	}
	c.hold(real)
	real.KeepAlive(c.pingPolicy())
	if c.server.SpeaksOCPP() && !slices.Contains(c.actions, target.Boot) {
		_, err := real.Register(c.life, time.Time{}, func(r target.Reply) { c.post(c.deferred(r), wire.Call{}) })
		if err != nil {
			return c.callFailed(c.life, err)
		}
	}
	if c.server.SpeaksOCPP() && c.network.Held == nil {
		return c.call(c.life, target.Authorize)
	}
	return wire.Signal{Kind: wire.Finished}
}

func (c *remoteConn) hold(real *target.Conn) {
	c.real = real
	c.holding.Store(true)
	c.running.Go(c.watch)
}

// watch waits for either side to end the connection. One that serves a single request
// learns of that from its calls, and may be closed after the last.
func (c *remoteConn) watch() {
	select {
	case <-c.real.Done():
		if c.network.Held != nil {
			c.post(c.failed(c.life, c.real.Err()), wire.Call{})
		}
	case <-c.life.Done():
		if c.ctx.Err() == nil { // at the run's end it may still be needed, to stop a transaction
			c.real.HangUp()
		}
	}
	sent, received := c.real.Bytes()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bytes.Add(wire.Traffic{Up: sent, Down: received})
}

func (c *remoteConn) call(ctx context.Context, action target.Action) wire.Signal {
	reply, err := c.real.Call(ctx, action)
	switch {
	case err != nil:
		return c.callFailed(ctx, err)
	case reply.Accepted:
		return wire.Signal{Kind: wire.Finished}
	case action == target.Boot:
		return c.deferred(reply)
	}
	c.note("tag", fmt.Errorf("the server answered the tag with %s; give ones that it accepts with --id-tag", reply.Status))
	if action == target.Authorize {
		return wire.Signal{Kind: wire.Refused, Final: true}
	}
	return wire.Signal{Kind: wire.Finished} // a start or a stop has been delivered all the same
}

func (c *remoteConn) deferred(r target.Reply) wire.Signal {
	c.note("boot", fmt.Errorf("the server answered a boot with %s", r.Status))
	return wire.Signal{Kind: wire.Later, Time: r.Interval}
}

func (c *remoteConn) callFailed(ctx context.Context, err error) wire.Signal {
	if c.real.Err() != nil && c.network.Held != nil { // watch notes it
		return wire.Signal{Kind: wire.Broken}
	}
	return c.failed(ctx, err)
}

// failed notes an error, and returns what the EV makes of it.
func (c *remoteConn) failed(ctx context.Context, err error) wire.Signal {
	callError, isCall := errors.AsType[*target.CallError](err)
	_, isBoot := errors.AsType[*target.BootError](err)
	switch {
	case ctx.Err() != nil:
	case isCall:
		c.note("call", err)
		return wire.Signal{Kind: wire.Refused, Final: callError.Final}
	case isBoot:
		c.note("rejection", err)
		return wire.Signal{Kind: wire.Refused}
	case errors.Is(err, target.ErrProtocol):
		c.note("protocol", err)
	case errors.Is(err, target.ErrHeld):
		c.note("held", err)
	default:
		c.note("connection", err)
	}
	return wire.Signal{Kind: wire.Broken}
}

func (c *remoteConn) HangUp() {
	c.listener = nil
	c.cancel()
	if c.holding.Load() && c.ctx.Err() == nil { // watch would do it too, but the run may end first
		c.real.HangUp()
	}
	delete(c.conns, c)
}

func (*remoteConn) Held() bool          { return false }
func (c *remoteConn) Cause() wire.Cause { return c.network.unseenCause() }
func (*remoteConn) Prefetch()           {}
