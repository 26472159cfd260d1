package sim

import (
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/workloads"
)

func dailyWorkload(t *testing.T, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Parse("daily.yaml", []byte(`
start: "16:00"
duration: 2d
schemes: [synthetic]
synthetic: {mean: 10ms, distribution: constant}
fleet: {evs: 40, stay: {median: 3h, sigma: 0}}
arrivals: [{kind: curve, per: day}]`), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// Forty EVs plug in on each of two days. In whole days as many stays end as begin, and
// each stay of 3 h has three meter readings.
func TestDailyEVsComeBackToTheirChargers(t *testing.T) {
	const messages = "messages=[{name: start, when: plug-in}, {name: stop, when: unplug}, {name: meter, every: 1h, while: plugged-in}]"
	const always, whilePluggedIn, noStay = "client.connection=always", "client.connection=while-plugged-in", "fleet.stay=null"
	for _, c := range []struct {
		sets          []string
		stops, meters int64
		handshakes    float64
	}{
		{[]string{always}, 80, 240, 0},
		{[]string{whilePluggedIn}, 80, 240, 80},
		{[]string{always, noStay}, 0, 40 * 48, 0},
		{[]string{whilePluggedIn, noStay}, 0, 40 * 48, 80},
	} {
		t.Run(strings.Join(c.sets, " "), func(t *testing.T) {
			r := mustRun(t, Model, dailyWorkload(t, append(c.sets, messages)...))[0]
			equal(t, "requests, and starts", []int64{r.Succeeded, r.Messages[0].Answered}, []int64{80, 80})
			equal(t, "stops, and readings", []int64{r.Messages[1].Sent, r.Messages[2].Sent}, []int64{c.stops, c.meters})
			if c.sets[0] == always {
				equal(t, "connections", r.Aggregators[0].Connections, &results.OpenConnections{Max: 40, End: 40})
			}
			within(t, "handshakes", r.CPU.BusyS/0.01, c.handshakes, 1e-6)
		})
	}
}

// The hour sees about a sixth of the day's EVs.
func TestEveryChargerOfADailyFleetIsConnected(t *testing.T) {
	r := mustRun(t, Model, dailyWorkload(t, "duration=1h", "fleet.evs=600", "client.connection=always"))[0]
	equal(t, "connections", r.Aggregators[0].Connections, &results.OpenConnections{Max: 600, End: 600})
}

// A few EVs a day leave some evenings empty, which is no overload.
func TestASmallDailyFleetDoesNotFailAPlan(t *testing.T) {
	w := dailyWorkload(t, "duration=10m", "fleet.evs=1000", "slo=[p99 < 1s]")
	p, err := NewPlanner(t.Context(), w, PlanOptions{Vary: "fleet.evs=..2000"})
	if err != nil {
		t.Fatal(err)
	}
	plans, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the fleet that fails again", plans.Plans[0].FailsAgain, nil)
}

// Ten seconds see less than one in a thousand of the day's EVs.
func TestAShortRunOfADailyFleetCanBePlanned(t *testing.T) {
	w := dailyWorkload(t, "duration=10s", "slo=[p99 < 1s]")
	if _, err := NewPlanner(t.Context(), w, PlanOptions{Vary: "fleet.evs"}); err != nil {
		t.Error(err)
	}
}
