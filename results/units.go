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
	least    float64 // the finest step worth a tick on an axis
	most     float64 // that a value can be
	judgedIn string  // the unit of a Verdict on it
	scale    float64 // from this unit to that one
}

var (
	inMillis       = unit{prose.Millis, 0.001, unbounded, unitMs, 1}
	inSeconds      = unit{func(s float64) string { return prose.Millis(1000 * s) }, 0.001, unbounded, unitMs, 1000}
	inWholeSeconds = unit{func(s float64) string { return spellCount(s) + " s" }, 1, unbounded, unitMs, 1000}
	asShare        = unit{prose.Percent, 0.00001, 1, unitFraction, 1}
	asCount        = unit{spellCount, 1, unbounded, unitCount, 1}
	inJobs         = unit{prose.ThreeFigures, 0.001, unbounded, unitCount, 1}
	inJoules       = unit{prose.Joules, 0.001, unbounded, unitCount, 1}
	inMoney        = unit{moneyText, 0.01, unbounded, unitCount, 1}
	inBytes        = unit{func(b float64) string { return prose.Bytes(int64(b)) }, 1, unbounded, unitCount, 1}
)

// spellCount writes a whole number in full, and a mean to three figures.
func spellCount(v float64) string {
	if v == math.Trunc(v) && v < 1e15 {
		return prose.Count(int64(v))
	}
	return prose.ThreeFigures(v)
}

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

// verdictUnit returns the unit that a Verdict or an Assessment names.
func verdictUnit(name string) unit {
	switch name {
	case unitMs:
		return inMillis
	case unitFraction:
		return asShare
	}
	return inJobs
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
