package search

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// This file turns candidates into the records of a plan.

func (q *search) candidates() []*candidate {
	all := slices.SortedFunc(maps.Values(q.tried), func(a, b *candidate) int { return slices.Compare(a.values[:], b.values[:]) })
	return slices.DeleteFunc(all, func(c *candidate) bool { return c.series(c.worst()).counted == 0 })
}

// held reports whether a candidate holds. After an interruption its test may not have been settled.
func (q *search) held(c *candidate) bool {
	return c.holds && (q.ctx.Err() == nil || !slices.ContainsFunc(c.searched, func(e *series) bool { return e.evenings().Met < max(1, e.counted) }))
}

// points describes every value of a single key that was tried.
func (q *search) points() []results.Point {
	points := []results.Point{}
	for _, c := range q.candidates() {
		p := q.point(c.values[0], c.series(c.worst()), q.held(c))
		if len(q.Bases) > 1 {
			p.SLO = q.assessments(c)
		}
		points = append(points, p)
	}
	return points
}

// assessments returns those of every workload's SLOs.
func (q *search) assessments(c *candidate) (all []results.Assessment) {
	for i := range q.Bases {
		e := c.series(i)
		holds := q.held(c) || i != c.worst() && e.counted > 0 && e.evenings().Met == e.counted
		for _, a := range q.point(0, e, holds).SLO {
			if len(q.Bases) > 1 {
				a.Workload = q.Names[i]
			}
			all = append(all, a)
		}
	}
	return all
}

// point describes a series that a test has found to hold, or not.
func (q *search) point(value int64, e *series, holds bool) results.Point {
	whole := slices.DeleteFunc(slices.Clone(e.runs[:e.counted]), func(r *results.Run) bool { return r == nil })
	evenings := e.evenings()
	var p results.Point
	if len(whole) > 0 {
		p = results.NewPoint(value, whole)
	}
	p.Value, p.Replications, p.Met, p.Standing = value, evenings.Tried, evenings.Met, results.Meets
	if !holds {
		for _, r := range whole {
			p.Uncarried = cmp.Or(p.Uncarried, r.Uncarried())
		}
		if p.Standing = results.Undecided; evenings.Met == 0 || evenings.AtMost() < q.Evenings {
			p.Standing = results.Misses
		}
	}
	stopped := e.counted - len(whole)
	whole = append(slices.DeleteFunc(whole, func(r *results.Run) bool { return !met(r) }), blank(e.scenario))
	passing := results.NewPoint(value, whole[:max(1, evenings.Met)])
	if p.SLO == nil {
		p.SLO = slices.Clone(passing.SLO)
	}
	for i := range p.SLO {
		a := &p.SLO[i]
		switch {
		case holds && a.Value == nil: // the rare evening that missed has no figure
			a.Value = passing.SLO[i].Value
		case !holds && stopped > 0: // a mean without the worst evenings would flatter
			a.Value = nil
		}
		if a.Standing = p.Standing; a.MetIn == e.counted {
			a.Standing = results.Meets
		}
	}
	return p
}

// blank returns a run that names the SLOs, and has no figure for any.
func blank(s *scenario.Scenario) *results.Run {
	r := new(results.Run)
	for _, slo := range s.SLOs {
		v := slo.Judge(r)
		v.Value, v.Met, v.Reason = nil, false, ""
		r.SLO = append(r.SLO, v)
	}
	return r
}

func (q *search) setUp(c *candidate) results.SetUp {
	s := results.SetUp{Values: map[string]int64{}, Holds: c.holds, Evenings: c.bound(c.worst())}
	for i, r := range q.Ranges {
		s.Values[r.Typed] = c.values[i]
	}
	if q.Bases[0].Prices != nil {
		s.Cost = new(q.cost()(c.values))
	}
	if !c.holds {
		s.FailsIn = q.Names[c.failedIn]
	}
	return s
}

// setUps describes all that were tried.
func (q *search) setUps() (all []results.SetUp) {
	for _, c := range q.candidates() {
		s := q.setUp(c)
		s.Holds = q.held(c)
		all = append(all, s)
	}
	return all
}

// whole returns an evening of a series, which it plays again if it was stopped.
func (q *search) whole(e *series, n int) *results.Run {
	if n < len(e.runs) && e.runs[n] != nil {
		return e.runs[n]
	}
	run, err := q.Pool.Replicate(q.ctx, e.scenario, q.scheme, e.first+n, false)
	if err != nil {
		q.fail(err)
		return blank(e.scenario)
	}
	return outline(run)
}

// shortfall says how a candidate fails, by the first evening on which it did.
func (q *search) shortfall(c *candidate) *results.Shortfall {
	if c.refused != nil {
		return &results.Shortfall{Reason: c.refused.Error()}
	}
	e := c.series(c.failedIn)
	r := q.whole(e, max(0, slices.IndexFunc(e.runs[:e.counted], func(r *results.Run) bool { return !met(r) })))
	s := &results.Shortfall{Workload: q.Names[c.failedIn], Evenings: e.evenings(), Bottleneck: r.Bottleneck, Reason: r.Uncarried()}
	if i := slices.IndexFunc(r.SLO, func(v results.Verdict) bool { return !v.Met }); i >= 0 {
		s.Missed = &r.SLO[i]
	}
	return s
}

func (q *search) hardwareError(plan *results.Plan) *results.HardwareRange {
	doubt := &plan.IfHardwareDiffers
	for _, base := range q.Bases {
		if factor, basis := base.HardwareError(base.Costs[q.scheme]); factor > doubt.Error {
			doubt.Error, doubt.Basis = factor, string(basis)
		}
	}
	return doubt
}

// describeAnswer takes, for each key, the candidate with a step less of it, or nil.
func (q *search) describeAnswer(plan *results.Plan, c *candidate, less []*candidate) (warnings []string) {
	answer := q.setUp(c)
	plan.Values, plan.Cost, plan.Evenings = answer.Values, answer.Cost, answer.Evenings
	plan.Run = q.evening(c.searched[0].scenario)
	for i, r := range q.Ranges {
		plan.Sets = append(plan.Sets, r.Set(c.values[i]))
		d := results.Decider{Key: r.Typed}
		if less[i] != nil {
			d.Less = &less[i].values[i]
		}
		if less[i] != nil && !less[i].holds {
			d.Shortfall = q.shortfall(less[i])
		}
		plan.Deciders = append(plan.Deciders, d)
	}
	for i, name := range q.Names {
		plan.Workloads = append(plan.Workloads, results.Carried{Name: name, Evenings: c.bound(i), SLO: q.point(0, c.fresh[i], true).SLO})
		played := slices.DeleteFunc(slices.Clone(c.fresh[i].runs[:c.fresh[i].counted]), func(r *results.Run) bool { return r == nil })
		for _, f := range results.PoolFindings(played) {
			if f.Workload = name; 2*f.Evenings > len(played) {
				plan.Findings = append(plan.Findings, f)
			}
		}
	}
	if plan.Cost != nil {
		q.plot(plan, c)
	}
	if q.ctx.Err() != nil {
		return nil
	}
	plan.Confirmation = q.confirm(c.searched[0].scenario, plan.Run)
	return q.worstMinuteWarnings(plan, c)
}

// mostReplayed is how many failing set-ups are played again to their end, to be drawn.
const mostReplayed = 8

// plot lists the set-ups with the figure that decides the answer: that of the SLO which most keys
// fail with a step less or, if none fails, the first.
func (q *search) plot(plan *results.Plan, answer *candidate) {
	workload, slo, votes := 0, 0, map[[2]int]int{}
	for _, d := range plan.Deciders {
		if s := d.Shortfall; s != nil && s.Missed != nil {
			w := slices.Index(q.Names, s.Workload)
			n := slices.IndexFunc(q.Bases[w].SLOs, func(o results.SLO) bool { return o.String() == s.Missed.SLO })
			if votes[[2]int{w, n}]++; len(votes) == 1 || votes[[2]int{w, n}] > votes[[2]int{workload, slo}] {
				workload, slo = w, n
			}
		}
	}
	plan.Deciding = new(plan.Workloads[workload].SLO[slo])
	plan.Deciding.Workload = q.Names[workload]

	all, cost := q.candidates(), q.cost()
	distance := func(c *candidate) float64 { return math.Abs(cost(c.values) - *plan.Cost) }
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(distance(a), distance(b)) })
	plan.SetUps = make([]results.SetUp, len(all))
	var group sync.WaitGroup
	replayed := 0
	for i, c := range all {
		s, e := &plan.SetUps[i], c.series(workload)
		*s = q.setUp(c)
		runs := e.runs[:e.counted]
		if c.holds { // its rare miss may have been stopped
			runs = slices.DeleteFunc(slices.Clone(runs), func(r *results.Run) bool { return r == nil })
		}
		switch stopped := slices.Index(runs, nil); {
		case len(runs) > 0 && stopped < 0:
			s.SetFigure(runs, slo)
		case replayed < mostReplayed && c != answer:
			replayed++
			group.Go(func() { s.SetFigure([]*results.Run{q.whole(e, max(0, stopped))}, slo) })
		}
	}
	group.Wait()
	slices.SortStableFunc(plan.SetUps, func(a, b results.SetUp) int { return cmp.Compare(*a.Cost, *b.Cost) })
}

// worstMinuteWarnings warns of an SLO that the answer meets only because a bad minute is lost
// among good ones, on the evening shown or on most others.
func (q *search) worstMinuteWarnings(plan *results.Plan, c *candidate) (warnings []string) {
	for i, fresh := range c.fresh {
		for _, slo := range fresh.scenario.SLOs {
			missed, where := 0, ""
			for _, r := range fresh.runs[:fresh.counted] {
				if r != nil && slo.MissedInWorstMinute(r) {
					missed++
				}
			}
			if len(q.Bases) > 1 {
				where = " of " + q.Names[i]
			}
			if 2*missed > fresh.counted || i == 0 && slo.MissedInWorstMinute(plan.Run) {
				warnings = append(warnings, fmt.Sprintf("%s: the answer meets %s over the whole run%s, but its worst minute misses it "+
					"(on %d of %d evenings); to plan for that minute, use the SLO 'worst_minute.%s'", plan.Scheme, slo, where, missed, fresh.counted, slo))
			}
		}
	}
	return warnings
}
