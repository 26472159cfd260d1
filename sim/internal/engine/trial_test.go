package engine

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

func trialOf(s *scenario.Scenario) *trial {
	return newTrial(s, s.Costs[0], s.NodeConfig(s.Costs[0], 1), Options{Seed: 1})
}

func TestWorkRunsOnForAWeekUnlessClientsNeverGiveUp(t *testing.T) {
	for _, c := range []struct {
		retries, duration string
		horizon           time.Duration
	}{
		{"5", "1m", time.Minute + 7*24*time.Hour},
		// The overtime is then the run's duration, but from ten minutes to an hour.
		{"forever", "1m", 11 * time.Minute}, {"forever", "30m", time.Hour}, {"forever", "3h", 4 * time.Hour},
	} {
		s := resolve(t, instant, "client.retries="+c.retries, "duration="+c.duration, "client.start_delay=7s")
		equal(t, c.duration, trialOf(s).horizon(), c.horizon+7*time.Second)
	}
	equal(t, "a slice", trialOf(prepared(t, scenario.Live, "live.duration=5s")).horizon(), 35*time.Second)
}

func TestARecordOfOneSchemeByHand(t *testing.T) {
	r := onModel(t, toy, three, "aggregator.cores=2", "fleet.radio=lte", "fleet.stay={median: 10.5s, sigma: 0}", "prices={core: 7}")
	equal(t, "the scheme", [2]string{r.Scheme, r.Kind}, [2]string{"toy", "cost model"})
	equal(t, "a handshake", r.Handshake, results.Handshake{AggregatorMs: 5, EVMs: 3, Messages: 3, Bytes: 35, Basis: "measured"})
	equal(t, "bytes", r.Bytes.Scheme, 3*35)
	equal(t, "the cost", *r.Cost, 14)
	equal(t, "plugged in", [2]uint32{r.Seconds[9].PluggedIn, r.Seconds[10].PluggedIn}, [2]uint32{3, 0})

	// LTE takes 12.76 J to wake, 3.5 µJ for a byte up and 0.42 µJ for one down.
	const evJ, radioJ, aggregatorJ = 5 * 0.003, 12.76 + 15*3.5e-6 + 20*0.42e-6, 5 * 0.005
	near(t, "the EVs' CPUs", r.EnergyJ.EVCPU, 3*evJ)
	near(t, "their radios", r.EnergyJ.Radio, 3*radioJ)
	equal(t, "handshakes", r.PerHandshake.Count, 3)
	near(t, "each at the aggregator", r.PerHandshake.AggregatorJ, aggregatorJ)
	near(t, "each at the EV", r.PerHandshake.EVJ, evJ+radioJ)
	equal(t, "without a handshake", onModel(t).PerHandshake, results.PerHandshake{})
}

// described returns what a trial adds to a record of one aggregator, which has two cores and was busy for 9 s.
func described(s *scenario.Scenario, totals node.Totals, live *results.Live) *results.Run {
	t := trialOf(s)
	t.totals, t.live, t.ledger = totals, live, node.Ledger{BeaconAgeS: []float64{1, 2}, HandshakeCPU: []time.Duration{4 * time.Second}}
	run := &results.Run{Aggregators: []results.Aggregator{{Machine: results.Machine{Cores: 2, IdleW: 10, MaxW: 20}}}}
	run.Aggregators[0].CPU.BusyS = 9
	t.describe(run)
	return run
}

func TestTheNodesTotalsReachTheRecord(t *testing.T) {
	r := described(resolve(t, instant), node.Totals{
		Scheme: node.Traffic{Up: 1, Down: 2}, Wire: node.Traffic{Up: 10, Down: 20}, Replays: 4, Dropped: 5,
		OverLimit: 6, DialsDropped: 7, Deferred: 8, Throttled: 9,
		Beacons: 11, Heard: 12, BeaconBytes: 13, Redirects: 4, Misdirected: 1, OldestBeacon: 2 * time.Second,
	}, nil)
	equal(t, "bytes", r.Bytes, results.Bytes{Scheme: 3, Wire: 30})
	equal(t, "replays and dropped jobs", [2]int64{r.Replays, r.Dropped}, [2]int64{4, 5})
	equal(t, "connections", r.Connections, results.Connections{Refused: 6, Dropped: 7, Deferred: 8, Throttled: 9})
	equal(t, "gossip", r.Gossip, results.Gossip{Beacons: 11, Received: 12, Bytes: 13, Redirects: 4, Misdirected: 1, MeanAgeS: 0.75, MaxAgeS: 2})
}

// Wi-Fi takes 0.04 J to wake and stay awake for 240 ms, 2.3 µJ for a byte up and 1.1 µJ for one down.
func TestMessagesCostTheRadioEnergyButNoHandshakeAny(t *testing.T) {
	totals := node.Totals{
		Scheme: node.Traffic{Up: 1e6, Down: 2e6}, Held: node.Traffic{Up: 3e6, Down: 5e6}, Wire: node.Traffic{Up: 10e6, Down: 20e6},
		Wakeups: 100, AwakeMicros: 50 * 240_000, Handshakes: 10, HandshakeWakeups: 25, EVBusyNs: 2e9,
	}
	r := described(resolve(t, instant, "fleet.radio=wifi", "client.connection=always"), totals, nil)
	near(t, "the radios", r.EnergyJ.Radio, (100+50)*0.04+4*2.3+7*1.1)
	near(t, "a handshake at the EV", r.PerHandshake.EVJ, (2*5+25*0.04+2.3+2*1.1)/10)
	near(t, "at the aggregator", r.PerHandshake.AggregatorJ, 4*5.0/10)

	r = described(resolve(t, instant, "fleet.radio=wifi", "aggregator.charge_channel=true"), totals, nil)
	near(t, "with the channel's bytes", r.EnergyJ.Radio, (100+50)*0.04+10*2.3+20*1.1)
}

func TestALiveRecordHasTheMeasuredCostInPlaceOfTheProfiles(t *testing.T) {
	s := prepared(t, scenario.Live, toy)
	r := described(s, node.Totals{Handshakes: 10}, &results.Live{MeasuredMs: 7, BackgroundS: 3})
	equal(t, "live", *r.Live, results.Live{Scheme: "toy", PredictedMs: 5, MeasuredMs: 7, BackgroundS: 3})
	equal(t, "a handshake", r.Handshake, results.Handshake{AggregatorMs: 7, EVMs: 3, Messages: 3, Bytes: 35, Basis: "measured"})
	near(t, "its energy, without the background load's", r.PerHandshake.AggregatorJ, (9-3)*5.0/10)

	r = described(s, node.Totals{Handshakes: 10}, &results.Live{Target: "ws://127.0.0.1:9"})
	equal(t, "against a server", *r.Live, results.Live{Scheme: "measured", Target: "ws://127.0.0.1:9"})
	equal(t, "a handshake there", r.Handshake, results.Handshake{})
}

func TestDelaysAreSummedByMessageAndLimit(t *testing.T) {
	const second = time.Second
	played := trialOf(resolve(t, instant, "messages=[{name: meter, every: 1m}]"))
	played.ledger.Delays = []node.Delay{
		{Message: 0, Limit: "cpu", Micros: 1e6, Longest: second}, {Message: -1, Limit: "db", Micros: 2e6, Longest: 2 * second},
		{Message: -1, Limit: "cpu", Micros: 3e6, Longest: 3 * second},
	}
	played.elsewhere = []node.Delay{{Message: -1, Limit: "cpu", Micros: 5e6, Longest: 4 * second}}
	equal(t, "delays", played.delays(), []results.Delay{
		{Limit: "cpu", TotalS: 8, LongestS: 4}, {Limit: "db", TotalS: 2, LongestS: 2}, {Message: "meter", Limit: "cpu", TotalS: 1, LongestS: 1},
	})
}

func TestTheLedgersOfPartsAddUp(t *testing.T) {
	s := resolve(t, instant, "topology.aggregators=2")
	whole, part := trialOf(s), trialOf(s)
	ledger := func(n int) node.Ledger {
		return node.Ledger{Requests: n, CoreWaitS: float64(2 * n), BeaconAgeS: []float64{float64(3 * n)},
			HandshakeCPU: []time.Duration{0, time.Duration(4 * n)}, Unsent: [3]int64{0, 0, int64(5 * n)}}
	}
	whole.ledger, whole.totals.Handshakes, part.totals.Handshakes, part.config.Part = ledger(1), 1, 10, []bool{false, true}
	whole.absorb(part, ledger(10))
	equal(t, "the ledger", whole.ledger, ledger(11))
	equal(t, "handshakes", whole.totals.Handshakes, 11)
}

// The second aggregator has all 700 EVs. It takes them 70 s, and they wait 0, 0.1 ... 69.9 s.
func TestARunInPartsLastsAsLongAsItsLongest(t *testing.T) {
	s := resolve(t, instant, "arrivals=[{kind: burst, count: 700}]", "topology.aggregators=2", "topology.shares=[0, 1]")
	r := play(t, s, Options{Seed: 1, Cores: 2})
	equal(t, "the run", [3]float64{float64(r.Succeeded), r.SpanS, float64(r.Seconds[69].PluggedIn)}, [3]float64{700, 70, 700})
	equal(t, "delays", r.Delays, []results.Delay{{Limit: "cpu", TotalS: 700 * 699 / 20, LongestS: 69.9}})
}

func TestAnOutageStrikesTheEVsThatArePluggedIn(t *testing.T) {
	for _, connection := range []string{"per-request", "always"} {
		r := onModel(t, three, "events=[{kind: power-cut, at: '18:00:10', duration: 1s, spread: 1s}]", "client.connection="+connection)
		if o := r.Recovery[0]; o.Struck != 3 || o.Back != 3 {
			t.Errorf("%s: %+v", connection, o)
		}
	}
}

// Twenty requests a second need two cores, and there is one.
func TestAQueueIsGrowingOnlyIfItsLoadWouldGoOn(t *testing.T) {
	equal(t, "a steady load", onModel(t, "arrivals=[{kind: poisson, rate: 20}]").Growing, []string{"cpu"})
	equal(t, "a burst", onModel(t, "arrivals=[{kind: burst, count: 1200, spread: 1m}]").Growing, nil)
}

// A ping every 5 s keeps a radio with a tail of 11.6 s awake from the first until the run ends.
func TestPingsAfterTheLastMessageKeepTheRadioAwake(t *testing.T) {
	r := onModel(t, "duration=1h", "fleet={evs: 1, radio: lte}", "client={connection: always, ping: 5s}")
	if want := 12.76 * 3600 / 11.6; r.EnergyJ.Radio < 0.99*want || r.EnergyJ.Radio > 1.01*want {
		t.Errorf("%v J, want %v", r.EnergyJ.Radio, want)
	}
}

func TestATraceFollowsAsManyEVsAsAsked(t *testing.T) {
	evs := map[uint32]bool{}
	for _, e := range play(t, resolve(t, instant, three), Options{Seed: 1, Trace: 2}).Trace {
		evs[e.EV] = true
	}
	equal(t, "EVs followed", len(evs), 2)
}

func TestProgressOnRealHostsCountsSixMessagesAsAConnection(t *testing.T) {
	s := prepared(t, scenario.Libp2p, "fleet.evs=2", "client.connection=always", "messages=[{name: meter, every: 5s}]")
	played := trialOf(s)
	if err := runModel(t.Context(), played); err != nil {
		t.Fatal(err)
	}
	equal(t, "progress", played.reported, s.Forecasts[0].Connections+2*12/6)
}

func TestProgressOnTheModelCountsTheRequestsThatHaveEnded(t *testing.T) {
	played := trialOf(resolve(t, instant, three))
	played.nodes = node.NewObserved(played.config, &played.clock, played.recorder)
	played.nodes.ConnectDirectly()
	played.schedule()
	played.clock.Steps(1000, 250*time.Millisecond)
	played.reportProgress()
	equal(t, "after 250 ms", played.reported, 2)
}

func TestATrialOfASliceHasOnlyItsAggregator(t *testing.T) {
	s := prepared(t, scenario.Live, "topology.aggregators=2", "topology.mix=[{cores: 64}, {cores: 1}]", "live.aggregator=2")
	if m := trialOf(s).config.Machines; len(m) != 1 || m[0].Cores != 1 {
		t.Errorf("%+v", m)
	}
}
