package workloads

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/workloads/internal/arrivals"
)

// Offset returns the time from the run's start to the next occurrence of t,
// which may be after midnight. A run that replays a log follows the clock
// changes of that log's date and zone.
func (w *Workload) Offset(t TimeOfDay) time.Duration { return w.current().offset(t) }

func (w *Workload) offset(t TimeOfDay) time.Duration { return w.elapsed(w.sinceStart(t)) }

// sinceStart is how far the local clock moves from the run's start to t.
func (w *Workload) sinceStart(t TimeOfDay) time.Duration {
	return (time.Duration(t-w.Start)%day + day) % day
}

// elapsed returns how long the local clock takes to move so far from the run's start.
func (w *Workload) elapsed(onClock time.Duration) time.Duration {
	if x := w.firstLog(); x != nil {
		return arrivals.LocalTime(x.Date, time.Duration(w.Start)+onClock, x.Origin.Location()).Sub(x.Origin)
	}
	return onClock
}

func (w *Workload) firstLog() *arrivals.Excerpt {
	for i := range w.Arrivals {
		if x := w.Arrivals[i].excerpt; x != nil {
			return x
		}
	}
	return nil
}

// Origin returns the run's start in the zone whose clock changes it follows,
// which is its first log's. Without a log, it reports false.
func (w *Workload) Origin() (time.Time, bool) {
	if x := w.current().firstLog(); x != nil {
		return x.Origin, true
	}
	return time.Time{}, false
}

// maxFirings limits how often a timer repeats.
const maxFirings = 5000

// Firings returns the times from the run's start at which a timer or burst begins.
func (w *Workload) Firings(s Source) []time.Duration { return w.current().firings(s) }

// firings follows the local clock. A repeating timer whose at is outside the run
// has been going since that time last came.
func (w *Workload) firings(s Source) (times []time.Duration) {
	at, every := w.sinceStart(s.At), time.Duration(s.Every)
	if s.Kind != "timer" || every == 0 {
		return []time.Duration{w.elapsed(at)}
	}
	if w.elapsed(at) >= w.end() {
		at = ((at-day)%every + every) % every
	}
	for ; w.elapsed(at) < w.end() && len(times) <= maxFirings; at += every {
		times = append(times, w.elapsed(at))
	}
	return slices.Compact(times) // a skipped hour's firings are one
}

func (w *Workload) end() time.Duration { return time.Duration(w.Duration) }

// schedule fills in and checks the times of sources and events.
func (w *Workload) schedule() error {
	for i := range w.Arrivals {
		s := &w.Arrivals[i]
		var err error
		switch s.Kind {
		case "poisson", "replay":
			err = w.place(sourceKey(i, ""), &s.At, &s.Duration)
		case "burst", "timer":
			err = w.place(sourceKey(i, ""), &s.At, nil)
			switch times := w.firings(*s); {
			case len(times) == 0:
			case len(times) > maxFirings:
				err = w.rejectf(sourceKey(i, "every"), "the timer would fire over %d times; lengthen it, or use an aligned message", maxFirings)
			case s.Every > 0:
				err = nil
			case times[0]+time.Duration(s.Spread) > w.end():
				w.warnf(reason.PastEnd, sourceKey(i, "spread"), "reaches past the run's end, where arrivals stop; lengthen duration to keep them all")
			}
		}
		if err != nil {
			return err
		}
	}
	for i := range w.Events {
		e := &w.Events[i]
		if err := w.place(eventKey(i, ""), &e.At, &e.Duration); err != nil {
			return err
		}
	}
	if w.Live.From != nil {
		return w.checkInRun("live.from", *w.Live.From)
	}
	return nil
}

// place makes something begin with the run and last to its end, unless its
// keys say otherwise.
func (w *Workload) place(key string, at *TimeOfDay, length *Duration) error {
	inherit(w, key+".at", at, w.Start)
	if length != nil {
		inherit(w, key+".duration", length, max(Duration(w.end()-w.offset(*at)), millisecond))
	}
	return w.checkInRun(key+".at", *at)
}

func (w *Workload) checkInRun(key string, t TimeOfDay) error {
	if w.offset(t) < w.end() {
		return nil
	}
	return w.rejectf(key, "%s is outside the run, which starts at %s and lasts %s; move it, or change start or duration", t, w.Start, w.Duration)
}
