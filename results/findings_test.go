package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/results/internal/page"
)

// judgedLines returns the lines under a run's headline.
func judgedLines(r Run) string {
	r.Judge()
	return flowed((&Summary{Runs: []Run{r}}).verdictLines())
}

func TestEachFindingBeginsJustPastItsLimit(t *testing.T) {
	held := []Delay{{Limit: "cpu", TotalS: 9, LongestS: 9}, {Limit: "cpu", Message: "meter", TotalS: 9, LongestS: 9}}
	meter := func(failed, lost int64) []Message {
		return []Message{{Name: "meter", Sent: 1000, Failed: failed, Lost: lost}}
	}
	for _, c := range []struct {
		run  Run
		want string
	}{
		{Run{Clients: &Clients{Waiting: 1200, Growth: &Growth{From: 3}}},
			"✗ overloaded: the backlog was still growing when the run ended, with 1,200 waiting (up from 3)"},
		{Run{Clients: &Clients{Waiting: 1200}, Growing: []string{"cpu"}}, ""}, // the clients' side decides
		{Run{Clients: &Clients{LastThirdRequests: 1000, LastThirdFailed: 11}, Delays: held},
			"✗ overloaded: limits failed 1.10% of the requests begun in the run's last third (limit 1%)"},
		{Run{Clients: &Clients{LastThirdRequests: 1000, LastThirdFailed: 11}, ServerUnseen: true},
			"✗ overloaded: limits failed 1.10% of the requests begun in the run's last third (limit 1%)"},
		{Run{Clients: &Clients{LastThirdRequests: 1000, LastThirdFailed: 10}, Delays: held}, ""},
		{Run{Clients: &Clients{LastThirdRequests: 1000, LastThirdFailed: 11}}, ""}, // only slow
		{Run{Clients: &Clients{}, Messages: meter(11, 0), Delays: held}, "✗ overloaded: 1.10% of meter messages failed (limit 1%)"},
		{Run{Clients: &Clients{}, Messages: meter(11, 0), Delays: held[:1]}, ""},
		{Run{Clients: &Clients{Wanting: 100, ShutOut: 2}},
			"✗ shut-out: 2.00% of the chargers ended without a connection, having tried for one (limit 1%)"},
		{Run{Clients: &Clients{Wanting: 100, ShutOut: 1}}, ""},
		{Run{Recovery: []Recovery{{Kind: "power-cut", OutlastsRun: true}, {Kind: "crash", OutlastsRun: true}}},
			"! outlasts-run: the power cut outlasts the run, so lengthen duration"},
		{Run{Recovery: []Recovery{{Kind: "crash", OutlastsRun: true}, {Kind: "rollout", OutlastsRun: true}}},
			"✗ outlasts-run: the rollout outlasts the run, so lengthen duration"},
		{Run{Recovery: []Recovery{{Kind: "crash", Struck: 50, Back: 49}}},
			"! never-back: 2.00% of those that the crash struck never came back (limit 1%)"},
		{Run{Offline: &Offline{AllS: 1}}, "! all-offline: every charger was offline at once, for 1 s"},
		{Run{Offline: &Offline{Mean: 0.011}, Messages: meter(0, 11)},
			"! offline: chargers were offline for 1.10% of the time (limit 1%) ! messages-lost: 1.10% of meter messages were lost (limit 1%)"},
		// An earlier release gave this name both to a service and to the chargers' backlog.
		{Run{Growing: []string{"chargers"}, Services: []Service{{Name: "chargers"}}},
			"✗ overloaded: the queue for chargers was still growing when the run ended"},
	} {
		sameText(t, judgedLines(c.run), c.want)
	}
}

func TestAnInterruptedRunHasNoVerdictOnWhatWasNotPlayed(t *testing.T) {
	r := Run{Partial: true, Outcome: ofThousand(0, 500), Messages: []Message{{Name: "meter", Sent: 10, Lost: 5}}}
	r.SLO = judgedBy(r, "recovery < 1m", "p99 < 1s", "cpu.peak < 50%").SLO
	sameText(t, judgedLines(r), "✓ SLO cpu.peak < 50%: met (0%)")
	sameText(t, messageColumns[2].text(&r), unknown)
	r.Outcome = ofThousand(500, 0)
	r.SLO = judgedBy(r, "p99 < 1s").SLO
	sameText(t, judgedLines(r), "✗ SLO p99 < 1s: missed (too many requests fail) ! requests-fail: 50.0% of the requests failed (limit 1%)")
}

func TestWithSeveralSchemesEachLineSaysWhoseItIs(t *testing.T) {
	s := &Summary{Runs: []Run{*judgedBy(Run{Scheme: "a"}, "queue.max < 1"), {Scheme: "b", Offline: &Offline{AllS: 2}}}}
	s.Runs[0].SLO[0] = Verdict{SLO: "p99 < 2s", Unit: "ms", Value: new(3000.0)}
	sameText(t, s.verdictLines(), "✗ a: SLO p99 < 2s: missed (3.00 s)\n! b: all-offline: every charger was offline at once, for 2 s\n")
}

func TestTheFirstScreenSaysWhenFailuresMetNoLimit(t *testing.T) {
	for c, want := range map[[2]int64]bool{{20, 9}: true, {20, 10}: false, {10, 0}: false} {
		r := Run{Outcome: ofThousand(c[0], 0), Clients: &Clients{FailedAtLimit: c[1]}, Aggregators: []Aggregator{{}}}
		r.Attempts = Attempts{Total: 1000, TimedOut: 20}
		const why = "met no limit, but a timeout, the link or an outage. Of 1,000 attempts, 20 timed out."
		sameValue(t, fmt.Sprint(c), strings.HasSuffix(briefSentence(&r, fromSix), why), want)
	}
}

var (
	foundShutOut = RunFinding{Code: reason.ShutOut, Value: 0.5, Limit: 0.01, Unit: unitFraction}
	foundOffline = RunFinding{Code: reason.OftenOffline, Value: 0.5, Limit: 0.01, Unit: unitFraction, Workload: "storm"}
)

func TestASweepCountsTheReplicationsThatHadEachFinding(t *testing.T) {
	d := Design{Schemes: []string{"a"}, Replications: 2}
	s := &Sweep{Design: d, Rows: []Row{d.row([]*Cell{
		{Findings: []RunFinding{foundOffline}}, {Findings: []RunFinding{foundShutOut, foundOffline}},
	})}}
	var csv strings.Builder
	mustWork(t, writeSweepCSV(s, &csv))
	header, row, _ := strings.Cut(csv.String(), "\n")
	if !strings.HasSuffix(header, ",findings") || !strings.HasSuffix(row, `,"offline, shut-out (1 of 2)"`+"\n") {
		t.Error(csv.String())
	}
	if text := s.Text(); !strings.Contains(text, "\n✗ , a: offline, shut-out (1 of 2)\n") {
		t.Error(text)
	}
	if text, tone := sweepHeadline(s); !strings.HasSuffix(text, " Even so, 1 of those had findings: offline and shut-out.") || tone != page.Plain {
		t.Error(text, tone)
	}
	drawnAsLines(t, pageBadges(sweepBadges(s, s.Rows)), pageBadges([]page.Badge{{Text: "offline at 1 of 1"}, {Text: "shut-out at 1 of 1", Tone: page.Bad}})...)
}

func TestAPlansFindingsStandBesideItsAnswer(t *testing.T) {
	p := drawnPlans(4)
	p.Plans[0].Findings = []RunFinding{foundOffline}
	const line = "offline: chargers were offline for 50.0% of the time (limit 1%); to prevent that, add the SLO 'offline.mean < 1%'"
	sameText(t, flowed(p.findingLines(&p.Plans[0])), "! "+line)
	report := plansPage(p)
	if !strings.HasSuffix(report.Headline, " Even so, chargers were offline for 50.0% of the time.") || report.Tone != page.Plain {
		t.Error(report.Headline, report.Tone)
	}
	badges := report.Schemes[0].Badges
	sameText(t, badges[len(badges)-1].Text, line)
	p.Others = slices.Grow(p.Others, 1)[:1]
	sameText(t, p.findingLine(foundOffline), "in storm, "+line)
}
