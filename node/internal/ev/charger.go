package ev

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A charger holds a connection, and sends its EV's requests and its own messages on it.
// If it loses the connection it dials again by its back-off.
//
// Getting back online is a request too, unless one of the EV's is waiting for that anyway.
//
// This file has a function for each event that may change its state. charger_calls.go has
// what it does on a connection.
type charger struct {
	state   state
	slot    slot
	plug    plug
	owed    owed
	current item // what the slot is taken by
	outbox  outbox
	connection

	returnBegan  time.Duration // the start of the request to get back online, or none
	offlineSince time.Duration // the start of its spell offline, or none
	lastSpell    time.Duration // how long the latest one lasted
	backFrom     *recovery     // the latest outage that it came back from, unless it has relapsed
	backAt       time.Duration
	seriesBegun  uint32
	triedInVain  bool // to get online, since it last was
	mustBoot     bool // its power-up messages are not yet answered
	cameOnline   bool // in this series of attempts
	doomed       bool // its aggregator crashed as the handshake ended
}

const none = -1

// A state is where a charger stands. Those from opening on hold a connection.
//
//	unpowered → booting → idle → dialling → opening → online → cutOff
//	                               ↑   ↓       ↓        ↓        ↓
//	                             backingOff ←──┴────────┴────────┘
type state uint8

const (
	unpowered  state = iota
	booting          // it has power again
	idle             // it needs no connection, or has given up
	backingOff       // before its next dial
	dialling         // or in the handshake
	opening          // its boot and its other first messages are not yet answered
	online
	cutOff // its aggregator has lost the connection, and it does not know yet
)

func (s state) String() string {
	return [...]string{"unpowered", "booting", "idle", "backing off", "dialling", "opening", "online", "cut off"}[s]
}

// A plug says where a charger's EV is.
type plug uint8

const (
	awaited plug = iota
	pluggedIn
	departed
)

// owed is what the EV asked for while the charger had no power.
type owed uint8

const (
	nothingOwed owed = iota
	requestOwed
	plugInOwed // a request, and the messages of a plug-in
)

func (c *charger) powered() bool   { return c.state >= idle }
func (c *charger) connected() bool { return c.state >= opening }

// wanted reports whether the charger should be connected.
func (c *charger) wanted() bool { return c.plug == pluggedIn || c.evs.Held.Always }

func (c *charger) become(next state) {
	was := c.state
	if next == was {
		return
	}
	c.state = next
	c.trace("state", next.String())
	if next == online {
		c.cameOnline, c.triedInVain = true, false
		c.evs.Observer.Online(c.evs.Clock.Now(), +1)
	} else if was == online {
		c.evs.Observer.Online(c.evs.Clock.Now(), -1)
	}
	if next == online || next == unpowered {
		c.endSpell()
	} else if was == online || next == booting {
		c.beginSpell()
	}
}

// beginSpell notes that a charger with power has no connection, if it should have one.
func (c *charger) beginSpell() { c.beginSpellAt(c.evs.Clock.Now()) }

func (c *charger) beginSpellAt(at time.Duration) {
	if c.wanted() && c.offlineSince == none {
		c.offlineSince = at
		c.evs.Observer.WentOffline(at)
	}
}

// missedFirstDial notes that a dial has not got the charger online. If that was its first, for a
// plug-in, it turns out to have been offline since then.
func (c *charger) missedFirstDial() { c.beginSpellAt(c.dialled) }

// endSpell notes that it is online, or else that it no longer needs to be.
func (c *charger) endSpell() {
	if now := c.evs.Clock.Now(); c.offlineSince != none {
		c.evs.Observer.OfflineEnded(now, now-c.offlineSince, c.state == online)
		c.lastSpell, c.offlineSince = now-c.offlineSince, none
	}
}

// startOnline gives the charger a connection from before the run.
func (c *charger) startOnline(at int32) {
	c.beginSeries()
	c.open(held)
	c.target, c.routed = at, true
	c.end = c.evs.network.Open(c.opening(), at, &c.connection)
	c.call.Step = uint8(c.evs.Protocol.LastStep())
	c.nextPing = c.evs.fleet.share(c.policy.Ping, phaseDraw, int(c.evs.fleet.ping), c)
	c.become(online)
}

// ask takes a request of the EV's. The first plugs it in, and so does the first of a later stay.
func (c *charger) ask(planned, until time.Duration) {
	what := requestOwed
	if c.plug == awaited || c.plug == departed && until > planned {
		what = plugInOwed
		c.plugIn(until)
	}
	if c.powered() {
		c.request(planned, what)
	} else {
		c.owed = max(c.owed, what)
	}
}

func (c *charger) request(planned time.Duration, what owed) {
	c.requested(evRequest)
	c.outbox.push(item{due: planned, message: wire.Authorize, rank: requestRank})
	if c.state == idle {
		c.beginSeries()
		c.redial()
	}
	if what == plugInOwed {
		c.happen(spec.PlugIn)
	}
	c.sendNext()
}

func (c *charger) plugIn(until time.Duration) {
	c.plug = pluggedIn
	c.trace("plugged in", "")
	if until < c.evs.Held.End {
		c.evs.Clock.At(until, (*evLeaves)(c))
	}
}

type evLeaves charger

// Fire unplugs the EV. An attempt that is under way runs to its end.
func (e *evLeaves) Fire() {
	c := (*charger)(e)
	c.trace("unplugged", "")
	c.happen(spec.Unplug)
	c.plug, c.owed = departed, nothingOwed
	if !c.wanted() {
		c.endSpell()
		c.evs.fleet.settle(c)
	}
	switch {
	case c.state >= dialling:
		c.sendNext()
	case c.wanted():
		c.failRequests()
	case c.powered():
		c.giveUp()
	}
}

func (c *charger) redial() {
	c.become(dialling)
	c.doomed = false
	c.dial(notRedirected)
}

// join dials for no request of the EV's.
func (c *charger) join() {
	c.beginSeries()
	c.beginReturn()
	c.redial()
}

// beginSeries starts the count of retries afresh.
func (c *charger) beginSeries() {
	const chargerBit, seriesBits = 1 << 47, 20
	c.seriesBegun++
	c.series = chargerBit | uint64(c.ev)<<seriesBits | uint64(c.seriesBegun%(1<<seriesBits))
	c.attempts, c.retries, c.failures, c.cameOnline = 0, 0, 0, false
}

func (c *charger) beginReturn() {
	if c.returnBegan == none && !c.outbox.has(requestRank) {
		c.returnBegan = c.evs.Clock.Now()
		c.requested(returning)
	}
}

func (c *charger) established(time.Duration) {
	c.phase, c.nextPing = held, c.evs.Clock.Now()+c.policy.Ping
	c.become(opening)
	if c.doomed {
		c.become(cutOff)
	}
	if c.mustBoot {
		c.happen(spec.PowerUp)
	}
	c.happen(spec.Connect)
	c.sendNext()
}

func (c *charger) comeOnline() {
	c.become(online)
	c.mustBoot = false
	if c.returnBegan != none {
		c.succeeded(returning, c.returnBegan, c.evs.Clock.Now())
		c.returnBegan = none
	}
	c.evs.fleet.settle(c)
}

// forgotten says that the aggregator has lost the connection, in a crash or with the link.
func (c *charger) forgotten() {
	if c.connected() {
		c.become(cutOff)
	} else {
		c.doomed = true
	}
}

func (c *charger) lost(why failure, in phase) {
	if in != held || c.slot == calling && c.current.rank == requestRank {
		c.report(why)
	}
	if c.slot == calling && why == timedOut {
		c.noteFailure()
	}
	switch {
	case c.state < online:
		c.triedInVain = true
		c.missedFirstDial()
	case c.state == cutOff:
		c.missedFirstDial()
	case c.cause == wire.Limit:
		c.evs.fleet.relapse(c)
	}
	c.disconnect(backingOff)
	if c.plug != pluggedIn {
		c.failRequests()
	}
	if !c.wanted() {
		c.giveUp()
		return
	}
	// Real clients count afresh once a connection opens. One with a limit on retries
	// would then never reach it, if every boot timed out.
	if in == held && (c.cameOnline || c.policy.Retries < 0) {
		c.beginSeries()
	}
	c.beginReturn()
	if wait, ok := c.backOff(why, in); ok {
		c.traceTime("back-off", "", wait)
		c.wait(wait)
	} else {
		c.giveUp()
	}
}

// disconnect drops the connection, and the messages that are not kept offline.
func (c *charger) disconnect(next state) {
	if c.phase != closed {
		c.close()
	}
	switch c.slot {
	case calling:
		c.requeue(c.current)
	case pending:
		c.awaited(c.current.due)
	}
	c.slot = free
	c.stopWaiting()
	c.become(next)
	c.outbox.remove(func(i item) bool {
		lost := i.rank == openingRank || i.rank == messageRank && !c.message(i).Buffered
		if lost {
			c.awaited(i.due)
		}
		return lost
	})
}

// giveUp fails all requests, and leaves the charger offline until there is a new one.
func (c *charger) giveUp() {
	c.stopWaiting()
	c.become(min(c.state, idle))
	c.failRequests()
	if c.returnBegan != none {
		c.failed(returning, c.returnBegan)
		c.returnBegan = none
	}
}

func (c *charger) failRequests() {
	c.outbox.remove(func(i item) bool {
		if i.rank == requestRank {
			c.failed(evRequest, i.due)
		}
		return i.rank == requestRank
	})
}

func (c *charger) losePower() {
	c.blame(wire.Outage)
	c.triedInVain = false
	c.disconnect(unpowered)
	c.giveUp()
}

func (c *charger) regainPower(bootTime time.Duration) {
	c.become(booting)
	c.wait(bootTime)
}

// waited goes on after whatever the charger's state had it wait for.
func (c *charger) waited() {
	switch c.state {
	case booting:
		c.booted()
	case backingOff:
		c.redial()
	default:
		c.resume()
	}
}

func (c *charger) booted() {
	c.become(idle)
	c.mustBoot = true
	switch what := c.owed; {
	case what != nothingOwed:
		c.owed = nothingOwed
		c.request(c.evs.Clock.Now(), what)
	case c.wanted():
		c.join()
	}
}
