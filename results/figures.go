package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/reason"
)

// figures lists every figure of a run, in the order of a sweep's columns.
var figures = []figure{
	{column: "requests", heading: "requests", unit: asCount, read: func(r *Run) float64 { return float64(r.Requests) }},
	{
		name: "failed", column: "failed_share", unit: asShare, samples: requests,
		read:  ofWorseGroup(func(r *Run) float64 { return float64(r.lost()) / float64(max(1, r.Requests)) }),
		least: func(p *progress) float64 { return float64(p.failed) / float64(max(1, p.requests)) },
	},
	{column: "attempts", heading: "attempts", unit: asCount, read: func(r *Run) float64 { return float64(r.Attempts.Total) }},
	{column: "timed_out", unit: asCount, read: func(r *Run) float64 { return float64(r.Attempts.TimedOut) }},
	{column: "rejected", unit: asCount, read: func(r *Run) float64 { return float64(r.Attempts.Rejected) }},
	{column: "redirected", unit: asCount, read: func(r *Run) float64 { return float64(r.Attempts.Redirected) }},

	{column: "latency_mean_ms", unit: inMillis, ofSuccesses: true, read: func(r *Run) float64 { return r.LatencyMs.Mean }},
	{column: "latency_p50_ms", unit: inMillis, ofSuccesses: true, read: func(r *Run) float64 { return r.LatencyMs.P50 }},
	{column: "latency_p95_ms", unit: inMillis, ofSuccesses: true, read: func(r *Run) float64 { return r.LatencyMs.P95 }},
	{column: "latency_p99_ms", unit: inMillis, ofSuccesses: true, read: func(r *Run) float64 { return r.LatencyMs.P99 }},
	{column: "latency_max_ms", unit: inMillis, ofSuccesses: true, read: func(r *Run) float64 { return r.LatencyMs.Max }},
	{
		name: "mean", unit: inMillis, samples: requests,
		read:  ofWorseGroup(func(r *Run) float64 { return unboundedIf(r.lost() > 0, r.LatencyMs.Mean) }),
		least: func(p *progress) float64 { return unboundedIf(p.failed > 0, 0) },
	},
	{
		name: "max", unit: inMillis, samples: requests,
		read:  func(r *Run) float64 { return unboundedIf(r.lost() > 0, r.LatencyMs.Max) },
		least: func(p *progress) float64 { return unboundedIf(p.late() > 0, 0) },
	},

	{
		name: "wait.mean", column: "wait_mean_ms", heading: "wait mean", unit: inMillis, ofServer: true, samples: attempts,
		read: func(r *Run) float64 { return r.WaitMs.Mean },
	},
	waitPercentile(99, "wait_p99_ms"),
	{column: "cpu_busy_s", heading: "CPU busy", unit: inSeconds, ofServer: true, read: func(r *Run) float64 { return r.CPU.BusyS }},
	{
		name: "cpu.mean", column: "cpu_mean", heading: "CPU mean", unit: asShare, ofServer: true, samples: load,
		read: func(r *Run) float64 { return r.CPU.Mean },
	},
	{
		name: "cpu.peak", column: "cpu_peak", heading: "CPU peak", unit: asShare, ofServer: true, samples: load,
		read:  func(r *Run) float64 { return r.CPU.Peak },
		least: func(p *progress) float64 { return p.cpuPeak },
	},
	{
		name: "cpu.saturated", column: "saturated_s", heading: "saturated", unit: inWholeSeconds, ofServer: true, samples: load,
		read: func(r *Run) float64 { return float64(r.CPU.SaturatedS) },
	},
	{
		name: "queue.mean", column: "queue_mean", unit: asCount, ofServer: true, samples: load,
		read: func(r *Run) float64 { return r.Queue.Mean },
	},
	{
		name: "queue.max", column: "queue_max", heading: "queue max", unit: asCount, ofServer: true, samples: load,
		read:  func(r *Run) float64 { return float64(r.Queue.Max) },
		least: func(p *progress) float64 { return float64(p.queueMax) },
	},

	energy("aggregator_active_j", "agg. active", func(r *Run) float64 { return r.EnergyJ.AggregatorActive }),
	energy("aggregator_idle_j", "agg. idle", func(r *Run) float64 { return r.EnergyJ.AggregatorIdle }),
	energy("ev_cpu_j", "EV CPU", func(r *Run) float64 { return r.EnergyJ.EVCPU }),
	energy("radio_j", "EV radio", func(r *Run) float64 { return r.EnergyJ.Radio }),
	{column: "scheme_bytes", heading: "scheme's bytes", unit: inBytes, read: func(r *Run) float64 { return float64(r.Bytes.Scheme) }},
	{column: "wire_bytes", heading: "wire", unit: inBytes, read: func(r *Run) float64 { return float64(r.Bytes.Wire) }},

	latencyPercentile(50, "latency_all_p50_ms"),
	latencyPercentile(95, "latency_all_p95_ms"),
	latencyPercentile(99, "latency_all_p99_ms"),
	{
		name: "worst_minute.p99", column: "worst_minute_p99_ms", unit: inMillis, since: withWorstMinute, samples: requests,
		read:  ofWorstMinute(func(w *WorstMinute) float64 { return orInfinite(w.P99Ms) }),
		least: func(p *progress) float64 { return unboundedIf(p.lateMinute(), 0) },
	},
	{
		name: "worst_minute.failed", column: "worst_minute_failed_share", unit: asShare, since: withWorstMinute, samples: requests,
		read: ofWorstMinute(func(w *WorstMinute) float64 { return w.FailedShare }),
	},
	{
		name: "recovery", column: "recovery_s", unit: inSeconds, since: withWorstMinute, samples: struck, unbounded: reason.NeverBack,
		read:  func(r *Run) float64 { return slowestRecovery(r.Recovery) },
		least: func(p *progress) float64 { return p.recoveryS() },
	},
	offlineFigure("mean", "offline_mean", asShare, func(o *Offline) float64 { return o.Mean }),
	offlineFigure("peak", "offline_peak", asShare, func(o *Offline) float64 { return o.Peak }),
	offlineFigure("p99", "offline_p99_s", inSeconds, func(o *Offline) float64 { return orInfinite(o.P99S) }),
	messageFigure("", "lost"),
	messageFigure("", "failed"),
	messageFigure("", "p99"),

	{
		column: "cost", heading: "cost", unit: inMoney, since: withOffline, samples: prices,
		read: func(r *Run) float64 { return orInfinite(r.Cost) },
	},

	{heading: "CPU each", unit: inMillis, ofServer: true, read: func(r *Run) float64 { return r.Handshake.AggregatorMs }},
	{
		heading: "aggregator energy*", unit: inJoules, ofServer: true, samples: handshakes,
		read: func(r *Run) float64 { return r.PerHandshake.AggregatorJ },
	},
	{
		heading: "EV energy*", unit: inJoules, ofServer: true, samples: handshakes,
		read: func(r *Run) float64 { return r.PerHandshake.EVJ },
	},
}

var (
	requests   = &samples{func(r *Run) int64 { return r.Requests }, "the run has no request"}
	attempts   = &samples{func(r *Run) int64 { return r.Attempts.Total }, "the run has no request"}
	handshakes = &samples{func(r *Run) int64 { return r.PerHandshake.Count }, "the run has no handshake"}
	load       = &samples{
		func(r *Run) int64 {
			return r.Attempts.Total + r.Replays + r.messages().Sent + int64(math.Ceil(r.CPU.BusyS))
		},
		"the aggregators had no work",
	}
	struck = &samples{func(r *Run) (n int64) {
		for _, o := range r.Recovery {
			n += o.Struck
		}
		if slices.ContainsFunc(r.Recovery, Recovery.unfinished) {
			n++
		}
		return n
	}, "no outage struck anybody"}
	prices = &samples{func(r *Run) int64 {
		if r.Cost == nil {
			return 0
		}
		return 1
	}, "the workload has no prices"}
	chargers = &samples{func(r *Run) int64 { return cmp.Or(r.Offline, &Offline{}).Chargers }, "no charger holds a connection"}
)

func offlineFigure(name, column string, u unit, read func(*Offline) float64) figure {
	return figure{
		name: "offline." + name, column: column, heading: "offline " + name, unit: u, since: withOffline, samples: chargers,
		unbounded: reason.StillOffline,
		read: func(r *Run) float64 {
			if r.Offline == nil {
				return unbounded
			}
			return read(r.Offline)
		},
	}
}

func lostShare(m *Message) float64   { return float64(m.Lost) / float64(m.Sent) }
func failedShare(m *Message) float64 { return float64(m.Failed) / float64(m.Sent) }

// messageP99 has no value for a kind that was sent and never answered.
func messageP99(m *Message) float64 { return unboundedIf(m.Answered == 0, orInfinite(m.P99AllMs)) }

// worstMessage returns the kind of message for which a figure is highest, among those that were sent
// and have the name, if one is given. The sum of all kinds would let heartbeats hide the others.
func worstMessage(r *Run, name string, read func(*Message) float64) (worst *Message, value float64) {
	for i := range r.Messages {
		if m := &r.Messages[i]; m.Sent > 0 && (name == "" || strings.EqualFold(name, m.Name)) && (worst == nil || read(m) > value) {
			worst, value = m, read(m)
		}
	}
	return worst, value
}

// messageFigure returns the figure lost, failed or p99 of one kind of message, or without a name, of the worst.
func messageFigure(message, what string) figure {
	read, u, column := lostShare, asShare, "messages_"+what+"_share"
	switch what {
	case "failed":
		read = failedShare
	case "p99":
		read, u, column = messageP99, inMillis, "messages_p99_ms"
	}
	sent := func(r *Run) int64 {
		m, _ := worstMessage(r, message, read)
		return cmp.Or(m, &Message{}).Sent
	}
	var least func(*progress) float64
	if what == "failed" {
		least = func(p *progress) float64 { return p.failedMessages(message) }
	}
	return figure{
		least: least,
		name:  strings.Replace("messages."+message+"."+what, "..", ".", 1), column: column, heading: "messages " + what, unit: u,
		since: withOffline, ofMessages: true, message: message,
		samples:   &samples{sent, strings.Replace("no "+message+" message was sent", "  ", " ", 1)},
		unbounded: reason.MessagesFail,
		read: func(r *Run) float64 {
			_, value := worstMessage(r, message, read)
			return unboundedIf(r.Offline == nil && what != "lost", value)
		},
	}
}

func unboundedIf(condition bool, otherwise float64) float64 {
	if condition {
		return unbounded
	}
	return otherwise
}

func energy(column, heading string, read func(*Run) float64) figure {
	return figure{column: column, heading: heading, unit: inJoules, ofServer: true, read: read}
}

// ofWorstMinute has no value for results that lack the worst minute.
func ofWorstMinute(read func(*WorstMinute) float64) func(*Run) float64 {
	return func(r *Run) float64 {
		if r.WorstMinute == nil {
			return unbounded
		}
		return read(r.WorstMinute)
	}
}

// latencyPercentile is over all requests of the worse group. One that did not succeed is slower than any.
func latencyPercentile(p float64, column string) figure {
	name := fmt.Sprint("p", p)
	return figure{
		name: name, column: column, heading: name, unit: inMillis, since: withWorstMinute, samples: requests,
		read: ofWorseGroup(func(r *Run) float64 {
			n := rank(p, r.Requests)
			if r.Requests > 0 && n > r.Succeeded {
				return unbounded
			}
			return r.nthLatencyMs(n)
		}),
		least: func(now *progress) float64 {
			return unboundedIf(now.late() > max(0, now.requests-rank(p, now.requests)), 0)
		},
	}
}

// nthLatencyMs returns the latency of the nth fastest success or, for a run that was
// read back from a file, the next higher one that it has kept.
func (r *Run) nthLatencyMs(n int64) float64 {
	if r.latency != nil {
		return r.latency.nthMs(n)
	}
	for i, p := range []float64{50, 95, 99} {
		if all := r.LatencyAllMs; all != nil && rank(p, r.Requests) == n {
			return orInfinite([]*float64{all.P50, all.P95, all.P99}[i])
		}
	}
	for _, kept := range r.Percentiles {
		if rank(kept.P, r.Succeeded) >= n {
			return kept.Ms
		}
	}
	return r.LatencyMs.Max
}

func waitPercentile(p float64, column string) figure {
	return figure{
		name: fmt.Sprint("wait.p", p), column: column, heading: fmt.Sprint("wait p", p), unit: inMillis, ofServer: true, samples: attempts,
		read: func(r *Run) float64 {
			if r.wait != nil && p != 99 {
				return r.wait.percentileMs(p)
			}
			return unboundedIf(p > 99, r.WaitMs.P99)
		},
	}
}
