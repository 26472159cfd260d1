package results

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
)

// This file tabulates runs, for the terminal and the report. Each table begins with its
// header.

// A column is a heading, and what a run has under it.
type column struct {
	heading string
	text    func(*Run) string
}

var (
	schemeColumn   = column{"scheme", func(r *Run) string { return r.Scheme }}
	kindColumn     = column{"kind", func(r *Run) string { return r.Kind }}
	securityColumn = column{"security", func(r *Run) string { return termtext.Security(r.SecurityBits) }}
	failedColumn   = column{"failed", func(r *Run) string { return failedText(r.lost(), r.Requests) }}
)

// figureColumns returns the columns of the figures with these headings.
func figureColumns(headings ...string) (columns []column) {
	for _, heading := range headings {
		columns = append(columns, column{heading, figureOf(heading).text})
	}
	return columns
}

// schemeRows has a row for each run.
func schemeRows(s *Summary, columns ...column) [][]string {
	rows := make([][]string, 1+len(s.all()))
	for _, c := range append([]column{schemeColumn}, columns...) {
		rows[0] = append(rows[0], c.heading)
		for i, r := range s.all() {
			rows[1+i] = append(rows[1+i], c.text(r))
		}
	}
	return rows
}

// groupRows is schemeRows with a further row for the returns, where a run has other requests too.
func groupRows(s *Summary, columns ...column) [][]string {
	rows := schemeRows(&Summary{}, columns...)
	for _, r := range s.all() {
		for i, g := range r.groups() {
			row := schemeRows(&Summary{Runs: []Run{*g.Run}}, columns...)[1]
			if i > 0 {
				row[0] = "  returns"
				for n, heading := range rows[0] {
					if slices.Contains([]string{"kind", "security", "attempts", "SLOs"}, heading) { // they are of the whole run
						row[n] = ""
					}
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// failedText writes a count with its share.
func failedText(n, of int64) string {
	switch {
	case of == 0:
		return nothing
	case n == 0:
		return "0"
	}
	return fmt.Sprintf("%s (%s)", prose.Count(n), prose.Percent(float64(n)/float64(of)))
}

// schemeLabel is a scheme's name, with a reminder if it is no real protocol.
func schemeLabel(scheme, kind string) string {
	if kind == "cost model" {
		return scheme + " (cost model)"
	}
	return scheme
}

func requestRows(s *Summary) [][]string {
	return groupRows(s, slices.Concat([]column{kindColumn, securityColumn}, figureColumns("requests"),
		[]column{failedColumn}, figureColumns("attempts", "p50", "p95", "p99"))...)
}

func loadRows(s *Summary) [][]string {
	return schemeRows(s, figureColumns("CPU each", "CPU busy", "CPU mean", "CPU peak", "saturated", "queue max", "wait mean", "wait p99")...)
}

func costRows(s *Summary) [][]string {
	return schemeRows(s, figureColumns("scheme's bytes", "wire", "agg. active", "agg. idle", "EV CPU", "EV radio")...)
}

// poolRows tabulates the services.
func poolRows(s *Summary) [][]string {
	rows := [][]string{{"service", "scheme", "pool", "calls", "failed", "mean use", "peak use", "saturated", "queue max", "wait p99"}}
	for _, r := range s.all() {
		for _, v := range r.Services {
			rows = append(rows, []string{
				v.Name, r.Scheme, poolText(v), prose.Count(v.Calls), prose.Count(v.Failed), prose.Percent(v.Utilisation), prose.Percent(v.Peak),
				prose.Count(v.SaturatedS) + " s", prose.Count(v.QueueMax), prose.Millis(v.WaitMs.P99),
			})
		}
	}
	return rows
}

func poolText(v Service) string {
	if v.PerAggregator {
		return prose.Count(v.Pool) + " each"
	}
	return prose.Count(v.Pool)
}

// messageRows tabulates the messages on held connections.
func messageRows(s *Summary) [][]string {
	rows := [][]string{{"message", "scheme", "sent", "lost", "failed", "p50 of answered", "p99"}}
	for _, r := range s.all() {
		for _, m := range r.Messages {
			row := []string{m.Name, r.Scheme, prose.Count(m.Sent), prose.Count(m.Lost), prose.Count(m.Failed), nothing, nothing}
			if r.release() < withOffline {
				row[4] = unknown
			}
			if m.Answered > 0 {
				row[5], row[6] = prose.Millis(m.LatencyMs.P50), prose.Millis(m.LatencyMs.P99)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// recoveryRows tabulates the outages.
func recoveryRows(s *Summary) [][]string {
	rows := [][]string{{"outage, by its end", "scheme", "struck", "half back", "99% back", "all back"}}
	for _, r := range s.all() {
		for _, o := range r.Recovery {
			back := func(s *float64) string {
				if s != nil && *s == 0 && o.Early > 0 {
					return "before"
				} else if s == nil && r.Partial {
					return "not yet"
				}
				return recoveryText(s)
			}
			if o.Struck > 0 && !o.unfinished() {
				rows = append(rows, []string{
					outageName(o) + ", " + s.Setting.moment(int(o.EndS)), r.Scheme, prose.Count(o.Struck),
					back(o.P50S), back(o.P99S), back(o.AllS),
				})
			}
		}
	}
	return rows
}

// aggregatorTable lists the aggregators that fared worst, about twelve in all.
func aggregatorTable(s *Summary) string {
	all := len(s.Runs[0].Aggregators)
	if all == 1 {
		return ""
	}
	shown := min(all, max(1, 12/len(s.Runs)))
	rows := [][]string{{"by aggregator", "", "requests", "failed", "p99", "CPU peak", "saturated", "queue max", "active"}}
	if shown < all {
		rows[0][0] = fmt.Sprintf("busiest %d of %s", shown, prose.Count(all))
	}
	for _, r := range s.Runs {
		worst := slices.Clone(r.Aggregators)
		if shown < all {
			slices.SortStableFunc(worst, func(a, b Aggregator) int {
				return cmp.Or(cmp.Compare(b.CPU.SaturatedS, a.CPU.SaturatedS), cmp.Compare(b.CPU.Peak, a.CPU.Peak))
			})
		}
		for _, a := range worst[:shown] {
			rows = append(rows, []string{
				r.Scheme, a.Name, prose.Count(a.Requests), prose.Count(a.lost()), figureOf("p99").text(&Run{Outcome: a.Outcome}),
				prose.Percent(a.CPU.Peak), prose.Count(a.CPU.SaturatedS) + " s", prose.Count(a.Queue.Max), prose.Joules(a.EnergyJ.AggregatorActive),
			})
		}
	}
	return termtext.Fitted(2, rows, "active", "saturated")
}
