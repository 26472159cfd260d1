package network_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/topology"
)

// when has the toy call do whenever it does one thing.
func when(what string, do func() error) func(*spec.Config) {
	return func(c *spec.Config) {
		c.Scheme = toy{hook: func(doing string) error {
			if doing == what {
				return do()
			}
			return nil
		}}
	}
}

func rejects() error { return scheme.ErrRejected }

func TestAnEVIsOneHostHoweverOftenItDials(t *testing.T) {
	r, err := playOnHosts(t, config(3, func(c *spec.Config) { c.Part = []bool{true, false, true} }), func(r *rig) {
		for i, number := range []uint32{5, 0, 5, 6} {
			r.ev(number).dialAt(time.Duration(i) * 100 * ms)
		}
		r.ev(7).dialAt(0).Replay = true
	}, noCheck)
	if got := r.totals; err != nil || got.Hosts != 2+3 || got.Streams != 5 || got.Wire.Up != 4*wholeUp {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestTheAggregatorsBehindABalancerShareAnIdentity(t *testing.T) {
	for kind, want := range map[string][]string{"": {"setup", "agg-1", "agg-2", "agg-3", "agg-4"}, "hash": {"setup", "agg-1", "agg-3"}} {
		var got []string
		c := config(4)
		c.Map, c.Balancer.Kind = topology.NewMap(topology.Spec{Aggregators: 4, Regions: 2, Shape: topology.Mesh}), kind
		c.Scheme = toy{hook: func(what string) error { got = append(got, what); return nil }}
		if _, err := playOnHosts(t, c, func(*rig) {}, noCheck); err != nil || !slices.Equal(got, want) {
			t.Errorf("balancer %q: %q, %v", kind, got, err)
		}
	}
}

func TestARejectedStepBreaksOnlyItsConnection(t *testing.T) {
	for step, want := range map[string]string{
		"step 0": "20ms #1 broken",
		"step 1": "20ms #1 connected, 30ms 1 open, 31ms 0 open, 41ms #1 broken",
		"step 2": "20ms #1 connected, 30ms 1 open, 41ms #1 broken, 51.000001ms 0 open",
		"step 3": "20ms #1 connected, 30ms 1 open, 41ms #1 answered, 53ms 0 open, 63ms #1 broken",
	} {
		r, err := playOnHosts(t, config(1, when(step, rejects)), oneDial, noCheck)
		if r.want(want); err != nil {
			t.Errorf("%s: %v", step, err)
		}
	}
}

func TestAFaultOfTheSchemeStopsTheHosts(t *testing.T) {
	fails := func() error { return errors.New("no entropy") }
	sleeps := func() error { time.Sleep(7 * ms); return nil }
	early := func(r *rig) { r.ev(1).open() }
	for _, c := range []struct {
		change func(*spec.Config)
		script func(*rig)
		want   string
	}{
		{when("setup", fails), oneDial, "setting up the authority: no entropy"},
		{when("agg-1", fails), oneDial, "registering aggregator 1: no entropy"},
		{when("ev-1", fails), oneDial, "starting EV 1: no entropy"},
		{when("step 1", fails), oneDial, "step 2 of the scheme: no entropy"},
		{when("step 2", sleeps), oneDial, "libp2p took 7ms longer than its link allows"},
		{when("step 0", rejects), early, "a handshake before the run failed: the EV rejected it"},
		{when("step 1", rejects), early, "a handshake before the run failed: the aggregator rejected it"},
		{when("step 2", rejects), early, "a handshake before the run failed: the EV rejected it"},
		{when("step 3", rejects), early, "a handshake before the run failed: the aggregator rejected it"},
		{when("step 3", fails), early, "a handshake before the run failed: step 4 of the scheme: no entropy"},
	} {
		if _, err := playOnHosts(t, config(1, held, c.change), c.script, noCheck); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%v, want %q", err, c.want)
		}
	}
}

func TestEarlyConnectionsAreMadeInBatchesThatCanBeInterrupted(t *testing.T) {
	checks, interrupted := 0, errors.New("interrupted")
	r, err := playOnHosts(t, config(1, held), func(r *rig) {
		for number := range uint32(65) {
			r.ev(number).open()
		}
	}, func() error {
		if checks++; checks == 2 {
			return interrupted
		}
		return nil
	})
	if !errors.Is(err, interrupted) || r.totals.Streams != 64 {
		t.Errorf("%v after %d streams", err, r.totals.Streams)
	}
}

func TestHangingUpClosesBothSessionsWhileTheRunGoesOn(t *testing.T) {
	var closed atomic.Int32
	r, err := playOnHosts(t, config(1, when("close", func() error { closed.Add(1); return nil })), func(r *rig) {
		hangsUpAt(35 * ms)(r)
		r.at(time.Second, func() { r.note(fmt.Sprint(closed.Load(), " closed")) })
	}, noCheck)
	if r.want("20ms #1 connected, 30ms 1 open, 45.000001ms 0 open, 1s 2 closed"); err != nil {
		t.Error(err)
	}
}
