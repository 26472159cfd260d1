package results

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func rewrite(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func redrawn(t *testing.T, dir string) string {
	t.Helper()
	rewrite(t, dir, "report.html", "stale")
	report, err := OpenReport(dir)
	if err == nil {
		_, err = report.Save()
	}
	if err != nil {
		t.Fatal(err)
	}
	return read(t, dir, "report.html")
}

func TestARedrawnReportIsTheSame(t *testing.T) {
	if testing.Short() {
		t.Skip("draws whole reports")
	}
	// Nine digits round these loads up to saturation, and make a tie of them.
	edge := reportedRun("edge")
	edge.Runs[0].Seconds[5].CPUPeak, edge.Runs[0].Aggregators[0].Bins[0].CPUPeak = 0.94999999999, 0.94999999999
	tie := sample()
	tie.Runs[0].Seconds = slices.Repeat([]Second{{}}, 10)
	tie.Runs[0].Outcome, tie.Runs[0].Seconds[2].CPUPeak, tie.Runs[0].Seconds[7].CPUPeak = Outcome{}, 0.50000000001, 0.50000000002
	live := sample()
	live.Engine, live.Partial, live.Host.Live = "live", true, []Live{{Scheme: "zhang", MeasuredMs: 3}}
	live.Runs[0].Live = &live.Host.Live[0]

	for name, dir := range map[string]string{
		"run": saved(t, reportedRun(hostile)), "edge": saved(t, edge), "tie": saved(t, tie), "live": saved(t, live),
		"plan": saved(t, reportedPlans(hostile)), "sweep": reportedSweep(t, hostile, 8).Path(),
	} {
		if first := read(t, dir, "report.html"); redrawn(t, dir) != first || strings.Contains(first, "Partial.") != (name == "live") {
			t.Errorf("the %s report differs when redrawn, or is wrongly marked", name)
		}
	}
}

func TestAnUnfinishedSweepIsMarked(t *testing.T) {
	for cells, want := range map[int]string{0: "No setting is done yet.", 3: "Every SLO was met in 1 of 1 setting done so far."} {
		if text := redrawn(t, reportedSweep(t, "x", cells).Path()); !strings.Contains(text, want) || !strings.Contains(text, "Partial.</strong> "+strconv.Itoa(cells)+" of 8 runs") {
			t.Errorf("the report of %d cells lacks its mark or %q", cells, want)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	swap := func(from, to string) func(string) string {
		return func(s string) string { return strings.Replace(s, from, to, 1) }
	}
	dropLastRow := func(s string) string { return s[:strings.LastIndex(s[:len(s)-1], "\n")+1] }
	for _, c := range []struct {
		file   string
		change func(string) string
		want   string
	}{
		{"summary.json", func(s string) string { return s[:len(s)/2] }, "summary.json is damaged"},
		{"summary.json", func(string) string { return `{"format": 2, "runs": "new"}` }, "format 2"},
		{"summary.json", func(string) string { return `{}` }, "name no format"},
		{"summary.json", func(string) string { return `{"format": 1}` }, "no runs"},
		{"summary.json", swap(`"failed": 2`, `"failed": 3`), "100 requests, but"},
		{"timeseries.csv", dropLastRow, "timeseries.csv is damaged: it ends before"},
		{"timeseries.csv", swap("cpu_peak", "peak"), "header"},
		{"timeseries.csv", swap("0.5,1,1.5", "0.5,NaN,1.5"), `line 4: cpu_peak is "NaN"`},
		{"timeseries.csv", swap(",97,", ",96,"), "do not add up"},
		{"timeseries.csv", swap("zhang", "tls13"), "line 2: the row is out of place"},
		{"aggregators.csv", dropLastRow, "aggregators.csv is damaged: it ends before"},
		{"aggregators.csv", swap("18:00:00,1,", "18:00:00,0,"), "out of place"},
	} {
		dir := saved(t, sample())
		rewrite(t, dir, c.file, c.change(read(t, dir, c.file)))
		if _, err := OpenReport(dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("the error is %v, want %q", err, c.want)
		}
	}
}

// eachMutation replaces each value in a JSON document, in turn, with others of
// its type that a writer would not produce.
func eachMutation(value any, set func(any), try func()) {
	odd := []any{nil}
	switch v := value.(type) {
	case float64:
		odd = append(odd, -1, 2e9, 1e300)
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			eachMutation(v[key], func(n any) { v[key] = n }, try)
		}
	case []any:
		for i := range min(len(v), 3) {
			eachMutation(v[i], func(n any) { v[i] = n }, try)
		}
	}
	for _, o := range odd {
		set(o)
		try()
	}
	set(value)
}

func TestNoDamageCausesAPanic(t *testing.T) {
	if testing.Short() {
		t.Skip("opens each folder hundreds of times")
	}
	t.Parallel()
	run, plans := sample(), reportedPlans("zhang")
	run.Setting.Marks, plans.Plans[0].Run = []Mark{{"timer", 1, 2}}, nil
	sweep := reportedSweep(t, "x", 4).Path()
	for _, c := range []struct{ dir, file string }{
		{saved(t, run), "summary.json"}, {saved(t, plans), "plan.json"}, {sweep, "sweep.json"}, {sweep, "cells/0.json"},
	} {
		var document any
		original := read(t, c.dir, c.file)
		if err := json.Unmarshal([]byte(original), &document); err != nil {
			t.Fatal(err)
		}
		var opened, refused int
		eachMutation(document, func(n any) { document = n }, func() {
			text, _ := json.Marshal(document)
			rewrite(t, c.dir, c.file, string(text))
			if _, err := OpenReport(c.dir); err != nil {
				refused++
			} else {
				opened++
			}
		})
		if rewrite(t, c.dir, c.file, original); opened == 0 || refused == 0 {
			t.Errorf("%s: %d opened and %d refused", c.file, opened, refused)
		}
	}
}

func TestAnUnknownChartListsTheOthers(t *testing.T) {
	report, err := OpenReport(saved(t, sample()))
	if err == nil {
		err = report.WriteSVG(io.Discard, "pie")
	}
	if !errors.Is(err, ErrNoChart) || !strings.Contains(err.Error(), "timeline, worst-minute") {
		t.Errorf("the error is %v", err)
	}
}
