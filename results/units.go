package results

import (
	"fmt"
	"math"
	"strconv"

	"github.com/peaksim/peaksim/internal/prose"
)

// unbounded is the value of a figure that has none, as when a percentile falls among
// the failures.
var unbounded = math.Inf(1)

// A unit is what a figure is measured in.
type unit struct {
	spell    func(float64) string
	most     float64 // that a value can be
	judgedIn string  // the unit of a Verdict on it
	scale    float64 // from this unit to that one
}

var (
	inMillis       = unit{prose.Millis, unbounded, unitMs, 1}
	inSeconds      = unit{func(s float64) string { return prose.Millis(1000 * s) }, unbounded, unitMs, 1000}
	inWholeSeconds = unit{func(s float64) string { return spellCount(s) + " s" }, unbounded, unitMs, 1000}
	asShare        = unit{prose.Percent, 1, unitFraction, 1}
	asCount        = unit{spellCount, unbounded, unitCount, 1}
	inJoules       = unit{prose.Joules, unbounded, unitCount, 1}
	inMoney        = unit{moneyText, unbounded, unitCount, 1}
	inBytes        = unit{func(b float64) string { return prose.Bytes(int64(b)) }, unbounded, unitCount, 1}
)

// moneyText writes a cost, whose currency is the workload's own affair.
func moneyText(v float64) string {
	switch cents := int64(math.Round(100 * v)); {
	case v < 1:
		return strconv.FormatFloat(v, 'g', 3, 64)
	case cents%100 != 0:
		return fmt.Sprintf("%s.%02d", prose.Count(cents/100), cents%100)
	default:
		return prose.Count(cents / 100)
	}
}

// quantityText writes a value in one of a Verdict's units.
func quantityText(v float64, unit string) string {
	switch unit {
	case unitMs:
		return prose.Millis(v)
	case unitFraction:
		return prose.Percent(v)
	}
	return prose.ThreeFigures(v)
}

// latencyText writes a percentile over all requests, which is nil if it falls among the
// failures.
func latencyText(ms *float64) string {
	if ms == nil {
		return "failed"
	}
	return prose.Millis(*ms)
}

// recoveryText writes a time of recovery, which is nil if that never came.
func recoveryText(s *float64) string {
	if s == nil {
		return "never"
	}
	return inSeconds.spell(*s)
}
