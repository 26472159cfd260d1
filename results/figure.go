package results

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/reason"
)

// A figure is one number of a run. SLOs, early stopping, sweeps and tables all find it
// in figures.
type figure struct {
	name    string // in an SLO; empty if none can limit it
	column  string // in sweep.csv; empty if it is not there
	heading string // in a table
	unit    unit
	read    func(*Run) float64
	// samples is what it is worked out from. If there is none of that, it says nothing.
	samples *samples
	// least is a value that it is certain to reach in a run under way, if that can be known.
	least func(*progress) float64

	unbounded   reason.Code // why it has no value, if not because too many requests fail
	ofServer    bool        // only the aggregator can tell it
	ofSuccesses bool        // it covers only the requests that succeeded
	ofMessages  bool        // it is of the worst kind of message, or else of the one named in message
	message     string
	since       release
}

// A release is one of the sets of figures that a stored result may have.
type release int

const (
	firstRelease release = iota
	withWorstMinute
	withOffline
)

func (r *Run) release() release {
	switch {
	case r.Offline != nil:
		return withOffline
	case r.WorstMinute != nil:
		return withWorstMinute
	}
	return firstRelease
}

// samples are what a figure is worked out from.
type samples struct {
	count func(*Run) int64
	none  string // what it means if there are none
}

// nothingToJudge says why a run tells nothing of the figure, or is empty.
func (f *figure) nothingToJudge(r *Run) string {
	if f.samples != nil && f.samples.count(r) == 0 {
		return f.samples.none
	}
	return ""
}

// judged returns the figure in the unit of a Verdict.
func (f *figure) judged(r *Run) float64 { return f.unit.scale * f.read(r) }

// text writes the figure for a table.
func (f *figure) text(r *Run) string {
	if f.ofServer && r.ServerUnseen {
		return unknown
	}
	if f.nothingToJudge(r) != "" {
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
	return find(figures, func(f figure) bool { return f.name == key || f.column == key || f.heading == key })
}

var (
	percentileForm = regexp.MustCompile(`^(wait\.)?p(\d+(?:\.\d+)?)$`)
	messageForm    = regexp.MustCompile(`^messages\.(.+)\.(lost|failed|p99|p99_ms)$`)
	// Names may be spelt as in summary.json.
	summaryNames = strings.NewReplacer(
		"latency_all_ms.", "", "p99_ms", "p99", "recovery.p99_s", "recovery", "recovery.p99", "recovery", "offline.p99_s", "offline.p99",
		"latency_ms.", "", "latency.", "", "wait_ms.", "wait.", "saturated_s", "saturated")
)

// sloFigure returns the figure that an SLO names.
func sloFigure(name string) (*figure, error) {
	if parts := messageForm.FindStringSubmatch(name); parts != nil {
		return new(messageFigure(parts[1], summaryNames.Replace(parts[2]))), nil
	}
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
		return nil, fmt.Errorf("no figure is called %s; use %s, another percentile such as p99.9, or one kind of message as in messages.meter.p99",
			name, strings.Join(names, ", "))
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
