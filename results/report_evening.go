package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// shortestEvening is the shortest run whose minutes have a shape.
const shortestEvening = 30 * minute

func pluggedIn(s *Second) uint32 { return s.PluggedIn }

// eveningSection draws the slow rise and fall of demand, which the timeline's
// one-second peaks hide.
func (s runSet) eveningSection() page.Section {
	if s.seconds() < shortestEvening {
		return page.Section{}
	}
	step := max(minute, s.step())
	tracks := []track{{
		title: "Arrivals", unit: "requests a minute", axis: linearCounts, shared: true, empty: "no requests", height: 150,
		value: func(r *Run, from, to int) (sum float64) {
			for n := from; n < to; n++ {
				sum += float64(r.Seconds[n].Requests)
			}
			return sum * minute / float64(step)
		},
	}}
	if s.ever(pluggedIn) {
		tracks = append(tracks, track{title: "EVs plugged in", axis: linearCounts, shared: true, value: highest(pluggedIn), height: 120})
	}
	bursts := cpuTrack
	bursts.title, bursts.unit = "CPU in the busiest second", "% of an aggregator"
	stack := s.timeChart(0, s.seconds(), step, append(tracks, bursts)...)
	section := page.Section{
		Title: "The shape of the evening", Legend: s.schemes, Text: fmt.Sprintf("Each step is %s long, and all scales are linear.", stepWords(step)),
		Figures: []page.Figure{{Name: "evening", Description: "the evening's arrivals, and the bursts among them", Chart: stack}},
	}
	if step > minute {
		section.Text += " Arrivals are a step's mean."
	}
	arrivals := &stack.Panels[0]
	if most := ordinaryHeight(arrivals.Series); most > 0 {
		if arrivals.Y = asCount.linear(most); extentOf(arrivals.Series).most > arrivals.Y.Max {
			section.Text += " A burst that would flatten the rest runs off the scale, and is labelled with its height."
		}
		if len(arrivals.Series) == 1 {
			trend := runningMean(arrivals.Series[0], most)
			arrivals.Series, section.Scale = append(arrivals.Series, trend), []chart.Key{{Style: trend.Style, Label: trend.Name}}
		}
	}
	section.Text = strings.TrimSpace(section.Text + " " + eventsSentence(s.Setting))
	return section
}

// ordinaryHeight returns the highest step that is no burst, or zero if there is
// nothing but bursts. A burst is several times as high as nearly all other steps.
func ordinaryHeight(series []chart.Series) float64 {
	const nearlyAll, several = 0.95, 3
	var heights []float64
	for _, s := range series {
		for _, point := range s.Points {
			heights = append(heights, point.Y)
		}
	}
	if slices.Sort(heights); len(heights) == 0 {
		return 0
	}
	limit := several * heights[int(nearlyAll*float64(len(heights)-1))]
	return slices.Max(slices.DeleteFunc(heights, func(h float64) bool { return h > limit }))
}

// runningMean smooths steps over about a twelfth of the run, leaving out those that
// are higher than most.
func runningMean(s chart.Series, most float64) chart.Series {
	steps := s.Points[:len(s.Points)-1]
	reach := max(1, len(steps)/24)
	mean := chart.Series{
		Name:  fmt.Sprintf("%s mean, without bursts", stepWords((2*reach+1)*int(s.Step))),
		Style: chart.Trend, Form: chart.Steps, Step: s.Step, Points: slices.Clone(s.Points),
	}
	for i := range steps {
		var sum, n float64
		for _, near := range steps[max(0, i-reach):min(len(steps), i+reach+1)] {
			if near.Y <= most {
				sum, n = sum+near.Y, n+1
			}
		}
		mean.Points[i].Y, mean.Points[i].Gap = sum/max(1, n), n == 0
	}
	return mean
}
