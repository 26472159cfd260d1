package results

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// runPage returns the report of a run, with any prediction beside what was measured.
func runPage(s *Summary) *page.Page {
	s = withPredictionsNamed(s)
	p := newPage("run", s.Setting, s.Host, s.Workload)
	p.Facts = facts(period(s.Setting), prose.Plural(len(s.Runs[0].Aggregators), "aggregator"), s.Engine+" engine", fmt.Sprint("seed ", s.Seed))
	if cost := s.Runs[0].Cost; cost != nil {
		p.Facts = facts(p.Facts, "cost "+moneyText(*cost))
	}
	if s.Partial {
		p.Partial = "The run was interrupted, and each scheme's figures cover only what it had done."
	}
	p.Headline, p.Tone = headline(s)
	for i, r := range s.all() {
		scheme := addScheme(p, r.Scheme, r.Kind, r.SecurityBits)
		if n := i - len(s.Runs); n >= 0 {
			scheme.Nature = "predicted by the model"
			if n < len(s.Runs) {
				scheme.Style = p.Schemes[n].Style.Predicted()
			}
		} else if r.ServerUnseen {
			scheme.Nature, scheme.Style = "measured on a real server", chart.NthStyle(0)
		}
		for _, v := range r.SLO {
			scheme.Badges = append(scheme.Badges, verdictBadge(v))
		}
		for _, f := range s.findingsOf(r) {
			scheme.Badges = append(scheme.Badges, f.badge(f.line()))
		}
		scheme.Sentence = runSentence(r, s.Setting)
	}
	set := runSet{s.Setting, s.all(), p.Schemes}
	p.Opening = set.comparison()
	p.Opening.Figures = append(set.loadFigures(), p.Opening.Figures...)
	addSections(p, append(set.sections(s.Workload), page.Section{Title: "The figures", Tables: []page.Table{
		{Title: "Requests, with percentiles over all of them", Words: 3, Rows: requestRows(s)},
		{Title: "Recovery", Words: 2, Rows: recoveryRows(s)},
		{Title: "Chargers offline", Words: 1, Rows: telling(schemeRows(s, offlineColumns...))},
		{Title: "Load on the aggregators", Words: 1, Rows: loadRows(s)},
		{Title: "Services", Words: 2, Rows: poolRows(s)},
		{Title: "Messages", Words: 2, Rows: messageRows(s)},
		{Title: "Bytes and estimated energy", Words: 1, Rows: costRows(s)},
	}})...)
	p.Estimates = append(cpuBasis(s.Engine, s.Runs), p.Estimates...)
	if s.Engine != "live" {
		p.Estimates = append(p.Estimates, "This is one draw of the arrivals. Another seed gives other figures; a sweep gives their intervals.")
	}
	return p
}

// withPredictionsNamed renames each predicted run that has a measured one's name.
func withPredictionsNamed(s *Summary) *Summary {
	named := *s
	named.Predicted = slices.Clone(s.Predicted)
	for i, predicted := range named.Predicted {
		if slices.ContainsFunc(s.Runs, func(r Run) bool { return r.Scheme == predicted.Scheme }) {
			named.Predicted[i].Scheme += " (predicted)"
		}
	}
	return &named
}

func verdictBadge(v Verdict) page.Badge {
	value := v.valueText()
	if v.Met {
		return page.Badge{Text: fmt.Sprintf("Met %s (%s)", v.SLO, value), Tone: page.Good}
	}
	return page.Badge{Text: fmt.Sprintf("Missed %s (%s)", v.SLO, value), Tone: page.Bad}
}

// seen stands in for a bar that only a real server could tell.
func seen(bar func(*Run) chart.Bar) func(*Run) chart.Bar {
	return func(r *Run) chart.Bar {
		if r.ServerUnseen {
			return chart.Bar{Text: unknown}
		}
		return bar(r)
	}
}

// loadFigures draws saturation, queueing and energy, unless only a real server could tell them.
func (s runSet) loadFigures() []page.Figure {
	if !s.some(func(r *Run) bool { return !r.ServerUnseen }) {
		return nil
	}
	energy := s.quantity("Energy", "a handshake, estimated", inJoules, seen(func(r *Run) chart.Bar {
		if r.PerHandshake.Count == 0 {
			return chart.Bar{Text: "no handshake"}
		}
		return inJoules.bar(r.PerHandshake.AggregatorJ + r.PerHandshake.EVJ)
	}))
	if !s.some(func(r *Run) bool { return r.PerHandshake.Count > 0 }) {
		energy = s.quantity("Energy", "at work, estimated", inJoules, seen(func(r *Run) chart.Bar { return inJoules.bar(r.EnergyJ.AggregatorActive) }))
	}
	return []page.Figure{{Name: "load", Description: "saturation, queueing and energy", Chart: barChart(s.schemes,
		s.limited(s.quantity("CPU peak", "and time saturated", asShare, seen(func(r *Run) chart.Bar {
			return chart.Bar{Value: r.CPU.Peak, Text: prose.Percent(r.CPU.Peak) + ", " + prose.Count(r.CPU.SaturatedS) + " s"}
		})), asShare, "cpu.peak"),
		s.quantity("Longest queue", "jobs waiting", asCount, seen(func(r *Run) chart.Bar {
			longest, _ := longestQueue(r)
			return chart.Bar{Value: float64(longest), Text: queueColumn.text(r)}
		})),
		energy,
	)}}
}

// sections draws the runs. One for which they have no figures is empty.
func (s runSet) sections(workload json.RawMessage) []page.Section {
	return slices.Concat([]page.Section{s.networkSection(workload), s.eveningSection(), s.connectedSection()}, s.recoverySections(), []page.Section{
		s.bottleneckSection(), s.servicesSection(), s.messagesSection(),
		s.timelineSection(), s.closeUpSection(), s.latencySection(), s.replicasSection(), s.heatMapSection(), s.energySection(),
	})
}

func (s runSet) energySection() page.Section {
	section := page.Section{
		Title: "Energy",
		Text: "Estimates, summed over all aggregators or all EVs. Each part has its own scale. " +
			"Idle energy is spent whether or not an EV calls, and is kept apart so that it does not drown the differences.",
	}
	if s.some(func(r *Run) bool { return r.SpanS > 1.01*s.DurationS }) {
		section.Text += " It is higher where work ran on past the end."
	}
	for _, part := range []struct {
		name, title string
		of          func(Energy) float64
	}{
		{"active", "Aggregators, at work", func(e Energy) float64 { return e.AggregatorActive }},
		{"ev-cpu", "EVs, computing", func(e Energy) float64 { return e.EVCPU }},
		{"radio", "EVs, radio", func(e Energy) float64 { return e.Radio }},
		{"idle", "Aggregators, idle", func(e Energy) float64 { return e.AggregatorIdle }},
	} {
		section.Figures = append(section.Figures, page.Figure{
			Name: "energy-" + part.name, Description: "estimated energy. " + part.title, Half: true,
			Chart: barChart(s.schemes, s.quantity(part.title, "estimated", inJoules, seen(func(r *Run) chart.Bar {
				return inJoules.bar(part.of(r.EnergyJ))
			}))),
		})
	}
	return section
}
