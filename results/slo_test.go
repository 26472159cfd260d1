package results

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestSLOs(t *testing.T) {
	run := &sample().Runs[0]
	for text, met := range map[string]bool{
		"p50 < 51ms": true, "p50 < 50ms": false, // the 50th of all 100, not the 49th of the 97 successes
		"p97 <= 97 ms": true, "p97<97ms": false,
		"p98 < 24h": false, "max < 1h": false, "mean < 1h": false, // a failure is slower than any limit
		"failed < 3%": false, "failed <= 3%": true, "FAILED < 0.031": true,
		"cpu.peak < 100%": false, "cpu.mean < 11 %": true, "cpu.saturated_s < 3s": true,
		"queue.max <= 3": true, "queue.max < 3": false,
		"wait.p99 < 0.005s": true, "wait_ms.mean < 4ms": false, "latency.p95 < 1 min": true,
	} {
		slo, err := ParseSLO(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := slo.Judge(run); got.Met != met {
			t.Errorf("%s: met = %v, want %v", text, got.Met, met)
		}
	}
}

func TestBadSLOsNameTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"": "upper limit", "p99 > 2s": "upper limit", "p99 < -1s": "upper limit", "p99 < 2": "needs a unit",
		"p999 < 2s": "p99.9", "speed < 2s": "no figure is called speed", "failed < 5": "percentage",
		"failed < 1": "percentage", "failed < 0%": "<= 0%", "queue.max < 2s": "no unit", "p99 < 1e999s": "out of range",
	} {
		if _, err := ParseSLO(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: error %v, want one with %q", text, err, cause)
		}
	}
}

func FuzzParseSLO(f *testing.F) {
	for _, seed := range []string{"p99 < 2s", "failed < 0.1%", "wait.p99.9 <= 1e3 µs", "queue.max < 5_000"} {
		f.Add(seed)
	}
	run := &sample().Runs[0]
	f.Fuzz(func(t *testing.T, text string) {
		slo, err := ParseSLO(text)
		if err != nil {
			return
		}
		v := slo.Judge(run)
		again, err := ParseSLO(slo.String())
		if err != nil || again.limit != v.Limit || !(v.Limit >= 0) || math.IsInf(v.Limit, 0) || v.SLO == "" {
			t.Fatalf("%q gave %+v, and then %v", text, v, err)
		}
	})
}

func TestARunReadBackIsJudgedNoMoreKindly(t *testing.T) {
	fresh := judgedBy(sample().Runs[0], "p93 < 1s")
	var back Run
	text, err := json.Marshal(fresh)
	if err := errors.Join(err, json.Unmarshal(text, &back)); err != nil {
		t.Fatal(err)
	}
	for figure, exact := range map[string]bool{"p93": true, "p97": true, "wait.p99": true, "p99": true, "p60": false, "wait.p50": false} {
		was, is := judgedBy(*fresh, figure+" < 1s").SLO[0], mustParse(t, figure+" < 1s").Judge(&back)
		if exact && !reflect.DeepEqual(was, is) || !exact && *is.Value < *was.Value {
			t.Errorf("%s was %+v, and is %+v", figure, was, is)
		}
	}
	if v := mustParse(t, "wait.p99.9 < 1h").Judge(&back); v.Met || v.Value != nil {
		t.Errorf("a percentile that was not kept gave %+v", v)
	}
}

func mustParse(t *testing.T, text string) SLO {
	t.Helper()
	slo, err := ParseSLO(text)
	if err != nil {
		t.Fatal(err)
	}
	return slo
}

func TestAnSLOIsTidiedAndALimitOfZeroNeedsNoUnit(t *testing.T) {
	sameText(t, mustParse(t, " p99 \t<=  0 ").String(), "p99 <= 0")
}

func TestARunReadBackKeepsTheValueThatItWasJudgedOn(t *testing.T) {
	r := Run{
		Outcome: Outcome{Requests: 100, Succeeded: 100, LatencyMs: Latency{Max: 900}},
		SLO:     []Verdict{{SLO: "p93 < 1s", Value: new(93.0)}, {SLO: "p60 < 1s", Value: new(60.0)}, {SLO: "p93 < 2s"}, {SLO: "unreadable"}},
	}
	percentileIs(t, "p93", mustParse(t, "p93 < 5s").Judge(&r).Value, 93)
	percentileIs(t, "p94", mustParse(t, "p94 < 5s").Judge(&r).Value, 900)
}

func TestTheGuardIsNeededUnlessAnSLOCoversAllMessages(t *testing.T) {
	for other, want := range map[string]bool{"p99 < 1s": true, "messages.meter.lost < 1%": true, "messages.p99 < 1s": false} {
		_, needed := Guard([]SLO{mustParse(t, other)})
		sameValue(t, other, needed, want)
	}
	guard, _ := Guard(nil)
	sameSeries(t, "met", []*Run{
		{}, // nothing was sent, so nothing failed
		{Offline: &Offline{}, Messages: []Message{{Sent: 1000, Failed: 9, Lost: 500}}},
		{Offline: &Offline{}, Messages: []Message{{Sent: 1000, Failed: 10}}},
	}, func(r *Run) bool { return guard.Judge(r).Met }, true, true, false)
}

func TestAnSLOIsMissedInTheWorstMinuteOnlyIfItIsMetOverTheRun(t *testing.T) {
	r := Run{Outcome: ofThousand(5, 0), WorstMinute: &WorstMinute{Requests: 100, Failed: 5, FailedShare: 0.05}}
	sameSeries(t, "missed there", []string{"failed < 0.1%", "failed < 1%", "failed < 6%", "max < 1s"},
		func(slo string) bool { return mustParse(t, slo).MissedInWorstMinute(&r) }, false, true, false, false)
}
