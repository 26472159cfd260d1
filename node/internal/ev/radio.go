package ev

import "time"

// useRadio counts a use of the radio now, and the pings since the last.
func (c *connection) useRadio() {
	if !c.evs.Client.Wired {
		c.useRadioNow()
	}
}

func (c *connection) useRadioNow() {
	c.countPings(c.evs.Clock.Now())
	c.useRadioAt(c.evs.Clock.Now())
}

// useRadioAt wakes the radio unless it is still in the tail of its last use. A charger
// can keep it awake for hours like that, so there the extra time counts.
func (c *connection) useRadioAt(t time.Duration) {
	e := c.evs
	switch {
	case c.replay:
	case t > c.radioIdle:
		e.Totals.Wakeups++
		if c.phase == handshaking {
			e.Totals.HandshakeWakeups++
		}
	case e.fleet != nil:
		e.Totals.AwakeMicros += (t + e.Client.RadioTail - c.radioIdle).Microseconds()
	}
	c.radioIdle = t + e.Client.RadioTail
}

// countPings counts the radio's use by the pings that are no events, up to some time.
func (c *connection) countPings(until time.Duration) {
	e, every := c.evs, c.policy.Ping
	if c.phase != held || !c.policy.keepsAlive || e.Client.RadioTail == 0 {
		return
	}
	until = min(until, e.Held.End)
	if c.nextPing > until {
		return
	}
	c.useRadioAt(c.nextPing)
	further := (until - c.nextPing) / every
	if every <= e.Client.RadioTail {
		e.Totals.AwakeMicros += (further * every).Microseconds()
	} else {
		e.Totals.Wakeups += int64(further)
	}
	c.radioIdle += further * every
	c.nextPing += (further + 1) * every
}
