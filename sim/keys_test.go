package sim

import (
	"fmt"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/scheme"
)

// Each test here follows one key from the workload to a figure that is worked out by hand.

// The aggregator refuses every dial. The waits are 1, 2 and 4 s, and then either 4 s
// again, or the restart's 10 s and the same from the beginning.
func TestABackoffRestartsAfterItsLongestWait(t *testing.T) {
	t.Parallel()
	for restart, want := range map[string][]int{"0s": {1, 2, 4, 8, 12, 16, 20}, "10s": {1, 2, 4, 8, 18, 19, 21}} {
		r := instantRun(t, "arrivals=[{kind: burst, count: 1, at: '18:00:01'}]",
			"events=[{kind: crash, at: '18:00', duration: 1m, connections: reset}]",
			"client={retries: 6, backoff: {kind: ocpp, base: 1s, range: 0s, doublings: 2, restart: "+restart+"}}")
		var dials []int
		for second, s := range r.Seconds {
			if s.Attempts > 0 {
				dials = append(dials, second)
			}
		}
		if !slices.Equal(dials, want) {
			t.Errorf("with restart %s the EV dials in seconds %v, want %v", restart, dials, want)
		}
	}
}

// The paper's machine draws 30 W more when its two cores are busy, and its EV takes 1.915 ms.
func TestAnEVPaysForOneBusyCore(t *testing.T) {
	t.Parallel()
	r := modelRun(t, "testdata/burst.yaml", "arrivals.0.count=10")
	within(t, "the EVs' CPU energy", r.EnergyJ.EVCPU, 10*0.001915*30/2, 1e-6)
}

// On Wi-Fi a wake-up takes 40 mJ, a byte sent 2.3 µJ and a byte received 1.1 µJ.
func TestAChargedChannelCostsTheRadioEveryByteOnTheWire(t *testing.T) {
	t.Parallel()
	for _, charged := range []bool{false, true} {
		r := instantRun(t, "arrivals=[{kind: burst, count: 1}]", "fleet.radio=wifi", "topology.channel=noise",
			fmt.Sprint("aggregator.charge_channel=", charged))
		bytes := r.Bytes.Scheme
		if charged {
			bytes = r.Bytes.Wire
		}
		if perByte := (r.EnergyJ.Radio - 0.04) / float64(bytes); perByte < 1.1e-6 || perByte > 2.3e-6 {
			t.Errorf("charge_channel %v: %g J for each of %d bytes", charged, perByte, bytes)
		}
	}
}

// Clients that never give up get ten minutes after a short run, which begin after the delay.
func TestALongStartDelayIsPlayedToItsEnd(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 50}]", "client={retries: forever, start_delay: 1h}")
	if r.Succeeded != 50 || r.SpanS < 3000 {
		t.Errorf("%d of 50 requests succeeded in %v s", r.Succeeded, r.SpanS)
	}
}

func TestAnEventStrikesOnlyItsRegion(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "topology.aggregators=4", "topology.regions=2", "events=[{kind: background, duration: 10s, share: 50%, region: 2}]")
	for _, a := range r.Aggregators {
		within(t, a.Name, a.CPU.BusyS, map[int]float64{1: 0, 2: 5}[a.Region], 1e-9)
	}
	within(t, "all four", r.CPU.BusyS, 10, 1e-9)
}

// Ten of 35 boots are admitted at once. The other 25 return between 5 and 45 s later,
// which is too slowly to be put off again. The last comes after 35 s, but for a chance of 0.75^25.
func TestAdmissionSpreadsTheBootsThatItPutsOff(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "fleet.evs=35", "client.connection=always", "messages=[{name: boot, when: power-up}]",
		"events=[{kind: power-cut, at: '18:00:01', duration: 1s, spread: 0s}]", "aggregator.admission={rate: 10, interval: 5s, spread: 40s}")
	if last := *r.Recovery[0].AllS; r.Connections.Deferred != 25 || last < 35 || last > 45.01 {
		t.Errorf("%d boots were put off, and the last was back in %v s", r.Connections.Deferred, last)
	}
}

// A handshake takes 30 ms, of which 20 can be done ahead. Five come at once.
func TestPrecomputedValuesShortenABurst(t *testing.T) {
	t.Parallel()
	mine := costModel(t, "{name: mine, steps: [{bits: 8}, {ops: {op: 3}, ahead: {op: 2}, bits: 8}, {}], times: [{op: op, us: 10000}]}")
	for stock, slowestMs := range map[int]float64{0: 150, 2: 2*10 + 3*30, 5: 50} {
		w := instantWorkload(t, "schemes=mine", "arrivals=[{kind: burst, count: 5}]", fmt.Sprint("aggregator.precompute=", stock))
		s, err := Run(t.Context(), w, Options{Engine: Model, Schemes: []scheme.Scheme{mine}})
		if err != nil {
			t.Fatal(err)
		}
		within(t, fmt.Sprint("the slowest with a stock of ", stock), s.Runs[0].LatencyMs.Max, slowestMs, 1e-9)
	}
}

// Jobs of a second come at 0, 0.1 and 0.2 s. The one that ends at 3 s is the third, or the second.
func TestTheDisciplineDecidesWhoWaitsLongest(t *testing.T) {
	t.Parallel()
	for discipline, slowestMs := range map[string]float64{"fifo": 2800, "lifo": 2900} {
		r := instantRun(t, "synthetic.mean=1s", "aggregator.discipline="+discipline,
			"arrivals=[{kind: burst, count: 1}, {kind: burst, count: 1, at: '18:00:00.1'}, {kind: burst, count: 1, at: '18:00:00.2'}]")
		within(t, discipline, r.LatencyMs.Max, slowestMs, 1e-9)
	}
}

// All 20 EVs belong to the aggregator that is down.
func TestAnEVFailsOverOnlyToItsAlternates(t *testing.T) {
	t.Parallel()
	for alternates, succeeded := range []int64{0, 20} {
		r := instantRun(t, "arrivals=[{kind: burst, count: 20, at: '18:00:01'}]", "topology.aggregators=2", "topology.shares=[1, 0]",
			"events=[{kind: crash, at: '18:00', duration: 1m}]", "client={timeout: 1s, retries: 1, failover: true}",
			fmt.Sprint("fleet.alternates=", alternates))
		if r.Requests != 20 || r.Succeeded != succeeded {
			t.Errorf("with %d alternates, %d of %d requests succeeded", alternates, r.Succeeded, r.Requests)
		}
	}
}

// The weights 1, 1/2 and 1/3 are 6, 3 and 2 elevenths. The least has a standard error of 2%.
func TestZipfsLawDividesTheEVs(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 11_000, spread: 10s}]", "topology.aggregators=3", "topology.zipf=1")
	for i, want := range []float64{6000, 3000, 2000} {
		within(t, r.Aggregators[i].Name, float64(r.Aggregators[i].Requests), want, 0.06)
	}
}

// The median of 2,500 uniform delays has a standard error of 2%.
func TestChargersWaitOutTheStartDelayAfterAPowerCut(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "fleet.evs=2500", "client.connection=always", "client.start_delay=20s",
		"events=[{kind: power-cut, at: '18:00:01', duration: 1s, spread: 0s}]")
	within(t, "half are back", *r.Recovery[0].P50S, 10, 0.06)
	within(t, "all are back", *r.Recovery[0].AllS, 20, 0.01)
}

// Five jobs of a second come at once, and their EVs give up after 1.5 s. Two have begun by then.
func TestDropExpiredSkipsTheJobsOfEVsThatGaveUp(t *testing.T) {
	t.Parallel()
	for drop, dropped := range map[bool]int64{false: 0, true: 3} {
		r := instantRun(t, "synthetic.mean=1s", "arrivals=[{kind: burst, count: 5}]", "client.timeout=1500ms",
			fmt.Sprint("aggregator.drop_expired=", drop))
		if r.Succeeded != 1 || r.Dropped != dropped {
			t.Errorf("drop_expired %v: %d succeeded, and %d jobs were dropped", drop, r.Succeeded, r.Dropped)
		}
		within(t, fmt.Sprint("busy with drop_expired ", drop), r.CPU.BusyS, float64(5-dropped), 1e-9)
	}
}
