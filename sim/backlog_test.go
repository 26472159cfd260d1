package sim

import (
	"fmt"
	"testing"
)

// Each round takes one into service and nine into the backlog. The rest come again
// after 1, 3 and 7 s.
func TestDroppedDialsAreSentAgainAsTCPDoes(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 35}]", "synthetic.mean=10ms", "aggregator.listen_backlog=9")
	within(t, "the slowest", r.LatencyMs.Max, 7050, 1e-9)
	if r.Connections.Dropped != 25+15+5 || r.Attempts.Total != 35 || r.Seconds[3].Succeeded != 10 || r.Bottleneck != "listen_backlog" {
		t.Errorf("%+v, %+v, bottleneck %s", r.Connections, r.Attempts, r.Bottleneck)
	}
}

// One core takes one dial at each of Linux 6.5's times: 0, 1, 2, 3, 4, 5, 7 and 11 s.
func TestNewerKernelsSendDroppedDialsAgainSooner(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 8}]", "aggregator={listen_backlog: 0, connect: {cpu: 100ms}}",
		"topology.syn_linear_timeouts=4")
	within(t, "the slowest", r.LatencyMs.Max, 11_100, 1e-5)
}

// Two SYNs find the core idle, and the second message finds it busy. The times are those at
// which Linux 6.18 resent a first message to a listener that ignored it.
func TestAFirstMessageThatIsDroppedIsSentAgainAsLinuxDoes(t *testing.T) {
	t.Parallel()
	for drops, resentMS := range []float64{205, 413, 826, 1657, 3321, 6682, 13337} {
		busyMS := 0.75 * resentMS
		r := instantRun(t, "arrivals=[{kind: burst, count: 2}]", "topology.latency=50us",
			fmt.Sprintf("aggregator={listen_backlog: 0, syn_cookies: true, connect: {cpu: %gms}}", busyMS))
		within(t, "the second's wait", r.LatencyMs.Max-busyMS, resentMS, 0.045)
		if r.Connections.Dropped != int64(drops+1) || r.Attempts.Total != 2 {
			t.Errorf("%+v, %+v", r.Connections, r.Attempts)
		}
	}
}

// RFC 6298's first timeout is three round trips. The dial, the message and its reply take two more.
func TestAFirstMessageWaitsLongerOnASlowLink(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 2}]", "topology.latency=500ms",
		"aggregator={listen_backlog: 0, syn_cookies: true, connect: {cpu: 100ms}}")
	if wait := r.LatencyMs.Max - 2000 - 100; wait < 3000 || wait > 3000+3000.0/16 {
		t.Errorf("it waited %.0f ms", wait)
	}
}

// The core is busy from 1.2 to 1.6 s. The second EV's SYN comes at 1.4 s, and its message would at 2.2 s.
func TestASynThatFindsTheBacklogFullWaitsASecond(t *testing.T) {
	t.Parallel()
	sets := []string{
		"arrivals=[{kind: burst, count: 1}, {kind: burst, count: 1, at: '18:00:01'}]", "topology.latency=400ms",
		"aggregator={listen_backlog: 0, connect: {cpu: 400ms}}",
	}
	within(t, "without cookies", instantRun(t, sets...).LatencyMs.Max, 2000, 1e-5)
	r := instantRun(t, append(sets, "aggregator.syn_cookies=true")...)
	if wait := r.LatencyMs.Max - 2000; r.Requests != 2 || r.Connections.Dropped != 1 || wait < 1000 || wait > 1000+1000.0/16 {
		t.Errorf("it waited %.0f ms: %+v", wait, r.Connections)
	}
}

// The last resend comes after 0.2 × 2⁹ s, and a cookie lasts two minutes at most.
func TestAFirstMessageIsNotSentAgainForEver(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 2}]", "topology.latency=50us",
		"aggregator={listen_backlog: 0, syn_cookies: true, connect: {cpu: 10m}}")
	if r.Failed != 1 || r.Connections.Dropped != 11 {
		t.Errorf("%+v, %+v", r.Outcome, r.Connections)
	}
}

// Timers in exact step would bring all 99 back together, for one place, until they gave up.
func TestTheTimersOfChargersDriftApart(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "arrivals=[{kind: burst, count: 100}]", "topology.latency=50us",
		"aggregator={listen_backlog: 0, syn_cookies: true, connect: {cpu: 1ms}}")
	if r.Succeeded != 100 {
		t.Errorf("%+v", r.Outcome)
	}
}

// The second EV's SYN is dropped twice, and its message comes at 5.2 s, just after the third's. It waits
// 2.4 s, and then takes 2 s and half a round trip. Timers add up to a sixteenth of the 5.4 s of waits.
func TestDroppedSynsDoNotLengthenAFirstMessagesWait(t *testing.T) {
	t.Parallel()
	r := instantRun(t, "topology.latency=400ms", "aggregator={listen_backlog: 0, syn_cookies: true, connect: {cpu: 2s}}",
		"arrivals=[{kind: burst, count: 1}, {kind: burst, count: 1, at: '18:00:01'}, {kind: burst, count: 1, at: '18:00:04'}]")
	if late := r.LatencyMs.Max - 9000; r.Connections.Dropped != 3 || late < 0 || late > 5400.0/16 {
		t.Errorf("%.0f ms: %+v", r.LatencyMs.Max, r.Connections)
	}
}
