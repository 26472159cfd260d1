package results

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

func sloPoint(a Assessment, x float64) chart.Point {
	if a.Value == nil {
		return chart.Point{X: x, Beyond: true}
	}
	return estimatePoint(*a.Value, x)
}

func estimatePoint(e Estimate, x float64) chart.Point {
	return chart.Point{X: x, Y: e.Mean, Low: e.Low, High: e.High}
}

// sloPanel returns an empty panel for the SLO's figure, with its limit.
func sloPanel(a Assessment) chart.Panel {
	noun := "jobs"
	if a.Unit == unitMs || a.Unit == unitFraction { // their ticks say what they are
		noun = ""
	}
	figure, _, _ := strings.Cut(strings.ReplaceAll(a.SLO, "≤", "<"), "<")
	if a.Workload != "" {
		figure = strings.TrimSpace(figure) + " in " + a.Workload
	}
	return chart.Panel{
		Title: strings.TrimSpace(figure), Unit: noun, Limit: &chart.Limit{Value: a.Limit, Label: "SLO: " + a.SLO},
		Beyond: "unbounded: " + noValue(a.SLO),
	}
}

func cellText(a Assessment) string {
	if a.Value == nil {
		return "unbounded"
	}
	return interval(a.Value, verdictUnit(a.Unit).spell)
}

// valuesAxis spans values of a varied key, with a little room at either end.
func valuesAxis(values []float64, ticks []chart.Tick) chart.Axis {
	var e extent
	for _, v := range values {
		e.add(v)
	}
	low, high := slices.Min(values), slices.Max(values)
	a := chart.Axis{Ticks: chart.Fixed(ticks)}
	switch room := 0.05 * (high - low); {
	case low == high:
		room = max(1, math.Abs(low)/10)
		a.Min, a.Max = low-room, high+room
	case low < 0 || e.most < 16*e.least:
		a.Min, a.Max = low-room, high+room
	default:
		room = math.Pow(e.most/e.least, 0.05)
		a.Log, a.Min, a.Max = true, low/room, high*room
		if e.zero {
			a.Min, a.Knee = -0.2*e.least, e.least
		}
	}
	return a
}

// keyAxis spans the values tried, and returns its label too.
func keyAxis(p *Plans) (chart.Axis, string) {
	var values []float64
	var answers, tried []chart.Tick // the answers come first, so are never crowded out
	for _, plan := range p.Plans {
		for _, q := range plan.Points {
			tick := chart.Tick{Value: float64(q.Value), Label: valueText(p, q.Value)}
			if values, tried = append(values, tick.Value), append(tried, tick); plan.Value != nil && q.Value == *plan.Value {
				answers = append(answers, tick)
			}
		}
	}
	x := valuesAxis(values, append(answers, tried...))
	return x, scaleNote(p.Vary, x)
}

// planSeries draws a figure of every value tried, and rings each scheme's answer.
func planSeries(p *Plans, schemes []page.Scheme, figure func(Point) chart.Point) (all []chart.Series) {
	for i, plan := range p.Plans {
		series := chart.Series{Name: schemes[i].Name, Style: schemes[i].Style}
		for _, q := range plan.Points {
			point := figure(q)
			if plan.Value != nil && q.Value == *plan.Value {
				point.Chosen = valueText(p, q.Value)
			}
			series.Points = append(series.Points, point)
		}
		all = append(all, series)
	}
	return all
}

func capacitySection(p *Plans, schemes []page.Scheme, x chart.Axis, xLabel string) page.Section {
	slos := p.slos()
	section := page.Section{
		Title: "The capacity curve", Legend: schemes, Tables: []page.Table{pointsTable(p, slos)},
		Text: "Every value tried, as a mean with its 95% interval; a value tried only once has none. The ring marks the answer. " +
			"A latency SLO counts a failed request as slower than any limit. One evening on which a figure has no bound makes its mean unbounded.",
	}
	for n, slo := range slos {
		panel := sloPanel(slo)
		panel.Height = 250
		panel.Series = planSeries(p, schemes, func(q Point) chart.Point { return sloPoint(q.SLO[n], float64(q.Value)) })
		fitAxis(&panel, verdictUnit(slo.Unit).fitting, panel.Series)
		section.Figures = append(section.Figures, page.Figure{
			Name: fmt.Sprint("capacity-", n+1), Description: fmt.Sprintf("%s against %s", panel.Title, p.Vary),
			Chart: &chart.Stack{X: x, XLabel: xLabel, Panels: []chart.Panel{panel}},
		})
	}
	return section
}

func pointsTable(p *Plans, slos []Assessment) page.Table {
	header := []string{"scheme", "standing", p.Vary, "evenings"}
	for _, a := range slos {
		header = append(header, strings.TrimSpace(a.SLO+"\n"+a.Workload))
	}
	rows := [][]string{append(header, "CPU peak", "agg. active", "agg. idle")}
	for _, plan := range p.Plans {
		for _, q := range plan.Points {
			row := []string{plan.Scheme, string(q.Standing), valueText(p, q.Value), prose.Count(q.Replications)}
			if plan.Value != nil && q.Value == *plan.Value {
				row[1] += ": the answer"
			}
			for _, a := range q.SLO {
				row = append(row, cellText(a))
			}
			rows = append(rows, append(row, prose.Percent(q.CPUPeak.Mean), prose.Joules(q.ActiveJ.Mean), prose.Joules(q.IdleJ.Mean)))
		}
	}
	return page.Table{Title: "Every value tried", Words: 2, Rows: rows, Folded: true}
}
