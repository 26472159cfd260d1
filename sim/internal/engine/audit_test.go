package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

func TestTheAuditSeesARecordThatDisagreesWithTheNodes(t *testing.T) {
	w, err := workloads.Load("smoke", "services=[{name: db, pool: 1, time: 50ms}]", "aggregator.connect.calls=db")
	if err != nil {
		t.Fatal(err)
	}
	s, err := Prepare(t.Context(), w, scenario.Model, nil)
	if err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*results.Recorder){
		"but the nodes hold 0": func(r *results.Recorder) { r.Requested(0, 0) },
		"core-seconds":         func(r *results.Recorder) { r.Busy(time.Minute, 0, 5); r.Busy(time.Hour, 0, 0) },
		"but the jobs waited":  func(r *results.Recorder) { r.Queued(time.Minute, 0, 1); r.Queued(time.Hour, 0, 0) },
		"but the calls waited": func(r *results.Recorder) { r.ServiceLoad(time.Minute, 0, 1, 1); r.ServiceLoad(time.Hour, 0, 0, 0) },
		"":                     func(*results.Recorder) {},
	} {
		played := newTrial(s, s.Costs[0], s.NodeConfig(s.Costs[0], 1), Options{Seed: 1})
		if err := runModel(t.Context(), played); err != nil {
			t.Fatal(err)
		}
		spoil(played.recorder)
		if _, err := finish([]*trial{played}); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestTheAuditRefusesWhatNoRunCanExceed(t *testing.T) {
	const preamble = "the run failed its own checks, which is a fault in peaksim; please report it with the workload: "
	for want, spoil := range map[string]func(*results.Run){
		"": func(*results.Run) {},
		"an aggregator was busy for 21 core-seconds of 20":                      func(r *results.Run) { r.Aggregators[1].CPU.BusyS = 21 },
		"the queues for cores held jobs for 80 s, but the jobs waited 60 s":     func(r *results.Run) { r.Queue.Mean = 4 },
		"the queue of a service held calls for 40 s, but the calls waited 50 s": func(r *results.Run) { r.Services[0].QueueMean = 4 },
		"the use of a service was 1.1 of 1":                                     func(r *results.Run) { r.Services[0].Utilisation = 1.1 },
		"6 messages were answered of 5":                                         func(r *results.Run) { r.Messages[0].Answered, r.Messages[0].Lost = 6, -1 },
		"6 messages failed of 5":                                                func(r *results.Run) { r.Messages[0].Failed = 6 },
		"8 EVs came back or left of 7":                                          func(r *results.Run) { r.Recovery[0].Left = 4 },
	} {
		// All is at its limit, and the wait for cores is out by rounding.
		full := results.Aggregator{Machine: results.Machine{Cores: 2}, Outcome: results.Outcome{CPU: results.CPU{BusyS: 20}}}
		run := &results.Run{
			SpanS: 10, Outcome: results.Outcome{Queue: results.Queue{Mean: 3 + 1e-6}}, Aggregators: []results.Aggregator{full, full},
			Services: []results.Service{{QueueMean: 5, Utilisation: 1}}, Messages: []results.Message{{Sent: 5, Answered: 5, Failed: 5}},
			Recovery: []results.Recovery{{Struck: 7, Back: 4, Left: 3}},
		}
		spoil(run)
		played := &trial{exact: true, ledger: node.Ledger{CoreWaitS: 60, ServiceWaitS: []float64{50}}}
		equal(t, "the error", strings.TrimPrefix(fault(played.audit(run)), preamble), want)
	}
}
