package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// This file writes what a report would draw as short lines, for tests to compare.

// drawnSet holds runs that begin at 18:00, of the schemes a, b, c and so on.
func drawnSet(runs ...Run) runSet {
	s := runSet{Setting: Setting{ClockS: 18 * 3600}, schemes: drawnSchemes(len(runs))}
	for i := range runs {
		s.runs = append(s.runs, &runs[i])
	}
	return s
}

func drawnSchemes(n int) (schemes []page.Scheme) {
	for i := range n {
		schemes = append(schemes, page.Scheme{Name: string(rune('a' + i)), Nature: "protocol", Style: chart.NthStyle(i)})
	}
	return schemes
}

// drawnSeconds returns so many seconds, all empty but those given.
func drawnSeconds(n int, some map[int]Second) []Second {
	all := make([]Second, n)
	for at, s := range some {
		all[at] = s
	}
	return all
}

func drawnAs(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func drawnAsLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func drawnIf(so bool, text string) string {
	if so {
		return text
	}
	return ""
}

// drawnPoints writes each as x:y, with - for a gap and ∞ for no bound. An interval follows in square
// brackets, and the label of a ring in round ones.
func drawnPoints(points []chart.Point) string {
	var all []string
	for _, p := range points {
		y := fmt.Sprintf("%.6g", p.Y)
		if p.Gap || p.Beyond {
			y = drawnIf(p.Gap, "-") + drawnIf(p.Beyond, "∞")
		}
		interval := drawnIf(p.High > p.Low, fmt.Sprintf("[%g,%g]", p.Low, p.High))
		all = append(all, fmt.Sprintf("%.6g:%s%s%s", p.X, y, interval, drawnIf(p.Chosen != "", "("+p.Chosen+")")))
	}
	return strings.Join(all, " ")
}

func drawnAxis(a chart.Axis) string {
	if len(a.Ticks(1000)) == 0 {
		return "no axis"
	}
	return fmt.Sprintf("%.6g..%.6g%s", a.Min, a.Max, drawnIf(a.Log, " log"))
}

func drawnTicks(ticks []chart.Tick) string {
	var all []string
	for _, tick := range ticks {
		all = append(all, fmt.Sprintf("%.6g=%s", tick.Value, tick.Label))
	}
	return strings.Join(all, ", ")
}

func drawnHead(title, unit string, a chart.Axis, l *chart.Limit) string {
	text := title + drawnIf(unit != "", " ("+unit+")") + " " + drawnAxis(a)
	if l != nil {
		text += fmt.Sprintf(", limit %g", l.Value)
	}
	return text
}

// drawnPanels gives each panel's title, unit, axis and limit, and then its series or its note.
func drawnPanels(panels ...chart.Panel) (lines []string) {
	for _, p := range panels {
		line := drawnHead(p.Title, p.Unit, p.Y, p.Limit) + drawnIf(p.Note != "", " | "+p.Note)
		for _, s := range p.Series {
			line += " | " + strings.TrimSpace(s.Name+" "+drawnPoints(s.Points))
		}
		lines = append(lines, line)
	}
	return lines
}

// drawnBars gives each quantity's title, unit, axis and limit, and then each bar as length=text.
// An alarm is marked with !, and a bar without bound with →.
func drawnBars(quantities ...chart.Quantity) (lines []string) {
	for _, q := range quantities {
		line := drawnHead(q.Title, q.Unit, q.X, q.Limit)
		for _, b := range q.Bars {
			line += fmt.Sprintf(" | %.6g=%s%s%s", b.Value, b.Text, drawnIf(b.Alarm, "!"), drawnIf(b.Beyond, "→"))
		}
		lines = append(lines, line)
	}
	return lines
}

// drawnChart gives the panels or the bars of a figure.
func drawnChart(f page.Figure) []string {
	if bars, ok := f.Chart.(*chart.Bars); ok {
		return drawnBars(bars.Quantities...)
	}
	return drawnPanels(drawnStack(f).Panels...)
}

func drawnStack(f page.Figure) *chart.Stack { return f.Chart.(*chart.Stack) }

func drawnFigures(sections ...page.Section) (lines []string) {
	for _, s := range sections {
		for _, f := range s.Figures {
			lines = append(lines, f.Name+drawnIf(f.Half, ", half")+": "+f.Description)
		}
	}
	return lines
}

func drawnRows(table page.Table) (lines []string) {
	for _, row := range table.Rows {
		lines = append(lines, strings.Join(row, " | "))
	}
	return lines
}

func drawnKeys(keys []chart.Key) string {
	var labels []string
	for _, k := range keys {
		labels = append(labels, k.Label)
	}
	return strings.Join(labels, ", ")
}

// pageTitles gives each section's title, with those of its tables.
func pageTitles(sections []page.Section) (lines []string) {
	for _, s := range sections {
		line := s.Title
		for _, table := range s.Tables {
			line += " | " + table.Title + drawnIf(table.Folded, ", folded")
		}
		lines = append(lines, line)
	}
	return lines
}

func pageBadges(badges []page.Badge) (lines []string) {
	for _, b := range badges {
		lines = append(lines, pageVerdict(b.Text, b.Tone))
	}
	return lines
}

func pageVerdict(text string, tone page.Tone) string {
	return drawnIf(tone != page.Plain, string(tone)+": ") + text
}
