package results

import "time"

type serviceRecord struct {
	Service
	wait               histogram
	pools              []poolRecord // one, or one for each aggregator
	since              time.Duration
	busy, queued       int
	busyArea, waitArea float64 // in nanoseconds
}

// A poolRecord follows the places in use of one pool.
type poolRecord struct {
	peaks peakMeter
	since time.Duration
	busy  int
	use   float64 // so far in the current second, as a share of all that it could be
}

func newServiceRecord(s Service, aggregators int) serviceRecord {
	record := serviceRecord{Service: s, wait: histogram{digits: 3}, pools: make([]poolRecord, 1)}
	if s.PerAggregator {
		record.pools = make([]poolRecord, aggregators)
	}
	for i := range record.pools {
		record.pools[i].peaks.capacity = float64(s.Pool)
	}
	return record
}

// ServiceLoad records how many calls hold a place, and how many wait, from now on.
func (r *Recorder) ServiceLoad(at time.Duration, service, busy, queued int) {
	s := &r.services[service]
	r.end = max(r.end, at)
	s.advance(at)
	if !s.PerAggregator && busy != s.busy {
		s.changePool(&s.pools[0], at, busy)
	}
	s.busy, s.queued, s.QueueMax = busy, queued, max(s.QueueMax, queued)
	second := grown(&s.Seconds, int(at/time.Second))
	second.QueueMax = max(second.QueueMax, queued)
}

// PoolBusy records the places in use at one aggregator, where each has a pool of its own.
func (r *Recorder) PoolBusy(at time.Duration, service, aggregator, busy int) {
	s := &r.services[service]
	s.changePool(&s.pools[aggregator], at, busy)
}

func (s *serviceRecord) advance(to time.Duration) {
	for s.busy > 0 && s.since < to {
		n := s.since / time.Second
		end := min(to, (n+1)*time.Second)
		dt, second := float64(end-s.since), grown(&s.Seconds, int(n))
		second.QueueMax = max(second.QueueMax, s.queued)
		s.busyArea, s.waitArea, s.since = s.busyArea+float64(s.busy)*dt, s.waitArea+float64(s.queued)*dt, end
	}
	s.since = to
}

// changePool gives each second up to a time the use of its busiest pool.
func (s *serviceRecord) changePool(p *poolRecord, at time.Duration, busy int) {
	if p.busy == 0 && at/time.Second != p.since/time.Second {
		p.use = 0
	}
	for p.busy > 0 && p.since < at {
		n := p.since / time.Second
		end, second := min(at, (n+1)*time.Second), grown(&s.Seconds, int(n))
		p.use += float64(p.busy) * float64(end-p.since) / float64(s.Pool) / 1e9
		second.Utilisation, p.since = max(second.Utilisation, p.use), end
		if end == (n+1)*time.Second {
			p.use = 0
		}
	}
	p.since, p.busy = at, busy
	p.peaks.change(at, float64(busy))
}

// ServiceWaited records one call's wait, and whether it got a place.
func (r *Recorder) ServiceWaited(service int, wait time.Duration, served bool) {
	s := &r.services[service]
	s.Calls++
	s.wait.add(wait)
	if !served {
		s.Failed++
	}
}

func (s *serviceRecord) finish(span time.Duration, seconds int) Service {
	s.advance(span)
	var saturated []stretch
	for i := range s.pools {
		p := &s.pools[i]
		s.changePool(p, max(span, p.since), 0)
		s.Peak, saturated = max(s.Peak, p.peaks.finish(span).Peak), append(saturated, p.peaks.saturated...)
	}
	var all CPU
	all.setSaturated(saturated)
	s.SaturatedS = all.SaturatedS
	s.Utilisation, s.QueueMean = s.busyArea/float64(s.Pool*len(s.pools))/float64(span), s.waitArea/float64(span)
	s.WaitMs = Wait{Mean: s.wait.meanMs(), P99: s.wait.percentileMs(99)}
	grown(&s.Seconds, seconds-1)
	s.Seconds = s.Seconds[:seconds]
	return s.Service
}
