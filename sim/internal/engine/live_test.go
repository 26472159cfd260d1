package engine

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

const ms = time.Millisecond

func TestLiveWarnsOfAGeneratorThatFellBehind(t *testing.T) {
	for _, c := range []struct {
		live results.Live
		want bool
	}{
		{results.Live{Pinned: true, GeneratorCPU: 0.5, LateShare: 0.001}, false},
		{results.Live{Pinned: true, GeneratorCPU: 0.5, LateShare: 0.2}, true},
		{results.Live{Pinned: true, GeneratorCPU: 0.98}, true},
	} {
		text := strings.Join(LiveWarnings(c.live), "")
		if strings.Contains(text, "fell behind") != c.want || strings.Contains(text, " 0.0%") {
			t.Errorf("%+v: %q", c.live, text)
		}
	}
}

func TestTheLiveWarningsInFull(t *testing.T) {
	const behind, smoother = "toy: the load generator fell behind: it used ",
		". The latencies include that, and the aggregator met a smoother load than the workload's"
	for want, l := range map[string]results.Live{
		"": {Target: "ws://127.0.0.1:9"},
		"toy: the aggregator could not be given cores of its own, so it may have shared them with the EVs": {},
		behind + "95% of its cores in its busiest second" + smoother:                                       {Pinned: true, GeneratorCPU: 0.95},
		behind + "50% of its cores in its busiest second, and started 2.5% of the requests late, by up to 80 ms" + smoother: {
			Pinned: true, GeneratorCPU: 0.5, LateShare: 0.025, LatestMs: 80},
	} {
		l.Scheme = "toy"
		equal(t, "warnings", strings.Join(LiveWarnings(l), "\n"), want)
	}
}

// renamed is a scheme that is neither built in nor a file.
type renamed struct{ scheme.Scheme }

func (renamed) Info() scheme.Info { return scheme.Info{Name: "mine", Kind: scheme.Protocol} }

func TestWhatTheLiveEngineCannotPlayIsRefusedByItsKey(t *testing.T) {
	const other = "; use --engine libp2p or model"
	const lone = "the live engine plays one aggregator, and no cluster" + other
	cores := runtime.NumCPU()
	for set, want := range map[string]string{
		"client.connection=always": "client.connection: the live engine's own aggregator holds no connections; " +
			"give a real server with --target, or use --engine libp2p or model",
		"topology.balancer={kind: hash}":                                  "topology.balancer: " + lone,
		"events=[{kind: rollout, at: '18:00', duration: 1s}]":             "events.0.kind: a rollout restarts a cluster, but " + lone,
		"services=[{name: db, pool: 1, time: 1ms, per_aggregator: true}]": "services.0.per_aggregator: " + lone,
		"aggregator.precompute=1": "aggregator.precompute: the live engine runs the schemes as they are, " +
			"and none precomputes" + other,
		fmt.Sprint("aggregator.cores=", max(1, cores-1)): "",
		fmt.Sprint("aggregator.cores=", max(2, cores)): fmt.Sprintf("aggregator.cores: this machine has %d cores and the EVs need one, "+
			"which leaves too few for an aggregator with %d%s", cores, max(2, cores), other),
		"arrivals=[{kind: burst, count: 10_000}]": "",
		"arrivals=[{kind: burst, count: 10_001}]": "arrivals: 10001 requests in one second are too many for the live engine, " +
			"which takes 10000; use --engine model",
	} {
		_, err := prepareOn(t, scenario.Live, set)
		equal(t, set, fault(err), want)
	}
}

// follow plays a trial's nodes in memory, on a made-up wall clock that is so late when it starts.
func follow(t *testing.T, s *scenario.Scenario, late time.Duration, afterEvent func() error) (played *trial, err error) {
	synctest.Test(t, func(t *testing.T) {
		played = trialOf(s)
		played.nodes = node.NewObserved(played.config, &played.clock, played.recorder)
		played.nodes.ConnectDirectly()
		conductor := clock.NewConductor(&played.clock, func() {})
		err = played.followWallClock(t.Context(), conductor, time.Now().Add(-late), afterEvent)
	})
	return played, err
}

func noFault() error { return nil }

// The generator burns 20 ms once: in the first second of three, or in a slice that ends before its first second does.
func TestTheGeneratorNotesItsBusiestSecond(t *testing.T) {
	for _, duration := range []string{"3s", "500ms"} {
		s := prepared(t, scenario.Live, three, "live.duration="+duration)
		before, once := cputime.Process(), sync.OnceFunc(func() { burn(20 * ms) })
		played, err := follow(t, s, 0, func() error { once(); return nil })
		inAll := (cputime.Process() - before).Seconds()
		if busiest := played.live.GeneratorCPU * float64(runtime.GOMAXPROCS(0)); err != nil || busiest < 0.015 || busiest > inAll+1e-9 {
			t.Errorf("%v s of %v in all, %v", busiest, inAll, err)
		}
	}
}

func TestTheGeneratorCountsTheArrivalsThatItLetInLate(t *testing.T) {
	// It starts 100 ms late. That is 100 and 40 ms for the first two EVs, and 10 ms, which is in time, for the third.
	s := prepared(t, scenario.Live, "live={from: '18:00', duration: 5s}", "synthetic.mean=1ms", `arrivals=[{kind: burst, count: 1},
		{kind: burst, count: 1, at: '18:00:00.06'}, {kind: burst, count: 1, at: '18:00:00.09'}, {kind: burst, count: 1, at: '18:00:02'}]`)
	played, err := follow(t, s, 100*ms, noFault)
	if err != nil || played.live.LateShare != 0.5 || played.live.LatestMs != 100 || played.reported != 4 || played.exact {
		t.Errorf("%+v, %v", played.live, err)
	}
	equal(t, "it ends with its slice", played.clock.Now(), 5*time.Second)
}

func TestTheGeneratorWaitsForOpenRequestsThroughTheOvertime(t *testing.T) {
	for mean, want := range map[string]time.Duration{"2s": 6 * time.Second, "1m": 35 * time.Second} {
		played, err := follow(t, prepared(t, scenario.Live, three, "live.duration=5s", "synthetic.mean="+mean), 0, noFault)
		if err != nil || played.clock.Now() != want {
			t.Errorf("three of %s end at %v, %v", mean, played.clock.Now(), err)
		}
	}
	broken := errors.New("the hosts broke")
	_, err := follow(t, prepared(t, scenario.Live, three), 0, func() error { return broken })
	equal(t, "a fault ends it", err, broken)
}

func TestTheAggregatorsProcessIsChargedOnlyForWhatItCannotPerform(t *testing.T) {
	own := schemeOf(t, "{name: own, steps: [{bits: 8}, {ops: {hash: 5, new: 2}, ahead: {hash: 1}}], times: [{op: new, us: 100}]}")
	for set, want := range map[string][]time.Duration{
		"schemes=synthetic": {0, 100 * ms, 0}, own: {0, 200 * time.Microsecond}, "schemes=zhang": {0, 0, 0, 0},
	} {
		sets := []string{set, "aggregator={hardware: server, charge_channel: true, queue_limit: 7, listen_backlog: 8}", "fleet.hardware=server",
			"events=[{kind: crash, at: '18:00', duration: 1s}]"}
		o, err := trialOf(prepared(t, scenario.Live, sets...)).liveOrder()
		if err != nil {
			t.Fatal(err)
		}
		equal(t, set, o.Machine.Steps, want)
		if o.Machine.Connection != 0 || o.Seed != 1 || o.Queueing.Limit != 7 || *o.Backend.ListenBacklog != 8 || !o.Plain ||
			len(o.Outages) != 1 {
			t.Errorf("%+v", o)
		}
		if s, err := o.scheme(); err != nil || s.Info().Name != o.Scheme {
			t.Errorf("the process finds %v, %v", s, err)
		}
	}
}

func TestAProfilesTotalForASchemeIsNotChargedOnTopOfItsRealWork(t *testing.T) {
	o, err := trialOf(prepared(t, scenario.Live, "schemes=abbasinezhad", "aggregator.hardware=paper", "fleet.hardware=paper")).liveOrder()
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "steps", o.Machine.Steps, make([]time.Duration, 4))
}

func TestTheAggregatorsReportReachesTheRecord(t *testing.T) {
	const second = time.Second
	g := new(loadObserver)
	g.report.Busy = []level{{0, 1}, {2 * second, 0.5}, {4 * second, 0}}
	g.Queued(second, 0, 4)
	g.Queued(6*second, 0, 0)
	g.Waited(0, 30*ms)
	g.Connections(second, 0, 7)
	g.ServiceLoad(second, 0, 2, 3)
	g.ServiceLoad(6*second, 0, 0, 0)
	g.ServiceWaited(0, 8*ms, true)
	recorder := trialOf(prepared(t, scenario.Live, "live.duration=10s", "services=[{name: db, pool: 4, time: 1ms}]")).recorder
	g.replay(recorder)
	r := recorder.Finish(10 * second)
	near(t, "busy", r.CPU.BusyS, 2+1)
	equal(t, "the queue", r.Queue, results.Queue{Mean: 4 * 5 / 10, Max: 4})
	equal(t, "the wait", r.WaitMs.Mean, 30)
	equal(t, "connections", r.Connections.Max, 7)
	db := r.Services[0]
	equal(t, "the service", [3]float64{db.Utilisation, db.QueueMean, db.WaitMs.Mean}, [3]float64{0.25, 1.5, 8})
}

// Hours of made-up CPU time hide the little that the test takes.
func TestASampleIsTheCPUTimeSinceTheLastLessTheIdling(t *testing.T) {
	const hour = time.Hour
	g := &loadObserver{cores: 2, cpuAtStart: cputime.Process() - 100*hour, report: report{IdleCPU: 0.25}}
	g.sample(0)
	g.sample(80 * hour) // 100 h less 20 h of idling
	g.cpuAtStart -= 30 * hour
	g.sample(120 * hour) // 130 h less 30 h
	g.sample(200 * hour) // idling cannot take back what was spent
	g.cpuAtStart -= 1000 * hour
	g.sample(240 * hour) // nor can it have more than its cores
	for i := range g.report.Busy {
		g.report.Busy[i].Value = math.Round(100*g.report.Busy[i].Value) / 100
	}
	equal(t, "busy cores", g.report.Busy, []level{{0, 1}, {80 * hour, 0.5}, {120 * hour, 0}, {200 * hour, 2}})
}

// A quarter of two cores for 20 ms is a debt of 10 ms, of which one core pays half.
func TestABackgroundLoadIsReallyBurned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := &cpuBurner{machine: node.Aggregator{Cores: 2, Background: []node.Window{{To: time.Hour, Share: 0.25}}}}
		f.pay()
		equal(t, "before it is started", f.total(), 0)
		f.epoch = time.Now()
		before := cputime.Process()
		for _, debt := range []time.Duration{10 * ms, 20 * ms} {
			time.Sleep(20 * ms)
			f.pay()
			if f.total() < debt/2 || f.total()+f.owed != debt {
				t.Errorf("it burned %v and owes %v, of %v", f.total(), f.owed, debt)
			}
		}
		if spent := cputime.Process() - before; spent < 5*ms {
			t.Errorf("the process spent only %v", spent)
		}
	})
}

// Four EVs come at once to one core, which burns 10 ms for each besides a background load. The times are lower bounds, as the
// machine may be busy.
func TestTheLiveEngineMeasuresItsAggregator(t *testing.T) {
	s := prepared(t, scenario.Live, "arrivals=[{kind: burst, count: 4}]", "synthetic.mean=10ms", "live.duration=10ms",
		"events=[{kind: background, share: 10%}]")
	r := play(t, s, Options{Seed: 1})
	if l := r.Live; r.Succeeded != 4 || l.PredictedMs != 10 || l.MeasuredMs < 5 || l.BackgroundS <= 0 || r.LatencyMs.Max < 40 {
		t.Errorf("%+v, %+v", l, r.Outcome)
	}
	// The samples are cut off at one core, so they come to no more than was measured.
	if r.CPU.BusyS <= 0 || r.CPU.BusyS > 4*r.Live.MeasuredMs/1000+r.Live.BackgroundS+1e-6 || r.Bytes.Scheme != 4*32 {
		t.Errorf("%+v in %v s, %+v, %+v", r.CPU, r.SpanS, r.Live, r.Bytes)
	}
}

func TestTheLiveEngineCountsWhatItsAggregatorTurnsAway(t *testing.T) {
	r := play(t, prepared(t, scenario.Live, three, "live.duration=10ms", "aggregator.max_connections=0"), Options{Seed: 1})
	if r.Failed != 3 || r.Connections.Refused != 3 || r.Live.MeasuredMs != 0 {
		t.Errorf("%+v, %+v, %+v", r.Outcome, r.Connections, r.Live)
	}
}

func TestAFailureOfTheAggregatorsProcessIsExplainedByItsLastWords(t *testing.T) {
	_, err := startChild(order{Scheme: "zang", Machine: node.Aggregator{Cores: 1}}, nil)
	equal(t, "the error", fault(err), `the aggregator's process failed: no scheme is called "zang"; did you mean "zhang"?`)
}

func TestAnAggregatorThatIsKilledLeavesNothingOpen(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	c := &child{process: exec.Command(self)}
	c.process.Args = []string{childName}
	if err := c.start(nil); err != nil {
		t.Fatal(err)
	}
	c.kill() // it is still waiting for its order
	if c.exited.Err() == nil || !errors.Is(c.to.Encode(order{}), os.ErrClosed) || !errors.Is(c.from.Decode(&c.address), os.ErrClosed) {
		t.Error("the process runs on, or a pipe to it is open")
	}
}
