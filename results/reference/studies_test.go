package main

import (
	"context"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/workloads"
)

// fourAtOnce has four EVs that each take 100 ms of a core. So a core serves two within the SLO,
// one if it is twice as slow, and four if it is twice as fast.
const fourAtOnce = `
duration: 1s
schemes: [synthetic]
synthetic: {distribution: constant, mean: 1us}
arrivals: [{kind: burst, count: 4}]
topology: {latency: 0s, channel: plain}
aggregator: {connect: {cpu: 100ms}, idle_w: 2, max_w: 4}
client: {timeout: 1m, retries: 0}
prices: {aggregator: 100, core: 20}
error: 2
slo: ["max < 220ms"]
`

func addWorkload(t *testing.T, dir string) {
	t.Helper()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "workload.yaml"), []byte(fourAtOnce), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEachKindOfStudyByHand(t *testing.T) {
	dir, scratch := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	addWorkload(t, dir)
	for want, s := range map[string]study{
		// The last of n waits n × 100 ms. With no queue, all but the first fail.
		`set,scheme,kind,security_bits,cpu_busy_s,cpu_busy_s_low,cpu_busy_s_high,latency_all_p99_ms,latency_all_p99_ms_low,latency_all_p99_ms_high
,synthetic,synthetic,0,0.4,0.4,0.4,400,400,400
arrivals.0.count=5; aggregator.queue_limit=0,synthetic,synthetic,0,0.1,0.1,0.1,,,
`: {rows: compare([]string{"cpu_busy_s", "latency_all_p99_ms"}, nil, []string{"arrivals.0.count=5", "aggregator.queue_limit=0"})},

		`set,scheme,kind,security_bits,aggregator_ms,basis,finding,aggregator.cores,if_slower,if_faster,remedies
,synthetic,synthetic,0,0.001,as given,found,2,4,1,
`: {rows: plan("aggregator.cores", nil)},

		// Two cores cost 100 + 40, and four 100 + 80. They work for 0.4 core-seconds at 1 W, and idle for 1 s at 2 W.
		`set,scheme,security_bits,finding,topology.aggregators,aggregator.cores,cost,cost_if_slower,active_j,idle_j
,synthetic,0,found,1,2,140,180,0.4,2
`: {rows: cheapest(nil)},
	} {
		if got, err := s.summarise(t.Context(), dir); string(got) != want || err != nil {
			t.Errorf("got (%v)\n%swant\n%s", err, got, want)
		}
	}
	if left, err := os.ReadDir(scratch); len(left) > 0 || err != nil {
		t.Errorf("the studies left %v behind (%v)", left, err)
	}
}

func TestAStudyWithoutAnAnswerLeavesItsCellsEmpty(t *testing.T) {
	if testing.Short() {
		t.Skip("searches whole ranges in vain")
	}
	dir := t.TempDir()
	addWorkload(t, dir)
	hopeless := []string{"arrivals.0.count=1", "slo=[max < 50ms]"} // even one EV takes twice that
	for want, s := range map[string]study{
		",hopeless,,,,\n": {rows: plan("aggregator.cores", hopeless)}, ",hopeless,,,,,,\n": {rows: cheapest(hopeless)},
	} {
		if got, err := s.summarise(t.Context(), dir); !strings.HasSuffix(string(got), want) || err != nil {
			t.Errorf("got (%v)\n%swant it to end in %s", err, got, want)
		}
	}
}

func TestFiguresArePublishedToFourDigits(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.00123456: "0.001235", 2.5: "2.5", 1_935_360: "1935000"} {
		if got := number(v); got != want {
			t.Errorf("%v is written %s, want %s", v, got, want)
		}
	}
}

func TestEachAmountOfOtherWorkIsAlsoPlayedWithResumption(t *testing.T) {
	variants := otherWork()
	if len(variants) != 2*(5+3) { // five CPU times and three profiles
		t.Fatalf("%d variants", len(variants))
	}
	for pair := range slices.Chunk(variants, 2) {
		if !slices.Equal(pair[1], []string{pair[0][0], "schemes=tls13", resumed}) {
			t.Errorf("%q is followed by %q", pair[0], pair[1])
		}
	}
}

func TestOnlyTheNamedStudiesAreWrittenAgain(t *testing.T) {
	published, args, output := studies, os.Args, log.Writer()
	t.Cleanup(func() { studies, os.Args = published, args; log.SetOutput(output) })
	rows := func(context.Context, *workloads.Workload) ([][]string, error) { return [][]string{{"x", "y"}}, nil }
	a, b := study{name: "a", rows: rows}, study{name: "b", rows: rows}
	for _, c := range []struct {
		studies     []study
		named, want []string
	}{
		{[]study{a, b}, nil, []string{"a", "b"}}, {[]study{a, b}, []string{"b"}, []string{"b"}}, {[]study{a}, []string{"a"}, []string{"a"}},
	} {
		var logged strings.Builder
		log.SetOutput(&logged)
		studies = c.studies
		t.Chdir(t.TempDir())
		for _, s := range studies {
			addWorkload(t, filepath.Join("results", "reference", s.name))
		}
		os.Args = append([]string{"reference"}, c.named...)
		main()
		var written []string
		for _, s := range studies {
			if text, err := os.ReadFile(filepath.Join("results", "reference", s.name, summaryFile)); err == nil && string(text) == "x,y\n" {
				written = append(written, s.name)
			}
		}
		if !slices.Equal(written, c.want) || strings.Count(logged.String(), "\n") != len(c.want) {
			t.Errorf("with %q named, %q are written and %q is logged, want %q", c.named, written, &logged, c.want)
		}
	}
}
