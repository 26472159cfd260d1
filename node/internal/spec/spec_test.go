package spec

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/wire"
	"github.com/peaksim/peaksim/scheme/synthetic"
)

const s = time.Second

func newRun(c Config) Run {
	c.Scheme = synthetic.New()
	return NewRun(c, new(clock.Clock), nil, new(Totals))
}

// numbered returns totals in which the nth number is n times a factor.
func numbered(factor int64) (totals Totals) {
	var n int64
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		if v.Kind() == reflect.Struct {
			for i := range v.NumField() {
				fill(v.Field(i))
			}
			return
		}
		n++
		v.Set(reflect.ValueOf(n * factor).Convert(v.Type()))
	}
	fill(reflect.ValueOf(&totals).Elem())
	return totals
}

func TestEveryTotalIsAddedUpButTheOldestBeacon(t *testing.T) {
	want := numbered(7)
	want.OldestBeacon = numbered(5).OldestBeacon
	for _, factors := range [][2]int64{{2, 5}, {5, 2}} {
		got := numbered(factors[0])
		if got.Add(numbered(factors[1])); got != want {
			t.Errorf("the sum is\n%+v, want\n%+v", got, want)
		}
	}
}

func TestAPartPlaysOnlyItsOwnAggregators(t *testing.T) {
	part := &Config{Part: []bool{false, true}}
	if whole, other, own := Plays(&Config{}, 1), Plays(part, 0), Plays(part, 1); !whole || other || !own {
		t.Errorf("a whole run plays an aggregator: %v; a part plays another's: %v, and its own: %v", whole, other, own)
	}
}

func TestAMixTakesThePlaceOfAClientsOwnPolicy(t *testing.T) {
	c := Client{Timeout: s, Retries: 3, Backoff: Backoff{Kind: Fixed, Base: 2 * s}}
	if got, want := Policies(c), []Policy{{Share: 1, Timeout: s, Retries: 3, Backoff: c.Backoff}}; !slices.Equal(got, want) {
		t.Errorf("without a mix, the policies are %+v, want %+v", got, want)
	}
	c.Mix = []Policy{{Share: 0.5}}
	if got := Policies(c); !slices.Equal(got, c.Mix) {
		t.Errorf("the policies are %+v, want %+v", got, c.Mix)
	}
}

func TestOnlyBootsAndGreetingsOpenAConnection(t *testing.T) {
	for when, want := range map[Event]bool{PowerUp: true, Connect: true, PlugIn: false, Unplug: false, "": false} {
		if got := Opens(&Message{When: when}); got != want {
			t.Errorf("a message at %q opens: %v", when, got)
		}
	}
}

func TestMessagesAreNumberedBetweenAuthorizeAndThePing(t *testing.T) {
	if got := newRun(Config{}).Protocol.Messages; got != nil {
		t.Errorf("without held connections there are messages: %v", got)
	}
	got := newRun(Config{Held: &Held{Messages: []Message{{Bytes: 30, ReplyBytes: 20}}}}).Protocol.Messages
	// By RFC 6455 an empty frame takes 2 bytes, and a client's 4 more for its mask.
	if want := []wire.Size{{Up: 100, Down: 80}, {Up: 30, Down: 20}, {Up: 6, Down: 2}}; !slices.Equal(got, want) {
		t.Errorf("the sizes are %v, want %v", got, want)
	}
}

func TestDeprecatedOutagesJoinTheSchedule(t *testing.T) {
	window := func(from, to time.Duration) background.Window { return background.Window{From: from * s, To: to * s} }
	crash := background.Window{From: 3 * s, To: 6 * s, Reset: true}
	run := newRun(Config{
		Held: &Held{Outages: []Outage{
			{Window: window(1, 2), Event: 0, PowerCut: true, Spread: 9 * s, Strikes: []bool{true, false, true}},
			{Window: crash, Event: 1, Strikes: []bool{true, false, false}},
		}},
		// Only the first of these is a crash that the chargers know already.
		Machines: []Aggregator{
			{Outages: []background.Window{crash, window(1, 2), window(3, 7), window(4, 6)}},
			{Outages: []background.Window{crash}},
		},
	})
	var got []string
	for _, o := range run.Outages {
		lost := map[outage.Loss]string{outage.Power: "power", outage.Server: "server"}[o.Loses]
		got = append(got, fmt.Sprintf("%d: %s %v %v-%v, reset %v, spread %v", o.Index, lost, o.Aggregators, o.From, o.To, o.Reset, o.Spread))
	}
	want := []string{
		"0: power [0 2] 1s-2s, reset false, spread 9s",
		"1: server [0] 3s-6s, reset true, spread 0s",
		"-1: server [0] 1s-2s, reset false, spread 0s",
		"-1: server [0] 3s-7s, reset false, spread 0s",
		"-1: server [0] 4s-6s, reset false, spread 0s",
		"-1: server [1] 3s-6s, reset true, spread 0s",
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the outages are\n%q, want\n%q", got, want)
	}
	if run.Outages.Restores(&run.Outages[1], 0) {
		t.Error("the first aggregator is back at 6 s, though it is down until 7 s")
	}
}

func TestEventEndsAreListedByTheEventsIndex(t *testing.T) {
	ending := func(index int, to time.Duration) outage.Outage {
		return outage.Outage{Event: outage.Event{Index: index, To: to}}
	}
	// The first end is given outright, the third event is no outage, and the fourth is a rollout of two steps.
	outages := outage.Schedule{ending(0, 9*s), ending(1, 2*s), ending(3, 3*s), ending(3, 4*s)}
	run := newRun(Config{OutageEnds: []time.Duration{s}, Outages: outages})
	if want := []time.Duration{s, 2 * s, 0, 4 * s}; !slices.Equal(run.EventEnds, want) {
		t.Errorf("the events end at %v, want %v", run.EventEnds, want)
	}
}
