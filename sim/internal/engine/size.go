package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/peaksim/peaksim/internal/bubble"
	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// This file refuses, before it starts, a run that is too large for its engine. The
// limits keep one scheme's run within a process of 6 GB.

const (
	mostInSecond = 6_000_000 // requests, on the model
	mostChargers = 4_000_000

	mostHostConnections = 1_500_000
	mostHostMessages    = 10_000_000
	mostHostsOpen       = 25_000
	mostHostPairs       = 5_000
)

// mostOutages bounds the work of merging them, which grows with their square.
const mostOutages = 12_000

// A connection's CPU time on the profile server, besides the scheme's.
const plainTime, noiseTime = 250 * time.Microsecond, 600 * time.Microsecond

// MessagesAsConnection is how many messages on held connections cost real hosts as much
// as one plain connection.
const MessagesAsConnection = 6

// ErrNoVirtualTime says that the libp2p engine cannot play any workload.
var ErrNoVirtualTime = errors.New("the libp2p engine borrows its virtual time from testing/synctest, which does not work here")

var errTooLarge = errors.New("too large for the libp2p engine")

func checkOutages(w *workloads.Workload) error {
	if _, steps := outageCounts(w); steps > mostOutages {
		return w.Reject("events", fmt.Errorf(
			"%.0f outages are too many, with each step of a rollout as one; the limit is %d, so raise at_once", steps, mostOutages))
	}
	return nil
}

func checkModel(_ context.Context, s *scenario.Scenario) error {
	const advice = "simulate a part of the area, with its share of the aggregators"
	switch size := s.Size(); {
	case s.Client.Holds() && size.EVs > mostChargers:
		return s.Reject("client.connection", fmt.Errorf("%d chargers are too many to hold connections; the limit is %d, so %s", size.EVs, mostChargers, advice))
	case size.InSecond > mostInSecond:
		return s.Reject("arrivals", fmt.Errorf("%d requests in one second are too many; the limit is %d, so spread them, or %s", size.InSecond, mostInSecond, advice))
	}
	return checkMemory(s, 0, memory.Limit())
}

// checkLibp2p plays each scheme on the model first, since the cost of real hosts
// follows the attempts, and their memory the open connections.
func checkLibp2p(ctx context.Context, s *scenario.Scenario) error {
	const advice = "use --engine model, which gives the same results"
	if err := bubble.Check(); err != nil {
		return fmt.Errorf("%w (%s): %w; %s", ErrNoVirtualTime, runtime.Version(), err, advice)
	}
	if err := checkModel(ctx, s); err != nil {
		return err
	}
	tooMany := func(key, what string, limit int) error {
		return s.Reject(key, fmt.Errorf("%s, and the libp2p engine takes %d; %s", what, limit, advice))
	}
	if n := s.NeighbourPairs(); n > mostHostPairs {
		return tooMany("topology.regions", fmt.Sprintf("the aggregators gossip with %d neighbours in all", n), mostHostPairs)
	}
	if size := s.Size(); s.Client.Connection == "always" && size.EVs > mostHostsOpen {
		return tooMany("client.connection", fmt.Sprintf("%d connections are open at once", size.EVs), mostHostsOpen)
	} else if size.Requests > 2*mostHostConnections && !s.Client.Holds() && !s.IsSample() {
		return tooMany("arrivals", fmt.Sprintf("the run makes about %d connections or more", size.Requests), mostHostConnections)
	}
	forecasts := make([]scenario.Forecast, len(s.Costs))
	group, groupCtx := errgroup.WithContext(ctx)
	atOnce, _ := AtOnce(s, runtime.GOMAXPROCS(0), 1, 0)
	group.SetLimit(atOnce)
	for i, cost := range s.Costs {
		group.Go(func() error {
			t := newTrial(s, cost, s.NodeConfig(cost, s.Seed), Options{Seed: s.Seed, forecast: true})
			_ = runModel(groupCtx, t) // it fails only for what is checked below
			f, name := &forecasts[i], cost.Info().Name
			f.Connections, f.Messages = t.nodes.Work()
			switch f.MostOpen = t.nodes.Finish(t.clock.Now()).MostOpen; {
			case f.Connections > mostHostConnections:
				return tooMany("arrivals", fmt.Sprintf("with its retries, %s makes %d connections or more", name, f.Connections), mostHostConnections)
			case f.Messages > mostHostMessages:
				return tooMany("messages", fmt.Sprintf("the chargers send %d messages or more", f.Messages), mostHostMessages)
			case f.MostOpen > mostHostsOpen:
				return tooMany("arrivals", fmt.Sprintf("under %s, %d connections are open at once", name, f.MostOpen), mostHostsOpen)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil { // if ctx has ended, so will the run, with partial results
		return err
	}
	s.Forecasts = forecasts
	return checkMemory(s, 0, memory.Limit())
}

// Total returns about what a run of all schemes adds to its Progress: connections
// where they are known beforehand, and otherwise requests.
func Total(s *scenario.Scenario) (n int64) {
	if s.Forecasts == nil {
		return s.Requests() * int64(len(s.Costs))
	}
	for _, f := range s.Forecasts {
		n += f.Connections + f.Messages/MessagesAsConnection
	}
	return n
}

// Efforts estimates the CPU time of each scheme's run on real hosts, on the profile
// server. It is nil for the other engines.
func Efforts(s *scenario.Scenario) (times []time.Duration) {
	server := serverProfile()
	for i, f := range s.Forecasts {
		each := noiseTime
		if s.Link().Plain {
			each = plainTime
		}
		for _, side := range []hardware.Side{hardware.EV, hardware.Aggregator} {
			cost, _ := server.Cost(s.Costs[i].Scheme, side) // what it cannot price is not performed either
			each += cost.Total(side)
		}
		times = append(times, time.Duration(f.Connections)*each+time.Duration(f.Messages)*plainTime/MessagesAsConnection)
	}
	return times
}

// Slowness compares this machine with the profile server, by some curve operations.
func Slowness() float64 {
	kernel := costmodel.Kernel(scheme.P256ECDH)
	loop := cputime.Loop{Run: func(turn uint) { kernel(turn) }}
	there, _ := serverProfile().Timing(scheme.P256ECDH)
	return min(loop.Sample(), loop.Sample()) / there.Micros
}

func serverProfile() *hardware.Profile {
	p, _ := hardware.Load("server", "") // it is built in
	return p
}
