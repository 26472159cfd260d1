package results

import (
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// A histogram holds durations in bounded memory. Its mean and maximum are
// exact. A percentile is never too low, and too high by one part in 10^digits
// at most.
type histogram struct {
	digits   int
	positive *hdrhistogram.Histogram // grown on demand, as most aggregators need little range
	count    int64
	zeros    int64
	sumNs    float64
	max      time.Duration
	// Values are recorded in batches: thousands of histograms outgrow the cache.
	batched int
	batch   [32]time.Duration
}

func (h *histogram) add(d time.Duration) {
	h.count++
	if d <= 0 {
		h.zeros++
		return
	}
	h.sumNs += float64(d)
	h.max = max(h.max, d)
	h.batch[h.batched] = d
	if h.batched++; h.batched == len(h.batch) {
		h.flush()
	}
}

func (h *histogram) flush() {
	if h.positive == nil || int64(h.max) > h.positive.HighestTrackableValue() {
		wider := hdrhistogram.New(1, max(8*int64(h.max), 1<<20), h.digits)
		if h.positive != nil {
			wider.Merge(h.positive)
		}
		h.positive = wider
	}
	for _, d := range h.batch[:h.batched] {
		_ = h.positive.RecordValue(int64(d)) // in range, as just ensured
	}
	h.batched = 0
}

func (h *histogram) meanMs() float64 {
	if h.count == 0 {
		return 0
	}
	return h.sumNs / float64(h.count) / 1e6
}

func (h *histogram) percentileMs(p float64) float64 { return h.nthMs(rank(p, h.count)) }

// nthMs returns the nth smallest value.
func (h *histogram) nthMs(n int64) float64 {
	if n <= h.zeros || h.count == 0 {
		return 0
	}
	h.flush()
	ns := h.positive.ValueAtPercentile(100 * float64(n-h.zeros) / float64(h.count-h.zeros))
	return ms(min(time.Duration(ns), h.max))
}

func ms(d time.Duration) float64 { return float64(d) / 1e6 }

// merge adds the values of another histogram of the same precision.
func (h *histogram) merge(other *histogram) {
	if other.count == 0 {
		return
	}
	h.count, h.zeros, h.sumNs, h.max = h.count+other.count, h.zeros+other.zeros, h.sumNs+other.sumNs, max(h.max, other.max)
	h.flush()
	other.flush()
	h.positive.Merge(other.positive)
}

// amongMs returns a percentile over n values, of which those that the histogram
// lacks are higher than all. It is nil if it falls among those.
func (h *histogram) amongMs(p float64, n int64) *float64 {
	if n > 0 && rank(p, n) > h.count {
		return nil
	}
	return new(h.nthMs(rank(p, n)))
}

// A bar counts the values up to a length, and above the bar before it.
type bar struct {
	upTo  time.Duration
	count int64
}

// bars returns those that are not empty, in order.
func (h *histogram) bars() (all []bar) {
	if h.zeros > 0 {
		all = append(all, bar{0, h.zeros})
	}
	h.flush()
	for _, b := range h.positive.Distribution() {
		if b.Count > 0 {
			all = append(all, bar{time.Duration(b.To), b.Count})
		}
	}
	return all
}

func (h *histogram) clone() *histogram {
	c := &histogram{digits: h.digits}
	c.merge(h)
	return c
}
