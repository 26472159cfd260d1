package network_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// On a plain link a frame takes 15 bytes more than its payload: 12 for yamux, and its own 3.
const (
	dialUp = 56
	// With the first message go yamux's pong and the protocol's name, which has 18 bytes. The opening has 13.
	firstUp, firstDown = dialUp + 12 + (22 + 18) + (15 + 13 + 100), 68 + (14 + 18)
	answerDown         = firstDown + (15 + 200)
	wholeUp, wholeDown = firstUp + (15 + 300), answerDown + (15 + 8 + 16)
	// A sealed frame has a tag of 16 bytes, and a reply has its time in 8.
	callUp, callDown = 15 + 50 + 16, 15 + 8 + 30 + 16
)

func oneDial(r *rig) { r.ev(1).dialAt(0) }

func hangsUpAt(t time.Duration) func(*rig) {
	return func(r *rig) { r.ev(1).dialAt(0).hangUpAt(t) }
}

func thinksFor(d time.Duration) func(*rig) {
	return func(r *rig) { r.ev(1).dialAt(0).think = d }
}

// twoCalls sends message 1 at 100 ms, and a request before that is answered.
func twoCalls(r *rig) {
	e := r.ev(1).open()
	e.sendAt(100*ms, wire.Call{Number: 1, Message: 1})
	e.sendAt(104*ms, wire.Call{Number: 2, Message: wire.Authorize})
}

func TestEventsAndHostsGiveTheSameTimesAndBytes(t *testing.T) {
	t.Parallel()
	waits50ms := func(c *spec.Config) { c.Backend.Timeout = 50 * ms }
	crash := func(from time.Duration, reset bool) func(*spec.Config) {
		return struck(outage.Event{Kind: "crash", From: from, To: time.Second, Reset: reset})
	}
	for name, c := range map[string]struct {
		config   spec.Config
		script   func(*rig)
		want     string
		up, down int64
	}{
		"a handshake": {
			config(1), oneDial, "20ms #1 connected, 30ms 1 open, 41ms #1 answered, 53ms 0 open, 63ms #1 finished (53ms)", wholeUp, wholeDown,
		},
		// A dial has six legs, and each packet 18 bytes more.
		"Noise": {
			config(1, noise), oneDial, "60ms #1 connected, 70ms 1 open, 81ms #1 answered, 93ms 0 open, 103ms #1 finished (93ms)",
			308 + 30 + (22 + 18) + (33 + 13 + 100) + (33 + 300), 246 + 140 + (32 + 18) + (33 + 200) + (33 + 8 + 16),
		},
		// The scheme's messages take 10, 20 and 30 ms more.
		"a slow link": {
			config(1, slow), oneDial, "20ms #1 connected, 40ms 1 open, 71ms #1 answered, 113ms 0 open, 123ms #1 finished (113ms)",
			wholeUp, wholeDown,
		},
		// The legs of the dial have 28 + 28 + 34 + 218 bytes.
		"a slow dial": {
			config(1, slow, noise), func(r *rig) { r.ev(1).dialAt(0).passive = true }, "90.8ms #1 connected", 308, 246,
		},
		"a replay counts no bytes": {
			config(1), func(r *rig) { r.ev(1).dialAt(0).Replay = true },
			"20ms #1 connected, 30ms 1 open, 41ms #1 answered, 53ms 0 open, 63ms #1 finished (53ms)", 0, 0,
		},
		"a tie goes to the first to dial": {
			config(1, func(c *spec.Config) { c.Queueing.Limit = 0 }), func(r *rig) { r.ev(2).dialAt(0); r.ev(1).dialAt(0) },
			`20ms #2 connected, 20ms #1 connected, 30ms 1 open, 30ms 2 open, 30ms 1 open, 40ms #1 refused,
			41ms #2 answered, 53ms 0 open, 63ms #2 finished (53ms)`, wholeUp + firstUp, wholeDown + firstDown + 15,
		},

		"hanging up in the dial": {config(1), hangsUpAt(5 * ms), "", dialUp, 0},
		"hanging up before the answer is sent": {
			config(1), hangsUpAt(25 * ms), "20ms #1 connected, 30ms 1 open, 35.000001ms 0 open", firstUp, firstDown,
		},
		"hanging up before it arrives": {
			config(1), hangsUpAt(35 * ms), "20ms #1 connected, 30ms 1 open, 45.000001ms 0 open", firstUp, firstDown,
		},
		"the end follows a message that a slow link holds": {
			config(1, slow, func(c *spec.Config) { c.Machines[0].Steps[1] = 0 }), hangsUpAt(25 * ms),
			"20ms #1 connected, 40ms 1 open, 40.000001ms 0 open", firstUp, firstDown,
		},
		"an answer that a slow link holds is counted but not heard": {
			config(1, slow), hangsUpAt(60 * ms), "20ms #1 connected, 40ms 1 open, 70.000001ms 0 open", firstUp, answerDown,
		},

		"a first message at the very deadline": {
			config(1, waits50ms), thinksFor(50 * ms),
			"20ms #1 connected, 80ms 1 open, 91ms #1 answered, 103ms 0 open, 113ms #1 finished (103ms)", wholeUp, wholeDown,
		},
		"a first message after it": {
			config(1, waits50ms), thinksFor(50*ms + 1), "20ms #1 connected, 90.000001ms #1 broken", firstUp, firstDown,
		},
		"a message to a session that has been reset": {
			config(1, func(c *spec.Config) { c.Backend.Timeout = 15 * ms }), oneDial,
			"20ms #1 connected, 30ms 1 open, 41ms #1 answered, 46.000001ms 0 open, 56.000001ms #1 broken", wholeUp, answerDown,
		},
		"hanging up before a reset arrives": {
			config(1, crash(25*ms, true)), hangsUpAt(35 * ms), "20ms #1 connected, 25ms 0 open", firstUp, firstDown,
		},
		"a refused dial":                {config(1, crash(0, true)), oneDial, "0s 0 open, 20ms #1 broken", 0, 0},
		"hanging up before the refusal": {config(1, crash(0, true)), hangsUpAt(19 * ms), "0s 0 open", 0, 0},
		"a dial with no answer":         {config(1, crash(0, false)), oneDial, "0s 0 open", 0, 0},

		// A request has 100 bytes and a reply of 80. The early handshake is not counted.
		"two calls at once": {
			config(1, held), twoCalls, "0s 1 open, 123ms #1 finished call 1 (113ms), 124ms #1 finished call 2 (114ms)",
			callUp + (15 + 100 + 16), callDown + (15 + 8 + 80 + 16),
		},
		"two calls on a slow link": {
			config(1, held, slow), twoCalls, "0s 1 open, 131ms #1 finished call 1 (118ms), 142ms #1 finished call 2 (124ms)",
			callUp + (15 + 100 + 16), callDown + (15 + 8 + 80 + 16),
		},
		"the end follows both calls": {
			config(1, held, slow), func(r *rig) {
				e := r.ev(1).open()
				e.sendAt(100*ms, wire.Call{Number: 1, Message: 1})
				e.sendAt(104*ms, wire.Call{Number: 2, Message: wire.Authorize})
				e.hangUpAt(104 * ms)
			}, "0s 1 open, 124.000001ms 0 open", callUp + (15 + 100 + 16), 0,
		},
		"a call that is put off has no reply to carry": {
			config(1, held, slow, func(c *spec.Config) {
				c.Held.Messages[0].When, c.Backend.Admission = spec.PowerUp, spec.Admission{Rate: 1, Interval: time.Minute}
			}), func(r *rig) {
				e := r.ev(1).open()
				e.sendAt(100*ms, wire.Call{Number: 1, Message: 1})
				e.sendAt(200*ms, wire.Call{Number: 2, Message: 1})
			}, "0s 1 open, 131ms #1 finished call 1 (118ms), 225ms #1 later call 2 (1m0s)", 2 * callUp, callDown + (15 + 8 + 16),
		},
	} {
		t.Run(name, func(t *testing.T) {
			onHosts, err := playOnHosts(t, c.config, c.script, noCheck)
			if err != nil {
				t.Fatal(err)
			}
			for carrier, r := range map[string]*rig{"events": playDirectly(t, c.config, c.script), "hosts": onHosts} {
				if r.want(c.want); r.totals.Wire != (wire.Traffic{Up: c.up, Down: c.down}) {
					t.Errorf("%s carried %+v, want %d up and %d down", carrier, r.totals.Wire, c.up, c.down)
				}
			}
		})
	}
}

// A connection's trips take the draws of its ID in turn, so that no other connection changes them.
func TestEachTripHasItsOwnJitter(t *testing.T) {
	c := config(1, held, func(c *spec.Config) { c.Link.Jitter = 5 * ms })
	draws := seeded.New(c.Seed, "link").With(1)
	trip := func(turn uint64) time.Duration { return 10*ms + c.Link.Extra(0, uint64(draws.With(turn))) }
	connected := 20*ms + c.Link.DialExtra(uint64(draws.With(0)))
	arrived := connected + trip(1)
	answered := arrived + ms + trip(2)
	done := answered + trip(3) + 2*ms
	first, second := time.Second+trip(5)+3*ms, 2*time.Second+trip(7)+3*ms
	playDirectly(t, c, func(r *rig) {
		e := r.ev(9).dialAt(0)
		e.sendAt(time.Second, wire.Call{Number: 1, Step: 2, Message: 1})
		e.sendAt(2*time.Second, wire.Call{Number: 2, Step: 2, Message: 1})
	}).want(fmt.Sprintf("%v #9 connected, %v 1 open, %v #9 answered, %v #9 finished (%v), "+
		"%v #9 finished call 1 (%v), %v #9 finished call 2 (%v)",
		connected, arrived, answered, done+trip(4), done, first+trip(6), first, second+trip(8), second))
}

func TestAConnectionIsHeldOnceTheAggregatorHasFinishedItsHandshake(t *testing.T) {
	r := newStage(t).newRig(config(2, held, func(c *spec.Config) { c.Backend.MaxConnections = new(1) }))
	e := r.ev(1)
	e.to = 1
	e.dial()
	for _, c := range []struct {
		at         time.Duration
		full, held bool
	}{{29 * ms, false, false}, {52 * ms, true, false}, {53 * ms, true, true}} {
		if r.playTo(c.at); r.net.Full(0) || r.net.Full(1) != c.full || e.Held() != c.held {
			t.Errorf("at %v: full %v and %v, held %v", c.at, r.net.Full(0), r.net.Full(1), e.Held())
		}
	}
	if r.net.DeadEnd(e, false).Held() {
		t.Error("a dead end is held")
	}
}

// The second EV dials another aggregator just after the first has hung up, and may be given its memory.
func TestNothingOfAClosedConnectionReachesTheNext(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(*spec.Config){
		"a handshake": func(*spec.Config) {},
		"a long job":  func(c *spec.Config) { c.Machines[0].Steps[1] = 50 * ms },
		"a reset":     func(c *spec.Config) { c.Backend.MaxConnections = new(1) },
		"a refusal":   struck(outage.Event{Kind: "crash", To: time.Second, Reset: true, Scope: outage.Scope{Aggregator: 1}}),
	} {
		for at := ms; at < 130*ms; at += ms {
			for _, next := range []time.Duration{at, at + 11*ms} {
				r := playDirectly(t, config(2, slow, change), func(r *rig) {
					if name == "a reset" {
						r.ev(0).dialAt(0)
					}
					r.ev(1).dialAt(0).hangUpAt(at)
					r.ev(2).dialAt(next).to = 1
				})
				r.lines = slices.DeleteFunc(r.lines, func(line string) bool { return !strings.Contains(line, "#2") })
				r.want(fmt.Sprintf("%v #2 connected, %v #2 answered, %v #2 finished (%v)", next+20*ms, next+71*ms, next+123*ms, next+113*ms))
				if t.Failed() {
					t.Fatalf("after %s that was left at %v", name, at)
				}
			}
		}
	}
}

func TestConnectionsOneAfterAnotherShareTheirMemory(t *testing.T) {
	for name, c := range map[string]struct {
		config spec.Config
		hangUp time.Duration
	}{
		"finished":           {config(1, slow), 500 * ms},
		"left dialled":       {config(1, slow), 5 * ms},
		"left in work":       {config(1, slow), 25 * ms},
		"reset":              {config(1, func(c *spec.Config) { c.Backend.MaxConnections = new(0) }), 500 * ms},
		"left closed":        {config(1, held, func(c *spec.Config) { c.Backend.MaxConnections = new(0) }), 35 * ms},
		"left after a reset": {config(1, func(c *spec.Config) { c.Backend.MaxConnections = new(0) }), 500 * ms},
		"refused":            {config(1, struck(outage.Event{Kind: "crash", To: time.Hour, Reset: true})), 500 * ms},
	} {
		ends := map[wire.End]bool{}
		playDirectly(t, c.config, func(r *rig) {
			for i := range time.Duration(100) {
				r.at(i*time.Second, func() {
					e := r.ev(1).dial()
					ends[e.End], e.passive = true, name == "left after a reset"
					if e.passive {
						e.sendAt(i*time.Second+21*ms, wire.Call{})
					}
					e.hangUpAt(i*time.Second + c.hangUp)
				})
			}
		})
		if len(ends) != 1 {
			t.Errorf("%s: 100 connections took the memory of %d", name, len(ends))
		}
	}
}

func TestConnectionsAtOnceHaveEachTheirOwn(t *testing.T) {
	r := playDirectly(t, config(1), func(r *rig) {
		for number := range uint32(100) {
			r.ev(number).dialAt(0)
		}
	})
	if finished := strings.Count(strings.Join(r.lines, ""), "finished"); finished != 100 || r.totals.Wire.Up != 100*wholeUp {
		t.Errorf("%d finished, and sent %d bytes", finished, r.totals.Wire.Up)
	}
}

// With no backlog and a busy core, a SYN is dropped, and with cookies it is judged when it arrives.
func TestASynMeetsTheBacklogAfterOneLatency(t *testing.T) {
	c := config(1, func(c *spec.Config) { c.Backend.ListenBacklog, c.Backend.SynCookies = new(0), true })
	for at, want := range map[time.Duration]int64{19 * ms: 0, 20500 * time.Microsecond: 1} { // the core is busy from 30 to 31 ms
		if r := playDirectly(t, c, func(r *rig) { oneDial(r); r.ev(2).dialAt(at) }); r.totals.DialsDropped != want {
			t.Errorf("a dial at %v was dropped %d times", at, r.totals.DialsDropped)
		}
	}
}

func TestABeaconReachesEachNeighbourAfterTheGossipsLatency(t *testing.T) {
	c := config(3, func(c *spec.Config) {
		c.Gossip = spec.Gossip{Interval: time.Second, Latency: 4 * ms, RedirectAbove: time.Second}
	})
	script := func(r *rig) {
		for _, at := range []time.Duration{4*ms - 1, 4*ms + 1} {
			r.at(at, func() { r.note(fmt.Sprint(r.totals.Heard, " heard")) })
		}
	}
	onHosts, err := playOnHosts(t, c, script, noCheck)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range []*rig{playDirectly(t, c, script), onHosts} {
		r.want("3.999999ms 0 heard, 4.000001ms 6 heard")
	}
}
