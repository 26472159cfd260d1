package node

import (
	"context"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/scheme/zhang"
	"github.com/peaksim/peaksim/topology"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const ms = time.Millisecond

// An eventLog is an Observer that keeps everything.
type eventLog struct {
	Requests, Attempts, Timeouts, Rejections, Redirects, Breaks, Failures []time.Duration
	Targets                                                               []int
	Latencies, Waits                                                      []time.Duration
	MostQueued                                                            int
	BusyFor                                                               time.Duration

	cores [8]float64
	since [8]time.Duration
}

func (d *eventLog) Requested(at time.Duration, _ int)  { d.Requests = append(d.Requests, at) }
func (d *eventLog) Failed(at time.Duration, _ int)     { d.Failures = append(d.Failures, at) }
func (d *eventLog) TimedOut(at time.Duration, _ int)   { d.Timeouts = append(d.Timeouts, at) }
func (d *eventLog) Rejected(at time.Duration, _ int)   { d.Rejections = append(d.Rejections, at) }
func (d *eventLog) Redirected(at time.Duration, _ int) { d.Redirects = append(d.Redirects, at) }
func (d *eventLog) Broken(at time.Duration, _ int)     { d.Breaks = append(d.Breaks, at) }
func (d *eventLog) Waited(_ int, wait time.Duration)   { d.Waits = append(d.Waits, wait) }

func (d *eventLog) Queued(_ time.Duration, _, jobs int) { d.MostQueued = max(d.MostQueued, jobs) }

func (d *eventLog) Attempted(at time.Duration, a int) {
	d.Attempts, d.Targets = append(d.Attempts, at), append(d.Targets, a)
}

func (d *eventLog) Succeeded(_ time.Duration, _ int, latency time.Duration) {
	d.Latencies = append(d.Latencies, latency)
}

func (d *eventLog) Busy(at time.Duration, a int, cores float64) {
	d.BusyFor += time.Duration(d.cores[a] * float64(at-d.since[a]))
	d.cores[a], d.since[a] = cores, at
}

// plain is one core that takes 10 ms over zhang's first message and 1 ms over
// its last, with instant EVs and links.
func plain(aggregators int) Config {
	c := Config{
		Seed: 1, Scheme: zhang.New(),
		Map:      topology.NewMap(topology.Spec{Aggregators: aggregators, Regions: 1, Shape: topology.Mesh, Alternates: math.MaxInt}),
		Client:   Client{Steps: make([]time.Duration, 4), Timeout: time.Minute, Backoff: Backoff{Kind: Fixed, Base: time.Second}},
		Queueing: Queueing{Limit: math.MaxInt, Discipline: FIFO},
	}
	for range aggregators {
		c.Machines = append(c.Machines, Aggregator{Cores: 1, Steps: []time.Duration{0, 10 * ms, 0, ms}, Ahead: 4 * ms})
	}
	return c
}

// down has an aggregator crash, in the way in which programs written for the first release say so.
func down(c *Config, aggregator int, w Window) {
	c.Machines[aggregator].Outages = []Window{w} //nolint:staticcheck // it must keep working
}

// arrive has one EV come to the first aggregator at each of the times.
func arrive(times ...time.Duration) func(*Nodes) {
	return func(n *Nodes) {
		for ev, at := range times {
			n.clock.At(at, clock.Func(func() { n.Admit(&Arrival{At: at, Until: clock.Never, EV: uint32(ev), Aggregator: 0}) }))
		}
	}
}

type outcome struct {
	*eventLog
	Totals
}

func playDirectly(c Config, script func(*Nodes)) outcome {
	d := &eventLog{}
	n := New(c, new(clock.Clock), d)
	n.ConnectDirectly()
	script(n)
	for n.clock.Step(clock.Never) {
	}
	return outcome{d, n.Totals}
}

func playOnHosts(t *testing.T, c Config, script func(*Nodes)) (o outcome, fault error) {
	synctest.Test(t, func(t *testing.T) {
		d := &eventLog{}
		n := New(c, new(clock.Clock), d)
		conductor := clock.NewConductor(n.clock, synctest.Wait)
		hosts, err := n.ConnectInMemory(context.Background().Err)
		if err != nil {
			t.Fatal(err)
		}
		conductor.Start(time.Now())
		script(n)
		for conductor.Await(clock.Never, time.Hour) && hosts.Err() == nil {
			n.clock.Step(n.clock.Now())
		}
		fault = hosts.Err()
		hosts.Close()
		o = outcome{d, n.Totals}
		time.Sleep(time.Minute)
	})
	return o, fault
}

// onBothNetworks holds the direct network and real hosts to the same answers.
func onBothNetworks(t *testing.T, c Config, script func(*Nodes), check func(*testing.T, outcome)) {
	t.Helper()
	t.Run("direct", func(t *testing.T) { check(t, playDirectly(c, script)) })
	t.Run("hosts", func(t *testing.T) {
		o, err := playOnHosts(t, c, script)
		if err != nil {
			t.Fatal(err)
		}
		check(t, o)
	})
}

func wantTimes(t *testing.T, what string, got []time.Duration, wantMs ...float64) {
	t.Helper()
	var want []time.Duration
	for _, w := range wantMs {
		want = append(want, time.Duration(w*float64(ms)))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
