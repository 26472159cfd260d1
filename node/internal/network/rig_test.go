package network_test

import (
	"flag"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/network"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
)

// Two tests wait out a charger's rest, and should not keep the others off the cores.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "32")
	m.Run()
}

const ms = time.Millisecond

// toy is a scheme with three messages, of 100, 200 and 300 bytes. Its hook, if set, hears of each thing
// that it does, such as "setup", "agg-1" or "step 2", and may fail it.
type toy struct {
	hook func(what string) error
	step int
}

func (s toy) do(what string) error {
	if s.hook == nil {
		return nil
	}
	return s.hook(what)
}

func (toy) Info() scheme.Info { return scheme.Info{Name: "toy"} }

func (toy) Steps() []scheme.Step {
	return []scheme.Step{{Sends: []scheme.Field{{Bytes: 100}}}, {Sends: []scheme.Field{{Bytes: 200}}}, {Sends: []scheme.Field{{Bytes: 300}}}, {}}
}

func (s toy) Setup(io.Reader) (scheme.Authority, error) { return s, s.do("setup") }
func (s toy) RegisterAggregator(id string, _ io.Reader) (scheme.Aggregator, error) {
	return s, s.do(id)
}
func (s toy) RegisterEV(id string, _ io.Reader) (scheme.EV, error) { return s, s.do(id) }
func (s toy) Connect(io.Reader) scheme.Session                     { return &toy{s.hook, 0} }
func (s toy) Accept(io.Reader) scheme.Session                      { return &toy{s.hook, 1} }
func (toy) Key() []byte                                            { return []byte("key") }
func (s toy) Close()                                               { _ = s.do("close") }

func (s *toy) Step(in []byte) ([]byte, error) {
	step := s.step
	if s.step += 2; len(in) != 100*step {
		return nil, fmt.Errorf("step %d was given %d bytes", step, len(in))
	}
	return make([]byte, s.Steps()[step].Bytes()), s.do(fmt.Sprint("step ", step))
}

// config is so many aggregators 10 ms away on a plain link. Each has one core, which takes 1 ms over the
// toy's first message and 2 ms over its last.
func config(aggregators int, changes ...func(*spec.Config)) spec.Config {
	c := spec.Config{
		Seed: 7, Scheme: toy{}, Link: topology.Link{Latency: 10 * ms, Plain: true},
		Map:      topology.NewMap(topology.Spec{Aggregators: aggregators, Regions: 1, Shape: topology.Mesh}),
		Queueing: spec.Queueing{Limit: math.MaxInt, Discipline: spec.FIFO},
	}
	for range aggregators {
		c.Machines = append(c.Machines, spec.Aggregator{Cores: 1, Steps: []time.Duration{0, ms, 0, 2 * ms}})
	}
	for _, change := range changes {
		change(&c)
	}
	return c
}

// slow has the link pass 10 bytes in a millisecond.
func slow(c *spec.Config) { c.Link.BitsPerSecond = 80_000 }

func noise(c *spec.Config) { c.Link.Plain = false }

// held keeps connections. Message 1 has 50 bytes and a reply of 30, and takes the core 3 ms.
func held(c *spec.Config) {
	c.Held = &spec.Held{End: time.Hour, Messages: []spec.Message{{Work: spec.Work{CPU: 3 * ms}, Bytes: 50, ReplyBytes: 30}}}
}

func struck(events ...outage.Event) func(*spec.Config) {
	return func(c *spec.Config) { c.Outages = outage.Plan(events, 1, len(c.Machines), c.Map.Region) }
}

// A stage is a clock, and the transcript of what happens by it. As an observer it notes only how many
// connections are open.
type stage struct {
	observe.Observer
	t         *testing.T
	clock     *clock.Clock
	conductor *clock.Conductor
	lines     []string
}

// newStage returns a stage whose clock does not wait for the wall clock.
func newStage(t *testing.T) *stage {
	s := &stage{t: t, clock: new(clock.Clock)}
	s.conductor = clock.NewConductor(s.clock, func() {})
	s.conductor.Start(time.Now().Add(-time.Hour))
	return s
}

func (*stage) Follows(uint32) bool                        { return false }
func (*stage) Busy(time.Duration, int, float64)           {}
func (*stage) Queued(time.Duration, int, int)             {}
func (*stage) Waited(int, time.Duration)                  {}
func (s *stage) Connections(_ time.Duration, _, open int) { s.note(fmt.Sprint(open, " open")) }

func (s *stage) note(text string)              { s.lines = append(s.lines, fmt.Sprint(s.clock.Now(), " ", text)) }
func (s *stage) at(t time.Duration, do func()) { s.clock.At(t, clock.Func(do)) }
func (s *stage) playTo(t time.Duration)        { s.clock.Steps(math.MaxInt, t) }

// await plays events up to a limit, and what other goroutines post, until something holds. A post comes
// at the clock's time, however long it really took.
func (s *stage) await(limit time.Duration, holds func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); {
		if s.conductor.Await(s.clock.Now(), 0); s.clock.Step(limit) {
			continue
		}
		if time.Sleep(ms); time.Now().After(deadline) {
			s.t.Fatalf("nothing more came after %q", s.lines)
		}
	}
}

// want compares the transcript with lines that commas divide, and then begins a new one.
func (s *stage) want(want string) {
	s.t.Helper()
	if got := strings.Join(s.lines, ", "); got != strings.Join(strings.Fields(want), " ") {
		s.t.Errorf("the transcript is\n%s\nand should be\n%s", got, want)
	}
	s.lines = nil
}

// expect is want, once there are enough lines.
func (s *stage) expect(limit time.Duration, want string) {
	s.t.Helper()
	s.await(limit, func() bool { return len(s.lines) > strings.Count(want, ",") })
	s.want(want)
}

// A rig is a network to real aggregators, with the test's EVs at its other end.
type rig struct {
	*stage
	net    *network.Network
	totals spec.Totals
	dials  uint64
}

func (s *stage) newRig(c spec.Config) *rig {
	r := &rig{stage: s}
	run := spec.NewRun(c, s.clock, s, &r.totals)
	r.net = network.New(run, aggregator.NewCluster(run, nil))
	return r
}

// playDirectly plays a script on events alone.
func playDirectly(t *testing.T, c spec.Config, script func(*rig)) *rig {
	r := newStage(t).newRig(c)
	script(r)
	r.playTo(clock.Never)
	return r
}

// playOnHosts plays a script on libp2p hosts in virtual time, and returns what stopped them.
func playOnHosts(t *testing.T, c spec.Config, script func(*rig), check func() error) (r *rig, err error) {
	synctest.Test(t, func(*testing.T) {
		defer time.Sleep(time.Minute) // in which libp2p's last goroutines end
		r = newStage(t).newRig(c)
		r.conductor = clock.NewConductor(r.clock, synctest.Wait)
		var hosts *network.Hosts
		if hosts, err = r.net.InMemory(func() { script(r) }, check); err != nil {
			return
		}
		r.conductor.Start(time.Now())
		for r.conductor.Await(clock.Never, time.Second) && hosts.Err() == nil {
			r.clock.Step(r.clock.Now())
		}
		err = hosts.Err()
		hosts.Close()
	})
	return r, err
}

func noCheck() error { return nil }

// An ev takes the scheme's steps in no time, and hangs up once its connection is of no more use.
type ev struct {
	wire.Opening
	wire.End
	rig     *rig
	to      int32
	think   time.Duration // before its first message
	passive bool          // it only listens
}

func (r *rig) ev(number uint32) *ev { return &ev{rig: r, Opening: wire.Opening{EV: number}} }

func (e *ev) connect(by func(wire.Opening, int32, wire.Listener) wire.End) *ev {
	e.rig.dials++
	e.ID = e.rig.dials
	e.End = by(e.Opening, e.to, e)
	return e
}

func (e *ev) dial() *ev { return e.connect(e.rig.net.Dial) }
func (e *ev) open() *ev { return e.connect(e.rig.net.Open) }

func (e *ev) dialAt(t time.Duration) *ev {
	e.rig.at(t, func() { e.dial() })
	return e
}

func (e *ev) hangUpAt(t time.Duration)            { e.rig.at(t, e.hangUp) }
func (e *ev) sendAt(t time.Duration, c wire.Call) { e.rig.at(t, func() { e.Send(c) }) }

func (e *ev) hangUp() {
	if e.End != nil {
		e.HangUp()
		e.End = nil
	}
}

var signalNames = [...]string{
	wire.Connected: "connected", wire.Answered: "answered", wire.Finished: "finished", wire.Refused: "refused",
	wire.Redirected: "redirected", wire.Later: "later", wire.Broken: "broken",
}

func (e *ev) Hear(s wire.Signal, to wire.Call) {
	text := fmt.Sprintf("#%d %s", e.EV, signalNames[s.Kind])
	if to.Held() {
		text += fmt.Sprint(" call ", to.Number)
	}
	if s.Time != 0 {
		text += fmt.Sprintf(" (%v)", s.Time)
	}
	if s.Final {
		text += " for good"
	}
	switch e.rig.note(text); {
	case e.passive, s.Kind == wire.Later:
	case s.Kind == wire.Connected && e.think > 0:
		e.sendAt(e.rig.clock.Now()+e.think, wire.Call{})
	case s.Kind == wire.Connected:
		e.Send(wire.Call{})
	case s.Kind == wire.Answered:
		e.Send(wire.Call{Step: to.Step + 2})
	case s.Kind == wire.Broken || e.rig.net.Held == nil:
		e.hangUp()
	}
}
