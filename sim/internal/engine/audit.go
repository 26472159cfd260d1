package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/peaksim/peaksim/results"
)

// audit holds a record to what the nodes counted for themselves, and to what no
// run can exceed. A run that fails is the simulator's fault, and is not shown.
func (t *trial) audit(run *results.Run) error {
	var faults []error
	expect := func(ok bool, format string, got, want float64) {
		if !ok {
			faults = append(faults, fmt.Errorf(format, got, want))
		}
	}
	same := func(format string, got, want float64) {
		expect(math.Abs(got-want) <= 1e-6*math.Abs(want)+1e-6, format, got, want)
	}
	same("%g requests are unfinished, but the nodes hold %g", float64(run.Unfinished), float64(t.ledger.Requests))
	for _, a := range run.Aggregators {
		room := float64(a.Cores) * run.SpanS
		expect(a.CPU.BusyS <= room*(1+1e-9), "an aggregator was busy for %g core-seconds of %g", a.CPU.BusyS, room)
	}
	if t.exact { // Little's law: the area under a queue is the time that its jobs waited
		same("the queues for cores held jobs for %g s, but the jobs waited %g s", run.Queue.Mean*float64(len(run.Aggregators))*run.SpanS, t.ledger.CoreWaitS)
		for i, s := range run.Services {
			same("the queue of a service held calls for %g s, but the calls waited %g s", s.QueueMean*run.SpanS, t.ledger.ServiceWaitS[i])
			expect(s.Utilisation <= 1+1e-9, "the use of a service was %g of %g", s.Utilisation, 1)
		}
	}
	for _, m := range run.Messages {
		expect(m.Lost >= 0, "%g messages were answered of %g", float64(m.Answered), float64(m.Sent))
		expect(m.Failed <= m.Sent, "%g messages failed of %g", float64(m.Failed), float64(m.Sent))
	}
	for _, r := range run.Recovery {
		expect(r.Back+r.Left <= r.Struck, "%g EVs came back or left of %g", float64(r.Back+r.Left), float64(r.Struck))
	}
	if err := errors.Join(append(faults, run.Check())...); err != nil {
		return fmt.Errorf("the run failed its own checks, which is a fault in peaksim; please report it with the workload: %w", err)
	}
	return nil
}
