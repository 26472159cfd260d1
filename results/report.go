package results

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// styled are the built-in schemes, whose colours are chosen to lie far apart: those
// most often compared come first. Any other scheme gets its colour from its name.
var styled = []string{
	"zhang", "zhang-128", "tls13", "tls13-pq", "iso15118-2", "noise-ik", "iso15118-20",
	"abbasinezhad", "wazid", "odelu", "mahmood", "kumar", "synthetic",
}

// addScheme puts a scheme on the page, and returns it to be filled in.
func addScheme(p *page.Page, name, kind string, securityBits int) *page.Scheme {
	style := chart.StyleOf(name)
	if n := slices.Index(styled, name); n >= 0 {
		style = chart.NthStyle(n)
	}
	nature := kind + ", " + termtext.Security(securityBits)
	switch {
	case kind == "":
		nature = "not yet run"
	case securityBits == 0:
		nature = kind + ", no security"
	}
	p.Schemes = append(p.Schemes, page.Scheme{Name: name, Nature: nature, Style: style})
	return &p.Schemes[len(p.Schemes)-1]
}

func newPage(kind string, s Setting, h Host, workload json.RawMessage) *page.Page {
	return &page.Page{
		Title: s.Name, Kind: "peaksim " + kind, Warnings: s.Warnings, Assumptions: s.Assumptions,
		Estimates: []string{
			"Energy is estimated, from CPU time, bytes and the power figures above. No meter was read.",
			"Security levels are estimates.",
		},
		Command: h.Command, Workload: readable(workload),
		Host: fmt.Sprintf("Made by peaksim %s (%s, %s, %s), started %s.", h.Version, h.Go, h.Platform, prose.Plural(h.Cores, "core"), h.Started),
	}
}

// addSections adds those that have something to show, without their empty tables.
func addSections(p *page.Page, sections ...page.Section) {
	for _, s := range sections {
		s.Tables = slices.DeleteFunc(s.Tables, func(t page.Table) bool { return len(t.Rows) < 2 })
		if len(s.Figures)+len(s.Tables) > 0 {
			p.Sections = append(p.Sections, s)
		}
	}
}

// readable indents a workload, unless it is too long to be read.
func readable(workload json.RawMessage) string {
	var b bytes.Buffer
	if json.Indent(&b, bytes.TrimSpace(workload), "", "  ") != nil || b.Len() > 200_000 || b.String() == "null" {
		return ""
	}
	return strings.NewReplacer(`\\`, `\\`, `\u003c`, "<", `\u003e`, ">", `\u0026`, "&").Replace(b.String())
}

// cpuBasis says how far the runs' CPU times can be trusted.
func cpuBasis(engine string, runs []Run) []string {
	if len(runs) > 0 && runs[0].ServerUnseen {
		return []string{"Latency, failures and recovery were measured from outside the server. Its CPU, queues, services and energy are unknown; any shown are the model's prediction."}
	}
	if engine == "live" {
		return []string{"The aggregator's CPU time, queueing and latency were measured on the machine named below."}
	}
	var bases, parts []string
	schemes := map[string][]string{}
	for _, r := range runs {
		if schemes[r.Handshake.Basis] == nil {
			bases = append(bases, r.Handshake.Basis)
		}
		schemes[r.Handshake.Basis] = append(schemes[r.Handshake.Basis], r.Scheme)
	}
	for _, basis := range bases {
		parts = append(parts, basis+" for "+prose.List(schemes[basis]))
	}
	costs := cmp.Or(strings.Join(parts, "; "), "measured, published or estimated as the assumptions say")
	return []string{"A handshake's CPU time is " + costs + ". Load, queues, latency and failures are simulated from those times, and are no surer than they are."}
}

func period(s Setting) string {
	return s.clock(0) + " to " + s.moment(int(s.DurationS))
}

func facts(items ...string) string { return strings.Join(items, " · ") }

// interval writes an estimate for a table.
func interval(e *Estimate, spell func(float64) string) string {
	if e == nil {
		return "-"
	}
	if low, high := spell(e.Low), spell(e.High); low != high {
		return fmt.Sprintf("%s\n(%s to %s)", spell(e.Mean), low, high)
	}
	return spell(e.Mean)
}
