package ev

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node/internal/spec"
)

func TestAnAlignedMessageIsSentByAllChargersTogetherUntilTheRunEnds(t *testing.T) {
	c := always(2, spec.Message{Name: "meter", Every: 25 * sec, Aligned: true, First: 10 * sec}, once("never", time.Minute))
	newRig(t, c).want("due", "10s #0 due meter; 10s #1 due meter; 35s #0 due meter; 35s #1 due meter")
}

func TestOtherwiseEachChargerHasAPhaseOfItsOwn(t *testing.T) {
	r := newRig(t, always(100, spec.Message{Name: "a", Every: 20 * sec}, spec.Message{Name: "b", Every: 20 * sec}))
	r.wantSpread("Due a", 300, 30, 17.3) // uniform within the minute
	a, b := r.matching("#7 due a"), r.matching("#7 due b")
	if len(a) != 3 || a[1].at != a[0].at+20*sec || a[2].at != a[0].at+40*sec || b[0].at == a[0].at {
		t.Errorf("one charger's messages are %v and %v", a, b)
	}
}

// Of 400 chargers, 100 ± 35 have their turn in the first quarter of the period.
func TestAMessageRarerThanTheRunIsSentByAShareOfTheChargers(t *testing.T) {
	if n := len(newRig(t, always(400, spec.Message{Name: "a", Every: 4 * time.Minute})).matching("Due")); n < 65 || n > 135 {
		t.Errorf("%d chargers sent it, want about 100", n)
	}
}

func TestUnsentCountsWhatWaitsAtConnectedChargersLateInTheRun(t *testing.T) {
	c := always(2, spec.Message{Name: "a", Every: sec, Aligned: true, First: sec / 2, Buffered: true})
	c.Timeout, c.Backoff.Base, c.Held.Chargers[0].Home = time.Hour, time.Hour, 1
	r := newRig(t, c, event("crash", 50*sec, 51*sec, true)).answer("a", silence, silence)
	want(t, "unsent at 48, 54 and 60 s", r.play().Unsent, [3]int64{2 * 47, 53, 59}) // each has one call under way
}

func pinging(chargers int) config {
	c := always(chargers)
	c.Ping, c.PongTimeout, c.Backend.Ping = 10*sec, 3*sec, &spec.Work{}
	return c
}

func TestPingsAreSentOnlyIfTheAggregatorCouldTell(t *testing.T) {
	for name, c := range map[string]struct {
		every, idle time.Duration
		work        *spec.Work
		pings       int
		keptAlive   bool
	}{
		"free":            {10 * sec, 0, nil, 0, true},
		"often enough":    {10 * sec, 10 * sec, nil, 0, true},
		"too rare":        {10 * sec, 9 * sec, nil, 6, false},
		"pongs have work": {10 * sec, 0, &spec.Work{}, 6, false},
		"none":            {0, 9 * sec, &spec.Work{}, 0, false},
	} {
		config := pinging(1)
		config.Ping, config.Backend = c.every, spec.Backend{IdleTimeout: c.idle, Ping: c.work}
		r := newRig(t, config)
		want(t, name+": pings", len(r.matching("net")), c.pings)
		want(t, name+": calls", r.Calls, int64(c.pings))
		want(t, name+": kept alive", r.openings[0].KeptAlive, c.keptAlive)
	}
}

func TestEachPolicyPingsAtItsOwnPeriod(t *testing.T) {
	c := pinging(20)
	rare := c.Policy
	rare.Ping = 30 * sec
	c.Client.Mix = []spec.Policy{c.Policy, rare}
	r, pings := newRig(t, c), 0
	for ev := range uint32(20) {
		period, _ := r.Pings(ev)
		pings += int(time.Minute / period)
	}
	want(t, "pings", len(r.matching("net ping")), pings)
}

func TestAPingWithoutAPongCostsTheConnection(t *testing.T) {
	for name, c := range map[string]struct {
		answer      answer
		pongTimeout time.Duration
		want        []time.Duration // from the first ping: no pong, and the next ping
	}{
		"silence":             {silence, 3 * sec, []time.Duration{3 * sec, 10 * sec}},
		"a refusal":           {refusal, 3 * sec, []time.Duration{3 * sec, 10 * sec}},
		"offline at its turn": {silence, 9 * sec, []time.Duration{9 * sec, 20 * sec}},
		"one at a time":       {silence, 15 * sec, []time.Duration{15 * sec, 20 * sec}},
		"a reset":             {reset, 3 * sec, []time.Duration{10 * sec, 20 * sec}}, // two more pings
	} {
		config := pinging(1)
		config.PongTimeout, config.KeepsConnection = c.pongTimeout, true
		lines := newRig(t, config).answer("ping", c.answer).matching("net ping|no pong")
		if got := []time.Duration{lines[1].at - lines[0].at, lines[2].at - lines[0].at}; !slices.Equal(got, c.want) {
			t.Errorf("%s: the transcript is %v, want steps of %v", name, lines, c.want)
		}
	}
}

func TestAChargerPingsWhileItsOpeningIsUnanswered(t *testing.T) {
	c := pinging(1)
	c.Held.Messages, c.Timeout = []spec.Message{boot}, time.Hour
	r := newRig(t, c, cut(0, ms)).answer("boot", answer{after: 90 * sec})
	want(t, "pings", len(r.matching("net ping")), 6)
	r.want("Answered|late reply|lost", "1m30.041s MessageAnswered boot in 1m30s")
}

// The charger uses its radio from 0 to 60 ms, and pings at 10.04, 20.04… s. Its EV leaves at 45 s, unless it stays.
func TestPingsThatAreNotSentStillUseTheRadio(t *testing.T) {
	for name, c := range map[string]struct {
		tail, until, end, message time.Duration
		wakeups                   int64
		awake                     time.Duration
	}{
		"each wakes it":      {5 * sec, 45 * sec, time.Minute, time.Hour, 1 + 4, 60 * ms},
		"they keep it awake": {10 * sec, 45 * sec, time.Minute, time.Hour, 1, 40040 * ms},
		"a message at 32 s":  {5 * sec, 45 * sec, time.Minute, 32 * sec, 1 + 4, 60*ms + 1980*ms},
		"a message at 38 s":  {5 * sec, 45 * sec, time.Minute, 38 * sec, 1 + 4, 60*ms + 2040*ms},
		"it stays":           {5 * sec, forever, time.Minute, time.Hour, 1 + 5, 60 * ms},
		"one at the end":     {5 * sec, forever, 10040 * ms, time.Hour, 1 + 1, 60 * ms},
		"no tail":            {0, 45 * sec, time.Minute, time.Hour, 4, 0}, // at 0, 20, 40 and 60 ms
	} {
		config := whilePluggedIn(1, once("a", c.message))
		config.Ping, config.Client.RadioTail, config.Held.End = 10*sec, c.tail, c.end
		r := newRig(t, config).arrive(0, 0, c.until)
		r.play().Finish()
		want(t, name+": wake-ups", r.Totals.Wakeups, c.wakeups)
		want(t, name+": time awake", time.Duration(r.Totals.AwakeMicros)*time.Microsecond, c.awake)
		if c.tail > 0 {
			want(t, name+": the handshake's wake-ups", r.Totals.HandshakeWakeups, 1)
		}
	}
}

// In 25 s a charger pings three times if its phase is below 5 s, and otherwise twice.
func TestPingsWakeTheRadioAsOftenWhetherOrNotTheyAreSent(t *testing.T) {
	c := pinging(100)
	c.Client.RadioTail, c.Held.End = sec, 25*sec
	sent := newRig(t, c)
	c.Backend.Ping = nil
	unsent := newRig(t, c)
	sent.play().Finish()
	unsent.play().Finish()
	pings := int64(len(sent.matching("net ping")))
	if pings < 230 || pings > 270 || sent.Totals.Wakeups != pings || unsent.Totals.Wakeups != pings {
		t.Errorf("%d pings make %d wake-ups, or %d if not sent; want about 250", pings, sent.Totals.Wakeups, unsent.Totals.Wakeups)
	}
}

// The first attempt last uses the radio at 20 ms and times out at 520 ms. The second begins at 2.02 s.
func TestARetryWithinTheRadiosTailNeedsNoWakeUp(t *testing.T) {
	for tail, wakeups := range map[time.Duration]int64{2 * sec: 1, 2*sec - 1: 2} {
		c := requests()
		c.Client.RadioTail, c.Timeout = tail, 500*ms
		c.Backoff.Base = 1500 * ms
		r := newRig(t, c).answer("handshake", silence).arrive(0, 0, forever).play()
		want(t, "wake-ups, and extra time awake", [2]int64{r.Totals.Wakeups, r.Totals.AwakeMicros}, [2]int64{wakeups, 0})
	}
}
