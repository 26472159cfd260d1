package clock

import (
	"math/bits"
	"time"
)

// A radixHeap holds any number of events, in base 256: an event
// lies in the bucket of the highest digit in which its time differs from that of
// the last event taken. Taking the earliest bucket spreads the rest of it over
// lower digits. So an event is moved three times or so, always in sequence,
// however many there are; a binary heap of millions would miss the cache at
// every level. Equal times share a bucket, and keep their order.
type radixHeap struct {
	last    time.Duration
	buckets [digits * 256]bucket
	// A bit for each bucket that holds something, and for each word of those.
	filled [digits * 256 / 64]uint64
	words  uint32
	spare  *page
}

const digits = 8

type bucket struct {
	first, last *page
	earliest    time.Duration
}

// Buckets share pages, so that memory follows the events that are pending.
type page struct {
	next   *page
	n      int
	timers [42]timer // fills a kibibyte
}

// add takes an event that is due later than the last one taken.
func (g *radixHeap) add(t timer) {
	digit := uint(bits.Len64(uint64(t.at^g.last))-1) / 8 % digits
	i := 256*digit + uint(uint8(t.at>>(8*digit)))
	b := &g.buckets[i]
	p := b.last
	switch {
	case p == nil:
		p = g.newPage()
		*b = bucket{p, p, t.at}
		g.filled[i/64] |= 1 << (i % 64)
		g.words |= 1 << (i / 64)
	case p.n == len(p.timers):
		p.next = g.newPage()
		p, b.last = p.next, p.next
	}
	b.earliest = min(b.earliest, t.at)
	p.timers[p.n] = t
	p.n++
}

func (g *radixHeap) newPage() *page {
	p := g.spare
	if p == nil {
		return new(page)
	}
	g.spare, p.next, p.n = p.next, nil, 0
	return p
}

// earliest returns the time of the next event, or Never.
func (g *radixHeap) earliest() time.Duration {
	if g.words == 0 {
		return Never
	}
	word := bits.TrailingZeros32(g.words)
	return g.buckets[64*word+bits.TrailingZeros64(g.filled[word])].earliest
}

// take is as an agenda's.
func (g *radixHeap) take(limit time.Duration, due *[]Action) (at time.Duration, taken bool) {
	if g.words == 0 {
		return Never, false
	}
	word := bits.TrailingZeros32(g.words)
	b := &g.buckets[64*word+bits.TrailingZeros64(g.filled[word])]
	if at = b.earliest; at > limit {
		return at, false
	}
	if g.filled[word] &= g.filled[word] - 1; g.filled[word] == 0 {
		g.words &= g.words - 1
	}
	p := b.first
	g.last, b.last = at, nil
	// The events of a bucket at the third digit come within 66 µs. If there are
	// many, they belong to more requests than the cache holds.
	crowded := word/4 == 2 && p.n > 4
	for p != nil {
		for i := range p.timers[:p.n] {
			t := &p.timers[i]
			if crowded {
				Prefetch(t.action)
			}
			if t.at == at {
				*due = append(*due, t.action)
			} else {
				g.add(*t)
			}
			t.action = nil
		}
		p, p.next, g.spare = p.next, g.spare, p
	}
	return at, true
}
