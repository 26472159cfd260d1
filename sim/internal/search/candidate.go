package search

import (
	"cmp"
	"slices"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// A candidate is some values, with the evenings that decided them in each workload.
type candidate struct {
	values
	searched []*series
	fresh    []*series // nil unless the promise was tested
	promise  test      // that those met
	holds    bool      // by the firmest test so far
	failedIn int       // the workload, if it does not
	screened bool
	refused  error // the values contradict each other
}

// series returns the firmest evidence on a workload.
func (c *candidate) series(workload int) *series {
	if c.fresh != nil && c.fresh[workload].counted > 0 {
		return c.fresh[workload]
	}
	return c.searched[workload]
}

// worst returns the workload in which it failed or, if it holds, in which it is least sure to.
func (c *candidate) worst() (workload int) {
	if !c.holds {
		return c.failedIn
	}
	for i := range c.searched {
		if c.bound(i).AtLeast < c.bound(workload).AtLeast {
			workload = i
		}
	}
	return workload
}

// bound returns a workload's evenings, with the share that they show.
func (c *candidate) bound(workload int) results.Evenings {
	e := c.series(workload).evenings()
	if c.promise.exactly > 0 {
		return e.WithRisk(c.promise.risk())
	}
	return e
}

func (q *search) candidate(v values) *candidate {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.tried[v] != nil {
		return q.tried[v]
	}
	c := &candidate{values: v}
	for _, base := range q.Bases {
		s, err := q.varied(base, v)
		if err != nil {
			s, c.refused = base, cmp.Or(c.refused, err)
		}
		c.searched = append(c.searched, &series{scenario: s.At(q.speed, q.scheme)})
	}
	if c.refused != nil && len(q.Ranges) == 1 { // its range was checked
		q.fail(c.refused)
	}
	q.tried[v] = c
	return c
}

func (q *search) varied(base *scenario.Scenario, v values) (s *scenario.Scenario, err error) {
	w := base.Workload
	for i, r := range q.Ranges {
		if w, err = r.With(w, v[i]); err != nil {
			return nil, err
		}
	}
	if s, err = engine.Prepare(q.ctx, w, base.Engine, q.Schemes); err == nil {
		s.SLOs = base.SLOs // which may have one more than the workload
	}
	return s, err
}

// judge applies a test in each workload. A set-up is wrongly accepted only if the workload that it
// is bad in passes, so each test may have the whole risk.
//
// With several keys it stops at the first workload that fails, and begins with that one next time.
// With one, every workload has its say on each value, so that all can be drawn.
func (q *search) judge(c *candidate, evenings []*series, t test) bool {
	c.holds = c.refused == nil
	for n := 0; n < len(evenings) && (c.holds || len(q.Ranges) == 1 && c.fresh == nil); n++ {
		if workload := q.suspects[n]; !q.holds(evenings[workload], t) && c.holds {
			c.holds, c.failedIn = false, workload
			if len(q.Ranges) > 1 {
				q.suspects = slices.Insert(slices.Delete(q.suspects, n, n+1), 0, workload)
			}
		}
	}
	return c.holds
}

func (q *search) probe(c *candidate) bool {
	if !c.screened {
		q.judge(c, c.searched, q.tests.probe)
	}
	return c.holds
}

func (q *search) screen(c *candidate) bool {
	if !c.screened {
		if q.probe(c) {
			q.judge(c, c.searched, q.tests.screen)
		}
		c.screened = true
	}
	return c.holds
}

// freshSeeds is where each round's replications begin. No test comes near so many.
const freshSeeds = 1 << 20

// mostRounds is how many candidates are tested on fresh seeds.
const mostRounds = 16

// keepsPromise tests a candidate on seeds that no earlier round has used.
func (q *search) keepsPromise(c *candidate, round int) bool {
	c.fresh, c.promise, c.screened = nil, q.tests.promise(round), true
	for _, e := range c.searched {
		c.fresh = append(c.fresh, &series{scenario: e.scenario, first: round * freshSeeds})
	}
	return q.judge(c, c.fresh, c.promise)
}
