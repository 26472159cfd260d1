package measure

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

var errNo = errors.New("no")

// tried returns an attempt between two times in milliseconds.
func tried(from, to int64, err error) attempt {
	return attempt{start: time.UnixMilli(from), end: time.UnixMilli(to), err: err}
}

// bucket returns a dial every 10 ms, of which a full token bucket lets in a burst and then one in every period.
func bucket(dials, burst, periodMS int64) (all attempts) {
	for i, taken := int64(0), int64(0); i < dials; i++ {
		a := tried(10*i, 10*i+1, errNo)
		if taken < burst+10*i/periodMS {
			a.err, taken = nil, taken+1
		}
		all = append(all, a)
	}
	return all
}

func TestATokenBucketIsFoundInItsRefusals(t *testing.T) {
	// The bucket is empty at 120 ms. From the next refusal, at 130 ms, to that at 930 ms it lets in 16, or 20 a second.
	// By 130 ms it had let in 12, of which the rate gave 2.
	all := append(bucket(94, 10, 50), tried(950, 951, nil))
	if l := all.rateLimit(1); l == nil || *l != (RateLimit{PerSecond: 20, Burst: 10}) {
		t.Errorf("%+v", l)
	}
	for name, all := range map[string]attempts{
		"no refusals": bucket(50, 50, 50), "no successes": bucket(50, 0, 1000), "a quota": bucket(50, 10, 1000),
		"only four between the refusals": bucket(36, 10, 50),
	} {
		if l := all.rateLimit(1); l != nil {
			t.Errorf("%s: %+v", name, l)
		}
	}
	for c, want := range map[RateLimit]int{{20, 10}: 8, {20, 100}: 16, {1, 1}: 1, {500, 500}: 100} {
		if got := c.allowance(100); got != want {
			t.Errorf("%+v allows %d of 100 at once, want %d", c, got, want)
		}
	}
}

func TestLateFailuresAreALongestWaitAndEarlyOnesALongestQueue(t *testing.T) {
	served := attempts{tried(0, 500, nil), tried(0, 1000, nil)}
	for name, c := range map[string]struct {
		afterMS []int64
		err     error
		want    Overflow
	}{
		"late":     {[]int64{900, 950, 990}, errNo, Overflow{Crowd: 5, Failed: 3, Error: "no", WaitMS: 900}},
		"early":    {[]int64{1, 2, 599}, errNo, Overflow{Crowd: 5, Failed: 3, Error: "no", UnderWay: 2}},
		"both":     {[]int64{1, 2, 900}, errNo, Overflow{Crowd: 5, Failed: 3, Error: "no"}},
		"too few":  {[]int64{900, 950}, errNo, Overflow{Crowd: 4, Failed: 2, Error: "no"}},
		"timeouts": {[]int64{900, 950, 990}, context.DeadlineExceeded, Overflow{Crowd: 5, Failed: 3, Error: "the server gave no answer in time"}},
	} {
		crowd := slices.Clone(served)
		for _, after := range c.afterMS {
			crowd = append(crowd, tried(0, after, c.err))
		}
		if got := *overflow(crowd); got != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

// Two places of 40 ms give 50 boots a second, and 46 boots were under way when the next failed.
func TestACrowdsFailuresGoToThePoolOnlyIfTheServerWasTheLimit(t *testing.T) {
	for _, c := range []struct {
		limit    Limit
		overflow Overflow
		want     Service
	}{
		{Server, Overflow{WaitMS: 1001}, Service{TimeoutMS: 1000}},
		{Server, Overflow{UnderWay: 46}, Service{QueueLimit: new(44)}},
		{Generator, Overflow{WaitMS: 1001}, Service{}},
	} {
		r := &Result{
			Held: 10, RoundTripMS: 1, BootOverflow: &c.overflow, Handshake: new(seen("handshake", Server, 10_000, 2, -1)),
			Connection: seen("connection", c.limit, 50, 43, -1), Calls: []Operation{seen("authorize", Server, 50, 41, -1)},
		}
		r.derive()
		c.want.Name, c.want.Pool, c.want.TimeMS, c.want.Basis = "backend", 2, 40, Assumed
		warned := strings.Contains(strings.Join(r.Warnings, ""), "does not have that failure")
		if !reflect.DeepEqual(r.Model.Services[0], c.want) || warned != (c.limit == Generator) {
			t.Errorf("%s, %+v: %+v, %q", c.limit, c.overflow, r.Model.Services, r.Warnings)
		}
	}
}

// Each server takes 100 ms over an operation, so the search starts with 2000 ÷ 100 = 20 in flight.
func TestTheLoadRisesUntilTheRateIsLevel(t *testing.T) {
	for name, c := range map[string]struct {
		places, failsAbove, ceiling int
		loads                       []int
		perSecond                   float64
		limit                       Limit
	}{
		"a queue at once":    {4, math.MaxInt, 1000, []int{20, 40}, 40, Server},
		"a queue later":      {30, math.MaxInt, 1000, []int{20, 80, 160}, 300, Server},
		"a queue at the end": {4, math.MaxInt, 20, []int{20, 10}, 40, Server},
		"no queue":           {1000, math.MaxInt, 100, []int{20, 80, 100}, 1000, TooFew},
		"refusals":           {1000, 10, 100, []int{20, 6}, 60, Refusals},
	} {
		var m measurer
		var loads []int
		play := func(inFlight int) (round, bool) {
			loads = append(loads, inFlight)
			// By Little's law, the latencies of a second's operations add up to as many seconds as are in flight.
			r := round{count: 10 * min(inFlight, c.places), inFlight: inFlight, elapsed: time.Second}
			if r.latency = time.Duration(inFlight) * time.Second; inFlight > c.failsAbove {
				r.err = target.ErrRefused
			}
			return r, true
		}
		r, err := m.saturate(t.Context(), search{alone: round{attempts: attempts{tried(0, 100, nil)}}, ceiling: c.ceiling, play: play})
		o := m.observe("x", latencies{100}, []round{r}, 0)
		if err != nil || !slices.Equal(loads, c.loads) || o.PerSecond != c.perSecond || o.Limit != c.limit {
			t.Errorf("%s: loads %v gave %+v, %v", name, loads, o, err)
		}
	}
}

func TestAPauseIsClippedFromTheMeanLatency(t *testing.T) {
	// The quartiles are 10 and 12, so the fence is at 12 + 3 × 2.
	if l := (latencies{10, 10, 12, 500}); l.mean() != (10+10+12+18)/4.0 || l.variable() || !(latencies{1, 10, 12, 30}).variable() {
		t.Errorf("mean %v, variable %v", l.mean(), l.variable())
	}
}

func TestACallThatFailsIsLeftOutAndARefusalIsNamed(t *testing.T) {
	t.Parallel()
	s := targettest.Start(t, targettest.Options{Interval: time.Minute, IDTag: "TAG", CallErrors: []string{"MeterValues"}})
	where := s.Target()
	where.IDTag = "OTHER"
	server, err := target.New(where)
	if err != nil {
		t.Fatal(err)
	}
	m := newMeasurer(server, Options{Chargers: 1, Length: time.Minute})
	if err := errors.Join(m.probe(t.Context()), m.measureCalls(t.Context()), server.Leave()); err != nil {
		t.Fatal(err)
	}
	r := m.result
	got := namesOf(r.Calls, func(Operation) bool { return true })
	if got != "authorize, heartbeat, start-or-stop, status" || r.HeartbeatS != 60 {
		t.Errorf("measured %s, and a heartbeat every %v s", got, r.HeartbeatS)
	}
	for _, want := range []string{"meter was not measured", "authorize with Invalid"} {
		if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("no warning %q in %q", want, r.Warnings)
		}
	}
	if seen := s.Tally(); seen.Started == 0 || seen.Started > callsEach || seen.Transactions > 0 {
		t.Errorf("%+v", seen)
	}
}
