package results

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

// besideItsPrediction is three seconds against a real server, and the model's run of them.
func besideItsPrediction() *Summary {
	counted := Second{
		Requests: 9, Attempts: 8, Succeeded: 7, Failed: 2, TimedOut: 3, Rejected: 4, LatencyMeanMs: 5, LatencyMaxMs: 6,
		PluggedIn: 11, Online: 12, Messages: 14,
	}
	modelled := counted
	modelled.CPUMean, modelled.CPUPeak, modelled.QueueMean, modelled.QueueMax, modelled.Connections = 0.25, 0.5, 1.5, 10, 13
	run := func(scheme string, s Second, b Bin) Run {
		return Run{
			Scheme: scheme, Kind: "k", SpanS: 3, Outcome: Outcome{Requests: 9, Succeeded: 7, Failed: 2},
			WorstMinute: &WorstMinute{}, Offline: &Offline{},
			Seconds:     []Second{{}, s, {}},
			Aggregators: []Aggregator{{Machine: Machine{Name: "agg"}, Connections: &OpenConnections{}, BinS: 2, Bins: []Bin{{}, b}}},
		}
	}
	s := &Summary{Setting: fromSix, Runs: []Run{run("real", counted, Bin{})}, Predicted: []Run{run("model", modelled, Bin{0.125, 0.75, 15, 16})}}
	s.Runs[0].ServerUnseen = true
	s.Predicted[0].Services = []Service{{Seconds: []ServiceSecond{{}, {0.1, 17}, {}}}, {Seconds: []ServiceSecond{{}, {0.2, 18}, {}}}}
	return s
}

// seriesRows are the files of besideItsPrediction.
var seriesRows = map[string][]string{
	"timeseries.csv": {
		"scheme,kind,time_s,clock,requests,attempts,succeeded,failed,timed_out,rejected," +
			"cpu_mean,cpu_peak,queue_mean,queue_max,latency_mean_ms,latency_max_ms",
		"real,k,0,18:00:00,0,0,0,0,0,0,,,,,,", "real,k,1,18:00:01,9,8,7,2,3,4,,,,,5,6", "real,k,2,18:00:02,0,0,0,0,0,0,,,,,,",
		"model,k,0,18:00:00,0,0,0,0,0,0,0,0,0,0,,", "model,k,1,18:00:01,9,8,7,2,3,4,0.25,0.5,1.5,10,5,6", "model,k,2,18:00:02,0,0,0,0,0,0,0,0,0,0,,",
	},
	"aggregators.csv": {
		"scheme,kind,aggregator,time_s,clock,length_s,cpu_mean,cpu_peak,queue_max,connections",
		"real,k,agg,0,18:00:00,2,,,,", "real,k,agg,2,18:00:02,2,,,,",
		"model,k,agg,0,18:00:00,2,0,0,0,0", "model,k,agg,2,18:00:02,2,0.125,0.75,15,16",
	},
	"state.csv": {
		"scheme,time_s,clock,plugged_in,online,connections,messages,service_0_use,service_0_queue_max,service_1_use,service_1_queue_max",
		"real,0,18:00:00,0,0,,0,,,,", "real,1,18:00:01,11,12,,14,,,,", "real,2,18:00:02,0,0,,0,,,,",
		"model,0,18:00:00,0,0,0,0,0,0,0,0", "model,1,18:00:01,11,12,13,14,0.1,17,0.2,18", "model,2,18:00:02,0,0,0,0,0,0,0,0",
	},
}

func seriesText(file string) string { return strings.Join(seriesRows[file], "\n") + "\n" }

func TestWhatARealServerHidesIsLeftEmptyInTheSeries(t *testing.T) {
	for file, write := range map[string]func(*Summary, io.Writer) error{
		"timeseries.csv": writeSeconds, "aggregators.csv": writeBins, "state.csv": writeState,
	} {
		var text strings.Builder
		mustWork(t, write(besideItsPrediction(), &text))
		sameText(t, text.String(), seriesText(file))
	}
	sameValue(t, "older results have connections", slices.Contains(binsHeader([]*Run{{}}), "connections"), false)
}

// withoutSeries is besideItsPrediction as summary.json keeps it.
func withoutSeries() []*Run {
	runs := besideItsPrediction().all()
	for _, r := range runs {
		r.Seconds, r.Aggregators[0].Bins, r.Aggregators[0].BinS = nil, nil, 0
		for i := range r.Services {
			r.Services[i].Seconds = nil
		}
	}
	return runs
}

func seriesFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for file := range seriesRows {
		rewrite(t, dir, file, seriesText(file))
	}
	return dir
}

func TestEveryColumnOfTheSeriesIsReadBack(t *testing.T) {
	runs := withoutSeries()
	mustWork(t, readSeries(seriesFolder(t), runs))
	series := func(r *Run) string {
		return fmt.Sprint(r.Seconds, r.Services, r.Aggregators[0].BinS, r.Aggregators[0].Bins)
	}
	for i, want := range besideItsPrediction().all() {
		sameText(t, series(runs[i]), series(want))
	}
}

func TestARowThatIsMissingMovedOrAlteredIsRefused(t *testing.T) {
	dir := seriesFolder(t)
	const misplaced = ": the row is out of place"
	for _, c := range []struct{ file, from, to, want string }{
		{"timeseries.csv", "real,k,0,", "real,k,1,", "line 2" + misplaced},
		{"timeseries.csv", "real,k,1,", "real,k,2,", "line 3" + misplaced},
		{"timeseries.csv", "model,k,2,", "model,k,0,", "line 7" + misplaced},
		{"timeseries.csv", "model,k,0,", "other,k,0,", "line 5" + misplaced},
		{"timeseries.csv", seriesRows["timeseries.csv"][3], "", "it ends before the run of real does"},
		{"timeseries.csv", "9,8,7,2,", "8,8,7,2,", "do not add up"},
		{"timeseries.csv", "9,8,7,2,", "9,8,7,1,", "do not add up"},
		{"aggregators.csv", "real,k,agg,0,", "real,k,agg,2,", "line 2" + misplaced},
		{"aggregators.csv", "real,k,agg,2,", "real,k,agg,4,", "line 3" + misplaced},
		{"aggregators.csv", "model,k,agg,2,", "model,k,agg,0,", "line 5" + misplaced},
		{"aggregators.csv", "real,k,agg,0,", "real,k,other,0,", "line 2" + misplaced},
		{"aggregators.csv", "model,k,agg,0,", "other,k,agg,0,", "line 4" + misplaced},
		{"aggregators.csv", "18:00:00,2,", "18:00:00,0,", "line 2" + misplaced},
		{"aggregators.csv", "18:00:00,2,", "18:00:00,1000000001,", "line 2" + misplaced},
		{"aggregators.csv", seriesRows["aggregators.csv"][2], "", "it ends before the run of real does"},
		{"state.csv", "real,0,", "real,1,", "line 2" + misplaced},
		{"state.csv", "real,1,", "real,2,", "line 3" + misplaced},
		{"state.csv", "real,2,", "real,0,", "line 4" + misplaced},
		{"state.csv", "model,0,", "model,3,", "line 5" + misplaced},
		{"state.csv", seriesRows["state.csv"][6], seriesRows["state.csv"][6] + "\nmodel,0", "line 8" + misplaced},
		{"state.csv", seriesRows["state.csv"][6], "", "it ends before the runs do"},
		{"state.csv", strings.Join(seriesRows["state.csv"][4:], "\n"), "", "it ends before the runs do"},
	} {
		rewrite(t, dir, c.file, strings.Replace(seriesText(c.file), c.from, c.to, 1))
		err := readSeries(dir, withoutSeries())
		failsWith(t, err, c.file+" is damaged")
		failsWith(t, err, c.want)
		rewrite(t, dir, c.file, seriesText(c.file))
	}
}
