package measure

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// A measurer is one measurement under way, and its chargers.
type measurer struct {
	Options
	server *target.Server
	start  time.Time
	result Result

	fleet   []int          // the chargers in use: those that the server let in, and fewer than its limit
	conns   []*target.Conn // by charger; nil if it is not connected
	pending []bool         // by charger: its last boot was not accepted

	idleCores     float64       // that the server keeps busy with no load
	probeTime     time.Duration // of the first connection, with its boot
	firstBoots    attempts      // of the fleet
	alwaysPending bool          // the first boot on any connection is told Pending
	mostBooting   int           // at once, if more were refused; or 0

	dialsLeft atomic.Int64
}

func newMeasurer(server *target.Server, o Options) *measurer {
	m := &measurer{
		Options: o, server: server, start: time.Now(), conns: make([]*target.Conn, o.Chargers), pending: make([]bool, o.Chargers),
		result: Result{
			Target: server.String(), Chargers: o.Chargers, ReadCPU: o.Server != nil,
			SynLinearTimeouts: tcpSetting("tcp_syn_linear_timeouts"), Calls: []Operation{}, Warnings: []string{},
		},
	}
	for charger := range o.Chargers {
		m.fleet = append(m.fleet, charger)
	}
	m.dialsLeft.Store(int64(dialsEach*o.Chargers - target.Scouts))
	return m
}

// A task is something that a charger does, and that is timed.
type task func(ctx context.Context, charger int) error

var errNoDialsLeft = errors.New("the measurement used up its connections; give more --chargers")

// dial connects a charger, which must not be connected.
func (m *measurer) dial(ctx context.Context, charger int) (err error) {
	if m.dialsLeft.Add(-1) < 0 {
		return errNoDialsLeft
	}
	if m.conns[charger], err = m.server.Dial(ctx, charger); err == nil {
		m.conns[charger].KeepAlive(target.DefaultPings)
	}
	return err
}

// handshake dials and awaits a pong, since a server may open the WebSocket first, and
// then look the charger up or close it.
func (m *measurer) handshake(ctx context.Context, charger int) error {
	err := m.dial(ctx, charger)
	if err == nil && m.server.Pongs() {
		if err = m.conns[charger].Ping(ctx); err != nil {
			m.drop(charger)
		}
	}
	return err
}

// boot returns a BootError if the server does not accept the charger, which stays connected.
func (m *measurer) boot(ctx context.Context, charger int) error {
	reply, err := m.conns[charger].Call(ctx, target.Boot)
	if m.pending[charger] = reply.Status == "Pending"; err == nil && !reply.Accepted {
		return &target.BootError{Charger: m.server.ChargerID(charger), Reply: reply}
	}
	return err
}

// connect dials and boots.
func (m *measurer) connect(ctx context.Context, charger int) error {
	if err := m.dial(ctx, charger); err != nil || !m.server.SpeaksOCPP() {
		return err
	}
	if err := m.boot(ctx, charger); !m.alwaysPending || !m.pending[charger] {
		return err
	}
	return nil
}

func (m *measurer) drop(charger int) {
	if c := m.conns[charger]; c != nil {
		c.HangUp()
		m.conns[charger] = nil
	}
}

func (m *measurer) isOpen(charger int) bool {
	return m.conns[charger] != nil && m.conns[charger].Err() == nil
}

// those returns the fleet's chargers of which something holds.
func (m *measurer) those(holds func(charger int) bool) []int {
	return slices.DeleteFunc(slices.Clone(m.fleet), func(charger int) bool { return !holds(charger) })
}

func (m *measurer) open() []int { return m.those(m.isOpen) }

func (m *measurer) closed() []int {
	return m.those(func(charger int) bool { return !m.isOpen(charger) })
}

// canWaitFor reports whether a charger will be ready while there is still time to use it.
func (m *measurer) canWaitFor(charger int) bool {
	ready := m.server.ReadyAt(charger)
	return time.Until(ready) <= m.server.Rest() || ready.Before(m.start.Add(m.Length+Grace-2*time.Minute))
}

// admitPending boots the chargers that were told Pending, until they are accepted.
func (m *measurer) admitPending(ctx context.Context, atOnce int) (attempts, error) {
	waiting := m.those(func(charger int) bool { return m.pending[charger] && m.isOpen(charger) })
	return m.persist(ctx, waiting, offer{atOnce: atOnce, do: m.boot})
}

// rest hangs up, and waits until every charger may dial again and the server has cleared
// the connections away, so that this is not charged to the next ones.
func (m *measurer) rest(ctx context.Context) error {
	if _, err := m.admitPending(ctx, gently); err != nil {
		return err
	}
	for _, charger := range m.fleet {
		m.drop(charger)
	}
	m.server.Settle(ctx)
	m.drain(ctx)
	ready := m.those(m.canWaitFor)
	if len(ready) == 0 {
		return errors.New("the server told every charger to wait for longer than the measurement lasts; give a longer --time")
	}
	if len(ready) < len(m.fleet) {
		m.warnf("the server told %d chargers to wait for longer than the measurement lasts, so it went on without them",
			len(m.fleet)-len(ready))
	}
	m.fleet = ready
	for _, charger := range m.fleet {
		if err := target.SleepUntil(ctx, m.server.ReadyAt(charger)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// drain waits for work that the server does after it has answered, and returns how long that
// took. It reports a stall if the server let no charger in for long, with no sign of working.
func (m *measurer) drain(ctx context.Context) (busy time.Duration, stalled bool) {
	for m.Server != nil && busy < target.Patience && m.glance(ctx) > m.idleCores+0.25 && ctx.Err() == nil {
		busy += glanceTime
	}
	if m.dialsLeft.Load() < int64(target.Scouts+4*len(m.fleet)) {
		return busy, false
	}
	more, dials := m.server.Drain(ctx)
	m.dialsLeft.Add(int64(-dials))
	return busy + more, more > target.Patience/2
}

const glanceTime = 50 * time.Millisecond

// glance returns how many cores the server keeps busy now, or zero if that is not read.
func (m *measurer) glance(ctx context.Context) float64 {
	if m.Server == nil {
		return 0
	}
	before, start := m.Server.read(), time.Now()
	_ = target.SleepUntil(ctx, start.Add(glanceTime))
	return m.Server.read().since(before).cores(time.Since(start))
}

// isOverload reports whether a failure may come of load, and so pass.
func isOverload(err error) bool {
	_, callError := errors.AsType[*target.CallError](err)
	return callError || asBootError(err) != nil || errors.Is(err, target.ErrRefused) || isStall(err)
}

var errStalled = errors.New("it then let no new charger in for over 15 s")

// isStall reports whether a failure is one that takes long to try again.
func isStall(err error) bool {
	return errors.Is(err, errStalled) || errors.Is(err, context.DeadlineExceeded)
}

func asBootError(err error) *target.BootError {
	e, _ := errors.AsType[*target.BootError](err)
	return e
}

// describe words an overload for a warning.
func describe(err error) string {
	switch e := asBootError(err); {
	case e != nil:
		return "the server answered a boot with " + e.Status
	case errors.Is(err, errStalled):
		return "the server answered, but " + err.Error()
	case errors.Is(err, context.DeadlineExceeded):
		return "the server gave no answer in time"
	}
	return err.Error()
}
