package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
)

// Brief returns the first screen: the verdict, the main figures of each scheme, and
// what explains them.
func (s *Summary) Brief() string {
	outcomes := slices.Concat([]column{securityColumn}, figureColumns("requests"), []column{failedColumn}, figureColumns("p50", "p99"))
	loads := slices.Concat(figureColumns("CPU peak", "saturated"), []column{queueColumn}, figureColumns("aggregator energy*", "EV energy*"))
	loadTable := telling(schemeRows(s, loads...))
	clientEnergy := client(&s.Runs[0]) + " energy*"
	if i := slices.Index(loadTable[0], "EV energy*"); i >= 0 {
		loadTable[0][i] = clientEnergy
	}
	text := s.opening() + tables(
		termtext.Fitted(2, telling(groupRows(s, append(outcomes, sloColumn)...)), "p50", "security", "requests"),
		termtext.Fitted(1, loadTable, clientEnergy, "aggregator energy*"),
		termtext.Fitted(2, firstRows(recoveryRows(s)), "half back", "all back"),
		termtext.Table(1, telling(schemeRows(s, offlineColumns...))),
		termtext.Fitted(1, telling(schemeRows(s, messageColumns...)), "answered"),
	) + "\n"
	for _, r := range s.all() {
		text += termtext.Wrap(schemeLabel(r.Scheme, r.Kind) + ": " + briefSentence(r, s.Setting))
	}
	var notes []string
	if slices.Contains(loadTable[0], clientEnergy) {
		notes = append(notes, "* An estimate, for each successful handshake.")
	}
	if slices.ContainsFunc(s.Runs, func(r Run) bool { return r.Attempts.TimedOut > 0 }) { // so the outcome hangs on it
		notes = append(notes, s.Setting.Clients)
	}
	return text + "\n" + termtext.Wrap(paragraph(append(notes, footnote(s), "--verbose prints more.")))
}

// Text returns the whole summary for a terminal: tables, then a paragraph a scheme.
func (s *Summary) Text() string {
	text := s.opening() + tables(
		termtext.Fitted(3, requestRows(s), "kind", "security", "attempts", "p95"),
		termtext.Fitted(1, loadRows(s), "CPU busy", "wait mean", "CPU mean"),
		termtext.Fitted(1, costRows(s), "wire"),
		aggregatorTable(s),
		termtext.Fitted(2, poolRows(s), "mean use", "calls"),
		termtext.Fitted(2, messageRows(s), "p50 of answered"),
		termtext.Table(1, telling(schemeRows(s, offlineColumns...))),
		termtext.Table(2, recoveryRows(s)),
	) + "\n"
	for _, r := range s.all() {
		text += termtext.Wrap(schemeLabel(r.Scheme, r.Kind) + ": " + runSentence(r, s.Setting))
	}
	return text + "\n" + termtext.Wrap(footnote(s))
}

func (s *Summary) opening() string {
	verdict, _ := headline(s)
	return termtext.Wrap(runHeading(s)) + "\n" + termtext.Wrap(verdict) + s.verdictLines()
}

// tables joins those that have more than a header.
func tables(all ...string) (text string) {
	for _, table := range all {
		if strings.Count(table, "\n") > 1 {
			text += "\n" + table
		}
	}
	return text
}

// telling leaves out the columns that say nothing of any run. If only the schemes' names
// are then left, it returns just the header.
func telling(rows [][]string) [][]string {
	for i := len(rows[0]) - 1; i > 0; i-- {
		says := func(row []string) bool { return !slices.Contains([]string{"", nothing, unknown, "none"}, row[i]) }
		if !slices.ContainsFunc(rows[1:], says) {
			for n := range rows {
				rows[n] = slices.Delete(rows[n], i, i+1)
			}
		}
	}
	if len(rows[0]) == 1 {
		return rows[:1]
	}
	return rows
}

// firstRows keeps a long table from filling the screen.
func firstRows(rows [][]string) [][]string {
	const most = 12
	if more := len(rows) - 1 - most; more > 1 {
		last := make([]string, len(rows[0]))
		last[0] = fmt.Sprintf("and %d more", more)
		return append(rows[:1+most], last)
	}
	return rows
}

var sloColumn = column{"SLOs", func(r *Run) string {
	switch {
	case len(r.SLO) == 0:
		return nothing
	case r.Missed():
		return "MISSED"
	}
	return "met"
}}

// longestQueue returns its length, and the service that it was for, unless it was for the cores.
func longestQueue(r *Run) (length int, service string) {
	length = r.Queue.Max
	for _, v := range r.Services {
		if v.QueueMax > length {
			length, service = v.QueueMax, v.Name
		}
	}
	return length, service
}

var queueColumn = column{"longest queue", func(r *Run) string {
	if length, service := longestQueue(r); service != "" {
		return fmt.Sprintf("%s (%.12s)", prose.Count(length), service)
	}
	return figureOf("queue.max").text(r)
}}

var messageColumns = []column{
	{"messages", func(r *Run) string { return ifAny(r.messages().Sent, prose.Count(r.messages().Sent)) }},
	{"answered", func(r *Run) string { return ifAny(r.messages().Sent, prose.Count(r.messages().Answered)) }},
	{"lost", func(r *Run) string {
		if r.Partial { // those under way would count
			return unknown
		}
		return failedText(r.messages().Lost, r.messages().Sent)
	}},
	{"failed", func(r *Run) string {
		if r.release() < withOffline {
			return unknown
		}
		return failedText(r.messages().Failed, r.messages().Sent)
	}},
}

var offlineColumns = []column{
	offlineColumn("spells offline", func(o *Offline) string { return prose.Count(o.Spells) }),
	offlineColumn("99% ended in", func(o *Offline) string { return recoveryText(o.P99S) }),
	offlineColumn("mean offline", func(o *Offline) string { return prose.Percent(o.Mean) }),
	offlineColumn("most offline", func(o *Offline) string { return prose.Percent(o.Peak) }),
}

func offlineColumn(heading string, text func(*Offline) string) column {
	return column{heading, func(r *Run) string {
		if r.Offline == nil || r.Offline.Spells == 0 {
			return nothing
		}
		return text(r.Offline)
	}}
}

func ifAny(n int64, text string) string {
	if n == 0 {
		return nothing
	}
	return text
}

func runHeading(s *Summary) string {
	h := fmt.Sprintf("%s: %s, %s, %s engine, seed %d", s.Setting.Name, period(s.Setting),
		prose.Plural(len(s.Runs[0].Aggregators), "aggregator"), s.Engine, s.Seed)
	if cost := s.Runs[0].Cost; cost != nil {
		h += ", cost " + moneyText(*cost)
	}
	if s.Partial {
		h += ". PARTIAL: the run was interrupted, and each scheme's figures cover only what it had done"
	}
	return h
}

func footnote(s *Summary) string {
	latency := "Percentiles are over all requests, with a failure as slower than any success. "
	if slices.ContainsFunc(s.all(), (*Run).divided) {
		latency += "Returns follow an outage or a lost connection, and an SLO must hold for them and for EVs' requests alike. "
	}
	if s.Runs[0].ServerUnseen {
		return latency + "The server's CPU, queue and energy cannot be seen from outside."
	}
	var bases []string
	for _, r := range s.Runs {
		if !slices.Contains(bases, r.Handshake.Basis) {
			bases = append(bases, r.Handshake.Basis)
		}
	}
	return latency + "CPU times are " + strings.Join(bases, " or ") + "; energy and security levels are estimates."
}
