package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/affinity"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// The live engine talks to its child in JSON, over the child's standard streams:
//
//	parent  an order         child  its address
//	parent  the epoch
//	parent  end of input     child  a report
//
// So the child also ends if the parent dies.

// An order tells the child which aggregator to be.
type order struct {
	Scheme     string
	SchemeFile []byte // if it is a cost model
	TLS13      workloads.TLS13
	Seed       uint64
	Client     node.Client
	Machine    node.Aggregator
	Queueing   node.Queueing
	Backend    node.Backend
	Outages    outage.Schedule
	Plain      bool
}

// A schemeFile is a scheme of package costmodel.
type schemeFile interface {
	scheme.Timed
	json.Marshaler
}

func newOrder(s *scenario.Scenario, c scenario.SchemeCost) order {
	o := order{Scheme: c.Info().Name, TLS13: s.TLS13}
	if file, ok := c.Scheme.(schemeFile); ok && c.Info().Kind == scheme.CostModel {
		o.SchemeFile, _ = file.MarshalJSON() // without it, the scheme is not found
	}
	return o
}

func (o order) scheme() (scheme.Scheme, error) {
	if o.SchemeFile != nil {
		return costmodel.Parse(o.Scheme, o.SchemeFile)
	}
	return scenario.Find(scenario.Registered(&workloads.Workload{TLS13: o.TLS13}), o.Scheme, "")
}

func (t *trial) liveOrder() (order, error) {
	c, s := t.config, t.scenario
	o := newOrder(s, t.cost)
	o.Seed, o.Client, o.Machine, o.Queueing = c.Seed, c.Client, c.Machines[0], c.Queueing
	o.Machine.Connection, o.Backend, o.Outages, o.Plain = 0, c.Backend, c.Outages, c.Link.Plain
	switch c.Scheme.Info().Kind { // the real work is the cost
	case scheme.Protocol:
		o.Machine.Steps = make([]time.Duration, len(o.Machine.Steps))
	case scheme.CostModel:
		profile := *s.Machines[s.Slice.Aggregator%len(s.Machines)].Profile
		profile.Schemes = nil
		cost, err := profile.Cost(chargedOnly{c.Scheme.(scheme.Timed)}, hardware.Aggregator)
		o.Machine.Steps = cost.Steps
		return o, err
	}
	return o, nil
}

// chargedOnly is the part of a cost model that it cannot really perform.
type chargedOnly struct{ scheme.Timed }

func (s chargedOnly) Steps() []scheme.Step {
	steps := s.Timed.Steps()
	for i := range steps {
		steps[i].Ahead = nil
		maps.DeleteFunc(steps[i].Ops, func(op scheme.Op, _ int) bool { return slices.Contains(costmodel.Ops(), op) })
	}
	return steps
}

// A report is how the child fared.
type report struct {
	CPU, Background time.Duration // the process's beyond its idling; what the background load took of it
	IdleCPU         float64
	Totals          node.Totals
	Delays          []node.Delay
	Connections     []level
	Services        []serviceLevel
	ServiceWaits    []serviceWait
	Busy, Queued    []level
	Waits           []time.Duration
}

type level struct {
	At    time.Duration
	Value float64
}

type serviceLevel struct {
	At                    time.Duration
	Service, Busy, Queued int
}

type serviceWait struct {
	Service int
	Wait    time.Duration
	Served  bool
}

func (r *report) replay(to *results.Recorder) {
	for busy, queued := r.Busy, r.Queued; len(busy)+len(queued) > 0; {
		if len(queued) == 0 || len(busy) > 0 && busy[0].At <= queued[0].At {
			to.Busy(busy[0].At, 0, busy[0].Value)
			busy = busy[1:]
		} else {
			to.Queued(queued[0].At, 0, int(queued[0].Value))
			queued = queued[1:]
		}
	}
	for _, w := range r.Waits {
		to.Waited(0, w)
	}
	for _, l := range r.Connections {
		to.Connections(l.At, 0, int(l.Value))
	}
	for _, l := range r.Services {
		to.ServiceLoad(l.At, l.Service, l.Busy, l.Queued)
	}
	for _, w := range r.ServiceWaits {
		to.ServiceWaited(w.Service, w.Wait, w.Served)
	}
}

// childPatience bounds each wait for the child.
const childPatience = 30 * time.Second

// A child is the parent's hold on the aggregator's process.
type child struct {
	process *exec.Cmd
	input   *os.File
	output  *os.File
	to      *json.Encoder
	from    *json.Decoder
	errors  bytes.Buffer
	exited  context.Context
	address string
}

func startChild(o order, cpus []int) (*child, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("finding the program to run as the aggregator: %w", err)
	}
	c := &child{process: exec.Command(self)}
	c.process.Args = []string{childName}
	c.process.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", o.Machine.Cores))
	if err := c.start(cpus); err != nil {
		return nil, fmt.Errorf("starting the aggregator's process: %w", err)
	}
	if err = c.to.Encode(o); err == nil {
		err = hear(c, &c.address)
	}
	if err != nil {
		return nil, c.explain(err)
	}
	return c, nil
}

// start uses pipes of its own, since Wait would close exec's before they are read.
func (c *child) start(cpus []int) error {
	stdin, input, err := os.Pipe()
	if err != nil {
		return err
	}
	defer func() { _ = stdin.Close() }()
	output, stdout, err := os.Pipe()
	if err != nil {
		_ = input.Close()
		return err
	}
	defer func() { _ = stdout.Close() }()
	c.input, c.output, c.to, c.from = input, output, json.NewEncoder(input), json.NewDecoder(output)
	c.process.Stdin, c.process.Stdout, c.process.Stderr = stdin, stdout, &c.errors
	if err := affinity.Start(c.process, cpus); err != nil {
		c.closePipes()
		return err
	}
	var exit context.CancelFunc
	c.exited, exit = context.WithCancel(context.Background())
	go func() {
		_ = c.process.Wait() // a failure shows as a missing report
		exit()
	}()
	return nil
}

func hear[T string | report](c *child, into *T) error {
	defer time.AfterFunc(childPatience, func() { _ = c.process.Process.Kill() }).Stop()
	return c.from.Decode(into)
}

func (c *child) begin(epoch time.Time) error { return c.explain(c.to.Encode(epoch)) }

func (c *child) end() (*report, error) {
	_ = c.input.Close()
	r := new(report)
	return r, c.explain(hear(c, r))
}

// explain ends the child, and explains err by its last words.
func (c *child) explain(err error) error {
	if err == nil {
		return nil
	}
	c.kill()
	if words, _, _ := strings.Cut(c.errors.String(), "\n"); words != "" {
		return fmt.Errorf("the aggregator's process failed: %s", words)
	}
	return fmt.Errorf("the aggregator's process ended early (%v): %w", c.process.ProcessState, err)
}

func (c *child) kill() {
	_ = c.process.Process.Kill() // it may have ended already
	<-c.exited.Done()
	c.closePipes()
}

func (c *child) closePipes() {
	_ = c.input.Close()
	_ = c.output.Close()
}
