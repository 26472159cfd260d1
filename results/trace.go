package results

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/peaksim/peaksim/results/internal/csvfile"
)

// A TraceEvent is one thing that happened to an EV or its charger.
type TraceEvent struct {
	At            time.Duration
	EV            uint32
	Aggregator    int // its place among the run's: where the EV is connected, or last dialled
	Event, Detail string
}

// mostTraceEvents bounds a run's trace to about what a spreadsheet can open.
const mostTraceEvents = 1_000_000

// A tracer keeps the events of some EVs.
type tracer struct {
	followed map[uint32]bool
	events   []TraceEvent
	fullAt   time.Duration // from when events are missing, if they are
	full     bool
}

// Follow chooses the EVs whose events the run's Trace is to have. With nil it has none.
func (r *Recorder) Follow(evs map[uint32]bool) { r.trace.followed = evs }

// Follows reports whether an EV's events are wanted.
func (r *Recorder) Follows(ev uint32) bool { return r.trace.followed != nil && r.trace.followed[ev] }

// Traced records an event of an EV that is followed.
func (r *Recorder) Traced(at time.Duration, ev uint32, aggregator int, event, detail string) {
	if t := &r.trace; len(t.events) < mostTraceEvents {
		t.events = append(t.events, TraceEvent{at, ev, aggregator, event, detail})
	} else if !t.full {
		t.full, t.fullAt = true, at
	}
}

func (t *tracer) merge(other *tracer) {
	t.events = append(t.events, other.events...)
	if other.full && (!t.full || other.fullAt < t.fullAt) {
		t.full, t.fullAt = true, other.fullAt
	}
}

// finish returns the events in an order that does not depend on how the run was divided
// among cores, and whether the last are missing.
func (t *tracer) finish() (events []TraceEvent, cut bool) {
	if t.followed == nil {
		return nil, false
	}
	events = append([]TraceEvent{}, t.events...)
	slices.SortStableFunc(events, func(a, b TraceEvent) int { return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.EV, b.EV)) })
	if len(events) > mostTraceEvents && (!t.full || events[mostTraceEvents].At < t.fullAt) {
		t.full, t.fullAt = true, events[mostTraceEvents].At
	}
	if t.full {
		events = slices.DeleteFunc(events, func(e TraceEvent) bool { return e.At >= t.fullAt })
	}
	return events, t.full
}

// writeTrace writes trace.csv.
func writeTrace(s *Summary, w io.Writer) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"time_s", "scheme", "ev", "aggregator", "event", "detail"}) // the writer keeps its first error
	for _, r := range s.all() {
		for _, e := range r.Trace {
			_ = out.Write([]string{
				strconv.FormatFloat(e.At.Seconds(), 'f', 6, 64), csvfile.Text(r.Scheme), csvfile.Integer(e.EV),
				csvfile.Text(r.Aggregators[e.Aggregator].Name), e.Event, csvfile.Text(e.Detail),
			})
		}
	}
	out.Flush()
	return out.Error()
}
