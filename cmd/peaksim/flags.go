package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

const workloadArgument = "a preset's name or a workload file"

// workloadFlags adjust a workload and choose its engine.
type workloadFlags struct {
	schemes, sets, slos []string
	engine              string
	seed                uint64
}

func (f *workloadFlags) register(cmd *cobra.Command, engine sim.Engine) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.schemes, "scheme", nil, "the schemes to compare, as `a,b`, a scheme file or all, in place of the workload's")
	flags.StringVar(&f.engine, "engine", string(engine), "the `engine`: libp2p, model or live")
	flags.Uint64Var(&f.seed, "seed", 0, "the random seed `N`, in place of the workload's")
	flags.StringArrayVar(&f.sets, "set", nil, "set a workload key, as `key.path=value`; may be repeated")
	flags.StringArrayVar(&f.slos, "slo", nil, "an `SLO` such as 'p99 < 2s', in place of the workload's; may be repeated")
}

// settings returns the flags as workload settings.
func (f *workloadFlags) settings(cmd *cobra.Command, workload string) ([]string, error) {
	sets := append([]string{}, f.sets...)
	list := func(key string, items []string) {
		text, _ := json.Marshal(items) // strings always marshal
		sets = append(sets, key+"="+string(text))
	}
	if cmd.Flags().Changed("scheme") {
		if len(f.schemes) == 0 {
			return nil, badInput(errors.New("--scheme needs a name; 'peaksim list' shows them"))
		}
		schemes := slices.Clone(f.schemes)
		for i, name := range schemes {
			_, err := sim.Scheme(name)
			if err == nil && strings.ContainsAny(name, `./\`) && filepath.Dir(workload) != "." {
				schemes[i], err = filepath.Abs(name) // in a workload, a path would start at its folder
			}
			if err != nil && !strings.EqualFold(name, "all") {
				return nil, badInput(fmt.Errorf("--scheme: %w", err))
			}
		}
		list("schemes", schemes)
	}
	if len(f.slos) > 0 {
		for _, slo := range f.slos {
			if _, err := results.ParseSLO(slo); err != nil {
				return nil, badInput(fmt.Errorf("--slo: %w", err))
			}
		}
		list("slo", f.slos)
	}
	if cmd.Flags().Changed("seed") {
		sets = append(sets, fmt.Sprint("seed=", f.seed))
	}
	return sets, nil
}

func (f *workloadFlags) load(cmd *cobra.Command, name string) (*workloads.Workload, sim.Engine, error) {
	engine, err := sim.ParseEngine(strings.ToLower(f.engine))
	if err != nil {
		return nil, "", badInput(fmt.Errorf("--engine: %w", err))
	}
	sets, err := f.settings(cmd, name)
	if err != nil {
		return nil, "", err
	}
	w, err := unlessInterrupted(cmd.Context(), func() (*workloads.Workload, error) { return workloads.Load(name, sets...) })
	return w, engine, err
}
