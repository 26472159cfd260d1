// Package ev holds the EVs and their chargers.
//
// A connection dials, takes the scheme's steps and may then be held. It belongs to a
// request, which ends with it or retries, or to a charger, which keeps it and sends
// messages on it.
package ev

import (
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A policy is a Policy with the connections that wait by it.
type policy struct {
	spec.Policy
	calls, dials, pongs, setUps *timeoutList
	// sendsPings says that its pings are events. Otherwise, since they would outnumber all
	// the rest, their effects are worked out where they matter.
	sendsPings bool
	keepsAlive bool // it pings, though they are no events
}

func (e *EVs) newPolicy(p spec.Policy) policy {
	calls := newTimeoutList(e.Clock, p.Timeout)
	dials := calls
	if d := cmp.Or(p.DialTimeout, p.SetupTimeout, p.Timeout); d != p.Timeout {
		dials = newTimeoutList(e.Clock, d)
	}
	// Pings must be events if pongs wait for a core, or if they are too rare to keep a connection from being closed.
	b := &e.Backend
	sendsPings := e.Held != nil && p.Ping > 0 && (b.Ping != nil || b.IdleTimeout > 0 && b.IdleTimeout < p.Ping)
	return policy{p, calls, dials, newTimeoutList(e.Clock, p.PongTimeout), newTimeoutList(e.Clock, p.SetupTimeout), sendsPings, p.Ping > 0 && !sendsPings}
}

// A Network takes connections to aggregators.
type Network interface {
	// Dial opens a connection, which then hears Connected or Broken, or nothing at all.
	Dial(o wire.Opening, aggregator int32, l wire.Listener) wire.End
	// Open returns a connection whose handshake was done before the run.
	Open(o wire.Opening, aggregator int32, l wire.Listener) wire.End
	// DeadEnd returns a connection that reaches nobody, and is refused or never answered.
	DeadEnd(l wire.Listener, refused bool) wire.End
	// Full reports whether an aggregator takes no more connections.
	Full(aggregator int32) bool
}

// EVs are all the EVs of a run.
type EVs struct {
	spec.Run
	Requests, Replays int   // under way
	MostOpen          int   // connections at one time
	Dials, Calls      int64 // connections so far, and messages on held ones
	// Unsent counts the messages that wait at connected chargers: at 80%, 90% and 100% of the run.
	Unsent [3]int64
	// What the dials that a balancer sent to a dead aggregator cost, with their back-offs: in all, and at most.
	MisroutedMicros  int64
	LongestMisrouted time.Duration

	route    route.Route
	atHome   bool // every dial goes to the EV's own aggregator, so the route need not be asked
	network  Network
	realTime bool // the scheme's steps take real time, so none is modelled
	policies []policy
	fleet    *fleet // nil unless connections are held

	lostLinks   []*outage.Outage // the disconnects in force
	arrivals    uint64           // so far, in all parts
	open        int
	made, spare []*request

	backoffs, offsets, policyRand seeded.Key
}

// New creates the EVs. They do nothing until they are connected.
func New(c spec.Run, r route.Route) *EVs {
	e, clk := &EVs{Run: c, route: r}, c.Clock
	_, e.atHome = r.(route.Home)
	e.backoffs, e.policyRand = seeded.New(c.Seed, "backoff"), seeded.New(c.Seed, "client")
	e.offsets = seeded.New(c.Seed, "clock offset")
	for i := range c.Outages {
		if o := &c.Outages[i]; o.Loses == outage.Link {
			clk.At(o.From, clock.Func(func() { e.lostLinks = append(e.lostLinks, o) }))
			clk.At(o.To, clock.Func(func() { e.lostLinks = slices.DeleteFunc(e.lostLinks, func(l *outage.Outage) bool { return l == o }) }))
		}
	}
	for _, p := range spec.Policies(c.Client) {
		e.policies = append(e.policies, e.newPolicy(p))
	}
	if c.Held != nil {
		e.fleet = newFleet(e)
	}
	return e
}

// Connect gives the EVs their network, and opens the connections that the run finds
// open. With realTime, the scheme's steps take the time that they really need.
func (e *EVs) Connect(n Network, realTime bool) {
	e.network, e.realTime = n, realTime
	if e.fleet != nil {
		e.fleet.start()
	}
}

// Pings returns how often an EV pings a held connection, and how long it waits for the pong.
func (e *EVs) Pings(ev uint32) (period, timeout time.Duration) {
	p := e.policyOf(ev)
	return p.Ping, p.PongTimeout
}

// policyOf draws an EV's policy by their shares.
func (e *EVs) policyOf(ev uint32) *policy {
	if len(e.policies) == 1 {
		return &e.policies[0]
	}
	return e.drawPolicy(ev)
}

func (e *EVs) drawPolicy(ev uint32) *policy {
	var sum float64
	for i := range e.policies {
		sum += e.policies[i].Share
	}
	left, i := sum*e.policyRand.With(uint64(ev)).Uniform(), 0
	for ; i < len(e.policies)-1 && left >= e.policies[i].Share; i++ {
		left -= e.policies[i].Share
	}
	return &e.policies[i]
}

// Admit lets an arrival in, unless it belongs to another part of the run.
func (e *EVs) Admit(a *spec.Arrival) (mine bool) {
	e.arrivals++
	if !spec.Plays(e.Config, a.Aggregator) {
		return false
	}
	if a.Lost {
		c := connection{evs: e, ev: a.EV, home: a.Aggregator, target: a.Aggregator, traced: e.Observer.Follows(a.EV)}
		c.requested(evRequest)
		c.blame(wire.Outage)
		c.failed(evRequest, a.At)
	}
	switch {
	case e.fleet != nil && !a.Replay:
		e.fleet.chargers[a.EV].ask(a.At, a.Until)
	case !a.Lost:
		e.newRequest(a)
	}
	return true
}

// Finish tells the observer of outages and waits that never ended.
func (e *EVs) Finish() {
	for _, r := range e.made {
		if !r.replay && (r.phase != closed || r.timer != nil) {
			r.stillAwaits(r.planned)
		}
	}
	if e.fleet != nil {
		e.fleet.finish()
	}
}
