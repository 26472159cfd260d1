package scenario

import (
	"math"

	"github.com/peaksim/peaksim/workloads"
)

// A Bill lists what a workload's back end is made of: the number of aggregators, then each
// service's pool, and then the cores of each kind of machine.
type Bill []int

// BillOf returns a workload's bill.
func BillOf(w *workloads.Workload) Bill {
	b := Bill{w.Topology.Aggregators}
	for _, s := range w.Services {
		b = append(b, s.Pool)
	}
	for _, m := range w.Topology.Mix {
		b = append(b, m.Cores)
	}
	if len(w.Topology.Mix) == 0 {
		b = append(b, w.Aggregator.Cores)
	}
	return b
}

// Pricer returns a function that gives the cost of a bill like the workload's, at its prices.
func Pricer(w *workloads.Workload) func(Bill) float64 {
	places := make([]float64, len(w.Services))
	for i, s := range w.Services {
		places[i] = w.Prices.Place(s.Name)
	}
	return func(b Bill) float64 {
		aggregators, pools, machines := b[0], b[1:1+len(places)], b[1+len(places):]
		cost := w.Prices.Aggregator * float64(aggregators)
		for i, cores := range machines {
			dealt := (aggregators + len(machines) - 1 - i) / len(machines)
			cost += w.Prices.Core * float64(dealt*cores)
		}
		for i, pool := range pools {
			each := places[i] * float64(pool)
			if w.Services[i].PerAggregator {
				each *= float64(aggregators)
			}
			cost += each
		}
		return math.Round(cost*1e9) / 1e9 // so that equal costs are equal, in whatever order they were summed
	}
}

// Cost returns that of the back end, or nil without prices.
func (s *Scenario) Cost() *float64 {
	if s.Prices == nil {
		return nil
	}
	return new(Pricer(s.Workload)(BillOf(s.Workload)))
}
