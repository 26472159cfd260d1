package results

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A figure is one number of a run. SLOs, early stopping, sweeps and tables all find it
// in figures.
type figure struct {
	name    string // in an SLO; empty if none can limit it
	column  string // in sweep.csv; empty if it is not there
	heading string // in a table
	unit    unit
	read    func(*Run) float64
	// samples counts what it is worked out from. If that is nothing, it says nothing.
	samples func(*Run) int64
	// least is a value that it is certain to reach in a run under way, if that can be known.
	least func(*progress) float64

	unbounded   string // what it means if it has no value
	ofServer    bool   // only the aggregator can tell it
	ofSuccesses bool   // it covers only the requests that succeeded
	later       bool   // the first release did not record it
}

// judged returns the figure in the unit of a Verdict.
func (f *figure) judged(r *Run) float64 { return f.unit.scale * f.read(r) }

// text writes the figure for a table.
func (f *figure) text(r *Run) string {
	if f.ofServer && r.ServerUnseen {
		return unknown
	}
	if f.samples != nil && f.samples(r) == 0 {
		return nothing
	}
	if v := f.read(r); v != unbounded {
		return f.unit.spell(v)
	}
	return latencyText(nil)
}

// What a table says in place of a figure.
const (
	unknown = "unknown"
	nothing = "-"
)

// figureOf returns the figure with that name, column or heading.
func figureOf(key string) *figure {
	return &figures[slices.IndexFunc(figures, func(f figure) bool { return f.name == key || f.column == key || f.heading == key })]
}

var (
	percentileForm = regexp.MustCompile(`^(wait\.)?p(\d+(?:\.\d+)?)$`)
	// Names may be spelt as in summary.json.
	summaryNames = strings.NewReplacer(
		"latency_all_ms.", "", "p99_ms", "p99", "recovery.p99_s", "recovery", "recovery.p99", "recovery",
		"latency_ms.", "", "latency.", "", "wait_ms.", "wait.", "saturated_s", "saturated")
)

// sloFigure returns the figure that an SLO names.
func sloFigure(name string) (*figure, error) {
	name = summaryNames.Replace(name)
	var names []string
	for i := range figures {
		if f := &figures[i]; f.name == name && name != "" {
			return f, nil
		} else if f.name != "" {
			names = append(names, f.name)
		}
	}
	parts := percentileForm.FindStringSubmatch(name)
	if parts == nil {
		return nil, fmt.Errorf("no figure is called %s; use %s, or another percentile such as p99.9", name, strings.Join(names, ", "))
	}
	p, err := strconv.ParseFloat(parts[2], 64)
	if err != nil || p <= 0 || p > 100 {
		return nil, errors.New("a percentile lies above 0 and up to 100, as in p99.9")
	}
	if parts[1] != "" {
		return new(waitPercentile(p, "")), nil
	}
	return new(latencyPercentile(p, "")), nil
}
