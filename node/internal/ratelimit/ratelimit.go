// Package ratelimit admits events at a steady rate.
package ratelimit

import "time"

// A Limit allows so many events a second, and a second's worth at once. The zero value
// allows all.
type Limit struct {
	gap  time.Duration
	next time.Duration // when a second's worth is allowed again
}

// PerSecond returns the limit for a rate. Zero is no limit.
func PerSecond(rate float64) Limit {
	if rate == 0 {
		return Limit{}
	}
	return Limit{gap: time.Duration(1e9 / rate)}
}

// Allows reports whether an event may happen now, and if so counts it.
func (l *Limit) Allows(now time.Duration) bool {
	next := max(l.next, now) + l.gap
	if next > now+max(l.gap, time.Second) {
		return false
	}
	l.next = next
	return true
}
