package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/cmd/peaksim/internal/paper"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/sim"
)

func newPaper() *cobra.Command {
	var (
		measure benchFlags
		asJSON  bool
		files   []string
	)
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Check the paper's performance tables on this machine",
		Long: `Paper prints Tables I, IV and V of Zhang et al. beside this machine's measurements, and compares
the protocols at equal security. It also checks each scheme's predicted cost on the profile
host against real handshakes, and calibrates host first if that has not been done.`,
		Example: `  peaksim paper
  peaksim paper --time 30s --json
  peaksim paper --scheme mine.yaml`,
		Args: cobra.NoArgs,
	}
	measure.register(cmd, 8*time.Second)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON, and nothing else")
	cmd.Flags().StringSliceVar(&files, "scheme", nil, "add a row for this scheme `file`, priced with the paper's timings")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		schemes := sim.Schemes()
		for _, path := range files {
			s, err := costmodel.Load(path)
			if err != nil {
				return err
			}
			if _, err := paper.Price(s); err != nil {
				return badInput(fmt.Errorf("%s: %w", path, err))
			}
			if slices.ContainsFunc(schemes, func(other scheme.Scheme) bool { return other.Info().Name == s.Info().Name }) {
				return badInput(fmt.Errorf("%s: another scheme is called %s; give it a name of its own", path, s.Info().Name))
			}
			schemes = append(schemes, s)
		}
		bench, wipe, err := measure.bench(cmd)
		if err != nil {
			return err
		}
		// Later runs share this calibration, so --time does not shorten it.
		host, err := hardware.Bench{Progress: bench.Progress}.Load(cmd.Context(), "host", "")
		var report *paper.Report
		if err == nil {
			report, err = paper.Measure(cmd.Context(), bench, host, schemes)
		}
		wipe()
		if err != nil {
			return err
		}
		warn(cmd, report.Warnings...)
		if asJSON {
			return sayJSON(cmd, report)
		}
		return say(cmd, report.Text())
	}
	return cmd
}
