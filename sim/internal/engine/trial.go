package engine

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// A trial is one scheme meeting one seed's arrivals, at some or all of the
// aggregators. An engine connects its nodes and advances its clock.
type trial struct {
	Options
	scenario *scenario.Scenario
	cost     scenario.SchemeCost
	config   node.Config
	clock    clock.Clock
	nodes    *node.Nodes
	recorder *results.Recorder

	stream    *workloads.Stream
	arrivals  scenario.Arrivals
	occupancy func() []int32
	next      workloads.Arrival
	more      bool
	arrived   int64
	late      int64 // arrivals that the wall clock let in late
	latest    time.Duration
	reported  int64

	// Once it is closed:
	cutShort  bool
	totals    node.Totals
	ledger    node.Ledger
	live      *results.Live // what the live engine measured
	elsewhere []node.Delay  // at the live engine's aggregator
	exact     bool          // the ledger is of the same jobs as the record
}

func newTrial(s *scenario.Scenario, cost scenario.SchemeCost, config node.Config, o Options) *trial {
	t := &trial{Options: o, scenario: s, cost: cost, config: config, exact: true}
	t.stream, t.recorder = s.Stream(o.Seed, config.Map), s.NewRecorder(config.Map)
	t.occupancy = t.stream.CountOccupancy()
	t.arrivals = s.Select(t.stream)
	t.recorder.Follow(s.Followed(o.Seed, o.Trace))
	t.config.Untraced = o.Trace <= 0
	if s.Slice != nil {
		t.config = s.Slice.Narrow(t.config)
	}
	return t
}

func (t *trial) duration() time.Duration {
	_, length := t.scenario.Played()
	return length
}

func (t *trial) schedule() {
	if t.more = t.arrivals.Read(&t.next); t.more {
		t.clock.At(t.next.At, t)
	}
}

// Fire lets the next arrival in. Arrivals never wait for earlier ones to end.
func (t *trial) Fire() {
	if late := t.clock.Now() - t.next.At; late > lateness {
		t.late, t.latest = t.late+1, max(t.latest, late)
	}
	if t.nodes.Admit((*node.Arrival)(&t.next)) {
		t.arrived++
	}
	t.schedule()
}

// Overtime returns how long work may run on after the workload's duration and start
// delay. What is still under way then is counted as unfinished. Clients that never
// give up can keep a storm going for ever, so they get much less.
func Overtime(s *scenario.Scenario) time.Duration {
	if slices.ContainsFunc(s.Client.Shares(), func(c workloads.ClientShare) bool {
		return c.Retries == workloads.Forever || c.CallRetries != nil && *c.CallRetries == workloads.Forever
	}) {
		return min(max(time.Duration(s.Duration), 10*time.Minute), time.Hour)
	}
	return 7 * 24 * time.Hour
}

func (t *trial) horizon() time.Duration {
	if w := t.scenario.Slice; w != nil {
		return t.duration() + w.Overtime
	}
	return t.duration() + time.Duration(t.scenario.Client.StartDelay) + Overtime(t.scenario)
}

// reportProgress counts as Total does.
func (t *trial) reportProgress() {
	done := max(t.reported, t.arrived-int64(t.nodes.Open()))
	if connections, messages := t.nodes.Work(); t.scenario.Forecasts != nil {
		done = connections + messages/MessagesAsConnection
	}
	if t.Progress != nil {
		t.Progress.Add(done - t.reported)
	}
	t.reported = done
}

// close takes the nodes' last word. Nothing may touch the recorder afterwards.
func (t *trial) close(cutShort bool) {
	t.reportProgress()
	t.cutShort, t.totals = cutShort, t.nodes.Totals
}

// finish returns the record of a run's trials: of the whole run or, if it was cut
// short, of the time that has passed.
func finish(parts []*trial) (*results.Run, error) {
	t := parts[0]
	var span, passed time.Duration
	for _, p := range parts {
		span, passed, t.cutShort = max(span, p.recorder.Span()), max(passed, p.clock.Now()), t.cutShort || p.cutShort
	}
	if t.cutShort {
		span = min(span, passed)
	}
	t.ledger = t.settle(span)
	for _, p := range parts[1:] {
		t.absorb(p, p.settle(span))
	}
	for _, o := range t.scenario.Recoveries() {
		if t.config.Held == nil && (!t.cutShort || o.EndS <= passed.Seconds()) {
			t.recorder.Struck(o.Event, t.stream.Struck(o.Event))
		}
	}
	run := t.recorder.Finish(span)
	if run.Partial = t.cutShort; run.Partial {
		run.Recovery = slices.DeleteFunc(run.Recovery, func(o results.Recovery) bool { return o.EndS > passed.Seconds() })
	}
	t.describe(&run)
	for _, slo := range t.scenario.SLOs {
		run.SLO = append(run.SLO, slo.Judge(&run))
	}
	if !run.ServerUnseen {
		run.FindBottleneck()
	}
	if !t.cutShort && (run.Unfinished > 0 || scenario.LoadGoesOn(t.scenario.Workload)) {
		run.FindGrowingQueues(t.duration().Seconds(), t.ledger.Unsent)
	}
	switch {
	case passed < t.duration() && t.cutShort:
		run.Clients = nil // they tell how it ends
	case run.Unfinished == 0 && !scenario.LoadGoesOn(t.scenario.Workload) && !t.scenario.BurstsToTheEnd():
		run.Clients.Growth = nil // all that comes of the workload has been played
	}
	run.Judge()
	return &run, t.audit(&run)
}

// settle returns the nodes' ledger. Only now do they count the pings since each charger's last message.
func (t *trial) settle(span time.Duration) node.Ledger {
	l := t.nodes.Finish(span)
	t.totals.Wakeups, t.totals.AwakeMicros = t.nodes.Totals.Wakeups, t.nodes.Totals.AwakeMicros
	return l
}

// absorb adds another part of the same run, with its ledger.
func (t *trial) absorb(part *trial, l node.Ledger) {
	t.recorder.Absorb(part.recorder, part.config.Part)
	t.totals.Add(part.totals)
	t.ledger.Requests += l.Requests
	t.ledger.CoreWaitS += l.CoreWaitS
	floats.Add(t.ledger.BeaconAgeS, l.BeaconAgeS)
	for i, cpu := range l.HandshakeCPU {
		t.ledger.HandshakeCPU[i] += cpu
	}
	for i, n := range l.Unsent {
		t.ledger.Unsent[i] += n
	}
	t.ledger.Delays = append(t.ledger.Delays, l.Delays...)
}

// delays sums those of the run's parts.
func (t *trial) delays() []results.Delay {
	order := func(a, b node.Delay) int {
		return cmp.Or(cmp.Compare(a.Message, b.Message), cmp.Compare(a.Limit, b.Limit))
	}
	var sums []node.Delay
	for _, d := range slices.SortedFunc(slices.Values(slices.Concat(t.ledger.Delays, t.elsewhere)), order) {
		if last := len(sums) - 1; last >= 0 && order(sums[last], d) == 0 {
			sums[last].Micros, sums[last].Longest = sums[last].Micros+d.Micros, max(sums[last].Longest, d.Longest)
		} else {
			sums = append(sums, d)
		}
	}
	delays := make([]results.Delay, len(sums))
	for i, d := range sums {
		delays[i] = results.Delay{Limit: d.Limit, TotalS: float64(d.Micros) / 1e6, LongestS: d.Longest.Seconds()}
		if d.Message >= 0 {
			delays[i].Message = t.scenario.Messages[d.Message].Name
		}
	}
	return delays
}

// describe adds to a record what the recorder was not told.
func (t *trial) describe(run *results.Run) {
	s, totals, info := t.scenario, t.totals, t.cost.Info()
	run.Scheme, run.Kind, run.SecurityBits = info.Name, string(info.Kind), info.SecurityBits
	run.Caveat, run.Handshake = info.Caveat, s.Handshake(t.cost)
	// Hosts count a connection's bytes when it closes, so a partial run lacks some.
	run.Bytes = results.Bytes{Scheme: totals.Scheme.Up + totals.Scheme.Down, Wire: max(0, totals.Wire.Up+totals.Wire.Down)}
	run.Libp2p = results.Libp2p{Hosts: totals.Hosts, Streams: totals.Streams}
	run.Replays, run.Dropped = totals.Replays, totals.Dropped
	c := &run.Connections
	c.Refused, c.Dropped, c.Deferred, c.Throttled = totals.OverLimit, totals.DialsDropped, totals.Deferred, totals.Throttled
	c.Misrouted = totals.Misrouted
	run.Gossip = results.Gossip{
		Beacons: totals.Beacons, Received: totals.Heard, Bytes: totals.BeaconBytes, Redirects: totals.Redirects, Misdirected: totals.Misdirected,
		MeanAgeS: floats.SumCompensated(t.ledger.BeaconAgeS) / float64(max(1, totals.Redirects)), MaxAgeS: totals.OldestBeacon.Seconds(),
	}
	run.Delays, run.Cost = t.delays(), s.Cost()
	t.addEnergy(run)

	if occupancy := t.occupancy(); s.Slice == nil {
		for n := range run.Seconds {
			run.Seconds[n].PluggedIn = uint32(occupancy[min(n, len(occupancy)-1)])
		}
	}
	run.Live = t.live
	if t.live != nil && t.live.Target != "" {
		forgetServer(run)
		t.live.Scheme = run.Scheme
	} else if t.live != nil {
		t.live.Scheme, t.live.PredictedMs = run.Scheme, run.Handshake.AggregatorMs
		run.Handshake.AggregatorMs, run.Handshake.Basis = t.live.MeasuredMs, "measured"
	}
}

// addEnergy adds the EVs' energy, and both sides' for each handshake.
func (t *trial) addEnergy(run *results.Run) {
	s, totals := t.scenario, t.totals
	radiated := node.Traffic{Up: totals.Scheme.Up + totals.Held.Up, Down: totals.Scheme.Down + totals.Held.Down}
	if s.Aggregator.ChargeChannel {
		radiated = totals.Wire
	}
	run.EnergyJ.Radio = s.Radio.Joules(totals.Wakeups, radiated.Up, radiated.Down)
	if totals.AwakeMicros > 0 { // a wake-up's energy is nearly all its tail
		run.EnergyJ.Radio += s.Radio.WakeJ * float64(totals.AwakeMicros) / float64(s.Radio.Tail.Microseconds())
	}
	run.EnergyJ.EVCPU = s.EV.Power.CoreW() * totals.EVBusyNs / 1e9

	if totals.Handshakes == 0 {
		return
	}
	var aggregatorJ float64
	for i, a := range run.Aggregators {
		busyS := t.ledger.HandshakeCPU[i].Seconds()
		if t.live != nil {
			busyS = max(0, a.CPU.BusyS-t.live.BackgroundS)
		}
		aggregatorJ += (a.MaxW - a.IdleW) * busyS / float64(a.Cores)
	}
	radioJ := run.EnergyJ.Radio
	if s.Client.Holds() {
		radioJ = s.Radio.Joules(totals.HandshakeWakeups, totals.Scheme.Up, totals.Scheme.Down)
	}
	n := float64(totals.Handshakes)
	run.PerHandshake = results.PerHandshake{Count: totals.Handshakes, AggregatorJ: aggregatorJ / n, EVJ: (run.EnergyJ.EVCPU + radioJ) / n}
}
