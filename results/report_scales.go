package results

import (
	"regexp"
	"strings"

	"github.com/peaksim/peaksim/results/internal/chart"
)

var idleZeros = regexp.MustCompile(`\.0+\b|(\.\d*[1-9])0+\b`)

// tick spells a round value without the zeros that only show precision.
func (u unit) tick(v float64) string {
	if v == 0 {
		return "0"
	}
	return idleZeros.ReplaceAllString(u.spell(v), "$1")
}

func (u unit) linear(most float64) chart.Axis {
	a := chart.Linear(most, u.least, u.tick)
	a.Spell = u.spell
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

func (u unit) logarithmic(e extent) chart.Axis {
	if e.most == 0 {
		return u.linear(0)
	}
	a := chart.Logarithmic(max(e.least, u.least), e.most, e.zero || e.least < u.least, u.tick)
	a.Spell = u.spell
	return a
}

// fitting is logarithmic where a linear axis would flatten the small values.
func (u unit) fitting(e extent) chart.Axis {
	if e.most > 30*max(e.least, u.least) {
		return u.logarithmic(e)
	}
	return u.linear(e.most)
}

// cpuAxis ends at 100%, which rounding may overstep.
func cpuAxis(e extent) chart.Axis { return asShare.linear(min(e.most, 1)) }

// scaleNote adds to a unit that its axis is logarithmic, if it is.
func scaleNote(unit string, a chart.Axis) string {
	if a.Log {
		return strings.TrimPrefix(unit+", log scale", ", ")
	}
	return unit
}

// fitAxis gives a panel an axis that holds some series, and the panel's limit if it has one.
func fitAxis(panel *chart.Panel, axis func(extent) chart.Axis, series []chart.Series) {
	e := extentOf(series)
	if panel.Limit != nil {
		e.add(panel.Limit.Value)
	}
	panel.Y = axis(e)
	panel.Unit = scaleNote(panel.Unit, panel.Y)
}
