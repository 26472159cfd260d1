package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/shell"
	"github.com/peaksim/peaksim/internal/termtext"
)

// This file words a plan over several keys.

func (p *Plans) several() bool { return len(p.Keys) > 1 }

func (p *Plans) names() []string {
	names := []string{p.Setting.Name}
	for _, o := range p.Others {
		names = append(names, o.Name)
	}
	return names
}

// setUpsText is Text for several keys.
func (p *Plans) setUpsText() (text string) {
	for i := range p.Plans {
		plan := &p.Plans[i]
		text += "\n" + termtext.Wrap(schemeLabel(plan.Scheme, plan.Kind)+": "+setUpSentence(p, plan)) + p.findingLines(plan)
		if !plan.answered() {
			continue
		}
		text += tables(termtext.Fitted(1, deciderRows(p, plan, false), "fails in"), termtext.Fitted(2, carriedRows(plan), "evenings met"))
		text += "\n" + termtext.Wrap(paragraph(append(deciderSentences(p, plan), alternativesSentence(plan))))
		text += tables(termtext.Fitted(0, setUpRows(p, plan.Alternatives), "evenings met"))
		text += "\n" + termtext.Wrap(paragraph(caveats(p, plan)))
		text += "\nTo run it, add:\n"
		for _, set := range plan.Sets {
			text += "  --set " + shell.Quote(set) + "\n"
		}
	}
	return text
}

// phrase writes a set-up within a sentence.
func (p *Plans) phrase(values map[string]int64) string {
	var parts []string
	for _, k := range p.Keys {
		parts = append(parts, k.phrase(values[k.Key]))
	}
	return prose.List(parts)
}

// Brief writes a set-up of the plans in a few words.
func (p *Plans) Brief(s *SetUp) string {
	return strings.Join(p.valueTexts(s), "/") + costPhrase(s.Cost)
}

// valueTexts writes a set-up's value for each key.
func (p *Plans) valueTexts(s *SetUp) (texts []string) {
	for _, k := range p.Keys {
		texts = append(texts, k.text(s.Values[k.Key]))
	}
	return texts
}

func costPhrase(cost *float64) string {
	if cost == nil {
		return ""
	}
	return ", at a cost of " + moneyText(*cost)
}

func setUpSentence(p *Plans, plan *Plan) string {
	switch {
	case plan.Finding == Interrupted:
		return interruptedSentence(p, plan, prose.Plural(len(plan.SetUps), "set-up"))
	case !plan.answered():
		return noAnswer(p, plan)
	}
	where := "It meets every SLO"
	if len(p.Others) > 0 {
		where = "In each workload it meets every SLO"
	}
	return fmt.Sprintf("The cheapest set-up has %s%s. %s%s", p.phrase(plan.Values), costPhrase(plan.Cost), where, promise(p, plan.Evenings, Point{}))
}

func interruptedSentence(p *Plans, plan *Plan, tried string) string {
	text := "Interrupted after trying " + tried + "."
	if b := plan.BestSoFar; b != nil {
		text += fmt.Sprintf(" The best so far has %s%s. It met the SLOs %s, which promises nothing.",
			p.phrase(b.Values), costPhrase(b.Cost), onEvenings(b.Evenings.Met, b.Evenings.Tried))
	}
	return text
}

func eveningsText(e Evenings) string { return prose.Count(e.Met) + " of " + prose.Count(e.Tried) }

// onEvenings writes "on 3 of 20 evenings".
func onEvenings(some, tried int) string {
	return "on " + prose.Count(some) + " of " + prose.Plural(tried, "evening")
}

// deciderRows has a row for each key. The SLO is left to a sentence where there is no room for it.
func deciderRows(p *Plans, plan *Plan, withSLO bool) [][]string {
	rows := [][]string{{"key", "answer", "one step less", "fails in", "by missing"}}
	for i, d := range plan.Deciders {
		k := p.Keys[i]
		row := []string{k.Key, k.text(plan.Values[k.Key]), nothing, nothing, nothing}
		if d.Less != nil {
			row[2] = k.text(*d.Less)
		}
		if s := d.Shortfall; s != nil && s.Workload != "" {
			row[3], row[4] = s.Workload, s.Reason
		}
		if s := d.Shortfall; s != nil && s.Missed != nil {
			row[4] = s.Missed.SLO + " (" + s.Missed.valueText() + ")"
		}
		rows = append(rows, row)
	}
	for i := 0; i < len(rows) && !withSLO; i++ {
		rows[i] = rows[i][:4]
	}
	return rows
}

func deciderSentences(p *Plans, plan *Plan) (sentences []string) {
	for i, d := range plan.Deciders {
		switch k := p.Keys[i]; {
		case d.Less == nil:
			sentences = append(sentences, k.Key+" is at the bottom of its range.")
		case d.Shortfall == nil:
			sentences = append(sentences, fmt.Sprintf("With %s it passed the search's evenings too.", k.phrase(*d.Less)))
		default:
			sentences = append(sentences, fmt.Sprintf("With %s, %s.", k.phrase(*d.Less), d.Shortfall.phrase()))
		}
	}
	return sentences
}

func (s *Shortfall) phrase() string {
	e := s.Evenings
	often := onEvenings(e.Tried-e.Met, e.Tried)
	if e.Tried == 1 {
		often = "on its first evening"
	}
	switch {
	case s.Workload == "":
		return "the workload is refused: " + s.Reason
	case s.Missed == nil:
		return fmt.Sprintf("%s is not carried %s: %s", s.Workload, often, s.Reason)
	}
	return fmt.Sprintf("%s misses %s (%s) %s", s.Workload, s.Missed.SLO, s.Missed.valueText(), often)
}

// carriedRows has a row for each SLO of each workload.
func carriedRows(plan *Plan) [][]string {
	rows := [][]string{{"workload", "SLO", "mean", "evenings met"}}
	for _, w := range plan.Workloads {
		for i, a := range w.SLO {
			row := []string{"", a.SLO, nothing, ""}
			if a.Value != nil {
				row[2] = verdictUnit(a.Unit).spell(a.Value.Mean)
			}
			if i == 0 {
				row[0], row[3] = w.Name, eveningsText(w.Evenings)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func alternativesSentence(plan *Plan) string {
	if len(plan.Alternatives) == 0 {
		return "No set-up of another shape was found to hold: less of one key was not made up for by more of the others."
	}
	return "The next cheapest of other shapes follow. They were not tested on fresh seeds."
}

// setUpRows tabulates set-ups, under the last words of their keys where those differ.
func setUpRows(p *Plans, setUps []SetUp) [][]string {
	var header []string
	for _, k := range p.Keys {
		_, short, _ := strings.Cut(k.Key, ".")
		if short == "" || slices.Contains(header, short) {
			short = k.Key
		}
		header = append(header, short)
	}
	rows := [][]string{append(header, "cost", "evenings met")}
	for _, s := range setUps {
		cost := nothing
		if s.Cost != nil {
			cost = moneyText(*s.Cost)
		}
		rows = append(rows, append(p.valueTexts(&s), cost, eveningsText(s.Evenings)))
	}
	return rows
}

// caveats say how far an answer for several keys can be trusted.
func caveats(p *Plans, plan *Plan) []string {
	tried := prose.Plural(len(plan.SetUps), "set-up")
	coverage := "It tried " + tried + ", and took other cheaper ones to fail because a larger one did."
	if plan.Exhaustive {
		coverage = "It tried " + tried + ", among them every cheaper one in range."
	}
	sentences := []string{coverage, p.RangeNote}
	if h := plan.IfHardwareDiffers; h.Error > 1 {
		outcome := "no set-up was found to hold"
		if s := h.SlowerSetUp; s != nil && *s.Cost == *plan.Cost {
			outcome = "the answer still held"
		} else if s != nil {
			outcome = "it would take about " + p.phrase(s.Values) + costPhrase(s.Cost)
		}
		sentences = append(sentences, fmt.Sprintf("If the back end is %.3g times slower, as its stated error allows, %s.", h.Error, outcome))
	}
	return append(sentences, confirmationSentence(plan.Confirmation))
}
