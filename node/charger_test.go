package node

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

const second = time.Second

func TestAChargerRedialsByItsBackoffAfterARestart(t *testing.T) {
	c := withOutages(held(1, Message{Name: "status", When: Connect, Work: Work{CPU: 5 * ms}}), crash(10*second, 13*second, true))
	wantTranscript(t, c, nobody, `^(state|dial|conn|sent s|answered|recovered)`, `
		0.000 #0 state online
		10.000 #0 state cut off
		10.010 #0 connection lost reset
		10.010 #0 state backing off
		12.010 #0 state dialling
		12.010 #0 dial attempt 1
		12.030 #0 connection lost reset
		12.030 #0 state backing off
		14.030 #0 state dialling
		14.030 #0 dial attempt 2
		14.050 #0 connected
		14.071 #0 state opening
		14.071 #0 sent status
		14.096 #0 answered status
		14.096 #0 state online
		14.096 #0 recovered 1.096s`)
}

func TestAChargerBootsOnceAfterCutsThatOverlap(t *testing.T) {
	c := withOutages(held(1, Message{Name: "boot", When: PowerUp}), cut(5*second, 10*second), cut(8*second, 20*second))
	wantTranscript(t, c, nobody, `^(state [ubo]|sent b|recovered)`, `
		0.000 #0 state online
		5.000 #0 state unpowered
		20.000 #0 state booting
		20.041 #0 state opening
		20.041 #0 sent boot
		20.061 #0 state online
		20.061 #0 recovered 61ms`)
}

func TestARequestOvertakesStoredMessagesButNotTheBoot(t *testing.T) {
	meter, lossy := once("meter", 11*second, Work{}), once("heartbeat", 11*second, Work{})
	meter.Buffered = true
	c := withOutages(held(1, meter, lossy, Message{Name: "status", When: Connect}), crash(10*second, 12*second, true))
	wantTranscript(t, c, arrive(11500*ms), `^(sent [^h]|sent heart|lost)`, `
		11.000 #0 lost while offline heartbeat
		12.051 #0 sent status
		12.071 #0 sent authorize
		12.091 #0 sent meter`)
}

func TestAPendingBootIsSentAgainAfterItsInterval(t *testing.T) {
	c := withOutages(held(2, Message{Name: "boot", When: PowerUp}), cut(second, 2*second))
	c.Backend.Admission = Admission{Rate: 1, Interval: 5 * second}
	wantTranscript(t, c, nobody, `^(sent b|pending|recovered)`, `
		2.041 #0 sent boot
		2.042 #1 sent boot
		2.061 #0 recovered 61ms
		2.062 #1 pending 5s
		7.062 #1 sent boot
		7.082 #1 recovered 5.082s`)
}

func TestAChargerConnectsOnlyWhileItsEVIsThere(t *testing.T) {
	c := held(1, Message{Name: "start", When: PlugIn}, Message{Name: "stop", When: Unplug})
	c.Held.Always = false
	visit := func(n *Nodes) {
		n.clock.At(second, clock.Func(func() { n.Admit(&Arrival{At: second, Until: 9 * second}) }))
	}
	wantTranscript(t, c, visit, `^(state|sent [^h]|.*plugged)`, `
		1.000 #0 plugged in
		1.000 #0 state dialling
		1.041 #0 state opening
		1.041 #0 state online
		1.041 #0 sent authorize
		1.061 #0 sent start
		9.000 #0 unplugged
		9.000 #0 sent stop
		9.020 #0 state idle`)
}

func TestARequestMadeWithoutPowerIsMadeOnBooting(t *testing.T) {
	c := withOutages(held(1, Message{Name: "start", When: PlugIn}), cut(second, 5*second))
	wantTranscript(t, c, arrive(3*second), `^(request$|sent [^h])`, `
		5.000 #0 request
		5.041 #0 sent authorize
		5.061 #0 sent start`)
}

func TestALateReplyCostsTheConnection(t *testing.T) {
	wantTranscript(t, held(1, once("meter", second, Work{CPU: 1500 * ms})), nobody, `^(state o|connection)`, `
		0.000 #0 state online
		2.000 #0 connection lost timed out
		4.041 #0 state opening
		4.041 #0 state online`)
}

func TestAChargerWithALimitOnRetriesGivesUp(t *testing.T) {
	c := withOutages(held(1), crash(second, 30*second, true))
	c.Client.Mix[0].Retries = 2
	wantTranscript(t, c, nobody, `^(dial|request|state idle)`, `
		1.010 #0 request to get back online
		3.010 #0 dial attempt 1
		5.030 #0 dial attempt 2
		5.050 #0 state idle
		5.050 #0 request failed after 4.04s`)
}

func TestAChargerBootsAfterACutAndNotAfterARestart(t *testing.T) {
	c := withOutages(held(1, Message{Name: "boot", When: PowerUp}), cut(second, 2*second), crash(10*second, 11*second, true))
	wantTranscript(t, c, nobody, `^(sent b|state online)`, `
		0.000 #0 state online
		2.041 #0 sent boot
		2.061 #0 state online
		12.051 #0 state online`)
}

// The aggregator's last word leaves at 2.031 s, and it hangs before that arrives.
func TestAChargerIsNotOnlineAtAServerThatCrashedAsItsHandshakeEnded(t *testing.T) {
	c := withOutages(held(1), cut(second, 2*second), crash(2035*ms, 50*second, false))
	wantTranscript(t, c, nobody, `^state (online|cut)`, `
		0.000 #0 state online
		2.041 #0 state cut off`)
}

func TestConnectionsWhoseBootTimesOutCountAsRetries(t *testing.T) {
	boot := Message{Name: "boot", When: PowerUp, Work: Work{CPU: 1500 * ms}}
	c := withOutages(held(1, boot), cut(second, 2*second))
	c.Client.Mix[0].Retries = 1
	wantTranscript(t, c, nobody, `^(dial|request f)`, `
		2.000 #0 dial attempt 1
		5.041 #0 dial attempt 2
		6.082 #0 request failed after 4.082s`)
}

func TestSomeMessagesNeedAnEV(t *testing.T) {
	meter := once("meter", second, Work{})
	meter.WhilePluggedIn = true
	c := held(2, meter)
	c.Held.Chargers[1] = Charger{PluggedIn: true, Until: clock.Never}
	wantTranscript(t, c, nobody, `^due`, `1.000 #1 due meter`)
}

func TestAPingFindsAHungServerByItsTimeoutAndARestartedOneAtOnce(t *testing.T) {
	for back, want := range map[time.Duration]string{30 * second: "15.000", 10*second + 1: "10.020"} {
		c := withOutages(held(1), crash(10*second, back, false))
		c.Client.Mix[0].Ping, c.Client.Mix[0].PongTimeout = 100*time.Microsecond, 5*second
		wantTranscript(t, c, nobody, `^connection lost reset`, want+" #0 connection lost reset")
	}
}

func TestAServerThatIsBackResetsTheConnectionsThatItForgot(t *testing.T) {
	wantTranscript(t, withOutages(held(1), crash(second, 2*second, false)), arrive(5*second), `^(sent a|connection)`, `
		5.000 #0 sent authorize
		5.020 #0 connection lost reset
		7.061 #0 sent authorize`)
}

// The back-off that would have ended at 3.010 s is void.
func TestAPowerCutEndsABackoff(t *testing.T) {
	c := withOutages(held(1), crash(second, 4*second, true), cut(2*second, 2500*ms))
	wantTranscript(t, c, nobody, `^dial`, `
		2.500 #0 dial attempt 1
		4.520 #0 dial attempt 2`)
}
