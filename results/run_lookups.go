package results

import (
	"math"
	"slices"

	"github.com/peaksim/peaksim/internal/limit"
)

// This file has what is looked up in a run, or worked out from it. What a run stores is in run.go.

// Missed reports whether the run missed an SLO.
func (r *Run) Missed() bool { return !allMet(r.SLO) }

func allMet(verdicts []Verdict) bool {
	return !slices.ContainsFunc(verdicts, func(v Verdict) bool { return !v.Met })
}

// lost counts the requests that did not succeed.
func (o *Outcome) lost() int64 { return o.Failed + o.Unfinished }

// saturation is the utilisation from which a second counts as saturated.
const saturation = 0.95

// rank returns the nearest rank of percentile p among n values, from 1.
func rank(p float64, n int64) int64 {
	// The small term keeps 99.9% of 1,000 from rounding up to 1,000.
	return max(1, int64(math.Ceil(p/100*float64(n)-1e-7)))
}

func orInfinite(v *float64) float64 {
	if v == nil {
		return math.Inf(1)
	}
	return *v
}

// latencyAll is LatencyAllMs or, for results that lack it, the nearest figures of
// the successes that are not below it.
func (o *Outcome) latencyAll() LatencyAll {
	if o.LatencyAllMs != nil {
		return *o.LatencyAllMs
	}
	atMost := func(p float64) *float64 {
		l := o.LatencyMs
		for i, kept := range []float64{50, 95, 99, 100} {
			if o.Requests == 0 || o.Succeeded > 0 && rank(kept, o.Succeeded) >= rank(p, o.Requests) {
				return &[]float64{l.P50, l.P95, l.P99, l.Max}[i]
			}
		}
		return nil
	}
	return LatencyAll{atMost(50), atMost(95), atMost(99)}
}

// service returns the run's service of that name, or nil.
func (r *Run) service(name string) *Service {
	return find(r.Services, func(s Service) bool { return s.Name == name })
}

// limit returns the limit that Bottleneck, a Delay or Growing names.
func (r *Run) limit(name string) limit.Limit {
	var services []string
	for _, s := range r.Services {
		services = append(services, s.Name)
	}
	named := limit.Named(name, services)
	for _, l := range limit.All(0) { // of rows with one name, it is the one that did most
		if row := l.Row(); row.Count != nil && row.Name == named.Row().Name && row.Count(r.Connections) > named.Row().Count(r.Connections) {
			named = l
		}
	}
	return named
}

// messages sums the counts of all kinds.
func (r *Run) messages() (all Message) {
	for _, m := range r.Messages {
		all.Sent, all.Answered, all.Lost = all.Sent+m.Sent, all.Answered+m.Answered, all.Lost+m.Lost
		all.Failed += m.Failed
	}
	return all
}

// find returns the first item that passes a test, or nil.
func find[T any](list []T, test func(T) bool) *T {
	if i := slices.IndexFunc(list, test); i >= 0 {
		return &list[i]
	}
	return nil
}

// countOf returns how many items pass a test.
func countOf[T any](list []T, test func(T) bool) (n int) {
	for _, item := range list {
		if test(item) {
			n++
		}
	}
	return n
}
