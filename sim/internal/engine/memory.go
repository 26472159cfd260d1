package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// This file estimates a run's memory from all that multiplies. It cannot foresee queues.

// A need is the memory that one product of a workload's keys takes.
type need struct {
	key, lower string // the key at fault, and all that could be lowered
	// In bytes: for the run, for each part of it that has a core of its own, and what its record keeps afterwards.
	run, part, kept float64
}

// headroom leaves room for garbage, and keeps a run below the share at which memory.Watch stops it.
const headroom = 1.5

// About what each takes, in bytes.
const (
	requestBytes, chargerBytes, hostBytes = 540, 640, 77_000
	histogramBytes                        = 250_000
)

func needs(s *scenario.Scenario) []need {
	size := s.Size()
	_, length := s.Played()
	evs, requests, aggregators := float64(size.EVs), float64(size.Requests), float64(s.Topology.Aggregators)
	seconds := (length + time.Duration(s.Client.StartDelay)).Seconds() + 600
	services, pools := float64(len(s.Services)), 0.0
	for _, v := range s.Services {
		if v.PerAggregator {
			pools += aggregators
		}
	}
	events, steps := outageCounts(s.Workload)
	delayed := min(requests, float64(size.InSecond)*time.Duration(s.Client.StartDelay).Seconds())
	all := []need{
		{key: "duration", lower: "duration", part: 100 * seconds, run: 90 * seconds, kept: 90 * seconds},
		{key: "services", lower: "duration or the number of services",
			run: services * (16*seconds + histogramBytes), kept: services * 16 * seconds},
		{key: "services", lower: "topology.aggregators or the services that are per_aggregator", run: 500 * pools},
		{key: "topology.aggregators", lower: "topology.aggregators",
			run: 60_000 * aggregators, part: 2000 * aggregators, kept: 8000 * aggregators},
		{key: "topology.regions", lower: "the aggregators that gossip in each of topology.regions", run: 200 * float64(s.NeighbourPairs())},
		{key: "events", lower: "the number of events", part: events * (2*histogramBytes + 24*steps)},
		{key: "arrivals", lower: "fleet.evs or the number of arrivals", run: 4 * requests, part: evs * bytesPerEV(s.Workload)},
		{key: "client.start_delay", lower: "client.start_delay or the arrivals", part: 32 * delayed},
	}
	open := 0
	for _, f := range s.Forecasts {
		open = max(open, f.MostOpen)
	}
	all = append(all, need{key: "arrivals", lower: "the connections open at once, or use --engine model", run: float64(open) * hostBytes})
	if !s.Client.Holds() {
		return append(all, need{key: "arrivals", lower: "the arrivals within one second", run: float64(size.InSecond) * requestBytes})
	}
	return append(all,
		need{key: "fleet.evs", lower: "fleet.evs", run: evs * chargerBytes, part: 8 * evs},
		need{key: "events", lower: "fleet.evs or the number of events", run: evs * outageBytes(s.Workload), part: 2 * evs * events},
		need{key: "messages", lower: "fleet.evs or the number of messages", run: evs * messageBytes(s, length),
			part: float64(len(s.Messages)) * histogramBytes},
	)
}

// outageCounts counts the events that are outages, and those with each step of a rollout.
func outageCounts(w *workloads.Workload) (events, steps float64) {
	for _, e := range w.Events {
		if !outage.Is(e.Kind) {
			continue
		}
		if events, steps = events+1, steps+1; e.Kind == "rollout" {
			steps += float64((struck(w, e) - 1) / e.AtOnce)
		}
	}
	return events, steps
}

func struck(w *workloads.Workload, e workloads.Event) int {
	return outage.Scope{Aggregator: e.Aggregator, Region: e.Region}.Size(w.Topology.Aggregators, w.Topology.Regions)
}

// share returns the part of the chargers that an outage strikes at once.
func share(w *workloads.Workload, e workloads.Event) float64 {
	return float64(min(struck(w, e), cmp.Or(e.AtOnce, math.MaxInt))) / float64(w.Topology.Aggregators) * cmp.Or(float64(e.Share), 1)
}

// A stretch is a time in which something holds memory for a share of the EVs.
type stretch struct {
	at     workloads.TimeOfDay
	length workloads.Duration
	share  float64
}

// mostAtOnce returns the largest sum of the shares of stretches that overlap, if each comes daily.
func mostAtOnce(all []stretch) (most float64) {
	const day = 24 * time.Hour
	for _, a := range all {
		sum := 0.0
		for _, b := range all {
			if left := time.Duration(b.length) - (time.Duration(a.at-b.at)+day)%day; left >= 0 {
				sum += b.share * float64(1+left/day)
			}
		}
		most = max(most, sum)
	}
	return most
}

// bytesPerEV is what the arrivals keep of each EV, if any may authenticate or plug in again.
func bytesPerEV(w *workloads.Workload) float64 {
	var cycles, daily float64
	var timers []stretch
	for _, a := range w.Arrivals {
		if a.Per == "day" {
			daily = 1
		}
		switch a.Kind {
		case "periodic":
			cycles++
		case "timer":
			timers = append(timers, stretch{a.At, a.Spread, 1})
		}
	}
	waves := mostAtOnce(timers) + min(1, float64(len(w.Events)))
	// The first turns of daily EVs are sorted before they are queued.
	return 6*min(1, cycles+waves+daily) + (12+16*daily)*cycles + 4*waves
}

// outageBytes is what a charger needs to dial again, and to find out about each outage under way.
func outageBytes(w *workloads.Workload) float64 {
	const returnBytes, discoveryBytes = 50, 60
	var outages []stretch
	for _, e := range w.Events {
		if outage.Is(e.Kind) {
			outages = append(outages, stretch{e.At, min(e.Duration, workloads.Duration(time.Hour)), share(w, e)})
		}
	}
	return returnBytes*min(1, float64(len(outages))) + discoveryBytes*mostAtOnce(outages)
}

// messageBytes is what a charger needs for its turns in each periodic message, and for
// those that wait at once: the aligned ones, and those that it keeps through an outage.
func messageBytes(s *scenario.Scenario, length time.Duration) (n float64) {
	const turnBytes, waitingBytes = 17, 22
	offline := 0.0 // the longest time, weighted by the share that is struck
	for _, e := range s.Events {
		if e.Kind == "crash" && !s.Client.Failover && s.Topology.Balancer == nil || e.Kind == "disconnect" {
			offline = max(offline, share(s.Workload, e)*float64(min(length, time.Duration(e.Duration))))
		}
	}
	for _, m := range s.Messages {
		turns, waiting := 0.0, 1.0
		if m.Aligned {
			turns = 1
		} else if m.Every > 0 {
			turns, waiting = min(1, float64(length)/float64(m.Every)), 0
		}
		if m.Buffered && m.Every > 0 {
			waiting += offline / float64(m.Every)
		}
		if n += turnBytes * turns; m.While == "" && s.Client.Connection == "always" {
			n += waitingBytes * waiting
		}
	}
	return n
}

// bytes is for so many runs at once, each in so many parts, beside the records of others.
func (n need) bytes(runs, parts, records int) float64 {
	return headroom * (float64(runs)*(n.run+float64(parts)*n.part) + float64(records)*n.kept)
}

func total(all []need, runs, parts, records int) (sum float64) {
	for _, n := range all {
		sum += n.bytes(runs, parts, records)
	}
	return sum
}

// AtOnce returns how many runs of the scenario fit in memory together, from 1 to most, and
// on how many cores each, from 1 to their share. In the end so many records are kept.
func AtOnce(s *scenario.Scenario, most, cores, records int) (runs, coresEach int) {
	all, room := needs(s), 0.7*float64(memory.Limit())
	for runs = most; runs > 1 && total(all, runs, 1, max(0, records-runs)) > room; {
		runs--
	}
	for coresEach = (cores-1)/runs + 1; coresEach > 1 && total(all, runs, coresEach, max(0, records-runs)) > room; {
		coresEach--
	}
	return runs, coresEach
}

// checkMemory refuses a scenario unless one run fits beside the records of so many others.
func checkMemory(s *scenario.Scenario, records int, limit int64) error {
	all := needs(s)
	sum := total(all, 1, 1, records)
	if sum <= float64(limit) {
		return nil
	}
	most := slices.MaxFunc(all, func(a, b need) int { return cmp.Compare(a.bytes(1, 1, records), b.bytes(1, 1, records)) })
	advice := "lower " + most.lower
	if total(all, 1, 1, 0) <= float64(limit) {
		advice += ", or run fewer schemes at a time"
	}
	return s.Reject(most.key, fmt.Errorf("the run needs about %.1f GB of memory, and this process may have %.1f; %s",
		sum/1e9, float64(limit)/1e9, advice))
}
