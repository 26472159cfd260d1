package sim

import (
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/workloads"
)

// instant has no link and no cost but what a test gives it.
const instant = `
start: "18:00"
duration: 1m
schemes: [synthetic]
synthetic: {mean: 1us, distribution: constant}
topology: {latency: 0s, channel: plain}
client: {timeout: 1h, retries: 0}
arrivals: []
`

func instantWorkload(t *testing.T, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Parse("instant", []byte(instant), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func instantRun(t *testing.T, sets ...string) results.Run {
	t.Helper()
	return mustRun(t, Model, instantWorkload(t, sets...))[0]
}

// By Jackson's theorem a core and then a pool are an M/M/1 and an M/M/3 queue. At 80
// a second, the first holds a request for 1/(125 − 80) s. In the second, with an
// offered load of 2.4, Erlang C is 0.647191, so the wait is that over 100 − 80 a second.
func TestACoreAndThenAPoolMatchJackson(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := instantRun(t, "duration=2h", "arrivals=[{kind: poisson, rate: 80}]", "synthetic={mean: 8ms}",
		"services=[{name: db, pool: 3, time: 30ms}]", "aggregator.connect.calls=db")
	db, poolWait := r.Services[0], 647.191/20
	within(t, "the core's use", r.CPU.Mean, 0.64, 0.03)
	within(t, "the wait for it", r.WaitMs.Mean, 1000.0/45-8, 0.03)
	within(t, "the pool's use", db.Utilisation, 0.8, 0.03)
	within(t, "the wait for a place", db.WaitMs.Mean, poolWait, 0.03)
	within(t, "latency", r.LatencyMs.Mean, 1000.0/45+poolWait+30, 0.03)
	within(t, "active energy, of the CPU's time alone", r.EnergyJ.AggregatorActive, 0.9*0.008*float64(r.Requests), 0.01)
}

func TestABacklogDrainsAtThePoolsRate(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 4000}]", "topology.aggregators=3",
		"services=[{name: db, pool: 20, time: 15ms, distribution: constant}]", "aggregator.authorize.calls=db")
	within(t, "the slowest", r.LatencyMs.Max, 4000*15/20, 1e-5)
	if db := r.Services[0]; r.Bottleneck != "db" || db.Calls != 4000 || db.SaturatedS != 3 || db.QueueMax != 3980 {
		t.Errorf("the bottleneck is %s: %+v", r.Bottleneck, db)
	}
}

func TestAJobTakesItsStagesInTurn(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 1}]", "services=[{name: db, pool: 1, time: 15ms, distribution: constant}]",
		"aggregator={connect: {cpu: 700us, calls: [db]}, authorize: {cpu: 4ms, calls: [db, db]}}")
	within(t, "latency", r.LatencyMs.Max, 0.001+0.7+15+4+30, 1e-9)
	within(t, "CPU time", r.CPU.BusyS, 0.004701, 1e-9)
}

// Ten calls of a second come to one place.
func TestAServiceTimesOutAndRefuses(t *testing.T) {
	t.Parallel()
	for limit, served := range map[string]int64{"timeout: 2500ms": 3, "queue_limit: 4": 5} {
		r := instantRun(t, "arrivals=[{kind: burst, count: 10}]", "aggregator.connect.calls=db", "services=[{name: db, pool: 1, time: 1s, distribution: constant, "+limit+"}]")
		if r.Succeeded != served || r.Attempts.Rejected != 10-served || r.Services[0].Failed != 10-served {
			t.Errorf("%s: %+v, %+v", limit, r.Outcome, r.Services[0])
		}
	}
}

func TestOnlySoManyConnectionsAreHeld(t *testing.T) {
	t.Parallel()
	for connection, arrivals := range map[string]string{"while-plugged-in": "arrivals=[{kind: burst, count: 1000, spread: 10s}]", "always": "fleet.evs=1000"} {
		r := instantRun(t, arrivals, "client.connection="+connection, "aggregator.max_connections=383")
		if r.Connections != (results.Connections{Max: 383, Refused: 617}) || r.Failed != 617 || r.Seconds[59].Online != 383 || r.Bottleneck != "max_connections" {
			t.Errorf("%s: %+v, %d failed", connection, r.Connections, r.Failed)
		}
	}
}

func TestAHeldConnectionCarriesRequestsWithNoHandshake(t *testing.T) {
	t.Parallel()
	sets := []string{
		"arrivals=[{kind: burst, count: 10, spread: 9s}, {kind: timer, at: '18:00:20'}]", "fleet.stay={median: 30s, sigma: 0}", "topology.latency=5ms",
		"aggregator={cores: 10, connect: {cpu: 1s}, authorize: {cpu: 4ms}}", "messages=[{name: in, when: plug-in}, {name: out, when: unplug}, {name: hello, when: connect}]",
	}
	r := instantRun(t, append(sets, "client.connection=always")...)
	within(t, "latency", r.LatencyMs.Max, 5+4+5, 1e-9)
	if m := r.Messages; r.Succeeded != 20 || r.Bytes.Scheme != 0 || m[0].Answered != 10 || m[1].Answered != 10 || m[2].Sent != 0 || r.Seconds[59].Connections != 10 {
		t.Errorf("always: %+v, %+v", r.Outcome, m)
	}
	r = instantRun(t, append(sets, "client.connection=while-plugged-in")...)
	within(t, "CPU time", r.CPU.BusyS, 10*1.000001+20*0.004, 1e-9)
	if m := r.Messages; r.Succeeded != 20 || r.Bytes.Scheme != 320 || m[0].Answered != 10 || m[1].Answered != 10 || m[2].Answered != 10 || r.Seconds[59].Connections != 0 {
		t.Errorf("while plugged in: %+v, %+v", r.Outcome, m)
	}
}

func TestAlignedMessagesComeTogetherAndOthersDoNot(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "start=18:10", "duration=30m", "fleet={evs: 900, radio: wifi}", "client.connection=always",
		"messages=[{name: meter, every: 15m, aligned: true, bytes: 1000, reply_bytes: 0}, {name: heartbeat, every: 5m, bytes: 0, reply_bytes: 0}]")
	if r.Messages[0].Answered != 1800 || r.Messages[1].Answered != 5400 || r.Seconds[300].Messages < 900 || r.Seconds[1200].Messages < 900 || r.Seconds[0].Messages > 15 {
		t.Errorf("%+v", r.Messages)
	}
	within(t, "radio energy", r.EnergyJ.Radio, 7200*0.04+1800*1000*2.3e-6, 0.001)
}

// LTE's tail is 11.6 s, so a message every 5 s keeps the radio awake: an hour of that is
// 3,600 / 11.6 tails, and not one.
func TestARadioThatNeverSleepsIsCharged(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "duration=1h", "fleet={evs: 1, radio: lte}", "client.connection=always", "messages=[{name: m, every: 5s, bytes: 0, reply_bytes: 0}]")
	within(t, "radio energy", r.EnergyJ.Radio, 12.76*3600/11.6, 0.003)
}

func TestAPowerCutBootsAChargerAndARestartDoesNot(t *testing.T) {
	t.Parallel()
	for kind, boots := range map[string]int64{"power-cut, spread: 0s": 50, "crash": 0} {
		r := instantRun(t, "fleet.evs=50", "client={connection: always, timeout: 1m, retries: forever, backoff: {kind: fixed, base: 4s}}",
			"events=[{at: '18:00:10', duration: 10s, kind: "+kind+"}]", "messages=[{name: boot, when: power-up, cpu: 20ms}, {name: status, when: connect}]")
		if r.Messages[0].Answered != boots || r.Messages[1].Answered != 50 || r.Succeeded != 50 || r.Seconds[15].Online != 0 {
			t.Errorf("%s: %+v", kind, r.Messages)
		}
		// Fifty boots take a second. After the crash, dials come at 14, 18 and 22 s.
		within(t, kind, *r.Recovery[0].AllS, map[int64]float64{50: 1, 0: 2}[boots], 1e-3)
	}
}

// Ten are admitted at once, and ten more at each return.
func TestAdmissionControlPutsOffBoots(t *testing.T) {
	t.Parallel()
	sets := []string{
		"fleet.evs=35", "client.connection=always", "events=[{kind: power-cut, at: '18:00:01', duration: 1s, spread: 0s}]", "messages=[{name: boot, when: power-up, cpu: 10ms}]",
	}
	for _, rule := range []string{"rate: 10", "backlog: 9"} {
		r := instantRun(t, append(sets, "aggregator={cores: 1, admission: {interval: 5s, "+rule+"}}", "topology.latency=1ms")...)
		within(t, rule, *r.Recovery[0].AllS, 15.05, 0.002)
		if r.Connections.Deferred != 25+15+5 || r.Attempts.Total != 35 || r.Bottleneck != "admission" {
			t.Errorf("%s: %+v, bottleneck %s", rule, r.Connections, r.Bottleneck)
		}
	}
}

// EVerest 2 first waits 1, 2 or 3 s, and ocpp-go 10 to 25.
func TestWholeSecondsKeepAFleetInStep(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "fleet.evs=3000", "synthetic.mean=1ms", "events=[{kind: crash, at: '18:00:10', duration: 100ms}]",
		"client={connection: always, mix: [{like: everest-2, share: 60%}, {like: ocpp-go, share: 40%}]}")
	for second := 11; second <= 13; second++ {
		within(t, "dials", float64(r.Seconds[second].Attempts), 600, 0.12)
	}
	within(t, "ocpp-go's", sumOver(r.Seconds, 20, 36, attempts), 1200, 0.08)
	// Their clocks differ by up to 100 ms, so at 1 ms each, 100 of a second's 600 are served before the last comes.
	within(t, "the queue", float64(r.Queue.Max), 500, 0.12)
	if r.Attempts.Total != 3000 {
		t.Errorf("%d dials", r.Attempts.Total)
	}
}

func TestAStormThatNeverEndsIsStopped(t *testing.T) {
	t.Parallel()
	w, err := workloads.Parse("storm", []byte(instant), "arrivals=[{kind: burst, count: 100}]", "synthetic.mean=2s", "client={timeout: 1s, retries: forever}")
	if err != nil {
		t.Fatal(err)
	}
	s, err := Run(t.Context(), w, Options{Engine: Model})
	if err != nil {
		t.Fatal(err)
	}
	if r := s.Runs[0]; r.Unfinished != 100 || r.SpanS > 660 || r.LatencyAllMs.P50 != nil || !strings.Contains(strings.Join(s.Setting.Warnings, ""), "the storm had not ended") {
		t.Errorf("%+v after %v s; %q", r.Outcome, r.SpanS, s.Setting.Warnings)
	}
}

func TestARestartWaitsForThePool(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	s, err := Run(t.Context(), mustLoad(t, "restart"), Options{Engine: Model})
	if err != nil {
		t.Fatal(err)
	}
	// 39,600 calls of 15 ms through 20 places take 29.7 s.
	if back := *s.Runs[0].Recovery[0].P99S; back < 29.7 || back > 40 || !strings.Contains(s.Brief(), "The bottleneck is the pool of db") {
		t.Errorf("99%% are back in %v s:\n%s", back, s.Brief())
	}
}

func TestAChargerWhoseBootsTimeOutRunsOutOfRetries(t *testing.T) {
	t.Parallel()
	r := modelRun(t, "testdata/burst.yaml", "arrivals.0.count=1", "client={connection: while-plugged-in, timeout: 1s, retries: 3}",
		"aggregator.cores=4", "messages=[{name: boot, when: connect, cpu: 2s}]")
	if r.Failed != 1 || r.Messages[0].Sent != 1+3 {
		t.Errorf("%+v, %+v", r.Outcome, r.Messages)
	}
}
