package results

import (
	"math"
	"time"
)

// curve lists the percentiles that a run keeps for drawing.
var curve = []float64{1, 10, 25, 50, 75, 90, 95, 97.5, 99, 99.5, 99.9, 99.99, 100}

// Span returns the time that a run to its end covers: the workload's duration,
// or until the last activity if that came later.
func (r *Recorder) Span() time.Duration { return max(r.duration, r.end) }

// Finish closes the record at span, and returns the run's statistics. The
// recorder must not be used again.
func (r *Recorder) Finish(span time.Duration) Run {
	span = max(span, r.end, 1)
	for i := range r.aggregators {
		r.closeConnections(&r.aggregators[i], span-1)
	}
	// An event at the very end of the span belongs to the next second.
	seconds := int((span + time.Second - 1) / time.Second)
	if seconds < len(r.seconds) && r.seconds[seconds] != (Second{}) && r.end == span {
		seconds++
	}
	r.second(seconds - 1)
	for i := range r.aggregators {
		t := &r.aggregators[i]
		end := max(span, t.since)
		r.closeSeconds(t, end)
		t.integrate(end)
		r.closeSecond(t)
		r.bin(t, seconds-1)
		r.binS = max(r.binS, t.BinS)
	}
	r.seconds = r.seconds[:seconds]

	run := Run{SpanS: span.Seconds(), SLO: []Verdict{}, Percentiles: []Percentile{}}
	cores := 0
	var saturated []stretch
	for i := range r.aggregators {
		a := r.aggregators[i].finish(span, r.binS)
		cores += a.Cores
		run.Aggregators = append(run.Aggregators, a)
		run.add(a.Outcome)
		if c := &run.CPU; a.CPU.Peak > c.Peak || a.CPU.Peak == c.Peak && a.CPU.PeakAtS < c.PeakAtS {
			c.Peak, c.PeakAtS = a.CPU.Peak, a.CPU.PeakAtS
		}
		saturated = append(saturated, r.aggregators[i].peaks.saturated...)
	}
	run.Queue.Mean /= float64(len(r.aggregators))
	run.CPU.Mean = run.CPU.BusyS / float64(cores) / run.SpanS
	run.CPU.setSaturated(saturated)
	run.summarise(&r.latency, &r.wait)
	r.finishGroups(&run)
	if run.Succeeded > 0 {
		for _, p := range curve {
			run.Percentiles = append(run.Percentiles, Percentile{p, r.latency.percentileMs(p)})
		}
	}

	for n := range r.seconds {
		s := &r.seconds[n]
		s.CPUMean /= float64(cores) * float64(time.Second)
		s.QueueMean /= float64(len(r.aggregators)) * float64(time.Second)
		s.LatencyMeanMs /= 1e6 * math.Max(1, float64(s.Succeeded))
		s.LatencyMaxMs /= 1e6
	}
	run.Seconds = r.seconds
	run.Trace, run.TraceCut = r.trace.finish()
	r.finishBackend(&run, span)
	r.finishOffline(&run)
	r.finishClients(&run)
	run.latency, run.wait = new(r.latency), new(r.wait) // a pointer into the recorder would keep all of it
	return run
}

func (t *aggregatorRecord) finish(span time.Duration, binS int) Aggregator {
	a := t.Aggregator
	a.Unfinished = a.Requests - a.Succeeded - a.Failed
	a.Connections = &OpenConnections{Max: t.connections.most, End: t.connections.atEnd}
	a.summarise(t.latency, t.wait)
	a.CPU = t.peaks.finish(span)
	a.CPU.BusyS = t.allCoreArea / float64(time.Second)
	a.CPU.Mean = a.CPU.BusyS / float64(a.Cores) / span.Seconds()
	a.Queue.Mean = t.allJobArea / float64(span)
	a.EnergyJ.AggregatorIdle = a.IdleW * span.Seconds()
	a.EnergyJ.AggregatorActive = (a.MaxW - a.IdleW) * a.CPU.BusyS / float64(a.Cores)
	for a.BinS < binS {
		a.doubleBins()
	}
	for i := range a.Bins {
		a.Bins[i].CPUMean /= float64(binS)
	}
	return a
}

func (o *Outcome) summarise(latency, wait *histogram) {
	o.LatencyMs = Latency{
		Mean: latency.meanMs(), Max: ms(latency.max),
		P50: latency.percentileMs(50), P95: latency.percentileMs(95), P99: latency.percentileMs(99),
	}
	o.LatencyAllMs = &LatencyAll{latency.amongMs(50, o.Requests), latency.amongMs(95, o.Requests), latency.amongMs(99, o.Requests)}
	o.WaitMs = Wait{Mean: wait.meanMs(), P99: wait.percentileMs(99)}
}

// add adds those of an aggregator's figures that can be summed.
func (o *Outcome) add(a Outcome) {
	o.Requests += a.Requests
	o.Succeeded += a.Succeeded
	o.Failed += a.Failed
	o.Unfinished += a.Unfinished
	o.Attempts.Total += a.Attempts.Total
	o.Attempts.TimedOut += a.Attempts.TimedOut
	o.Attempts.Rejected += a.Attempts.Rejected
	o.Attempts.Redirected += a.Attempts.Redirected
	o.Attempts.Broken += a.Attempts.Broken
	o.CPU.BusyS += a.CPU.BusyS
	o.Queue.Mean += a.Queue.Mean
	o.Queue.Max = max(o.Queue.Max, a.Queue.Max)
	o.EnergyJ.AggregatorActive += a.EnergyJ.AggregatorActive
	o.EnergyJ.AggregatorIdle += a.EnergyJ.AggregatorIdle
}
