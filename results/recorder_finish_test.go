package results

import (
	"testing"
	"time"
)

func TestTheSpanRunsToTheLastWork(t *testing.T) {
	const end, late = 10 * time.Second, 12500 * milli
	for name, c := range map[string]struct {
		play    func(*Recorder)
		spanS   float64
		seconds int
	}{
		"nothing":                 {func(r *Recorder) { r.Busy(late, 0, 0); r.Queued(late, 0, 0) }, 10, 10},
		"a core":                  {func(r *Recorder) { r.Busy(0, 0, 1); r.Busy(late, 0, 0) }, 12.5, 13},
		"a queue":                 {func(r *Recorder) { r.Queued(0, 0, 1); r.Queued(late, 0, 0) }, 12.5, 13},
		"an answer":               {func(r *Recorder) { r.MessageAnswered(late, 0, 0) }, 12.5, 13},
		"a service":               {func(r *Recorder) { r.ServiceLoad(late, 0, 0, 0) }, 12.5, 13},
		"a very late answer":      {func(r *Recorder) { r.MessageAnswered(time.Hour, 0, 0) }, 3600, 3600},
		"a service at the end":    {func(r *Recorder) { r.ServiceLoad(end, 0, 0, 0) }, 10, 10},
		"a request at the end":    {func(r *Recorder) { r.Requested(end, 0) }, 10, 11},
		"a connection at the end": {func(r *Recorder) { r.Connections(end, 0, 1) }, 10, 10},
		"a charger after the end": {func(r *Recorder) { r.MessageAnswered(end, 0, 0); r.Online(late, 1) }, 10, 10},
	} {
		r := recorderOf(end, 1)
		r.Expect([]Service{{Pool: 1}}, []string{"meter"}, nil)
		c.play(r)
		near(t, name, r.Span().Seconds(), c.spanS)
		run := r.Finish(end)
		near(t, name, run.SpanS, c.spanS)
		sameValue(t, name, [2]int{len(run.Seconds), len(run.Services[0].Seconds)}, [2]int{c.seconds, c.seconds})
	}
}

func TestTheEarliestOfEqualPeaksIsTheRuns(t *testing.T) {
	r := recorderOf(10*time.Second, 1, 1, 1, 2)
	for a, from := range []time.Duration{5, 2, 7, 0} {
		r.Busy(from*time.Second, a, 1)
		r.Busy((from+1)*time.Second, a, 0)
	}
	run := r.Finish(r.Span())
	sameValue(t, "CPU", run.CPU, CPU{BusyS: 4, Mean: 4.0 / 50, Peak: 1, PeakAtS: 2, SaturatedS: 3, SaturatedFromS: 2, SaturatedToS: 8})
	if run.Services == nil || run.Messages == nil || run.Recovery == nil {
		t.Errorf("an empty list would be null in JSON: %+v", run)
	}
}
