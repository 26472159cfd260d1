package node

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme/synthetic"
)

// held is so many chargers at one core, 10 ms away. A dial takes 20 ms and the handshake
// 21 ms more, of which the core works for 1. They wait 1 s for a reply, and 2 s to retry.
func held(chargers int, messages ...Message) Config {
	c := plain(1)
	c.Scheme, c.Client.Steps = synthetic.New(), make([]time.Duration, 3)
	c.Machines[0] = Aggregator{Cores: 1, Steps: []time.Duration{0, ms, 0}}
	c.Link.Latency, c.Link.Plain = 10*ms, true
	c.Client.Mix = []Policy{{Share: 1, Timeout: time.Second, Retries: -1, Backoff: Backoff{Kind: Fixed, Base: 2 * time.Second}}}
	c.Held = &Held{Always: true, Chargers: make([]Charger, chargers), Messages: messages, End: time.Minute}
	return c
}

// once is a message that all chargers send together, at one time.
func once(name string, at time.Duration, w Work) Message {
	return Message{Name: name, Every: time.Hour, Aligned: true, First: at, Work: w}
}

func withOutages(c Config, events ...outage.Event) Config {
	for i := range events {
		events[i].Index = i
	}
	c.Outages = outage.Plan(events, 1, len(c.Machines), c.Map.Region)
	return c
}

func crash(from, to time.Duration, reset bool) outage.Event {
	return outage.Event{Kind: "crash", From: from, To: to, Reset: reset, Scope: outage.Scope{Aggregator: 1}}
}

func cut(from, to time.Duration) outage.Event {
	return outage.Event{Kind: "power-cut", From: from, To: to}
}

func newRecorder(c Config) *results.Recorder {
	var machines []results.Machine
	for _, m := range c.Machines {
		machines = append(machines, results.Machine{Cores: m.Cores})
	}
	var services []results.Service
	for _, s := range c.Backend.Services {
		services = append(services, results.Service{Name: s.Name, Pool: s.Pool})
	}
	var outages []results.Recovery
	for _, e := range c.Outages.Events() {
		outages = append(outages, results.Recovery{Event: e.Index})
	}
	r, everyone := results.NewRecorder(time.Minute, machines), map[uint32]bool{}
	for ev := range len(c.Held.Chargers) {
		everyone[uint32(ev)] = true
	}
	r.Expect(services, make([]string, len(c.Held.Messages)), outages)
	r.Follow(everyone)
	return r
}

// wantTranscript plays a minute on events alone and on real hosts, and requires the same
// transcript of both. It has the events that match a pattern, each as: seconds, EV, event.
func wantTranscript(t *testing.T, c Config, script func(*Nodes), pattern, want string) {
	t.Helper()
	want = strings.TrimSpace(strings.ReplaceAll(want, "\t", ""))
	shown := regexp.MustCompile(pattern)
	for _, onHosts := range []bool{false, true} {
		var lines []string
		synctest.Test(t, func(t *testing.T) {
			recorder := newRecorder(c)
			playAMinute(t, New(c, new(clock.Clock), recorder), onHosts, script)
			for _, e := range recorder.Finish(time.Minute).Trace {
				if text := strings.TrimSpace(e.Event + " " + e.Detail); shown.MatchString(text) {
					lines = append(lines, fmt.Sprintf("%.3f #%d %s", e.At.Seconds(), e.EV, text))
				}
			}
		})
		if got := strings.Join(lines, "\n"); got != want {
			t.Errorf("with hosts %v, the transcript is\n%s\nand should be\n%s", onHosts, got, want)
		}
	}
}

func playAMinute(t *testing.T, n *Nodes, onHosts bool, script func(*Nodes)) {
	if !onHosts {
		n.ConnectDirectly()
		script(n)
		n.clock.Steps(math.MaxInt, time.Minute)
		return
	}
	conductor := clock.NewConductor(n.clock, synctest.Wait)
	hosts, err := n.ConnectInMemory(context.Background().Err)
	if err != nil {
		t.Fatal(err)
	}
	conductor.Start(time.Now())
	script(n)
	for conductor.Await(time.Minute, 0) && hosts.Err() == nil {
		n.clock.Step(n.clock.Now())
	}
	if err := hosts.Err(); err != nil {
		t.Error(err)
	}
	hosts.Close()
	time.Sleep(2 * time.Minute)
}

func nobody(*Nodes) {}
