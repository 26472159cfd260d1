package results

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"

	"github.com/peaksim/peaksim/internal/termtext"
)

// mostRowsShown keeps a large sweep from flooding the terminal.
const mostRowsShown = 40

// Text returns the sweep's main figures for a terminal.
func (s *Sweep) Text() string {
	heading := fmt.Sprintf("%s: sweeping %s on the %s engine, %s from seed %d",
		s.Setting.Name, strings.Join(s.keys(), ", "), s.Engine, prose.Plural(s.Replications, "replication"), s.Seed)
	rows := [][]string{{"values", "scheme", "security", "failed", "p99", "recovery", "CPU peak", "active", "SLO met"}}
	var findings string
	for _, r := range s.Rows[:min(len(s.Rows), mostRowsShown)] {
		values, p99, met := []rune(strings.Join(r.Values, ", ")), "-", "-"
		if len(values) > 22 {
			values = append(values[:21], '…')
		}
		if e, known := r.p99(); e != nil {
			p99 = prose.Millis(e.Mean)
		} else if known {
			p99 = latencyText(nil)
		}
		if len(r.Findings) > 0 {
			findings += termtext.Wrap(fmt.Sprintf("%s %s, %s: %s", gravestMark(r.Findings...), string(values), r.Scheme, s.findingsText(&r)))
		}
		recovery := "never"
		if e := r.figure("recovery_s"); e != nil {
			recovery = recoveryText(&e.Mean)
		}
		if len(r.SLO) > 0 {
			met = fmt.Sprintf("%d/%d", r.MetIn, s.Replications)
		}
		rows = append(rows, []string{
			string(values), schemeLabel(r.Scheme, r.Kind), termtext.Security(r.SecurityBits), prose.Percent(r.figure("failed_share").Mean), p99, recovery,
			prose.Percent(r.figure("cpu_peak").Mean), prose.Joules(r.figure("aggregator_active_j").Mean), met,
		})
	}
	if !s.hasCrashOrCut() || len(s.Rows) > 0 && s.Rows[0].named("recovery_s") == nil {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 5, 6)
		}
	}
	note := "These are means; sweep.csv has all the figures, with 95% intervals. p99 is over all requests, and reads failed if in any replication over 1% did. Energy and security levels are estimates."
	if len(s.Rows) > mostRowsShown {
		note = fmt.Sprintf("That is %d of %s. ", mostRowsShown, prose.Plural(len(s.Rows), "row")) + note
	}
	return termtext.Wrap(heading) + "\n" + termtext.Fitted(3, rows, "security", "active", "CPU peak") + findings + "\n" + termtext.Wrap(note)
}

func (s *Sweep) hasCrashOrCut() bool {
	type event struct{ Kind string }
	var w struct{ Events []event }
	_ = json.Unmarshal(s.Workload, &w) // one that cannot be read has none
	return slices.Contains(w.Events, event{"crash"}) || slices.Contains(w.Events, event{"power-cut"})
}
