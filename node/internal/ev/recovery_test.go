package ev

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

const recoveries = "Struck|Recovered|Left"

func TestAChargerIsFollowedFromACrashUntilItIsBack(t *testing.T) {
	c := always(2, hello, boot)
	c.Held.Chargers[1].Home = 1
	r := newRig(t, c, event("crash", 10*sec, 13*sec, true))
	r.want("^[A-LN-Z]|#0 (state|recovered)", `
		0s #0 state online
		0s Online +1
		0s Online +1
		10s #0 state cut off
		10s Online -1
		10s WentOffline
		10.01s #0 state backing off
		10.01s Requested
		10.01s Returning
		12.01s #0 state dialling
		12.01s Attempted
		12.03s Broken
		12.03s #0 state backing off
		13s Struck 1 by event 0
		14.03s #0 state dialling
		14.03s Attempted
		14.07s #0 state opening
		14.09s #0 state online
		14.09s Online +1
		14.09s OfflineEnded after 4.09s, back true
		14.09s Succeeded in 4.08s
		14.09s Returned from 10.01s in 4.08s
		14.09s Recovered 1.09s after event 0
		14.09s #0 recovered 1.09s`)
}

func TestAChargerBootsAfterAPowerCutAndNotAfterALostConnection(t *testing.T) {
	c := always(2, hello, boot, once("a", 20*sec))
	c.Held.Chargers[1].Home = 1
	r := newRig(t, c, cut(10*sec, 13*sec)).answer("boot", reset).answer("a", reset)
	r.want("net (boot|hello|hang)|Offline|powered|booting|"+recoveries, `
		10s net hang-up
		10s #0 state unpowered
		13s Struck 1 by event 0
		13s #0 state booting
		13s WentOffline
		13.04s net boot
		13.06s net hang-up
		15.1s net boot
		15.12s net hello
		15.14s OfflineEnded after 2.14s, back true
		15.14s Recovered 2.14s after event 0
		20.02s net hang-up
		20.02s WentOffline
		22.06s net hello
		22.08s OfflineEnded after 2.06s, back true`)
}

func TestAPowerCutFailsAllThatIsUnderWay(t *testing.T) {
	r := newRig(t, always(1), event("crash", sec, 9*sec, true), cut(2*sec, time.Hour)).arrive(0, 1500*ms, forever)
	r.want("Ended|Returned|net dial|state", `
		0s #0 state online
		1s #0 state cut off
		1.01s #0 state backing off
		2s #0 state unpowered
		2s OfflineEnded after 1s, back false
		2s Ended from 1.5s in vain
		2s Returned from 1.01s in vain`)
}

// The back-off would end at 3.01 s, when the charger waits for its next.
func TestATimerFromBeforeAPowerCutEndsNoLaterWait(t *testing.T) {
	r := newRig(t, always(1), event("crash", sec, 4*sec, true), cut(1500*ms, 2500*ms))
	r.want("net dial", "2.5s net dial; 4.52s net dial")
}

func TestWhatAnEVAsksForDuringAPowerCutIsDoneOnBooting(t *testing.T) {
	const back = "13.06s Ended from 13s in 60ms; 21s Returning" // after the second cut it owes nothing
	for name, c := range map[string]struct {
		asks  []time.Duration
		until time.Duration
		want  string
	}{
		"nothing":    {nil, forever, ""},
		"a plug-in":  {[]time.Duration{11 * sec, 12 * sec}, forever, "13s MessageDue start; " + back},
		"a request":  {[]time.Duration{0, 12 * sec}, forever, "0s MessageDue start; 60ms Ended from 0s in 60ms; " + back},
		"it is gone": {[]time.Duration{11 * sec}, 12 * sec, ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, whilePluggedIn(1, start), cut(10*sec, 13*sec), cut(20*sec, 21*sec))
			for _, at := range c.asks {
				r.arrive(0, at, c.until)
			}
			r.want("^Ended|Due|Returning", c.want)
		})
	}
}

// The sum of uniform times within 12 and 24 s has a mean of 18 s, and a variance of (12² + 24²) / 12 = 7.75².
func TestChargersBootWithinTheSpreadAndThenWaitTheirStartDelay(t *testing.T) {
	c, e := always(400), cut(0, sec)
	c.Held.StartDelay, e.Spread = 24*sec, 12*sec
	newRig(t, c, e).wantSpread("net dial", 400, 1+18, 7.75)
}

func TestAnEVThatLeavesTakesItsChargerOutOfTheRecovery(t *testing.T) {
	c := whilePluggedIn(4)
	for ev, until := range []time.Duration{2 * sec, 4500 * ms, forever} {
		c.Held.Chargers[ev] = spec.Charger{PluggedIn: true, Until: until}
	}
	r := newRig(t, c, event("crash", sec, 4*sec, true)).arrive(3, 3500*ms, forever) // it had no connection to lose, but cannot make one
	r.want("OfflineEnded|Returned|"+recoveries, `
		2s OfflineEnded after 1s, back false
		2s Returned from 1.01s in vain
		4s Struck 3 by event 0
		4.5s OfflineEnded after 3.5s, back false
		4.5s Left 500ms after event 0
		4.5s Returned from 1.01s in vain
		5.07s OfflineEnded after 4.07s, back true
		5.07s Returned from 1.01s in 4.06s
		5.07s Recovered 1.07s after event 0
		5.56s OfflineEnded after 2.06s, back true
		5.56s Recovered 1.56s after event 0`)
}

func TestAChargerRecoversOnceFromEachEvent(t *testing.T) {
	c := always(2, once("a", 10*sec))
	c.Held.Chargers[1].Home = 1
	everywhere := event("crash", sec, 2*sec, true)
	everywhere.Aggregator = 0
	r := newRig(t, c, everywhere, event("crash", 20*sec, 21*sec, true))
	r.answer("dial", ok, reset, reset, reset, reset, reset).answer("a", reset) // the first is back twice before the second
	r.want(recoveries, `
		2s Struck 2 by event 0
		3.05s Recovered 1.05s after event 0
		13.15s Recovered 11.15s after event 0
		21s Struck 1 by event 1
		22.05s Recovered 1.05s after event 1`)
}

func TestAChargerThatHasFailedOverIsBackAsTheCrashEnds(t *testing.T) {
	c := always(1)
	c.Client.Failover = true
	second := event("crash", 20*sec, 21*sec, true)
	second.Aggregator = 2
	r := newRig(t, c, event("crash", sec, 10*sec, true), event("crash", 12*sec, 13*sec, true), second)
	r.want(recoveries, `
		10s Recovered 0s after event 0
		10s Struck 1 by event 0
		13s Struck 0 by event 1
		21s Struck 1 by event 2
		22.05s Recovered 1.05s after event 2`)
}

// The balancer sends the first dial to the crashed aggregator, and the second to the other, which is silent.
func TestBehindABalancerACrashStrikesThoseThatDialledItWhateverTheirHome(t *testing.T) {
	c := whilePluggedIn(2)
	c.Balancer, c.Held.Chargers[0].Home = spec.Balancer{Kind: "round-robin", Detect: time.Minute}, 1
	r := newRig(t, c, event("crash", 0, 2*sec, true)).answer("dial", silence).arrive(0, sec, forever).arrive(1, sec, forever)
	r.want("Struck|recovered", "2s Struck 1 by event 0; 3.06s #0 recovered 1.06s")
}

func TestACrashStrikesAHandshakeOnlyOnceTheAggregatorHoldsIt(t *testing.T) {
	// The aggregator has the handshake's message at 30 ms, and the EV its answer at 40 ms.
	for from, want := range map[time.Duration]string{
		29 * ms: "40ms #0 state opening; 40ms #0 state online; 60ms #0 state backing off; 2.1s #0 state opening; 2.1s #0 state online",
		35 * ms: "40ms #0 state opening; 40ms #0 state cut off; 45ms #0 state backing off; 2.085s #0 state opening; 2.085s #0 state online",
	} {
		newRig(t, whilePluggedIn(1), event("crash", from, sec, true)).arrive(0, 0, forever).want("state [obc]", want)
	}
}

func TestOfOutagesThatOverlapTheLastFollowsTheChargers(t *testing.T) {
	for name, c := range map[string]struct {
		first, second outage.Event
		want          string
	}{
		"two cuts":       {cut(sec, 5*sec), cut(3*sec, 7*sec), "7.04s Recovered 40ms after event 1"},
		"a cut, a crash": {cut(sec, 5*sec), event("crash", 3*sec, 7*sec, true), "7.06s Recovered 60ms after event 1"},
	} {
		t.Run(name, func(t *testing.T) {
			newRig(t, always(1), c.first, c.second).want(recoveries, "5s Struck 0 by event 0; 7s Struck 1 by event 1; "+c.want)
		})
	}
	newRig(t, always(1), cut(sec, 5*sec), cut(3*sec, 7*sec)).want("booting", "7s #0 state booting")
}

func TestAChargerThatHasFailedOverIsHandedToTheCrashThatGoesOn(t *testing.T) {
	c := always(1)
	c.Client.Failover = true
	r := newRig(t, c, event("crash", sec, 10*sec, true), event("crash", 10*sec, 12*sec, true))
	r.want(recoveries, "10s Struck 0 by event 0; 12s Recovered 0s after event 1; 12s Struck 1 by event 1")
}

func TestARolloutIsOneEventThatEndsWithItsLastStep(t *testing.T) {
	c := always(2)
	c.Held.Chargers[1].Home = 1
	r := newRig(t, c, outage.Event{Kind: "rollout", From: sec, To: 2 * sec, Pause: 4 * sec, AtOnce: 1, Reset: true})
	r.want(recoveries, "7s Recovered 0s after event 0; 7s Struck 2 by event 0; 8.05s Recovered 1.05s after event 0")
}

func TestOnlyAPowerCutThatOutlastsTheRunNeverEnds(t *testing.T) {
	r := newRig(t, always(2), cut(sec, 2*sec), cut(10*sec, time.Minute))
	r.play().Finish()
	r.want("Struck|#0 state booting", "2s Struck 2 by event 0; 2s #0 state booting; 2m0s Struck 2 by event 1")

	r = newRig(t, always(1), event("crash", 59*sec, 61*sec, true), cut(time.Hour, 2*time.Hour))
	r.play().Finish()
	r.want(recoveries, "1m1s Struck 1 by event 0; 1m1.05s Recovered 50ms after event 0")
}

func TestNobodyIsFollowedThroughAnUnnamedOutage(t *testing.T) {
	e := event("crash", sec, 2*sec, true)
	e.Index = outage.Unnamed
	newRig(t, always(1), e).want("Online|"+recoveries, "0s Online +1; 1s Online -1; 3.05s Online +1")
}

func TestAChargerFindsOutThatItsLinkWasLostByAResetOrByItsNextMessage(t *testing.T) {
	for name, c := range map[string]struct {
		resets  bool
		message time.Duration
		want    string
	}{
		"a reset":       {true, 30 * sec, "1.01s #0 connection lost reset; 3s Struck 1 by event 0; 3.05s Recovered 50ms after event 0"},
		"sent during":   {false, 1500 * ms, "2.5s #0 connection lost timed out; 3s Struck 1 by event 0; 4.54s Recovered 1.54s after event 0"},
		"sent after it": {false, 5 * sec, "3s Struck 1 by event 0; 5.02s #0 connection lost reset; 7.06s Recovered 4.06s after event 0"},
	} {
		t.Run(name, func(t *testing.T) {
			config := always(2, once("a", c.message))
			config.Held.Chargers[1].Home = 1
			r := newRig(t, config, event("disconnect", sec, 3*sec, c.resets))
			r.want("lost|hang-up|Failed|"+recoveries, "1s net hang-up; "+c.want)
		})
	}
}

// A charger's next ping is due within 12 s, which has a mean of 6 s and a deviation of 3.46 s.
func TestASilentCrashIsFoundOutByTheNextPing(t *testing.T) {
	c := always(200)
	c.Ping, c.PongTimeout, c.Retries = 12*sec, 5*sec, 0
	hung, restarted := newRig(t, c, event("crash", 10*sec, time.Hour, false)), newRig(t, c, event("crash", 10*sec, 10*sec+1, false))
	hung.wantSpread("Returning", 200, 10+6+5, 3.46)
	want(t, "how much sooner a reset comes than the timeout", hung.matching("#0 conn")[0].at-restarted.matching("#0 conn")[0].at, 5*sec-roundTrip)
}

func TestAPingDoesNotEndAConnectionThatWasMadeSince(t *testing.T) {
	for retries, want := range map[int]string{-1: "1.51s net hang-up; 3.55s Succeeded in 2.04s", 0: "1.51s net hang-up"} {
		c := always(1, once("a", 1490*ms))
		c.Ping, c.PongTimeout, c.Retries = 50*sec, 5*sec, retries
		newRig(t, c, event("crash", sec, 1200*ms, false)).want("hang-up|Succeeded", want)
	}
}

func TestEachSpellOfflineAndEachReturnEndsOnce(t *testing.T) {
	r := newRig(t, always(1), event("crash", sec, 2*sec, true), cut(10*sec, 11*sec))
	r.want("OfflineEnded|Returned|attempt", `
		3.01s #0 dial attempt 1
		3.05s OfflineEnded after 2.05s, back true
		3.05s Returned from 1.01s in 2.04s
		11s #0 dial attempt 1
		11.04s OfflineEnded after 40ms, back true
		11.04s Returned from 11s in 40ms`)
}

// The boot is put off until 6.06 s, which falls within the next dial.
func TestALostConnectionEndsTheWaitToBootAgain(t *testing.T) {
	c := always(1, boot)
	c.Retries = 0
	r := newRig(t, c, cut(0, sec), event("crash", 2*sec, 3*sec, true)).arrive(0, 6050*ms, forever)
	r.answer("boot", answer{Signal: wire.Signal{Kind: wire.Later, Time: 5 * sec}})
	r.want("net (hands|boot)", "1.02s net handshake; 1.04s net boot; 6.07s net handshake; 6.09s net boot")
}

// The first charger fails over at 5.03 s and loses that connection at 20 s. The second gives up.
func TestNoChargerIsCountedTwiceWhileAnotherNeverComesBack(t *testing.T) {
	c := always(2, once("a", 20*sec))
	c.Client.Failover, c.Retries = true, 2
	r := newRig(t, c, event("crash", sec, 10*sec, true)).answer("dial", ok, reset).answer("a", reset)
	r.play().Finish()
	r.want(`Online \+|`+recoveries, `
		0s Online +1
		0s Online +1
		5.07s Online +1
		10s Recovered 0s after event 0
		10s Struck 2 by event 0
		22.06s Online +1`)
}

// As the crash ends, the charger waits for the other aggregator.
func TestWithoutABalancerACrashStrikesThoseWhoseHomeItIs(t *testing.T) {
	c := whilePluggedIn(1)
	c.Client.Failover = true
	r := newRig(t, c, event("crash", 0, 4*sec, true)).answer("dial", silence).arrive(0, 1500*ms, forever)
	r.want(recoveries, "4s Struck 1 by event 0; 6.56s Recovered 2.56s after event 0")
}
