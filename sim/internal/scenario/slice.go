package scenario

import (
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/topology"
	"github.com/peaksim/peaksim/workloads"
)

// A Window is a stretch of the evening at one aggregator, played as a run of its
// own that starts idle.
type Window struct {
	from, length time.Duration
	Aggregator   int
	Overtime     time.Duration // how long work may run on after it
}

// Played returns the stretch of the evening that is played.
func (s *Scenario) Played() (from, length time.Duration) {
	if s.Window != nil {
		return s.Window.from, s.Window.length
	}
	return 0, time.Duration(s.Duration)
}

// Requests returns about how many requests and replays one trial has.
func (s *Scenario) Requests() int64 {
	if s.Window == nil {
		return s.ExpectedRequests()
	}
	_, n := Busiest(s.Window.Cut(s.Stream(s.Seed, s.Layout(s.Seed))), s.Window.length)
	return int64(n)
}

// LiveWindow returns the window that the workload names, or else the busiest.
func (s *Scenario) LiveWindow() *Window {
	whole := &Window{length: time.Duration(s.Duration) + time.Duration(s.Client.StartDelay), Aggregator: s.Live.Aggregator - 1}
	c := &Window{length: min(time.Duration(s.Live.Duration), whole.length), Aggregator: whole.Aggregator, Overtime: 30 * time.Second}
	if s.Live.From != nil {
		c.from = s.Offset(*s.Live.From)
	} else if outages := s.Outages(); s.Client.Holds() && len(outages) > 0 { // their storms are in no arrivals
		c.from = s.Offset(s.Events[outages[0].Event].At)
	} else {
		from, _ := Busiest(whole.Cut(s.Stream(s.Seed, s.Layout(s.Seed))), c.length)
		c.from = min(from, whole.length-c.length).Truncate(time.Second)
	}
	c.length = min(c.length, whole.length-c.from)
	return c
}

// AgainstServer returns the scenario's live window under its first scheme, to be
// played against the server at a URL. A real storm is given time to end.
func (s *Scenario) AgainstServer(url string) *Scenario {
	one := *s
	one.Engine, one.Target, one.Costs, one.Window = Live, url, s.Costs[:1], s.LiveWindow()
	one.Window.Overtime = 5 * time.Minute
	return &one
}

// Cut keeps the window's arrivals, timed from its start.
func (c *Window) Cut(all Arrivals) Arrivals { return windowArrivals{c, all} }

type windowArrivals struct {
	*Window
	all Arrivals
}

func (s windowArrivals) Read(a *workloads.Arrival) bool {
	for s.all.Read(a) && a.At < s.from+s.length {
		if a.At >= s.from && int(a.Aggregator) == s.Aggregator {
			a.At, a.Until, a.Aggregator, a.Outage = a.At-s.from, a.Until-s.from, 0, 0
			return true
		}
	}
	return false
}

// Narrow leaves only the window's aggregator.
func (c *Window) Narrow(config node.Config) node.Config {
	m := config.Machines[c.Aggregator]
	m.Outages, m.Background = c.clip(m.Outages), c.clip(m.Background)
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
		for i := range h.Outages {
			h.Outages[i].Strikes = h.Outages[i].Strikes[c.Aggregator:][:1]
		}
	}
	return config
}

// LoneAggregator returns the map of a window.
func LoneAggregator() *topology.Map {
	return topology.NewMap(topology.Spec{Aggregators: 1, Regions: 1})
}

// clip times windows from the window's start. One that outlasts the window is
// kept for as long as the live engine lets work run on.
func (c *Window) clip(windows []node.Window) []node.Window {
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
