package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

func mustSweep(t *testing.T, o SweepOptions, sets ...string) *Sweep {
	t.Helper()
	s, err := NewSweep(t.Context(), instantWorkload(t, sets...), o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestValuesAreDividedAtCommasOutsideBracketsAndQuotes(t *testing.T) {
	for _, want := range [][]string{
		{"1"}, {"1", "2", "4"}, {"[1, 2]", "{a: 1, b: [2, 3]}", "5"}, {`"a,'b"`, `'c,"d'`, "e"}, {"it's", "b"}, {"{at: '1],2'}", "b"},
	} {
		equal(t, "values", splitValues(strings.Join(want, " , ")), want)
	}
}

func TestASweepThatMakesNoSenseIsRefused(t *testing.T) {
	vary := func(axes ...string) SweepOptions { return SweepOptions{Vary: axes} }
	const how = ": write a key and its values, as in aggregator.cores=1,2,4"
	const cells = "a sweep has 1 to 100000 cells, but values × schemes × replications come to "
	w := instantWorkload(t, "schemes=[synthetic, zhang]")
	for want, o := range map[string]SweepOptions{
		"a sweep needs a key to vary, as in --vary aggregator.cores=1,2,4": vary(),
		`--vary "seed"` + how:    vary("seed"),
		`--vary "=1"` + how:      vary("=1"),
		`--vary "seed=1,"` + how: vary("seed=1,"),
		"--vary schemes: a sweep runs every scheme at every point; name them with --scheme":      vary("schemes.0=zhang"),
		"--vary slo: an SLO changes no run; give several with --slo":                             vary("slo=[]"),
		"--vary seed: a value is given twice; commas divide values, so write 10_000, not 10,000": vary("seed=1,2,1"),
		"--vary seed: commas divide values, so write 10_000, not 10,000":                         vary("seed=10,000"),
		"--vary seed: the key is varied twice":                                                   vary("seed=1", " SEED =2"),
		"a sweep needs runs that repeat, which the live engine's do not; use --engine model":     {Engine: Live},
		cells + "120000": {Vary: []string{"seed=1,2,3", "aggregator.cores=1,2"}, Replications: 10_000},
		cells + "-2":     {Vary: []string{"seed=1"}, Replications: -1},
	} {
		_, err := NewSweep(t.Context(), w, o)
		equal(t, "the error", cause(err), want)
	}
	_, err := NewSweep(t.Context(), w, vary("seed=100", "topology.regions=1,2", "synthetic.mean=0.5s"))
	if err == nil || !strings.HasPrefix(err.Error(), "where --vary gives seed=100 and topology.regions=2 and synthetic.mean=0.5s: ") {
		t.Error(err)
	}
	for value, want := range map[string]bool{"000": true, "050": true, "500": false, "0.5": false, "0": false} {
		equal(t, value, looksLikeThousands(value), want)
	}
}

// On c cores, the last of n requests of 100 ms ends after 100 ms × ⌈n / c⌉.
func TestASweepByHandInTwoShards(t *testing.T) {
	s := mustSweep(t, SweepOptions{Vary: []string{"arrivals.0.count=3,4", "aggregator.cores=1,2"}}, threeAtOnce...)
	d := s.Design
	if d.Replications != 3 || d.Engine != "model" || d.Setting.Name != "instant" || !slices.Equal(d.Schemes, []string{"synthetic"}) ||
		d.Setting.Assumptions[0] != "These assumptions describe the sweep's first point." || d.Setting.DurationS != 60 {
		t.Errorf("%+v", d)
	}
	folder, err := results.ClaimSweep(t.TempDir(), d, false)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Run(interrupted(t), folder, results.Shard{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: %v", err)
	}
	// A third of the 12 cells, and then those that the folder lacks.
	for i, shard := range []results.Shard{{Index: 1, Count: 3}, {}} {
		var last [2]int64
		if err := s.Run(t.Context(), folder, shard, func(done, total int64) { last = [2]int64{done, total} }); err != nil {
			t.Fatal(err)
		}
		equal(t, "the last progress", last, [][2]int64{{4, 4}, {8, 8}}[i])
	}
	sweep, err := folder.Finish()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range sweep.Rows {
		got = append(got, fmt.Sprint(r.Values, *figure(r, "latency_max_ms")))
	}
	equal(t, "the slowest", got, []string{"[3 1] {300 300 300}", "[3 2] {200 200 200}", "[4 1] {400 400 400}", "[4 2] {200 200 200}"})
}

func TestASweepKeepsTheWorkloadsNameThoughThatIsVaried(t *testing.T) {
	equal(t, "the name", mustSweep(t, SweepOptions{Vary: []string{"name=a,b"}}).Design.Setting.Name, "instant")
}

func TestASweepsWarningsAreOfAllItsPointsAndGivenOnce(t *testing.T) {
	warningsOf := func(vary ...string) []string {
		return mustSweep(t, SweepOptions{Vary: vary}, append(threeAtOnce, "aggregator.max_w=50")...).Design.Setting.Warnings
	}
	equal(t, "of the second point", warningsOf("topology.zipf=0,1", "seed=1,2"),
		[]string{"--set topology.zipf=1: has no effect with one aggregator"})
	equal(t, "of cores under fixed watts", len(warningsOf("aggregator.cores=1,2")), 1)
	equal(t, "of cores and watts together", len(warningsOf("aggregator.cores=1,2", "aggregator.idle_w=1")), 0)
	equal(t, "at most", len(warningsOf("topology.zipf=1,2,3,4,5,6,7,8,9,.1,.2,.3,.4,.5,.6,.7,.8,.9,1.1,1.2,1.3")), 20)
}

func TestTheFingerprintFollowsAllThatDecidesTheResults(t *testing.T) {
	const profile = "{name: mine, power: {idle_w: 1, max_w: %d}, ops: [{op: hash, us: %d}]}"
	dir := t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	files := [][2]string{
		{"w.yaml", "{schemes: s.yaml, fleet: {hardware: ev.yaml}, aggregator: {hardware: agg.yaml}, " +
			"arrivals: [{kind: curve}, {kind: curve, curve: c.csv}]}"},
		{"s.yaml", "{name: mine, steps: [{bits: 8}, {ops: {hash: 1}}]}"}, {"c.csv", "time,share\n00:00,1\n12:00,2\n"},
		{"ev.yaml", fmt.Sprintf(profile, 2, 1)}, {"agg.yaml", fmt.Sprintf(profile, 2, 1)},
	}
	for _, f := range files {
		write(f[0], f[1])
	}
	fingerprint := func(replications int, sets ...string) string {
		s, err := NewSweep(t.Context(), mustLoad(t, filepath.Join(dir, "w.yaml"), sets...),
			SweepOptions{Vary: []string{"seed=1"}, Replications: replications})
		if err != nil {
			t.Fatal(err)
		}
		return s.Design.Fingerprint
	}
	seen := []string{fingerprint(3), fingerprint(4), fingerprint(3, "client.retries=1")}
	equal(t, "the same again", fingerprint(3), seen[0])
	for _, f := range [][2]string{
		{"ev.yaml", fmt.Sprintf(profile, 3, 1)}, {"agg.yaml", fmt.Sprintf(profile, 3, 1)}, {"agg.yaml", fmt.Sprintf(profile, 3, 2)},
		{"c.csv", "time,share\n00:00,1\n12:00,3\n"},
	} {
		write(f[0], f[1])
		seen = append(seen, fingerprint(3))
	}
	if len(slices.Compact(slices.Sorted(slices.Values(seen)))) != len(seen) {
		t.Errorf("some are the same: %.8q", seen)
	}
}
