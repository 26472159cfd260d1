package aggregator

import (
	"fmt"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// listening has a backlog of one, which the second EV fills.
func listening(jobs ...time.Duration) spec.Config {
	c := oneCore(jobs...)
	c.Backend.ListenBacklog = new(1)
	return c
}

func withCookies(job, latency time.Duration) spec.Config {
	c := listening(job)
	c.Backend.SynCookies, c.Link.Latency = true, latency
	return c
}

// wantResends requires the waits between an EV's drops, each of which may be late by a share, and returns the mean share.
func (r *rig) wantResends(ev int, slack float64, waits ...time.Duration) (late float64) {
	r.t.Helper()
	drops := r.matching(fmt.Sprintf("#%d dial dropped listen_backlog", ev))
	if len(drops) != len(waits)+1 {
		r.t.Fatalf("EV %d was dropped %d times, want %d", ev, len(drops), len(waits)+1)
	}
	for i, want := range waits {
		got := drops[i+1].at - drops[i].at
		if got < want || got > want+time.Duration(slack*float64(want)) {
			r.t.Errorf("resend %d of EV %d came after %v, want %v", i+1, ev, got, want)
		}
		late += (float64(got)/float64(want) - 1) / float64(len(waits))
	}
	return late
}

// Linux's tcp_syn_linear_timeouts of 2 gives waits of 1, 1, 1, 2, 4… s.
func TestADroppedSYNIsSentAgainUntilTheDialFails(t *testing.T) {
	for linear, waits := range map[int][]time.Duration{
		0: {sec, 2 * sec, 4 * sec, 8 * sec, 16 * sec, 32 * sec},
		2: {sec, sec, sec, 2 * sec, 4 * sec, 8 * sec, 16 * sec, 32 * sec},
	} {
		c := listening(time.Hour)
		c.Backend.LinearResends = linear
		r := newRig(t, c)
		r.dials(3, 0)
		gaveUp := time.Duration(63+linear) * sec
		r.until(2 * time.Minute).wantDelays(fmt.Sprintf("0 listen_backlog %v (32s)", gaveUp))
		r.wantResends(2, 0, waits...)
		r.want("#2 gets", fmt.Sprint(gaveUp, " #2 gets a reset"))
		want(t, "dropped dials", r.Totals.DialsDropped, int64(len(waits)+1))
	}
}

func TestADroppedDialGetsInOnceTheBacklogHasRoom(t *testing.T) {
	r := newRig(t, listening(2*sec))
	r.dials(3, 0)
	r.want("#2 (dial|queued|gets)", `
		0s #2 dial dropped listen_backlog
		1s #2 dial dropped listen_backlog
		3s #2 queued with 0 others
		6s #2 gets an answer`)
}

func TestOnlyNewConnectionsThatWaitForACoreFillTheBacklog(t *testing.T) {
	r := newRig(t, listening(10*ms, 4*ms))
	r.dial(0).send(12*ms, 0) // it waits until 21 ms
	r.dial(11 * ms)
	r.dial(13 * ms)
	r.dial(22 * ms)
	r.want("dropped", "22ms #3 dial dropped listen_backlog")

	c := listening(10 * ms)
	c.Machines[0].Cores, c.Backend.ListenBacklog = 2, new(0)
	r = newRig(t, c)
	r.dials(3, 0)
	r.want("dropped", "0s #2 dial dropped listen_backlog")
}

func TestAResendIsNotTakenForTheNextConnectionInTheSameMemory(t *testing.T) {
	r := newRig(t, listening(10*ms))
	r.dials(2, 0)
	r.dial(0).reuse(ms)
	r.want("#2", "0s #2 dial dropped listen_backlog; 1ms #2 released")
}

func doubling(first time.Duration, n int) (waits []time.Duration) {
	for i := range n {
		waits = append(waits, first<<i)
	}
	return waits
}

// All SYNs find the backlog empty. The timeout is then a round trip plus the greater of two more and 200 ms.
func TestWithCookiesADroppedFirstMessageIsSentAgainByTCPsTimeout(t *testing.T) {
	for latency, waits := range map[time.Duration][]time.Duration{
		10 * ms:  append(doubling(220*ms, 1), doubling(220*ms, 9)...),
		100 * ms: append(doubling(600*ms, 1), doubling(600*ms, 7)...),
		10 * sec: {time.Minute, time.Minute},
	} {
		r := newRig(t, withCookies(time.Hour, latency))
		r.dials(10, 0)
		var late float64
		for ev := 2; ev < 10; ev++ {
			late += r.wantResends(ev, 1.0/16, waits...) / 8
		}
		wantNear(t, "the share by which timers are late", late, 1.0/32, 0.012)
	}
}

// The third EV's SYN is dropped at 400 ms, and so is its message at 600 ms. The SYN comes again between 1,400 and 1,463 ms,
// a round trip before the message. The backlog has room when the first job ends, 300 ms after its length.
func TestWithCookiesItIsTheSYNThatMustFindRoom(t *testing.T) {
	for job, waits := range map[time.Duration][]time.Duration{200 * ms: nil, 1090 * ms: nil, 1170 * ms: {sec}} {
		r := newRig(t, withCookies(job, 100*ms))
		r.dials(2, 0)
		r.dial(300 * ms)
		r.wantResends(2, 1.0/16, waits...)
		want(t, "answers", len(r.matching("gets an answer")), 3)
	}
}

func TestWithCookiesTheWaitsBeginAfreshOnceTheSYNIsAnswered(t *testing.T) {
	c := withCookies(sec, 100*ms)
	c.Machines[0].Background = []background.Window{{From: 1500 * ms, To: time.Hour, Share: 1}}
	r := newRig(t, c)
	r.dials(2, 0)
	r.dial(300 * ms)
	r.dial(1250 * ms) // it fills the backlog between the third EV's second SYN and its message
	r.wantResends(2, 1.0/16, append([]time.Duration{sec, 600 * ms}, doubling(600*ms, 7)...)...)
}

func TestWithoutCookiesOnlyTheFirstMessageMeetsTheBacklog(t *testing.T) {
	c := withCookies(200*ms, 100*ms)
	c.Backend.SynCookies = false
	r := newRig(t, c)
	r.dials(2, 0)
	r.dial(300 * ms)
	r.want("#2 (dial|gets)", "900ms #2 gets an answer")
}

func TestADialPastTheMostConnectionsIsReset(t *testing.T) {
	c := holding()
	c.Backend.MaxConnections = new(2)
	r := newRig(t, c)
	r.hold(0).hangUp(sec)
	want(t, "full with one", r.All[0].Full(), false)
	r.dials(2, 0)
	r.dial(2 * sec)
	r.want("reset|answer", `
		0s #2 dial reset max_connections
		0s #2 gets a reset
		10ms #1 gets an answer
		2.01s #3 gets an answer`)
	want(t, "full with two", r.All[0].Full(), true)
	want(t, "dials over the limit", r.Totals.OverLimit, 1)
}
