package aggregator

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/synthetic"
	"github.com/peaksim/peaksim/topology"
)

const ms, sec = time.Millisecond, time.Second

// oneCore is an aggregator whose handshake has a job for each of the times. Its clients retry after a second.
// Its services, db and log, each have one place that a call holds for 20 ms.
func oneCore(jobs ...time.Duration) spec.Config {
	steps := []time.Duration{0}
	for _, cpu := range jobs {
		steps = append(steps, cpu, 0)
	}
	pool := func(name string) spec.Service {
		return spec.Service{Name: name, Pool: 1, Time: 20 * ms, QueueLimit: math.MaxInt}
	}
	return spec.Config{
		Seed: 1, Machines: []spec.Aggregator{{Cores: 1, Steps: steps}},
		Client:   spec.Client{Retries: -1, Backoff: spec.Backoff{Base: sec}},
		Queueing: spec.Queueing{Limit: math.MaxInt, Discipline: spec.FIFO},
		Backend:  spec.Backend{Services: []spec.Service{pool("db"), pool("log")}},
	}
}

var callsDB, callsLog = []int{0}, []int{1}

// holding is oneCore with a handshake of 10 ms, after which it keeps the connection.
func holding(messages ...spec.Message) spec.Config {
	c := oneCore(10 * ms)
	c.Held = &spec.Held{Messages: messages, End: time.Hour}
	return c
}

func costing(cpu time.Duration) spec.Message { return spec.Message{Work: spec.Work{CPU: cpu}} }

// crash strikes the first aggregator.
func crash(from, to time.Duration, reset bool) outage.Event {
	return outage.Event{Kind: "crash", From: from, To: to, Reset: reset, Scope: outage.Scope{Aggregator: 1}}
}

// withSteps is a scheme of any length.
type withSteps struct {
	scheme.Scheme
	steps int
}

func (w withSteps) Steps() []scheme.Step { return make([]scheme.Step, w.steps) }

// A rig is a cluster and the EVs that talk to it. It writes down all that they and the observer are told.
type rig struct {
	observe.Observer
	*Cluster
	t      *testing.T
	evs    uint32
	lines  []line
	levels map[string]float64
}

type line struct {
	at   time.Duration
	text string
}

func newRig(t *testing.T, c spec.Config, events ...outage.Event) *rig {
	c.Scheme = withSteps{synthetic.New(), len(c.Machines[0].Steps)}
	if c.Map == nil {
		c.Map = topology.NewMap(topology.Spec{Aggregators: len(c.Machines), Regions: 1, Shape: topology.Mesh, Alternates: math.MaxInt})
	}
	for i := range events {
		events[i].Index = i
	}
	c.Outages = outage.Plan(events, 1, len(c.Machines), c.Map.Region)
	r := &rig{t: t, levels: map[string]float64{}}
	run := spec.NewRun(c, new(clock.Clock), r, new(spec.Totals))
	r.Cluster = NewCluster(run, service.New(run))
	r.Publish = func(from int, b wire.Beacon) {
		hello := map[bool]string{true: ", hello"}[b.Hello]
		r.note(b.Sent, from, fmt.Sprintf("beacon %v + %v a call%s", b.Backlog, b.PerCall, hello))
	}
	return r
}

// note names the aggregator unless it is the first.
func (r *rig) note(at time.Duration, aggregator int, text string) {
	if aggregator != 0 {
		text = fmt.Sprintf("at %d: %s", aggregator, text)
	}
	r.lines = append(r.lines, line{at, strings.TrimSpace(text)})
}

// level notes one that has changed.
func (r *rig) level(at time.Duration, aggregator int, name string, value float64) {
	if key := fmt.Sprint(name, aggregator); r.levels[key] != value {
		r.levels[key] = value
		r.note(at, aggregator, fmt.Sprint(name, " ", value))
	}
}

func (r *rig) Busy(at time.Duration, a int, cores float64) { r.level(at, a, "busy", cores) }
func (r *rig) Queued(at time.Duration, a, jobs int)        { r.level(at, a, "waiting", float64(jobs)) }
func (r *rig) Connections(at time.Duration, a, open int)   { r.level(at, a, "open", float64(open)) }
func (r *rig) Waited(a int, wait time.Duration)            { r.note(r.Clock.Now(), a, "waited "+wait.String()) }
func (r *rig) ServiceLoad(time.Duration, int, int, int)    {}
func (r *rig) PoolBusy(time.Duration, int, int, int)       {}
func (r *rig) ServiceWaited(int, time.Duration, bool)      {}
func (r *rig) Follows(ev uint32) bool                      { return ev < 10 }

func (r *rig) Traced(at time.Duration, ev uint32, a int, event, detail string) {
	r.note(at, a, fmt.Sprintf("#%d %s %s", ev, event, detail))
}

func (r *rig) at(at time.Duration, do func()) { r.Clock.At(at, clock.Func(do)) }

func (r *rig) until(at time.Duration) *rig {
	r.at(at, func() {})
	r.Clock.Steps(100_000, at)
	return r
}

func (r *rig) play() *rig {
	r.Clock.Steps(100_000, clock.Never)
	return r
}

// A peer is an EV on one connection. Its fields may be set until it dials.
type peer struct {
	wire.Opening
	rig        *rig
	session    Session
	aggregator int
	forges     bool // the scheme rejects its messages
}

func (r *rig) newPeer() *peer {
	r.evs++
	return &peer{rig: r, Opening: wire.Opening{ID: uint64(r.evs), EV: r.evs - 1}}
}

func (p *peer) attach() { p.rig.All[p.aggregator].Attach(&p.session, p.Opening, p) }

// dial has the next EV send its SYN. Its first message arrives a round trip and a half later.
func (r *rig) dial(at time.Duration) *peer {
	p := r.newPeer()
	r.at(at, func() {
		p.attach()
		p.session.Dialled()
		p.send(at+3*r.Link.Latency, 0)
	})
	return p
}

func (r *rig) dials(n int, at time.Duration) {
	for range n {
		r.dial(at)
	}
}

// hold gives the next EV a connection from before the run.
func (r *rig) hold(aggregator int) *peer {
	p := r.newPeer()
	p.aggregator = aggregator
	p.attach()
	p.session.Hold()
	return p
}

// send has messages arrive, by their numbers. Those of a handshake are all 0.
func (p *peer) send(at time.Duration, messages ...uint8) *peer {
	for _, m := range messages {
		p.rig.at(at, func() { p.session.Receive(m, p) })
	}
	return p
}

func (p *peer) hangUp(at time.Duration) *peer {
	p.rig.at(at, p.session.HangUp)
	return p
}

// reuse hangs up, and then gives the session's memory to another connection.
func (p *peer) reuse(at time.Duration) {
	p.hangUp(at).rig.at(at, func() {
		p.session, p.ID = Session{}, p.ID+1000
		p.attach()
	})
}

func (p *peer) note(text string) { p.rig.note(p.rig.Clock.Now(), 0, fmt.Sprintf("#%d %s", p.EV, text)) }
func (p *peer) Reset()           { p.note("gets a reset") }
func (p *peer) Release()         { p.note("released") }

func (p *peer) Work(step int) bool {
	p.note(fmt.Sprint("step ", step))
	return !p.forges
}

func (p *peer) Reply(s wire.Signal) {
	p.note("gets " + map[wire.SignalKind]string{
		wire.Answered: "an answer", wire.Finished: "done at " + s.Time.String(), wire.Refused: "a refusal", wire.Broken: "an error",
		wire.Redirected: fmt.Sprint("sent to ", s.Target), wire.Later: "put off for " + s.Time.String(),
	}[s.Kind])
}

// matching plays to the end, and returns the lines that match a pattern.
func (r *rig) matching(pattern string) (lines []line) {
	shown := regexp.MustCompile(pattern)
	for _, l := range r.play().lines {
		if shown.MatchString(l.text) {
			lines = append(lines, l)
		}
	}
	return lines
}

// want requires a transcript of the lines that match a pattern. A semicolon stands for a line break.
func (r *rig) want(pattern, want string) {
	r.t.Helper()
	var lines []string
	for _, l := range r.matching(pattern) {
		lines = append(lines, fmt.Sprint(l.at, " ", l.text))
	}
	want = strings.TrimSpace(strings.NewReplacer("\t", "", "; ", "\n").Replace(want))
	if got := strings.Join(lines, "\n"); got != want {
		r.t.Errorf("the transcript of %q is\n%s\nand should be\n%s", pattern, got, want)
	}
}

// wantDelays requires the delays so far, each as: message, limit, sum, and the longest if that is not the sum.
func (r *rig) wantDelays(delays string) {
	r.t.Helper()
	var got []string
	for message, row := range r.Delays {
		for l, d := range row {
			sum := time.Duration(d.Micros) * time.Microsecond
			text := fmt.Sprint(message, " ", limit.Limit(l).Name([]string{"db", "log"}), " ", sum)
			if d.Longest != sum {
				text += fmt.Sprintf(" (%v)", d.Longest)
			}
			if sum != 0 {
				got = append(got, text)
			}
		}
	}
	want(r.t, "the delays", strings.Join(got, "; "), delays)
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func wantNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %v, want %v ± %v", what, got, want, within)
	}
}

// moments returns the mean and the standard deviation of the lines' times, in seconds.
func moments(lines []line) (mean, deviation float64) {
	var square float64
	for _, l := range lines {
		s, n := l.at.Seconds(), float64(len(lines))
		mean, square = mean+s/n, square+s*s/n
	}
	return mean, math.Sqrt(max(0, square-mean*mean))
}
