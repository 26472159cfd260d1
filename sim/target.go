package sim

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// A Target is a real server for the [Live] engine to load. Use a test system of your own.
type Target struct {
	// URL is ws:// or wss:// for an OCPP-J central system, without a charger's id, or
	// https:// for a TLS terminator.
	URL               string
	CertFile, KeyFile string // the chargers' certificate, as PEM
	CAFile            string // trusted in place of the system's roots
	Password          string // for HTTP Basic
	Version           string // of OCPP: "1.6", "2.0.1", or "" to offer both
	IDPattern         string // of chargers' ids, such as CP%05d
	IDTag             string // a pattern like that, or one tag for all. By default each charger has its own
	AllowRemote       bool   // permits an address other than loopback
}

// runAgainst plays the workload's live slice against o.Target, and on the model.
func runAgainst(ctx context.Context, w *workloads.Workload, o Options) (*results.Summary, error) {
	if o.Engine != Live {
		return nil, errors.New("only the live engine takes a target")
	}
	server, err := target.New(target.Options(*o.Target))
	if err != nil {
		return nil, err
	}
	s, err := engine.Prepare(ctx, w, scenario.Model, o.Schemes)
	if err != nil {
		return nil, err
	}
	test, err := engine.NewLoadTest(ctx, s, server)
	if err != nil {
		return nil, err
	}
	if o.Notice != nil {
		o.Notice(test.Plan())
	}
	started := time.Now()
	var done atomic.Int64
	defer watch(o.Progress, func() (int64, int64) { return done.Load(), max(done.Load(), test.Predicted.Requests) })()
	run, warnings, err := test.Play(ctx, engine.Options{Seed: s.Seed, Progress: &done, Trace: o.Trace})
	if err != nil {
		return nil, err
	}
	summary, err := summarise(ctx, test.Scenario, []*results.Run{run}, started)
	if err != nil {
		return nil, err
	}
	if len(s.Costs) > 1 {
		warnings = append(warnings, "the server has its own handshake; the prediction is for the first scheme, "+test.Predicted.Scheme)
	}
	test.Predicted.Scheme = "predicted"
	summary.Predicted, summary.Partial = []results.Run{*test.Predicted}, summary.Partial || test.Stopped
	summary.Setting.Warnings = append(summary.Setting.Warnings, warnings...)
	return summary, nil
}
