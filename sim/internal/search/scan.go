package search

import (
	"math"
	"reflect"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/results"
)

// scan probes the range at values that about double, and returns them ascending.
// Once a larger value both fails and has grown large, it goes no further.
func (q *search) scan() (scanned []int64) {
	values := steps(q.Ranges[0].values)
	for i := q.Ranges[0].start; i > 0; {
		i = values.double(i, -1)
		scanned = append(scanned, values[i])
	}
	slices.Reverse(scanned)
	scanned = append(scanned, values[q.Ranges[0].start])
	for i := q.Ranges[0].start; i < len(values)-1; {
		i = values.double(i, +1)
		scanned = append(scanned, values[i])
	}
	work := func(evenings []*series) (n int64) {
		for _, e := range evenings {
			size := e.scenario.Size()
			n += size.Requests + size.Messages + size.EVs
		}
		return n
	}
	own := values[q.Ranges[0].start]
	modest := max(100_000, 2*work(q.value(own).searched))
	small := slices.IndexFunc(scanned, func(v int64) bool {
		return v > own && (q.Ranges[0].canIdle() || work(q.value(v).searched) > modest)
	})
	if small < 0 {
		small = len(scanned)
	}
	var group sync.WaitGroup
	for _, v := range scanned[:small] {
		group.Go(func() { q.probeValue(v) })
	}
	group.Wait()
	for ; small < len(scanned) && q.worthDoubling(q.value(scanned[small-1])); small++ {
		q.probeValue(scanned[small])
	}
	return scanned[:small]
}

// worthDoubling reports whether a scan is to go on past a value. Once nothing waits for cores or a
// pool, more of it would give the same run. Any other key is followed until it fails.
func (q *search) worthDoubling(c *candidate) bool {
	r := q.Ranges[0]
	if !r.canIdle() {
		return c.holds
	}
	if c.holds && q.best == nil {
		q.noteBest(c)
	}
	return !c.holds || slices.ContainsFunc(c.searched, func(e *series) bool {
		return slices.ContainsFunc(e.runs[:e.counted], func(run *results.Run) bool { return run == nil || r.wasFull(e.scenario.Workload, run) })
	})
}

// lessIsSafer works out the direction from a scan: by the end that holds or, if both
// or neither do, by the end that comes nearer. If only the middle holds, the answer is
// the least that does.
func (q *search) lessIsSafer(scan []int64) bool {
	if h, known := knownKeys[q.Ranges[0].Key.Key]; known {
		return h.lessIsSafer
	}
	low, high := scan[0], scan[len(scan)-1]
	switch {
	case q.probeValue(low) != q.probeValue(high):
		return q.probeValue(low)
	case !q.probeValue(low) && slices.ContainsFunc(scan, q.probeValue):
		return q.probeValue(scan[1]) && !q.probeValue(scan[len(scan)-2])
	}
	return q.limitUse(low) < q.limitUse(high)
}

// limitUse says how near a value's first evening came to the limits, or how far beyond.
func (q *search) limitUse(value int64) (sum float64) {
	for _, r := range q.firstEvenings(value) {
		sum += limitUse(r)
	}
	return sum
}

func (q *search) firstEvenings(value int64) (runs []*results.Run) {
	for _, e := range q.value(value).searched {
		runs = append(runs, e.runs[0])
	}
	return runs
}

func limitUse(r *results.Run) (sum float64) {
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
	first := q.firstEvenings(scan[0])
	return len(scan) > 1 && !slices.Contains(first, nil) && !slices.ContainsFunc(scan, func(v int64) bool {
		return !reflect.DeepEqual(q.firstEvenings(v), first)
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
		c := q.value(v)
		return !q.probe(c) && (q.slow || c.searched[c.failedIn].evenings().AtMost() < q.Evenings)
	}
	last := len(scan) - 1
	for ; last >= 0 && !q.probeValue(scan[last]); last-- {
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
		if q.probeValue(scan[i]) {
			first = i
		}
	}
	b.failing, b.holding = scan[max(0, first-1)], scan[first]
	for _, v := range scan[:max(0, i)] {
		if q.probeValue(v) && q.screenValue(v) {
			b.islands = append(b.islands, v)
		}
	}
	return b, true
}
