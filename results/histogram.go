package results

import (
	"math/bits"
	"time"
)

// A histogram holds durations in bounded memory. Its mean and maximum are exact. A percentile is
// never too low, and too high by one part in 10^digits at most.
//
// It has the buckets of an HdrHistogram, against which it is tested. Calling that library would take a
// thirtieth of a run.
type histogram struct {
	digits int
	counts []int64 // grown on demand, as most aggregators need little range
	count  int64
	sumNs  float64
	max    time.Duration
	// Values are counted in batches, so that their misses of the cache overlap.
	batched int
	batch   [128]uint16
}

// fractionBits is how many of a value's bits after the first choose its bucket: 7 for two digits, and 10 for three.
func (h *histogram) fractionBits() int { return 3*h.digits + 1 }

func (h *histogram) bucketOf(d time.Duration) int {
	kept := h.fractionBits() & 63 // the masks spare the shifts a check
	dropped := (bits.Len64(uint64(d)>>kept|1) - 1) & 63
	return dropped<<kept + int(d>>dropped)
}

// remove takes back a value. The maximum stays, as a bound.
func (h *histogram) remove(d time.Duration) {
	h.count, h.sumNs = h.count-1, h.sumNs-float64(d)
	h.buckets()[h.bucketOf(d)]--
}

func (h *histogram) add(d time.Duration) {
	d = max(0, d)
	h.count, h.sumNs, h.max = h.count+1, h.sumNs+float64(d), max(h.max, d)
	h.batch[h.batched] = uint16(h.bucketOf(d))
	if h.batched++; h.batched == len(h.batch) {
		h.buckets()
	}
}

// buckets counts the batch, and returns the count of each bucket.
func (h *histogram) buckets() []int64 {
	for _, bucket := range h.batch[:h.batched] {
		*grown(&h.counts, int(bucket))++
	}
	h.batched = 0
	return h.counts
}

// upTo returns the highest value of a bucket.
func (h *histogram) upTo(bucket int) time.Duration {
	dropped := max(0, bucket>>h.fractionBits()-1)
	return time.Duration(bucket-dropped<<h.fractionBits()+1)<<dropped - 1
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
	for bucket, count := range h.buckets() {
		if n -= count; n <= 0 {
			return ms(min(h.upTo(bucket), h.max))
		}
	}
	return ms(h.max)
}

func ms(d time.Duration) float64 { return float64(d) / 1e6 }

// merge adds the values of another histogram of the same precision.
func (h *histogram) merge(other *histogram) {
	h.count, h.sumNs, h.max = h.count+other.count, h.sumNs+other.sumNs, max(h.max, other.max)
	for bucket, count := range other.buckets() {
		*grown(&h.counts, bucket) += count
	}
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
	for bucket, count := range h.buckets() {
		if count > 0 {
			all = append(all, bar{h.upTo(bucket), count})
		}
	}
	return all
}

func (h *histogram) clone() *histogram {
	c := &histogram{digits: h.digits}
	c.merge(h)
	return c
}
