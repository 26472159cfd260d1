package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

func newList() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the presets, schemes and hardware profiles",
		Example: "  peaksim list",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			presets := [][]string{{"PRESET", ""}}
			for _, p := range workloads.Presets() {
				presets = append(presets, []string{p.Name, p.Summary})
			}
			schemes := [][]string{{"SCHEME", "KIND", "SECURITY", ""}}
			for _, s := range sim.Schemes() {
				i := s.Info()
				schemes = append(schemes, []string{i.Name, string(i.Kind), termtext.Security(i.SecurityBits), i.Summary})
			}
			profiles := [][]string{{"HARDWARE", ""}}
			for _, name := range hardware.Names() {
				p, err := hardware.Load(name, "")
				if err != nil {
					return err
				}
				profiles = append(profiles, []string{name, p.Summary})
			}
			var ops []string
			for _, op := range costmodel.Ops() {
				ops = append(ops, string(op))
			}
			return say(cmd, strings.Join([]string{
				described(presets), described(schemes), described(profiles), termtext.Wrap("Operations of a scheme file: " + strings.Join(ops, ", ")),
			}, "\n"))
		},
	}
}

// described is a table whose last column goes on over further rows where it is too long.
func described(rows [][]string) string {
	last, room := len(rows[0])-1, termtext.Width
	for i := range last {
		room -= 2 + len(slices.MaxFunc(rows, func(a, b []string) int { return len(a[i]) - len(b[i]) })[i])
	}
	var wrapped [][]string
	for _, row := range rows {
		for _, line := range termtext.Lines(row[last], max(20, room)) {
			wrapped, row = append(wrapped, append(slices.Clone(row[:last]), line)), make([]string, last+1)
		}
	}
	return termtext.Table(last+1, wrapped)
}
