package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/workloads"
)

//go:embed scheme.yaml
var schemeTemplate string

func isSchemeFile(path string) bool {
	doc, err := yamlfile.ReadFile(path)
	return err == nil && (doc.Has("steps") || doc.Has("security_bits") || doc.Has("times"))
}

// validateScheme checks a scheme file, and prices it on each built-in profile.
func validateScheme(cmd *cobra.Command, path string, asJSON bool) error {
	s, err := costmodel.Load(path)
	if err != nil {
		return err
	}
	warn(cmd, costmodel.HardwareWarnings(s, hardware.Names())...)
	if asJSON {
		return sayJSON(cmd, s)
	}
	bits := 0
	for _, step := range s.Steps() {
		bits += 8 * step.Bytes()
	}
	rows := [][]string{{"hardware", "EV", "aggregator", "times are"}}
	for _, name := range hardware.Names() {
		if name == "host" { // it would have to be measured first
			continue
		}
		p, err := hardware.Load(name, "")
		if err != nil {
			return err
		}
		ev, evErr := p.Cost(s, hardware.EV)
		aggregator, err := p.Cost(s, hardware.Aggregator)
		if err = cmp.Or(evErr, err); err != nil {
			warn(cmd, err.Error())
			continue
		}
		rows = append(rows, []string{
			name, millis(ev.Total(hardware.EV)), millis(aggregator.Total(hardware.Aggregator)), string(hardware.Weaker(ev.Basis, aggregator.Basis)),
		})
	}
	security := "It states no security level."
	if stated := s.Info().SecurityBits; stated > 0 {
		security = "It states " + termtext.Security(stated) + " security."
	}
	return say(cmd, termtext.Wrap(fmt.Sprintf("%s is a valid scheme file: %s sends %s bits in %s. %s One handshake takes:",
		path, s.Info().Name, prose.Count(bits), prose.Plural(len(s.Steps())-1, "message"), security))+"\n"+termtext.Table(1, rows))
}

// schemeWarnings returns what a run would say of the scheme files of a workload that has passed sim.Check.
func schemeWarnings(w *workloads.Workload) (warnings []string) {
	names := []string{w.Fleet.Hardware}
	if len(w.Topology.Mix) == 0 {
		names = append(names, w.Aggregator.Hardware)
	}
	for _, m := range w.Topology.Mix {
		names = append(names, m.Hardware)
	}
	known := hardware.Names()
	for _, name := range names {
		if p, err := hardware.Load(name, w.Path(name)); err == nil {
			known = append(known, p.Name)
		}
	}
	for _, name := range w.Schemes {
		if !strings.ContainsAny(name, `./\`) { // it is built in
			continue
		}
		if s, err := costmodel.Load(w.Path(name)); err == nil {
			warnings = append(warnings, costmodel.HardwareWarnings(s, known)...)
		}
	}
	return warnings
}

func millis(d time.Duration) string { return prose.Millis(float64(d) / float64(time.Millisecond)) }
