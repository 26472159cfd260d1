package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// hardwareSought reports whether the search was repeated for other hardware.
func hardwareSought(plan Plan) bool {
	return plan.Value != nil && plan.IfHardwareDiffers.Error > 1 && plan.IfHardwareDiffers.Faster != nil
}

// answersSection opens a plan's report, if some scheme has an answer.
func answersSection(p *Plans, schemes []page.Scheme) page.Section {
	if !slices.ContainsFunc(p.Plans, func(plan Plan) bool { return plan.Value != nil }) {
		return page.Section{}
	}
	u := unit{spell: func(v float64) string { return valueText(p, int64(math.Round(v))) }, least: 1}
	var answers, faster, slower []chart.Bar
	for _, plan := range p.Plans {
		bar := func(value *int64) chart.Bar {
			switch {
			case value != nil:
				return u.bar(float64(*value))
			case plan.Finding == Interrupted:
				return chart.Bar{Text: "interrupted"}
			}
			// Where more is safer, needing more than any value is the longest bar.
			return chart.Bar{Text: "no answer", Alarm: true, Beyond: !plan.LessIsSafer && p.Unit != "EV"}
		}
		fast, slow := chart.Bar{Text: "not sought"}, chart.Bar{Text: "not sought"}
		if hardwareSought(plan) {
			fast, slow = bar(plan.IfHardwareDiffers.Faster), bar(plan.IfHardwareDiffers.Slower)
		}
		answers, faster, slower = append(answers, bar(plan.Value)), append(faster, fast), append(slower, slow)
	}
	quantities, text := []chart.Quantity{u.quantity("The answer", p.Vary, answers)}, ""
	if slices.ContainsFunc(p.Plans, hardwareSought) {
		quantities = append(quantities, u.quantity("If the hardware is faster", "", faster), u.quantity("If the hardware is slower", "", slower))
		text = "Faster and slower are the two ends of the error that the aggregators' hardware profile states."
	}
	return page.Section{Text: text, Figures: []page.Figure{{
		Name: "answers", Description: "the answers for " + p.Vary, Chart: barChart(schemes, shareAxis(quantities)...),
	}}}
}

// eveningsSection shows on what share of evenings each value held. Plans of releases
// that judged a mean have none.
func eveningsSection(p *Plans, schemes []page.Scheme, x chart.Axis, xLabel string) page.Section {
	if p.EveningsAsked == 0 {
		return page.Section{}
	}
	panel := chart.Panel{
		Title: "Evenings that met every SLO", Height: 170, Y: asShare.linear(1),
		Limit: &chart.Limit{Value: p.EveningsAsked, Label: asShare.tick(p.EveningsAsked) + " asked"},
		Series: planSeries(p, schemes, func(q Point) chart.Point {
			return chart.Point{X: float64(q.Value), Y: float64(q.Met) / float64(max(1, q.Replications))}
		}),
	}
	answers, text := answersTable(p), "An evening is one run with a seed of its own. The chart shows each value tried, some of them on only a few evenings."
	if len(answers.Rows) > 1 {
		text += " The table shows the answer on seeds that the search did not use, and the share of all evenings on which it holds, at 95% confidence."
	}
	return page.Section{
		Title: "How often the SLOs are met", Legend: schemes, Text: text, Tables: []page.Table{answers, remediesTable(p)},
		Figures: []page.Figure{{
			Name: "evenings", Description: "evenings that met every SLO against " + p.Vary, Chart: &chart.Stack{X: x, XLabel: xLabel, Panels: []chart.Panel{panel}},
		}},
	}
}

func answersTable(p *Plans) page.Table {
	rows := [][]string{{"scheme", "answer", "evenings tried", "met", "holds on at least", "fails at", "if hardware differs"}}
	for _, plan := range p.Plans {
		if e := plan.Evenings; plan.Value != nil && e.Tried > 0 {
			failing := "-"
			if plan.NearestFailing != nil {
				failing = valueText(p, *plan.NearestFailing)
			}
			rows = append(rows, []string{
				plan.Scheme, cmp.Or(plan.Set, valueText(p, *plan.Value)), prose.Count(e.Tried), prose.Count(e.Met), lowerBound(e.AtLeast),
				failing, cmp.Or(hardwareRange(p, &plan), "-"),
			})
		}
	}
	return page.Table{Title: "The answers, on fresh seeds", Words: 2, Rows: rows}
}

// lowerBound rounds a share down, so as never to promise more than was shown.
func lowerBound(share float64) string { return fmt.Sprintf("%.1f%%", math.Floor(1000*share+1e-9)/10) }

func remediesTable(p *Plans) page.Table {
	rows := [][]string{{"scheme", "raise"}}
	for _, plan := range p.Plans {
		if plan.AllRemedies {
			rows = append(rows, []string{plan.Scheme, strings.Join(plan.Remedies, "\nand ")})
		} else if len(plan.Remedies) > 0 {
			rows = append(rows, []string{plan.Scheme, strings.Join(plan.Remedies, "\nor ")})
		}
	}
	return page.Table{Title: "What would give an answer", Words: 2, Rows: rows}
}
