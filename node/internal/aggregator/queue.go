package aggregator

import (
	"github.com/peaksim/peaksim/node/internal/ring"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// A queue holds the jobs that wait for a core.
type queue struct {
	discipline spec.Discipline
	urgent     ring.Deque[job] // for FinishFirst
	ordinary   ring.Deque[job]
}

func (q *queue) len() int { return q.urgent.Len() + q.ordinary.Len() }

func (q *queue) isUrgent(j *job) bool {
	return q.discipline == spec.FinishFirst && (j.step > 1 || !j.stages[0].first)
}

func (q *queue) push(j *job) {
	if q.isUrgent(j) {
		q.urgent.Push(j)
	} else {
		q.ordinary.Push(j)
	}
}

func (q *queue) pop() *job {
	switch {
	case q.urgent.Len() > 0:
		return q.urgent.PopOldest()
	case q.discipline == spec.LIFO:
		return q.ordinary.PopNewest()
	}
	return q.ordinary.PopOldest()
}

// evictFor removes and returns a job that must give its place to j, if any.
func (q *queue) evictFor(j *job) *job {
	if !q.isUrgent(j) || q.ordinary.Len() == 0 {
		return nil
	}
	return q.ordinary.PopNewest()
}

// all yields the waiting jobs.
func (q *queue) all(yield func(*job) bool) {
	for _, d := range []*ring.Deque[job]{&q.urgent, &q.ordinary} {
		for i := range d.Len() {
			if !yield(d.At(i)) {
				return
			}
		}
	}
}
