package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/limit"
)

// A Ledger is what the nodes know of a run for themselves, against which an
// observer's record can be checked.
type Ledger struct {
	Requests int // still under way
	MostOpen int // connections that EVs had dialled and not closed, at one time
	// The time that jobs have waited for a core, and for each service. It includes
	// those that still wait.
	CoreWaitS    float64
	ServiceWaitS []float64
	BeaconAgeS   []float64 // by region, so that their sum has one order
	// HandshakeCPU is the time that each aggregator gave to handshakes, failed ones too.
	HandshakeCPU []time.Duration
	Delays       []Delay
	// Unsent counts the messages that wait at connected chargers: at 80%, 90% and 100% of the run.
	Unsent [3]int64
}

// A Delay is what one limit cost one kind of work.
type Delay struct {
	Message int    // its place in Held.Messages, or -1 for requests and all that being online takes
	Limit   string // cpu, a service's name, or the name of another limit
	Micros  int64  // in all
	Longest time.Duration
}

// Finish tells the observer of outages that never ended, and returns the nodes'
// own account of the run up to end.
func (n *Nodes) Finish(end time.Duration) Ledger {
	n.evs.Finish()
	n.cluster.Finish(end)
	l := Ledger{Requests: n.evs.Requests, MostOpen: n.evs.MostOpen, CoreWaitS: n.cluster.CoreWaitS(end), BeaconAgeS: n.cluster.BeaconAgeS}
	for _, s := range n.services {
		l.ServiceWaitS = append(l.ServiceWaitS, s.WaitedS(end))
	}
	l.Unsent, l.Delays = n.evs.Unsent, n.delays()
	l.HandshakeCPU = make([]time.Duration, len(n.cluster.All))
	for i, a := range n.cluster.All {
		if a != nil {
			l.HandshakeCPU[i] = a.HandshakeCPU
		}
	}
	return l
}

func (n *Nodes) delays() (all []Delay) {
	var services []string
	for _, s := range n.services {
		services = append(services, s.Name)
	}
	for message, row := range n.cluster.Delays[:max(1, len(n.cluster.Delays)-1)] { // the last is the pings'
		for l, d := range row {
			if d.Micros > 0 {
				all = append(all, Delay{Message: message - 1, Limit: limit.Limit(l).Name(services), Micros: d.Micros, Longest: d.Longest})
			}
		}
	}
	if e := n.evs; n.Totals.Misrouted > 0 {
		all = append(all, Delay{Message: -1, Limit: limit.BalancerDetect.Name(nil), Micros: e.MisroutedMicros, Longest: e.LongestMisrouted})
	}
	if cost := n.cluster.RefusalCost; n.Totals.Throttled > 0 {
		all = append(all, Delay{Message: -1, Limit: limit.BalancerRate.Name(nil), Micros: n.Totals.Throttled * cost.Microseconds(), Longest: cost})
	}
	return all
}
