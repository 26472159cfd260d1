package results

import (
	"slices"
	"time"
)

// A Group is the requests of one cause: ev_requests, which EVs make when they plug in or
// authenticate again, or returns, which follow an outage or a lost connection. An SLO goes by
// the worse of the two, so that many easy successes of one cannot hide the other's failures.
type Group struct {
	Name         string     `json:"name"`
	Requests     int64      `json:"requests"`
	Succeeded    int64      `json:"succeeded"`
	Failed       int64      `json:"failed"`
	Unfinished   int64      `json:"unfinished"`
	LatencyMs    Latency    `json:"latency_ms"`
	LatencyAllMs LatencyAll `json:"latency_all_ms"`

	latency *histogram
}

const (
	evRequests = "ev_requests"
	returns    = "returns"
)

// A groupView is a run as it would be with only the requests of one group.
type groupView struct {
	*Run
	name string // empty if the run has no groups
}

// groups returns a view for each group that has requests, or else one of the whole run.
func (r *Run) groups() (views []groupView) {
	for i := range r.Groups {
		if g := &r.Groups[i]; g.Requests > 0 {
			v := *r
			v.Requests, v.Succeeded, v.Failed, v.Unfinished = g.Requests, g.Succeeded, g.Failed, g.Unfinished
			v.LatencyMs, v.LatencyAllMs, v.latency, v.Groups = g.LatencyMs, &g.LatencyAllMs, g.latency, nil
			if g.Requests < r.Requests {
				v.Percentiles = nil
			}
			views = append(views, groupView{&v, g.Name})
		}
	}
	if len(views) == 0 {
		return []groupView{{Run: r}}
	}
	return views
}

// ofWorseGroup reads a figure from each group of requests, and takes the higher.
func ofWorseGroup(read func(*Run) float64) func(*Run) float64 {
	return func(r *Run) (worse float64) {
		for _, g := range r.groups() {
			worse = max(worse, read(g.Run))
		}
		return worse
	}
}

// A groupRecord is the running record of a group.
type groupRecord struct {
	failed  int64
	minutes minutes
	// latency is nil until the first return. Up to then, the run's own is that of the EVs' requests.
	latency *histogram
}

func (g *groupRecord) add(planned, latency time.Duration) {
	g.minutes.add(int(planned/time.Second), latency)
	if latency < 0 {
		g.failed++
	} else if g.latency != nil {
		g.latency.add(latency)
	}
}

// Ended records when an EV's request that has succeeded or failed was planned. The latency
// of a failure is negative.
func (r *Recorder) Ended(planned, latency time.Duration) {
	r.evRequests.add(planned, latency)
	for i := range r.watches {
		r.watches[i].evRequests.add(latency, r.watches[i].slo.limit)
	}
}

// Returning says that the request that has just begun is a return.
func (r *Recorder) Returning(at time.Duration) {
	r.divide()
	*grown(&r.returnsBegun, int(at/time.Second))++
	r.returnCount++
}

// Returned is Ended for a return.
func (r *Recorder) Returned(planned, latency time.Duration) {
	r.returns.add(planned, latency)
	for i := range r.watches {
		r.watches[i].returns.add(latency, r.watches[i].slo.limit)
	}
}

// divide gives each group its own histogram.
func (r *Recorder) divide() {
	if r.evRequests.latency == nil {
		r.evRequests.latency, r.returns.latency = r.latency.clone(), &histogram{digits: 3}
	}
}

func (r *Recorder) returnsIn(second int) int64 {
	if second < len(r.returnsBegun) {
		return int64(r.returnsBegun[second])
	}
	return 0
}

func (r *Recorder) evRequestsIn(second int) int64 {
	return int64(r.seconds[second].Requests) - r.returnsIn(second)
}

// absorbGroups must come before the runs' own histograms are merged.
func (r *Recorder) absorbGroups(other *Recorder) {
	if r.returnCount+other.returnCount > 0 {
		r.divide()
		other.divide()
	}
	for _, pair := range [][2]*groupRecord{{&r.evRequests, &other.evRequests}, {&r.returns, &other.returns}} {
		g, from := pair[0], pair[1]
		g.failed += from.failed
		g.minutes.merge(from.minutes)
		if from.latency != nil {
			g.latency.merge(from.latency)
		}
	}
	r.returnCount += other.returnCount
	for n, begun := range other.returnsBegun {
		*grown(&r.returnsBegun, n) += begun
	}
}

func (g *groupRecord) finish(name string, requests int64) Group {
	o := Outcome{Requests: requests}
	o.summarise(g.latency, new(histogram))
	return Group{name, requests, g.latency.count, g.failed, requests - g.latency.count - g.failed, o.LatencyMs, *o.LatencyAllMs, g.latency}
}

func (r *Recorder) finishGroups(run *Run) {
	seconds := len(r.seconds)
	if r.returnCount == 0 {
		run.WorstMinute = r.evRequests.minutes.worst(seconds, r.evRequestsIn, run.Unfinished, run.LatencyMs.Max)
		return
	}
	own, back := r.evRequests.finish(evRequests, run.Requests-r.returnCount), r.returns.finish(returns, r.returnCount)
	run.Groups = []Group{own, back}
	run.WorstMinute = r.returns.minutes.worst(seconds, r.returnsIn, back.Unfinished, back.LatencyMs.Max)
	if own.Requests > 0 {
		run.WorstMinute.take(r.evRequests.minutes.worst(seconds, r.evRequestsIn, own.Unfinished, own.LatencyMs.Max))
	}
}

// divided reports whether the run has requests of both groups.
func (r *Run) divided() bool {
	return len(r.Groups) > 0 && !slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Requests == 0 })
}
