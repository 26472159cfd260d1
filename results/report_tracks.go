package results

import (
	"slices"
	"strconv"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/csvfile"
)

// A track is one panel of a chart over time.
type track struct {
	title, unit string
	axis        func(extent) chart.Axis
	// value gives a step's figure from its seconds, of which there is at least one.
	value  func(r *Run, from, to int) float64
	sparse bool     // zero means that there is no figure
	server bool     // only the server could tell
	shared bool     // if all runs agree, one grey series stands for them
	empty  string   // what it means that all is zero
	slos   []string // the figures whose SLO, if there is one, is drawn as a line
	height int      // if not the usual
}

// highest makes a track's value the greatest of a step's seconds.
func highest[N uint32 | float64](of func(*Second) N) func(*Run, int, int) float64 {
	return func(r *Run, from, to int) float64 {
		var most N
		for n := from; n < to; n++ {
			most = max(most, of(&r.Seconds[n]))
		}
		return asSaved(float64(most))
	}
}

// asSaved rounds a value as the CSV files do, so that a report drawn from them
// is the same as the first. Rounding keeps order, so it may follow a maximum.
func asSaved(v float64) float64 {
	if v == 0 {
		return 0
	}
	v, _ = strconv.ParseFloat(csvfile.Number(v), 64)
	return v
}

func linearCounts(e extent) chart.Axis { return asCount.linear(e.most) }

const mostSteps = 400

// timeChart draws seconds from one time to another, in steps.
func (s runSet) timeChart(from, to, step int, tracks ...track) *chart.Stack {
	stack := &chart.Stack{X: clockAxis(s.Setting, from, to), XLabel: "local time", Events: chartEvents(s.Setting, from, to)}
	for _, t := range tracks {
		stack.Panels = append(stack.Panels, s.panel(t, from, to, step))
	}
	return stack
}

// wholeChart draws the runs from start to end.
func (s runSet) wholeChart(tracks ...track) *chart.Stack {
	return s.timeChart(0, s.seconds(), s.step(), tracks...)
}

// step is that of a wholeChart.
func (s runSet) step() int { return roundStep(s.seconds(), mostSteps) }

func (s runSet) panel(t track, from, to, step int) chart.Panel {
	panel := chart.Panel{Title: t.title, Height: max(t.height, 96)}
	for i, r := range s.runs {
		if t.server && r.ServerUnseen {
			panel.Caption = []string{"Predicted only: the real server's is unknown."}
			continue
		}
		series, end := chart.Series{Name: s.schemes[i].Name, Style: s.schemes[i].Style, Form: chart.Steps, Step: float64(step)}, min(to, len(r.Seconds))
		for at, next := from, 0; at < end; at = next {
			if next = at + step; end-next <= step/10 { // a sliver at the end would read as a fall to zero
				next = end
			}
			v := t.value(r, at, next)
			series.Points = append(series.Points, chart.Point{X: float64(at), Y: v, Gap: t.sparse && v == 0})
		}
		series.Points = append(series.Points, chart.Point{X: float64(end), Gap: true})
		panel.Series = append(panel.Series, series)
	}
	if len(panel.Series) == 0 {
		panel.Caption, t.empty = nil, "unknown: only the server could tell"
	} else if longest := slices.MaxFunc(panel.Series, func(a, b chart.Series) int { return len(a.Points) - len(b.Points) }); t.shared && agree(panel.Series, longest) {
		longest.Name, longest.Style = "", chart.Neutral
		panel.Series = []chart.Series{longest}
	}
	e := extentOf(panel.Series)
	if e.most > 0 {
		panel.Limit = s.limit(&e, t.slos...)
	}
	panel.Y = t.axis(e)
	panel.Unit = scaleNote(t.unit, panel.Y)
	if e.most == 0 {
		panel.Series, panel.Height, panel.Note, panel.Y.Ticks = nil, 32, t.empty, chart.Fixed(nil)
	}
	return panel
}

// agree reports whether series are the same as the longest, for as long as they last.
func agree(all []chart.Series, longest chart.Series) bool {
	for _, s := range all {
		if n := len(s.Points) - 1; !slices.Equal(s.Points[:n], longest.Points[:n]) {
			return false
		}
	}
	return true
}
