package service

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/scheme/synthetic"
)

const ms = time.Millisecond

// A rig is some services and two aggregators that call them. It writes down all that they are told.
type rig struct {
	observe.Observer
	Services
	t       *testing.T
	clock   clock.Clock
	tenants [2]Tenant
	lines   []line
	loads   [3][2]int // the latest of each service
}

type line struct {
	at   time.Duration
	text string
}

func newRig(t *testing.T, services ...spec.Service) *rig {
	r := &rig{t: t, tenants: [2]Tenant{{Index: 0}, {Index: 1}}}
	c := spec.Config{Scheme: synthetic.New(), Machines: make([]spec.Aggregator, 2), Backend: spec.Backend{Services: services}}
	r.Services = New(spec.NewRun(c, &r.clock, r, new(spec.Totals)))
	return r
}

// db has one place, which a call holds for 10 ms.
func db() spec.Service {
	return spec.Service{Name: "db", Pool: 1, Time: 10 * ms, QueueLimit: math.MaxInt}
}

func (r *rig) note(text string) { r.lines = append(r.lines, line{r.clock.Now(), text}) }

func (r *rig) ServiceLoad(at time.Duration, service, busy, queued int) {
	if load := [2]int{busy, queued}; load != r.loads[service] {
		r.loads[service] = load
		r.lines = append(r.lines, line{at, fmt.Sprintf("%s load %d+%d", r.Services[service].Name, busy, queued)})
	}
}

func (r *rig) PoolBusy(at time.Duration, service, aggregator, busy int) {
	r.lines = append(r.lines, line{at, fmt.Sprintf("%s at %d has %d busy", r.Services[service].Name, aggregator, busy)})
}

func (r *rig) ServiceWaited(service int, wait time.Duration, served bool) {
	r.note(fmt.Sprintf("%s wait %v, served %v", r.Services[service].Name, wait, served))
}

type client struct {
	rig             *rig
	name            string
	tenant          *Tenant
	abandoned, void bool
	room            Call
}

func (c *client) Tenant() *Tenant { return c.tenant }
func (c *client) Abandoned() bool { return c.abandoned }
func (c *client) Void() bool      { return c.void }

func (c *client) HeldUp(h Holdup) {
	what := map[bool]string{false: "held up", true: "turned away"}[h.Failed]
	c.rig.note(fmt.Sprintf("%s %s by %s for %v, full %v before", c.name, what, c.rig.Services[h.Service].Name, h.Wait, h.Full))
}

func (c *client) CallEnded(o Outcome) {
	c.rig.note(c.name + " is " + map[Outcome]string{Served: "served", Failed: "failed", Skipped: "skipped", Forgotten: "forgotten"}[o])
}

// call has a client at an aggregator call the first service.
func (r *rig) call(at time.Duration, name string, aggregator int) *client {
	c := &client{rig: r, name: name, tenant: &r.tenants[aggregator]}
	r.clock.At(at, clock.Func(func() { r.Services[0].Call(&c.room, c, seeded.New(1, name)) }))
	return c
}

func (r *rig) until(at time.Duration) {
	r.clock.At(at, clock.Func(func() {}))
	r.clock.Steps(math.MaxInt, at)
}

// want plays to the end, and requires a transcript of the lines that match a pattern.
func (r *rig) want(pattern, want string) {
	r.t.Helper()
	r.clock.Steps(100_000, clock.Never)
	var lines []string
	shown := regexp.MustCompile(pattern)
	for _, l := range r.lines {
		if shown.MatchString(l.text) {
			lines = append(lines, fmt.Sprint(l.at, " ", l.text))
		}
	}
	if got, want := strings.Join(lines, "\n"), strings.TrimSpace(strings.ReplaceAll(want, "\t", "")); got != want {
		r.t.Errorf("the transcript of %q is\n%s\nand should be\n%s", pattern, got, want)
	}
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}
