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
		Use:   "init [PRESET|scheme]",
		Short: "Write a commented workload or scheme file to start from",
		Long:  "Init writes a preset, after-work by default, as a commented file for you to edit. 'init scheme' writes a scheme file.",
		Example: `  peaksim init
  peaksim init after-work --out depot.yaml
  peaksim init scheme --out mine.yaml`,
		Args: cobra.MaximumNArgs(1),
	}
	file.register(cmd, "PRESET.yaml")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := append(args, "after-work")[0]
		write := func(name, text, next string) error {
			if file.out == "" {
				file.out = name + ".yaml"
			}
			if err := file.write(cmd, text); err != nil || file.out == "-" {
				return err
			}
			return say(cmd, fmt.Sprintf("Wrote %[1]s. Edit it, then: peaksim "+next+"\n", shell.Quote(file.out)))
		}
		if strings.EqualFold(name, "scheme") {
			return write("scheme", schemeTemplate, "validate %[1]s")
		}
		var names []string
		for _, p := range workloads.Presets() {
			if names = append(names, p.Name); strings.EqualFold(p.Name, name) {
				return write(p.Name, p.Text, "run %[1]s --engine model")
			}
		}
		return badInput(fmt.Errorf("no preset is called %s; %s", yamlfile.Quote(name), yamlfile.Suggest(name, append(names, "scheme"))))
	}
	return cmd
}
