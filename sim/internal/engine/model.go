package engine

import (
	"context"
	"sync"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/workloads"
)

// stepsBetweenChecks is about a millisecond of events.
const stepsBetweenChecks = 1 << 13

// runModel plays a trial as discrete events.
func runModel(ctx context.Context, t *trial) error {
	t.nodes = node.NewObserved(t.config, &t.clock, t.recorder)
	t.nodes.ConnectDirectly()
	t.schedule()
	horizon, missed := t.horizon(), t.watchSLOs()
	for {
		if !t.clock.Steps(stepsBetweenChecks, horizon) {
			t.close(false)
			return nil
		}
		switch connections, messages := t.nodes.Work(); {
		case ctx.Err() != nil:
			t.close(true)
			return nil
		case t.forecast && (connections > mostHostConnections || messages > mostHostMessages):
			return errTooLarge
		case missed():
			t.close(true)
			return ErrMissed
		}
		t.reportProgress()
	}
}

// watchSLOs returns a function that reports whether the run is to stop, because it
// has certainly missed an SLO.
func (t *trial) watchSLOs() (missed func() bool) {
	if !t.StopIfMissed {
		return func() bool { return false }
	}
	t.recorder.Watch(t.scenario.SLOs)
	if h := t.config.Held; h != nil {
		most := make([]int64, len(h.Messages))
		for i, m := range h.Messages {
			if m.Every > 0 {
				most[i] = int64(len(h.Chargers)) * int64(h.End/m.Every+1)
			}
		}
		t.recorder.ExpectAtMost(most)
	}
	var unheard time.Duration // an acknowledgement can take as long as the EV waits for it
	for _, p := range t.config.Client.Mix {
		unheard = max(unheard, p.Timeout, p.DialTimeout, p.SetupTimeout)
	}
	total := sync.OnceValue(func() (n int64) {
		for stream, a := t.scenario.Stream(t.Seed, t.config.Map), new(workloads.Arrival); stream.Read(a); {
			n++
			if a.Lost { // a charger asks again when it has power
				n++
			}
		}
		return n
	})
	return func() bool { return t.recorder.CertainlyMissed(t.clock.Now(), unheard, total) }
}
