package results

import (
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/page"
)

// fromSix is a run's clock that starts at 18:00:00.
var fromSix = Setting{Name: "depot", ClockS: 18 * 3600, DurationS: 600}

func sameText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// flowed removes line breaks and padding.
func flowed(text string) string { return strings.Join(strings.Fields(text), " ") }

// ofThousand is 1,000 requests, of which the rest succeeded.
func ofThousand(failed, unfinished int64) Outcome {
	return Outcome{Requests: 1000, Succeeded: 1000 - failed - unfinished, Failed: failed, Unfinished: unfinished}
}

func TestTheHeadlineTellsTheWorstThatHappened(t *testing.T) {
	met, missed, sound := []Verdict{{Met: true}}, []Verdict{{Met: true}, {}}, ofThousand(0, 0)
	meter := func(failed, lost int64) []Message {
		return []Message{{Name: "meter", Sent: 1000, Failed: failed, Lost: lost}}
	}
	neverBack := []Recovery{{Kind: "power-cut", Struck: 50, Back: 47}}
	for _, c := range []struct {
		run  Run
		want string
		tone page.Tone
	}{
		{Run{SLO: missed, Growing: []string{"db", "cpu"}},
			"An SLO was missed with a. The back end was overloaded: the queue for db was still growing when the run ended.", page.Bad},
		{Run{SLO: met, Messages: meter(11, 0)},
			"The back end was overloaded, though no SLO caught it: 1.10% of meter messages failed.", page.Bad},
		{Run{Messages: meter(200, 1), Growing: []string{"cpu"}}, "The back end was overloaded: " +
			"the queue for the CPU was still growing when the run ended.", page.Bad},
		{Run{SLO: missed, Recovery: []Recovery{{Kind: "crash", OutlastsRun: true}}},
			"An SLO was missed with a. The crash outlasts the run, so lengthen duration.", page.Bad},
		{Run{SLO: missed, Outcome: sound}, "An SLO was missed with a.", page.Bad},
		{Run{SLO: met, Outcome: ofThousand(6, 5)}, "Every SLO was met, but 1.10% of the requests failed.", page.Bad},
		{Run{SLO: met, Outcome: ofThousand(20, 0), Groups: []Group{
			{Name: "ev_requests", Requests: 900}, {Name: "returns", Requests: 100, Failed: 20},
		}},
			"Every SLO was met, but 20.0% of the returns failed.", page.Bad},
		{Run{SLO: met, Offline: &Offline{Mean: 0.02}, Messages: meter(0, 30)},
			"Every SLO was met. However, chargers were offline for 2.00% of the time.", page.Plain},
		// Exactly 1% of anything is tolerated.
		{Run{SLO: met, Outcome: ofThousand(10, 0), Offline: &Offline{Mean: 0.01}, Messages: meter(10, 10)}, "Every SLO was met.", page.Good},
		{Run{Outcome: ofThousand(1, 1)}, "Requests failed with a.", page.Bad},
		{Run{Outcome: ofThousand(0, 1)}, "Some requests did not finish.", page.Bad},
		{Run{Outcome: sound, Recovery: neverBack}, "No request failed, but 6.00% of those that the power cut struck never came back.", page.Bad},
		{Run{}, "No EV asked to authenticate.", page.Plain},
		{Run{Outcome: sound, Offline: &Offline{Chargers: 1}, Recovery: []Recovery{{P99S: new(1.0)}}},
			"No request failed, but not every charger came back after an outage.", page.Bad},
		{Run{Messages: meter(0, 11)}, "No request failed, but 1.10% of meter messages were lost.", page.Plain},
		{Run{Messages: meter(0, 1)}, "No request failed, but some messages were lost.", page.Plain},
		{Run{Messages: meter(0, 0)}, "Every message was answered, and nothing saturated.", page.Good},
		{Run{Outcome: sound, ServerUnseen: true}, "Every request succeeded.", page.Good},
		{Run{Outcome: Outcome{Requests: 1, CPU: CPU{SaturatedS: 1}}}, "Every request succeeded, though the CPU or a pool saturated with a.", page.Plain},
		{Run{Outcome: sound, Services: []Service{{}, {SaturatedS: 1}}}, "Every request succeeded, though the CPU or a pool saturated with a.", page.Plain},
		{Run{Outcome: sound, Services: []Service{{}}, Recovery: []Recovery{{P99S: new(1.0), AllS: new(2.0)}}},
			"Every request succeeded, and nothing saturated.", page.Good},
	} {
		c.run.Scheme = "a"
		if got, tone := headline(&Summary{Runs: []Run{c.run}}); got != c.want || tone != c.tone {
			t.Errorf("got %q in tone %v, want %q in %v", got, tone, c.want, c.tone)
		}
	}
}

func TestAnInterruptionIsNotHeldAgainstTheBackEnd(t *testing.T) {
	for _, c := range []struct {
		run  Run
		want string
		tone page.Tone
	}{
		{Run{SLO: []Verdict{{Met: true}}, Outcome: ofThousand(0, 500), Recovery: []Recovery{{Struck: 5}}},
			"Every SLO was met before the interruption.", page.Plain},
		{Run{SLO: []Verdict{{Met: true}}, Outcome: ofThousand(20, 500)},
			"Every SLO was met before the interruption, but 2.00% of the requests failed.", page.Bad},
		{Run{Outcome: ofThousand(0, 500)}, "Some requests did not finish before the interruption.", page.Plain},
	} {
		c.run.Scheme = "a"
		if got, tone := headline(&Summary{Partial: true, Runs: []Run{c.run}}); got != c.want || tone != c.tone {
			t.Errorf("got %q in tone %v, want %q in %v", got, tone, c.want, c.tone)
		}
	}
}

func TestTheHeadlineNamesUpToThreeSchemes(t *testing.T) {
	for failing, want := range map[int]string{1: "a", 3: "a, b and c", 4: "4 of 5 schemes", 5: "every scheme"} {
		var s Summary
		for i, name := range strings.Fields("a b c d e") {
			if s.Runs = append(s.Runs, Run{Scheme: name}); i < failing {
				s.Runs[i].Outcome = ofThousand(1, 0)
			}
		}
		got, _ := headline(&s)
		sameText(t, got, "Requests failed with "+want+".")
	}
	got, _ := headline(&Summary{Runs: []Run{{Scheme: "a"}, {Scheme: "b", Growing: []string{"chargers"}}}})
	sameText(t, got, "The back end was overloaded: with b, the backlog of messages at the chargers was still growing when the run ended.")
}
