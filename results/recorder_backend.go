package results

import "time"

// This file records messages and connections.

// Expect names the run's services by their Name, Pool and PerAggregator, its kinds of
// message, and its outages by their Event, Kind, EndS and OutlastsRun.
func (r *Recorder) Expect(services []Service, messages []string, outages []Recovery) {
	for _, s := range services {
		s.Seconds = make([]ServiceSecond, 0, cap(r.seconds))
		r.services = append(r.services, newServiceRecord(s, len(r.aggregators)))
	}
	for _, name := range messages {
		r.messages = append(r.messages, messageRecord{name: name, latency: histogram{digits: 3}})
	}
	for _, o := range outages {
		times := newSurvival()
		times.begun = o.Struck
		r.recoveries = append(r.recoveries, recoveryRecord{o, times, histogram{digits: 3}})
	}
}

type messageRecord struct {
	name                  string
	sent, failed, retried int64
	most                  int64 // that can be sent, if known
	latency               histogram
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

// MessageFailed records that an aggregator that was up has refused a message, or answered
// it too late. It comes at most once for each.
func (r *Recorder) MessageFailed(message int) { r.messages[message].failed++ }

// MessageRetried says that the message that has just been answered had failed before.
func (r *Recorder) MessageRetried(message int) { r.messages[message].retried++ }

func (m *messageRecord) merge(other *messageRecord) {
	m.sent, m.failed, m.retried = m.sent+other.sent, m.failed+other.failed, m.retried+other.retried
	m.latency.merge(&other.latency)
}

func (m *messageRecord) finish() Message {
	answered := m.latency.count
	return Message{
		Name: m.name, Sent: m.sent, Answered: answered, Lost: m.sent - answered, Failed: m.failed,
		LatencyMs: MessageLatency{m.latency.percentileMs(50), m.latency.percentileMs(99)},
		P99AllMs:  m.latency.amongMs(99, answered+m.failed-m.retried),
	}
}

// A connectionLevel is one aggregator's open connections.
type connectionLevel struct {
	open        int
	first, peak int // in the current second
	secondEnds  time.Duration
	most, atEnd int // in the run, and at the end of the workload's duration
}

// Connections records how many connections an aggregator has from now on.
func (r *Recorder) Connections(at time.Duration, aggregator, open int) {
	t := &r.aggregators[aggregator]
	c := &t.connections
	if at >= c.secondEnds {
		r.closeConnections(t, at.Truncate(time.Second)-1)
		c.secondEnds = at.Truncate(time.Second) + time.Second
	}
	c.open, c.peak = open, max(c.peak, open)
	if at <= r.duration {
		c.atEnd = open
	}
}

// closeConnections ends the current second, after which nothing has changed up to a time.
// Until Finish, a Second holds how far the connections rose above their level at its start.
func (r *Recorder) closeConnections(t *aggregatorRecord, steadyTo time.Duration) {
	c := &t.connections
	if c.peak == 0 {
		return
	}
	n := int(c.secondEnds/time.Second) - 1
	if c.peak > c.first {
		r.second(n).Connections += uint32(c.peak - c.first)
	}
	if c.open != c.first {
		*grown(&r.connectionChanges, n) += int32(c.open - c.first)
	}
	b := r.bin(t, n)
	b.Connections = max(b.Connections, c.peak)
	for n++; c.open > 0 && n <= int(steadyTo/time.Second); n += t.BinS - n%t.BinS {
		b = r.bin(t, n)
		b.Connections = max(b.Connections, c.open)
	}
	c.most, c.first, c.peak = max(c.most, c.peak), c.open, c.open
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
	var open uint32
	for n := range run.Seconds {
		s := &run.Seconds[n]
		s.Connections += open
		open += uint32(*grown(&r.connectionChanges, n))
		run.Connections.Max = max(run.Connections.Max, int64(s.Connections))
	}
}
