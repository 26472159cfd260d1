package results

import (
	"fmt"
	"math"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// comparison draws how the requests fared. A percentile that falls among the failures
// gets the longest bar, so failing never looks fast.
func (s runSet) comparison() page.Section {
	of := "of all requests"
	if s.some((*Run).divided) {
		of = "of the worse group"
	}
	percentile := func(name string, pick func(LatencyAll) *float64) chart.Quantity {
		return s.limited(s.quantity(name+" latency", of, inMillis, func(r *Run) chart.Bar {
			switch ms := ofWorseGroup(func(g *Run) float64 { return orInfinite(pick(g.latencyAll())) })(r); {
			case r.Requests == 0:
				return chart.Bar{Text: "no requests"}
			case ms == unbounded:
				return chart.Bar{Text: latencyText(nil), Beyond: true}
			case r.LatencyAllMs == nil && r.lost() > 0: // earlier releases kept only enough for a bound
				return chart.Bar{Value: ms, Text: "≤ " + latencyText(&ms)}
			default:
				return inMillis.bar(ms)
			}
		}), inMillis, name)
	}
	text := "Shorter is better, and each part has its own scale. Percentiles are over all requests, with a failure as slower than any success."
	if s.some((*Run).divided) {
		text += " The two groups are EVs' own requests, and returns after an outage or a lost connection."
	}
	if s.some(func(r *Run) bool { return r.latencyAll().P99 == nil }) {
		text += " One that reads “failed” falls among the failures."
	}
	return page.Section{Text: text, Figures: []page.Figure{{
		Name: "comparison", Description: "failures, and latency over all requests", Chart: barChart(s.schemes,
			s.limited(s.quantity("Failed", of, asShare, func(r *Run) chart.Bar { return failedBar(figureOf("failed").read(r)) }), asShare, "failed"),
			percentile("p99", func(l LatencyAll) *float64 { return l.P99 }),
			percentile("p95", func(l LatencyAll) *float64 { return l.P95 }),
			percentile("p50", func(l LatencyAll) *float64 { return l.P50 }),
		),
	}}}
}

func failedBar(share float64) chart.Bar {
	if share == 0 {
		return chart.Bar{Text: "none"}
	}
	bar := asShare.bar(share)
	bar.Alarm = true
	return bar
}

// nines places a percentile so that each further nine takes the same room. The
// slowest request stands where 99.999 would.
func nines(p float64) float64 { return -math.Log10(max(1-p/100, 1e-5)) }

func percentileAxis() chart.Axis {
	ticks := []chart.Tick{{Value: nines(100), Label: "max"}}
	for _, p := range markedPercentiles[:len(markedPercentiles)-1] {
		ticks = append(ticks, chart.Tick{Value: nines(p), Label: fmt.Sprint(p)})
	}
	return chart.Axis{Min: -0.1, Max: 5.1, Ticks: chart.Fixed(ticks), Spell: func(x float64) string {
		if x >= nines(100) {
			return "max"
		}
		return fmt.Sprintf("p%.5g", 100*(1-math.Pow(10, -x)))
	}}
}

var markedPercentiles = []float64{50, 90, 99, 99.9, 99.99, 100}

// latencyCurve ranks the successes among all requests: if a quarter fail, the
// slowest success is the 75th percentile, and those above it have no value.
func latencyCurve(r *Run) (points []chart.Point) {
	if r.Requests == 0 {
		return nil
	}
	succeeded := float64(r.Succeeded) / float64(r.Requests)
	for _, p := range r.Percentiles {
		points = append(points, chart.Point{X: nines(p.P * succeeded), Y: p.Ms})
	}
	for _, p := range markedPercentiles {
		if p > 100*succeeded+1e-9 {
			points = append(points, chart.Point{X: nines(p), Beyond: true})
		}
	}
	return points
}

func (s runSet) latencySection() page.Section {
	panel := chart.Panel{Title: "Latency of all requests", Height: 200, Beyond: "among the failures"}
	for i, r := range s.runs {
		panel.Series = append(panel.Series, chart.Series{Name: s.schemes[i].Name, Style: s.schemes[i].Style, Points: latencyCurve(r)})
	}
	e := extentOf(panel.Series)
	panel.Limit = s.limit(&e, latencySLOs...)
	panel.Y = inMillis.logarithmic(e)
	if panel.Unit = scaleNote("", panel.Y); !s.some(func(r *Run) bool { return r.Succeeded > 0 }) {
		panel.Height, panel.Y.Ticks, panel.Note, panel.Limit = 48, chart.Fixed(nil), "no request succeeded", nil
	}
	lost := s.quantity("Requests that did not succeed", "% of all", asShare, func(r *Run) chart.Bar {
		bar := failedBar(float64(r.lost()) / float64(max(1, r.Requests)))
		if r.lost() > 0 {
			bar.Text += " (" + prose.Count(r.lost()) + ")"
		}
		return bar
	})
	return page.Section{
		Title: "Latency and failures", Legend: s.schemes,
		Text: "Latency runs from a request's start, through all retries, until it succeeds. A curve ends where the failures begin.",
		Figures: []page.Figure{
			{Name: "latency", Description: "latency percentiles over all requests", Half: true, Chart: &chart.Stack{
				X: percentileAxis(), XLabel: "percentile (%)", Panels: []chart.Panel{panel},
			}},
			{Name: "failures", Description: "requests that did not succeed", Half: true, Chart: barChart(s.schemes, lost)},
		},
	}
}
