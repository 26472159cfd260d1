package ev

import (
	"strconv"
	"time"

	"github.com/peaksim/peaksim/internal/observe"
)

// The trace methods are small enough to be inlined, so that an EV that is not followed makes no call.

func (c *connection) trace(event, detail string) {
	if c.traced {
		c.tell(event, detail)
	}
}

func (c *connection) traceNumber(event, detail string, n int) {
	if c.traced {
		c.tellNumber(event, detail, n)
	}
}

func (c *connection) traceTime(event, detail string, d time.Duration) {
	if c.traced {
		c.tellTime(event, detail, d)
	}
}

//go:noinline
func (c *connection) tell(event, detail string) {
	c.evs.Observer.Traced(c.evs.Clock.Now(), c.ev, int(c.target), event, detail)
}

func (c *connection) tellNumber(event, detail string, n int) { c.tell(event, detail+strconv.Itoa(n)) }

func (c *connection) tellTime(event, detail string, d time.Duration) {
	c.tell(event, detail+observe.Time(d))
}
