package search

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// Confirm says how far an answer is checked on the libp2p engine.
type Confirm int

// The choices.
const (
	WithinBudget Confirm = iota // for no longer than the search took
	Never
	Whole
)

const (
	// A connection between real hosts costs as much as this many attempts on the model.
	hostCost = 2000
	// The least and the most connections that a confirmation makes unasked.
	fewestConfirmed, mostConfirmed = 250, 5000
)

func work(r *results.Run) int64 {
	n := r.Attempts.Total + r.Replays
	for _, m := range r.Messages {
		n += m.Sent
	}
	return n
}

// budget returns how many connections cost what the search did.
func (q *search) budget() int64 {
	var spent int64
	for _, c := range q.tried {
		for _, e := range slices.Concat(c.searched, c.fresh) {
			for i := range e.counted {
				if e.runs[i] != nil {
					spent += work(e.runs[i])
				}
			}
		}
	}
	return min(max(spent/hostCost, fewestConfirmed), mostConfirmed)
}

func unconfirmed(why reason.Code) results.Confirmation {
	return results.Confirmation{Reason: why.Words(), ReasonCode: why}
}

// confirm plays an evening at the answer, or its busiest part, on both engines and
// compares them. Whether that evening meets the SLOs is beside the point: some may not.
func (q *search) confirm(s *scenario.Scenario, evening *results.Run) results.Confirmation {
	if q.Confirm == Never {
		return unconfirmed(reason.NotAsked)
	}
	model := *s
	model.Engine, model.Forecasts = scenario.Model, nil
	c := results.Confirmation{Whole: true}
	fixed := int64(s.NeighbourPairs()) * 20 // what does not shrink with the arrivals
	if s.Client.Holds() {
		fixed += s.Size().EVs + s.Size().Messages/engine.MessagesAsConnection
	}
	if budget := q.budget() - fixed; q.Confirm != Whole && evening.Attempts.Total+evening.Replays > budget {
		if budget <= 0 || s.Client.Holds() {
			_, obstacle := q.onLibp2p(model)
			return unconfirmed(cmp.Or(obstacle, reason.TooSlow))
		}
		c.Whole = false
		for arrivals := budget; ; arrivals /= 2 {
			model = *model.Sampled(max(1, arrivals))
			if evening = q.evening(&model); evening == nil || work(evening) <= budget || arrivals <= 1 {
				break
			}
		}
	}
	real, obstacle := q.onLibp2p(model)
	if obstacle != "" {
		return unconfirmed(obstacle)
	}
	onModel, onHosts := q.evening(&model), q.evening(real)
	if q.ctx.Err() != nil {
		return unconfirmed(reason.Interrupted)
	}
	c.Ran, c.Requests, c.Reason = true, onHosts.Requests, Difference(onModel, onHosts)
	if c.Held = c.Reason == ""; c.Whole || !c.Held {
		c.SLO = onHosts.SLO
	}
	return c
}

// onLibp2p returns the scenario on the libp2p engine, or why that cannot play it.
func (q *search) onLibp2p(s scenario.Scenario) (_ *scenario.Scenario, obstacle reason.Code) {
	s.Engine = scenario.Libp2p
	if err := engine.Check(q.ctx, &s, q.scheme); errors.Is(err, engine.ErrNoVirtualTime) {
		return nil, reason.NoVirtualTime
	} else if err != nil {
		return nil, reason.TooBig
	}
	return &s, ""
}

// Difference names the figures in which two engines' runs differ, or is empty. The
// count of real hosts and streams is none of them.
func Difference(model, real *results.Run) string {
	figures := func(r results.Run) (all map[string]json.RawMessage) {
		r.Libp2p = results.Libp2p{}
		text, _ := json.Marshal(r) // a run always marshals
		_ = json.Unmarshal(text, &all)
		return all
	}
	a, b := figures(*model), figures(*real)
	var differing []string
	for _, key := range slices.Sorted(maps.Keys(a)) {
		if !bytes.Equal(a[key], b[key]) {
			differing = append(differing, fmt.Sprintf("%s is %.200s on the model and %.200s on libp2p", key, a[key], b[key]))
		}
	}
	return strings.Join(differing, "; ")
}
