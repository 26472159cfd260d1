// Package sim plays workloads: [Run] plays one evening under each scheme,
// [NewPlanner] searches for capacity, and [NewSweep] plays a grid of settings.
//
// Importing it changes nothing in a program. Two things affect the whole process
// while they last: the [Live] engine, and calibrating the hardware profile "host"
// on its first use, which briefly sets GOMAXPROCS; see [hardware.Bench.Calibrate].
package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/internal/version"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// An Engine is a way to play a workload.
type Engine string

const (
	// Libp2p gives every node a libp2p host and runs the real cryptography over
	// real streams, in virtual time.
	Libp2p Engine = "libp2p"
	// Model plays the same nodes as discrete events, with no cryptography.
	Model Engine = "model"
	// Live plays a slice of the evening over loopback TCP on the wall clock, and
	// measures the aggregator's CPU time. It starts the running program again as
	// that aggregator, and while it runs confines this process to the other cores.
	Live Engine = "live"
)

// ParseEngine returns the engine of that name.
func ParseEngine(name string) (Engine, error) {
	if err := engine.CheckName(name); err != nil {
		return "", err
	}
	return Engine(name), nil
}

// Options say how to play a workload. The zero value is the default.
type Options struct {
	Engine Engine // Libp2p if empty
	// Schemes are further schemes that the workload may name. The live engine
	// takes only those of package costmodel.
	Schemes []scheme.Scheme
	// Target, if set, is a real server that the live engine loads in place of its own
	// aggregator. The summary then has the model's prediction too.
	Target *Target
	// Trace is how many EVs to follow, chosen by the seed. Each run's Trace then has what
	// they went through. It changes no result.
	Trace int
	// Progress, if set, is called some times a second, from one goroutine at a
	// time. The total is an estimate.
	Progress func(done, total int64)
	// Notice, if set, is told before the run what the user may want to stop it for.
	Notice func(text string)
}

// Check reports what would keep the engine from playing the workload. A fault
// of the workload's is a *workloads.Error.
func Check(ctx context.Context, w *workloads.Workload, e Engine) error {
	_, err := engine.Prepare(ctx, w, string(e), nil)
	return cmp.Or(err, ctx.Err())
}

// Run plays the workload under each of its schemes, on all cores. If ctx ends first,
// or memory runs low, it returns what was done by then, marked as partial.
func Run(ctx context.Context, w *workloads.Workload, o Options) (*results.Summary, error) {
	if o.Target != nil {
		return runAgainst(ctx, w, o)
	}
	s, err := engine.Prepare(ctx, w, string(cmp.Or(o.Engine, Libp2p)), o.Schemes)
	if err != nil {
		return nil, err
	}
	cores, efforts := runtime.GOMAXPROCS(0), engine.Efforts(s)
	atOnce := cores
	switch o.Engine {
	case Model:
		atOnce++ // its schemes take about as long as each other, and so three keep two cores busy
	case Live:
		atOnce = 1
	}
	atOnce = engine.AtOnce(s, min(len(s.Costs), atOnce))
	coresEach := (cores-1)/atOnce + 1
	announce(efforts, o.Notice, min(cores, atOnce*len(s.Parts(coresEach))))
	started := time.Now()
	var done atomic.Int64
	total := engine.Total(s)
	defer watch(o.Progress, func() (int64, int64) { return done.Load(), total })()
	ctx, stop := memory.Watch(ctx)
	defer stop()

	runs := make([]*results.Run, len(s.Costs))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for turn, i := range longestFirst(len(s.Costs), efforts) {
		group.Go(func() (err error) {
			if turn == 0 || groupCtx.Err() == nil {
				runs[i], err = engine.Play(groupCtx, s, i, engine.Options{Seed: s.Seed, Cores: coresEach, Progress: &done, Trace: o.Trace})
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return summarise(ctx, s, runs, started)
}

// longestFirst orders the schemes by their efforts, if those are known, so that the
// cores finish together.
func longestFirst(schemes int, efforts []time.Duration) (order []int) {
	for i := range schemes {
		order = append(order, i)
	}
	if efforts != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(efforts[b], efforts[a]) })
	}
	return order
}

// announce gives notice of a run on real hosts that will take long.
func announce(efforts []time.Duration, notice func(string), cores int) {
	if notice == nil || efforts == nil {
		return
	}
	var sum time.Duration
	for _, t := range efforts {
		sum += t
	}
	if minutes := engine.Slowness() * sum.Minutes() / float64(cores); minutes > 2 {
		notice(fmt.Sprintf("This run will take about %.0f minutes on real libp2p hosts. --engine model gives the same answer in seconds.", minutes))
	}
}

func lowMemory(watched context.Context) []string {
	if cause := context.Cause(watched); errors.Is(cause, memory.ErrLow) {
		return []string{"it was stopped because " + cause.Error() + "; limit the queue or the retries, or simulate a part of the area"}
	}
	return nil
}

func summarise(ctx context.Context, s *scenario.Scenario, runs []*results.Run, started time.Time) (*results.Summary, error) {
	partial := ctx.Err() != nil
	input, err := json.Marshal(s.Workload)
	if err != nil {
		return nil, err
	}
	summary := &results.Summary{
		Format: results.Format, Workload: input, Seed: s.Seed, Engine: s.Engine, Partial: partial,
		Setting: s.Setting(), Host: host(started),
	}
	for _, r := range runs {
		if r == nil {
			continue
		}
		summary.Runs = append(summary.Runs, *r)
		if r.Live != nil {
			summary.Host.Live = append(summary.Host.Live, *r.Live)
			summary.Setting.Warnings = append(summary.Setting.Warnings, engine.LiveWarnings(*r.Live)...)
		}
		if r.Unfinished > 0 && !partial {
			summary.Setting.Warnings = append(summary.Setting.Warnings,
				unfinished(s, r))
		}
		if r.TraceCut {
			summary.Setting.Warnings = append(summary.Setting.Warnings, r.Scheme+": the trace stops early, at its limit of rows; follow fewer EVs")
		}
		for _, slo := range s.SLOs {
			if slo.MissedInWorstMinute(r) {
				summary.Setting.Warnings = append(summary.Setting.Warnings, fmt.Sprintf("%s: the run as a whole meets %s, but its worst minute misses it", r.Scheme, slo))
			}
		}
	}
	summary.Setting.Warnings = append(summary.Setting.Warnings, lowMemory(ctx)...)
	return summary, nil
}

func unfinished(s *scenario.Scenario, r *results.Run) string {
	if s.Slice != nil {
		return fmt.Sprintf("%s: %d requests were still under way when the engine stopped, and count as unfinished", r.Scheme, r.Unfinished)
	}
	return fmt.Sprintf("%s: the storm had not ended %v after the run's duration, so the run was stopped; %d requests count as unfinished",
		r.Scheme, workloads.Duration(engine.Overtime(s)), r.Unfinished)
}

func host(started time.Time) results.Host {
	return results.Host{
		Version: version.String(), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Cores: runtime.GOMAXPROCS(0),
		Started: started.Format(time.RFC3339), WallS: time.Since(started).Round(time.Millisecond).Seconds(),
	}
}

// watch reports progress until the function that it returns is called.
func watch(report func(done, total int64), read func() (done, total int64)) (stop func()) {
	if report == nil {
		return func() {}
	}
	quit := make(chan struct{})
	go func() {
		tick := time.NewTicker(100 * time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				report(read())
			case <-quit:
				return
			}
		}
	}()
	return func() {
		quit <- struct{}{}
		report(read())
	}
}

// Schemes returns every scheme, with its default options.
func Schemes() []scheme.Scheme { return scenario.Registered(&workloads.Workload{}) }

// Scheme returns the scheme of that name, with its default options, or the cost
// model in the scheme file at that path.
func Scheme(name string) (scheme.Scheme, error) { return scenario.Find(Schemes(), name, name) }

// Calibrate measures this machine as [hardware.Bench.Calibrate] does, and then
// what a libp2p connection costs it, on the [Live] engine. That takes some seconds,
// in which nothing else in the process should run.
func Calibrate(ctx context.Context, b hardware.Bench) (*hardware.Profile, error) {
	p, err := b.Calibrate(ctx)
	if err != nil {
		return nil, err
	}
	d, err := engine.MeasureConnection(ctx, p, b.Length)
	if err != nil {
		return nil, fmt.Errorf("measuring %s: %w", hardware.Connection, err)
	}
	p.Ops = append(p.Ops, hardware.ConnectionTiming(d))
	return p, nil
}
