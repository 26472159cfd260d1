package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/affinity"
	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

const (
	// mostLiveInSecond keeps the open connections within the machine's ports.
	mostLiveInSecond = 10_000
	mostLiveOpen     = 20_000
	// An arrival let in later than lateness counts as late.
	lateness = 25 * time.Millisecond
)

func checkLive(_ context.Context, s *scenario.Scenario) error {
	if s.Client.Holds() {
		return s.Reject("client.connection", errors.New("the live engine's own aggregator holds no connections; give a real server with --target, or use --engine libp2p or model"))
	}
	if err := checkLoneAggregator(s); err != nil {
		return err
	}
	if i := slices.IndexFunc(s.Services, func(v workloads.Service) bool { return v.PerAggregator }); i >= 0 {
		return s.Reject(fmt.Sprint("services.", i, ".per_aggregator"), errLoneAggregator)
	}
	for _, c := range s.Costs {
		if _, err := newOrder(s, c).scheme(); err != nil {
			return fmt.Errorf("the live engine's aggregator is a process of its own, which knows the built-in schemes and scheme files but not %s; use the libp2p or model engine", c.Info().Name)
		}
	}
	if s.Aggregator.Precompute > 0 {
		return s.Reject("aggregator.precompute", errors.New("the live engine runs the schemes as they are, and none precomputes; use --engine libp2p or model"))
	}
	if b := s.Machines[s.Slice.Aggregator%len(s.Machines)]; b.Cores > max(1, runtime.NumCPU()-1) {
		return s.Reject(b.Key+".cores", fmt.Errorf("this machine has %d cores and the EVs need one, which leaves too few for an aggregator with %d; use --engine libp2p or model", runtime.NumCPU(), b.Cores))
	}
	if _, n := scenario.Busiest(s.Slice.Cut(s.Stream(s.Seed, s.Layout(s.Seed))), time.Second); n > mostLiveInSecond {
		return s.Reject("arrivals", fmt.Errorf("%d requests in one second are too many for the live engine, which takes %d; use --engine model", n, mostLiveInSecond))
	}
	return nil
}

var errLoneAggregator = errors.New("the live engine plays one aggregator, and no cluster; use --engine libp2p or model")

// checkLoneAggregator refuses what has no meaning in a slice at one aggregator.
func checkLoneAggregator(s *scenario.Scenario) error {
	if s.Topology.Balancer != nil {
		return s.Reject("topology.balancer", errLoneAggregator)
	}
	if i := slices.IndexFunc(s.Events, func(e workloads.Event) bool { return e.Kind == "rollout" }); i >= 0 {
		return s.Reject(fmt.Sprint("events.", i, ".kind"), fmt.Errorf("a rollout restarts a cluster, but %w", errLoneAggregator))
	}
	return nil
}

// evsOnly passes on what the EVs see. The aggregator is in another process.
type evsOnly struct{ *results.Recorder }

func (evsOnly) Busy(time.Duration, int, float64)    {}
func (evsOnly) Queued(time.Duration, int, int)      {}
func (evsOnly) Connections(time.Duration, int, int) {}

// runLive plays a trial on the wall clock: the EVs in this process, and the
// aggregator in a child whose CPU time is its own.
func runLive(ctx context.Context, t *trial) error {
	theirs, ours := affinity.Split(t.config.Machines[0].Cores)
	order, err := t.liveOrder()
	if err != nil {
		return err
	}
	child, err := startChild(order, theirs)
	if err != nil {
		return err
	}
	defer child.kill()
	defer affinity.Confine(ours)()

	t.config.Machines[0].Background = nil
	t.nodes = node.NewObserved(t.config, &t.clock, evsOnly{t.recorder})
	conductor := clock.NewConductor(&t.clock, func() {})
	hosts, err := t.nodes.DialLoopback(conductor, child.address)
	if err != nil {
		return err
	}
	defer hosts.Close()
	epoch := time.Now().Add(100 * time.Millisecond)
	if err := child.begin(epoch); err != nil {
		return err
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(child.exited, stop)()
	if err := t.followWallClock(running, conductor, epoch, hosts.Err); err != nil {
		return err
	}
	report, err := child.end()
	if err != nil {
		return err
	}
	hosts.Close()
	report.replay(t.recorder)
	t.elsewhere = report.Delays
	t.nodes.Totals.Add(node.Totals{Dropped: report.Totals.Dropped, DialsDropped: report.Totals.DialsDropped, OverLimit: report.Totals.OverLimit})
	t.live.Pinned, t.live.IdleCPU, t.live.BackgroundS = len(theirs) > 0, report.IdleCPU, report.Background.Seconds()
	if calls := report.Totals.Calls; calls > 0 {
		t.live.MeasuredMs = max(0, report.CPU-report.Background).Seconds() * 1000 / float64(calls)
	}
	t.close(ctx.Err() != nil)
	return nil
}

// followWallClock plays the EVs from epoch on, until they are done or ctx ends. It
// notes how well it kept up.
func (t *trial) followWallClock(ctx context.Context, conductor *clock.Conductor, epoch time.Time, fault func() error) error {
	t.exact = false
	t.schedule()
	conductor.Start(epoch)
	defer context.AfterFunc(ctx, func() { conductor.Post(clock.Func(func() {})) })()
	over := false
	t.clock.At(t.duration(), clock.Func(func() { over = true }))
	cpuBefore, cpuAtBusiest, tick := cputime.Process(), 0.0, clock.Func(nil)
	tick = func() { // a burst is over in seconds, and a mean over the run would hide it
		cpu := cputime.Process()
		cpuAtBusiest, cpuBefore = max(cpuAtBusiest, (cpu-cpuBefore).Seconds()), cpu
		t.clock.After(time.Second, tick)
	}
	t.clock.At(time.Second, tick)
	for (!over || t.more || t.nodes.Open() > 0) && ctx.Err() == nil && conductor.Await(t.horizon(), time.Minute) {
		t.clock.Step(t.clock.Now())
		t.reportProgress()
		if err := fault(); err != nil {
			return err
		}
		if t.nodes.Open() > mostLiveOpen {
			return fmt.Errorf("more than %d requests are under way at once, which is too many for the live engine; use --engine model", mostLiveOpen)
		}
	}
	tick()
	t.live = &results.Live{
		GeneratorCPU: min(1, cpuAtBusiest/float64(runtime.GOMAXPROCS(0))),
		LateShare:    float64(t.late) / float64(max(1, t.arrived)), LatestMs: float64(t.latest) / 1e6,
	}
	return nil
}

// LiveWarnings says what makes a live run's figures less than they seem.
func LiveWarnings(l results.Live) []string {
	var warnings []string
	if l.LateShare > 0.01 || l.GeneratorCPU > 0.9 {
		signs := fmt.Sprintf("it used %.0f%% of its cores in its busiest second", 100*l.GeneratorCPU)
		if l.LateShare >= 0.001 {
			signs += fmt.Sprintf(", and started %.1f%% of the requests late, by up to %.0f ms", 100*l.LateShare, l.LatestMs)
		}
		warnings = append(warnings, fmt.Sprintf("%s: the load generator fell behind: %s. "+
			"The latencies include that, and the aggregator met a smoother load than the workload's", l.Scheme, signs))
	}
	if !l.Pinned && l.Target == "" {
		warnings = append(warnings, l.Scheme+": the aggregator could not be given cores of its own, so it may have shared them with the EVs")
	}
	return warnings
}
