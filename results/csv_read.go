package results

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/peaksim/peaksim/results/internal/csvfile"
)

// readSeries fills in the runs' seconds and bins from the folder's CSV files.
func readSeries(folder string, runs []*Run) error {
	if err := readSeconds(folder, runs); err != nil {
		return err
	}
	if err := readBins(folder, runs); err != nil || len(runs) == 0 || runs[0].WorstMinute == nil { // as in earlier releases
		return err
	}
	return readState(folder, runs)
}

func readState(folder string, runs []*Run) error {
	at, next := -1, 0 // each run's rows begin at second 0
	header := stateHeader(runs)
	err := csvfile.Read(filepath.Join(folder, stateFile), header, func(row *csvfile.Row) error {
		second := int(row.Count("time_s"))
		if second == 0 && (at < 0 || next == len(runs[at].Seconds)) {
			at, next = at+1, 0
		}
		if at < 0 || at >= len(runs) || second != next || second >= len(runs[at].Seconds) {
			return errOutOfPlace
		}
		r := runs[at]
		s := &r.Seconds[second]
		s.PluggedIn, s.Online, s.Messages = row.Count("plugged_in"), row.Count("online"), row.Count("messages")
		if next++; r.ServerUnseen {
			return nil
		}
		s.Connections = row.Count("connections")
		if 7+2*len(r.Services) != len(header) {
			return errOutOfPlace
		}
		for i := range r.Services {
			v := &r.Services[i]
			v.Seconds = append(v.Seconds, ServiceSecond{Utilisation: row.Number(header[7+2*i]), QueueMax: int(row.Count(header[8+2*i]))})
		}
		return nil
	})
	if err == nil && (at != len(runs)-1 || next != len(runs[at].Seconds)) {
		return damaged(folder, stateFile, errors.New("it ends before the runs do"))
	}
	return err
}

func readSeconds(folder string, runs []*Run) error {
	at := -1 // each run's rows begin at second 0
	err := csvfile.Read(filepath.Join(folder, secondsFile), secondsHeader, func(row *csvfile.Row) error {
		second := int(row.Count("time_s"))
		if second == 0 {
			at++
		}
		if at < 0 || at >= len(runs) || second != len(runs[at].Seconds) || second == 0 && !row.Is("scheme", runs[at].Scheme) {
			return errOutOfPlace
		}
		s := Second{
			Requests: row.Count("requests"), Attempts: row.Count("attempts"), Succeeded: row.Count("succeeded"), Failed: row.Count("failed"),
			TimedOut: row.Count("timed_out"), Rejected: row.Count("rejected"),
		}
		if !runs[at].ServerUnseen {
			s.CPUMean, s.CPUPeak, s.QueueMean, s.QueueMax = row.Number("cpu_mean"), row.Number("cpu_peak"), row.Number("queue_mean"), row.Count("queue_max")
		}
		if s.Succeeded > 0 {
			s.LatencyMeanMs, s.LatencyMaxMs = row.Number("latency_mean_ms"), row.Number("latency_max_ms")
		}
		runs[at].Seconds = append(runs[at].Seconds, s)
		return nil
	})
	if err != nil {
		return err
	}
	for _, r := range runs {
		var requests, succeeded, failed int64
		for _, s := range r.Seconds {
			requests, succeeded, failed = requests+int64(s.Requests), succeeded+int64(s.Succeeded), failed+int64(s.Failed)
		}
		switch {
		case len(r.Seconds) == 0 || float64(len(r.Seconds)) < r.SpanS:
			return damaged(folder, secondsFile, fmt.Errorf("it ends before the run of %s does", r.Scheme))
		case requests != r.Requests || succeeded != r.Succeeded || failed != r.Failed:
			return damaged(folder, secondsFile, fmt.Errorf("the seconds of %s do not add up to its totals", r.Scheme))
		}
	}
	return nil
}

func readBins(folder string, runs []*Run) error {
	type owned struct {
		*Aggregator
		run *Run
	}
	var all []owned
	for _, r := range runs {
		for i := range r.Aggregators {
			all = append(all, owned{&r.Aggregators[i], r})
		}
	}
	at := -1 // each aggregator's rows begin at second 0
	err := csvfile.Read(filepath.Join(folder, binsFile), binsHeader(runs), func(row *csvfile.Row) error {
		second, length := int64(row.Count("time_s")), int64(row.Count("length_s"))
		if second == 0 {
			at++
		}
		if at < 0 || at >= len(all) || length < 1 || second+length > longestS {
			return errOutOfPlace
		}
		a := all[at]
		a.BinS = int(length)
		named := second > 0 || row.Is("scheme", a.run.Scheme) && row.Is("aggregator", a.Name)
		if !named || second != length*int64(len(a.Bins)) || a.BinS != a.run.Aggregators[0].BinS {
			return errOutOfPlace
		}
		var bin Bin
		if !a.run.ServerUnseen {
			bin = Bin{CPUMean: row.Number("cpu_mean"), CPUPeak: row.Number("cpu_peak"), QueueMax: int(row.Count("queue_max"))}
		}
		if a.Connections != nil && !a.run.ServerUnseen {
			bin.Connections = int(row.Count("connections"))
		}
		a.Bins = append(a.Bins, bin)
		return nil
	})
	if err != nil {
		return err
	}
	for _, a := range all {
		if len(a.Bins) == 0 || float64(len(a.Bins)*a.BinS) < a.run.SpanS {
			return damaged(folder, binsFile, fmt.Errorf("it ends before the run of %s does", a.run.Scheme))
		}
	}
	return nil
}

var errOutOfPlace = errors.New("the row is out of place, or of another run")
