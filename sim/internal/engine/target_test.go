package engine

import (
	"slices"
	"testing"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/results"
)

func loadTest(t *testing.T, server *targettest.Server, sets ...string) (*LoadTest, error) {
	t.Helper()
	to, err := target.New(server.Target())
	if err != nil {
		t.Fatal(err)
	}
	return NewLoadTest(t.Context(), resolve(t, instant, sets...), to)
}

func TestWhatCannotBeSentToAServerIsRefusedByItsKey(t *testing.T) {
	ocpp, https := targettest.Start(t, targettest.Options{}), targettest.Start(t, targettest.Options{Scheme: "https"})
	const held, balancer = "client.connection=always", "topology.balancer={rate: 5}"
	const noCalls = "client.connection: a held https:// connection carries no calls; use per-request, or set arrivals and messages to []"
	for _, c := range []struct {
		server *targettest.Server
		sets   []string
		want   string
	}{
		{ocpp, []string{balancer}, ""},
		{ocpp, []string{balancer, "topology.aggregators=2"}, "topology.balancer: " + errLoneAggregator.Error()},
		{ocpp, []string{"slo=[p99 < 1s, cpu.peak < 90%]"}, "slo.1: cpu.peak < 90% cannot be judged from outside a server"},
		{ocpp, []string{"arrivals=[{kind: replay, rate: 1}]"}, "arrivals.0: replays are not sent to a real server"},
		{ocpp, []string{"events=[{kind: background, share: 50%}]"}, "events.0: background load cannot be put on a real server from outside"},
		{ocpp, []string{"messages=[{name: firmware, every: 1m}]"}, ""}, // it is never sent
		{ocpp, []string{"messages=[{name: boot, when: connect}, {name: firmware, every: 1m}]", held},
			"messages.1: it is not clear which OCPP call firmware is; give its action"},
		{ocpp, []string{"fleet.evs=20_001", held}, "fleet.evs: 20001 connections would be open at once, and the live engine makes 20000; " +
			"play a smaller fleet here, and the whole one with --engine model"},
		{https, []string{three}, ""},
		{https, []string{held}, ""},
		{https, []string{three, "messages=[{name: boot, when: connect}]", held}, noCalls},
	} {
		test, err := loadTest(t, c.server, c.sets...)
		equal(t, c.sets[0], fault(err), c.want)
		if err == nil && c.sets[0] == balancer && test.Scenario.Topology.Balancer == nil {
			t.Error("the prediction has lost the server's limit on dials")
		}
	}
}

func TestALoadTestSaysWhatItWillSend(t *testing.T) {
	const window = "Playing 20s of instant from 18:00:10 against "
	const overtime = ", and up to 5m more while requests are open. It makes about 3 connections. "
	sets := []string{"arrivals=[{kind: burst, count: 3, at: '18:00:10'}]", "live.from=18:00:10"}

	server := targettest.Start(t, targettest.Options{Scheme: "https"})
	test, err := loadTest(t, server, sets...)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the prediction", test.Predicted.LatencyMs.Max, 300)
	equal(t, "https", test.Plan(), window+test.server.String()+overtime+
		"Each does a TLS handshake and one GET. It stops at 10030 connections and calls in all. "+target.Interrupting)

	// The bound is ten times what is predicted, and 10,000 more.
	test, err = loadTest(t, targettest.Start(t, targettest.Options{}), sets...)
	if err != nil {
		t.Fatal(err)
	}
	test.messages = 6
	equal(t, "OCPP", test.Plan(), window+test.server.String()+overtime+"The chargers are "+test.server.ChargerID(0)+" and up. "+
		"They boot, authorise and send the workload's messages, about 6 calls besides their openings. "+target.Overwrites+
		" It stops at 10090 connections and calls in all. "+target.Interrupting)
}

// The workload's server takes one dial at a time, and its link 1 s each way. The real one has neither.
func TestALoadTestModelsNothingOfTheServer(t *testing.T) {
	server := targettest.Start(t, targettest.Options{Scheme: "https"})
	test, err := loadTest(t, server, three, "live.duration=10ms", "topology.latency=1s", "aggregator.listen_backlog=0")
	if err != nil {
		t.Fatal(err)
	}
	r, warnings, err := test.Play(t.Context(), Options{Seed: 1})
	if err != nil || r.Succeeded != 3 || !r.ServerUnseen || test.Stopped || r.Live.Target != test.server.String() {
		t.Fatalf("%+v, %v", r, err)
	}
	for _, want := range []string{
		"the prediction has the workload's latency of 1s each way, and the measurement that of this machine's network",
		"this load overflows the listen backlog in the prediction. One machine dials more slowly than a fleet, and its TCP resends " +
			"many dials together, so the last may be back much sooner or later; play it more than once",
	} {
		if !slices.Contains(warnings, want) || len(warnings) != 2 {
			t.Errorf("no warning is %q among %q", want, warnings)
		}
	}
}

func TestARecordKeepsNothingThatOnlyTheServerCouldTell(t *testing.T) {
	r := onModel(t, toy, three, "prices={core: 1}", "services=[{name: db, pool: 1, time: 1ms}]", "aggregator.connect.calls=[db]")
	forgetServer(r)
	a := r.Aggregators[0]
	if !r.ServerUnseen || r.Scheme != "measured" || r.Kind != "real server" || r.Succeeded != 3 || r.Services != nil || r.Bottleneck != "" ||
		r.Delays != nil || r.Cost != nil || r.PerHandshake.Count != 0 || r.Handshake.Bytes != 0 || r.Connections.Max != 0 ||
		r.EnergyJ != (results.Energy{}) || a.EnergyJ != (results.Energy{}) || a.Connections != nil {
		t.Errorf("%+v", r)
	}
}

func TestALoadTestStopsAtItsBound(t *testing.T) {
	test, err := loadTest(t, targettest.Start(t, targettest.Options{Scheme: "https"}), three)
	if err != nil {
		t.Fatal(err)
	}
	test.connections = -1000 // which leaves a bound of zero
	_, warnings, err := test.Play(t.Context(), Options{Seed: 1})
	if err != nil || !test.Stopped || !slices.Contains(warnings, "it was stopped at its bound of 0 connections and calls") {
		t.Errorf("stopped %v, %q, %v", test.Stopped, warnings, err)
	}
}
