package results

import (
	"cmp"
	"slices"
	"time"
)

// This file records services, messages, connections and recovery.

type serviceRecord struct {
	Service
	wait               histogram
	peaks              peakMeter
	since              time.Duration
	busy, queued       int
	busyArea, waitArea float64 // in nanoseconds
}

type messageRecord struct {
	name    string
	sent    int64
	latency histogram
}

type recoveryRecord struct {
	Recovery
	times histogram
}

// Expect names the run's services by their Name and Pool, its kinds of message,
// and its outages by their Event, Kind and EndS.
func (r *Recorder) Expect(services []Service, messages []string, outages []Recovery) {
	for _, s := range services {
		r.services = append(r.services, serviceRecord{Service: s, wait: histogram{digits: 3}, peaks: peakMeter{capacity: float64(s.Pool)}})
	}
	for _, name := range messages {
		r.messages = append(r.messages, messageRecord{name: name, latency: histogram{digits: 3}})
	}
	for _, o := range outages {
		r.recoveries = append(r.recoveries, recoveryRecord{o, histogram{digits: 3}})
	}
}

// ServiceLoad records how many calls hold a place, and how many wait, from now on.
func (r *Recorder) ServiceLoad(at time.Duration, service, busy, queued int) {
	s := &r.services[service]
	r.end = max(r.end, at)
	s.advance(at)
	if busy != s.busy {
		s.peaks.change(at, float64(busy))
	}
	s.busy, s.queued, s.QueueMax = busy, queued, max(s.QueueMax, queued)
	second := grown(&s.Seconds, int(at/time.Second))
	second.QueueMax = max(second.QueueMax, queued)
}

func (s *serviceRecord) advance(to time.Duration) {
	for s.busy > 0 && s.since < to {
		n := s.since / time.Second
		end := min(to, (n+1)*time.Second)
		dt, second := float64(end-s.since), grown(&s.Seconds, int(n))
		second.Utilisation, second.QueueMax = second.Utilisation+float64(s.busy)*dt/float64(s.Pool)/1e9, max(second.QueueMax, s.queued)
		s.busyArea, s.waitArea, s.since = s.busyArea+float64(s.busy)*dt, s.waitArea+float64(s.queued)*dt, end
	}
	s.since = to
}

// ServiceWaited records one call's wait, and whether it got a place.
func (r *Recorder) ServiceWaited(service int, wait time.Duration, served bool) {
	s := &r.services[service]
	s.Calls++
	if s.wait.add(wait); !served {
		s.Failed++
	}
}

func (s *serviceRecord) finish(span time.Duration, seconds int) Service {
	s.advance(span)
	load := s.peaks.finish(span)
	s.Peak, s.SaturatedS = load.Peak, load.SaturatedS
	s.Utilisation, s.QueueMean = s.busyArea/float64(s.Pool)/float64(span), s.waitArea/float64(span)
	s.WaitMs = Wait{Mean: s.wait.meanMs(), P99: s.wait.percentileMs(99)}
	grown(&s.Seconds, seconds-1)
	s.Seconds = s.Seconds[:seconds]
	return s.Service
}

// MessageDue records that a charger has a message to send.
func (r *Recorder) MessageDue(at time.Duration, message int) {
	r.at(at).Messages++
	r.messages[message].sent++
}

// MessageAnswered records a message's answer. One that never gets any is lost.
func (r *Recorder) MessageAnswered(at time.Duration, message int, latency time.Duration) {
	r.end = max(r.end, at)
	r.messages[message].latency.add(latency)
}

func (m *messageRecord) finish() Message {
	return Message{m.name, m.sent, m.latency.count, m.sent - m.latency.count, MessageLatency{m.latency.percentileMs(50), m.latency.percentileMs(99)}}
}

// A connectionLevel is one aggregator's open connections: now, and in the current
// second at its start and at the most.
type connectionLevel struct {
	open, first, peak int
	secondEnds        time.Duration
}

// Connections records how many connections an aggregator has from now on.
func (r *Recorder) Connections(at time.Duration, aggregator, open int) {
	c := &r.aggregators[aggregator].connections
	if at >= c.secondEnds {
		r.closeConnections(c)
		c.secondEnds = at.Truncate(time.Second) + time.Second
	}
	c.open, c.peak = open, max(c.peak, open)
}

// closeConnections ends the current second. Until Finish, a Second holds how far the
// connections rose above their level at its start.
func (r *Recorder) closeConnections(c *connectionLevel) {
	n := int(c.secondEnds/time.Second) - 1
	if c.peak > c.first {
		r.second(n).Connections += uint32(c.peak - c.first)
	}
	if c.open != c.first {
		*grown(&r.connectionChanges, n) += int32(c.open - c.first)
	}
	c.first, c.peak = c.open, c.open
}

// Online records that one charger more, or one fewer, is online. Until Finish, a
// Second holds only its changes.
func (r *Recorder) Online(at time.Duration, change int) {
	r.second(int(at / time.Second)).Online += uint32(change)
}

func (r *Recorder) recovery(event int) *recoveryRecord {
	i, _ := slices.BinarySearchFunc(r.recoveries, event, func(r recoveryRecord, event int) int { return cmp.Compare(r.Event, event) })
	return &r.recoveries[i]
}

// Struck adds to the EVs that have to come back after an event.
func (r *Recorder) Struck(event, evs int) { r.recovery(event).Struck += int64(evs) }

// Recovered records how long after an event's end one EV was back.
func (r *Recorder) Recovered(event int, after time.Duration) { r.recovery(event).times.add(after) }

func (r *recoveryRecord) finish() Recovery {
	seconds := func(p float64) *float64 {
		if ms := r.times.amongMs(p, r.Struck); ms != nil {
			return new(*ms / 1000)
		}
		return nil
	}
	r.Back, r.P50S, r.P99S, r.AllS = r.times.count, seconds(50), seconds(99), seconds(100)
	return r.Recovery
}

func (r *Recorder) finishBackend(run *Run, span time.Duration) {
	run.Services, run.Messages, run.Recovery = []Service{}, []Message{}, []Recovery{}
	for i := range r.services {
		run.Services = append(run.Services, r.services[i].finish(span, len(run.Seconds)))
	}
	for i := range r.messages {
		run.Messages = append(run.Messages, r.messages[i].finish())
	}
	for i := range r.recoveries {
		run.Recovery = append(run.Recovery, r.recoveries[i].finish())
	}
	var open, online uint32
	for n := range run.Seconds {
		s := &run.Seconds[n]
		online += s.Online
		s.Online, s.Connections = online, s.Connections+open
		open += uint32(*grown(&r.connectionChanges, n))
		run.Connections.Max = max(run.Connections.Max, int64(s.Connections))
	}
}

// FindBottleneck sets Bottleneck from the run's other figures. Of the cores and the
// services, it is the one that was saturated longest, or else
// the busiest. A limit on connections comes before them, since nothing else helps
// while it holds. Dropped dials and deferred boots only follow from saturation, if
// there is any.
func (r *Run) FindBottleneck() {
	// Of stages in a row the slowest stays saturated longest, though the longest queue
	// may form before a faster one.
	type load struct {
		name       string
		saturatedS int
		peak       float64
	}
	loads := []load{{"cpu", r.CPU.SaturatedS, r.CPU.Peak}}
	for _, s := range r.Services {
		loads = append(loads, load{s.Name, s.SaturatedS, s.Peak})
	}
	top := slices.MaxFunc(loads, func(a, b load) int {
		return cmp.Or(cmp.Compare(a.saturatedS, b.saturatedS), cmp.Compare(a.peak, b.peak))
	})
	switch c := r.Connections; {
	case c.Refused > 0:
		r.Bottleneck = "max_connections"
	case top.saturatedS == 0 && c.Deferred > 0:
		r.Bottleneck = "admission"
	case top.saturatedS == 0 && c.Dropped > 0:
		r.Bottleneck = "listen_backlog"
	case top.peak > 0:
		r.Bottleneck = top.name
	}
}
