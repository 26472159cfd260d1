package ev

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// A timer ends a connection's wait. The clock cannot take an event back, so one that the
// connection no longer waits for fires to no effect.
type timer struct {
	connection *connection
	scheduled  bool
}

// wait has the connection or its owner go on after d, in place of any earlier wait.
func (c *connection) wait(d time.Duration) {
	c.timer = &c.own
	if c.own.scheduled {
		c.timer = &timer{connection: c}
	}
	c.timer.scheduled = true
	c.evs.Clock.After(d, c.timer)
}

func (c *connection) stopWaiting() { c.timer = nil }

func (t *timer) Fire() {
	c := t.connection
	t.scheduled = false
	if c.timer != t {
		return
	}
	c.stopWaiting()
	if c.phase == handshaking {
		c.computed()
	} else {
		c.owner.waited()
	}
}

// A deadline is the time by which a connection expects a reply.
type deadline struct {
	at         time.Duration
	list       *timeoutList // nil unless it is running
	prev, next *deadline
	connection *connection
}

// A timeoutList holds deadlines with the same timeout. They are therefore in order,
// and one event of the clock serves them all.
type timeoutList struct {
	clock   *clock.Clock
	timeout time.Duration
	ring    deadline // stands between the latest and the earliest, and never expires
	armed   bool
	yielded bool
}

func newTimeoutList(clk *clock.Clock, timeout time.Duration) *timeoutList {
	l := &timeoutList{clock: clk, timeout: timeout}
	l.ring = deadline{at: clock.Never, prev: &l.ring, next: &l.ring}
	return l
}

func (l *timeoutList) add(d *deadline) {
	latest := l.ring.prev
	d.at, d.list, d.prev, d.next, latest.next, l.ring.prev = l.clock.Now()+l.timeout, l, latest, &l.ring, d, d
	if !l.armed {
		l.arm()
	}
}

func (d *deadline) cancel() {
	if d.list != nil {
		d.list, d.prev.next, d.next.prev = nil, d.next, d.prev
	}
}

func (l *timeoutList) arm() {
	if l.armed = l.ring.next != &l.ring; l.armed {
		l.clock.At(l.ring.next.at, l)
	}
}

func (l *timeoutList) expired() bool { return l.ring.next.at <= l.clock.Now() }

// Fire first lets the instant's other events happen, so that a reply which comes just
// at the deadline is in time.
func (l *timeoutList) Fire() {
	l.yielded = !l.yielded && l.expired()
	if l.yielded {
		l.clock.After(0, l)
		return
	}
	for l.expired() {
		l.ring.next.connection.expired(l.ring.next)
	}
	l.arm()
}
