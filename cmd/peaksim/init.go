package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/shell"
	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/workloads"
)

func newInit() *cobra.Command {
	var file fileFlags
	cmd := &cobra.Command{
		Use:   "init [PRESET]",
		Short: "Write a commented workload to start from",
		Long:  "Init writes a preset, after-work by default, as a commented file for you to edit.",
		Example: `  peaksim init
  peaksim init after-work --out depot.yaml`,
		Args: cobra.MaximumNArgs(1),
	}
	file.register(cmd, "PRESET.yaml")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := append(args, "after-work")[0]
		var names []string
		for _, p := range workloads.Presets() {
			if names = append(names, p.Name); !strings.EqualFold(p.Name, name) {
				continue
			}
			if file.out == "" {
				file.out = p.Name + ".yaml"
			}
			if err := file.write(cmd, p.Text); err != nil || file.out == "-" {
				return err
			}
			return say(cmd, fmt.Sprintf("Wrote %[1]s. Edit it, then: peaksim run %[1]s --engine model\n", shell.Quote(file.out)))
		}
		return badInput(fmt.Errorf("no preset is called %s; %s", yamlfile.Quote(name), yamlfile.Suggest(name, names)))
	}
	return cmd
}
