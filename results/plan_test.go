package results

import (
	"fmt"
	"testing"
)

func TestPlansAreMissedIfAnySchemeHasNoAnswer(t *testing.T) {
	one, several := Plan{Value: new(int64(4))}, Plan{Values: map[string]int64{"cores": 4}}
	sameSeries(t, "missed", []*Plans{coresPlans(one, several), coresPlans(one, Plan{})}, (*Plans).Missed, false, true)
}

func TestASetUpThatHoldsMayLackItsFigureOnARareEvening(t *testing.T) {
	evening := func(value *float64) *Run { return &Run{SLO: []Verdict{{}, {Value: value}}} }
	ten, thirty, none := evening(new(10.0)), evening(new(30.0)), evening(nil)
	for i, c := range []struct {
		holds     bool
		runs      []*Run
		mean      float64
		unbounded bool
	}{
		{false, []*Run{ten, thirty}, 20, false}, {true, []*Run{ten, none, thirty}, 20, false},
		{false, []*Run{ten, none}, unbounded, true}, {false, nil, unbounded, false},
	} {
		s := SetUp{Holds: c.holds}
		s.SetFigure(c.runs, 1)
		sameValue(t, fmt.Sprint("figure ", i), orInfinite(s.Figure), c.mean)
		sameValue(t, fmt.Sprint("unbounded ", i), s.Unbounded, c.unbounded)
	}
}
