// Package clock orders a run's events. Every engine's nodes act only from a
// Clock, one event at a time; engines differ in what makes it advance.
package clock

import (
	"math"
	"slices"
	"time"
)

// Never is later than any event.
const Never = time.Duration(math.MaxInt64)

// An Action is what happens when an event is due.
type Action interface{ Fire() }

// Func makes an Action of a function.
type Func func()

// Fire calls f.
func (f Func) Fire() { f() }

// A Clock holds the time since the run's start and the events to come. Events
// due at one instant fire in the order in which they were scheduled. The zero
// value is ready for use, by one goroutine.
type Clock struct {
	now   time.Duration
	due   []Action
	fired int // how many of due
	later agenda
}

// Now returns the time since the run's start.
func (c *Clock) Now() time.Duration { return c.now }

// After schedules a to fire in d. It never fires a before returning.
func (c *Clock) After(d time.Duration, a Action) {
	if d <= 0 {
		c.due = append(c.due, a)
		return
	}
	c.later.add(c.now+d, a)
}

// At schedules a to fire at t, or at once if t has passed.
func (c *Clock) At(t time.Duration, a Action) {
	if t <= c.now {
		c.due = append(c.due, a)
		return
	}
	c.later.add(t, a)
}

// Step fires the next event that is due by limit, moving the time forward to
// it, and reports whether there was one.
func (c *Clock) Step(limit time.Duration) bool { return c.Steps(1, limit) }

// Steps takes n steps, and reports whether there were so many.
func (c *Clock) Steps(n int, limit time.Duration) bool {
	for ; n > 0; n-- {
		if due, i := c.due, c.fired; uint(i) < uint(len(due)) {
			c.fired++
			due[i].Fire()
			continue
		}
		c.due, c.fired = c.due[:0], 0
		if t := c.later.takeAlone(limit); t != nil {
			c.now = t.at
			t.action.Fire()
			continue
		}
		at, taken := c.later.take(limit, &c.due)
		if !taken {
			return false
		}
		c.now, c.fired = at, 1
		c.due[0].Fire()
	}
	return true
}

// advance moves the time forward to t, which makes all that was scheduled up to
// then due. It returns when the next event after t is.
func (c *Clock) advance(t time.Duration) (next time.Duration) {
	c.now = max(c.now, t)
	if c.fired > len(c.due)/2 {
		c.due, c.fired = slices.Delete(c.due, 0, c.fired), 0
	}
	for {
		if at, taken := c.later.take(c.now, &c.due); !taken {
			return at
		}
	}
}
