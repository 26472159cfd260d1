package results

import (
	"sync"
	"time"
)

// A watch follows an SLO through a run.
type watch struct {
	slo          SLO
	slow, failed int64 // requests that succeeded later than its limit, and that did not
	first        int   // no request of an earlier second is still under way
}

// progress is what is known of a run under way.
type progress struct {
	requests int64 // that it will have in all
	failed   int64
	late     func() int64 // requests that have failed, or are already slower than the SLO's limit
	cpuPeak  float64
	queueMax int
}

// Watch prepares for CertainlyMissed.
func (r *Recorder) Watch(slos []SLO) {
	for _, s := range slos {
		if s.figure.least != nil {
			r.watches = append(r.watches, watch{slo: s})
		}
	}
}

func (w *watch) add(latency time.Duration) {
	if latency < 0 {
		w.failed++
	} else if ms(latency) > w.slo.limit {
		w.slow++
	}
}

// CertainlyMissed reports whether the run will miss a watched SLO whatever happens
// after now. It will have no more than total requests, which is asked for only once
// that matters. A request may have succeeded for as long as unheard before its EV
// says so.
func (r *Recorder) CertainlyMissed(now, unheard time.Duration, total func() int64) bool {
	var p progress
	var begun int64
	for i := range r.aggregators {
		t := &r.aggregators[i]
		begun += t.Requests
		p.queueMax, p.cpuPeak = max(p.queueMax, t.Queue.Max), max(p.cpuPeak, min(1, t.peaks.peak/t.peaks.capacity/1e9))
	}
	for i := range r.watches {
		w := &r.watches[i]
		p.failed = w.failed
		p.late = sync.OnceValue(func() int64 {
			return w.slow + w.failed + r.overdue(w, now-unheard-time.Duration(min(w.slo.limit, 1e12)*1e6))
		})
		missedWith := func(requests int64) bool {
			p.requests = requests
			return !w.slo.allows(w.slo.figure.unit.scale * w.slo.figure.least(&p))
		}
		if missedWith(begun) && missedWith(total()) {
			return true
		}
	}
	return false
}

// overdue counts the requests under way that were planned before a time.
func (r *Recorder) overdue(w *watch, before time.Duration) (n int64) {
	for second := w.first; second < min(int(before/time.Second), len(r.seconds)); second++ {
		n += r.minutes.open(second, r.seconds)
		if n == 0 {
			w.first = second + 1
		}
	}
	return n
}
