package ev

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

var start, stop = spec.Message{Name: "start", When: spec.PlugIn}, spec.Message{Name: "stop", When: spec.Unplug}

func TestAChargerDialsWhenItsEVPlugsInAndHangsUpWhenItHasSaidGoodbye(t *testing.T) {
	sized := start
	sized.Bytes, sized.ReplyBytes = 7, 3
	r := newRig(t, whilePluggedIn(1, stop, sized, hello, boot)).arrive(0, sec, 9*sec).arrive(0, 5*sec, 9*sec)
	r.want("net|plugged|state|Succeeded|Answered|Online|Offline", `
		1s #0 plugged in
		1s #0 state dialling
		1s net dial
		1.02s net handshake
		1.04s #0 state opening
		1.04s net hello
		1.06s MessageAnswered hello in 20ms
		1.06s #0 state online
		1.06s Online +1
		1.06s net authorize
		1.08s Succeeded in 80ms
		1.08s net start
		1.1s MessageAnswered start in 100ms
		5s net authorize
		5.02s Succeeded in 20ms
		9s #0 unplugged
		9s net stop
		9.02s MessageAnswered stop in 20ms
		9.02s net hang-up
		9.02s #0 state idle
		9.02s Online -1`)
	r.want("Attempted|Due", "1s Attempted; 1s MessageDue start; 1.04s MessageDue hello; 1.06s Attempted; 5s Attempted; 9s MessageDue stop")
	r.want("#0 (due|sent|answered) (start|auth)", `
		1s #0 due start
		1.06s #0 sent authorize
		1.08s #0 sent start
		1.1s #0 answered start
		5s #0 sent authorize`)
	want(t, "the messages' bytes", r.Totals.Held, wire.Traffic{Up: 2*100 + 7, Down: 2*80 + 3})
	want(t, "dials and calls", [2]int64{r.Dials, r.Calls}, [2]int64{1, 5})
}

func TestTheRunFindsSomeChargersOnline(t *testing.T) {
	c := whilePluggedIn(4, hello, start)
	c.Held.Chargers = []spec.Charger{{}, {PluggedIn: true, Until: 5 * sec, Home: 1}, {PluggedIn: true, Until: time.Minute}}
	r := newRig(t, c)
	r.want("net|Online|Due", "0s Online +1; 0s Online +1; 5s net hang-up @1; 5s Online -1")
	want(t, "routed connections", r.routed, 1)
}

func TestAPartOfTheRunPlaysOnlyItsOwnChargers(t *testing.T) {
	c := always(3, once("meter", sec))
	c.Part, c.Held.Chargers[2].Home = []bool{false, true}, 1
	r := newRig(t, c)
	r.admit(2*sec, spec.Arrival{EV: 2, Aggregator: 1, At: 2 * sec, Until: forever})
	r.want("sent|Online", "0s Online +1; 1s #2 sent meter @1; 2s #2 sent authorize @1")
}

func TestAChargerThatFindsNoRoomAtTheStartDials(t *testing.T) {
	c := always(1, boot)
	c.full = true
	r := newRig(t, c)
	r.want("^[A-Z]|net boot", `
		0s WentOffline
		0s Requested
		0s Returning
		0s Attempted
		40ms Online +1
		40ms OfflineEnded after 40ms, back true
		40ms Succeeded in 40ms
		40ms Returned from 0s in 40ms`)
	want(t, "routed connections", r.routed, 1)
	newRig(t, c, cut(0, time.Hour)).want("net|Offline", "")
}

func TestEveryConnectionOfEveryChargerHasANameOfItsOwn(t *testing.T) {
	r := newRig(t, always(3), event("crash", sec, 4*sec, true), cut(10*sec, 11*sec))
	r.admit(0, spec.Arrival{Replay: true})
	names := map[uint64]bool{}
	for _, o := range r.play().openings {
		names[o.ID] = true
	}
	want(t, "names", len(names), 1+3*(1+2+1)) // from before the run, two dials after the crash, and one after the cut
}

func TestOfflineOnlyABufferedMessageIsKept(t *testing.T) {
	c := always(1, once("a", 2*sec), buffered(once("b", 2*sec)), once("c", 3030*ms), buffered(once("d", 11*sec)), start)
	r := newRig(t, c, event("crash", sec, 2*sec, true), cut(10*sec, 12*sec)).arrive(0, 2500*ms, forever)
	r.want("Due|offline|Answered", `
		2s MessageDue a
		2s #0 lost while offline a
		2s MessageDue b
		2.5s MessageDue start
		2.5s #0 lost while offline start
		3.03s MessageDue c
		3.03s #0 lost while offline c
		3.09s MessageAnswered b in 1.09s`)
}

func TestALostConnectionTakesTheWaitingMessagesThatAreNotBuffered(t *testing.T) {
	c := always(1, buffered(once("a", sec)), once("b", sec), buffered(once("c", sec)), hello, spec.Message{Name: "status", When: spec.Connect})
	r := newRig(t, c).answer("a", reset).answer("hello", reset)
	r.want("net (.|hello|status)$|Failed|Broken", `
		1s net a
		3.06s net hello
		5.12s net hello
		5.14s net status
		5.16s net a
		5.18s net c`)
}

func TestAMessageThatComesDueWaitsForTheOpeningAndForEarlierMessages(t *testing.T) {
	c := whilePluggedIn(1, hello, once("a", 50*ms), once("b", 70*ms), once("c", 110*ms))
	r := newRig(t, c).arrive(0, 0, forever)
	r.want("net (.|hello|authorize)$", "40ms net hello; 60ms net authorize; 80ms net a; 100ms net b; 120ms net c")
}

func TestAMessageMayNeedAnEVAndAlwaysNeedsAWantedConnection(t *testing.T) {
	meter := spec.Message{Name: "meter", Every: 20 * sec, Aligned: true, First: sec, Buffered: true}
	newRig(t, whilePluggedIn(1, meter)).arrive(0, 10*sec, 30*sec).want("Due", "21s MessageDue meter")
	meter.WhilePluggedIn = true
	newRig(t, always(1, meter)).arrive(0, 10*sec, 30*sec).want("Due", "21s MessageDue meter")
}

func TestARefusedMessageIsSentAgainOnlyIfItIsBuffered(t *testing.T) {
	c := always(1, once("a", sec), buffered(once("b", sec)), once("c", sec))
	c.Backoff = spec.Backoff{Kind: spec.OCPP, Base: 2 * sec, Doublings: 9}
	r := newRig(t, c).answer("a", refusal).answer("b", refusal, refusal)
	r.want("net|Message[FAR]|refused|Rejected", `
		1s net a
		1.02s MessageFailed a
		1.02s #0 refused a
		1.02s net b
		1.04s MessageFailed b
		1.04s #0 refused b
		3.04s net b
		3.06s #0 refused b
		7.06s net b
		7.08s MessageAnswered b in 6.08s
		7.08s MessageRetried b
		7.08s net c
		7.1s MessageAnswered c in 6.1s`)
}

func TestARefusedRequestIsSentAgainWhileItMayBe(t *testing.T) {
	final := answer{Signal: wire.Signal{Kind: wire.Refused, Final: true}}
	for name, c := range map[string]struct {
		answers []answer
		until   time.Duration
		want    string
	}{
		"once":        {[]answer{refusal}, forever, "20ms Rejected; 2.04s Succeeded in 2.04s"},
		"too often":   {[]answer{refusal, refusal}, forever, "20ms Rejected; 2.04s Rejected; 2.04s Failed"},
		"for good":    {[]answer{final}, forever, "20ms Rejected; 20ms Failed"},
		"its EV left": {[]answer{refusal}, 10 * ms, "20ms Rejected; 20ms Failed"},
	} {
		t.Run(name, func(t *testing.T) {
			config := always(1)
			config.Retries = 1
			r := newRig(t, config).answer("authorize", c.answers...).arrive(0, 0, c.until)
			r.want("Rejected|Succeeded|Failed|hang-up", c.want)
			want(t, "bytes of replies", r.Totals.Held.Down, 80*int64(len(r.matching("Succeeded"))))
		})
	}
}

func TestAChargerWhoseOpeningIsRefusedTooOftenGivesUp(t *testing.T) {
	c := whilePluggedIn(1, hello)
	c.Retries = 1
	r := newRig(t, c).answer("hello", refusal, refusal).arrive(0, 0, forever)
	r.want("net h[ea][ln][lg]|idle|^Failed", "40ms net hello; 2.06s net hello; 2.08s net hang-up; 2.08s #0 state idle; 2.08s Failed")
}

func TestABootThatIsPutOffHoldsUpAllElse(t *testing.T) {
	later := answer{Signal: wire.Signal{Kind: wire.Later, Time: 5 * sec}}
	r := newRig(t, always(1, hello, boot), cut(0, sec)).answer("boot", later).arrive(0, 2*sec, forever)
	r.want("net (boot|hello|auth)|pending|Answered boot", `
		1.04s net boot
		1.06s #0 pending 5s
		6.06s net boot
		6.08s MessageAnswered boot in 5.04s
		6.08s net hello
		6.1s net authorize`)
	want(t, "deferred boots", r.Totals.Deferred, 1)
}

func TestALateReplyCostsTheConnectionOrOnlyTheCall(t *testing.T) {
	for keeps, want := range map[bool]string{
		false: "2s net hang-up; 2s MessageFailed a; 2s Returning; 4.04s net a; 4.06s MessageRetried a",
		true:  "2s MessageFailed a; 2s #0 timed out a; 2.5s #0 late reply; 4s net a; 4.02s MessageRetried a",
	} {
		c := always(1, buffered(once("a", sec)))
		c.KeepsConnection = keeps
		r := newRig(t, c).answer("a", answer{after: 1500 * ms})
		r.want("net (a|hang)|Message[FR]|Returning|late reply|timed out a|TimedOut", "1s net a; "+want)
	}
}

func TestALateReplyIsNotTakenForThatOfTheNextCall(t *testing.T) {
	c := always(1, once("a", sec), once("b", sec))
	c.KeepsConnection = true
	r := newRig(t, c).answer("a", answer{after: 1100 * ms}).answer("b", answer{after: 500 * ms})
	r.want("late reply|Answered", "2.1s #0 late reply; 2.5s MessageAnswered b in 1.5s")
}

func TestAConnectionThatIsKeptAfterATimeoutIsStillDroppedIfItIsDead(t *testing.T) {
	c := always(1, once("a", 2*sec))
	c.KeepsConnection = true
	r := newRig(t, c, event("crash", sec, 6*sec, false))
	r.want("lost|Failed|Online", "0s Online +1; 1s Online -1; 3s #0 connection lost timed out; 6s #0 connection lost timed out; 8.04s Online +1")
}

func TestARequestThatWaitsIsTheChargersReturn(t *testing.T) {
	r := newRig(t, always(1)).answer("authorize", silence).arrive(0, sec, forever)
	r.want("Re[qt]|TimedOut|Failed|Succeeded|back-off", "1s Requested; 2s TimedOut; 2s #0 back-off 2s; 4.06s Succeeded in 3.06s")
}

// The charger's dials are refused until 5 s. The first ends at 20 ms, and it then waits until 2.02 s.
func TestARequestFailsOnceItsEVHasLeftAndNoAttemptIsUnderWay(t *testing.T) {
	for until, want := range map[time.Duration]string{
		10 * ms: "20ms Failed; 20ms #0 state idle", sec: "1s #0 state idle; 1s Failed", 2030 * ms: "2.04s Failed; 2.04s #0 state idle",
	} {
		newRig(t, whilePluggedIn(1), event("crash", 0, 5*sec, true)).arrive(0, 0, until).want("Failed|idle|Returning", want)
	}
	r := newRig(t, always(1), event("crash", 0, 5*sec, true)).arrive(0, sec, 1500*ms).arrive(0, 1200*ms, 1500*ms)
	r.want("Ended f|Returned", "1.5s Ended from 1s in vain; 1.5s Ended from 1.2s in vain; 6.09s Returned from 10ms in 6.08s")
}

func TestAnAttemptUnderWayRunsToItsEndThoughTheEVHasLeft(t *testing.T) {
	newRig(t, whilePluggedIn(1)).arrive(0, 0, 10*ms).want("Succeeded|Failed|hang-up", "60ms Succeeded in 60ms; 60ms net hang-up")
}

func TestAChargerThatHasGivenUpDialsAgainForARequest(t *testing.T) {
	c := always(1)
	c.Retries = 1
	r := newRig(t, c, event("crash", sec, 11*sec, true)).arrive(0, 10*sec, forever)
	r.want("attempt|Returned|Succeeded|idle", `
		3.01s #0 dial attempt 1
		3.03s #0 state idle
		3.03s Returned from 1.01s in vain
		10s #0 dial attempt 1
		12.02s #0 dial attempt 2
		12.08s Succeeded in 2.08s`)
}

// The waits are 1, 2, 4… s. The first two connections are reset while they open, and the third once it is online.
func TestRetriesAreCountedAfreshOnceAChargerHasBeenOnlineOrIfThereIsNoLimit(t *testing.T) {
	for retries, want := range map[int]string{
		9:  "60ms #0 back-off 1s; 1.12s #0 back-off 2s; 10.02s #0 back-off 1s; 11.08s #0 back-off 2s",
		-1: "60ms #0 back-off 1s; 1.12s #0 back-off 1s; 10.02s #0 back-off 1s; 11.08s #0 back-off 1s",
		0:  "",
	} {
		c := whilePluggedIn(1, hello, once("a", 10*sec))
		c.Retries, c.Backoff = retries, spec.Backoff{Kind: spec.OCPP, Base: sec, Doublings: 9}
		newRig(t, c).answer("hello", reset, reset, ok, reset).answer("a", reset).arrive(0, 0, forever).want("back-off", want)
	}
}

func TestAChargerFailsOverAfterATimeoutButNotAfterAReset(t *testing.T) {
	c := always(1, once("a", sec), once("b", 10*sec), once("c", 20*sec))
	c.Client.Failover = true
	r := newRig(t, c).answer("a", reset).answer("b", silence).answer("c", reset)
	r.want("net dial", "3.02s net dial; 13s net dial @1; 22.02s net dial")
}

func TestAnOutboxKeepsRanksInOrderAndEachRankInOrderOfTime(t *testing.T) {
	var o outbox
	for round := range 2 { // the second fits in less room
		var got []time.Duration
		for n := range time.Duration(3 - 2*round) {
			for _, r := range []rank{messageRank, openingRank, requestRank} {
				o.push(item{rank: r, due: 10*time.Duration(r) + n + 1})
			}
		}
		o.pushFront(item{rank: requestRank, due: 10})
		for !o.empty() {
			got = append(got, o.pop().due)
		}
		if want := [][]time.Duration{{1, 2, 3, 10, 11, 12, 13, 21, 22, 23}, {1, 10, 11, 21}}[round]; !slices.Equal(got, want) {
			t.Errorf("the items leave as %d, want %d", got, want)
		}
	}
}
