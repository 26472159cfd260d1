package search

import (
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// This file knows what hardware a key stands for, and which limit it lifts.

// limitIn returns the limit that the key is in some workload, or limit.None.
func (r *Range) limitIn(w *workloads.Workload) limit.Limit { return limit.WithKey(indexed(w, r.Path)) }

// findItems notes which items of the workload's bill follow the key.
func (r *Range) findItems(w *workloads.Workload) {
	low, errLow := r.With(w, r.values[0])
	high, errHigh := r.With(w, r.values[len(r.values)-1])
	if errLow != nil || errHigh != nil { // trim has left neither
		return
	}
	own, least, most := scenario.BillOf(w), scenario.BillOf(low), scenario.BillOf(high)
	for i := range own {
		if least[i] != most[i] || least[i] != own[i] {
			r.items = append(r.items, i)
		}
	}
}

// axis returns the values for a grid. A key that is no hardware has no order of cost to guide the
// search, so it gets only its lowest value, and three halvings and doublings of its own.
func (r *Range) axis() axis {
	all := steps(r.values)
	if len(r.items) > 0 {
		return axis{all, r.start, true}
	}
	few := steps{all[0], all[r.start]}
	for _, direction := range []int{-1, +1} {
		for n, i := 0, r.start; n < 3 && i+direction >= 0 && i+direction < len(all); n++ {
			i = all.double(i, direction)
			few = append(few, all[i])
		}
	}
	slices.Sort(few)
	few = slices.Compact(few)
	return axis{few, slices.Index(few, all[r.start]), false}
}

// lifts reports whether more of the key would lift a bottleneck.
func (r *Range) lifts(w *workloads.Workload, bottleneck limit.Limit) bool {
	switch service, isPool := bottleneck.Service(); {
	case r.Path == "topology.aggregators":
		return bottleneck.Row().EachAggregator || isPool && w.Services[service].PerAggregator
	case strings.HasSuffix(r.Path, ".cores"):
		return bottleneck == limit.CPU || bottleneck.Row().NeedsBusyCores
	default:
		return isPool && r.limitIn(w) == bottleneck
	}
}

// canIdle reports whether the key is cores or a pool, of which more changes no wait once some are always free.
func (r *Range) canIdle() bool {
	return r.Path == "aggregator.cores" || strings.HasPrefix(r.Path, "services.") && strings.HasSuffix(r.Path, ".pool")
}

// wasFull reports whether any work of a run found all the cores, or all the pool, in use.
func (r *Range) wasFull(w *workloads.Workload, run *results.Run) bool {
	if service, isPool := r.limitIn(w).Service(); isPool {
		return run.Services[service].QueueMax > 0 || run.Services[service].Failed > 0
	}
	return run.Queue.Max > 0 || w.Aggregator.QueueLimit != nil || w.Aggregator.ListenBacklog != nil
}
