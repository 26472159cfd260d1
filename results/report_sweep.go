package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/page"
)

// sweepPage returns the report of a sweep, as far as it is done.
func sweepPage(s *Sweep) *page.Page {
	p := newPage("sweep", s.Setting, s.Host, s.Workload)
	p.Facts = facts("sweeping "+prose.List(s.keys()), prose.Plural(s.Points(), "setting"), prose.Plural(s.Replications, "replication"), s.Engine+" engine", fmt.Sprint("seed ", s.Seed))
	if s.Partial {
		p.Partial = fmt.Sprintf("%s of %s are done. A setting is shown once all its replications are. The command that began the sweep resumes it.",
			prose.Count(s.Done), prose.Plural(s.Cells(), "run"))
	}
	for _, name := range s.Schemes {
		rows := slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return r.Scheme != name })
		if len(rows) == 0 {
			addScheme(p, name, "", 0).Sentence = "No setting is done."
			continue
		}
		scheme := addScheme(p, name, rows[0].Kind, rows[0].SecurityBits)
		scheme.Badges, scheme.Sentence = sweepBadges(s, rows), sweepSentence(s, rows)
	}
	p.Headline, p.Tone = sweepHeadline(s)
	if len(s.Rows) > 0 {
		p.Sections = append(curveSections(s, p.Schemes), tableSection(s, s.keys()))
	}
	p.Estimates = append(cpuBasis(s.Engine, nil), p.Estimates...)
	p.Estimates = append(p.Estimates, "The 95% intervals cover chance in the arrivals and the links. They do not cover errors in the assumptions.")
	return p
}

// rowHolds reports whether every replication met every SLO or, with no SLO, lost
// no request.
func rowHolds(s *Sweep, r *Row) bool {
	if len(r.SLO) == 0 {
		return r.figure("failed_share").Mean == 0
	}
	return r.MetIn == s.Replications
}

func sweepHeadline(s *Sweep) (string, page.Tone) {
	if len(s.Rows) == 0 {
		return "No setting is done yet.", page.Plain
	}
	held := countOf(s.Rows, func(r Row) bool { return rowHolds(s, &r) })
	what, cases, tone := "Every SLO was met", prose.Plural(len(s.Rows), "setting"), page.Plain
	if len(s.Rows[0].SLO) == 0 {
		what = "Every request succeeded"
	}
	if len(s.Schemes) > 1 {
		cases = prose.Plural(len(s.Rows), "pair") + " of setting and scheme"
	}
	switch {
	case s.Partial:
		cases += " done so far"
	case held == len(s.Rows):
		tone = page.Good
	case held == 0:
		tone = page.Bad
	}
	text := fmt.Sprintf("%s in %s of %s.", what, prose.Count(held), cases)
	marked := slices.DeleteFunc(slices.Clone(s.Rows), func(r Row) bool { return !rowHolds(s, &r) || len(r.Findings) == 0 })
	if len(marked) > 0 {
		var codes []string
		for _, f := range pool(marked, rowFindings) {
			codes = append(codes, string(f.Code))
		}
		if text += fmt.Sprintf(" Even so, %s of those had findings: %s.", prose.Count(len(marked)), prose.List(codes)); tone == page.Good {
			tone = page.Plain
		}
	}
	return text, tone
}

func rowFindings(r Row) []RunFinding { return r.Findings }

// sweepBadges counts the settings at which every replication met each SLO.
func sweepBadges(s *Sweep, rows []Row) []page.Badge {
	var badges []page.Badge
	for _, slo := range rows[0].SLO {
		met := countOf(rows, func(r Row) bool {
			a := assessment(&r, slo.SLO)
			return a != nil && a.MetIn == s.Replications
		})
		badge := page.Badge{Text: fmt.Sprintf("%s: met at %s of %s", slo.SLO, prose.Count(met), prose.Count(len(rows)))}
		switch met {
		case len(rows):
			badge.Tone = page.Good
		case 0:
			badge.Tone = page.Bad
		}
		badges = append(badges, badge)
	}
	for _, f := range pool(rows, rowFindings) {
		badges = append(badges, f.badge(fmt.Sprintf("%s at %s of %s", f.Code, prose.Count(f.Evenings), prose.Count(len(rows)))))
	}
	return badges
}

func assessment(r *Row, slo string) *Assessment {
	return find(r.SLO, func(a Assessment) bool { return a.SLO == slo })
}

// sweepSentence says where one scheme held, and how far its main figures range.
func sweepSentence(s *Sweep, rows []Row) string {
	var held []string
	var p99, cpu, failed []float64
	unbounded := 0
	for i := range rows {
		r := &rows[i]
		if rowHolds(s, r) {
			held = append(held, strings.Join(settingWords(s, r), ", "))
		}
		if e, known := r.p99(); e != nil {
			p99 = append(p99, e.Mean)
		} else if known {
			unbounded++
		}
		cpu, failed = append(cpu, r.figure("cpu_peak").Mean), append(failed, r.figure("failed_share").Mean)
	}
	text := "Every replication met every SLO "
	if len(rows[0].SLO) == 0 {
		text = "Every request succeeded "
	}
	switch {
	case len(held) == 0:
		text += "at no setting."
	case len(held) == len(rows) && !s.Partial:
		text += "at every setting."
	case len(held) > 4:
		text += fmt.Sprintf("at %s of %s.", prose.Count(len(held)), prose.Plural(len(rows), "setting"))
	case len(s.Axes) == 1:
		text += "with " + strings.ReplaceAll(prose.List(held), " "+s.Axes[0].Key+" =", "") + "."
	default:
		text += "with " + strings.Join(held, "; ") + "."
	}
	between := func(values []float64, spell func(float64) string) string {
		return strings.Join(slices.Compact([]string{spell(slices.Min(values)), spell(slices.Max(values))}), " to ")
	}
	if slices.Max(failed) > 0 {
		text += " Of the requests, " + between(failed, prose.Percent) + " failed."
	}
	switch {
	case unbounded > 0 && len(p99) > 0:
		text += fmt.Sprintf(" The p99 of all requests fell among the failures at %s, and was otherwise %s.", prose.Plural(unbounded, "setting"), between(p99, prose.Millis))
	case unbounded > 0:
		text += " The p99 of all requests fell among the failures."
	case len(p99) > 0:
		text += " The p99 of all requests was " + between(p99, prose.Millis) + "."
	}
	return text + " The busiest second used " + between(cpu, prose.Percent) + " of an aggregator."
}

// settingWords writes each key with its value in a row.
func settingWords(s *Sweep, r *Row) []string {
	var words []string
	for i, v := range r.Values {
		words = append(words, s.Axes[i].Key+" = "+v)
	}
	return words
}

const mostRowsReported = 1000

func tableSection(s *Sweep, keys []string) page.Section {
	header := append(slices.Clone(keys), "scheme")
	if len(s.Rows[0].SLO) > 0 {
		header = append(header, "SLOs met in")
	}
	rows := [][]string{append(header, "failed", "p99 of all", "CPU peak", "agg. active")}
	for _, r := range s.Rows[:min(len(s.Rows), mostRowsReported)] {
		row := append(slices.Clone(r.Values), schemeLabel(r.Scheme, r.Kind))
		if len(s.Rows[0].SLO) > 0 {
			row = append(row, fmt.Sprintf("%d of %d", r.MetIn, s.Replications))
		}
		rows = append(rows, append(row, interval(r.figure("failed_share"), prose.Percent), p99Text(&r),
			interval(r.figure("cpu_peak"), prose.Percent), interval(r.figure("aggregator_active_j"), prose.Joules)))
	}
	title := "Every setting"
	if len(s.Rows) > mostRowsReported {
		title = fmt.Sprintf("The first %s of %s", prose.Count(mostRowsReported), prose.Plural(len(s.Rows), "row"))
	}
	return page.Section{
		Title: "The figures", Text: intervalsSentence(s) + " A finished sweep has all its figures in sweep.csv.",
		Tables: []page.Table{{Title: title, Words: len(keys) + 1, Rows: rows, Folded: len(rows) > 100}},
	}
}

func p99Text(r *Row) string {
	e, known := r.p99()
	switch {
	case !known:
		return unknown
	case e == nil:
		return latencyText(nil)
	}
	return interval(e, prose.Millis)
}

func intervalsSentence(s *Sweep) string {
	if s.Replications == 1 {
		return "Each figure is from one replication, so has no interval."
	}
	return fmt.Sprintf("Means over %s, with 95%% intervals.", prose.Plural(s.Replications, "replication"))
}
