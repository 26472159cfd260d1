package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

func newPlan() *cobra.Command {
	var input workloadFlags
	var output outputFlags
	var options sim.PlanOptions
	var evenings string
	var keys []string
	cmd := &cobra.Command{
		Use:   "plan WORKLOAD... --vary KEY [--vary KEY]...",
		Short: "Find the cheapest set-up that meets the SLOs",
		Long: `Plan finds, for each scheme, the values that meet the SLOs of every workload.

With one key it finds the value that just meets them. KEY is any numeric key:

  aggregator.cores      the fewest cores in each aggregator
  topology.aggregators  the fewest aggregators
  services.db.pool      the smallest pool of the service db
  fleet.evs             the largest fleet
  client.start_delay    the shortest random start delay

With up to four keys it finds the cheapest set-up, by the first workload's
prices. KEY=2..16 bounds a key.

An answer meets every SLO on at least 95% of evenings, at 95% confidence, on
seeds that the search did not use. The exit status is 3 if nothing does.`,
		Example: `  peaksim plan restart --vary services.db.pool
  peaksim plan after-work --vary topology.aggregators --slo 'p99 < 2s'
  peaksim plan evening.yaml deploy.yaml outage.yaml \
    --vary topology.aggregators --vary aggregator.cores --vary services.db.pool`,
		Args: func(cmd *cobra.Command, args []string) error {
			return needs(workloadArgument)(cmd, args[:min(1, len(args))])
		},
	}
	input.register(cmd, sim.Model)
	output.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&keys, "vary", nil, "a `KEY` to search over; may be repeated")
	flags.Int64Var(&options.Max, "max", 0, "the largest `value` to try for each key, in the answer's unit")
	flags.StringVar(&evenings, "evenings", "95%", "the `share` of evenings on which an answer must meet the SLOs")
	flags.IntVar(&options.Replications, "replications", 0, "exactly `N` fresh evenings behind an answer; too few give a weaker claim (default: enough)")
	flags.BoolVar(&options.ConfirmWhole, "confirm", false, "compare the engines on a whole evening, however long that takes")
	flags.BoolVar(&options.SkipConfirm, "no-confirm", false, "do not confirm the answer on the libp2p engine")
	cmd.MarkFlagsMutuallyExclusive("confirm", "no-confirm")
	_ = cmd.MarkFlagRequired("vary") // the flag exists
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, engine, err := input.load(cmd, args[0])
		if err != nil {
			return err
		}
		for _, name := range args[1:] {
			other, _, err := input.load(cmd, name)
			if err != nil {
				return err
			}
			options.Others = append(options.Others, other)
		}
		if last := keys[len(keys)-1]; len(keys) > 1 && w.Prices == nil {
			warn(cmd, fmt.Sprintf("%s has no prices, so only the last --vary counts, %s; add prices to plan several keys together", args[0], last))
			keys = []string{last}
		}
		options.Vary, options.VaryAlso = keys[0], keys[1:]
		if options.Replications == 0 && cmd.Flags().Changed("replications") {
			return badInput(errors.New("--replications must be at least 2"))
		}
		var share workloads.Share
		if err := share.UnmarshalText([]byte(evenings)); err != nil || share == 0 {
			return badInput(fmt.Errorf("--evenings: %w", cmp.Or(err, errors.New("a plan can promise 50% to 99.9% of evenings"))))
		}
		options.Evenings = float64(share)
		label := "runs"
		update, wipe := labelledProgress(cmd, func() string { return label })
		options.Best = func(answer string) { label = "best so far " + answer + "; runs" }
		defer wipe()
		options.Engine, options.Progress = engine, update
		planner, err := sim.NewPlanner(cmd.Context(), w, options)
		if err != nil {
			return badInput(err)
		}
		folder, err := output.claim(w.Name + "-plan")
		if err != nil {
			return err
		}
		defer folder.Release()
		plans, err := planner.Run(cmd.Context())
		wipe()
		if err != nil {
			return err
		}
		plans.Host.Command = commandLine()
		warn(cmd, plans.Setting.Warnings...)
		if err := output.deliver(cmd, plans, folder); err != nil {
			return err
		}
		if slices.ContainsFunc(plans.Plans, func(p results.Plan) bool { return p.Confirmation.Ran && !p.Confirmation.Held }) {
			return errors.New("the engines disagree, so the plan is not to be trusted")
		}
		return status(cmd, plans.Partial, plans.Missed(), "for some scheme, nothing meets the SLOs")
	}
	return cmd
}
