package spec

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/background"
)

// An Outage is a power cut or a crash, as chargers meet it.
//
// Deprecated: Use Config.Outages.
type Outage struct {
	background.Window
	Event    int // names it to the observer
	PowerCut bool
	Spread   time.Duration // within which chargers boot after a power cut
	Strikes  []bool        // by aggregator
}

// withOlderOutages adds to the schedule those that the deprecated fields describe.
func withOlderOutages(c *Config) outage.Schedule {
	all := slices.Clone(c.Outages)
	add := func(e outage.Event, w background.Window, loses outage.Loss, aggregators []int32) {
		e.From, e.To, e.Reset = w.From, w.To, w.Reset
		all = append(all, outage.Outage{Event: e, Loses: loses, Aggregators: aggregators})
	}
	if c.Held != nil {
		for _, o := range c.Held.Outages {
			var struck []int32
			for a, strikes := range o.Strikes {
				if strikes {
					struck = append(struck, int32(a))
				}
			}
			loses := outage.Server
			if o.PowerCut {
				loses = outage.Power
			}
			add(outage.Event{Index: o.Event, Spread: o.Spread}, o.Window, loses, struck)
		}
	}
	for a, m := range c.Machines {
		for _, w := range m.Outages {
			same := func(o outage.Outage) bool {
				return o.Loses == outage.Server && o.From == w.From && o.To == w.To && o.Strikes(int32(a))
			}
			if !slices.ContainsFunc(all, same) {
				add(outage.Event{Index: outage.Unnamed}, w, outage.Server, []int32{int32(a)})
			}
		}
	}
	if len(all) == len(c.Outages) {
		return c.Outages
	}
	return outage.Merge(all)
}

// outageEnds returns the end of each event that an Arrival may come back from.
func outageEnds(c *Config) []time.Duration {
	ends := slices.Clone(c.OutageEnds)
	for _, e := range c.Outages.Events() {
		if missing := e.Index - len(ends); missing >= 0 {
			ends = append(append(ends, make([]time.Duration, missing)...), e.To)
		}
	}
	return ends
}
