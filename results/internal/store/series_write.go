package store

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/results/internal/record"
)

// textCell keeps a user's text from being run as a formula by a spreadsheet.
func textCell(s string) string {
	trimmed := strings.TrimLeft(s, " \t\r\n")
	if trimmed == "" || !strings.Contains("=+-@", trimmed[:1]) {
		return s
	}
	if _, err := strconv.ParseFloat(s, 64); err != nil {
		return "'" + s
	}
	return s
}

func integer[N int | int64 | uint32](n N) string { return strconv.FormatInt(int64(n), 10) }

var secondsHeader = []string{
	"scheme", "kind", "time_s", "clock", "requests", "attempts", "succeeded", "failed", "timed_out", "rejected",
	"cpu_mean", "cpu_peak", "queue_mean", "queue_max", "latency_mean_ms", "latency_max_ms",
}

// writeSeconds writes timeseries.csv: a row for each scheme and second.
func writeSeconds(s *record.Summary, w io.Writer) error {
	out := csv.NewWriter(w)
	_ = out.Write(secondsHeader) // the writer keeps its first error
	for _, r := range s.All() {
		for n, x := range r.Seconds {
			mean, slowest := "", ""
			if x.Succeeded > 0 {
				mean, slowest = record.Number(x.LatencyMeanMs), record.Number(x.LatencyMaxMs)
			}
			_ = out.Write(blankIf(r.ServerUnseen, 10, 14, []string{
				textCell(r.Scheme), textCell(r.Kind), integer(n), s.Setting.Clock(n), integer(x.Requests), integer(x.Attempts),
				integer(x.Succeeded), integer(x.Failed), integer(x.TimedOut), integer(x.Rejected),
				record.Number(x.CPUMean), record.Number(x.CPUPeak), record.Number(x.QueueMean), integer(x.QueueMax), mean, slowest,
			}))
		}
	}
	out.Flush()
	return out.Error()
}

var binsHeader = []string{"scheme", "kind", "aggregator", "time_s", "clock", "length_s", "cpu_mean", "cpu_peak", "queue_max"}

// writeBins writes aggregators.csv: a row for each scheme, aggregator and bin.
func writeBins(s *record.Summary, w io.Writer) error {
	out := csv.NewWriter(w)
	_ = out.Write(binsHeader)
	for _, r := range s.All() {
		for _, a := range r.Aggregators {
			for i, b := range a.Bins {
				_ = out.Write(blankIf(r.ServerUnseen, 6, 9, []string{
					textCell(r.Scheme), textCell(r.Kind), textCell(a.Name), integer(i * a.BinS), s.Setting.Clock(i * a.BinS), integer(a.BinS),
					record.Number(b.CPUMean), record.Number(b.CPUPeak), integer(b.QueueMax),
				}))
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
func stateHeader(runs []*record.Run) []string {
	header := []string{"scheme", "time_s", "clock", "plugged_in", "online", "connections", "messages"}
	for i := range runs[len(runs)-1].Services { // a real server's run has none, and comes first
		header = append(header, fmt.Sprintf("service_%d_use", i), fmt.Sprintf("service_%d_queue_max", i))
	}
	return header
}

// writeState writes state.csv: a row for each scheme and second.
func writeState(s *record.Summary, w io.Writer) error {
	runs := s.All()
	if len(runs) == 0 {
		return nil
	}
	out, header := csv.NewWriter(w), stateHeader(runs)
	_ = out.Write(header)
	for _, r := range runs {
		for n, x := range r.Seconds {
			row := []string{textCell(r.Scheme), integer(n), s.Setting.Clock(n), integer(x.PluggedIn), integer(x.Online), integer(x.Connections), integer(x.Messages)}
			for _, v := range r.Services {
				row = append(row, record.Number(v.Seconds[n].Utilisation), integer(v.Seconds[n].QueueMax))
			}
			_ = out.Write(append(blankIf(r.ServerUnseen, 5, 6, row), make([]string, len(header)-len(row))...))
		}
	}
	out.Flush()
	return out.Error()
}
