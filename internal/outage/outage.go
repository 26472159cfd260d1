// Package outage says who is struck, from when to when, and what is lost. Arrivals,
// nodes and the record all go by one Schedule.
package outage

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
)

// A Loss is what an outage takes away.
type Loss uint8

const (
	// Power is that of the chargers at some aggregators.
	Power Loss = iota
	// Server is some aggregators themselves.
	Server
	// Link is the network of some chargers, which keep their power.
	Link
)

// losses holds the kinds of event that are outages.
var losses = map[string]Loss{"power-cut": Power, "crash": Server, "rollout": Server, "disconnect": Link}

// Is reports whether a kind of event is an outage.
func Is(kind string) bool {
	_, found := losses[kind]
	return found
}

// A Scope is one aggregator or one region, counted from 1. With both zero it is everywhere.
type Scope struct{ Aggregator, Region int }

// Has reports whether the scope has an aggregator, which counts from 0 as its region does.
func (s Scope) Has(aggregator, region int) bool {
	return (s.Aggregator == 0 || s.Aggregator == aggregator+1) && (s.Region == 0 || s.Region == region+1)
}

// Size returns how many aggregators the scope has, where regions are runs of aggregators
// as nearly equal as can be.
func (s Scope) Size(aggregators, regions int) int {
	switch {
	case s.Aggregator != 0:
		return 1
	case s.Region != 0:
		upTo := func(region int) int { return (region*aggregators + regions - 1) / regions }
		return upTo(s.Region) - upTo(s.Region-1)
	}
	return aggregators
}

// An Event is a workload's event that causes an outage. Its times count from the run's start.
type Event struct {
	Index    int // among the workload's events
	Kind     string
	From, To time.Duration
	Spread   time.Duration // within which EVs come back after it
	Reset    bool          // connections are reset and dials refused; otherwise they get no answer
	Scope
	// A rollout takes AtOnce aggregators down at a time. From and To are then those of the
	// first, and the next follow Pause after.
	AtOnce int
	Pause  time.Duration
	Share  float64 // of the chargers in its scope, whose link a disconnect takes
}

// End returns when the event is over, if its scope has so many aggregators.
func (e Event) End(aggregators int) time.Duration {
	if e.AtOnce == 0 {
		return e.To
	}
	further, step := time.Duration((aggregators-1)/e.AtOnce), e.To-e.From+e.Pause
	return e.To + further*min(step, never/max(1, further))
}

// never is far beyond any run, and leaves room to add to it.
const never = time.Duration(math.MaxInt64 / 4)

// Unnamed is the Index of an outage whose recovery nobody asks about.
const Unnamed = -1

// An Outage is an Event, or one step of a rollout, with the aggregators that it strikes.
type Outage struct {
	Event
	Loses       Loss
	Aggregators []int32    // in order
	Announced   bool       // a balancer knows of it at once
	Draw        seeded.Key // chooses the Share
	// Outlasting lists, by their places in the Schedule, the outages that go on when this one ends.
	Outlasting []int
}

// Strikes reports whether the outage strikes an aggregator, or the chargers at it. A Scope's
// aggregators are a run, but those of node's deprecated outages may be any.
func (o *Outage) Strikes(aggregator int32) bool {
	if last := len(o.Aggregators) - 1; last >= 0 && int(o.Aggregators[last]-o.Aggregators[0]) == last {
		return o.Aggregators[0] <= aggregator && aggregator <= o.Aggregators[last]
	}
	_, found := slices.BinarySearch(o.Aggregators, aggregator)
	return found
}

// Hits reports whether the outage strikes an EV at an aggregator.
func (o *Outage) Hits(ev uint32, aggregator int32) bool {
	return o.Strikes(aggregator) && (o.Loses != Link || o.chooses(ev))
}

// chooses shuffles each hundred EVs and takes the first, so that 40% of 10,000 are 4,000.
func (o *Outage) chooses(ev uint32) bool {
	hundred := uint64(o.Draw.With(uint64(ev / 100)))
	stride := hundred%10*10 + [...]uint64{1, 3, 7, 9}[hundred>>8%4] // it has no factor in common with 100
	rank := float64((stride*uint64(ev%100) + hundred>>16) % 100)
	return rank < 100*o.Share && rank+o.Draw.With(1<<32+uint64(ev)).Uniform() < 100*o.Share
}

// A Schedule is all the outages of a run, in the order of their events.
type Schedule []Outage

// Plan makes the schedule for so many aggregators.
func Plan(events []Event, seed uint64, aggregators int, region func(aggregator int) int) Schedule {
	var outages []Outage
	struck := map[Scope][]int32{}
	for _, e := range events {
		if struck[e.Scope] == nil {
			for a := range aggregators {
				if e.Has(a, region(a)) {
					struck[e.Scope] = append(struck[e.Scope], int32(a))
				}
			}
		}
		o := Outage{Event: e, Loses: losses[e.Kind], Announced: e.AtOnce > 0, Draw: seeded.New(seed, "outage").With(uint64(e.Index))}
		done := 0
		for step := range slices.Chunk(struck[e.Scope], cmp.Or(e.AtOnce, aggregators)) {
			done += len(step)
			o.Aggregators, o.To = step, e.End(done)
			o.From = o.To - (e.To - e.From)
			outages = append(outages, o)
		}
	}
	return Merge(outages)
}

// Merge works out where outages overlap or touch. Those that do are one outage to
// whoever they all strike, and it ends with the last of them.
func Merge(outages []Outage) Schedule {
	for i := range outages {
		o := &outages[i]
		o.Outlasting = nil
		for j := range outages {
			other := &outages[j]
			endsWithIt := other.To == o.To && cmp.Or(Compare(other, o), j-i) < 0
			ofOneRollout := other.Index == o.Index && o.Announced
			if !ofOneRollout && other.From <= o.To && o.To < other.To || endsWithIt {
				o.Outlasting = append(o.Outlasting, j)
			}
		}
	}
	return outages
}

// Compare orders outages by what they take, and then by their start. Of those that end
// together, the first ends the merged outage.
func Compare(a, b *Outage) int {
	return cmp.Or(cmp.Compare(a.Loses, b.Loses), cmp.Compare(a.From, b.From))
}

// Successor returns an outage that goes on for an EV at an aggregator when o ends, or nil if
// the merged outage ends there with o.
func (s Schedule) Successor(o *Outage, ev uint32, aggregator int32) *Outage {
	for _, i := range o.Outlasting {
		if s[i].Hits(ev, aggregator) {
			return &s[i]
		}
	}
	return nil
}

// Restores reports whether what o took from an aggregator, or from the chargers at it,
// is back when it ends.
func (s Schedule) Restores(o *Outage, aggregator int32) bool {
	return !slices.ContainsFunc(o.Outlasting, func(i int) bool { return s[i].Loses == o.Loses && s[i].Strikes(aggregator) })
}

// NextCut returns the start of the first power cut at an aggregator that is not over by
// t, or the largest Duration.
func (s Schedule) NextCut(aggregator int32, t time.Duration) time.Duration {
	first := time.Duration(math.MaxInt64)
	for i := range s {
		if o := &s[i]; o.Loses == Power && o.To > t && o.From < first && o.Strikes(aggregator) {
			first = o.From
		}
	}
	return first
}

// PowerBack returns the first time from t on at which the chargers at an aggregator have power.
func (s Schedule) PowerBack(aggregator int32, t time.Duration) time.Duration {
	for i := range s {
		if o := &s[i]; o.Loses == Power && o.From <= t && t < o.To && o.Strikes(aggregator) {
			return s.PowerBack(aggregator, o.To)
		}
	}
	return t
}

// Events returns the events that the outages come from, each from its first start to its
// last end.
func (s Schedule) Events() (events []Event) {
	for _, o := range s {
		if last := len(events) - 1; last >= 0 && events[last].Index == o.Index {
			events[last].To = o.To
		} else {
			events = append(events, o.Event)
		}
	}
	return events
}

// Slice returns the schedule of a stretch of the run at one aggregator, which becomes
// the first. Its times count from the start of that stretch.
func (s Schedule) Slice(from, length time.Duration, aggregator int32) Schedule {
	var kept []Outage
	for _, o := range s {
		if o.To <= from || o.From >= from+length {
			continue
		}
		struck := o.Strikes(aggregator)
		o.From, o.To, o.Aggregators = max(0, o.From-from), o.To-from, nil
		if struck {
			o.Aggregators = []int32{0}
		}
		kept = append(kept, o)
	}
	return Merge(kept)
}
