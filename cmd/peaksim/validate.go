package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/sim"
)

func newValidate() *cobra.Command {
	var input workloadFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "validate WORKLOAD|SCHEME-FILE",
		Short: "Check a workload or a scheme file",
		Long: "Validate checks a workload, and the logs and hardware profiles that it names, without running it. " +
			"It checks a scheme file too, and prices it on each hardware profile.",
		Example: `  peaksim validate depot.yaml
  peaksim validate after-work --set fleet.evs=200000 --json`,
		Args: needs(workloadArgument),
	}
	input.register(cmd, sim.Model) // it takes every workload; --engine checks another's limits
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the workload with its defaults filled in")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if isSchemeFile(args[0]) {
			return validateScheme(cmd, args[0], asJSON)
		}
		w, engine, err := input.load(cmd, args[0])
		if err != nil {
			return err
		}
		check := func() (struct{}, error) { return struct{}{}, sim.Check(cmd.Context(), w, engine) }
		if _, err := unlessInterrupted(cmd.Context(), check); err != nil {
			return err
		}
		warn(cmd, w.Warnings()...)
		warn(cmd, schemeWarnings(w)...)
		if asJSON {
			return sayJSON(cmd, w)
		}
		return say(cmd, termtext.Wrap(fmt.Sprintf("%s is valid: about %d requests in %v from %v, under %s.",
			args[0], w.ExpectedRequests(), w.Duration, w.Start, strings.Join(w.Schemes, ", "))))
	}
	return cmd
}
