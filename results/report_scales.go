package results

import (
	"math"
	"regexp"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
)

// A measure is how one kind of quantity is spelt.
type measure struct {
	spell func(float64) string
	least float64 // the finest step worth a tick
}

var (
	durations = measure{prose.Millis, 0.001}
	seconds   = measure{func(s float64) string { return recoveryText(&s) }, 0.001}
	shares    = measure{prose.Percent, 0.00001}
	energies  = measure{prose.Joules, 0.001}
	counts    = measure{spellCount, 1}
)

// spellCount writes a whole number in full, and a mean to three figures.
func spellCount(v float64) string {
	if v == math.Trunc(v) && v < 1e15 {
		return prose.Count(int64(v))
	}
	return prose.ThreeFigures(v)
}

var idleZeros = regexp.MustCompile(`\.0+\b|(\.\d*[1-9])0+\b`)

// tick spells a round value without the zeros that only show precision.
func (m measure) tick(v float64) string {
	if v == 0 {
		return "0"
	}
	return idleZeros.ReplaceAllString(m.spell(v), "$1")
}

func (m measure) linear(most float64) chart.Axis {
	a := chart.Linear(most, m.least, m.tick)
	a.Spell = m.spell
	return a
}

// An extent is the range of some values.
type extent struct {
	least, most float64 // of the positive ones
	zero        bool
}

func (e *extent) add(v float64) {
	switch {
	case v <= 0:
		e.zero = true
	case e.most == 0:
		e.least, e.most = v, v
	default:
		e.least, e.most = min(e.least, v), max(e.most, v)
	}
}

func extentOf(series []chart.Series) extent {
	var e extent
	for _, s := range series {
		for _, p := range s.Points {
			if !p.Gap && !p.Beyond {
				e.add(p.Y)
			}
			if p.High > p.Low {
				e.add(p.Low)
				e.add(p.High)
			}
		}
	}
	return e
}

func (m measure) logarithmic(e extent) chart.Axis {
	if e.most == 0 {
		return m.linear(0)
	}
	a := chart.Logarithmic(max(e.least, m.least), e.most, e.zero || e.least < m.least, m.tick)
	a.Spell = m.spell
	return a
}

// fitting is logarithmic where a linear axis would flatten the small values.
func (m measure) fitting(e extent) chart.Axis {
	if e.most > 30*max(e.least, m.least) {
		return m.logarithmic(e)
	}
	return m.linear(e.most)
}

// cpuAxis ends at 100%, which rounding may overstep.
func cpuAxis(e extent) chart.Axis { return shares.linear(min(e.most, 1)) }

// scaleNote adds to a unit that its axis is logarithmic, if it is.
func scaleNote(unit string, a chart.Axis) string {
	if a.Log {
		return strings.TrimPrefix(unit+", log scale", ", ")
	}
	return unit
}
