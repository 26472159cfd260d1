package scenario

import (
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/topology"
	"github.com/peaksim/peaksim/workloads"
)

// A Slice is a stretch of the evening at one aggregator, played as a run of its
// own that starts idle.
type Slice struct {
	from, length time.Duration
	Aggregator   int
	Overtime     time.Duration // how long work may run on after it
}

// Played returns the stretch of the evening that is played.
func (s *Scenario) Played() (from, length time.Duration) {
	if s.Slice != nil {
		return s.Slice.from, s.Slice.length
	}
	return 0, time.Duration(s.Duration)
}

// Requests returns about how many requests and replays one trial has.
func (s *Scenario) Requests() int64 {
	if s.Slice == nil {
		return s.ExpectedRequests()
	}
	_, n := Busiest(s.Slice.Cut(s.Stream(s.Seed, s.Layout(s.Seed))), s.Slice.length)
	return int64(n)
}

// LiveSlice returns the slice that the workload names, or else the busiest.
func (s *Scenario) LiveSlice() *Slice {
	whole := &Slice{length: time.Duration(s.Duration) + time.Duration(s.Client.StartDelay), Aggregator: s.Live.Aggregator - 1}
	c := &Slice{length: min(time.Duration(s.Live.Duration), whole.length), Aggregator: whole.Aggregator, Overtime: 30 * time.Second}
	if s.Live.From != nil {
		c.from = s.Offset(*s.Live.From)
	} else if outages := s.Recoveries(); s.Client.Holds() && len(outages) > 0 { // their storms are in no arrivals
		c.from = s.Offset(s.Events[outages[0].Event].At)
	} else {
		from, _ := Busiest(whole.Cut(s.Stream(s.Seed, s.Layout(s.Seed))), c.length)
		c.from = min(from, whole.length-c.length).Truncate(time.Second)
	}
	c.length = min(c.length, whole.length-c.from)
	return c
}

// AgainstServer returns the scenario's live slice under its first scheme, to be
// played against the server at a URL. A real storm is given time to end.
func (s *Scenario) AgainstServer(url string) *Scenario {
	one := *s
	one.Engine, one.Target, one.Costs, one.Slice = Live, url, s.Costs[:1], s.LiveSlice()
	one.Slice.Overtime = 5 * time.Minute
	return &one
}

// Cut keeps the slice's arrivals, timed from its start.
func (c *Slice) Cut(all Arrivals) Arrivals { return sliceArrivals{c, all} }

type sliceArrivals struct {
	*Slice
	all Arrivals
}

func (s sliceArrivals) Read(a *workloads.Arrival) bool {
	for s.all.Read(a) && a.At < s.from+s.length {
		if a.At >= s.from && int(a.Aggregator) == s.Aggregator {
			a.At, a.Until, a.Aggregator, a.Outage = a.At-s.from, a.Until-s.from, 0, 0
			return true
		}
	}
	return false
}

// Narrow leaves only the slice's aggregator.
func (c *Slice) Narrow(config node.Config) node.Config {
	m := config.Machines[c.Aggregator]
	m.Background, config.Outages = c.clip(m.Background), c.outages(config.Outages)
	config.Machines, config.Gossip, config.Map = []node.Aggregator{m}, node.Gossip{}, LoneAggregator()
	if h := config.Held; h != nil {
		config.Part = []bool{true, false} // the other aggregators' chargers go to the second
		for i := range h.Chargers {
			if home := &h.Chargers[i].Home; int(*home) == c.Aggregator {
				*home = 0
			} else {
				*home = 1
			}
		}
	}
	return config
}

func (c *Slice) outages(all outage.Schedule) outage.Schedule {
	return all.Slice(c.from, c.length, int32(c.Aggregator))
}

// LoneAggregator returns the map of a slice.
func LoneAggregator() *topology.Map {
	return topology.NewMap(topology.Spec{Aggregators: 1, Regions: 1})
}

// clip times background loads from the slice's start. One that outlasts the slice is
// kept for as long as the live engine lets work run on.
func (c *Slice) clip(windows []node.Window) []node.Window {
	var kept []node.Window
	for _, w := range windows {
		if w.To > c.from && w.From < c.from+c.length {
			w.From, w.To = max(0, w.From-c.from), min(w.To-c.from, c.length+c.Overtime)
			kept = append(kept, w)
		}
	}
	return kept
}

// Arrivals are those of a stream, or some of them.
type Arrivals interface {
	Read(a *workloads.Arrival) (more bool)
}

// Busiest returns the start of the stretch of that length which holds the most
// arrivals, and how many.
func Busiest(from Arrivals, length time.Duration) (start time.Duration, most int) {
	var window []time.Duration
	for a := new(workloads.Arrival); from.Read(a); {
		window = append(window, a.At)
		for window[0] <= a.At-length {
			window = window[1:]
		}
		if len(window) > most {
			start, most = window[0], len(window)
		}
	}
	return start, most
}
