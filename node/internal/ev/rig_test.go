package ev

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/synthetic"
	"github.com/peaksim/peaksim/topology"
)

const (
	ms, sec   = time.Millisecond, time.Second
	roundTrip = 20 * ms
	forever   = clock.Never
)

// A config is that of a run with two aggregators, and the policy of its EVs unless they have a mix.
type config struct {
	spec.Config
	spec.Policy
	realTime bool
	full     bool // the first aggregator has no room as the run starts
}

// requests describes EVs whose dial and handshake take a round trip each. They wait 1 s for a reply, and 2 s to retry.
func requests() config {
	return config{
		Config: spec.Config{Seed: 1, Client: spec.Client{Steps: make([]time.Duration, 3)}, Link: topology.Link{Latency: roundTrip / 2}},
		Policy: spec.Policy{Share: 1, Timeout: sec, Retries: -1, Backoff: spec.Backoff{Kind: spec.Fixed, Base: 2 * sec}},
	}
}

// always is so many chargers that are connected to the first aggregator throughout a run of a minute.
func always(chargers int, messages ...spec.Message) config {
	c := requests()
	c.Held = &spec.Held{Always: true, Chargers: make([]spec.Charger, chargers), Messages: messages, End: time.Minute}
	return c
}

func whilePluggedIn(chargers int, messages ...spec.Message) config {
	c := always(chargers, messages...)
	c.Held.Always = false
	return c
}

var boot, hello = spec.Message{Name: "boot", When: spec.PowerUp}, spec.Message{Name: "hello", When: spec.Connect}

// once is a message that all chargers send together, at one time.
func once(name string, at time.Duration) spec.Message {
	return spec.Message{Name: name, Every: time.Hour, Aligned: true, First: at}
}

func buffered(m spec.Message) spec.Message {
	m.Buffered = true
	return m
}

// event strikes the first aggregator, or the chargers at it.
func event(kind string, from, to time.Duration, reset bool) outage.Event {
	return outage.Event{Kind: kind, From: from, To: to, Reset: reset, Share: 1, Scope: outage.Scope{Aggregator: 1}}
}

func cut(from, to time.Duration) outage.Event { return event("power-cut", from, to, false) }

// withSteps is a scheme of any length, whose messages have 10, 20, 30… bytes.
type withSteps struct {
	scheme.Scheme
	steps int
}

func (w withSteps) Steps() []scheme.Step {
	steps := make([]scheme.Step, w.steps)
	for i := range w.steps - 1 {
		steps[i].Sends = []scheme.Field{{Bytes: 10 * (i + 1)}}
	}
	return steps
}

// A rig is some EVs, their observer and a scripted network. In its transcript the events of a traced EV begin
// with its number, what else the observer is told with a capital, and what the network is given with "net".
type rig struct {
	observe.Observer
	route.Route
	*EVs
	t        *testing.T
	full     bool
	script   map[string][]answer
	cause    wire.Cause // of each scripted failure
	openings []wire.Opening
	shutOut  [2]int
	routed   int // connections that the route has not seen closed
	lines    []line
}

type line struct {
	at   time.Duration
	text string
}

func newRig(t *testing.T, c config, events ...outage.Event) *rig {
	c.Scheme, c.Machines = withSteps{synthetic.New(), len(c.Client.Steps)}, make([]spec.Aggregator, 2)
	c.Map = topology.NewMap(topology.Spec{Aggregators: 2, Regions: 1, Shape: topology.Mesh, Alternates: 1})
	if c.Client.Mix == nil {
		c.Client.Mix = []spec.Policy{c.Policy}
	}
	for i := range events {
		events[i].Index = cmp.Or(events[i].Index, i)
	}
	c.Outages = outage.Plan(events, 1, 2, c.Map.Region)
	r := &rig{t: t, full: c.full, script: map[string][]answer{}}
	run := spec.NewRun(c.Config, new(clock.Clock), r, new(spec.Totals))
	r.Route, r.EVs = route.New(run), New(run, r)
	r.Connect(r, c.realTime)
	return r
}

func (r *rig) at(at time.Duration, do func()) { r.Clock.At(at, clock.Func(do)) }

func (r *rig) admit(at time.Duration, a spec.Arrival) { r.at(at, func() { r.Admit(&a) }) }

// arrive has an EV ask the first aggregator, and stay until some time.
func (r *rig) arrive(ev uint32, at, until time.Duration) *rig {
	r.admit(at, spec.Arrival{At: at, Until: until, EV: ev})
	return r
}

func (r *rig) until(at time.Duration) *rig {
	r.at(at, func() {})
	r.Clock.Steps(100_000, at)
	return r
}

func (r *rig) play() *rig { return r.until(2 * time.Minute) }

func (r *rig) Pick(d route.Dial) int32 {
	a := r.Route.Pick(d)
	if a >= 0 {
		r.routed++
	}
	return a
}

func (r *rig) Place(ev uint32, home int32) int32 {
	r.routed++
	return r.Route.Place(ev, home)
}

func (r *rig) Closed(aggregator int32) {
	r.routed--
	r.Route.Closed(aggregator)
}

// An answer is what the network does about a dial or a call. The zero value is success, after a round trip.
type answer struct {
	wire.Signal
	after time.Duration
}

var (
	ok      = answer{}
	silence = answer{after: time.Hour}
	refusal = answer{Signal: wire.Signal{Kind: wire.Refused}}
	reset   = answer{Signal: wire.Signal{Kind: wire.Broken}}
)

// answer scripts the next answers to "dial", "handshake", "authorize", "ping" or a message's name. All later ones are ok.
func (r *rig) answer(to string, answers ...answer) *rig {
	r.script[to] = answers
	return r
}

// An end is a connection of the scripted network.
type end struct {
	rig            *rig
	listener       wire.Listener
	aggregator     int32
	opened, heldAt time.Duration
	dead           *answer // to everything, if it reaches nobody
	hungUp         bool
}

func (r *rig) Full(aggregator int32) bool { return r.full && aggregator == 0 }

func (r *rig) Open(o wire.Opening, aggregator int32, l wire.Listener) wire.End {
	r.openings = append(r.openings, o)
	return &end{rig: r, listener: l, aggregator: aggregator, opened: r.Clock.Now()}
}

func (r *rig) Dial(o wire.Opening, aggregator int32, l wire.Listener) wire.End {
	r.openings = append(r.openings, o)
	e := &end{rig: r, listener: l, aggregator: aggregator, opened: r.Clock.Now(), heldAt: forever}
	e.carry("dial", wire.Call{}, wire.Connected)
	return e
}

func (r *rig) DeadEnd(l wire.Listener, refused bool) wire.End {
	e := &end{rig: r, listener: l, dead: &silence}
	if refused {
		e.dead = &reset
	}
	e.carry("dead end", wire.Call{}, wire.Connected)
	return e
}

func (e *end) Send(c wire.Call) {
	r := e.rig
	switch last := r.Protocol.LastStep(); {
	case !c.Held() && int(c.Step) == last-1:
		e.carry("handshake", c, wire.Finished)
	case !c.Held():
		e.heldAt = r.Clock.Now() + roundTrip/2
		e.carry("handshake", c, wire.Answered)
	case c.Message == wire.Authorize:
		e.carry("authorize", c, wire.Finished)
	case int(c.Message) > len(r.Held.Messages):
		e.carry("ping", c, wire.Finished)
	default:
		e.carry(r.Held.Messages[c.Message-1].Name, c, wire.Finished)
	}
}

func (e *end) carry(what string, c wire.Call, success wire.SignalKind) {
	r, now, a := e.rig, e.rig.Clock.Now(), ok
	r.note(now, int(e.aggregator), "net "+what)
	if dead := cmp.Or(e.dead, e.crashed()); dead != nil {
		a = *dead
	} else if next := r.script[what]; len(next) > 0 {
		a, r.script[what] = next[0], next[1:]
	}
	if a.Signal == ok.Signal {
		a.Signal = wire.Signal{Kind: success, Time: now + roundTrip/2}
	}
	r.at(now+cmp.Or(a.after, roundTrip), func() {
		if !e.hungUp {
			e.listener.Hear(a.Signal, c)
		}
	})
}

// crashed returns the answer of an aggregator that is down or has lost the connection, or else nil.
func (e *end) crashed() *answer {
	for _, o := range e.rig.Outages {
		if now := e.rig.Clock.Now(); o.Loses == outage.Server && o.Strikes(e.aggregator) && o.From <= now && e.opened < o.To {
			if o.Reset || now >= o.To {
				return &reset
			}
			return &silence
		}
	}
	return nil
}

func (e *end) HangUp() {
	e.hungUp = true
	if e.dead == nil {
		e.rig.note(e.rig.Clock.Now(), int(e.aggregator), "net hang-up")
	}
}

func (e *end) Held() bool { return e.dead == nil && e.rig.Clock.Now() >= e.heldAt }
func (e *end) Prefetch()  {}

func (e *end) Cause() wire.Cause {
	if e.dead != nil || e.crashed() != nil {
		return wire.Outage
	}
	return e.rig.cause
}

// note names the aggregator unless it is the first.
func (r *rig) note(at time.Duration, aggregator int, text string) {
	if text = strings.TrimSpace(text); aggregator != 0 {
		text += fmt.Sprint(" @", aggregator)
	}
	r.lines = append(r.lines, line{at, text})
}

func (r *rig) noteNow(text string)     { r.note(r.Clock.Now(), 0, text) }
func (r *rig) name(message int) string { return r.Held.Messages[message].Name }

func (r *rig) Requested(at time.Duration, a int)  { r.note(at, a, "Requested") }
func (r *rig) Failed(at time.Duration, a int)     { r.note(at, a, "Failed") }
func (r *rig) Attempted(at time.Duration, a int)  { r.note(at, a, "Attempted") }
func (r *rig) TimedOut(at time.Duration, a int)   { r.note(at, a, "TimedOut") }
func (r *rig) Rejected(at time.Duration, a int)   { r.note(at, a, "Rejected") }
func (r *rig) Redirected(at time.Duration, a int) { r.note(at, a, "Redirected") }
func (r *rig) Broken(at time.Duration, a int)     { r.note(at, a, "Broken") }
func (r *rig) Returning(at time.Duration)         { r.note(at, 0, "Returning") }
func (r *rig) WentOffline(at time.Duration)       { r.note(at, 0, "WentOffline") }
func (r *rig) Online(at time.Duration, by int)    { r.note(at, 0, fmt.Sprintf("Online %+d", by)) }
func (r *rig) MessageDue(at time.Duration, m int) { r.note(at, 0, "MessageDue "+r.name(m)) }
func (r *rig) MessageFailed(m int)                { r.noteNow("MessageFailed " + r.name(m)) }
func (r *rig) MessageRetried(m int)               { r.noteNow("MessageRetried " + r.name(m)) }
func (r *rig) Struck(event, evs int)              { r.noteNow(fmt.Sprintf("Struck %d by event %d", evs, event)) }
func (r *rig) Follows(ev uint32) bool             { return ev < 10 }

func (r *rig) Recovered(event int, after time.Duration) {
	r.noteNow(fmt.Sprintf("Recovered %v after event %d", after, event))
}

func (r *rig) Left(event int, after time.Duration) {
	r.noteNow(fmt.Sprintf("Left %v after event %d", after, event))
}

func (r *rig) FailedAtLimit(planned time.Duration) { r.noteNow("AtLimit from " + planned.String()) }
func (r *rig) ShutOut(chargers, of int)            { r.shutOut = [2]int{chargers, of} }

func (r *rig) Awaited(from, to time.Duration) {
	if to == forever {
		r.noteNow(fmt.Sprintf("Awaited from %v for ever", from))
	} else {
		r.noteNow(fmt.Sprintf("Awaited from %v to %v", from, to))
	}
}

func (r *rig) BackEarly(event int, offline time.Duration) {
	r.noteNow(fmt.Sprintf("BackEarly from event %d in %v", event, offline))
}

func (r *rig) Relapsed(event int, after time.Duration) {
	r.noteNow(fmt.Sprintf("Relapsed from %v after event %d", after, event))
}

func (r *rig) Succeeded(at time.Duration, a int, latency time.Duration) {
	r.note(at, a, "Succeeded in "+latency.String())
}
func (r *rig) Ended(planned, latency time.Duration) { r.noteNow("Ended " + outcome(planned, latency)) }
func (r *rig) Returned(planned, latency time.Duration) {
	r.noteNow("Returned " + outcome(planned, latency))
}

func outcome(planned, latency time.Duration) string {
	if latency < 0 {
		return fmt.Sprintf("from %v in vain", planned)
	}
	return fmt.Sprintf("from %v in %v", planned, latency)
}

func (r *rig) MessageAnswered(at time.Duration, m int, latency time.Duration) {
	r.note(at, 0, fmt.Sprintf("MessageAnswered %s in %v", r.name(m), latency))
}

func (r *rig) OfflineEnded(at, length time.Duration, back bool) {
	r.note(at, 0, fmt.Sprintf("OfflineEnded after %v, back %v", length, back))
}

func (r *rig) Traced(at time.Duration, ev uint32, a int, event, detail string) {
	r.note(at, a, fmt.Sprintf("#%d %s %s", ev, event, detail))
}

// matching plays two minutes, and returns the lines that match a pattern.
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

// wantSpread requires so many lines to match, at times with a mean and a standard deviation in seconds. Each may be out by
// four standard errors of the mean.
func (r *rig) wantSpread(pattern string, count int, mean, deviation float64) {
	r.t.Helper()
	lines := r.matching(pattern)
	var sum, squares float64
	for _, l := range lines {
		off := l.at.Seconds() - mean
		sum, squares = sum+off, squares+off*off
	}
	n := float64(len(lines))
	gotMean, gotDeviation, within := mean+sum/n, math.Sqrt(squares/n), 4*deviation/math.Sqrt(n)
	if len(lines) != count || math.Abs(gotMean-mean) > within || math.Abs(gotDeviation-deviation) > within {
		r.t.Errorf("%q happens %v times at %.2f ± %.2f s, want %d at %v ± %v", pattern, n, gotMean, gotDeviation, count, mean, deviation)
	}
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}
