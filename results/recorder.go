package results

import (
	"time"
)

// A Recorder gathers one run's events. Those of one aggregator must come in
// order of time.
type Recorder struct {
	duration            time.Duration
	end                 time.Duration // of the last activity
	aggregators         []aggregatorRecord
	seconds             []Second // holding sums in place of means until Finish
	latency, wait       histogram
	binS, maxBins       int
	evRequests, returns groupRecord // the EVs' own requests, and the others
	returnsBegun        []uint32    // by second
	returnCount         int64
	online, offline     gauge    // chargers
	spells              survival // offline
	connectionChanges   []int32  // by second
	services            []serviceRecord
	messages            []messageRecord
	recoveries          []recoveryRecord
	watches             []watch
	clients             clientRecord
	trace               tracer
}

// An aggregatorRecord is the running record of one aggregator.
type aggregatorRecord struct {
	Aggregator
	latency, wait *histogram
	loadRecord
	peaks       peakMeter
	connections connectionLevel
}

// NewRecorder returns a recorder for a workload of the given duration.
func NewRecorder(duration time.Duration, machines []Machine) *Recorder {
	r := &Recorder{duration: duration, latency: histogram{digits: 3}, wait: histogram{digits: 3}, spells: newSurvival()}
	room := duration/time.Second + 600 // growing a list by the second would take longer than a quiet evening
	r.seconds, r.evRequests.minutes, r.connectionChanges = make([]Second, 0, room), make(minutes, 0, room), make([]int32, 0, room)
	r.chooseBins(len(machines))
	for _, m := range machines {
		t := aggregatorRecord{Aggregator: Aggregator{Machine: m, BinS: r.binS}, latency: &r.latency, wait: &r.wait}
		if len(machines) > 1 {
			t.latency, t.wait = &histogram{digits: 2}, &histogram{digits: 2}
		}
		t.secondEnds, t.peaks.capacity = time.Second, float64(m.Cores)
		r.aggregators = append(r.aggregators, t)
	}
	return r
}

func (r *Recorder) second(s int) *Second { return grown(&r.seconds, s) }

// at returns the second of some activity.
func (r *Recorder) at(t time.Duration) *Second {
	r.end = max(r.end, t)
	return grown(&r.seconds, int(t/time.Second))
}

// Requested records a request's start.
func (r *Recorder) Requested(at time.Duration, home int) {
	r.at(at).Requests++
	r.aggregators[home].Requests++
}

// Succeeded records that both sides hold the key.
func (r *Recorder) Succeeded(at time.Duration, home int, latency time.Duration) {
	s, t := r.at(at), &r.aggregators[home]
	s.Succeeded++
	s.LatencyMeanMs += float64(latency)
	if l := float64(latency); l > s.LatencyMaxMs {
		s.LatencyMaxMs = l
	}
	t.Succeeded++
	r.latency.add(latency)
	if t.latency != &r.latency {
		t.latency.add(latency)
	}
}

// Failed records that an EV gave up.
func (r *Recorder) Failed(at time.Duration, home int) {
	r.at(at).Failed++
	r.aggregators[home].Failed++
}

// Attempted records an attempt's start.
func (r *Recorder) Attempted(at time.Duration, aggregator int) {
	r.at(at).Attempts++
	r.aggregators[aggregator].Attempts.Total++
}

// TimedOut records an attempt that got no reply in time.
func (r *Recorder) TimedOut(at time.Duration, aggregator int) {
	r.at(at).TimedOut++
	r.aggregators[aggregator].Attempts.TimedOut++
}

// Rejected records an attempt that met a full queue.
func (r *Recorder) Rejected(at time.Duration, aggregator int) {
	r.at(at).Rejected++
	r.aggregators[aggregator].Attempts.Rejected++
}

// Redirected records an attempt that was sent on to a neighbour.
func (r *Recorder) Redirected(_ time.Duration, aggregator int) {
	r.aggregators[aggregator].Attempts.Redirected++
}

// Broken records an attempt that a bad message or a lost connection ended.
func (r *Recorder) Broken(_ time.Duration, aggregator int) {
	r.aggregators[aggregator].Attempts.Broken++
}

// Waited records an attempt's total time in the queue.
func (r *Recorder) Waited(aggregator int, wait time.Duration) {
	t := &r.aggregators[aggregator]
	r.wait.add(wait)
	if t.wait != &r.wait {
		t.wait.add(wait)
	}
}

// Absorb adds the record of another part of the same run, which played the given
// aggregators and used no service. The other must not be used again.
func (r *Recorder) Absorb(other *Recorder, played []bool) {
	r.end = max(r.end, other.end)
	for i, t := range other.aggregators {
		if played[i] {
			r.aggregators[i] = t
		}
	}
	r.absorbGroups(other)
	r.latency.merge(&other.latency)
	r.wait.merge(&other.wait)
	r.online.merge(other.online)
	r.offline.merge(other.offline)
	r.spells.merge(&other.spells)
	r.clients.merge(&other.clients)
	r.trace.merge(&other.trace)
	for n, from := range other.seconds {
		r.second(n).add(from)
	}
	for n, change := range other.connectionChanges {
		*grown(&r.connectionChanges, n) += change
	}
	for i := range r.messages {
		r.messages[i].merge(&other.messages[i])
	}
	for i := range r.recoveries {
		r.recoveries[i].times.merge(&other.recoveries[i].times)
		r.recoveries[i].early.merge(&other.recoveries[i].early)
	}
}

// add adds two seconds that still hold sums.
func (s *Second) add(t Second) {
	*s = Second{
		Requests: s.Requests + t.Requests, Attempts: s.Attempts + t.Attempts, Succeeded: s.Succeeded + t.Succeeded, Failed: s.Failed + t.Failed,
		TimedOut: s.TimedOut + t.TimedOut, Rejected: s.Rejected + t.Rejected, QueueMax: max(s.QueueMax, t.QueueMax),
		CPUMean: s.CPUMean + t.CPUMean, CPUPeak: max(s.CPUPeak, t.CPUPeak), QueueMean: s.QueueMean + t.QueueMean,
		LatencyMeanMs: s.LatencyMeanMs + t.LatencyMeanMs, LatencyMaxMs: max(s.LatencyMaxMs, t.LatencyMaxMs),
		Connections: s.Connections + t.Connections, Messages: s.Messages + t.Messages,
	}
}

// grown returns an item of a list, which it first lengthens if need be.
func grown[T any](list *[]T, i int) *T {
	if i >= len(*list) {
		*list = append(*list, make([]T, i+1-len(*list))...)
	}
	return &(*list)[i]
}
