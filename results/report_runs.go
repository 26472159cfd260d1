package results

import (
	"slices"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// A runSet is the runs that a report draws together: measured ones first, then any
// that were predicted beside them.
type runSet struct {
	Setting
	runs    []*Run
	schemes []page.Scheme // one for each run
}

func (s runSet) some(test func(*Run) bool) bool { return slices.ContainsFunc(s.runs, test) }

func unseen(r *Run) bool { return r.ServerUnseen }

// seconds returns the length of the longest run.
func (s runSet) seconds() int {
	n := 1
	for _, r := range s.runs {
		n = max(n, len(r.Seconds))
	}
	return n
}

// ever reports whether a count is above zero in any second of any run. One that a
// release did not record never is.
func (s runSet) ever(count func(*Second) uint32) bool {
	return s.some(func(r *Run) bool { return highest(count)(r, 0, len(r.Seconds)) > 0 })
}

var latencySLOs = []string{"max", "p99.9", "worst_minute.p99", "p99", "p95", "p90", "p50"}

// limit returns the line for the first of some figures that has an SLO, or nil. It widens an extent to hold that.
func (s runSet) limit(e *extent, names ...string) *chart.Limit {
	for _, name := range names {
		for _, v := range s.runs[0].SLO {
			if slo, err := ParseSLO(v.SLO); err == nil && slo.Figure() == name {
				e.add(v.Limit)
				return &chart.Limit{Value: v.Limit, Label: "SLO: " + v.SLO}
			}
		}
	}
	return nil
}

// limited draws a figure's SLO across a quantity's bars, and marks those that pass it.
func (s runSet) limited(q chart.Quantity, u unit, name string) chart.Quantity {
	var e extent
	if q.Limit = s.limit(&e, name); q.Limit == nil {
		return q
	}
	for i := range q.Bars {
		e.add(q.Bars[i].Value)
		q.Bars[i].Alarm = q.Bars[i].Value > q.Limit.Value
	}
	q.X, q.Unit = u.linear(e.most), q.Limit.Label
	return q
}

// quantity gives each run a bar.
func (s runSet) quantity(title, note string, u unit, bar func(*Run) chart.Bar) chart.Quantity {
	var bars []chart.Bar
	for _, r := range s.runs {
		bars = append(bars, bar(r))
	}
	return u.quantity(title, note, bars)
}

func (u unit) bar(v float64) chart.Bar { return chart.Bar{Value: v, Text: u.spell(v)} }

// quantity puts bars on a linear axis, which has no ticks if none has a length.
func (u unit) quantity(title, note string, bars []chart.Bar) chart.Quantity {
	most := 0.0
	for _, b := range bars {
		most = max(most, b.Value)
	}
	q := chart.Quantity{Title: title, Unit: note, Bars: bars, X: u.linear(most)}
	if most == 0 {
		q.X.Ticks = chart.Fixed(nil)
	}
	return q
}

// shareAxis puts quantities on the axis of the largest.
func shareAxis(quantities []chart.Quantity) []chart.Quantity {
	var widest *chart.Axis
	for i, q := range quantities {
		if slices.ContainsFunc(q.Bars, func(b chart.Bar) bool { return b.Value > 0 || q.Limit != nil }) && (widest == nil || q.X.Max > widest.Max) {
			widest = &quantities[i].X
		}
	}
	for i := 0; widest != nil && i < len(quantities); i++ {
		quantities[i].X = *widest
	}
	return quantities
}

func barChart(schemes []page.Scheme, quantities ...chart.Quantity) *chart.Bars {
	b := &chart.Bars{Quantities: quantities}
	for _, s := range schemes {
		b.Rows = append(b.Rows, chart.Key{Style: s.Style, Label: s.Name})
	}
	return b
}
