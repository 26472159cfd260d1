// Package measure finds what a connection and each call cost a real server, and
// writes a workload with those costs. docs/measuring.md gives the method.
package measure

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// Options bound a measurement.
type Options struct {
	Chargers int           // the most that are connected at once
	Length   time.Duration // what to aim for; Grace more is allowed
	Server   *Processes    // nil if the server's CPU time cannot be read
	// Progress, which may be nil, hears of each step that is done.
	Progress func(done, total int64)
}

const (
	// Grace is how long past its Length a measurement may run before it is given up. It is
	// spent only on a slow server, or on one that tells chargers to wait.
	Grace = 4 * time.Minute

	// These bound what is sent, for each charger.
	dialsEach = 20
	callsEach = 50 // of each kind
)

// The shares of Length that steps may take. Connections get what the others leave.
const (
	limitShare     = 0.40
	unloadedShare  = 0.025
	handshakeShare = 0.10
	callsShare     = 0.30
	crowdShare     = 0.30
)

// Plan says what Run will send.
func Plan(server *target.Server, o Options) string {
	what := "Each does a TLS handshake and one GET."
	if server.SpeaksOCPP() {
		what = fmt.Sprintf("They are %s to %s. Each connection may boot, repeatedly if the server paces boots, and they send "+
			"at most %d each of authorize, heartbeat, meter, status, start and stop. %s",
			server.ChargerID(0), server.ChargerID(o.Chargers-1), callsEach*o.Chargers, target.Overwrites)
	}
	return fmt.Sprintf("Loading %s as hard as it will go, for about %v, and up to %v if it is slow or tells chargers to wait. "+
		"Up to %d chargers connect at once, at most %d times in all. %s %s",
		server, o.Length, o.Length+Grace, o.Chargers, dialsEach*o.Chargers, what, target.Interrupting)
}

// Run loads the server. However it ends, it stops its transactions and leaves no connection open.
func Run(ctx context.Context, server *target.Server, o Options) (*Result, error) {
	m := newMeasurer(server, o)
	err := m.measure(ctx)
	unstopped := server.Leave()
	switch {
	case err != nil && unstopped != nil:
		return nil, fmt.Errorf("%w; %w", err, unstopped)
	case err != nil:
		return nil, err
	case unstopped != nil:
		m.warnf("%v", unstopped)
	}
	m.result.derive()
	return &m.result, nil
}

func (m *measurer) measure(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, m.Length+Grace)
	defer cancel()
	steps := []func(context.Context) error{
		m.probe, m.findLimit, m.enrol, m.measureHandshakes, m.findBacklog, m.findAdmission, m.measureConnections, m.measureCalls,
	}
	if !m.server.SpeaksOCPP() {
		steps = []func(context.Context) error{m.probe, m.findLimit, m.measureConnections, m.findBacklog}
	}
	for i, step := range steps {
		if m.Progress != nil {
			m.Progress(int64(i), int64(len(steps)))
		}
		switch err := step(limited); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil && limited.Err() != nil:
			return fmt.Errorf("the server is too slow to measure in %v; give a longer --time, or fewer --chargers", m.Length+Grace)
		case errors.Is(err, context.DeadlineExceeded):
			return target.ErrSilent
		case err != nil:
			return err
		}
	}
	return nil
}

// share returns a part of the measurement's length.
func (m *measurer) share(part float64) time.Duration { return time.Duration(part * float64(m.Length)) }

func (m *measurer) warnf(format string, args ...any) {
	m.result.Warnings = append(m.result.Warnings, fmt.Sprintf(format, args...))
}
