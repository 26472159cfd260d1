package results

import (
	"cmp"
	"slices"
	"time"
)

// A Recovery is how long after the end of an outage some share of the EVs that it
// struck were back. A time is nil if they were never seen to be.
type Recovery struct {
	Event  int     `json:"event"` // its place in the workload's events, from 0
	Kind   string  `json:"kind"`
	EndS   float64 `json:"end_s"`
	Struck int64   `json:"struck"`
	Back   int64   `json:"back"`
	// Left counts those whose EV left before they were back. The times allow for them as
	// a Kaplan-Meier estimate does.
	Left        int64    `json:"left,omitempty"`
	P50S        *float64 `json:"p50_s"`
	P99S        *float64 `json:"p99_s"`
	AllS        *float64 `json:"all_s"`
	OutlastsRun bool     `json:"outlasts_run,omitempty"` // it was not over when the workload ended
	// Early counts those that were back at another aggregator before its end, and EarlyP99S is the time
	// offline within which 99% of those were.
	Early     int64   `json:"early,omitempty"`
	EarlyP99S float64 `json:"early_p99_s,omitempty"`
}

// unfinished reports whether the run ended too early to show the recovery. A rollout that
// goes on after the workload meets no load, so its times would flatter.
func (o Recovery) unfinished() bool { return o.OutlastsRun && (o.P99S == nil || o.Kind == "rollout") }

// slowestRecovery returns the longest time until 99% were back, in seconds. It is
// unbounded if after some outage they were not seen to be.
func slowestRecovery(all []Recovery) (slowest float64) {
	for _, r := range all {
		slowest = max(slowest, unboundedIf(r.unfinished(), orInfinite(r.P99S)))
	}
	return slowest
}

type recoveryRecord struct {
	Recovery
	times survival
	early histogram
}

func (r *Recorder) recovery(event int) *recoveryRecord {
	i, _ := slices.BinarySearchFunc(r.recoveries, event, func(r recoveryRecord, event int) int { return cmp.Compare(r.Event, event) })
	return &r.recoveries[i]
}

// Struck adds to the EVs that have to come back after an event.
func (r *Recorder) Struck(event, evs int) { r.recovery(event).times.begun += int64(evs) }

// Recovered records how long after an event's end one EV was back.
func (r *Recorder) Recovered(event int, after time.Duration) {
	r.recovery(event).times.ended.add(after)
}

// Left records how long after an event's end one EV left, without having been back.
func (r *Recorder) Left(event int, after time.Duration) { r.recovery(event).times.censored.add(after) }

// BackEarly records how long a charger was offline that was back before an event's end.
func (r *Recorder) BackEarly(event int, offline time.Duration) { r.recovery(event).early.add(offline) }

// Relapsed takes back a Recovered.
func (r *Recorder) Relapsed(event int, after time.Duration) {
	r.recovery(event).times.ended.remove(after)
}

func (r *recoveryRecord) finish() Recovery {
	r.Early, r.EarlyP99S = r.early.count, r.early.percentileMs(99)/1000
	t := &r.times
	r.Struck, r.Back, r.Left = t.begun, t.ended.count, t.censored.count
	r.P50S, r.P99S, r.AllS = t.percentileS(50), t.percentileS(99), t.percentileS(100)
	return r.Recovery
}
