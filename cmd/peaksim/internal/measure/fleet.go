package measure

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// A measurer is one measurement under way, and its chargers.
type measurer struct {
	Options
	server   *target.Server
	start    time.Time
	result   Result
	chargers int            // how many to use, which is below any limit on connections
	held     []*target.Conn // by charger; nil if it is not connected
	pongs    bool           // whether the server answers pings

	dialsLeft   atomic.Int64
	boots       atomic.Int64
	notAccepted atomic.Int64 // of the boots
}

var errNoDialsLeft = errors.New("the measurement used up its connections; give more --chargers")

// dial connects a charger, which must not be connected.
func (m *measurer) dial(ctx context.Context, charger int) (err error) {
	if m.dialsLeft.Add(-1) < 0 {
		return errNoDialsLeft
	}
	m.held[charger], err = m.server.Dial(ctx, charger)
	return err
}

// connect dials and boots. A charger whose boot is not accepted may send nothing
// else, so it hangs up.
func (m *measurer) connect(ctx context.Context, charger int) error {
	if err := m.dial(ctx, charger); err != nil || !m.server.SpeaksOCPP() {
		return err
	}
	reply, err := m.held[charger].Call(ctx, target.Boot)
	if err != nil {
		m.drop(charger)
		return err
	}
	m.boots.Add(1)
	if !reply.Accepted {
		m.notAccepted.Add(1)
		m.drop(charger)
	}
	return nil
}

func (m *measurer) drop(charger int) {
	if c := m.held[charger]; c != nil {
		c.HangUp()
		m.held[charger] = nil
	}
}

// open returns the connections that neither side has ended.
func (m *measurer) open() (conns []*target.Conn) {
	for _, c := range m.held {
		if c != nil && c.Err() == nil {
			conns = append(conns, c)
		}
	}
	return conns
}

func (m *measurer) hangUp() {
	for charger := range m.held {
		m.drop(charger)
	}
}

// rest hangs up, and gives the server time to clear the connections away, so
// that this is not charged to the next ones.
func (m *measurer) rest(ctx context.Context) {
	n := len(m.open())
	m.hangUp()
	sleep(ctx, 10*time.Millisecond+time.Duration(n)*250*time.Microsecond+2*duration(m.result.RoundTripMS))
}

// isOverload reports whether a failure may come of load, and so pass.
func isOverload(err error) bool {
	_, callError := errors.AsType[*target.CallError](err)
	return callError || errors.Is(err, target.ErrRefused) || errors.Is(err, context.DeadlineExceeded)
}
