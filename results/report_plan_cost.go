package results

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

var (
	heldStyle   = chart.NthStyle(0)
	failedStyle = chart.NthStyle(1)
)

// mostDots is how many set-ups of each kind are drawn, nearest the answer in cost.
const mostDots = 30

// costSection draws cost against the figure that decides each answer.
func costSection(p *Plans) page.Section {
	section := page.Section{
		Title: "Cost against the deciding figure",
		Text: "Each dot is a set-up that was tried, near the answer in cost. The ring marks the answer. " +
			"One below the line that failed did so by another SLO, in another workload, or on too many evenings.",
		Scale: []chart.Key{{Style: heldStyle, Label: "held"}, {Style: failedStyle, Label: "failed"}},
	}
	for i := range p.Plans {
		if plan := &p.Plans[i]; plan.Deciding != nil && plan.Cost != nil {
			name := "cost"
			if len(section.Figures) > 0 {
				name = fmt.Sprint("cost-", i+1)
			}
			section.Figures = append(section.Figures, page.Figure{
				Name: name, Description: "cost against " + plan.Deciding.SLO + " with " + plan.Scheme, Chart: costChart(plan),
			})
		}
	}
	return section
}

func costChart(plan *Plan) *chart.Stack {
	panel := sloPanel(*plan.Deciding)
	panel.Title, panel.Height = panel.Title+", with "+plan.Scheme, 260
	distance := func(s SetUp) float64 { return math.Abs(*s.Cost - *plan.Cost) }
	near := slices.SortedStableFunc(slices.Values(plan.SetUps), func(a, b SetUp) int { return cmp.Compare(distance(a), distance(b)) })
	held, failed := chart.Series{Name: "held", Style: heldStyle, Form: chart.Dots}, chart.Series{Name: "failed", Style: failedStyle, Form: chart.Dots}
	costs := []float64{*plan.Cost}
	for _, s := range near {
		series, isAnswer := &failed, maps.Equal(s.Values, plan.Values)
		if s.Holds {
			series = &held
		}
		// The search tries many that cost just less than the answer.
		alike := countOf(series.Points, func(drawn chart.Point) bool { return math.Abs(drawn.X-*s.Cost) < 0.01**plan.Cost })
		if !isAnswer && (alike >= mostDots/4 || len(series.Points) >= mostDots || s.Figure == nil && !s.Unbounded || *s.Cost > 2**plan.Cost) {
			continue
		}
		point := chart.Point{X: *s.Cost, Y: *cmp.Or(s.Figure, new(0.0)), Beyond: s.Figure == nil}
		if isAnswer {
			point.Chosen = moneyText(*s.Cost)
		}
		series.Points, costs = append(series.Points, point), append(costs, *s.Cost)
	}
	for _, series := range []chart.Series{failed, held} {
		slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		panel.Series = append(panel.Series, series)
	}
	fitAxis(&panel, verdictUnit(plan.Deciding.Unit).fitting, panel.Series)
	x := valuesAxis(costs, nil)
	x.Ticks, x.Spell = roundTicks(x.Min, x.Max, inMoney), inMoney.spell
	return &chart.Stack{X: x, XLabel: scaleNote("cost", x), Panels: []chart.Panel{panel}}
}

// roundTicks puts about six between two values.
func roundTicks(from, to float64, u unit) func(float64) []chart.Tick {
	step := math.Pow(10, math.Floor(math.Log10((to-from)/4)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (to-from)/step > 8 {
			step *= factor
		}
	}
	var ticks []chart.Tick
	for n := math.Ceil(from / step); n*step <= to && len(ticks) < 12; n++ {
		ticks = append(ticks, chart.Tick{Value: n * step, Label: u.tick(n * step)})
	}
	return chart.Fixed(ticks)
}

// setUpSections tabulates the answers for several keys or workloads.
func setUpSections(p *Plans) (sections []page.Section) {
	for i := range p.Plans {
		plan := &p.Plans[i]
		section := page.Section{Title: "What decides the answer with " + plan.Scheme}
		if plan.answered() && (p.several() || len(p.Others) > 0) {
			section.Tables = []page.Table{
				{Title: "Each key", Words: 1, Rows: deciderRows(p, plan, true)},
				{Title: "The answer in each workload, on fresh seeds", Words: 2, Rows: carriedRows(plan)},
				{Title: "The next cheapest of other shapes, not tested on fresh seeds", Rows: setUpRows(p, plan.Alternatives)},
			}
		}
		if p.several() {
			rows := setUpRows(p, plan.SetUps)
			rows[0] = append(rows[0], "fails in")
			for n, s := range plan.SetUps {
				rows[1+n] = append(rows[1+n], cmp.Or(s.FailsIn, nothing))
			}
			section.Tables = append(section.Tables, page.Table{Title: "Every set-up tried", Rows: rows, Folded: true})
		}
		sections = append(sections, section)
	}
	return sections
}

func setUpHeadline(p *Plans) (string, page.Tone) {
	var sentences []string
	tone := page.Good
	for _, plan := range p.Plans {
		if plan.Confirmation.Ran && !plan.Confirmation.Held || !plan.answered() {
			tone = page.Bad
		}
		if plan.answered() && len(p.Plans) == 1 {
			sentences = append(sentences, fmt.Sprintf("The cheapest set-up that carries %s has %s%s.",
				prose.List(p.names()), p.phrase(plan.Values), costPhrase(plan.Cost)))
		} else if plan.answered() {
			sentences = append(sentences, fmt.Sprintf("With %s the cheapest set-up costs %s.", plan.Scheme, moneyText(*plan.Cost)))
		}
	}
	switch without := len(p.Plans) - len(sentences); {
	case p.Partial && len(sentences) == 0:
		return "No answer was found before the interruption.", page.Plain
	case len(sentences) == 0:
		return "No set-up was found that carries " + prose.List(p.names()) + ".", page.Bad
	case without > 0:
		sentences = append(sentences, "No answer for "+prose.Plural(without, "scheme")+".")
	}
	return strings.Join(sentences, " "), tone
}
