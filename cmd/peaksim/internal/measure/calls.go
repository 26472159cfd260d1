package measure

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// A callKind is measured as one. A start needs its stop, so the two share a figure.
type callKind struct {
	name    string
	actions []target.Action
}

var callKinds = []callKind{
	{"authorize", []target.Action{target.Authorize}},
	{"heartbeat", []target.Action{target.Heartbeat}},
	{"meter", []target.Action{target.Meter}},
	{"start-or-stop", []target.Action{target.Start, target.Stop}},
	{"status", []target.Action{target.Status}},
}

// measureCalls leaves out a call that the server fails, and says so.
func (m *measurer) measureCalls(ctx context.Context) error {
	late := 0 // kinds that the server worked on after answering
	for _, kind := range callKinds {
		booted := m.those(func(charger int) bool { return m.isOpen(charger) && !m.pending[charger] })
		// A server that answers first does not push back. CitrineOS is one, and deadlocks its pool for
		// minutes if it stores five statuses or transactions at once.
		switch answersFirst := late >= 2; {
		case answersFirst && kind.name == "status":
			m.warnf("status was not measured, and the workload gives it no cost: a crowd of them may stall a server that answers first")
			continue
		case answersFirst && kind.name == "start-or-stop":
			booted = booted[:min(len(booted), target.Cautiously)]
		}
		if len(booted) == 0 {
			m.warnf("%s was not measured, and the workload gives it no cost: the server had closed every connection", kind.name)
			continue
		}
		o, err := m.calls(ctx, kind, booted, m.share(callsShare)/time.Duration(len(callKinds)))
		switch {
		case err == nil && ctx.Err() == nil:
			m.result.Calls = append(m.result.Calls, o)
			if o.Late {
				late++
			}
		case ctx.Err() != nil:
			m.warnf("%s was not measured, and the workload gives it no cost: the time ran out; give a longer --time", kind.name)
		case isOverload(err):
			m.warnf("%s was not measured, and the workload gives it no cost: %s", kind.name, describe(err))
		default:
			return err
		}
	}
	return nil
}

func (m *measurer) calls(ctx context.Context, kind callKind, chargers []int, length time.Duration) (Operation, error) {
	var refusal atomic.Pointer[string]
	do := func(ctx context.Context, charger int) error {
		for _, action := range kind.actions {
			reply, err := m.conns[charger].Call(ctx, action)
			if err != nil {
				return err
			}
			if !reply.Accepted {
				refusal.Store(&reply.Status)
			}
		}
		return nil
	}
	left := (callsEach - 1) * m.Chargers // leaving has a few of its own
	alone := m.play(ctx, load{do: do, chargers: chargers, repeat: true, inFlight: 1, count: min(200, left/5), length: length / 4})
	if alone.err != nil {
		return Operation{}, alone.err
	}
	left -= alone.count
	r, err := m.saturate(ctx, search{name: kind.name, alone: alone, ceiling: len(chargers), play: func(inFlight int) (round, bool) {
		open := slices.DeleteFunc(slices.Clone(chargers), func(charger int) bool { return !m.isOpen(charger) })
		if left < 2 || len(open) == 0 {
			return round{}, false
		}
		r := m.play(ctx, load{do: do, chargers: open, repeat: true, inFlight: inFlight, count: left / 2, length: length / 2})
		if left -= len(r.attempts); isStall(r.err) { // one call's figure is not worth another
			left = 0
		}
		return r, true
	}})
	if err != nil {
		return Operation{}, err
	}
	if status := refusal.Load(); status != nil {
		m.warnf("the server answered %s with %s, so that figure may be the cost of a refusal; see --id-tag", kind.name, *status)
	}
	r.count *= len(kind.actions)
	unloaded := alone.unloaded()
	for i := range unloaded {
		unloaded[i] /= float64(len(kind.actions))
	}
	return m.observe(kind.name, unloaded, []round{r}, m.result.RoundTripMS), nil
}
