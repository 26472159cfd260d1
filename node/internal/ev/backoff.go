package node

import (
	"math"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
)

// Backoff is how long an EV waits before a retry.
type Backoff struct {
	Kind         BackoffKind
	Base         time.Duration
	Range        time.Duration // for OCPP
	Doublings    int
	WholeSeconds bool // OCPP draws its random parts in whole seconds
	// Restart, unless zero, is OCPP's wait after its longest. Its waits then begin again.
	Restart time.Duration
}

// A BackoffKind is a rule for the wait before retry n, counted from 0.
type BackoffKind string

const (
	// Fixed waits Base.
	Fixed BackoffKind = "fixed"
	// OCPP first waits Base + U(0, Range). Each later wait is twice the one
	// before plus a new U(0, Range), and stops growing after Doublings.
	OCPP BackoffKind = "ocpp"
	// FullJitter waits U(0, Base × 2^min(n, Doublings)).
	FullJitter BackoffKind = "full-jitter"
)

// longestBackoff keeps many doublings from overflowing the clock.
const longestBackoff = 30 * 24 * time.Hour

func (b Backoff) wait(n int, random seeded.Key) time.Duration {
	if cycle := b.Doublings + 2; b.Restart > 0 {
		if n, random = n%cycle, random.With(uint64(cycle+n/cycle)); n == cycle-1 {
			return b.Restart
		}
	}
	doublings := min(n, b.Doublings)
	ns := float64(b.Base)
	switch b.Kind {
	case OCPP:
		ns += b.jitter(random.With(0))
		for i := 1; i <= doublings; i++ {
			ns = 2*ns + b.jitter(random.With(uint64(i)))
		}
	case FullJitter:
		ns = math.Ldexp(ns, doublings) * random.With(uint64(n)).Uniform()
	}
	return time.Duration(min(ns, float64(longestBackoff)))
}

// jitter draws from 0 to Range, in nanoseconds.
func (b Backoff) jitter(random seeded.Key) float64 {
	if b.WholeSeconds {
		return 1e9 * math.Floor(random.Uniform()*(b.Range.Seconds()+1))
	}
	return random.Uniform() * float64(b.Range)
}
