package results

import "fmt"

// figures lists every figure of a run, in the order of a sweep's columns.
var figures = []figure{
	{column: "requests", heading: "requests", unit: asCount, read: func(r *Run) float64 { return float64(r.Requests) }},
	{
		name: "failed", column: "failed_share", unit: asShare, samples: requests,
		read:  func(r *Run) float64 { return float64(r.lost()) / float64(max(1, r.Requests)) },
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
		read:  func(r *Run) float64 { return unboundedIf(r.lost() > 0, r.LatencyMs.Mean) },
		least: func(p *progress) float64 { return unboundedIf(p.failed > 0, 0) },
	},
	{
		name: "max", unit: inMillis, samples: requests,
		read:  func(r *Run) float64 { return unboundedIf(r.lost() > 0, r.LatencyMs.Max) },
		least: func(p *progress) float64 { return unboundedIf(p.late() > 0, 0) },
	},

	{
		name: "wait.mean", column: "wait_mean_ms", heading: "wait mean", unit: inMillis, ofServer: true,
		read: func(r *Run) float64 { return r.WaitMs.Mean },
	},
	waitPercentile(99, "wait_p99_ms"),
	{column: "cpu_busy_s", heading: "CPU busy", unit: inSeconds, ofServer: true, read: func(r *Run) float64 { return r.CPU.BusyS }},
	{
		name: "cpu.mean", column: "cpu_mean", heading: "CPU mean", unit: asShare, ofServer: true,
		read: func(r *Run) float64 { return r.CPU.Mean },
	},
	{
		name: "cpu.peak", column: "cpu_peak", heading: "CPU peak", unit: asShare, ofServer: true,
		read:  func(r *Run) float64 { return r.CPU.Peak },
		least: func(p *progress) float64 { return p.cpuPeak },
	},
	{
		name: "cpu.saturated", column: "saturated_s", heading: "saturated", unit: inWholeSeconds, ofServer: true,
		read: func(r *Run) float64 { return float64(r.CPU.SaturatedS) },
	},
	{name: "queue.mean", column: "queue_mean", unit: asCount, ofServer: true, read: func(r *Run) float64 { return r.Queue.Mean }},
	{
		name: "queue.max", column: "queue_max", heading: "queue max", unit: asCount, ofServer: true,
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
		name: "worst_minute.p99", column: "worst_minute_p99_ms", unit: inMillis, later: true, samples: requests,
		read: ofWorstMinute(func(w *WorstMinute) float64 { return orInfinite(w.P99Ms) }),
	},
	{
		name: "worst_minute.failed", column: "worst_minute_failed_share", unit: asShare, later: true, samples: requests,
		read: ofWorstMinute(func(w *WorstMinute) float64 { return w.FailedShare }),
	},
	{
		name: "recovery", column: "recovery_s", unit: inSeconds, later: true, unbounded: "over 1% never came back",
		read: func(r *Run) float64 { return slowestRecovery(r.Recovery) },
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

func requests(r *Run) int64   { return r.Requests }
func handshakes(r *Run) int64 { return r.PerHandshake.Count }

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

// latencyPercentile is over all requests. One that did not succeed is slower than any.
func latencyPercentile(p float64, column string) figure {
	name := fmt.Sprint("p", p)
	return figure{
		name: name, column: column, heading: name, unit: inMillis, later: true, samples: requests,
		read: func(r *Run) float64 {
			n := rank(p, r.Requests)
			if r.Requests > 0 && n > r.Succeeded {
				return unbounded
			}
			return r.nthLatencyMs(n)
		},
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
		name: fmt.Sprint("wait.p", p), column: column, heading: fmt.Sprint("wait p", p), unit: inMillis, ofServer: true,
		read: func(r *Run) float64 {
			if r.wait != nil && p != 99 {
				return r.wait.percentileMs(p)
			}
			return unboundedIf(p > 99, r.WaitMs.P99)
		},
	}
}
