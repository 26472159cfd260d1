package ev

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// Two attempts time out after 1 s, each followed by 2 s of back-off. The third takes 40 ms.
func TestOnlyALimitsWaitsAreReported(t *testing.T) {
	for cause, transcript := range map[wire.Cause]string{wire.Limit: "6.04s Awaited from 0s to 6.04s", wire.Other: "", wire.Outage: ""} {
		r := newRig(t, requests()).answer("dial", silence, silence).arrive(0, 0, forever)
		r.cause = cause
		r.want("Awaited", transcript)
	}
}

func TestARequestFailsAtALimitIfItsLastAttemptDid(t *testing.T) {
	c := requests()
	c.Retries = 1
	newRig(t, c).answer("handshake", silence, refusal).arrive(0, sec, forever).want("AtLimit", "4.06s AtLimit from 1s")
	newRig(t, c).answer("handshake", refusal, silence).arrive(0, sec, forever).want("AtLimit", "")
}

func TestAWaitThatOutlastsTheRunIsReported(t *testing.T) {
	for _, c := range []config{requests(), always(1)} {
		c.Timeout = 2 * time.Hour
		r := newRig(t, c).answer("handshake", silence).answer("authorize", silence).arrive(0, sec, forever).play()
		r.Finish()
		r.want("Awaited", "2m0s Awaited from 1s for ever")
	}
}

// The dial and the handshake's reply take 2 s each, which is longer than any other reply may.
func TestTheSetUpHasOneTimeoutForAllOfIt(t *testing.T) {
	slow := answer{after: 2 * sec}
	c := requests()
	c.SetupTimeout, c.Retries = 3*sec, 0
	newRig(t, c).answer("dial", slow).answer("handshake", slow).arrive(0, 0, forever).want("TimedOut|Succeeded", "3s TimedOut")
	c.SetupTimeout = 5 * sec
	newRig(t, c).answer("dial", slow).answer("handshake", slow).arrive(0, 0, forever).want("TimedOut|Succeeded", "4s Succeeded in 4s")
	c.DialTimeout = 1500 * ms
	newRig(t, c).answer("dial", slow).arrive(0, 0, forever).want("TimedOut|Succeeded", "1.5s TimedOut")

	held := whilePluggedIn(1)
	held.SetupTimeout = 5 * sec
	newRig(t, held).arrive(0, 0, forever).want("TimedOut|Online", "40ms Online +1")
}

// Each try waits 1 s for its reply, and 2 s more before the next.
func TestRequestsAndMessagesHaveTheirOwnNumberOfTries(t *testing.T) {
	c := always(1, buffered(once("meter", 20*sec)))
	c.KeepsConnection, c.CallRetries, c.MessageAttempts = true, new(1), 3
	r := newRig(t, c).answer("authorize", silence, silence, silence).answer("meter", silence, silence, silence, silence).arrive(0, sec, forever)
	r.want("net (authorize|meter)|^Failed", "1s net authorize; 4s net authorize; 5s Failed; 20s net meter; 23s net meter; 26s net meter")
}

func TestAChargerIsShutOutIfItHasTriedInVainOutsideAnOutage(t *testing.T) {
	c := whilePluggedIn(4)
	c.Backoff.Base = time.Hour
	r := newRig(t, c).answer("dial", ok, reset).arrive(0, 0, forever).arrive(1, sec, forever).arrive(2, 60*sec-ms, forever)
	want(t, "one connected, one refused, one dialling and one without an EV", r.play().shutOut, [2]int{1, 3})
	want(t, "in an outage", newRig(t, c, event("crash", 0, time.Hour, true)).arrive(0, sec, forever).play().shutOut, [2]int{0, 1})
	want(t, "after one", newRig(t, c, event("crash", 0, 59*sec, true)).arrive(0, sec, forever).play().shutOut, [2]int{1, 1})
}

// It is back at 3.05 s. A message at 10 s or at 11 min times out, and it is back 3.04 s later.
func TestAChargerRelapsesOnlyIfALimitDropsItSoon(t *testing.T) {
	for _, c := range []struct {
		message    spec.Message
		cause      wire.Cause
		transcript string
	}{
		{once("meter", 10*sec), wire.Limit, "; 11s Relapsed from 1.05s after event 0; 13.04s Recovered 11.04s after event 0"},
		{once("meter", 10*sec), wire.Other, ""},
		{once("meter", 660*sec), wire.Limit, ""},
	} {
		config := always(1, c.message)
		config.Held.End = 900 * sec
		r := newRig(t, config, event("crash", sec, 2*sec, true)).answer("meter", silence)
		r.cause = c.cause
		r.until(900*sec).want("Relapsed|Recovered", "3.05s Recovered 1.05s after event 0"+c.transcript)
	}
}

// The first aggregator is silent, and round robin sends it two of the first three dials. Each costs 1 s, and 2 s of back-off.
func TestDialsToADeadAggregatorAreChargedToTheBalancer(t *testing.T) {
	c := requests()
	c.Balancer = spec.Balancer{Kind: "round-robin", Detect: 2 * sec}
	r := newRig(t, c, event("crash", 0, time.Hour, false)).arrive(0, ms, forever).arrive(1, 2*ms, forever).arrive(2, 3*ms, forever).play()
	want(t, "the dials, their cost and the longest", [3]int64{r.Totals.Misrouted, r.MisroutedMicros, r.LongestMisrouted.Microseconds()}, [3]int64{2, 6e6, 3e6})
}

// The link is lost while the aggregator has the message in hand. That times out at 3 s, and is answered at 5.06 s.
func TestAWaitThatALostLinkCausedIsExcused(t *testing.T) {
	r := newRig(t, always(1, buffered(once("meter", 2*sec))), event("disconnect", 2500*ms, 4*sec, false)).answer("meter", silence)
	r.cause = wire.Limit
	r.want("Awaited|MessageAnswered", "5.06s MessageAnswered meter in 3.06s")
}
