package results

import (
	"encoding/csv"
	"fmt"
	"io"

	"github.com/peaksim/peaksim/results/internal/csvfile"
)

var secondsHeader = []string{
	"scheme", "kind", "time_s", "clock", "requests", "attempts", "succeeded", "failed", "timed_out", "rejected",
	"cpu_mean", "cpu_peak", "queue_mean", "queue_max", "latency_mean_ms", "latency_max_ms",
}

// writeSeconds writes timeseries.csv: a row for each scheme and second.
func writeSeconds(s *Summary, w io.Writer) error {
	out := csv.NewWriter(w)
	_ = out.Write(secondsHeader) // the writer keeps its first error
	for _, r := range s.all() {
		for n, x := range r.Seconds {
			mean, slowest := "", ""
			if x.Succeeded > 0 {
				mean, slowest = csvfile.Number(x.LatencyMeanMs), csvfile.Number(x.LatencyMaxMs)
			}
			_ = out.Write(blankIf(r.ServerUnseen, 10, 14, []string{
				csvfile.Text(r.Scheme), csvfile.Text(r.Kind), csvfile.Integer(n), s.Setting.clock(n), csvfile.Integer(x.Requests), csvfile.Integer(x.Attempts),
				csvfile.Integer(x.Succeeded), csvfile.Integer(x.Failed), csvfile.Integer(x.TimedOut), csvfile.Integer(x.Rejected),
				csvfile.Number(x.CPUMean), csvfile.Number(x.CPUPeak), csvfile.Number(x.QueueMean), csvfile.Integer(x.QueueMax), mean, slowest,
			}))
		}
	}
	out.Flush()
	return out.Error()
}

// binsHeader has the connections unless the runs are of a release that did not record them.
func binsHeader(runs []*Run) []string {
	header := []string{"scheme", "kind", "aggregator", "time_s", "clock", "length_s", "cpu_mean", "cpu_peak", "queue_max"}
	if len(runs) == 0 || runs[0].release() < withOffline {
		return header
	}
	return append(header, "connections")
}

// writeBins writes aggregators.csv: a row for each scheme, aggregator and bin.
func writeBins(s *Summary, w io.Writer) error {
	out, header := csv.NewWriter(w), binsHeader(s.all())
	_ = out.Write(header)
	for _, r := range s.all() {
		for _, a := range r.Aggregators {
			for i, b := range a.Bins {
				_ = out.Write(blankIf(r.ServerUnseen, 6, 10, []string{
					csvfile.Text(r.Scheme), csvfile.Text(r.Kind), csvfile.Text(a.Name), csvfile.Integer(i * a.BinS), s.Setting.clock(i * a.BinS), csvfile.Integer(a.BinS),
					csvfile.Number(b.CPUMean), csvfile.Number(b.CPUPeak), csvfile.Integer(b.QueueMax), csvfile.Integer(b.Connections),
				})[:len(header)])
			}
		}
	}
	out.Flush()
	return out.Error()
}

// blankIf empties some cells of a row, whose figures are unknown.
func blankIf(unknown bool, from, to int, row []string) []string {
	if unknown {
		clear(row[from:to])
	}
	return row
}

// stateHeader has two columns for each of the services, which all runs share.
func stateHeader(runs []*Run) []string {
	header := []string{"scheme", "time_s", "clock", "plugged_in", "online", "connections", "messages"}
	for i := range runs[len(runs)-1].Services { // a real server's run has none, and comes first
		header = append(header, fmt.Sprintf("service_%d_use", i), fmt.Sprintf("service_%d_queue_max", i))
	}
	return header
}

// writeState writes state.csv: a row for each scheme and second.
func writeState(s *Summary, w io.Writer) error {
	runs := s.all()
	if len(runs) == 0 {
		return nil
	}
	out, header := csv.NewWriter(w), stateHeader(runs)
	_ = out.Write(header)
	for _, r := range runs {
		for n, x := range r.Seconds {
			row := []string{csvfile.Text(r.Scheme), csvfile.Integer(n), s.Setting.clock(n), csvfile.Integer(x.PluggedIn), csvfile.Integer(x.Online), csvfile.Integer(x.Connections), csvfile.Integer(x.Messages)}
			for _, v := range r.Services {
				row = append(row, csvfile.Number(v.Seconds[n].Utilisation), csvfile.Integer(v.Seconds[n].QueueMax))
			}
			_ = out.Write(append(blankIf(r.ServerUnseen, 5, 6, row), make([]string, len(header)-len(row))...))
		}
	}
	out.Flush()
	return out.Error()
}
