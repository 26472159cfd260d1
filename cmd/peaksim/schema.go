package main

import (
	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/workloads"
)

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:       "schema [workload|hardware|scheme]",
		Short:     "Print a file format's JSON Schema, for an editor",
		Example:   "  peaksim schema > workload.schema.json",
		ValidArgs: []string{"workload", "hardware", "scheme"},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			kind, schema := append(args, "workload")[0], yamlfile.Schema[workloads.Workload]
			switch kind {
			case "hardware":
				schema = yamlfile.Schema[hardware.Profile]
			case "scheme":
				schema = yamlfile.Schema[costmodel.File]
			}
			text, err := schema("peaksim " + kind)
			if err != nil {
				return err
			}
			return say(cmd, string(text))
		},
	}
}
