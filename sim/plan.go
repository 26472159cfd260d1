package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

// PlanOptions say what to search for.
type PlanOptions struct {
	// Vary is any numeric key of the workload, such as aggregator.cores, fleet.evs,
	// client.start_delay or services.0.pool. The search works out whether more or less
	// of it is safer, and finds the most demanding value that meets the SLOs.
	// It may end in bounds, as in aggregator.cores=2..16.
	Vary string
	// VaryAlso names up to three further keys. The search then finds the cheapest set-up
	// by the workload's prices.
	VaryAlso []string
	// Others are further workloads, in each of which the answer must hold too.
	Others []*workloads.Workload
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
	// Best is told the first scheme's best answer so far, in words, before each call of Progress.
	Best func(answer string)
}

// A Planner finds, for each scheme, the setting that just meets the SLOs.
type Planner struct {
	options  PlanOptions
	search   *search.Search
	added    string // an SLO that some workload did not have
	warnings []string
}

const mostReplications = 100_000

// NewPlanner checks that the workload can be planned for as asked.
func NewPlanner(ctx context.Context, w *workloads.Workload, o PlanOptions) (*Planner, error) {
	s := &search.Search{Schemes: o.Schemes, Pool: engine.NewPool(), Evenings: cmp.Or(o.Evenings, 0.95), Replications: o.Replications}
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
	case 1+len(o.VaryAlso) > search.MostKeys:
		return nil, fmt.Errorf("a plan varies at most %d keys, not %d", search.MostKeys, 1+len(o.VaryAlso))
	}
	p := &Planner{options: o, search: s}
	var all []*workloads.Workload
	for _, each := range append([]*workloads.Workload{w}, o.Others...) {
		if err := p.add(ctx, each); err != nil {
			return nil, err
		}
		all = append(all, s.Bases[len(all)].Workload)
	}
	if len(o.VaryAlso) > 0 && all[0].Prices == nil {
		return nil, all[0].Reject("prices", errors.New("a plan over several keys finds the cheapest set-up, so it needs prices"))
	}
	for _, key := range append([]string{o.Vary}, o.VaryAlso...) {
		r, err := search.NewRange(all, key, o.Max, o.Schemes)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(s.Ranges, func(other *search.Range) bool { return other.Key.Key == r.Key.Key }) {
			return nil, fmt.Errorf("--vary %s: the key is varied twice", r.Typed)
		}
		s.Ranges = append(s.Ranges, r)
	}
	for _, base := range s.Bases {
		if len(base.SLO) == 0 {
			return nil, base.Reject("slo", errors.New("a plan needs an SLO; add one here, or with --slo 'p99 < 2s'"))
		}
	}
	return p, nil
}

// add adds a workload, under the first one's schemes.
func (p *Planner) add(ctx context.Context, w *workloads.Workload) error {
	s := p.search
	base, err := engine.Prepare(ctx, w, string(cmp.Or(p.options.Engine, Model)), s.Schemes)
	sameScheme := func(a, b scenario.SchemeCost) bool { return a.Info().Name == b.Info().Name }
	if err == nil && len(s.Bases) > 0 && !slices.EqualFunc(base.Costs, s.Bases[0].Costs, sameScheme) {
		changed := *base.Workload
		changed.Schemes = s.Bases[0].PortableSchemes()
		p.warnings = append(p.warnings, fmt.Sprintf("%s names other schemes than %s, and is planned for with the latter's", w.Name, s.Names[0]))
		base, err = engine.Prepare(ctx, &changed, base.Engine, s.Schemes)
	}
	if err != nil {
		return err
	}
	if guard, needed := results.Guard(base.SLOs); needed && base.Client.Holds() && len(base.Messages) > 0 {
		base.SLOs, p.added = append(base.SLOs, guard), guard.String()
	}
	name := base.Name
	for n := 2; slices.Contains(s.Names, name); n++ {
		name = fmt.Sprint(base.Name, "-", n)
	}
	s.Bases, s.Names = append(s.Bases, base), append(s.Names, name)
	return nil
}

// Run searches. If ctx ends first, it returns what was found by then, marked
// as partial.
func (p *Planner) Run(ctx context.Context) (*results.Plans, error) {
	s, started := p.search, time.Now()
	record, err := p.heading()
	if err != nil {
		return nil, err
	}
	defer watch(p.options.Progress, func() (int64, int64) {
		if best := s.Best.Load(); best != nil && p.options.Best != nil {
			p.options.Best(record.Brief(best))
		}
		return s.Pool.Done.Load(), 0
	})()
	watched, stop := memory.Watch(ctx)
	defer stop()
	plans, warnings := make([]results.Plan, len(s.Bases[0].Costs)), make([][]string, len(s.Bases[0].Costs))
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
	done := *record
	done.Partial, done.Host, done.Plans = watched.Err() != nil, host(started), plans
	done.Setting.Warnings = slices.Concat(done.Setting.Warnings, slices.Concat(warnings...), lowMemory(watched))
	return &done, nil
}

// heading returns all of the record that is known before the search.
func (p *Planner) heading() (*results.Plans, error) {
	s, first := p.search, p.search.Bases[0]
	record := &results.Plans{
		Format: results.Format, Seed: first.Seed, Engine: first.Engine, EveningsAsked: s.Evenings, AddedSLO: p.added, Setting: first.Setting(),
	}
	setting := &record.Setting
	for i, base := range s.Bases {
		input, err := json.Marshal(base.Workload)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			record.Workload = input
			continue
		}
		record.Others = append(record.Others, results.OtherWorkload{Name: s.Names[i], Workload: input})
		for _, warning := range base.Warnings() {
			if !slices.Contains(setting.Warnings, warning) {
				setting.Warnings = append(setting.Warnings, warning)
			}
		}
	}
	var keys, notes []string
	for _, r := range s.Ranges {
		keys, notes = append(keys, r.Path), append(notes, r.Note)
		record.Keys = append(record.Keys, results.Key{Key: r.Typed, Unit: r.Unit})
		setting.Warnings = append(setting.Warnings, first.WattsWarning(r.Path)...)
	}
	if record.Vary, record.RangeNote = strings.Join(keys, ", "), strings.TrimSpace(strings.Join(notes, " ")); len(keys) == 1 {
		record.Unit = s.Ranges[0].Unit
	}
	what := "the workload"
	if len(s.Bases) > 1 {
		what = s.Names[0] + ", the first workload,"
	}
	setting.Assumptions = slices.Insert(setting.Assumptions, 0, "These assumptions describe "+what+" before the plan varies "+prose.List(keys)+".")
	setting.Warnings = slices.Concat(setting.Warnings, p.warnings, s.Unpriced())
	return record, nil
}
