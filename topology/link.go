package topology

import (
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
)

// A Link joins an EV to an aggregator. Each EV has its own, alike in both
// directions. The zero value is instant and flawless.
type Link struct {
	Latency       time.Duration // one way
	Jitter        time.Duration // the mean of an exponential extra delay
	BitsPerSecond float64       // zero: unlimited
	Loss          float64       // the chance that a segment is lost
	Plain         bool          // libp2p adds no secure channel, so a dial is TCP's alone
}

const (
	segmentBytes = 1460
	// TCP retransmits after a second until it knows the round trip (RFC 6298),
	// and then after the round trip plus Linux's margin.
	firstTimeout  = time.Second
	timeoutMargin = 200 * time.Millisecond
	maxBackoffs   = 10
)

// dialLegs are the bytes of the one-way trips that open a libp2p connection,
// the EV's first: TCP's SYN and SYN-ACK, multistream's choice of Noise, and
// Noise's first two messages. Its third needs no answer.
var dialLegs = [...]int{0, 0, 28, 28, 34, 218}

// DialLegs is the number of one-way trips before an EV can send, with Noise.
const DialLegs = len(dialLegs)

// Legs is the number of one-way trips before an EV can send on this link.
func (l Link) Legs() int {
	if l.Plain {
		return 2
	}
	return DialLegs
}

// Flawless reports whether every message takes just the link's latency.
func (l Link) Flawless() bool { return l.Jitter == 0 && l.BitsPerSecond == 0 && l.Loss == 0 }

// Extra returns how much longer than the latency a message takes, through
// bandwidth, jitter and retransmission. The draw decides the last two.
func (l Link) Extra(bytes int, draw uint64) time.Duration {
	return l.extra(bytes, seeded.Key(draw), 2*l.Latency+timeoutMargin)
}

// DialExtra is Extra for all the legs of a dial.
func (l Link) DialExtra(draw uint64) time.Duration {
	var sum time.Duration
	for leg, bytes := range dialLegs[:l.Legs()] {
		k := seeded.Key(draw).With(uint64(leg))
		if bytes == 0 {
			sum += l.extra(0, k, firstTimeout)
		} else {
			sum += l.Extra(bytes, uint64(k))
		}
	}
	return sum
}

func (l Link) extra(bytes int, k seeded.Key, timeout time.Duration) time.Duration {
	var d time.Duration
	if l.BitsPerSecond > 0 {
		d += time.Duration(float64(8*bytes) / l.BitsPerSecond * float64(time.Second))
	}
	if l.Jitter > 0 {
		d += time.Duration(k.With(0).Exponential() * float64(l.Jitter))
	}
	if l.Loss > 0 {
		// A segment is lost n times or more with chance Lossⁿ, and the message
		// waits for its unluckiest. The timeout doubles each time.
		u := 1.0
		for segment := range max(1, (bytes+segmentBytes-1)/segmentBytes) {
			u = min(u, k.With(uint64(1+segment)).Uniform())
		}
		for n, p := 0, l.Loss; u < p && n < maxBackoffs; n, p = n+1, p*l.Loss {
			d += timeout << n
		}
	}
	return d
}
