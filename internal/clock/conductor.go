package clock

import (
	"sync"
	"time"
)

// A Conductor keeps a Clock in step with the time package, and lets other
// goroutines hand it events. It is how real streams meet the nodes' logic.
//
// In virtual time it waits until every other goroutine is at rest before each
// event, so that all that is due on a stream by then can be read.
type Conductor struct {
	clock  *Clock
	settle func()
	epoch  time.Time
	wake   chan struct{}
	alarm  *time.Timer

	mu     sync.Mutex
	posted []Action
	spare  []Action
}

// NewConductor returns a conductor for c. settle must block until all other
// goroutines are at rest; on the wall clock, it does nothing.
func NewConductor(c *Clock, settle func()) *Conductor {
	alarm := time.NewTimer(Never)
	return &Conductor{clock: c, settle: settle, wake: make(chan struct{}, 1), alarm: alarm}
}

// Start sets the moment at which the clock reads zero.
func (d *Conductor) Start(epoch time.Time) { d.epoch = epoch }

// Pause calls wait, for which the clock stands still. Only an event may call it.
func (d *Conductor) Pause(wait func()) {
	start := time.Now()
	wait()
	d.epoch = d.epoch.Add(time.Since(start))
}

// Post schedules a from any goroutine, and never blocks.
func (d *Conductor) Post(a Action) {
	d.mu.Lock()
	d.posted = append(d.posted, a)
	d.mu.Unlock()
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// Await blocks until an event is due by limit, and reports whether one is. With
// nothing scheduled it waits no longer than patience for a post. The caller
// fires the event with Clock.Step.
func (d *Conductor) Await(limit, patience time.Duration) bool {
	giveUp := Never
	for {
		d.settle()
		now := time.Since(d.epoch)
		next := d.clock.advance(min(now, limit))
		d.collect()
		if d.clock.fired < len(d.clock.due) {
			if now >= 0 {
				return true
			}
			next = 0
		}
		if next == Never {
			giveUp = min(giveUp, now+patience)
		}
		if now >= min(limit, giveUp) {
			return false
		}
		d.alarm.Reset(min(next, limit, giveUp) - now)
		select {
		case <-d.alarm.C:
		case <-d.wake:
		}
	}
}

func (d *Conductor) collect() {
	select {
	case <-d.wake:
	default:
	}
	d.mu.Lock()
	batch := d.posted
	d.posted = d.spare
	d.mu.Unlock()
	for _, a := range batch {
		d.clock.After(0, a)
	}
	clear(batch)
	d.spare = batch[:0]
}
