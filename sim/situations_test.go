package sim

import (
	"testing"

	"github.com/peaksim/peaksim/results"
)

// Each test here is an operator's public report of overload.

func situation(t *testing.T, name string, sets ...string) results.Run {
	t.Helper()
	return modelRun(t, "testdata/situations/"+name+".yaml", sets...)
}

func sumOver(seconds []results.Second, from, to int, of func(results.Second) uint32) (sum float64) {
	for _, s := range seconds[from:to] {
		sum += float64(of(s))
	}
	return sum
}

func attempts(s results.Second) uint32 { return s.Attempts }

func TestChargersDialThroughoutAHangAndReturnByTheirBackoff(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := situation(t, "server-hangs")
	// A ping every 54 s and 6 s for its pong: all have noticed within a minute.
	if noticed := sumOver(r.Seconds, 600, 661, func(s results.Second) uint32 { return s.Requests }); noticed != 2000 || r.Succeeded != 2000 {
		t.Errorf("%v noticed within a minute, and %d came back", noticed, r.Succeeded)
	}
	// The longest wait is 16 × 10 s plus 31 × 7.5 s on average, and each dial takes 30 s more.
	within(t, "dials in the last half hour", sumOver(r.Seconds, 2400, 4200, attempts), 2000*1800/(392.5+30), 0.05)
	if back := r.Recovery[0]; back.Struck != 2000 || *back.AllS > 160+31*15+30+1 || *back.P50S < 150 {
		t.Errorf("%d struck; half back in %v s, and all in %v", back.Struck, *back.P50S, *back.AllS)
	}
	// With 5 s between dials, the last to begin in the hang times out within 5 s.
	if all := *situation(t, "server-hangs", "client.like=microocpp", "client.timeout=30s").Recovery[0].AllS; all < 9 || all > 11 {
		t.Errorf("with a short back-off, all are back in %v s", all)
	}
	// With neither ping nor message, nobody finds out.
	if back := situation(t, "server-hangs", "client.ping=0s").Recovery[0]; back.Back != 0 || back.P50S != nil {
		t.Errorf("without pings, %d came back", back.Back)
	}
}

func TestChargersThatDoNotRetryStayOffline(t *testing.T) {
	t.Parallel()
	r := situation(t, "boot-while-down")
	cut, crash := r.Recovery[0], r.Recovery[1] // they overlap, so the chargers count once, at the later end
	if r.Failed != 100 || r.Attempts.Total != 100 || r.Seconds[1799].Online != 0 || cut.Struck != 0 || crash.Struck != 100 || crash.Back != 0 {
		t.Errorf("%+v\n%+v", r.Outcome, r.Recovery)
	}
	if r = situation(t, "boot-while-down", "client.retries=forever"); r.Seconds[1799].Online != 100 || r.Messages[0].Answered != 100 {
		t.Errorf("with retries, %d are online after %+v", r.Seconds[1799].Online, r.Messages)
	}
}

func TestKeptMessagesFollowAnOutage(t *testing.T) {
	t.Parallel()
	r := situation(t, "offline-buffer")
	if m := r.Messages[0]; m.Sent != 30_000 || m.Answered != 30_000 || m.LatencyMs.P99 < 1_700_000 {
		t.Errorf("%+v", m)
	}
	// 300 s of work were kept, and a sixth of the core goes on new messages meanwhile.
	within(t, "saturated", float64(r.CPU.SaturatedS), 360, 0.04)
	if r.Queue.Max < 450 || r.Queue.Max >= 500 {
		t.Errorf("%d jobs waited, of 500 stations that each send one at a time", r.Queue.Max)
	}
	within(t, "lost unless kept", float64(situation(t, "offline-buffer", "messages.0.buffered=false").Messages[0].Lost), 15_000, 0.02)
}

func TestARepeatingTimerIsTheSameAsOneByHand(t *testing.T) {
	t.Parallel()
	r := situation(t, "all-together")
	within(t, "failed", float64(r.Failed)/float64(r.Requests), 0.57, 0.02)
	if byHand := situation(t, "all-together-by-hand"); asJSON(t, []results.Run{r}) != asJSON(t, []results.Run{byHand}) {
		t.Errorf("%+v\nby hand: %+v", r.Outcome, byHand.Outcome)
	}
}

func TestASlowVehicleNeedsAPatientAggregator(t *testing.T) {
	t.Parallel()
	if r := situation(t, "slow-vehicle"); r.Failed != 1 || r.Attempts.Broken != 1 {
		t.Errorf("after 5 s: %+v", r.Outcome)
	}
	if r := situation(t, "slow-vehicle", "aggregator.timeout=15s"); r.Succeeded != 1 {
		t.Errorf("after 15 s: %+v", r.Outcome)
	}
}

func TestRetriesKeepAFullPoolFull(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	r := situation(t, "full-pool")
	if r.Bottleneck != "db" || r.CPU.Mean > 0.01 || r.Services[0].Seconds[1199].QueueMax < 10_000 || r.Failed < r.Requests/2 {
		t.Errorf("the bottleneck is %s, at the end %+v: %+v", r.Bottleneck, r.Services[0].Seconds[1199], r.Outcome)
	}
	// Without them, 2,000 calls drain at the spare 10 a second.
	within(t, "saturated without retries", float64(situation(t, "full-pool", "client.retries=0").Services[0].SaturatedS), 200, 0.25)
}
