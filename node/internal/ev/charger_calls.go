package ev

import (
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A slot is the room for the one call that a charger may have under way, as in OCPP.
type slot uint8

const (
	free     slot = iota
	calling       // it awaits the reply
	retrying      // the call failed, and it backs off before sending on
	pending       // it was told to boot again later
)

func (c *charger) message(i item) *spec.Message { return c.evs.fleet.message(i.message) }

func (c *charger) traceItem(event string, i item) {
	if c.traced && i.message == wire.Authorize {
		c.trace(event, "authorize")
	} else if c.traced {
		c.trace(event, c.message(i).Name)
	}
}

// happen queues the messages that an event causes.
func (c *charger) happen(e spec.Event) {
	for _, message := range c.evs.fleet.caused[e] {
		c.offer(message)
	}
}

// offer queues a message that has come due. Offline it is lost, unless it is buffered
// or its EV has only just plugged in, and the charger is dialling for that.
func (c *charger) offer(message uint8) {
	m := c.evs.fleet.message(message)
	if !c.powered() || !c.wanted() || m.WhilePluggedIn && c.plug != pluggedIn {
		return
	}
	i := item{due: c.evs.Clock.Now(), message: message, rank: messageRank}
	c.evs.Observer.MessageDue(i.due, int(message-1))
	c.traceItem("due", i)
	if spec.Opens(m) {
		i.rank = openingRank
	}
	switch {
	case c.state >= online && c.slot == free && c.outbox.empty():
		c.sendItem(i)
	case c.connected() || m.Buffered || m.When == spec.PlugIn && c.state == dialling:
		c.outbox.push(i)
	default:
		c.traceItem("lost while offline", i)
	}
}

func (c *charger) sendItem(i item) {
	c.current, c.slot = i, calling
	c.endExcuse()
	if i.rank == requestRank {
		c.evs.Observer.Attempted(c.evs.Clock.Now(), int(c.target))
	}
	c.traceItem("sent", i)
	c.send(i.message)
}

// sendNext sends the next item if the slot is free. If there is none and the EV has
// left, it hangs up.
func (c *charger) sendNext() {
	if !c.connected() || c.slot != free {
		return
	}
	if c.state == opening && !c.outbox.has(openingRank) {
		c.comeOnline()
	}
	if !c.outbox.empty() {
		c.sendItem(c.outbox.pop())
	} else if !c.wanted() {
		c.hangUp()
	}
}

func (c *charger) hangUp() {
	c.disconnect(idle)
	c.giveUp()
}

func (c *charger) answered(s wire.Signal) {
	e, i := c.evs, c.current
	c.slot = free
	switch now := e.Clock.Now(); {
	case s.Kind == wire.Refused:
		c.current.final = s.Final
		c.callFailed(rejected)
	case s.Kind == wire.Later:
		e.Totals.Deferred++
		c.traceTime("pending", "", s.Time)
		c.slot = pending
		if c.state == opening {
			c.missedFirstDial()
		}
		c.wait(s.Time)
	case i.rank == requestRank:
		c.succeeded(evRequest, i.due, now)
	default:
		c.awaited(i.due)
		e.Observer.MessageAnswered(now, int(i.message-1), now-i.due)
		if i.failed {
			e.Observer.MessageRetried(int(i.message - 1))
		}
		c.traceItem("answered", i)
	}
	c.sendNext()
}

func (c *charger) unanswered() {
	if c.state == cutOff { // nothing has acknowledged the call, so TCP gives up too
		c.fail(timedOut)
		return
	}
	c.slot = free
	c.callFailed(timedOut)
	c.sendNext()
}

// noteFailure counts the current message as failed, once, unless an outage is the cause.
func (c *charger) noteFailure() {
	if i := &c.current; i.rank != requestRank && !i.failed && c.state != cutOff {
		i.failed = true
		c.evs.Observer.MessageFailed(int(i.message - 1))
	}
}

// callFailed deals with an error in reply to the current item, or with no reply. The
// connection stays, and the item is sent again after a back-off if it is worth keeping.
func (c *charger) callFailed(why failure) {
	c.noteFailure()
	c.noteCause(why)
	i := c.current
	c.traceItem(why.String(), i)
	if i.rank == requestRank {
		c.report(why)
	}
	if c.requeue(i) {
		c.slot = retrying
		c.wait(backoffWait(c.policy.Backoff, int(i.tries), c.evs.backoffs.With(c.id()).With(uint64(i.due))))
	} else if i.rank == openingRank {
		c.triedInVain = true
		c.missedFirstDial()
		c.hangUp()
	}
}

// resume frees the slot after a pause.
func (c *charger) resume() {
	if c.slot == pending {
		c.outbox.pushFront(c.current)
	}
	c.slot = free
	c.sendNext()
}

// requeue puts back an item that failed, and reports whether it did.
func (c *charger) requeue(i item) (kept bool) {
	retries := c.policy.Retries
	switch p := c.policy; {
	case i.final, i.rank == requestRank && c.plug != pluggedIn, i.rank == messageRank && !c.message(i).Buffered:
		retries = int(i.tries)
	case i.rank == requestRank && p.CallRetries != nil:
		retries = *p.CallRetries
	case i.rank == messageRank && p.MessageAttempts > 0:
		retries = p.MessageAttempts - 1
	}
	kept = int(i.tries) != retries
	if kept {
		i.tries++
		c.outbox.pushFront(i)
	} else if i.rank == requestRank {
		c.failed(evRequest, i.due)
	} else {
		c.awaited(i.due)
	}
	return kept
}
