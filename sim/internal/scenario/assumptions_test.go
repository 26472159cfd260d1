package scenario

import (
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
)

func TestTheSettingOfAPlainRun(t *testing.T) {
	const clients = "Clients wait 2s for a reply and retry 5 times."
	equal(t, "the setting", resolve(t, "topology={aggregators: 3, mix: [{cores: 2}, {hardware: slow.yaml}, {cores: 2}]}").Setting(),
		results.Setting{
			Name: "quiet", ClockS: 18 * 3600, DurationS: 3600, Marks: []results.Mark{{Label: "burst"}}, Clients: clients, Warnings: []string{},
			Assumptions: []string{
				"The nodes were discrete events: no cryptography was run, and CPU time was charged from the hardware profiles.",
				// The mean of 5, 15 and 5 ms.
				"toy costs the aggregator 8.333 ms and the EV 3.000 ms a handshake (estimated). " +
					"It is a cost model: it does the published operations and sends the published bits, but authenticates nobody.",
				"Only the scheme is charged, and no parsing, storage or billing. A real back end does more, so capacities are upper bounds.",
				clients + " Each request makes a connection of its own.",
				"Security levels and all energy figures are estimates.",
				"An aggregator is 2 × quick and draws 10 W idle and 20 W loaded (measured: a meter).",
				"An aggregator is 1 × slow and draws 1 W idle and 3 W loaded (estimated).",
				"An EV is quick and draws 5 W more while it computes (measured: a meter).",
				"Its radio is none (a wired charger).",
			},
		})
}

func TestTheAssumptionsSayWhatTheWorkloadAdds(t *testing.T) {
	const asGiven, waits = "The back end's times are as the workload gives them.", " wait 2s for a reply and retry 5 times."
	const always = "Chargers" + waits + " They hold a connection throughout."
	for _, c := range []struct {
		sets []string
		want string
	}{
		{[]string{"schemes=synthetic"}, "synthetic costs the aggregator 10.000 ms and the EV 0.000 ms a handshake (as given)."},
		{[]string{"schemes=" + tempFile(t, "{name: own, steps: [{bits: 8}, {ops: {new: 1}}], times: [{op: new, us: 250}]}")},
			"own costs the aggregator 0.250 ms and the EV 0.000 ms a handshake (estimated). It is a cost model: it does the published " +
				"operations and sends the published bits, but authenticates nobody. It gives its own time for some operations."},
		{[]string{"aggregator.charge_channel=true"}, "Those times, and the radio's bytes, include libp2p's own connection."},
		{[]string{"topology.balancer={kind: hash, detect: 3s}"},
			"A hash balancer, which costs nothing, places each dial. It learns of a crash after 3s, and never moves an open connection."},
		{[]string{"client.start_delay=10m"}, "EVs put off their start by up to 10m at random. That delay is not counted as latency."},
		{[]string{"messages=[{name: boot, when: connect}]"}, asGiven},
		{[]string{"aggregator.connect={cpu: 1ms, calls: [proxy, db]}", "aggregator.authorize.cpu=2ms", "aggregator.ping.cpu=3ms",
			"services=[{name: proxy, pool: 4, calls: [db], per_aggregator: true}, {name: db, pool: 5, time: 6ms, calls: [a, a]}, " +
				"{name: a, pool: 7, time: 8ms}]"},
			"Each new connection also takes 1ms of CPU time and calls proxy, db. Each authorisation also takes 2ms of CPU time. " +
				"Each pong also takes 3ms of CPU time. The service proxy calls db, 4 at once at each aggregator. " +
				"The service db takes 6ms a call and calls a, a, 5 at once. The service a takes 8ms a call, 7 at once. " + asGiven},
		{[]string{"client.connection=while-plugged-in"}, "Chargers" + waits + " They hold a connection while the EV is plugged in."},
		{[]string{"client={connection: always, ping: 10s}"}, always + " Pongs are instant, and cost no CPU time."},
		{[]string{"client={connection: always, ping: 10s}", "aggregator.ping.cpu=1ms"}, always},
		{[]string{"client.mix=[{share: 75%}, {share: 25%, like: ocpp-go}]"}, "75% of clients" + waits +
			" 25% of clients, like ocpp-go, wait 30s for a reply and retry forever. Each request makes a connection of its own."},
	} {
		if got := resolve(t, c.sets...).Setting().Assumptions; !slices.Contains(got, c.want) {
			t.Errorf("%q: no note is\n%s\namong\n%s", c.sets, c.want, strings.Join(got, "\n"))
		}
	}
	equal(t, "against a server", resolve(t).AgainstServer("ws://127.0.0.1:9").Setting().Assumptions[0],
		"The EVs loaded the server at ws://127.0.0.1:9 on the wall clock. It was never stopped: in a crash they closed their connections "+
			"and made none. The costs and hardware below are only the prediction's.")
}

func TestAHandshakeCostsTheMeanOfTheAggregatorsThatArePlayed(t *testing.T) {
	const mix = "topology={aggregators: 5, mix: [{cores: 1}, {hardware: slow.yaml}]}"
	for name, c := range map[string]struct {
		s                  *Scenario
		aggregatorMs, evMs float64
		basis              string
	}{
		"three of 5 ms and two of 15": {resolve(t, mix), 9, 3, "estimated"},
		"the third alone":             {sliced(t, mix, "live.aggregator=3"), 5, 3, "measured"},
		"the fourth alone":            {sliced(t, mix, "live.aggregator=4"), 15, 3, "estimated"},
		"with the channel":            {resolve(t, "aggregator.charge_channel=true"), 5.5, 3.5, "published"},
		"with a slow EV":              {resolve(t, "fleet.hardware=slow.yaml"), 5, 9, "estimated"},
	} {
		equal(t, name, c.s.Handshake(c.s.Costs[0]),
			results.Handshake{AggregatorMs: c.aggregatorMs, EVMs: c.evMs, Messages: 3, Bytes: 35, Basis: c.basis})
	}
}

func TestWarningsAreOfWhatMayMislead(t *testing.T) {
	const rollout, recovery = "events=[{kind: rollout, at: '18:10', duration: 1s}]", "slo=[recovery < 1m]"
	const noisy = "the machine's speed varied by 50% while noisy was calibrated, and the profile has its faster times; " +
		"calibrate again when it is idle"
	for _, c := range []struct{ sets, want []string }{
		{[]string{"fleet.hardware=noisy.yaml", "aggregator.hardware=noisy.yaml", "topology.zipf=1"}, []string{
			"--set topology.zipf=1: has no effect with one aggregator",
			noisy}},
		{[]string{"aggregator.hardware=noisy.yaml"}, []string{noisy}},
		{[]string{rollout, recovery}, []string{
			"recovery counts from a rollout's end, when most chargers are long back; to judge all its steps, use offline.p99"}},
		{[]string{rollout, "slo=[p99 < 1s]"}, []string{}},
		{[]string{"events=[{kind: crash, at: '18:10', duration: 1s}]", recovery}, []string{}},
		{[]string{"aggregator.hardware=paper"}, []string{
			"the EVs' times (quick) and the aggregators' (paper) are of different eras, so do not compare the two sides"}},
		{[]string{"aggregator.hardware=paper", "schemes=synthetic"}, []string{}},
	} {
		equal(t, c.sets[0], resolve(t, c.sets...).Warnings(), c.want)
	}
}

func TestVaryingCoresUnderFixedWattsIsAWarning(t *testing.T) {
	fixed := resolve(t, "aggregator.max_w=50")
	equal(t, "fixed", fixed.WattsWarning("aggregator.cores"),
		[]string{"idle_w or max_w is fixed while aggregator.cores varies, so more cores seem to cost no energy, or to save some; " +
			"remove both to have the profile's watts follow the cores, or do not compare the energy figures"})
	equal(t, "another key", fixed.WattsWarning("fleet.evs"), nil)
	equal(t, "the profile's watts", resolve(t).WattsWarning("aggregator.cores"), nil)
}

func TestMarksShowWhatHappensInTheStretchThatIsPlayed(t *testing.T) {
	sets := []string{"topology.aggregators=3", "services=[{name: db, pool: 1, time: 1ms}]", "live={from: '18:21', duration: 19m}",
		`arrivals=[{kind: burst, count: 1, at: '18:01', spread: 5s}, {kind: timer, at: '18:10', every: 30m, spread: 2s},
		{kind: replay, rate: 1, at: '18:20', duration: 2m}, {kind: poisson, rate: 1}]`,
		`events=[{kind: power-cut, at: '18:05', duration: 1m}, {kind: rollout, at: '18:30', duration: 10s, pause: 5s},
		{kind: background, at: '18:45', duration: 1m, share: 10%}, {kind: background, at: '18:50', duration: 1m, share: 10%, service: db}]`}
	mark := func(label string, from, to float64) results.Mark {
		return results.Mark{Label: label, FromS: from, ToS: to}
	}
	// The rollout has three steps of 10 s and two pauses of 5 s.
	equal(t, "the evening", resolve(t, sets...).Setting().Marks, []results.Mark{
		mark("burst", 60, 65), mark("timer", 600, 602), mark("timer", 2400, 2402), mark("replays", 1200, 1320),
		mark("power cut", 300, 360), mark("rollout", 1800, 1840), mark("background load", 2700, 2760), mark("db slowed", 3000, 3060),
	})
	equal(t, "from 18:21 to 18:40", sliced(t, sets...).Setting().Marks, []results.Mark{mark("replays", 0, 60), mark("rollout", 540, 580)})
	equal(t, "of 60 firings", len(resolve(t, "arrivals=[{kind: timer, at: '18:00', every: 1m}]").Setting().Marks), 48)
}

// In Oslo the clocks went back from 03:00 to 02:00 on 29 October 2023.
func TestTheSettingFollowsTheClockChangesOfALog(t *testing.T) {
	const hour = 3600
	for name, c := range map[string]struct {
		s       *Scenario
		clockS  float64
		changes []results.ClockChange
	}{
		"the evening before": {resolve(t, sessions), 18 * hour, []results.ClockChange{{AtS: 9 * hour, ShiftS: -hour}}},
		"a slice of it":      {sliced(t, sessions, "live.from=18:30"), 18.5 * hour, []results.ClockChange{{AtS: 8.5 * hour, ShiftS: -hour}}},
		"a slice after it":   {sliced(t, sessions, "duration=12h", "live.from=04:00"), (24 + 4) * hour, nil},
		"over a week before": {resolve(t, sessions, "arrivals.0.date=2023-10-20"), 18 * hour, nil},
		"a week after the end": {resolve(t, sessions, "arrivals.0.date=2023-10-20", "duration=33h"), 18 * hour,
			[]results.ClockChange{{AtS: (8*24 + 9) * hour, ShiftS: -hour}}},
	} {
		setting := c.s.Setting()
		equal(t, name, setting.ClockS, c.clockS)
		equal(t, name, setting.ClockChanges, c.changes)
	}
}

func TestTheSettingSaysWhetherChargersAreAlwaysConnected(t *testing.T) {
	for connection, want := range map[string]bool{"always": true, "while-plugged-in": false} {
		equal(t, connection, resolve(t, "client.connection="+connection).Setting().Chargers, want)
	}
}
