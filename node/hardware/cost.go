package hardware

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/scheme"
)

// A Cost is the CPU time of a scheme on one profile.
type Cost struct {
	Steps []time.Duration // one for each of the scheme's steps
	Ahead time.Duration   // the part of the aggregator's first step that can be precomputed
	Basis Basis           // of the least firm figure used
}

// A Side is the EV or the aggregator. It is the index of that side's first step.
type Side int

// The sides of a handshake.
const (
	EV Side = iota
	Aggregator
)

// Total returns the time of one side's steps.
func (c Cost) Total(side Side) time.Duration {
	var sum time.Duration
	for i := int(side); i < len(c.Steps); i += 2 {
		sum += c.Steps[i]
	}
	return sum
}

// Weaker returns the less firm of two bases.
func Weaker(a, b Basis) Basis {
	order := []Basis{Measured, Published, Estimated}
	if slices.Index(order, b) > slices.Index(order, a) {
		return b
	}
	return a
}

// Cost prices one side's steps: their operations times the profile's time for
// each. The other side's are left at zero. For the profile host it may first run
// [Bench.Calibrate], which affects the whole process.
func (p *Profile) Cost(s scheme.Scheme, side Side) (Cost, error) {
	if err := scheme.Available(s); err != nil {
		return Cost{}, err
	}
	name, steps := s.Info().Name, s.Steps()
	c := Cost{Steps: make([]time.Duration, len(steps)), Basis: Measured}
	if s.Info().Kind == scheme.Synthetic {
		return c, nil
	}
	if p.pending {
		var err error
		if p, err = (Bench{}).host(context.Background()); err != nil {
			return Cost{}, err
		}
	}
	whole := slices.IndexFunc(p.Schemes, func(t Totals) bool { return t.Scheme == name })
	// A cost model is only a count of operations, which is how papers price their rivals too.
	if len(p.Schemes) > 0 && whole < 0 && s.Info().Kind != scheme.CostModel {
		return Cost{}, fmt.Errorf("the profile %s has no figure for the scheme %s, and times from another machine or year would not compare; choose other hardware or leave that scheme out", p.Name, name)
	}
	for i := int(side); i < len(steps); i += 2 {
		var err error
		if c.Steps[i], err = p.price(s, steps[i].Ops, &c.Basis); err != nil {
			return Cost{}, fmt.Errorf("%w, which the scheme %s needs", err, name)
		}
	}
	if side == Aggregator {
		var err error
		if c.Ahead, err = p.price(s, steps[1].Ahead, &c.Basis); err != nil {
			return Cost{}, err
		}
	}
	if whole >= 0 {
		c.fit(p.Schemes[whole], side)
	}
	return c, nil
}

func (p *Profile) price(s scheme.Scheme, ops scheme.Ops, basis *Basis) (time.Duration, error) {
	micros := 0.0
	for _, op := range slices.Sorted(maps.Keys(ops)) {
		t, ok := p.Timing(op)
		if !ok {
			t, ok = p.ownTiming(s, op)
		}
		if !ok {
			return 0, fmt.Errorf("the profile %s has no time for the operation %s", p.Name, op)
		}
		micros += float64(ops[op]) * t.Micros
		*basis = Weaker(*basis, t.Basis)
	}
	return time.Duration(math.Round(1000 * micros)), nil
}

// Timing returns the profile's time for an operation, if it has one.
func (p *Profile) Timing(op scheme.Op) (Timing, bool) {
	i := slices.IndexFunc(p.Ops, func(t Timing) bool { return t.Op == op })
	if i < 0 {
		return Timing{}, false
	}
	return p.Ops[i], true
}

// ownTiming returns the time that a scheme gives an operation. One for this very
// profile comes before one for any.
func (p *Profile) ownTiming(s scheme.Scheme, op scheme.Op) (Timing, bool) {
	timed, ok := s.(scheme.Timed)
	if !ok {
		return Timing{}, false
	}
	for _, name := range []string{p.Name, ""} {
		for _, own := range timed.Times() {
			if own.Op != op || !strings.EqualFold(own.Hardware, name) {
				continue
			}
			if own.Anchor == "" {
				return Timing{Op: op, Micros: own.Micros, Basis: Estimated}, true
			}
			anchor, ok := p.Timing(own.Anchor)
			return Timing{Op: op, Micros: own.Factor * anchor.Micros, Basis: Estimated}, ok
		}
	}
	return Timing{}, false
}

// fit scales a side's steps so that they add up to exactly its given total.
func (c *Cost) fit(t Totals, side Side) {
	total := time.Duration(math.Round(1e6 * [...]float64{EV: t.EVMs, Aggregator: t.AggregatorMs}[side]))
	scale := float64(total) / float64(max(1, c.Total(side)))
	for i := range c.Steps {
		c.Steps[i] = time.Duration(float64(c.Steps[i]) * scale)
	}
	c.Ahead = time.Duration(float64(c.Ahead) * scale)
	c.Steps[side] += total - c.Total(side)
	c.Basis = t.Basis
}
