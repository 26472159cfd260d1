package results

import (
	"strings"
	"testing"
)

func TestEachSLOReadsItsOwnFigureOrSaysWhyThereIsNone(t *testing.T) {
	held := Run{
		Offline: &Offline{Chargers: 5, Mean: 0.02, Peak: 0.4, P99S: new(7.0)}, Outcome: Outcome{CPU: CPU{SaturatedS: 3}},
		Recovery: []Recovery{{Struck: 2, P99S: new(9.0)}, {Struck: 2, P99S: new(4.0), OutlastsRun: true}},
		Messages: []Message{
			{Name: "Unsent"}, {Name: "Meter", Sent: 1000, Answered: 900, Lost: 100, Failed: 10, P99AllMs: new(30.0)},
			{Name: "Boot", Sent: 10, Answered: 10, Failed: 5, P99AllMs: new(20.0)},
		},
	}
	older := held
	older.Offline = nil
	unanswered := Run{Offline: &Offline{Chargers: 1}, Messages: []Message{{Sent: 1, P99AllMs: new(0.0)}}}
	const idle, outlasted = "nothing to judge: ", "an outage outlasts the run, so lengthen duration"
	for _, c := range []struct {
		run       Run
		slo, want string
	}{
		{held, "messages.lost < 1%", "10.0%"}, {held, "messages.failed < 1%", "50.0%"}, {held, "messages.p99 < 1s", "30.0 ms"},
		{held, "messages.boot.lost < 1%", "0%"}, {held, "messages.meter.failed < 1%", "1.00%"}, {held, "messages.boot.p99_ms < 1s", "20.0 ms"},
		{held, "offline.mean < 1%", "2.00%"}, {held, "offline.peak < 1%", "40.0%"}, {held, "offline.p99_s < 1s", "7.00 s"},
		{held, "recovery < 1s", "9.00 s"}, {held, "cpu.saturated < 1s", "3.00 s"}, {older, "messages.lost < 1%", "10.0%"},
		{held, "messages.unsent.lost < 1%", idle + "no unsent message was sent"},
		{unanswered, "messages.p99 < 1s", "over 1% of the messages got no answer"},
		{unanswered, "offline.p99 < 1s", "over 1% of the spells offline were not seen to end"},
		{Run{Recovery: []Recovery{{Struck: 1}}}, "recovery < 1s", "over 1% never came back"},
		{Run{Recovery: []Recovery{{Kind: "rollout", P99S: new(1.0), OutlastsRun: true}}}, "recovery < 1s", outlasted},
		{Run{Recovery: []Recovery{{Struck: 1, OutlastsRun: true}}}, "recovery < 1s", outlasted},
		{Run{Outcome: ofThousand(11, 0)}, "p99 < 1s", "too many requests fail"},
		{Run{ServerUnseen: true}, "cpu.peak < 1%", "only the server could tell"},
		{Run{}, "failed < 1%", idle + "the run has no request"}, {Run{}, "cpu.peak < 1%", idle + "the aggregators had no work"},
		{Run{}, "messages.lost < 1%", idle + "no message was sent"}, {Run{}, "offline.mean < 1%", idle + "no charger holds a connection"},
		{Run{Recovery: []Recovery{{P99S: new(0.0)}}}, "recovery < 1s", idle + "no outage struck anybody"},
		// Any work at all gives the CPU something to be judged by.
		{Run{Replays: 1, Outcome: Outcome{Attempts: Attempts{Total: 1}}}, "cpu.peak < 1%", "0%"},
		{Run{Replays: 1, Messages: []Message{{Sent: 1}}}, "cpu.peak < 1%", "0%"},
		{Run{Replays: 1, Outcome: Outcome{CPU: CPU{BusyS: 0.1}}}, "cpu.peak < 1%", "0%"},
	} {
		v := mustParse(t, c.slo).Judge(&c.run)
		sameValue(t, c.slo, v.valueText(), c.want)
		if v.Value == nil && (v.Met || v.Reason != c.want) {
			t.Errorf("%s has no value, but is %+v", c.slo, v)
		}
	}
	if v := mustParse(t, "messages.failed < 99%").Judge(&older); v.Met || v.Value != nil {
		t.Errorf("results that did not count failed messages gave %+v", v)
	}
}

func TestAnyPercentileOfTheWaitCanBeJudged(t *testing.T) {
	r := recorderOf(milli, 1)
	for wait := milli; wait <= 1000*milli; wait += milli {
		r.Attempted(0, 0)
		r.Waited(0, wait)
	}
	run := r.Finish(r.Span())
	for slo, want := range map[string]float64{"wait.p50 < 1s": 500, "wait.p99 < 1s": 990, "wait.p99.9 < 1s": 999} {
		percentileIs(t, slo, mustParse(t, slo).Judge(&run).Value, want)
	}
}

func TestAnUnknownFigureListsTheOthers(t *testing.T) {
	if _, err := ParseSLO("speed < 2s"); err == nil || !strings.Contains(err.Error(), "; use failed, mean, max, wait.mean, ") {
		t.Error(err)
	}
}
