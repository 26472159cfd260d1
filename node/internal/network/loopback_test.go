package network_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// Both halves are on one stage, whose clock counts only what the link adds: TCP and the jobs take no time by it.
func TestLoopbackAddsTheWholeLink(t *testing.T) {
	t.Parallel()
	waits50ms := func(c *spec.Config) { c.Backend.Timeout = 50 * ms }
	both, first := []time.Duration{ms, 2 * ms}, []time.Duration{ms}
	for name, c := range map[string]struct {
		config spec.Config
		script func(*rig)
		want   string
		burnt  []time.Duration
	}{
		"plain":    {config(1), oneDial, "20ms #1 connected, 30ms 1 open, 40ms #1 answered, 50ms 0 open, 60ms #1 finished (50ms)", both},
		"slow":     {config(1, slow), oneDial, "20ms #1 connected, 40ms 1 open, 70ms #1 answered, 110ms 0 open, 120ms #1 finished (110ms)", both},
		"Noise":    {config(1, noise), oneDial, "60ms #1 connected, 70ms 1 open, 80ms #1 answered, 90ms 0 open, 100ms #1 finished (90ms)", both},
		"late":     {config(1, waits50ms), thinksFor(51 * ms), "20ms #1 connected, 81ms #1 broken", nil},
		"rejected": {config(1, when("step 1", rejects)), oneDial, "20ms #1 connected, 30ms 1 open, 30ms 0 open, 30ms #1 broken", first},
		"in time": {
			config(1, waits50ms, when("step 1", rejects)), thinksFor(40 * ms), "20ms #1 connected, 70ms 1 open, 70ms 0 open, 70ms #1 broken", first,
		},
		"left": {
			config(1, when("step 2", rejects)), oneDial, "20ms #1 connected, 30ms 1 open, 30ms #1 broken, 30ms 0 open", first,
		},
		"nobody holds a connection": {config(1), func(r *rig) { r.ev(1).open() }, "20ms #1 broken", nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t)
			var burnt []time.Duration
			server, address, err := s.newRig(c.config).net.ServeLoopback(s.conductor, func(d time.Duration) { burnt = append(burnt, d) })
			if err != nil {
				t.Fatal(err)
			}
			defer server.Close()
			r := s.newRig(c.config)
			client, err := r.net.DialLoopback(s.conductor, address)
			if err != nil {
				t.Fatal(err)
			}
			defer client.Close()
			c.script(r)
			s.expect(clock.Never, c.want)
			if err := errors.Join(server.Err(), client.Err()); err != nil || !slices.Equal(burnt, c.burnt) {
				t.Errorf("burnt %v, %v", burnt, err)
			}
		})
	}
}

func TestLoopbackNeedsASchemeAndAnAddress(t *testing.T) {
	s, broken := newStage(t), config(1, when("setup", rejects))
	_, _, serving := s.newRig(broken).net.ServeLoopback(s.conductor, nil)
	_, dialling := s.newRig(broken).net.DialLoopback(s.conductor, "")
	_, reaching := s.newRig(config(1)).net.DialLoopback(s.conductor, "nowhere")
	if !errors.Is(serving, rejects()) || !errors.Is(dialling, rejects()) || reaching == nil {
		t.Errorf("%v, %v, %v", serving, dialling, reaching)
	}
}
