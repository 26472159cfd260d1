package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/topology"
	"github.com/peaksim/peaksim/workloads"
)

// A LoadTest plays a slice of a workload against a real server, after the model has
// predicted it.
type LoadTest struct {
	Scenario  *scenario.Scenario
	Predicted *results.Run
	Stopped   bool // Play ended before the window did

	server                *target.Server
	actions               []target.Action
	connections, messages int64 // as predicted
}

// NewLoadTest checks that the workload can be sent to the server, and predicts the
// outcome under its first scheme. It dials nothing.
func NewLoadTest(ctx context.Context, s *scenario.Scenario, server *target.Server) (*LoadTest, error) {
	s = s.AgainstServer(server.String())
	r := &LoadTest{Scenario: s, server: server}
	if err := r.check(); err != nil {
		return nil, err
	}
	t := newTrial(s, s.Costs[0], s.NodeConfig(s.Costs[0], s.Seed), Options{Seed: s.Seed})
	err := runModel(ctx, t)
	if err == nil {
		r.Predicted, err = finish([]*trial{t})
	}
	if r.connections, r.messages = t.nodes.Work(); t.ledger.MostOpen > mostLiveOpen {
		return nil, s.Reject("fleet.evs", fmt.Errorf("%d connections would be open at once, and the live engine makes %d; "+
			"play a smaller fleet here, and the whole one with --engine model", t.ledger.MostOpen, mostLiveOpen))
	}
	return r, err
}

func (r *LoadTest) check() error {
	s := r.Scenario
	lone := *s
	if s.Topology.Aggregators == 1 { // its balancer stands for the server's own limit on dials
		lone.Workload = new(*s.Workload)
		lone.Topology.Balancer = nil
	}
	if err := checkLoneAggregator(&lone); err != nil {
		return err
	}
	for i, slo := range s.SLOs {
		if slo.NeedsServer() {
			return s.Reject(fmt.Sprint("slo.", i), fmt.Errorf("%s cannot be judged from outside a server", slo))
		}
	}
	if i := slices.IndexFunc(s.Arrivals, func(a workloads.Source) bool { return a.Kind == "replay" }); i >= 0 {
		return s.Reject(fmt.Sprint("arrivals.", i), errors.New("replays are not sent to a real server"))
	}
	if i := slices.IndexFunc(s.Events, func(e workloads.Event) bool { return e.Kind == "background" }); i >= 0 {
		return s.Reject(fmt.Sprint("events.", i), errors.New("background load cannot be put on a real server from outside"))
	}
	if !s.Client.Holds() {
		return nil
	}
	if !r.server.SpeaksOCPP() && len(s.Messages)+len(s.Arrivals) > 0 {
		return s.Reject("client.connection", errors.New("a held https:// connection carries no calls; "+
			"use per-request, or set arrivals and messages to []"))
	}
	for i, m := range s.Messages {
		if r.actions = append(r.actions, target.Action(m.Call())); m.Call() == "" {
			return s.Reject(fmt.Sprint("messages.", i), fmt.Errorf("it is not clear which OCPP call %s is; give its action", m.Name))
		}
	}
	return nil
}

// most bounds the connections and the calls. A real storm may be far worse than predicted.
func (r *LoadTest) most() int64 { return 10*(r.connections+r.messages) + 10_000 }

// Plan says what Play will send.
func (r *LoadTest) Plan() string {
	s, what := r.Scenario, "Each does a TLS handshake and one GET."
	if r.server.SpeaksOCPP() {
		what = fmt.Sprintf("The chargers are %s and up. They boot, authorise and send the workload's messages, "+
			"about %d calls besides their openings. %s", r.server.ChargerID(0), r.messages, target.Overwrites)
	}
	_, length := s.Played()
	return fmt.Sprintf("Playing %v of %s from %s against %s, and up to %v more while requests are open. "+
		"It makes about %d connections. %s It stops at %d connections and calls in all. %s",
		workloads.Duration(length), s.Name, workloads.TimeOfDay(s.Setting().ClockS*1e9), r.server, workloads.Duration(s.Slice.Overtime),
		r.connections, what, r.most(), target.Interrupting)
}

// Play sends the load, and returns the record with what the reader should be warned of.
func (r *LoadTest) Play(ctx context.Context, o Options) (run *results.Run, warnings []string, err error) {
	s := r.Scenario
	t := newTrial(s, s.Costs[0], s.NodeConfig(s.Costs[0], s.Seed), o)
	// The server and the way to it are real, so nothing of them is modelled.
	t.config.Link, t.config.Balancer = topology.Link{}, node.Balancer{}
	t.config.Backend, t.config.Queueing = node.Backend{Services: t.config.Backend.Services}, node.Queueing{Limit: math.MaxInt}
	t.nodes = node.NewObserved(t.config, &t.clock, evsOnly{t.recorder})
	conductor := clock.NewConductor(&t.clock, func() {})
	running, stop := context.WithCancel(ctx)
	defer stop()
	remote, err := t.nodes.DialRemote(running, conductor, r.server, r.actions)
	if err == nil {
		err = t.followWallClock(running, conductor, time.Now(), func() error {
			if connections, messages := t.nodes.Work(); connections+messages >= r.most() {
				stop()
			}
			return remote.Err()
		})
	}
	for _, trouble := range remote.Close() {
		if trouble.Count > 0 {
			warnings = append(warnings, fmt.Sprintf("%v (%d times, counting others of the kind)", trouble.First, trouble.Count))
		} else if warnings = append(warnings, trouble.First.Error()); err != nil {
			err = fmt.Errorf("%w; %w", err, trouble.First)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	if running.Err() != nil && ctx.Err() == nil {
		warnings = append(warnings, fmt.Sprintf("it was stopped at its bound of %d connections and calls", r.most()))
	}
	if s.Link().Latency > 5*time.Millisecond {
		warnings = append(warnings, fmt.Sprintf("the prediction has the workload's latency of %v each way, "+
			"and the measurement that of this machine's network", s.Topology.Latency))
	}
	if r.Predicted.Connections.Dropped > 0 {
		warnings = append(warnings, "this load overflows the listen backlog in the prediction. One machine dials more slowly than "+
			"a fleet, and its TCP resends many dials together, so the last may be back much sooner or later; play it more than once")
	}
	t.live.Target = r.server.String()
	t.close(running.Err() != nil)
	r.Stopped = t.cutShort
	run, err = finish([]*trial{t})
	return run, warnings, err
}

// forgetServer clears what the nodes assumed of a server that they could not see.
func forgetServer(run *results.Run) {
	run.ServerUnseen, run.Scheme, run.Kind, run.SecurityBits, run.Caveat = true, "measured", "real server", 0, ""
	run.EnergyJ, run.Handshake, run.Connections = results.Energy{}, results.Handshake{}, results.Connections{}
	run.Services, run.Bottleneck = nil, ""
	run.PerHandshake, run.Delays, run.Cost = results.PerHandshake{}, nil, nil
	for i := range run.Aggregators {
		run.Aggregators[i].EnergyJ, run.Aggregators[i].Connections = results.Energy{}, nil
	}
}
