package ev

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

func TestARequestTakesTheSchemesStepsInTurn(t *testing.T) {
	c := requests()
	c.Client.Steps = []time.Duration{ms, time.Hour, 2 * ms, time.Hour, 4 * ms}
	r := newRig(t, c)
	r.admit(5*ms, spec.Arrival{At: ms, Until: forever, Aggregator: 1})
	want(t, "requests under way", r.until(71*ms).Requests, 1)
	r.want("", `
		5ms Requested @1
		5ms #0 request @1
		5ms Attempted @1
		5ms #0 dial attempt 1 @1
		5ms net dial @1
		25ms #0 connected @1
		26ms #0 sent handshake message 1 @1
		26ms net handshake @1
		46ms #0 received handshake message 2 @1
		48ms #0 sent handshake message 3 @1
		48ms net handshake @1
		68ms #0 received handshake message 4 @1
		72ms #0 handshake done @1
		72ms net hang-up @1
		72ms Succeeded in 71ms @1
		72ms Ended from 1ms in 71ms
		72ms #0 request succeeded latency 71ms @1`)
	// Without a tail, the radio wakes for each of three things sent and three received.
	want(t, "the totals", *r.Totals, spec.Totals{
		Scheme: wire.Traffic{Up: 10 + 30, Down: 20 + 40}, EVBusyNs: 7e6, Handshakes: 1, Wakeups: 6, HandshakeWakeups: 6,
	})
	want(t, "requests and routed connections", [2]int{r.Requests, r.routed}, [2]int{})
}

func TestLatencyEndsWhenTheAggregatorHasTakenTheLastStep(t *testing.T) {
	c := requests()
	c.Client.Steps = make([]time.Duration, 4)
	newRig(t, c).arrive(0, 0, forever).want("Succeeded|Ended", "60ms Succeeded in 50ms; 60ms Ended from 0s in 50ms")
}

func TestStepsThatTakeRealTimeCountOnlyTowardsEnergy(t *testing.T) {
	c := requests()
	c.Client.Steps, c.realTime = []time.Duration{ms, 0, 2 * ms}, true
	r := newRig(t, c).arrive(0, 0, forever)
	r.want("Succeeded", "40ms Succeeded in 40ms")
	want(t, "the EVs' CPU time", r.Totals.EVBusyNs, 3e6)
}

func TestARequestRetriesAfterEachKindOfFailure(t *testing.T) {
	r := newRig(t, requests()).answer("dial", reset, silence).answer("handshake", refusal).arrive(0, 0, forever)
	r.want("^[A-Z]|lost|back-off|attempt", `
		0s Requested
		0s Attempted
		0s #0 dial attempt 1
		20ms #0 connection lost reset
		20ms Broken
		20ms #0 back-off 2s
		2.02s Attempted
		2.02s #0 dial attempt 2
		3.02s #0 connection lost timed out
		3.02s TimedOut
		3.02s #0 back-off 2s
		5.02s Attempted
		5.02s #0 dial attempt 3
		5.06s #0 connection lost refused
		5.06s Rejected
		5.06s #0 back-off 2s
		7.06s Attempted
		7.06s #0 dial attempt 4
		7.1s Succeeded in 7.1s
		7.1s Awaited from 5.02s to 7.1s
		7.1s Ended from 0s in 7.1s`)
	want(t, "dials, and the most at once", [2]int{int(r.Dials), r.MostOpen}, [2]int{4, 1})
}

// Each attempt fails after 20 ms, and the waits are 2 and 4 s.
func TestARequestFailsWhenItsRetriesOrItsTimeRunOut(t *testing.T) {
	for _, c := range []struct {
		retries int
		until   time.Duration
		want    string
	}{
		{0, forever, "1.02s Failed; 1.02s Ended from 1s in vain; 1.02s #0 request failed after 20ms"},
		{2, forever, "7.06s Failed; 7.06s Ended from 1s in vain; 7.06s #0 request failed after 6.06s"},
		{-1, 3020 * ms, "1.02s Failed; 1.02s Ended from 1s in vain; 1.02s #0 request failed after 20ms"},
		{-1, 3021 * ms, "3.04s Failed; 3.04s Ended from 1s in vain; 3.04s #0 request failed after 2.04s"},
	} {
		config := requests()
		config.Retries, config.Backoff = c.retries, spec.Backoff{Kind: spec.OCPP, Base: 2 * sec, Doublings: 9}
		newRig(t, config).answer("dial", reset, reset, reset).arrive(0, sec, c.until).want("ailed|Ended", c.want)
	}
}

func TestEachConnectionHasItsOwnDeadline(t *testing.T) {
	r := newRig(t, requests()).answer("dial", silence, answer{after: 500 * ms}, silence, ok, silence, answer{after: sec}, answer{after: sec + 1})
	for ev := range uint32(7) {
		r.arrive(ev, time.Duration(ev)*100*ms, 0)
	}
	r.want("lost|succeeded", `
		340ms #3 request succeeded latency 40ms
		620ms #1 request succeeded latency 520ms
		1s #0 connection lost timed out
		1.2s #2 connection lost timed out
		1.4s #4 connection lost timed out
		1.52s #5 request succeeded latency 1.02s
		1.6s #6 connection lost timed out`)
	want(t, "the most connections at once", r.MostOpen, 6)
}

func TestAReplyAtTheVeryDeadlineIsInTime(t *testing.T) {
	r := newRig(t, requests()).answer("dial", answer{after: sec}).answer("handshake", answer{after: sec}).arrive(0, 0, 0)
	r.want("lost|Succeeded", "2s Succeeded in 2s")
}

func TestADialTimeoutCoversTheHandshakeButNoLaterCall(t *testing.T) {
	c := whilePluggedIn(1)
	c.DialTimeout = 5 * sec
	r := newRig(t, c).answer("dial", silence).answer("handshake", silence).answer("authorize", silence).arrive(0, 0, forever)
	r.want("TimedOut", "5s TimedOut; 12.02s TimedOut; 15.06s TimedOut")
}

func TestFailoverMovesOnAfterATimeoutOrARefusedDialButNotAfterARefusedJob(t *testing.T) {
	c := requests()
	c.Client.Failover = true
	r := newRig(t, c).answer("dial", silence, ok, reset).answer("handshake", refusal).arrive(0, 0, forever)
	r.want("net dial|TimedOut|Rejected|Broken|Succeeded", `
		0s net dial
		1s TimedOut
		3s net dial @1
		3.04s Rejected @1
		5.04s net dial @1
		5.06s Broken @1
		7.06s net dial
		7.1s Succeeded in 7.1s`)
}

func TestARedirectIsFollowedAtOnceAndUsesNoRetry(t *testing.T) {
	c := requests()
	c.Retries, c.Gossip.Interval = 0, sec
	r := newRig(t, c).answer("handshake", answer{Signal: wire.Signal{Kind: wire.Redirected, Target: 1}}).arrive(0, 0, forever)
	r.want("edirected|Attempted|hang-up|Succeeded", `
		0s Attempted
		40ms #0 redirected to agg-2
		40ms net hang-up
		40ms Redirected
		40ms Attempted @1
		80ms net hang-up @1
		80ms Succeeded in 80ms`)
	want(t, "the flags", [2]wire.Flags{r.openings[0].Flags, r.openings[1].Flags}, [2]wire.Flags{{}, {Visitor: true}})
}

func TestADialThatTheBalancerRefusesCountsAtTheEVsHome(t *testing.T) {
	c := requests()
	c.Balancer = spec.Balancer{Kind: "round-robin", Rate: 1}
	r := newRig(t, c).answer("dial", ok, reset).arrive(0, 0, 0).arrive(1, sec, forever).arrive(2, 3*sec, 0)
	r.want("Attempted|Broken|dead end", `
		0s Attempted
		1s Attempted @1
		1.02s Broken @1
		3s Attempted
		3.02s Attempted
		3.02s net dead end
		3.04s Broken
		5.04s Attempted @1`)
	want(t, "routed connections", r.routed, 0)
}

func TestARealServerMayPutOffTheBootThatEndsItsHandshake(t *testing.T) {
	r := newRig(t, requests()).answer("handshake", answer{Signal: wire.Signal{Kind: wire.Later, Time: 30 * sec}}).arrive(0, 0, forever)
	r.want("pending|lost", "40ms #0 pending 30s")
	want(t, "deferred boots", r.Totals.Deferred, 1)
}

func TestAReplayIsOneMessageThatCountsTowardsNothing(t *testing.T) {
	for _, c := range []config{requests(), whilePluggedIn(1)} {
		c.Client.Steps[0] = ms
		r := newRig(t, c)
		r.admit(0, spec.Arrival{Until: forever, Replay: true})
		want(t, "replays under way", r.until(39*ms).Replays, 1)
		r.want("", "0s net dial; 20ms net handshake; 40ms net hang-up")
		want(t, "replays under way at the end", r.Replays, 0)
		want(t, "the totals", *r.Totals, spec.Totals{Replays: 1})
		want(t, "the flags", r.openings[0].Flags, wire.Flags{Replay: true})
	}
}

func TestAnEVThatLostPowerFailsWithoutAnAttempt(t *testing.T) {
	r := newRig(t, requests())
	r.admit(3*sec, spec.Arrival{At: 2 * sec, Lost: true, Aggregator: 1})
	r.want("", "3s Requested @1; 3s #0 request @1; 3s Failed @1; 3s Ended from 2s in vain; 3s #0 request failed after 1s @1")
}

func TestAnEVThatReturnsAfterAnOutageReportsItsRecovery(t *testing.T) {
	r := newRig(t, requests(), cut(0, sec), cut(2*sec, 3*sec))
	r.admit(2*sec, spec.Arrival{At: 2 * sec, Outage: 1})
	r.admit(5*sec, spec.Arrival{At: 5 * sec, Outage: 2, EV: 10})
	r.want("Re[tc]|Ended|request to", `
		2s Returning
		2s #0 request to get back online
		2.04s Returned from 2s in 40ms
		2.04s Recovered 1.04s after event 0
		5s Returning
		5.04s Returned from 5s in 40ms
		5.04s Recovered 2.04s after event 1`)
}

func TestARequestInheritsNothingFromAnEarlierOne(t *testing.T) {
	c := requests()
	c.Retries, c.Client.Failover = 1, true
	r := newRig(t, c).answer("dial", reset, ok, reset).arrive(0, 0, forever).arrive(1, 10*sec, forever)
	r.want("#1 (dial|request s)", "10s #1 dial attempt 1; 12.02s #1 dial attempt 2 @1; 12.06s #1 request succeeded latency 2.06s @1")
}

// Random draws go by a connection's name, so a run that is played in parts must name them as the whole does.
func TestEveryAttemptHasANameOfItsOwnThatIsTheSameInAPartOfTheRun(t *testing.T) {
	names := func(part []bool) (all []uint64, admitted int) {
		c := requests()
		c.Part = part
		r := newRig(t, c, event("crash", 0, sec, true))
		for _, home := range []int32{0, 1, 0, 1} {
			if r.Admit(&spec.Arrival{Until: forever, Aggregator: home}) {
				admitted++
			}
		}
		for _, o := range r.play().openings {
			all = append(all, o.ID)
		}
		return all, admitted
	}
	whole, _ := names(nil)
	part, admitted := names([]bool{false, true})
	want(t, "distinct names", len(slices.Compact(slices.Sorted(slices.Values(whole)))), 6)
	if admitted != 2 || !slices.Equal(part, []uint64{whole[1], whole[3]}) {
		t.Errorf("the part admits %d and names them %v, and the whole names %v", admitted, part, whole)
	}
}

func TestPoliciesAreDrawnByTheirShares(t *testing.T) {
	c := requests()
	c.Client.Mix = []spec.Policy{{Share: 1, Ping: 1, PongTimeout: 10}, {Share: 3, Ping: 2, PongTimeout: 20}, {Share: 4, Ping: 3, PongTimeout: 30}}
	r, counts := newRig(t, c), map[[2]time.Duration]float64{}
	for ev := range uint32(8000) {
		period, timeout := r.Pings(ev)
		counts[[2]time.Duration{period, timeout}]++
	}
	for _, p := range c.Client.Mix {
		if got := counts[[2]time.Duration{p.Ping, p.PongTimeout}]; math.Abs(got-1000*p.Share) > 180 { // 4 × √(8000 × ½ × ½)
			t.Errorf("%v of 8,000 EVs have the policy with %v eighths", got, p.Share)
		}
	}
}

// A uniform lag within 1.2 s has a mean of 0.6 s and a deviation of 0.35 s.
func TestAClockOffsetDelaysOnlyTheFirstRetry(t *testing.T) {
	c := requests()
	c.Retries, c.ClockOffset = 3, 1200*ms
	r := newRig(t, c, event("crash", 0, time.Hour, true))
	for ev := range uint32(200) {
		r.arrive(10+ev, 0, forever)
	}
	r.wantSpread("Failed", 200, 4*0.02+3*2+0.6, 0.35)
}

func TestEachRequestDrawsItsOwnBackoff(t *testing.T) {
	c := requests()
	c.Retries, c.Backoff = 1, spec.Backoff{Kind: spec.FullJitter, Base: 12 * sec}
	r := newRig(t, c, event("crash", 0, time.Hour, true))
	for range 200 {
		r.arrive(10, 0, forever)
	}
	r.wantSpread("Failed", 200, 2*0.02+6, 3.46)
}

func TestTheSeedDecidesBackoffsAndClockOffsets(t *testing.T) {
	jittered, offset := requests(), requests()
	jittered.Backoff.Kind, offset.ClockOffset = spec.FullJitter, sec
	for _, c := range []config{jittered, offset} {
		retried := func(seed uint64) time.Duration {
			c.Seed = seed
			return newRig(t, c).answer("dial", reset).arrive(0, 0, forever).matching("attempt 2")[0].at
		}
		if first, again, other := retried(1), retried(1), retried(2); first != again || first == other {
			t.Errorf("with seeds 1, 1 and 2, the EV retries at %v, %v and %v", first, again, other)
		}
	}
}

func TestWithoutALinkNothingReachesTheAggregator(t *testing.T) {
	for resets, want := range map[bool]string{
		true:  "0s net dial; 20ms net hang-up; 40ms Broken; 2.06s Broken; 4.06s net dial; 4.1s net hang-up",
		false: "0s net dial; 20ms net hang-up; 1.02s TimedOut; 4.02s TimedOut; 6.02s net dial; 6.06s net hang-up",
	} {
		// The link goes during the dial. The other disconnect ends first, and is of other EVs.
		other := event("disconnect", 0, sec, false)
		other.Aggregator = 2
		r := newRig(t, requests(), other, event("disconnect", ms, 4*sec, resets)).arrive(0, 0, forever)
		r.want("net (dial|hang)|Broken|TimedOut", want)
	}
}

func TestAWiredEVThatIsNotTracedReportsNeither(t *testing.T) {
	c := requests()
	c.Client.Wired, c.Untraced = true, true
	r := newRig(t, c)
	r.admit(0, spec.Arrival{Until: forever})
	r.until(time.Second).want("#0", "")
	want(t, "handshakes and wake-ups", [2]int64{r.Totals.Handshakes, r.Totals.Wakeups}, [2]int64{1, 0})
}
