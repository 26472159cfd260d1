package sim

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// Each test here holds a figure to what a reader takes it to mean.

func figures(name string) string { return "testdata/figures/" + name + ".yaml" }

func TestRequestsDelayedIntoAPowerCutAreCounted(t *testing.T) {
	t.Parallel()
	r := modelRun(t, figures("delay-into-cut"), "client.start_delay=600s")
	if r.Requests != 3000 || r.Failed != 3000-48 || r.SLO[0].Met || r.SLO[1].Met || r.Recovery[0].Struck != 3000 || r.Recovery[0].P50S != nil {
		t.Errorf("%+v\n%+v", r.Outcome, r.Recovery)
	}
}

func TestP99WorsensAsOverloadDeepens(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	s := sweepOf(t, mustLoad(t, "after-work", "schemes=zhang-128"), SweepOptions{Vary: []string{"fleet.evs=1000,2000,5000"}})
	last := 0.0
	for _, r := range s.Rows {
		p99 := math.Inf(1)
		if e := figure(r, "latency_all_p99_ms"); e != nil {
			p99 = e.Mean
		}
		if p99 < last {
			t.Errorf("p99 falls from %v to %v at %s", last, p99, r.Values)
		}
		last = p99
	}
	if !math.IsInf(last, 1) || !regexp.MustCompile(`5000 .* failed `).MatchString(s.Text()) {
		t.Errorf("with a quarter failing, p99 is %v:\n%s", last, s.Text())
	}
}

func TestSeedsShareNoReplication(t *testing.T) {
	t.Parallel()
	seen := map[uint64]bool{}
	for seed := range uint64(20) {
		for r := range 200 {
			seen[engine.Seed(&scenario.Scenario{Workload: &workloads.Workload{Seed: seed}}, r)] = true
		}
	}
	if len(seen) != 20*200 {
		t.Errorf("%d distinct seeds of %d", len(seen), 20*200)
	}
}

func TestFixedWattsUnderVaryingCoresGetAWarning(t *testing.T) {
	t.Parallel()
	for key, want := range map[string]bool{"aggregator.cores=1,16": true, "client.retries=1,2": false} {
		s, err := NewSweep(t.Context(), mustLoad(t, figures("watts-cores")), SweepOptions{Vary: []string{key}})
		if err != nil || strings.Contains(strings.Join(s.Design.Setting.Warnings, ""), "more cores seem to cost no energy") != want {
			t.Errorf("%s: %+v, error %v", key, s, err)
		}
	}
}

func TestTheSpanCoversAllTheWork(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := modelRun(t, figures("cpu-over-100"))
	if r.CPU.Mean > 1 || r.CPU.Mean < 0.99 || r.SpanS < 7*86400 {
		t.Errorf("a CPU mean of %v over %v s", r.CPU.Mean, r.SpanS)
	}
}

// The burst is 1.7 s of work.
func TestSaturationDoesNotDependOnABurstsPhase(t *testing.T) {
	t.Parallel()
	for _, at := range []string{"00", "00.1", "00.35", "00.6", "00.85"} {
		r := modelRun(t, figures("aligned-second"), "arrivals.0.at='16:00:"+at+"'")
		if r.CPU.Peak != 1 || r.CPU.SaturatedS != 1 || r.SLO[0].Met || r.SLO[1].Met {
			t.Errorf("at %s: %+v", at, r.CPU)
		}
		within(t, "half as much", modelRun(t, figures("aligned-second"), "arrivals.0.at='16:00:"+at+"'", "arrivals.0.count=85").CPU.Peak, 0.85, 1e-9)
	}
}

func TestClockTimesFollowAClockChange(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	s, err := Run(t.Context(), mustLoad(t, figures("clock-change")), Options{Engine: Model})
	var folder *results.Folder
	if err == nil {
		folder, err = results.Claim(t.TempDir(), false)
	}
	if err == nil {
		err = s.Save(folder)
	}
	if err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{"timeseries.csv": ",68400,18:00:00,", "aggregators.csv": ",68400,18:00:00,", "report.html": "timer at 18:00:00"} {
		if text, err := os.ReadFile(filepath.Join(folder.Path(), file)); err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q; error %v", file, want, err)
		}
	}
	if text := s.Text(); !strings.Contains(text, " 18:00:0") || strings.Contains(text, "19:00") {
		t.Error(text)
	}
}

func TestDroppingExpiredJobsDoesNotStopReplays(t *testing.T) {
	t.Parallel()
	r := modelRun(t, figures("replay-drop"))
	if r.Replays != 10_144 || r.CPU.BusyS < 101.44 {
		t.Errorf("%d replays cost %v s", r.Replays, r.CPU.BusyS)
	}
}

func TestReplaysAreNoRedirectedEVs(t *testing.T) {
	t.Parallel()
	if r := modelRun(t, figures("replay-gossip")); r.Gossip.Redirects != 0 || r.Gossip.Beacons == 0 {
		t.Errorf("%+v", r.Gossip)
	}
}

func TestAReplyAtTheDeadlineIsInTime(t *testing.T) {
	t.Parallel()
	if r := modelRun(t, figures("engines-tie")); r.Succeeded != 50 || r.Attempts.Total != 50 {
		t.Errorf("%+v", r.Outcome)
	}
}

func TestEndlessRetriesAreTooManyForRealHosts(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	if err := Check(t.Context(), mustLoad(t, figures("endless-retries")), Libp2p); err == nil || !strings.Contains(err.Error(), "--engine model") {
		t.Errorf("error %v", err)
	}
}
