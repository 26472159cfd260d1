package sim

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/internal/version"
	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// SweepOptions describe a grid of runs.
type SweepOptions struct {
	Vary         []string        // each "key.path=v1,v2,..."
	Replications int             // 3 if zero
	Engine       Engine          // Model if empty
	Schemes      []scheme.Scheme // further schemes that the workload may name
}

const defaultReplications = 3

// A Sweep is a checked grid of settings × schemes × replications.
type Sweep struct {
	// Design identifies the sweep, and names its cells.
	Design results.Design
	base   *workloads.Workload
	extra  []scheme.Scheme
}

// NewSweep checks every point of the grid, so that none can fail for its input
// hours into the sweep.
func NewSweep(ctx context.Context, w *workloads.Workload, o SweepOptions) (*Sweep, error) {
	if o.Engine = cmp.Or(o.Engine, Model); o.Engine == Live {
		return nil, errors.New("a sweep needs runs that repeat, which the live engine's do not; use --engine model")
	}
	w, err := w.With()
	if err != nil {
		return nil, err
	}
	d := results.Design{
		Format: results.Format, Seed: w.Seed, Engine: string(o.Engine), Replications: cmp.Or(o.Replications, defaultReplications), Host: host(time.Now()),
	}
	d.Host.Version = version.Build()
	if d.Axes, err = parseAxes(o.Vary); err != nil {
		return nil, err
	}
	schemes, err := scenario.Chosen(w, o.Schemes)
	if err != nil {
		return nil, err
	}
	cells := float64(len(schemes)) * float64(d.Replications)
	for _, a := range d.Axes {
		cells *= float64(len(a.Values))
	}
	if d.Replications < 1 || cells > results.MostCells {
		return nil, fmt.Errorf("a sweep has 1 to %d cells, but values × schemes × replications come to %.0f", results.MostCells, cells)
	}
	for _, s := range schemes {
		d.Schemes = append(d.Schemes, s.Info().Name)
	}
	if d.Workload, err = json.Marshal(w); err != nil {
		return nil, err
	}
	s := &Sweep{Design: d, base: w, extra: o.Schemes}
	return s, s.survey(ctx)
}

func parseAxes(vary []string) ([]results.Axis, error) {
	var axes []results.Axis
	for _, text := range vary {
		key, list, _ := strings.Cut(text, "=")
		a := results.Axis{Key: strings.ToLower(strings.TrimSpace(key)), Values: splitValues(list)}
		root, _, _ := strings.Cut(a.Key, ".")
		switch sorted := slices.Sorted(slices.Values(a.Values)); {
		case a.Key == "" || slices.Contains(a.Values, ""):
			return nil, fmt.Errorf("--vary %s: write a key and its values, as in aggregator.cores=1,2,4", yamlfile.Quote(text))
		case root == "schemes":
			return nil, errors.New("--vary schemes: a sweep runs every scheme at every point; name them with --scheme")
		case root == "slo":
			return nil, errors.New("--vary slo: an SLO changes no run; give several with --slo")
		case len(slices.Compact(sorted)) < len(a.Values):
			return nil, fmt.Errorf("--vary %s: a value is given twice; commas divide values, so write 10_000, not 10,000", a.Key)
		case slices.ContainsFunc(a.Values, looksLikeThousands):
			return nil, fmt.Errorf("--vary %s: commas divide values, so write 10_000, not 10,000", a.Key)
		case slices.ContainsFunc(axes, func(b results.Axis) bool { return b.Key == a.Key }):
			return nil, fmt.Errorf("--vary %s: the key is varied twice", a.Key)
		}
		axes = append(axes, a)
	}
	if len(axes) == 0 {
		return nil, errors.New("a sweep needs a key to vary, as in --vary aggregator.cores=1,2,4")
	}
	return axes, nil
}

func looksLikeThousands(v string) bool {
	return len(v) == 3 && v[0] == '0' && strings.Trim(v, "0123456789") == ""
}

// splitValues divides a list at the commas outside brackets and quoted values.
func splitValues(list string) []string {
	var values []string
	var quote rune
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case (r == '"' || r == '\'') && (i == start || strings.ContainsRune(" [{:,", rune(list[i-1]))):
			quote = r
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth == 0:
			values, start = append(values, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(values, strings.TrimSpace(list[start:]))
}

func (s *Sweep) settings(point int) []string {
	var sets []string
	for i, v := range s.Design.Values(point) {
		sets = append(sets, s.Design.Axes[i].Key+"="+v)
	}
	return sets
}

func (s *Sweep) prepare(ctx context.Context, point int) (*scenario.Scenario, error) {
	w, err := s.base.With(s.settings(point)...)
	if err != nil {
		return nil, err
	}
	return engine.PrepareCells(ctx, w, s.Design.Engine, s.extra)
}

// survey checks each point, and takes the fingerprint of all that decides the
// results. Where the files lie and which machine this is play no part.
func (s *Sweep) survey(ctx context.Context) error {
	d := &s.Design
	sum := sha256.New()
	fmt.Fprintf(sum, "%d %q %q %d %q\n", d.Format, version.Build(), d.Engine, d.Replications, d.Axes)
	hashed := map[string]bool{}
	for point := range d.Points() {
		prepared, err := s.prepare(ctx, point)
		if err != nil {
			return fmt.Errorf("where --vary gives %s: %w", strings.Join(s.settings(point), " and "), err)
		}
		if point == 0 {
			d.Setting = prepared.Setting()
			d.Setting.Name = s.base.Name
			d.Setting.Assumptions = append([]string{"These assumptions describe the sweep's first point."}, d.Setting.Assumptions...)
		}
		warnings := prepared.Warnings()
		for _, a := range d.Axes {
			if !slices.ContainsFunc(d.Axes, func(b results.Axis) bool { return strings.HasSuffix(b.Key, "_w") }) {
				warnings = append(warnings, prepared.WattsWarning(a.Key)...)
			}
		}
		for _, warning := range warnings {
			if !slices.Contains(d.Setting.Warnings, warning) && len(d.Setting.Warnings) < 20 {
				d.Setting.Warnings = append(d.Setting.Warnings, warning)
			}
		}
		if err := cmp.Or(fingerprint(prepared, sum, hashed), ctx.Err()); err != nil {
			return err
		}
	}
	d.Fingerprint = hex.EncodeToString(sum.Sum(nil))
	return nil
}

func fingerprint(s *scenario.Scenario, sum hash.Hash, hashed map[string]bool) error {
	fmt.Fprintln(sum, s.EV.Power.CoreW(), s.Radio)
	for _, b := range s.Machines {
		fmt.Fprintln(sum, b.IdleW, b.MaxW)
	}
	for _, e := range s.Costs {
		fmt.Fprintln(sum, e.Info(), e.Steps(), e.EV, e.Aggregators, e.Connections)
	}
	for _, a := range s.Arrivals {
		name := cmp.Or(a.File, a.Curve.Name)
		if name == "" || hashed[name] {
			continue
		}
		hashed[name] = true
		f, err := os.Open(s.Path(name))
		if err != nil {
			continue // a built-in curve; a missing file was refused on loading
		}
		_, err = io.Copy(sum, f)
		if err := errors.Join(err, f.Close()); err != nil {
			return err
		}
	}
	return json.NewEncoder(sum).Encode(s.Workload)
}

// Run plays, on all cores, the shard's cells that the folder lacks, and saves
// each as it ends. If ctx ends first, the cells under way are lost and its error
// is returned. Progress counts cells, and may be nil.
func (s *Sweep) Run(ctx context.Context, folder *results.SweepFolder, shard results.Shard, progress func(done, total int64)) error {
	todo, err := folder.Begin(shard)
	if err != nil {
		return err
	}
	ctx, stop := memory.Watch(ctx)
	defer stop()
	p := engine.NewPool()
	defer watch(progress, func() (int64, int64) { return p.Done.Load(), int64(len(todo)) })()
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	var current *scenario.Scenario
	for i, cell := range todo {
		point, scheme, replication := s.Design.Locate(cell)
		if previous, _, _ := s.Design.Locate(todo[max(0, i-1)]); i == 0 || previous != point {
			current, err = s.prepare(ctx, point)
		}
		if err != nil || groupCtx.Err() != nil {
			break
		}
		prepared := current
		group.Go(func() error {
			run, err := p.Replicate(groupCtx, prepared, scheme, replication, false)
			if err != nil {
				return err
			}
			return folder.Put(cell, run)
		})
	}
	return cmp.Or(group.Wait(), err, context.Cause(ctx))
}
