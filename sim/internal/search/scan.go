package search

import (
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/workloads"
)

// scan probes the range at values that about double, and returns them ascending.
// Once a larger value both fails and has grown large, it goes no further.
func (q *search) scan() (scanned []int64) {
	values := steps(q.Range.values)
	for i := q.Range.start; i > 0; {
		i = values.double(i, -1)
		scanned = append(scanned, values[i])
	}
	slices.Reverse(scanned)
	scanned = append(scanned, values[q.Range.start])
	for i := q.Range.start; i < len(values)-1; {
		i = values.double(i, +1)
		scanned = append(scanned, values[i])
	}
	work := func(s workloads.Size) int64 { return s.Requests + s.Messages + s.EVs }
	modest := max(100_000, 2*work(q.Base.Size()))
	small := slices.IndexFunc(scanned, func(v int64) bool {
		return v > values[q.Range.start] && work(q.candidate(v).searched.scenario.Size()) > modest
	})
	if small < 0 {
		small = len(scanned)
	}
	var group sync.WaitGroup
	for _, v := range scanned[:small] {
		group.Go(func() { q.probe(v) })
	}
	group.Wait()
	for ; small < len(scanned) && q.probe(scanned[small-1]); small++ {
		q.probe(scanned[small])
	}
	return scanned[:small]
}

// lessIsSafer works out the direction from a scan: by the end that holds or, if both
// or neither do, by the end that comes nearer. If only the middle holds, the answer is
// the least that does.
func (q *search) lessIsSafer(scan []int64) bool {
	if h, known := knownKeys[q.Range.Key.Key]; known {
		return h.lessIsSafer
	}
	low, high := scan[0], scan[len(scan)-1]
	switch {
	case q.probe(low) != q.probe(high):
		return q.probe(low)
	case !q.probe(low) && slices.ContainsFunc(scan, q.probe):
		return q.probe(scan[1]) && !q.probe(scan[len(scan)-2])
	}
	return q.limitUse(low) < q.limitUse(high)
}

// limitUse says how near a value's first evening came to the limits, or how far beyond.
func (q *search) limitUse(value int64) (sum float64) {
	r := q.candidate(value).searched.runs[0]
	if r == nil {
		return math.Inf(1)
	}
	for _, v := range r.SLO {
		if v.Value == nil {
			sum += 1e9 * float64(1+r.Failed+r.Unfinished) / float64(1+r.Requests)
		} else {
			sum += *v.Value / max(v.Limit, 1e-9)
		}
	}
	return sum
}

func (q *search) unaffected(scan []int64) bool {
	first := q.candidate(scan[0]).searched.runs[0]
	return len(scan) > 1 && first != nil && !slices.ContainsFunc(scan, func(v int64) bool {
		return !reflect.DeepEqual(q.candidate(v).searched.runs[0], first)
	})
}

// A bracket is where a scan puts the edge.
type bracket struct {
	failing, holding int64 // the same, if nothing before it fails
	safest           int64 // the last that holds
	failsAgain       *int64
	islands          []int64 // that hold, though a safer value fails
}

// bracket looks at a scan that runs from the most demanding value to the safest. It
// takes the safest stretch that holds. A value that is only too close to call does not
// end a stretch.
func (q *search) bracket(scan []int64) (b bracket, ok bool) {
	misses := func(v int64) bool {
		e := q.candidate(v).searched.evenings()
		return !q.probe(v) && (q.slow || e.AtMost() < q.Evenings)
	}
	last := len(scan) - 1
	for ; last >= 0 && !q.probe(scan[last]); last-- {
		if misses(scan[last]) {
			b.failsAgain = &scan[last]
		}
	}
	if last < 0 {
		return b, false
	}
	if b.safest, b.islands = scan[last], []int64{}; b.failsAgain == nil {
		b.safest = scan[len(scan)-1]
	}
	first, i := last, last
	for ; i >= 0 && !misses(scan[i]); i-- {
		if q.probe(scan[i]) {
			first = i
		}
	}
	b.failing, b.holding = scan[max(0, first-1)], scan[first]
	for _, v := range scan[:max(0, i)] {
		if q.probe(v) && q.screen(v) {
			b.islands = append(b.islands, v)
		}
	}
	return b, true
}
