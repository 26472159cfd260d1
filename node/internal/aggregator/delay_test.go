package aggregator

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/node/internal/spec"
)

// A job has waited 10 s for a core, and then waits for a pool. More cores would spare it those 10 s, less the
// part in which the pool was full anyway. A larger pool would spare it that part and its wait there.
func TestADelayIsChargedToTheLimitWhoseLiftingWouldSpareMost(t *testing.T) {
	pool := limit.Pool(0)
	for _, c := range []struct {
		wait, full time.Duration
		want       limit.Limit
	}{
		{9 * sec, 0, limit.CPU}, {10 * sec, 0, pool}, {3 * sec, 3 * sec, limit.CPU}, {4 * sec, 3 * sec, pool}, {1, time.Hour, pool},
	} {
		var b blame
		b.add(limit.CPU, 10*sec, time.Hour)
		if b.add(pool, c.wait, c.full); b != (blame{delay: 10*sec + c.wait, limit: c.want}) {
			t.Errorf("after a wait of %v at a pool that was full for %v, the blame is %+v", c.wait, c.full, b)
		}
	}
}

func TestABurstThatQueuesForTheCoresAndThenADatabaseBlamesTheSlower(t *testing.T) {
	for call, want := range map[time.Duration]string{
		5 * ms:  "0 cpu 60ms (30ms)", // 10, 20 and 30 ms for the core
		12 * ms: "0 db 72ms (36ms)",  // and then 2, 4 and 6 ms for the database, which is full from 10 ms on
	} {
		c := oneCore(10 * ms)
		c.Backend.Connect.Calls, c.Backend.Services[0].Time = callsDB, call
		r := newRig(t, c)
		r.dials(4, 0)
		r.play().wantDelays(want)
	}
}

// The second EV waits 19 ms for the database, leaves it at 1,041 ms, and then waits for a core.
func TestTheCoresAreBlamedForAnEarlierWaitIfTheyWereFullDuringIt(t *testing.T) {
	for _, c := range []struct {
		busyFrom time.Duration
		want     string
	}{{1034 * ms, "0 cpu 24ms"}, {1035 * ms, "0 db 24ms"}} { // 5 + 7 ≥ 19 − 7, but 5 + 6 < 19 − 6
		for _, ended := range []bool{true, false} {
			config := oneCore(1046*ms-c.busyFrom, ms)
			config.Backend.Connect.Calls, config.Backend.Authorize.CPU = callsDB, ms
			r := newRig(t, config)
			r.dial(0).send(sec, 0)
			r.dial(100*ms).send(sec+ms, 0)
			r.dial(c.busyFrom)
			if ended {
				r.play()
			} else {
				r.until(1045 * ms).Finish(1046 * ms)
			}
			r.wantDelays(c.want)
		}
	}
}

func TestBeingTurnedAwayCostsABackoffOrElseTheTimeout(t *testing.T) {
	retries := func(base, spread time.Duration) spec.Policy {
		return spec.Policy{Timeout: time.Minute, Retries: 1, Backoff: spec.Backoff{Base: base, Range: spread}}
	}
	for cost, mix := range map[time.Duration][]spec.Policy{
		sec:      {retries(ms, 0)},
		8 * sec:  {retries(3*sec, 10*sec), retries(5*sec, 0)},
		30 * sec: {{Timeout: 30 * sec}, {Timeout: 20 * sec}, retries(5*sec, 0)},
	} {
		c := oneCore(ms)
		c.Client.Mix = mix
		want(t, "the cost of a refusal", newRig(t, c).RefusalCost, cost)
	}
}

func TestWhatAChargerNeedsToBeOnlineCountsAsADelayOfRequestsToo(t *testing.T) {
	for _, c := range []struct {
		message uint8
		wait    time.Duration
		want    string
	}{
		{1, 5 * ms, "0 cpu 5ms; 1 cpu 5ms"}, {2, 5 * ms, "2 cpu 5ms"},
		{3, sec - ms, ""}, {3, sec, "0 cpu 1s; 3 cpu 1s"}, // a pong counts only from a second on
	} {
		config := holding(spec.Message{When: spec.Connect, Work: spec.Work{CPU: ms}}, costing(c.wait))
		config.Backend.Ping = &spec.Work{}
		r := newRig(t, config)
		r.hold(0).send(0, 2, c.message)
		r.play().wantDelays(c.want)
	}
}

func TestAQueueThatTakesUpMostConnectionsIsBlamedForTheirLimit(t *testing.T) {
	for name, c := range map[string]struct {
		most  int
		after time.Duration
		held  *spec.Held
		want  string
	}{
		"two of three wait": {3, sec, nil, "0 cpu 1s"},
		"not for long":      {3, sec - 1, nil, "0 max_connections 1s"},
		"one of two waits":  {2, sec, nil, "0 max_connections 1s"},
		"they would stay":   {3, sec, &spec.Held{}, "0 max_connections 1s"},
	} {
		t.Run(name, func(t *testing.T) {
			config := oneCore(time.Hour)
			config.Backend.MaxConnections, config.Held = &c.most, c.held
			r := newRig(t, config)
			r.dials(c.most, 5*sec)
			r.dial(5*sec + c.after)
			r.dial(5*sec + c.after).Replay = true
			r.until(time.Minute).wantDelays(c.want)
		})
	}
}

func admitting(a spec.Admission, messages ...spec.Message) spec.Config {
	c := holding(messages...)
	c.Backend.Admission = a
	c.Backend.Admission.Interval = 30 * sec
	return c
}

var boot, greeting = spec.Message{When: spec.PowerUp}, spec.Message{When: spec.Connect}

func TestAdmissionAppliesToTheFirstMessageAtPowerUpOrElseOnConnecting(t *testing.T) {
	for want, messages := range map[string][]spec.Message{
		"2s #0 gets put off for 30s": {greeting, boot, boot},
		"1s #0 gets put off for 30s": {boot, greeting, greeting},
		"3s #0 gets put off for 30s": {{}, {}, greeting, greeting},
		"":                           {{}, {}, {}},
	} {
		r := newRig(t, admitting(spec.Admission{Rate: 1}, messages...))
		p := r.hold(0)
		for m := range uint8(len(messages) + 1) {
			p.send(time.Duration(m)*sec, m, m)
		}
		r.want("put off", want)
	}
}

func TestABootThatIsPutOffIsNotServed(t *testing.T) {
	r := newRig(t, admitting(spec.Admission{Rate: 1}, boot))
	r.hold(0).send(0, 1).send(sec-1, 1).send(sec, 1)
	r.want("gets", "0s #0 gets done at 0s; 999.999999ms #0 gets put off for 30s; 1s #0 gets done at 1s")
}

// A uniform draw from 10 s has a deviation of 2.89 s, so the mean of 400 has one of 0.14 s.
func TestEachBootIsPutOffByAFreshShareOfTheSpread(t *testing.T) {
	r := newRig(t, admitting(spec.Admission{Rate: 1, Spread: 10 * sec}, boot))
	for range 2 {
		r.hold(0).send(0, slices.Repeat([]uint8{1}, 200)...)
	}
	waits := r.matching("put off")
	for i, l := range waits {
		_, text, _ := strings.Cut(l.text, "for ")
		if waits[i].at, _ = time.ParseDuration(text); waits[i].at < 30*sec || waits[i].at > 40*sec {
			t.Fatal(l.text)
		}
	}
	mean, deviation := moments(waits)
	wantNear(t, "the mean wait", mean, 35, 0.6)
	wantNear(t, "its deviation", deviation, 2.89, 0.3)
}

func TestAHandshakesDelayMovesToAdmissionWhenItsBootIsPutOff(t *testing.T) {
	r := newRig(t, admitting(spec.Admission{Rate: 1}, boot))
	r.dial(0).send(50*ms, 1)
	r.dial(0).send(60*ms, 1, 1) // it waited 10 ms for the core
	r.play().wantDelays("0 admission 1m0.01s (30s); 1 admission 1m0s (30s)")
}

func TestAHandshakesDelayStaysWithTheCoresIfTheyPutItsBootOff(t *testing.T) {
	c := admitting(spec.Admission{Backlog: 1}, boot, costing(time.Hour))
	c.Backend.Connect.Calls = callsDB
	r := newRig(t, c)
	r.dial(0).send(sec, 2, 2)
	r.dial(0).send(2*sec, 1) // it waited 10 ms for the core, and 10 for the database
	r.until(time.Minute).wantDelays("0 cpu 30s; 0 db 20ms; 1 cpu 30s")
}

func TestABootThatABacklogPutsOffIsBlamedOnTheLongestQueue(t *testing.T) {
	const compute, query, write = 2, 3, 4
	for name, c := range map[string]struct {
		own, others []uint8 // the first of each kind is served, and the rest wait
		after       time.Duration
		cause       string
	}{
		"too few wait":         {[]uint8{compute, compute, query}, nil, sec, ""},
		"cores":                {[]uint8{compute, compute, compute}, nil, sec, "cpu"},
		"a service":            {[]uint8{query, query, write, write, write}, nil, sec, "log"},
		"the first of two":     {[]uint8{query, query, query, write, write}, nil, sec, "db"},
		"a draw":               {[]uint8{compute, compute, query, query}, nil, sec, "cpu"},
		"a brief queue":        {[]uint8{query, query, query}, nil, sec - 1, "admission"},
		"another's long queue": {[]uint8{compute, compute, compute}, []uint8{query, query, query, query}, sec, "cpu"},
	} {
		t.Run(name, func(t *testing.T) {
			config := admitting(spec.Admission{Backlog: 2}, boot, costing(time.Hour),
				spec.Message{Work: spec.Work{Calls: callsDB}}, spec.Message{Work: spec.Work{Calls: callsLog}})
			config.Machines = append(config.Machines, config.Machines[0])
			config.Backend.Services[0].Time, config.Backend.Services[1].Time = time.Hour, time.Hour
			r := newRig(t, config)
			r.hold(1).send(5*sec, c.others...)
			r.hold(0).send(5*sec, c.own...).send(5*sec+c.after, 1)
			delays := ""
			if c.cause != "" {
				delays = "0 " + c.cause + " 30s; 1 " + c.cause + " 30s"
			}
			r.until(time.Minute).wantDelays(delays)
		})
	}
}
