package results

import (
	"strings"
	"sync"
	"time"
)

// A watch follows an SLO through a run.
type watch struct {
	slo                 SLO
	evRequests, returns lateness
}

// lateness counts the requests of one group that are past an SLO's limit.
type lateness struct {
	slow, failed int64 // those that succeeded later than the limit, and those that did not
	first        int   // no request of an earlier second is still under way
	minute       int   // the next to be looked at
}

// progress is what is known of a run under way.
type progress struct {
	requests       int64 // that it will have in all
	failed         int64
	late           func() int64              // requests that have failed, or are already slower than the SLO's limit
	recoveryS      func() float64            // the least that the slowest recovery can take
	lateMinute     func() bool               // over 1% of some minute's requests were late
	failedMessages func(kind string) float64 // the least share that will have failed, of one kind or of the worst
	cpuPeak        float64
	queueMax       int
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
	p := progress{recoveryS: sync.OnceValue(func() float64 { return r.leastRecoveryS(now) }), failedMessages: r.leastFailedMessages}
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
		p.failed = w.evRequests.failed
		if !held {
			p.failed += w.returns.failed
		}
		seconds := min(int((now-unheard-time.Duration(min(w.slo.limit, 1e12)*1e6))/time.Second), len(r.seconds))
		p.lateMinute = sync.OnceValue(func() bool {
			return w.evRequests.lateMinute(r.evRequests.minutes, r.evRequestsIn, seconds, w.slo.limit) ||
				w.returns.lateMinute(r.returns.minutes, r.returnsIn, seconds, w.slo.limit)
		})
		p.late = sync.OnceValue(func() int64 {
			late := w.evRequests.late(r.evRequests.minutes, r.evRequestsIn, seconds)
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

// lateMinute looks at some of the minutes within the first so many seconds. It reports whether
// over 1% of the requests of one have ended later than a limit, or not yet.
func (l *lateness) lateMinute(ended minutes, begun func(second int) int64, seconds int, limitMs float64) bool {
	const stride = 10
	for l.minute+60 <= seconds {
		if begun(l.minute) == 0 { // the worst minute begins with a request
			l.minute++
			continue
		}
		var requests, late int64
		for second := l.minute; second < l.minute+60; second++ {
			requests, late = requests+begun(second), late+ended.open(second, begun)
			for i := 0; second < len(ended) && i < len(ended[second]); i++ {
				if code := ended[second][i]; code == failedCode || codeMs(int(code)) > 1.002*limitMs { // a code rounds up
					late++
				}
			}
		}
		if late > requests-rank(99, requests) {
			return true
		}
		l.minute += stride
	}
	return false
}

// ExpectAtMost gives, for each kind of message, the most that can come due, or zero if there is no telling.
// It lets CertainlyMissed go by failed messages.
func (r *Recorder) ExpectAtMost(messages []int64) {
	for i, most := range messages {
		r.messages[i].most = most
	}
}

func (r *Recorder) leastFailedMessages(kind string) (share float64) {
	for i := range r.messages {
		if m := &r.messages[i]; m.most > 0 && (kind == "" || strings.EqualFold(kind, m.name)) {
			share = max(share, float64(m.failed)/float64(m.most))
		}
	}
	return share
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
