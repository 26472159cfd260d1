package search

import (
	"fmt"
	"slices"
	"sync"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// With one key, the search first scans the range coarsely, since more is not always better.
// It then bisects between the two values that straddle the edge.

func (q *search) value(v int64) *candidate { return q.candidate(values{v}) }
func (q *search) probeValue(v int64) bool  { return q.probe(q.value(v)) }
func (q *search) screenValue(v int64) bool { return q.screen(q.value(v)) }

// edge returns the first of the values that passes the screen, looking from start, and
// the values beyond a failing one that pass all the same.
func (q *search) edge(values steps, start int) (answer int, islands []int) {
	noting := func(test func(int64) bool) verdict {
		return func(i int) bool {
			holds := test(values[i])
			if b := q.best; holds && (b == nil || !b.holds || slices.Index(values, b.values[0]) > i) {
				q.noteBest(q.value(values[i]))
			}
			return holds
		}
	}
	return values.findEdge(start, noting(q.probeValue), noting(q.screenValue))
}

// promise returns the first value, from answer on, that keeps the promise on fresh
// seeds, or len(values).
func (q *search) promise(values steps, answer int) int {
	for round := 1; answer < len(values) && round <= mostRounds; round++ {
		if q.keepsPromise(q.value(values[answer]), round) {
			return answer
		}
		if answer++; answer < len(values) {
			answer = min(answer+1<<max(0, round-3)-1, len(values)-1)
			next, _ := q.edge(values[answer:], 0)
			answer += next
		}
	}
	return len(values)
}

// findEdge fills in the plan for one key.
func (q *search) findEdge(plan *results.Plan) (warnings []string) {
	scan := q.scan()
	if q.ctx.Err() != nil {
		return nil
	}
	if plan.LessIsSafer = q.lessIsSafer(scan); q.unaffected(scan) {
		warnings = append(warnings, fmt.Sprintf("%s: %s changed nothing over its whole range", plan.Scheme, q.Ranges[0].Path))
	}
	values := steps(slices.Clone(q.Ranges[0].values))
	if plan.LessIsSafer {
		slices.Reverse(values)
		slices.Reverse(scan)
	}
	safest := values[len(values)-1]
	if b, ok := q.bracket(scan); ok {
		plan.Islands, plan.FailsAgain, safest = b.islands, b.failsAgain, b.safest
		values = values[:1+slices.Index(values, b.safest)]
		q.narrow(plan, values, slices.Index(values, b.failing), slices.Index(values, b.holding))
	}
	if plan.Value == nil {
		q.explainNone(plan, q.value(safest))
		return warnings
	}
	var less *candidate
	if plan.NearestFailing != nil {
		less = q.value(*plan.NearestFailing)
	}
	return append(warnings, q.describeAnswer(plan, q.value(*plan.Value), []*candidate{less})...)
}

// narrow finds the answer, which lies after from and probably no later than start.
func (q *search) narrow(plan *results.Plan, steps steps, from, start int) {
	answer, islands := q.edge(steps[from:], start-from)
	if answer += from; answer == len(steps) {
		return
	}
	for _, i := range islands {
		plan.Islands = append(plan.Islands, steps[from+i])
	}
	doubt := q.hardwareError(plan)
	slower, faster, screened := answer, answer, answer
	var group sync.WaitGroup
	if doubt.Error > 1 {
		group.Go(func() { slower = screened + q.at(scenario.Slower).settle(steps[screened:], 0) })
		group.Go(func() { faster = q.at(scenario.Faster).settle(steps[:screened+1], screened) })
	}
	answer = q.promise(steps, answer)
	if group.Wait(); answer == len(steps) || q.ctx.Err() != nil {
		return
	}
	plan.Value, plan.Set, plan.Finding = &steps[answer], q.Ranges[0].Set(steps[answer]), results.AtLimit
	if doubt.Faster = &steps[min(faster, answer)]; doubt.Error == 1 {
		doubt.Faster = plan.Value
	}
	if slower < len(steps) {
		doubt.Slower = &steps[max(slower, answer)]
	}
	for i := answer - 1; i >= 0 && plan.NearestFailing == nil; i-- {
		if c := q.tried[values{steps[i]}]; c != nil && !c.holds {
			plan.Finding, plan.NearestFailing = results.Found, &steps[i]
		}
	}
	slices.Sort(plan.Islands)
	plan.Islands = slices.DeleteFunc(slices.Compact(plan.Islands), func(v int64) bool { return !q.value(v).holds || v == *plan.Value })
}

// settle returns an answer for other hardware. That is a rough figure anyway, so it
// is not tested on fresh seeds.
func (q *search) settle(values steps, start int) int {
	if q.slow {
		return values.bisect(start, values.double, func(i int) bool { return q.probeValue(values[i]) })
	}
	answer, _ := q.edge(values, start)
	return answer
}
