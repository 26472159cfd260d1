package results_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

// This file draws reports of what the model engine really records.

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func play(t *testing.T, workload string, sets ...string) *results.Summary {
	t.Helper()
	w, err := workloads.Load(workload, sets...)
	check(t, err)
	s, err := sim.Run(t.Context(), w, sim.Options{Engine: sim.Model})
	check(t, err)
	return s
}

func save(t *testing.T, s *results.Summary) string {
	t.Helper()
	f, err := results.Claim(t.TempDir(), false)
	check(t, err)
	check(t, s.Save(f))
	return f.Path()
}

// reopen checks that a report is the same when drawn from its folder.
func reopen(t *testing.T, dir string) *results.Report {
	t.Helper()
	first, err := os.ReadFile(filepath.Join(dir, "report.html"))
	check(t, err)
	report, err := results.OpenReport(dir)
	check(t, err)
	path, err := report.Save()
	check(t, err)
	second, err := os.ReadFile(path)
	if check(t, err); string(first) != string(second) {
		t.Error("the report differs when redrawn")
	}
	return report
}

// restart has 400 chargers come back through a pool of two places.
func restart(queryTime string) []string {
	return []string{
		"fleet.evs=400", "duration=4m", "services=[{name: db, pool: 2, distribution: constant, time: " + queryTime + "}]",
		"messages=[{name: heartbeat, every: 1m, cpu: 1ms}]",
	}
}

// againstAServer stands in for a live run: the server is slower than predicted.
func againstAServer(t *testing.T) *results.Summary {
	t.Helper()
	s := play(t, "restart", append(restart("150ms"), "client.dial_timeout=1m")...)
	s.Engine, s.Predicted = "live", play(t, "restart", restart("100ms")...).Runs
	s.Runs[0].ServerUnseen, s.Runs[0].Services, s.Runs[0].Bottleneck = true, nil, ""
	return s
}

func span(s chart.Series) (least, most float64) {
	var values []float64
	for _, p := range s.Points[:len(s.Points)-1] {
		values = append(values, p.Y)
	}
	return slices.Min(values), slices.Max(values)
}

func TestABackEndIsDrawn(t *testing.T) {
	report := reopen(t, save(t, play(t, "restart", restart("100ms")...)))
	if least, most := span(report.TimeChart(t, "connected").Panels[0].Series[0]); least != 0 || most != 400 {
		t.Errorf("from %v to %v chargers are connected, want from 0 to 400", least, most)
	}
	if least, most := span(report.TimeChart(t, "service-1").Panels[0].Series[0]); least != 0 || most != 2 {
		t.Errorf("from %v to %v places are busy, want from 0 to 2", least, most)
	}
	// 400 calls of 100 ms through two places take 20 s.
	if got := report.BarTexts(t, "recovery-1"); !strings.Contains(got, "Half back: 10.") || !strings.Contains(got, "All back: 20.") {
		t.Errorf("recovery is %s", got)
	}
	if got := report.BarTexts(t, "bottleneck"); !strings.HasSuffix(got, "Pool of db: 100%, 20 s") {
		t.Errorf("the loads are %s", got)
	}
}

func TestAPredictionStandsBesideTheMeasurement(t *testing.T) {
	if testing.Short() {
		t.Skip("draws whole reports")
	}
	report := reopen(t, save(t, againstAServer(t)))
	for _, name := range []string{"connected", "outage-1", "latency"} {
		if s := report.TimeChart(t, name).Panels[0].Series; len(s) != 2 || s[1].Name != "tls13 (predicted)" || s[0].Style == s[1].Style {
			t.Errorf("%s does not tell the measurement from the prediction", name)
		}
	}
	if got := report.BarTexts(t, "recovery-1"); !strings.Contains(got, "All back: 30.") || !strings.Contains(got, " s, 20.") {
		t.Errorf("recovery is %s, want 30 s measured and 20 s predicted", got)
	}
	for _, name := range []string{"bottleneck", "energy-active", "energy-idle"} {
		if got := report.BarTexts(t, name); !strings.Contains(got, ": unknown, ") {
			t.Errorf("%s is %s, want the server's unknown", name, got)
		}
	}
	for _, p := range append(report.TimeChart(t, "service-1").Panels, report.TimeChart(t, "timeline").Panels[2]) {
		if len(p.Series) != 1 || p.Series[0].Name != "tls13 (predicted)" || !strings.Contains(strings.Join(p.Caption, ""), "unknown") {
			t.Errorf("%s has %d series, under %q", p.Title, len(p.Series), p.Caption)
		}
	}

	alone := againstAServer(t)
	alone.Predicted = nil
	if cpu := reopen(t, save(t, alone)).TimeChart(t, "timeline").Panels[2]; len(cpu.Series) > 0 || !strings.HasPrefix(cpu.Note, "unknown") {
		t.Errorf("with no prediction, %s has %d series and says %q", cpu.Title, len(cpu.Series), cpu.Note)
	}
}

func TestModelReportsInABrowser(t *testing.T) {
	t.Parallel()
	w, err := workloads.Load("restart", restart("100ms")...)
	check(t, err)
	sweep, err := sim.NewSweep(t.Context(), w, sim.SweepOptions{Vary: []string{"services.0.pool=1,2,4,40"}, Replications: 2})
	check(t, err)
	folder, err := results.ClaimSweep(t.TempDir(), sweep.Design, false)
	check(t, err)
	check(t, sweep.Run(t.Context(), folder, results.Shard{}, nil))
	_, err = folder.Finish()
	check(t, err)

	results.CheckLayouts(t, map[string]string{
		"evening":          save(t, play(t, "after-work", "start=20:30", "duration=1h")),
		"back end":         save(t, play(t, "restart", restart("100ms")...)),
		"prediction":       save(t, againstAServer(t)),
		"sweep of one key": folder.Path(),
	})
}
