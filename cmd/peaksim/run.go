package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
)

func newRun() *cobra.Command {
	var input workloadFlags
	var output outputFlags
	var access targetFlags
	var verbose bool
	var url string
	var trace int
	cmd := &cobra.Command{
		Use:   "run WORKLOAD",
		Short: "Simulate a workload and report how the aggregators fared",
		Long: `Run simulates a workload under each of its schemes, prints the outcome and saves it to a folder.
WORKLOAD is a preset's name, or a YAML or JSON file. The exit status is 3 if an SLO was missed.`,
		Example: `  peaksim run after-work
  peaksim run after-work --scheme zhang --set fleet.evs=20000 --set arrivals.1.share=80%
  peaksim run depot.yaml --slo 'p99 < 2s' --out depot-results --json
  peaksim run server.yaml --engine live --target ws://127.0.0.1:9000/ocpp`,
		Args: needs(workloadArgument),
	}
	input.register(cmd, sim.Libp2p)
	output.register(cmd)
	cmd.Flags().BoolVarP(&verbose, "verbose", "v", false, "print every table, and a paragraph of counts for each scheme")
	cmd.Flags().StringVar(&url, "target", "", "with --engine live, send real load to the server at this `URL`: a test system of your own")
	cmd.Flags().IntVar(&trace, "trace", 0, "follow `N` EVs, chosen by the seed, and write what they go through to trace.csv")
	access.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if trace < 0 {
			return badInput(fmt.Errorf("--trace %d: give the number of EVs to follow, as in --trace 5", trace))
		}
		w, engine, err := input.load(cmd, args[0])
		if err != nil {
			return err
		}
		server, err := access.target(cmd, url, engine)
		if err != nil {
			return err
		}
		folder, err := output.claim(w.Name)
		if err != nil {
			return err
		}
		defer folder.Release()
		warn(cmd, w.Warnings()...)

		unit := "requests"
		if engine == sim.Libp2p { // it knows of the retries beforehand
			unit = "connections"
		}
		update, wipe := progress(cmd, unit)
		notice := func(text string) { fmt.Fprint(cmd.ErrOrStderr(), termtext.Wrap(text)) }
		summary, err := sim.Run(cmd.Context(), w, sim.Options{Engine: engine, Target: server, Trace: trace, Progress: update, Notice: notice})
		wipe()
		if err != nil {
			return err
		}
		summary.Host.Command = commandLine()
		warn(cmd, summary.Setting.Warnings[len(w.Warnings()):]...)
		if err := output.deliver(cmd, shown{summary, verbose}, folder); err != nil {
			return err
		}
		return status(cmd, summary.Partial, summary.Missed(), "an SLO was missed")
	}
	return cmd
}

// shown is a summary whose text is brief unless more was asked for.
type shown struct {
	*results.Summary
	verbose bool
}

func (s shown) Text() string {
	if s.verbose {
		return s.Summary.Text()
	}
	return s.Brief()
}
