package node

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

// stoppedClock returns a clock that stays at zero, its conductor, and a function that plays until something holds.
func stoppedClock(t *testing.T) (*clock.Clock, *clock.Conductor, func(holds func() bool)) {
	clk := new(clock.Clock)
	conductor := clock.NewConductor(clk, func() {})
	conductor.Start(time.Now())
	return clk, conductor, func(holds func() bool) {
		t.Helper()
		for deadline := time.Now().Add(30 * time.Second); !holds(); {
			if conductor.Await(0, 0); clk.Step(0) {
				continue
			}
			if time.Sleep(ms); time.Now().After(deadline) {
				t.Fatal("nothing more happened")
			}
		}
	}
}

// slowEVs would never end a handshake on a stopped clock, if their time were modelled.
func slowEVs() Config {
	c := plain(1)
	c.Client.Steps = []time.Duration{time.Hour, 0, time.Hour, 0}
	return c
}

func TestOnLoopbackEachSideSpendsRealTime(t *testing.T) {
	clk, conductor, playUntil := stoppedClock(t)
	var burnt []time.Duration
	server, address, err := New(slowEVs(), clk, &eventLog{}).ServeLoopback(conductor, func(d time.Duration) { burnt = append(burnt, d) })
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	log := &eventLog{}
	n := New(slowEVs(), clk, log)
	if _, err := New(slowEVs(), clk, log).DialLoopback(conductor, "nowhere"); err == nil {
		t.Error("nowhere was reached")
	}
	client, err := n.DialLoopback(conductor, address)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	arrive(0)(n)
	playUntil(func() bool { return len(log.Latencies)+len(log.Failures) > 0 })
	wantTimes(t, "latencies", log.Latencies, 0)
	wantTimes(t, "burnt", burnt, 10, 1)
	want(t, "fault", errors.Join(server.Err(), client.Err()), nil)
}

func TestARealServerHasTroublesAndNoSchemesBytes(t *testing.T) {
	server := targettest.Start(t, targettest.Options{Scheme: "https", MaxConnections: 1})
	chargers, err := target.New(server.Target())
	if err != nil {
		t.Fatal(err)
	}
	clk, conductor, playUntil := stoppedClock(t)
	log := &eventLog{}
	n := New(slowEVs(), clk, log)
	remote, err := n.DialRemote(t.Context(), conductor, chargers, nil)
	if err != nil {
		t.Fatal(err)
	}
	idle := func() bool { _, open := server.Connections(); return open == 0 }
	playUntil(idle)
	arrive(0)(n)
	playUntil(func() bool { return len(log.Latencies)+len(log.Failures) > 0 && idle() })
	only, err := chargers.Dial(t.Context(), 9) // which fills the server
	if err != nil {
		t.Fatal(err)
	}
	defer only.HangUp()
	arrive(0, 0)(n)
	playUntil(func() bool { return len(log.Latencies)+len(log.Failures) == 3 })
	troubles := remote.Close()
	if len(troubles) != 1 || troubles[0].Count != 2 || !errors.Is(troubles[0].First, target.ErrRefused) || remote.Err() != nil {
		t.Errorf("%v, %v", troubles, remote.Err())
	}
	wantTimes(t, "latencies", log.Latencies, 0)
	want(t, "the scheme's bytes", n.Totals.Scheme, Traffic{})
}

func TestOpeningHeldConnectionsCanBeInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		interrupted := errors.New("interrupted")
		hosts, err := New(held(1), new(clock.Clock), &eventLog{}).ConnectInMemory(func() error { return interrupted })
		if hosts != nil || !errors.Is(err, interrupted) {
			t.Errorf("%v, %v", hosts, err)
		}
		time.Sleep(time.Minute)
	})
}
