package aggregator

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
)

// The handshake ends at 10 ms, a message takes 1 s, and the run ends after an hour.
func TestAHeldConnectionIsClosedWhenItIsTooOldOrIdle(t *testing.T) {
	for name, c := range map[string]struct {
		maxAge, idle time.Duration
		script       func(*peer)
		want         string
	}{
		"old":              {5 * sec, 0, func(p *peer) { p.send(4*sec, 1) }, "5.01s #0 closed max_age"},
		"idle":             {9 * sec, 5 * sec, func(*peer) {}, "5.010000001s #0 closed idle_timeout"},
		"idle since reply": {0, 5 * sec, func(p *peer) { p.send(5010*ms, 1) }, "11.010000001s #0 closed idle_timeout"},
		"old before idle":  {9 * sec, 5 * sec, func(p *peer) { p.send(4*sec, 1) }, "9.01s #0 closed max_age"},
		"kept alive":       {0, 5 * sec, func(p *peer) { p.KeptAlive = true }, ""},
		"old though alive": {9 * sec, 5 * sec, func(p *peer) { p.KeptAlive = true }, "9.01s #0 closed max_age"},
		"hung up":          {5 * sec, 0, func(p *peer) { p.hangUp(sec) }, ""},
		"at the run's end": {time.Hour - 10*ms, 0, func(*peer) {}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			config := holding(costing(sec))
			config.Backend.MaxAge, config.Backend.IdleTimeout = c.maxAge, c.idle
			r := newRig(t, config)
			c.script(r.dial(0))
			r.want("closed", c.want)
			want(t, "a reset", len(r.matching("reset")) == 1, c.want != "")
		})
	}
}

func TestAConnectionsAgeDoesNotOutliveIt(t *testing.T) {
	c := holding()
	c.Backend.MaxAge = 5 * sec
	r := newRig(t, c, crash(sec, 2*sec, false))
	r.dial(0)
	p := r.dial(3 * sec)
	p.reuse(4 * sec)
	p.send(5*sec, 0)
	r.want("closed", "10.01s #1 closed max_age")
}

// A uniform time within 60 s has a mean of 30 s and a deviation of 17.3 s. The earlier of two has 20 s and 14.1 s.
func TestConnectionsFromBeforeTheRunDoNotAllCloseTogether(t *testing.T) {
	every := func(d time.Duration) spec.Message { return spec.Message{Every: d} }
	for name, c := range map[string]struct {
		maxAge, idle    time.Duration
		messages        []spec.Message
		mean, deviation float64
	}{
		"age":               {time.Minute, 0, nil, 30, 17.3},
		"silence":           {0, time.Minute, nil, 30, 17.3},
		"both":              {time.Minute, time.Minute, nil, 20, 14.1},
		"rare messages":     {0, time.Minute, []spec.Message{every(61 * sec), boot}, 30, 17.3},
		"frequent messages": {0, time.Minute, []spec.Message{every(time.Hour), every(time.Minute), boot, every(time.Hour)}, 60, 0},
	} {
		config := holding(c.messages...)
		config.Backend.MaxAge, config.Backend.IdleTimeout = c.maxAge, c.idle
		r := newRig(t, config)
		for range 400 {
			r.hold(0)
		}
		mean, deviation := moments(r.matching("reset"))
		wantNear(t, name+": the mean time of closing", mean, c.mean, 3)
		wantNear(t, name+": its deviation", deviation, c.deviation, 2)
	}
}
