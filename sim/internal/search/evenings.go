package search

import (
	"errors"
	"math"
	"runtime"
	"sync"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// A test decides, evening by evening, whether a value holds. It is Wald's sequential
// test of the promised share of evenings against a better one: an evening that meets
// the SLOs adds gain to a score, and one that misses takes off loss.
//
// A value that holds on no more than the promised share reaches a score of ln(1/α)
// with chance α at most, whenever the test stops. The exact binomial bound at that
// level then holds too.
type test struct {
	gain, loss     float64
	accept, reject float64
	// exactly, unless zero, replaces all that: so many evenings are played, and the
	// bound decides. If they are too few for it, all must meet the SLOs.
	exactly int
	promise float64
}

// risk is the chance that it accepts a value which holds on no more than the promised share.
func (t test) risk() float64 { return math.Exp(-t.accept) }

// decide returns whether the counts settle the test, and how.
func (t test) decide(tried, met int) (settled, holds bool) {
	missed := tried - met
	if t.exactly > 0 {
		possible := missed == 0 || results.NewEvenings(t.exactly, t.exactly-missed).WithRisk(t.risk()).AtLeast >= t.promise
		return !possible || tried == t.exactly, possible
	}
	score := t.gain * float64(met)
	if missed > 0 {
		score -= t.loss * float64(missed)
	}
	// One that has not gained in so long is too near the promise to be told from it.
	undecided := t.gain*float64(tried) > 3*(t.accept-t.reject)
	return score >= t.accept || score <= t.reject || undecided, score >= t.accept
}

// tests are the three that a search uses, from the quickest to the firmest.
type tests struct {
	probe, screen test
	promise       func(round int) test // on fresh seeds
}

// newTests returns tests that forgive a miss, or if evenings are slow, that do not.
// With replications above zero, the promise rests on exactly so many.
func newTests(share float64, replications int, slow bool) tests {
	better := 1 - (1-share)/4
	base := test{gain: math.Log(better / share), loss: math.Log(4), reject: -math.Log(50)}
	probes, screens := 4.0, max(8, math.Log(4)/base.gain)
	if slow {
		base.gain, base.loss, probes, screens = -math.Log(share), math.Inf(1), 1, min(screens, 8)
	}
	if replications > 0 {
		probes, screens = min(probes, float64(replications)), min(screens, float64(replications))
	}
	t := tests{probe: base, screen: base}
	t.probe.accept, t.screen.accept = (probes-0.5)*base.gain, (screens-0.5)*base.gain
	// Each round may be wrong half as often as the last, so all together 5% of the time.
	t.promise = func(round int) test {
		p := base
		p.accept, p.exactly, p.promise = float64(round)*math.Ln2-math.Log(0.05), replications, share
		return p
	}
	return t
}

// A series is the evenings of one setting, from some replication on. A run is nil if
// it was stopped because it had missed.
type series struct {
	scenario    *scenario.Scenario
	first       int
	whole       bool // stop no run
	runs        []*results.Run
	bottlenecks []string // one for each run, as far as it got
	counted     int      // how many of them a test has looked at
}

func met(r *results.Run) bool { return r != nil && !r.Missed() && r.Uncarried() == "" }

func (e *series) evenings() results.Evenings {
	n := 0
	for _, r := range e.runs[:e.counted] {
		if met(r) {
			n++
		}
	}
	return results.NewEvenings(e.counted, n)
}

// holds plays evenings until a test is settled. It plays some ahead to use every
// core, but looks at them in order, so that the outcome is the same on any machine.
func (q *search) holds(e *series, t test) bool {
	for tried, passed := 0, 0; q.ctx.Err() == nil; {
		if tried == len(e.runs) {
			ahead := 1
			for most := q.batch(tried); ahead < most; ahead++ {
				if settled, _ := t.decide(tried+ahead, passed+ahead); settled {
					break
				}
			}
			q.extend(e, ahead)
			continue
		}
		if met(e.runs[tried]) {
			passed++
		}
		tried++
		e.counted = max(e.counted, tried)
		if settled, holds := t.decide(tried, passed); settled {
			return holds
		}
	}
	return true // which winds the search up at once
}

func (q *search) batch(tried int) int {
	if q.slow {
		return runtime.GOMAXPROCS(0)
	}
	return runtime.GOMAXPROCS(0) * min(4, 1+tried/4)
}

func (q *search) extend(e *series, n int) {
	more, bottlenecks := make([]*results.Run, n), make([]string, n)
	var group sync.WaitGroup
	for i := range more {
		group.Go(func() {
			switch run, err := q.Pool.Replicate(q.ctx, e.scenario, q.scheme, e.first+len(e.runs)+i, !e.whole); {
			case err == nil:
				more[i], bottlenecks[i] = outline(run), run.Bottleneck
			case errors.Is(err, engine.ErrMissed):
				bottlenecks[i] = run.Bottleneck
			default:
				q.fail(err)
			}
		})
	}
	if group.Wait(); q.ctx.Err() == nil {
		e.runs, e.bottlenecks = append(e.runs, more...), append(e.bottlenecks, bottlenecks...)
	}
}

// outline keeps what a search needs of a run. The time series would fill the memory.
func outline(r *results.Run) *results.Run {
	kept := &results.Run{
		Outcome: r.Outcome, SLO: r.SLO, WorstMinute: r.WorstMinute, Messages: r.Messages, Replays: r.Replays,
		Recovery: r.Recovery, Offline: r.Offline, Findings: r.Findings, Bottleneck: r.Bottleneck,
	}
	for _, s := range r.Services {
		s.Seconds = nil
		kept.Services = append(kept.Services, s)
	}
	for _, g := range r.Groups { // without their histograms
		kept.Groups = append(kept.Groups, results.Group{
			Name: g.Name, Requests: g.Requests, Succeeded: g.Succeeded, Failed: g.Failed, Unfinished: g.Unfinished,
			LatencyMs: g.LatencyMs, LatencyAllMs: g.LatencyAllMs,
		})
	}
	return kept
}
