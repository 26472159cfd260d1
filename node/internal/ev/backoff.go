package ev

import (
	"math"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// longestBackoff keeps many doublings from overflowing the clock.
const longestBackoff = 30 * 24 * time.Hour

// backoffWait returns the wait before retry n, counted from 0.
func backoffWait(b spec.Backoff, n int, random seeded.Key) time.Duration {
	if cycle := b.Doublings + 2; b.Restart > 0 {
		n, random = n%cycle, random.With(uint64(cycle+n/cycle))
		if n == cycle-1 {
			return b.Restart
		}
	}
	doublings := min(n, b.Doublings)
	ns := float64(b.Base)
	switch b.Kind {
	case spec.OCPP:
		ns += jitter(b, random.With(0))
		for i := 1; i <= doublings; i++ {
			ns = 2*ns + jitter(b, random.With(uint64(i)))
		}
	case spec.FullJitter:
		ns = math.Ldexp(ns, doublings) * random.With(uint64(n)).Uniform()
	}
	return time.Duration(min(ns, float64(longestBackoff)))
}

// jitter draws from 0 to Range, in nanoseconds.
func jitter(b spec.Backoff, random seeded.Key) float64 {
	if b.WholeSeconds {
		return 1e9 * math.Floor(random.Uniform()*(b.Range.Seconds()+1))
	}
	return random.Uniform() * float64(b.Range)
}
