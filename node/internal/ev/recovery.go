package ev

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
)

// A recovery follows the chargers that one event struck until they are back. Where
// outages merge, the event that ends last follows those that they have in common.
type recovery struct {
	*outage.Outage // the event's last
	fleet          *fleet
	away           []int16 // by EV: the aggregator at which it was struck, counted from 1; zero if it is not away
	left           int     // how many are yet to come back, once they are counted
	counted        bool
}

func (f *fleet) scheduleOutages() {
	e := f.evs
	for i := range e.Outages {
		o := &e.Outages[i]
		if f.recoveries[o.Index] == nil {
			f.recoveries[o.Index] = &recovery{fleet: f}
		}
		r := f.recoveries[o.Index]
		r.Outage = o
		e.Clock.At(o.From, clock.Func(func() { r.begin(o) }))
		isLast := i+1 == len(e.Outages) || e.Outages[i+1].Index != o.Index
		if isLast && (o.To < e.Held.End || o.Loses != outage.Power) {
			e.Clock.At(o.To, clock.Func(r.end))
		}
	}
}

func (r *recovery) prepare() {
	if r.away == nil {
		r.away = make([]int16, len(r.fleet.chargers))
	}
}

func (r *recovery) begin(o *outage.Outage) {
	r.prepare()
	for c := range r.fleet.all {
		switch {
		case o.Loses == outage.Power && o.Strikes(c.home):
			r.away[c.ev] = int16(c.home + 1)
			c.losePower()
		case o.Loses == outage.Link && c.connected() && o.Hits(c.ev, c.home):
			r.away[c.ev] = int16(c.home + 1)
			c.sever(false)
			c.cutOff(o)
		case o.Loses == outage.Server && c.state >= dialling && o.Strikes(c.target) && (c.connected() || c.end.Held()):
			r.away[c.ev] = int16(c.target + 1)
			c.cutOff(o)
		}
	}
}

// cutOff leaves a charger to find out that its connection is dead: by a reset, or by its
// next ping. Failing both, its next message will time out or be reset.
func (c *charger) cutOff(o *outage.Outage) {
	e, p := c.evs, c.policy
	c.forgotten()
	if o.Reset {
		e.Clock.After(e.Link.Latency, &discovery{c, c.id()})
	} else if p.Ping > 0 {
		ping := o.From + e.fleet.share(p.Ping, pingDraw, o.Index, c)
		wait := p.PongTimeout
		if ping >= o.To { // the aggregator is there again, and knows nothing of the connection
			wait = min(wait, 2*e.Link.Latency)
		}
		e.Clock.At(ping+wait, &discovery{c, c.id()})
	}
}

// A discovery tells a charger that a connection is dead, if it still has that one.
type discovery struct {
	charger *charger
	id      uint64
}

func (d *discovery) Fire() {
	if c := d.charger; c.phase != closed && c.id() == d.id {
		c.fail(broken)
	}
}

// end boots the chargers after a power cut.
func (r *recovery) end() {
	f, e := r.fleet, r.fleet.evs
	r.count()
	if r.left > 0 {
		f.pending = append(f.pending, r)
	}
	if r.Loses != outage.Power {
		return
	}
	for c := range f.all {
		if r.Strikes(c.home) && e.Outages.Restores(r.Outage, c.home) {
			c.regainPower(f.share(r.Spread, bootDraw, r.Index, c) + f.share(e.Held.StartDelay, delayDraw, r.Index, c))
		}
	}
}

// count settles who was struck: those that lost their connection or could not make
// one, less any whose EV has left and taken it along.
func (r *recovery) count() {
	if r.Index == outage.Unnamed {
		return
	}
	e, struck := r.fleet.evs, 0
	for c := range r.fleet.all {
		at := int32(r.away[c.ev]) - 1
		if at < 0 && c.state != online && r.Hits(c.ev, r.base(c)) {
			at = r.base(c)
		}
		r.away[c.ev] = 0
		if at < 0 || !c.wanted() || r.handOver(c, at) {
			continue
		}
		struck++
		if c.state == online { // at another aggregator
			c.backFrom, c.backAt = r, r.To
			e.Observer.Recovered(r.Index, 0)
			e.Observer.BackEarly(r.Index, c.lastSpell)
		} else {
			r.away[c.ev] = int16(at + 1)
			r.left++
		}
	}
	r.counted = true
	e.Observer.Struck(r.Index, struck)
}

// base returns the aggregator through which the outage would strike a charger that is offline.
func (r *recovery) base(c *charger) int32 {
	if r.Loses == outage.Server && r.fleet.evs.Balancer.Kind != "" {
		return c.target
	}
	return c.home
}

// handOver leaves a charger to the outage that goes on where it was struck, if one does.
func (r *recovery) handOver(c *charger, at int32) bool {
	successor := r.fleet.evs.Outages.Successor(r.Outage, c.ev, at)
	if successor == nil {
		return false
	}
	if next := r.fleet.recoveries[successor.Index]; !next.counted {
		next.prepare()
		next.away[c.ev] = int16(at + 1)
	}
	return true
}

// settle notes that a charger is online or, its EV having left, need not come back.
func (f *fleet) settle(c *charger) {
	e := f.evs
	f.pending = slices.DeleteFunc(f.pending, func(r *recovery) bool {
		if r.away[c.ev] == 0 {
			return false
		}
		r.away[c.ev] = 0
		r.left--
		if c.state == online {
			c.backFrom, c.backAt = r, e.Clock.Now()
			e.Observer.Recovered(r.Index, c.backAt-r.To)
			c.traceTime("recovered", "", e.Clock.Now()-r.To)
		} else {
			e.Observer.Left(r.Index, e.Clock.Now()-r.To)
		}
		if r.left == 0 {
			r.away = nil
		}
		return r.left == 0
	})
}

// relapseWithin is how long after its return a charger's troubles are still put down to the outage.
const relapseWithin = 10 * time.Minute

// relapse notes that overload has dropped a charger. If it had just come back, it is away again.
func (f *fleet) relapse(c *charger) {
	r := c.backFrom
	if r == nil || f.evs.Clock.Now()-c.backAt > relapseWithin || !c.wanted() {
		return
	}
	r.prepare()
	r.away[c.ev], c.backFrom = int16(c.target+1), nil
	if r.left++; r.left == 1 {
		f.pending = append(f.pending, r)
	}
	f.evs.Observer.Relapsed(r.Index, c.backAt-r.To)
}
