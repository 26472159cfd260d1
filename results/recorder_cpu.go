package results

import (
	"math"
	"time"
)

// A loadRecord integrates one aggregator's busy cores and queue over time, and
// closes each second as it passes.
type loadRecord struct {
	since      time.Duration
	secondEnds time.Duration
	cores      float64
	jobs       int

	// In the current second; the areas are level × nanoseconds.
	coreArea, jobArea float64
	mostJobs          int
	// In the closed ones.
	allCoreArea, allJobArea float64
}

// Busy records how many cores are busy from now on.
func (r *Recorder) Busy(at time.Duration, aggregator int, cores float64) {
	t := &r.aggregators[aggregator]
	if t.cores > 0 {
		r.end = max(r.end, at)
	}
	if at >= t.secondEnds {
		r.closeSeconds(t, at)
	}
	t.integrate(at)
	t.cores = cores
	t.peaks.change(at, cores)
}

// Queued records how many jobs wait from now on.
func (r *Recorder) Queued(at time.Duration, aggregator int, jobs int) {
	t := &r.aggregators[aggregator]
	if t.jobs > 0 {
		r.end = max(r.end, at)
	}
	if at >= t.secondEnds {
		r.closeSeconds(t, at)
	}
	t.integrate(at)
	t.jobs, t.mostJobs = jobs, max(t.mostJobs, jobs)
}

// closeSeconds closes those that have ended by a time.
func (r *Recorder) closeSeconds(t *aggregatorRecord, to time.Duration) {
	for to >= t.secondEnds {
		t.integrate(t.secondEnds)
		r.closeSecond(t)
		if t.cores == 0 && t.jobs == 0 {
			t.since = to.Truncate(time.Second)
		}
		t.secondEnds = t.since + time.Second
	}
}

func (l *loadRecord) integrate(to time.Duration) {
	dt := float64(to - l.since)
	l.coreArea += l.cores * dt
	l.jobArea += float64(l.jobs) * dt
	l.since = to
}

func (r *Recorder) closeSecond(t *aggregatorRecord) {
	if t.coreArea == 0 && t.mostJobs == 0 {
		return
	}
	n := int(t.secondEnds/time.Second) - 1
	use := t.coreArea / float64(t.Cores) / float64(time.Second)

	s := r.second(n)
	s.CPUMean += math.Round(t.coreArea) // whole numbers add up alike in any order
	s.QueueMean += t.jobArea
	s.CPUPeak, s.QueueMax = max(s.CPUPeak, use), max(s.QueueMax, uint32(t.mostJobs))

	b := r.bin(t, n)
	b.CPUMean += use
	b.CPUPeak, b.QueueMax = max(b.CPUPeak, use), max(b.QueueMax, t.mostJobs)

	t.Queue.Max = max(t.Queue.Max, t.mostJobs)
	t.allCoreArea += t.coreArea
	t.allJobArea += t.jobArea
	t.coreArea, t.jobArea, t.mostJobs = 0, 0, t.jobs
}

// chooseBins picks a round bin length that gives each aggregator at most 360
// bins over the workload's duration, and fewer where there are very many.
func (r *Recorder) chooseBins(aggregators int) {
	bins := min(360, max(24, 72_000/aggregators))
	r.maxBins = 2 * bins
	for _, r.binS = range []int{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600} {
		if time.Duration(r.binS*bins)*time.Second >= r.duration {
			return
		}
	}
}

// bin returns the bin of second n. If the run has outgrown the bins, they are
// first merged in pairs.
func (r *Recorder) bin(t *aggregatorRecord, n int) *Bin {
	for n/t.BinS >= r.maxBins {
		t.doubleBins()
	}
	return grown(&t.Bins, n/t.BinS)
}

func (a *Aggregator) doubleBins() {
	merged := make([]Bin, (len(a.Bins)+1)/2)
	for j, b := range a.Bins {
		m := &merged[j/2]
		*m = Bin{m.CPUMean + b.CPUMean, max(m.CPUPeak, b.CPUPeak), max(m.QueueMax, b.QueueMax), max(m.Connections, b.Connections)}
	}
	a.Bins, a.BinS = merged, 2*a.BinS
}
