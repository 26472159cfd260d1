package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

// PlanOptions say what to search for.
type PlanOptions struct {
	// Vary is any numeric key of the workload, such as aggregator.cores, fleet.evs,
	// client.start_delay or services.0.pool. The search works out whether more or less
	// of it is safer, and finds the most demanding value that meets the SLOs.
	Vary string
	// Max is the largest value to try, in the unit of the answer. Zero is the default.
	Max int64
	// Evenings is the share of evenings on which an answer must meet every SLO, at 95%
	// confidence. It is 0.95 if zero.
	Evenings float64
	// Replications, unless zero, is exactly how many fresh evenings an answer rests on.
	// If they are too few for the promise, the plan gives the bound that they support.
	Replications int

	// An answer is played on both virtual engines, which are compared. By default that
	// takes no longer than the search did, and may cover only the evening's busiest part.
	SkipConfirm, ConfirmWhole bool

	Engine  Engine          // for the search; Model if empty
	Schemes []scheme.Scheme // further schemes that the workload may name
	// Progress counts runs. Their total is not known, and is given as zero.
	Progress func(done, total int64)
}

// A Planner finds, for each scheme, the setting that just meets the SLOs.
type Planner struct {
	progress func(done, total int64)
	search   search.Search
	added    string // an SLO that the workload did not have
}

const mostReplications = 100_000

// NewPlanner checks that the workload can be planned for as asked.
func NewPlanner(ctx context.Context, w *workloads.Workload, o PlanOptions) (*Planner, error) {
	s := search.Search{Schemes: o.Schemes, Pool: engine.NewPool(), Evenings: cmp.Or(o.Evenings, 0.95), Replications: o.Replications}
	if o.SkipConfirm {
		s.Confirm = search.Never
	} else if o.ConfirmWhole {
		s.Confirm = search.Whole
	}
	switch {
	case o.Engine == Live:
		return nil, errors.New("a plan needs runs that repeat, which the live engine's do not; use --engine model")
	case o.Replications < 0 || o.Replications == 1 || o.Replications > mostReplications:
		return nil, fmt.Errorf("a plan takes 2 to %d replications, not %d", mostReplications, o.Replications)
	case !(s.Evenings >= 0.5 && s.Evenings <= 0.999):
		return nil, fmt.Errorf("a plan can promise 50%% to 99.9%% of evenings, not %g%%", 100*s.Evenings)
	}
	var err error
	if s.Base, err = engine.Prepare(ctx, w, string(cmp.Or(o.Engine, Model)), o.Schemes); err != nil {
		return nil, err
	}
	if s.Range, err = search.NewRange(s.Base.Workload, o.Vary, o.Max, o.Schemes); err != nil {
		return nil, err
	}
	if len(w.SLO) == 0 {
		return nil, s.Base.Reject("slo", errors.New("a plan needs an SLO; add one here, or with --slo 'p99 < 2s'"))
	}
	p := &Planner{progress: o.Progress, search: s}
	if guard, needed := results.Guard(s.Base.SLOs); needed && w.Client.Holds() && len(w.Messages) > 0 {
		s.Base.SLOs, p.added = append(s.Base.SLOs, guard), guard.String()
	}
	return p, nil
}

// Run searches. If ctx ends first, it returns what was found by then, marked
// as partial.
func (p *Planner) Run(ctx context.Context) (*results.Plans, error) {
	s, started := &p.search, time.Now()
	defer watch(p.progress, func() (int64, int64) { return s.Pool.Done.Load(), 0 })()
	watched, stop := memory.Watch(ctx)
	defer stop()
	plans, warnings := make([]results.Plan, len(s.Base.Costs)), make([][]string, len(s.Base.Costs))
	group, groupCtx := errgroup.WithContext(watched)
	for i := range plans {
		group.Go(func() (err error) {
			if plans[i], warnings[i], err = s.Plan(groupCtx, i); watched.Err() != nil {
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	input, err := json.Marshal(s.Base.Workload)
	if err != nil {
		return nil, err
	}
	key, setting := s.Range.Key.Key, s.Base.Setting()
	setting.Assumptions = append([]string{"These assumptions describe the workload before " + key + " is varied."}, setting.Assumptions...)
	setting.Warnings = append(setting.Warnings, slices.Concat(slices.Concat(warnings...), s.Base.WattsWarning(key), lowMemory(watched))...)
	return &results.Plans{
		Format: results.Format, Workload: input, Seed: s.Base.Seed, Engine: s.Base.Engine, Partial: watched.Err() != nil,
		Vary: key, Unit: s.Range.Unit, EveningsAsked: s.Evenings, RangeNote: s.Range.Note, AddedSLO: p.added,
		Setting: setting, Host: host(started), Plans: plans,
	}, nil
}
