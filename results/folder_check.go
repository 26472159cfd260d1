package results

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// This file checks, in records read from a file, what their writers guarantee.

// longestS is far beyond any run, and fits an int on every platform.
const longestS = 1e9

func isTime(s float64) bool { return s >= 0 && s <= longestS }

func checkSetting(s Setting) error {
	if !isTime(s.ClockS) || !isTime(s.DurationS) || slices.ContainsFunc(s.Marks, func(m Mark) bool { return !isTime(m.FromS) || m.ToS < m.FromS }) {
		return errors.New("a time in its setting is out of range")
	}
	return nil
}

func checkRun(r *Run) error {
	switch {
	case len(r.Aggregators) == 0:
		return fmt.Errorf("%s has no aggregators", r.Scheme)
	case !isTime(r.SpanS) || !isTime(float64(r.CPU.PeakAtS)):
		return fmt.Errorf("a time of %s is out of range", r.Scheme)
	}
	return r.Check()
}

func checkSummary(s *Summary) error {
	if len(s.Runs) == 0 {
		return errors.New("it has no runs")
	}
	for _, r := range s.all() {
		if err := checkRun(r); err != nil {
			return err
		}
	}
	return checkSetting(s.Setting)
}

func checkPlans(p *Plans) error {
	if len(p.Plans) == 0 {
		return errors.New("it has no plans")
	}
	for _, plan := range p.Plans {
		if !p.setUpsConsistent(&plan) || !p.several() && !consistent(&plan, len(p.slos())) {
			return fmt.Errorf("the finding for %s does not agree with the values tried", plan.Scheme)
		}
		if plan.Run != nil {
			if err := checkRun(plan.Run); err != nil {
				return err
			}
		}
	}
	return checkSetting(p.Setting)
}

func (p *Plans) setUpsConsistent(plan *Plan) bool {
	slower := cmp.Or(plan.IfHardwareDiffers.SlowerSetUp, &SetUp{Cost: plan.Cost})
	switch {
	case len(plan.Deciders) > len(p.Keys), (plan.Safest == nil) != (plan.Shortfall == nil), plan.Finding == Hopeless && plan.Floor == nil:
		return false
	case p.several() && plan.answered() && (plan.Cost == nil || slower.Cost == nil):
		return false
	}
	return !p.several() && plan.Cost == nil || !slices.ContainsFunc(plan.SetUps, func(s SetUp) bool { return s.Cost == nil })
}

func consistent(p *Plan, slos int) bool {
	tried := func(value *int64) bool {
		return value != nil && slices.ContainsFunc(p.Points, func(q Point) bool { return q.Value == *value })
	}
	for _, q := range p.Points {
		if len(q.SLO) != slos || q.Uncarried == "" && !slices.ContainsFunc(q.SLO, func(a Assessment) bool { return a.Standing == q.Standing }) {
			return false
		}
	}
	if c := p.Confirmation; c.Ran && !c.Held && c.Reason == "" && allMet(c.SLO) || p.NearestFailing != nil && !tried(p.NearestFailing) {
		return false
	}
	if p.Value != nil && !tried(p.Value) {
		return false
	}
	switch p.Finding {
	case Found, AtLimit:
		return p.Value != nil
	case OutOfRange:
		return len(p.Points) > 0
	case Hopeless:
		return p.Floor != nil
	}
	return p.Finding == Interrupted
}

func checkDesign(d *Design) error {
	if len(d.Axes) == 0 {
		return errors.New("it varies no key")
	}
	return checkSetting(d.Setting)
}
