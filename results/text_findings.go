package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/results/internal/page"
)

// This file gives each SLO and each finding a line of its own.

// The marks differ in shape, so they need no colour.
const metMark, missedMark, noteMark = "✓", "✗", "!"

// words says what was found, with its value.
func (f RunFinding) words() string {
	value, outage := verdictUnit(f.Unit).spell(f.Value), strings.ReplaceAll(f.Of, "-", " ")
	switch {
	case f.Sign == reason.Growing && f.Value == 0:
		return queueName(f.Of) + " was still growing when the run ended"
	case f.Sign == reason.Growing:
		return "the backlog was still growing when the run ended, with " + spellCount(f.Value) + " waiting"
	case f.Sign == reason.RequestsFail:
		return "limits failed " + value + " of the requests begun in the run's last third"
	case f.Sign == reason.MessagesFail:
		return fmt.Sprintf("%s of %s messages failed", value, f.Of)
	}
	switch f.Code {
	case reason.ShutOut:
		return value + " of the chargers ended without a connection, having tried for one"
	case reason.OutlastsRun:
		return "the " + outage + " outlasts the run, so lengthen duration"
	case reason.RequestsFail:
		return fmt.Sprintf("%s of the %ss failed", value, groupView{name: f.Of}.noun())
	case reason.NeverBack:
		return fmt.Sprintf("%s of those that the %s struck never came back", value, outage)
	case reason.AllOffline:
		return "every charger was offline at once, for " + inWholeSeconds.spell(f.Value/1000)
	case reason.OftenOffline:
		return "chargers were offline for " + value + " of the time"
	case reason.MessagesLost:
		return fmt.Sprintf("%s of %s messages were lost", value, f.Of)
	}
	return "a later release found " + value
}

func queueName(stored string) string {
	switch stored {
	case "":
		return "the backlog of messages at the chargers"
	case limit.CPU.Name(nil):
		return "the queue for the CPU"
	}
	return "the queue for " + stored
}

// line is words with the finding's name and its limit.
func (f RunFinding) line() string {
	text := string(f.Code) + ": " + f.words()
	switch {
	case f.Sign == reason.Growing && f.Value > 0:
		return text + " (up from " + spellCount(f.Limit) + ")"
	case f.Unit == unitFraction:
		return text + fmt.Sprintf(" (limit %.3g%%)", 100*f.Limit)
	}
	return text
}

// remedy names the SLO that would keep a plan from such an answer.
func (f RunFinding) remedy() string {
	return map[reason.Code]string{
		reason.RequestsFail: "failed < 1%", reason.NeverBack: "recovery < 5m", reason.AllOffline: "offline.peak < 99%",
		reason.OftenOffline: "offline.mean < 1%", reason.MessagesLost: "messages.lost < 1%",
	}[f.Code]
}

func gravestMark(findings ...RunFinding) string {
	if slices.ContainsFunc(findings, RunFinding.disqualifies) {
		return missedMark
	}
	return noteMark
}

func (f RunFinding) badge(text string) page.Badge {
	if f.disqualifies() {
		return page.Badge{Text: text, Tone: page.Bad}
	}
	return page.Badge{Text: text}
}

// verdictLines lists the SLOs and the findings of each run.
func (s *Summary) verdictLines() (text string) {
	for _, r := range s.all() {
		whose := ""
		if len(s.all()) > 1 {
			whose = r.Scheme + ": "
		}
		for _, v := range r.SLO {
			mark := missedMark
			if v.Met {
				mark = metMark
			}
			text += termtext.Wrap(mark + " " + whose + strings.TrimSuffix(verdictSentence(v), "."))
		}
		for _, f := range s.findingsOf(r) {
			text += termtext.Wrap(gravestMark(f) + " " + whose + f.line())
		}
	}
	return text
}

// findingsOf allows for summaries whose runs do not say themselves that they are partial.
func (s *Summary) findingsOf(r *Run) []RunFinding {
	if r.Findings == nil && s.Partial {
		r = new(*r)
		r.Partial = true
	}
	return r.findings()
}

// findingLine describes a finding of a plan's answer.
func (p *Plans) findingLine(f RunFinding) string {
	text := f.line()
	if len(p.Others) > 0 {
		text = "in " + f.Workload + ", " + text
	}
	if slo := f.remedy(); slo != "" {
		text += fmt.Sprintf("; to prevent that, add the SLO '%s'", slo)
	}
	return text
}

func (p *Plans) findingLines(plan *Plan) (text string) {
	for _, f := range plan.Findings {
		text += termtext.Wrap(gravestMark(f) + " " + p.findingLine(f))
	}
	return text
}

// findingsText lists a row's findings in a few words, with how many replications had each unless all did.
func (s *Sweep) findingsText(r *Row) string {
	var all []string
	for _, f := range r.Findings {
		if f.Evenings == s.Replications {
			all = append(all, string(f.Code))
		} else {
			all = append(all, fmt.Sprintf("%s (%s of %s)", f.Code, prose.Count(f.Evenings), prose.Count(s.Replications)))
		}
	}
	return strings.Join(all, ", ")
}
