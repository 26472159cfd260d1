package results

import (
	"slices"
	"strings"
	"testing"
)

const percentilesNote = "Percentiles are over all requests, with a failure as slower than any success. "

func TestTheFirstScreenOfARun(t *testing.T) {
	r := tabled()
	r.Kind, r.Cost, r.SLO = "cost model", new(1234.5), []Verdict{{SLO: "p99 < 2s", Unit: "ms", Value: new(17.0), Met: true}}
	s := &Summary{Setting: fromSix, Engine: "model", Seed: 7, Runs: []Run{r}}
	s.Setting.Clients = "Clients wait 5 s."
	want := `depot: 18:00:00 to 18:10:00, 1 aggregator, model engine, seed 7, cost 1,234.50

Every SLO was met.
✓ SLO p99 < 2s: met (17.0 ms)

scheme  security  requests      failed      p50      p99  SLOs
a       128-bit      1,000  5 (0.500%)  15.0 ms  17.0 ms   met

scheme  CPU peak  saturated  longest queue  aggregator energy*  EV energy*
a          90.0%        0 s              8             20.0 mJ     50.0 mJ

a (cost model): The bottleneck is admission control, which put off 9 boots.

* An estimate, for each successful handshake. ` + percentilesNote + `CPU times are measured; energy and security levels are estimates.
--verbose prints more.`
	sameText(t, flowed(s.Brief()), flowed(want))

	s.Runs[0].Attempts.TimedOut, s.Runs[0].Offline = 1, &Offline{Chargers: 1}
	want = strings.NewReplacer("EV energy*", "charger energy*", "handshake. ", "handshake. Clients wait 5 s. ").Replace(want)
	sameText(t, flowed(s.Brief()), flowed(want))
}

func TestAnInterruptedRunAgainstARealServerShowsOnlyWhatIsKnown(t *testing.T) {
	r := Run{Scheme: "a", ServerUnseen: true, Outcome: ofThousand(1000, 0), Aggregators: []Aggregator{{}}, SLO: []Verdict{{SLO: "p99 < 2s"}}}
	s := &Summary{Setting: fromSix, Engine: "live", Partial: true, Runs: []Run{r}}
	sameText(t, flowed(s.Brief()), flowed(`depot: 18:00:00 to 18:10:00, 1 aggregator, live engine, seed 0.
		PARTIAL: the run was interrupted, and each scheme's figures cover only what it had done
		An SLO was missed with a before the interruption. 100% of the requests failed.
		✗ SLO p99 < 2s: missed (too many requests fail)
		! requests-fail: 100% of the requests failed (limit 1%)
		scheme  requests        failed     p50     p99    SLOs
		a          1,000  1,000 (100%)  failed  failed  MISSED
		a: 1,000 of 1,000 requests failed (100%). `+
		percentilesNote+"The server's CPU, queue and energy cannot be seen from outside. --verbose prints more."))
}

func TestTheFootnoteNamesEachBasisOnce(t *testing.T) {
	var s Summary
	for _, basis := range []string{"measured", "estimated", "measured"} {
		s.Runs = append(s.Runs, Run{Handshake: Handshake{Basis: basis}})
	}
	s.Runs[2].Groups = []Group{{Requests: 1}, {Requests: 1}}
	sameText(t, footnote(&s), percentilesNote+"Returns follow an outage or a lost connection, and an SLO must hold for them and for "+
		"EVs' requests alike. CPU times are measured or estimated; energy and security levels are estimates.")
}

func TestTablesLeaveOutWhatSaysNothing(t *testing.T) {
	sameRows(t, telling([][]string{{"scheme", "w", "x", "y", "z"}, {"-", "-", "none", "1", ""}, {"-", "", "2", "-", "unknown"}}),
		"scheme|x|y", "-|none|1", "-|2|-")
	sameRows(t, telling([][]string{{"scheme", "x"}, {"a", "-"}}), "scheme")
	sameText(t, tables("header\n", "header\nrow\n", ""), "\nheader\nrow\n")
	sameRows(t, schemeRows(&Summary{Runs: []Run{{Scheme: "a"}}}, sloColumn), "scheme|SLOs", "a|-")
}

func TestALongTableIsCutOnlyIfThatSavesALine(t *testing.T) {
	lines := func(n int) [][]string { return slices.Repeat([][]string{{"x", "y"}}, n) }
	sameRows(t, firstRows(lines(1+13)), slices.Repeat([]string{"x|y"}, 1+13)...)
	sameRows(t, firstRows(lines(1+14)), append(slices.Repeat([]string{"x|y"}, 1+12), "and 2 more|")...)
}
