// Package engine plays a scenario: as discrete events, on libp2p hosts in virtual
// time, or on the wall clock.
package engine

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

type engine struct {
	name  string
	check func(context.Context, *scenario.Scenario) error
	// play closes the trial. It returns no error if the context ends first.
	play func(context.Context, *trial) error
}

var engines = []engine{
	{scenario.Libp2p, checkLibp2p, runLibp2p},
	{scenario.Model, checkModel, runModel},
	{scenario.Live, checkLive, runLive},
}

func find(name string) (engine, error) {
	var names []string
	for _, e := range engines {
		if e.name == name {
			return e, nil
		}
		names = append(names, e.name)
	}
	return engine{}, fmt.Errorf("no engine is called %s; %s", yamlfile.Quote(name), yamlfile.Suggest(name, names))
}

// CheckName refuses a name that is no engine's.
func CheckName(name string) error {
	_, err := find(name)
	return err
}

// Prepare resolves a workload as its fields now stand, and checks that the engine
// can play it. The workload may name the extra schemes.
func Prepare(ctx context.Context, w *workloads.Workload, name string, extra []scheme.Scheme) (*scenario.Scenario, error) {
	e, err := find(name)
	if err == nil {
		w, err = w.With()
	}
	if err == nil {
		err = calibrateHost(ctx, w)
	}
	if err != nil {
		return nil, err
	}
	s, err := scenario.Resolve(w, name, extra)
	if err != nil {
		return nil, err
	}
	if name == scenario.Live {
		s.Slice = s.LiveSlice()
	}
	return s, e.check(ctx, s)
}

// Check reports what keeps the scenario's engine from playing one of its schemes.
func Check(ctx context.Context, s *scenario.Scenario, scheme int) error {
	e, err := find(s.Engine)
	if err != nil {
		return err
	}
	one := *s
	one.Costs = s.Costs[scheme:][:1]
	return e.check(ctx, &one)
}

// Options say how to play one run.
type Options struct {
	Seed     uint64
	Cores    int           // to use, where the aggregators allow; the results are the same
	Progress *atomic.Int64 // counts up to Total, if set
	Trace    int           // how many EVs to follow
	// StopIfMissed has the model return ErrMissed, with a partial record, once it is certain of that.
	StopIfMissed bool

	forecast bool // stop with errTooLarge beyond the limits of the libp2p engine
}

// ErrMissed says that a run was stopped because it was going to miss an SLO.
var ErrMissed = errors.New("the run has missed an SLO")

// Play plays one of a scenario's schemes. If ctx ends first, it returns a partial
// record.
func Play(ctx context.Context, s *scenario.Scenario, scheme int, o Options) (*results.Run, error) {
	e, err := find(s.Engine)
	if err != nil {
		return nil, err
	}
	cost := s.Costs[scheme]
	config := s.NodeConfig(cost, o.Seed)
	var parts []*trial
	group, ctx := errgroup.WithContext(ctx)
	for _, config.Part = range s.Parts(o.Cores) {
		t := newTrial(s, cost, config, o)
		parts = append(parts, t)
		group.Go(func() error { return e.play(ctx, t) })
	}
	stop := group.Wait()
	if stop != nil && !errors.Is(stop, ErrMissed) {
		return nil, fmt.Errorf("%s: %w", cost.Info().Name, stop)
	}
	run, err := finish(parts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", cost.Info().Name, err)
	}
	return run, stop
}
