package results

import (
	"math"
	"time"
)

// minutes keeps each request's latency under the second in which it was planned,
// in two bytes: a float with a six-bit exponent, rounded up by at most 0.1%.
type minutes [][]uint16

const (
	failedCode   = math.MaxUint16
	mantissaBits = 10
)

func latencyCode(d time.Duration) uint16 {
	if d < 0 {
		return failedCode
	}
	const shift = 52 - mantissaBits
	return uint16((math.Float64bits(float64(max(d, 1))) - math.Float64bits(1) + 1<<shift - 1) >> shift)
}

func codeMs(code int) float64 {
	return math.Float64frombits(math.Float64bits(1)+uint64(code)<<(52-mantissaBits)) / 1e6
}

func (m *minutes) add(second int, latency time.Duration) {
	if second >= len(*m) {
		m.reach(second)
	}
	(*m)[second] = append((*m)[second], latencyCode(latency))
}

func (m *minutes) reach(second int) {
	if codes := grown((*[][]uint16)(m), second); second > 0 { // a second is much like the one before
		*codes = make([]uint16, 0, len((*m)[second-1])*9/8)
	}
}

func (m *minutes) merge(other minutes) {
	for second, codes := range other {
		into := grown((*[][]uint16)(m), second)
		*into = append(*into, codes...)
	}
}

// open returns how many of a second's requests have not ended. On the wall clock a
// request may be let in later than planned, so this can be negative.
func (m minutes) open(second int, begun func(second int) int64) int64 {
	n := begun(second)
	if second < len(m) {
		n -= int64(len(m[second]))
	}
	return n
}

// worst slides a minute over the run, a second at a time. Requests that did not end
// count as failures.
//
// Only a minute that beats the worst so far matters, so it keeps count of the
// latencies above that, and never has to sort.
func (m *minutes) worst(seconds int, begun func(second int) int64, unfinished int64, slowestMs float64) *WorstMinute {
	for n := seconds - 1; n >= 0 && unfinished > 0; n-- {
		for range min(unfinished, m.open(n, begun)) {
			m.add(n, -1)
			unfinished--
		}
	}
	var counts [failedCode + 1]int32
	var requests, above, failedThere int64
	highest, w := -1, &WorstMinute{P99Ms: new(0.0)}
	var failures failingMinute
	tally := func(second int, sign int32) {
		if second >= 0 && second < len(*m) {
			for _, code := range (*m)[second] {
				if counts[code] += sign; int(code) > highest {
					above += int64(sign)
				}
			}
			requests += int64(sign) * int64(len((*m)[second]))
		}
	}
	for from := -59; from < len(*m); from++ {
		tally(from-1, -1)
		tally(from+59, +1)
		if from < 0 || requests == 0 {
			continue
		}
		failed, tail := int64(counts[failedCode]), requests-rank(99, requests)+1
		if now := (failingMinute{from, failed, requests, len((*m)[from]) > 0}); now.worseThan(failures) {
			failures = now
		}
		if len((*m)[from]) == 0 {
			continue
		}
		if above >= tail || failed >= tail && failed > failedThere {
			for above >= tail {
				highest++
				above -= int64(counts[highest])
			}
			w.AtS, w.Requests, failedThere = from, requests, failed
		}
	}
	if failures.failed > 0 {
		w.FailedAtS, w.Failed, w.FailedShare = failures.from, failures.failed, failures.share()
	}
	if highest == failedCode {
		w.P99Ms = nil
	} else if highest >= 0 {
		*w.P99Ms = min(codeMs(highest), slowestMs)
	}
	return w
}

// A failingMinute is a candidate for the minute with the largest share of failures.
type failingMinute struct {
	from             int
	failed, requests int64
	prompt           bool // a request was planned in its first second
}

// fewestInMinute keeps one failure among three requests from being called the worst minute.
const fewestInMinute = 30

func (m failingMinute) share() float64 { return float64(m.failed) / float64(max(1, m.requests)) }

func (m failingMinute) worseThan(other failingMinute) bool {
	switch enough := m.requests >= fewestInMinute; {
	case enough != (other.requests >= fewestInMinute):
		return enough
	case m.share() != other.share():
		return m.share() > other.share()
	case m.failed != other.failed:
		return m.failed > other.failed
	}
	return m.prompt && !other.prompt
}

// take replaces each of the two minutes by another group's, if that is worse.
func (w *WorstMinute) take(other *WorstMinute) {
	if orInfinite(other.P99Ms) >= orInfinite(w.P99Ms) {
		w.AtS, w.P99Ms, w.Requests = other.AtS, other.P99Ms, other.Requests
	}
	if other.FailedShare >= w.FailedShare {
		w.FailedAtS, w.Failed, w.FailedShare = other.FailedAtS, other.Failed, other.FailedShare
	}
}
