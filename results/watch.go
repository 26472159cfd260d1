package results

import (
	"sync"
	"time"
)

// A watch follows an SLO through a run.
type watch struct {
	slo             SLO
	wishes, returns lateness
}

// lateness counts the requests of one group that are past an SLO's limit.
type lateness struct {
	slow, failed int64 // those that succeeded later than the limit, and those that did not
	first        int   // no request of an earlier second is still under way
}

// progress is what is known of a run under way.
type progress struct {
	requests  int64 // that it will have in all
	failed    int64
	late      func() int64   // requests that have failed, or are already slower than the SLO's limit
	recoveryS func() float64 // the least that the slowest recovery can take
	cpuPeak   float64
	queueMax  int
}

// Watch prepares for CertainlyMissed.
func (r *Recorder) Watch(slos []SLO) {
	for _, s := range slos {
		if s.figure.least != nil {
			r.watches = append(r.watches, watch{slo: s})
		}
	}
}

func (l *lateness) add(latency time.Duration, limitMs float64) {
	if latency < 0 {
		l.failed++
	} else if ms(latency) > limitMs {
		l.slow++
	}
}

// CertainlyMissed reports whether the run will miss a watched SLO whatever happens
// after now. Besides the returns of chargers, it will have no more than total requests,
// which is asked for only once that matters. A request may have succeeded for as long as
// unheard before its EV says so.
func (r *Recorder) CertainlyMissed(now, unheard time.Duration, total func() int64) bool {
	p := progress{recoveryS: sync.OnceValue(func() float64 { return r.leastRecoveryS(now) })}
	var begun int64
	for i := range r.aggregators {
		t := &r.aggregators[i]
		begun += t.Requests
		p.queueMax, p.cpuPeak = max(p.queueMax, t.Queue.Max), max(p.cpuPeak, min(1, t.peaks.peak/t.peaks.capacity/1e9))
	}
	// If over some share of both groups together are late, so are those of one group. But there
	// is no telling how often chargers will yet return, so they are left out.
	held := len(r.online) > 0
	if held {
		begun -= r.returnCount
	}
	for i := range r.watches {
		w := &r.watches[i]
		p.failed = w.wishes.failed
		if !held {
			p.failed += w.returns.failed
		}
		p.late = sync.OnceValue(func() int64 {
			seconds := min(int((now-unheard-time.Duration(min(w.slo.limit, 1e12)*1e6))/time.Second), len(r.seconds))
			late := w.wishes.late(r.wishes.minutes, r.wishesIn, seconds)
			if !held {
				late += w.returns.late(r.returns.minutes, r.returnsIn, seconds)
			}
			return late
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

// late also counts the requests under way that were planned in the first so many seconds.
func (l *lateness) late(ended minutes, begun func(second int) int64, seconds int) int64 {
	var overdue int64
	for second := l.first; second < seconds; second++ {
		overdue += ended.open(second, begun)
		if overdue == 0 {
			l.first = second + 1
		}
	}
	return l.slow + l.failed + overdue
}

// leastRecoveryS goes by the outages whose struck are known. Those that leave would change the
// estimate, so once any has, it tells nothing more.
func (r *Recorder) leastRecoveryS(now time.Duration) (least float64) {
	for i := range r.recoveries {
		switch o := &r.recoveries[i]; {
		case o.times.begun == 0 || o.times.censored.count > 0:
		case o.times.ended.count < rank(99, o.times.begun):
			least = max(least, now.Seconds()-o.EndS)
		default:
			least = max(least, o.times.ended.nthMs(rank(99, o.times.begun))/1000*0.998) // the histogram rounds up
		}
	}
	return least
}
