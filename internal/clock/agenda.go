package clock

import "time"

// An agenda holds the events to come. Most of an evening has only a few, which a
// short sorted list serves quickest. When it overflows, all of it goes to a heap.
type agenda struct {
	few  [16]timer // the latest first; all are earlier than any of many
	n    int
	many radixHeap
}

type timer struct {
	at     time.Duration
	action Action
}

// add takes an event that is due later than the last one taken.
func (g *agenda) add(at time.Duration, a Action) {
	if g.n == len(g.few) || at >= g.many.earliest() {
		g.addToMany(at, a)
		return
	}
	i := g.n
	for g.n++; i > 0 && g.few[i-1].at <= at; i-- {
		g.few[i].at, g.few[i].action = g.few[i-1].at, g.few[i-1].action
	}
	g.few[i].at, g.few[i].action = at, a
}

func (g *agenda) addToMany(at time.Duration, a Action) {
	if g.n == len(g.few) {
		for ; g.n > 0; g.n-- {
			g.many.add(g.few[g.n-1])
		}
	}
	g.many.add(timer{at, a})
}

// take moves the earliest events to the end of due, if their time is at most
// limit, and reports that time. It is Never if there are none.
func (g *agenda) take(limit time.Duration, due *[]Action) (at time.Duration, taken bool) {
	if g.n == 0 {
		return g.many.take(limit, due)
	}
	if at = g.few[g.n-1].at; at > limit {
		return at, false
	}
	for ; g.n > 0 && g.few[g.n-1].at == at; g.n-- {
		*due = append(*due, g.few[g.n-1].action)
	}
	return at, true
}

// takeAlone is a short cut for take. It returns the earliest event if that is among
// the few, due by limit, and alone at its instant.
func (g *agenda) takeAlone(limit time.Duration) *timer {
	i := g.n - 1
	if i < 0 || g.few[i].at > limit || i > 0 && g.few[i-1].at == g.few[i].at {
		return nil
	}
	g.n = i
	return &g.few[i]
}
