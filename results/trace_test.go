package results

import (
	"strings"
	"testing"
	"time"
)

func TestATraceIsInOrderOfTimeAndThenOfEV(t *testing.T) {
	r := NewRecorder(time.Second, []Machine{{Name: "agg-1", Cores: 1}, {Name: "agg-2", Cores: 1}})
	sameValue(t, "followed unasked", r.Follows(7), false)
	r.Follow(map[uint32]bool{7: true, 9: true})
	sameSeries(t, "followed", []uint32{7, 8, 9}, r.Follows, true, false, true)
	r.Traced(500*milli, 9, 1, "dial", "")
	r.Traced(500*milli, 7, 0, "wait", "=cpu")
	r.Traced(500*milli, 7, 0, "answer", "")
	r.Traced(milli, 9, 0, "plug", "")
	s := sample()
	run := r.Finish(r.Span())
	s.Runs[0].Trace = run.Trace
	sameValue(t, "cut", run.TraceCut, false)
	var text strings.Builder
	mustWork(t, writeTrace(s, &text))
	sameText(t, read(t, saved(t, s), "trace.csv"), text.String())
	sameText(t, text.String(), strings.Join([]string{
		"time_s,scheme,ev,aggregator,event,detail", "0.001000,zhang,9,agg-1,plug,",
		"0.500000,zhang,7,agg-1,wait,'=cpu", "0.500000,zhang,7,agg-1,answer,", "0.500000,zhang,9,agg-2,dial,", "",
	}, "\n"))
	if sample().Runs[0].Trace != nil {
		t.Error("a run that follows nobody has a trace")
	}
}

func TestATraceInPartsStopsWhereTheFirstPartWasFull(t *testing.T) {
	for fullAt, kept := range map[[2]time.Duration]int{{0, 0}: 4, {3, 0}: 2, {0, 3}: 2, {2, 4}: 1, {4, 2}: 1} {
		first := tracer{followed: map[uint32]bool{}, events: []TraceEvent{{At: 1}, {At: 3}}, full: fullAt[0] > 0, fullAt: fullAt[0]}
		first.merge(&tracer{events: []TraceEvent{{At: 2}, {At: 4}}, full: fullAt[1] > 0, fullAt: fullAt[1]})
		events, cut := first.finish()
		sameSeries(t, "times", events, func(e TraceEvent) time.Duration { return e.At }, []time.Duration{1, 2, 3, 4}[:kept]...)
		sameValue(t, "cut", cut, kept < 4)
	}
}

func TestATraceIsFullAtAMillionEvents(t *testing.T) {
	var r Recorder
	r.trace.events = make([]TraceEvent, 999_999, 1_000_000)
	for at := range time.Duration(3) {
		r.Traced(1+at, 0, 0, "dial", "")
	}
	if tr := r.trace; len(tr.events) != 1_000_000 || !tr.full || tr.fullAt != 2 {
		t.Errorf("%d events, full %v from %v", len(tr.events), tr.full, tr.fullAt)
	}
}
