package results

import (
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/page"
)

// plansPage returns the report of a capacity search.
func plansPage(p *Plans) *page.Page {
	report := newPage("plan", p.Setting, p.Host, p.Workload)
	report.Facts = facts("planning "+p.Vary, period(p.Setting), p.Engine+" engine", fmt.Sprint("seed ", p.Seed))
	if p.Partial {
		report.Partial = "The search was interrupted."
	}
	report.Headline, report.Tone = planHeadline(p)
	if p.several() {
		report.Headline, report.Tone = setUpHeadline(p)
	}
	if plan := find(p.Plans, func(plan Plan) bool { return len(plan.Findings) > 0 }); plan != nil {
		if report.Headline += " Even so, " + plan.Findings[0].words() + "."; report.Tone == page.Good {
			report.Tone = page.Plain
		}
	}
	var drawn []page.Scheme
	for i := range p.Plans {
		plan := &p.Plans[i]
		scheme := addScheme(report, plan.Scheme, plan.Kind, plan.SecurityBits)
		scheme.Answer, scheme.Sentence = answerOf(p, plan)
		if plan.answered() {
			scheme.Badges = []page.Badge{confirmationBadge(plan.Confirmation)}
			if e := plan.Evenings; e.Tried > 0 {
				badge := page.Badge{Text: "Holds on at least " + lowerBound(e.AtLeast) + " of evenings"}
				if e.AtLeast >= p.EveningsAsked {
					badge.Tone = page.Good
				}
				scheme.Badges = slices.Insert(scheme.Badges, 0, badge)
			}
		}
		for _, f := range plan.Findings {
			scheme.Badges = append(scheme.Badges, f.badge(p.findingLine(f)))
		}
		if plan.Run != nil {
			drawn = append(drawn, *scheme)
		}
	}
	report.Opening = answersSection(p, report.Schemes)
	addSections(report, append([]page.Section{costSection(p)}, setUpSections(p)...)...)
	if slos := p.slos(); len(slos) > 0 {
		x, xLabel := keyAxis(p)
		addSections(report, capacitySection(p, report.Schemes, x, xLabel), eveningsSection(p, report.Schemes, x, xLabel))
	}
	evenings := p.runs()
	if len(drawn) > 0 {
		set := runSet{p.Setting, evenings.all(), drawn}
		first := set.comparison()
		first.Title, first.Text = "One evening in detail", shownSentence(p)+" "+first.Text
		addSections(report, slices.Insert(set.sections(p.Workload), 0, first)...)
	}
	report.Estimates = append(cpuBasis(p.Engine, evenings.Runs), report.Estimates...)
	report.Estimates = append(report.Estimates, "The 95% intervals cover chance in the arrivals and the links. They do not cover errors in the assumptions.")
	return report
}

// answerOf returns one scheme's answer in a few words, and in full.
func answerOf(p *Plans, plan *Plan) (short, full string) {
	switch {
	case p.several() && plan.answered():
		return "cost " + moneyText(*plan.Cost), paragraph(append([]string{setUpSentence(p, plan), p.addedSentence()}, caveats(p, plan)...))
	case p.several():
		return "no answer", setUpSentence(p, plan)
	case plan.Value == nil:
		return "no answer", planSentence(p, plan)
	}
	return shortAnswer(p, *plan.Value), paragraph([]string{planSentence(p, plan), p.addedSentence()})
}

const startDelay = "client.start_delay"

// shortAnswer writes a value of the varied key as an answer.
func shortAnswer(p *Plans, value int64) string {
	switch {
	case p.Unit == "core" || p.Unit == "aggregator" || p.Unit == "EV":
		return prose.Plural(value, p.key().Unit)
	case p.Vary != startDelay:
		return p.Vary + " at " + valueText(p, value)
	case value == 0:
		return "no start delay"
	}
	return "a start delay of up to " + valueText(p, value)
}

func planHeadline(p *Plans) (string, page.Tone) {
	var slos, answers []string
	var values []int64
	tone := page.Good
	for _, a := range p.slos() {
		a.Value = nil
		slos = append(slos, sloPhrase(a))
	}
	for _, plan := range p.Plans {
		if plan.Value != nil {
			values, answers = append(values, *plan.Value), append(answers, shortAnswer(p, *plan.Value)+" with "+plan.Scheme)
		}
		if plan.Confirmation.Ran && !plan.Confirmation.Held || plan.Value == nil {
			tone = page.Bad
		}
	}
	if p.Partial {
		tone = page.Plain
	}
	switch {
	case len(values) == 0 && p.Partial:
		return "No answer was found before the interruption.", tone
	case len(values) == 0:
		return fmt.Sprintf("No value of %s was found that meets %s.", p.Vary, prose.List(slos)), tone
	case len(values) > 3:
		low, high := slices.Min(values), slices.Max(values)
		answers = []string{fmt.Sprintf("%s from %s to %s, by scheme", p.Vary, valueText(p, low), valueText(p, high))}
		if low == high {
			answers[0] = shortAnswer(p, low)
		}
	}
	text := fmt.Sprintf("To meet %s: %s.", prose.List(slos), prose.List(answers))
	if without := len(p.Plans) - len(values); without > 0 {
		text += fmt.Sprintf(" No answer for %s.", prose.Plural(without, "scheme"))
	}
	if slices.ContainsFunc(p.Plans, func(plan Plan) bool { return plan.Confirmation.Ran && !plan.Confirmation.Held }) {
		text += " The engines differ on some answer."
	}
	return text, tone
}

func confirmationBadge(c Confirmation) page.Badge {
	switch {
	case c.Held:
		return page.Badge{Text: "Confirmed on libp2p", Tone: page.Good}
	case c.Ran:
		return page.Badge{Text: "Differs on libp2p", Tone: page.Bad}
	}
	return page.Badge{Text: "Not run on libp2p"}
}

// shownSentence says which runs the charts after the capacity curve show.
func shownSentence(p *Plans) string {
	text := "From here on, each scheme is shown in one replication at its own answer."
	if len(p.Others) > 0 {
		text += " The workload is " + p.Setting.Name + "."
	}
	for _, plan := range p.Plans {
		switch {
		case plan.Run == nil || plan.answered():
		case plan.Finding == OutOfRange:
			text += fmt.Sprintf(" %s has none, and is shown at the least demanding value tried.", plan.Scheme)
		default:
			text += fmt.Sprintf(" %s has none, and is shown where the search began.", plan.Scheme)
		}
	}
	return text
}
