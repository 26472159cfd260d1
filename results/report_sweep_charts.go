package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// axisPositions returns an axis's values as numbers, if all are distinct numbers,
// percentages or durations.
func axisPositions(a Axis) []float64 {
	var xs []float64
	for _, text := range a.Values {
		digits, isShare := strings.CutSuffix(strings.ReplaceAll(text, "_", ""), "%")
		x, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
		if isShare {
			x /= 100
		} else if d, notTime := time.ParseDuration(digits); err != nil && notTime == nil {
			x, err = d.Seconds(), nil
		}
		if err != nil || !(math.Abs(x) < 1e18) {
			return nil
		}
		xs = append(xs, x)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(xs)))) < len(xs) {
		return nil
	}
	return xs
}

// A sweepLayout lays a sweep out: one key runs along each chart, and each setting of
// the other keys is a facet with charts of its own.
type sweepLayout struct {
	key     int
	numeric bool
	at      map[string]float64 // where each of the key's values lies
	x       chart.Axis
	xLabel  string
	note    string
	facets  []facet
}

type facet struct {
	name    string
	setting []string
	rows    []*Row
}

func newSweepLayout(s *Sweep) *sweepLayout {
	g := &sweepLayout{at: map[string]float64{}}
	// A curve says more than a row of dots, and a long one more than a short one.
	merit := func(a Axis) int {
		if len(a.Values) > 1 && axisPositions(a) != nil {
			return MostCells + len(a.Values)
		}
		return len(a.Values)
	}
	for i, a := range s.Axes {
		if merit(a) > merit(s.Axes[g.key]) {
			g.key = i
		}
	}
	g.place(s.Axes[g.key])
	index := map[string]int{}
	for i := range s.Rows {
		setting := slices.Delete(settingWords(s, &s.Rows[i]), g.key, g.key+1)
		name := strings.Join(setting, ", ")
		if _, ok := index[name]; !ok {
			index[name], g.facets = len(g.facets), append(g.facets, facet{name: name, setting: setting})
		}
		f := &g.facets[index[name]]
		f.rows = append(f.rows, &s.Rows[i])
	}
	return g
}

func (g *sweepLayout) place(a Axis) {
	const lettersAcross = 42 // of a chart on a phone
	xs := axisPositions(a)
	g.numeric, g.xLabel = xs != nil, a.Key
	crowded := !g.numeric && slices.ContainsFunc(a.Values, func(v string) bool { return (utf8.RuneCountInString(v)+1)*len(a.Values) > lettersAcross+len(a.Values) })
	var ticks []chart.Tick
	var keys []string
	for i, v := range a.Values {
		tick := chart.Tick{Value: float64(i), Label: v}
		if g.numeric {
			tick.Value = xs[i]
			if n, err := strconv.ParseInt(strings.ReplaceAll(v, "_", ""), 10, 64); err == nil && n >= 0 {
				tick.Label = prose.Count(n)
			}
		} else if crowded {
			tick.Label = fmt.Sprint("#", i+1)
			keys = append(keys, tick.Label+" is "+v)
		}
		g.at[v], ticks = tick.Value, append(ticks, tick)
	}
	if g.numeric {
		g.x = valuesAxis(xs, ticks)
		g.xLabel = scaleNote(a.Key, g.x)
		return
	}
	g.x = chart.Axis{Min: -0.5, Max: float64(len(ticks)) - 0.5, Ticks: chart.Fixed(ticks)}
	if crowded {
		g.note = fmt.Sprintf(" Of %s, %s.", a.Key, strings.Join(keys[:min(len(keys), 100)], "; "))
	}
}

// A view is one figure of a sweep, to draw against the key.
type view struct {
	name  string
	panel chart.Panel
	axis  func(extent) chart.Axis
	point func(r *Row, x float64) chart.Point
}

func sloViews(s *Sweep) (views []view) {
	for n, slo := range s.Rows[0].SLO {
		views = append(views, view{fmt.Sprint("slo-", n+1), sloPanel(slo), verdictUnit(slo.Unit).fitting, func(r *Row, x float64) chart.Point {
			if a := assessment(r, slo.SLO); a != nil {
				return sloPoint(*a, x)
			}
			return chart.Point{X: x, Gap: true}
		}})
	}
	return views
}

var p99View = view{
	"latency", chart.Panel{Title: "p99 latency of all requests", Beyond: "among the failures"}, inMillis.fitting,
	func(r *Row, x float64) chart.Point {
		e, known := r.p99()
		if e == nil {
			return chart.Point{X: x, Beyond: known, Gap: !known}
		}
		return estimatePoint(*e, x)
	},
}

// figureView draws one of the rows' figures. Only a recovery can be without a value.
func figureView(name, column, title, unit string, axis func(extent) chart.Axis) view {
	return view{name, chart.Panel{Title: title, Unit: unit, Beyond: figureOf(column).whyUnbounded(new(Run)).Words()}, axis, func(r *Row, x float64) chart.Point {
		if e := r.figure(column); e != nil {
			return estimatePoint(*e, x)
		}
		return chart.Point{X: x, Beyond: true}
	}}
}

// recoveryViews has one view if there was an outage to recover from, and else none.
func recoveryViews(s *Sweep) []view {
	for _, r := range s.Rows {
		if f := r.named("recovery_s"); f != nil && (f.Value == nil || f.Value.Mean > 0) {
			return []view{figureView("recovery", "recovery_s", "Time until 99% are back", "", inSeconds.fitting)}
		}
	}
	return nil
}

// figures draws a view for each facet, all on the same axes.
func (g *sweepLayout) figures(v view, schemes []page.Scheme) []page.Figure {
	var panels []chart.Panel
	var all []chart.Series
	for _, f := range g.facets {
		panel := v.panel
		for i, scheme := range schemes {
			series, aside := chart.Series{Name: scheme.Name, Style: scheme.Style}, 0.0
			if !g.numeric {
				series.Form, aside = chart.Dots, 0.8*(float64(i+1)/float64(len(schemes)+1)-0.5)
			}
			for _, r := range f.rows {
				if r.Scheme == scheme.Name {
					series.Points = append(series.Points, v.point(r, g.at[r.Values[g.key]]+aside))
				}
			}
			slices.SortFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
			panel.Series = append(panel.Series, series)
		}
		panels, all = append(panels, panel), append(all, panel.Series...)
	}
	var figures []page.Figure
	for i, panel := range panels {
		panel.Height, panel.KeepStrip = 170, chart.HasBeyond(all)
		fitAxis(&panel, v.axis, all)
		f := page.Figure{Name: v.name, Description: panel.Title + " against " + g.xLabel, Half: true}
		stack := &chart.Stack{X: g.x, XLabel: g.xLabel, Panels: []chart.Panel{panel}}
		if name := g.facets[i].name; name != "" {
			f.Name, f.Description, stack.Panels[0].Caption = fmt.Sprint(v.name, "-", i+1), f.Description+", with "+name, g.facets[i].setting
		}
		f.Chart = stack
		figures = append(figures, f)
	}
	return figures
}

// A sweep's charts are limited, to keep the report small.
const mostFacets, mostPointsDrawn = 12, 5000

func curveSections(s *Sweep, schemes []page.Scheme) []page.Section {
	g := newSweepLayout(s)
	slos, recovery := sloViews(s), recoveryViews(s)
	service := []view{p99View, figureView("failures", "failed_share", "Requests that did not succeed", "% of all", asShare.fitting)}
	load := []view{
		figureView("cpu", "cpu_peak", "CPU in the busiest second", "% of an aggregator", cpuAxis),
		figureView("queue", "queue_max", "Longest queue", "jobs waiting", asCount.fitting),
	}
	energy := []view{
		figureView("energy-active", "aggregator_active_j", "Aggregators, at work", "estimated", inJoules.fitting),
		figureView("energy-idle", "aggregator_idle_j", "Aggregators, idle", "estimated", inJoules.fitting),
	}
	key := s.Axes[g.key]
	text := intervalsSentence(s) + g.note
	perFacet := len(slices.Concat(slos, recovery, service, load, energy)) * len(schemes) * min(len(key.Values), 40)
	if most := min(mostFacets, max(1, mostPointsDrawn/perFacet)); len(g.facets) > most {
		text += fmt.Sprintf(" Only the first %d of %s settings of the other keys are drawn.", most, prose.Count(len(g.facets)))
		g.facets = g.facets[:most]
	}
	var sections []page.Section
	add := func(title, text string, views ...view) {
		section := page.Section{Title: title, Text: text, Legend: schemes}
		for _, v := range views {
			section.Figures = append(section.Figures, g.figures(v, schemes)...)
		}
		if len(section.Figures) == 1 {
			section.Figures[0].Half = false
		}
		if len(views) > 0 {
			sections = append(sections, section)
		}
	}
	add("The SLOs against "+key.Key, text+" A latency SLO counts a failed request as slower than any limit.", slos...)
	add("Latency and failures", text+" The percentile is over all requests, and has no value if over 1% failed in any replication.", service...)
	add("Recovery", text+" It runs from the end of the outage that took longest.", recovery...)
	add("Load on the aggregators", text, load...)
	add("Energy", text+" Idle energy is kept apart, so that it does not drown the differences.", energy...)
	return sections
}
