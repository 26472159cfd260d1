package engine

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/topology"
)

// childName is the name under which the live engine starts the running program
// again, as its aggregator. That works for any program that imports this package,
// and nothing in the environment or among a program's arguments can cause it.
const childName = "peaksim: live aggregator"

func init() {
	if len(os.Args) != 1 || os.Args[0] != childName {
		return
	}
	signal.Ignore(os.Interrupt) // Ctrl-C reaches the parent too, which wants the report
	// The goroutine that runs init is tied to its thread, which would slow every event.
	done := make(chan error)
	go func() { done <- serveLive(os.Stdin, os.Stdout) }()
	if err := <-done; err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// A loadObserver is the child's Observer. The process's CPU time replaces Busy.
type loadObserver struct {
	observe.Observer // the EVs' events never happen here
	report
	cores      float64
	sampled    time.Duration
	cpuAtStart time.Duration
}

func (*loadObserver) Busy(time.Duration, int, float64) {}
func (*loadObserver) Follows(uint32) bool              { return false }

func (g *loadObserver) Queued(at time.Duration, _, jobs int) {
	g.report.Queued = append(g.report.Queued, level{at, float64(jobs)})
}

func (g *loadObserver) Waited(_ int, wait time.Duration) { g.Waits = append(g.Waits, wait) }

func (g *loadObserver) Connections(at time.Duration, _, open int) {
	g.report.Connections = append(g.report.Connections, level{at, float64(open)})
}

func (g *loadObserver) ServiceLoad(at time.Duration, service, busy, queued int) {
	g.Services = append(g.Services, serviceLevel{at, service, busy, queued})
}

func (g *loadObserver) ServiceWaited(service int, wait time.Duration, served bool) {
	g.ServiceWaits = append(g.ServiceWaits, serviceWait{service, wait, served})
}

// idleCPU returns the share of a core that the process uses while it only wakes to
// take its samples.
func idleCPU() float64 {
	runtime.GC() // or what starting up left behind would be collected meanwhile
	var costs cputime.Series
	for range 5 {
		before := cputime.Process()
		time.Sleep(sampleEvery / 5)
		costs = append(costs, (cputime.Process() - before).Seconds())
	}
	return costs.Median() / sampleEvery.Seconds()
}

func (g *loadObserver) sample(now time.Duration) {
	if now <= g.sampled {
		return
	}
	cpu := max(g.CPU, cputime.Process()-g.cpuAtStart-time.Duration(g.IdleCPU*float64(now)))
	g.report.Busy = append(g.report.Busy, level{g.sampled, min(g.cores, float64(cpu-g.CPU)/float64(now-g.sampled))})
	g.CPU, g.sampled = cpu, now
}

const sampleEvery = 250 * time.Millisecond

func serveLive(in io.Reader, out io.Writer) error {
	from, to := json.NewDecoder(in), json.NewEncoder(out)
	var o order
	if err := from.Decode(&o); err != nil {
		return fmt.Errorf("no order came: %w", err)
	}
	s, err := o.scheme()
	if err != nil {
		return err
	}
	var clk clock.Clock
	g := &loadObserver{cores: float64(o.Machine.Cores)}
	nodes := node.NewObserved(node.Config{
		Seed: o.Seed, Scheme: s, Map: scenario.LoneAggregator(), Client: o.Client, Machines: []node.Aggregator{o.Machine},
		Queueing: o.Queueing, Backend: o.Backend, Outages: o.Outages, Link: topology.Link{Plain: o.Plain},
	}, &clk, g)
	conductor := clock.NewConductor(&clk, func() {})
	background := &cpuBurner{machine: o.Machine}
	hosts, address, err := nodes.ServeLoopback(conductor, func(d time.Duration) {
		background.pay()
		burn(d)
	})
	if err != nil {
		return err
	}
	g.IdleCPU = idleCPU()
	var epoch time.Time
	if err := to.Encode(address); err != nil {
		return err
	}
	if err := from.Decode(&epoch); err != nil {
		return err
	}
	epoch = time.Now().Add(time.Until(epoch)) // now on the monotonic clock
	conductor.Start(epoch)

	ended := false
	go func() {
		_, _ = io.Copy(io.Discard, in)
		conductor.Post(clock.Func(func() { ended = true }))
	}()
	background.start(epoch)
	var tick clock.Func
	tick = func() {
		g.sample(clk.Now())
		clk.At(clk.Now().Truncate(sampleEvery)+sampleEvery, tick)
	}
	clk.At(0, tick)
	g.cpuAtStart = cputime.Process()
	for !ended && hosts.Err() == nil && conductor.Await(clock.Never, time.Minute) {
		clk.Step(clk.Now())
	}
	if err := hosts.Err(); err != nil {
		return err
	}
	g.sample(clk.Now())
	g.report.Busy = append(g.report.Busy, level{g.sampled, 0})
	g.Background, g.Totals, g.Delays = background.total(), nodes.Totals, nodes.Finish(clk.Now()).Delays
	return to.Encode(g.report)
}
