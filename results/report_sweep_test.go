package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

// drawnSweep has two replications of every setting. In row n, from 1, p99 is n × 10 ms and the CPU's peak 50%.
// The first held rows meet the SLO twice, and the rest once.
func drawnSweep(schemes, held int, axes ...Axis) *Sweep {
	s := &Sweep{Design: Design{Axes: axes, Replications: 2, Engine: "model", Seed: 7}}
	for _, scheme := range drawnSchemes(schemes) {
		s.Schemes = append(s.Schemes, scheme.Name)
	}
	exactly := func(v float64) *Estimate { return &Estimate{v, v, v} }
	for n := range s.Points() * schemes {
		p99, met := exactly(float64(10*n+10)), 1
		if n < held {
			met = 2
		}
		s.Rows = append(s.Rows, Row{
			Values: s.Values(n / schemes), Scheme: s.Schemes[n%schemes], Kind: "protocol", SecurityBits: 128, MetIn: met,
			SLO: []Assessment{{SLO: "p99 < 80ms", Unit: unitMs, Limit: 80, Value: p99, MetIn: met}},
			Figures: []Figure{
				{"failed_share", exactly(0)}, {"latency_all_p99_ms", p99}, {"cpu_peak", exactly(0.5)}, {"queue_max", exactly(3)},
				{"aggregator_active_j", exactly(2)}, {"aggregator_idle_j", exactly(40)}, {"recovery_s", exactly(0)},
			},
		})
	}
	return s
}

// drawnKey has the values from 1 to n.
func drawnKey(key string, n int) Axis {
	a := Axis{Key: key}
	for i := range n {
		a.Values = append(a.Values, fmt.Sprint(i+1))
	}
	return a
}

func drawnWithoutSLOs(s *Sweep) *Sweep {
	for i := range s.Rows {
		s.Rows[i].SLO = nil
	}
	return s
}

func TestTheReportOfASweepCountsTheSettingsThatHeld(t *testing.T) {
	n, partial, failing := drawnKey("n", 3), drawnSweep(1, 3, drawnKey("n", 3)), drawnWithoutSLOs(drawnSweep(1, 0, drawnKey("n", 3)))
	partial.Partial, failing.Rows[1].Figures[0].Value.Mean = true, 0.005
	const met = "Every replication met every SLO "
	const figures = " The p99 of all requests was 10.0 ms to %d.0 ms. The busiest second used 50.0%% of an aggregator."
	for _, c := range []struct {
		sweep                     *Sweep
		headline, badge, sentence string
		slowest                   int
	}{
		{drawnSweep(1, 3, n), "good: Every SLO was met in 3 of 3 settings.", "good: p99 < 80ms: met at 3 of 3", met + "at every setting.", 30},
		{drawnSweep(1, 0, n), "bad: Every SLO was met in 0 of 3 settings.", "bad: p99 < 80ms: met at 0 of 3", met + "at no setting.", 30},
		{drawnSweep(2, 3, n), "Every SLO was met in 3 of 6 pairs of setting and scheme.", "p99 < 80ms: met at 2 of 3", met + "with n = 1 and 2.", 50},
		{partial, "Every SLO was met in 3 of 3 settings done so far.", "good: p99 < 80ms: met at 3 of 3", met + "with n = 1, 2 and 3.", 30},
		{
			drawnSweep(1, 5, n, drawnKey("m", 2)), "Every SLO was met in 5 of 6 settings.", "p99 < 80ms: met at 5 of 6",
			met + "at 5 of 6 settings.", 60,
		},
		{
			drawnSweep(1, 2, n, drawnKey("m", 2)), "Every SLO was met in 2 of 6 settings.", "p99 < 80ms: met at 2 of 6",
			met + "with n = 1, m = 1; n = 1, m = 2.", 60,
		},
		{
			failing, "Every request succeeded in 2 of 3 settings.", "",
			"Every request succeeded with n = 1 and 3. Of the requests, 0% to 0.500% failed.", 30,
		},
	} {
		p := sweepPage(c.sweep)
		drawnAsLines(t, []string{pageVerdict(p.Headline, p.Tone), strings.Join(pageBadges(p.Schemes[0].Badges), ""), p.Schemes[0].Sentence},
			c.headline, c.badge, c.sentence+fmt.Sprintf(figures, c.slowest))
	}

	s := drawnSweep(1, 2, drawnKey("n", 2))
	for i, want := range []string{"fell among the failures at 1 setting, and was otherwise 20.0 ms.", "fell among the failures."} {
		s.Rows[i].Figures[1].Value = nil
		drawnAs(t, sweepSentence(s, s.Rows), met+"at every setting. The p99 of all requests "+want+" The busiest second used 50.0% of an aggregator.")
	}
}

func TestTheReportOfAnUnfinishedSweepSaysWhatIsMissing(t *testing.T) {
	s := drawnSweep(2, 0, drawnKey("n", 3), drawnKey("m", 2))
	s.Rows, s.Partial, s.Done = nil, true, 1
	p := sweepPage(s)
	drawnAsLines(t, []string{p.Facts, p.Partial, pageVerdict(p.Headline, p.Tone), p.Schemes[1].Nature, p.Schemes[1].Sentence},
		"sweeping n and m · 6 settings · 2 replications · model engine · seed 7",
		"1 of 24 runs are done. A setting is shown once all its replications are. The command that began the sweep resumes it.",
		"No setting is done yet.", "not yet run", "No setting is done.")
	drawnAsLines(t, pageTitles(p.Sections))
	drawnAsLines(t, p.Estimates, pageCPUNote("measured, published or estimated as the assumptions say"),
		pageEnergyNote, pageSecurityNote, pageIntervalNote)
}

func TestTheReportTabulatesASweep(t *testing.T) {
	s := drawnSweep(1, 1, drawnKey("n", 3))
	s.Rows[0].Figures[1].Value, s.Rows[1].Figures[1].Value = &Estimate{10, 8, 12}, nil
	// An earlier release did not keep p99 over all requests.
	s.Rows[2].Figures[0].Value.Mean, s.Rows[2].Figures[1].Name = 0.005, "latency_p99_ms"
	section := tableSection(s, []string{"n"})
	drawnAsLines(t, append(pageTitles(sweepPage(s).Sections)[4:], section.Text, fmt.Sprint(section.Tables[0].Words)),
		"The figures | Every setting", "Means over 2 replications, with 95% intervals. A finished sweep has all its figures in sweep.csv.", "2")
	drawnAsLines(t, drawnRows(section.Tables[0]),
		"n | scheme | SLOs met in | failed | p99 of all | CPU peak | agg. active",
		"1 | a | 2 of 2 | 0% | 10.0 ms\n(8.00 ms to 12.0 ms) | 50.0% | 2.00 J",
		"2 | a | 1 of 2 | 0% | failed | 50.0% | 2.00 J",
		"3 | a | 1 of 2 | 0.500% | unknown | 50.0% | 2.00 J")
	drawnAs(t, sweepSentence(s, s.Rows[2:]),
		"Every replication met every SLO at no setting. Of the requests, 0.500% failed. The busiest second used 50.0% of an aggregator.")

	s = drawnWithoutSLOs(drawnSweep(1, 0, drawnKey("n", 1001)))
	s.Replications = 1
	section = tableSection(s, []string{"n"})
	table := section.Tables[0]
	drawnAsLines(t, []string{section.Text, fmt.Sprintln(table.Title, table.Folded), drawnRows(table)[0]},
		"Each figure is from one replication, so has no interval. A finished sweep has all its figures in sweep.csv.",
		"The first 1,000 of 1,001 rows true\n", "n | scheme | failed | p99 of all | CPU peak | agg. active")
	drawnAsLines(t, drawnRows(table)[1000:], "1000 | a | 0% | 10.0 s | 50.0% | 2.00 J")
}

func TestTheReportDrawsASweepsFiguresAgainstItsKey(t *testing.T) {
	s := drawnSweep(1, 0, Axis{"n", []string{"2", "1"}})
	s.Rows[0].SLO = append(s.Rows[0].SLO, Assessment{SLO: "failed < 1%", Unit: unitFraction, Limit: 0.01, Value: &Estimate{}})
	s.Rows[1].Figures[6].Value = nil
	s.Rows[0].Figures[6].Value.Mean = 8
	sections := curveSections(s, drawnSchemes(1))
	var got []string
	for _, section := range sections {
		got = append(got, section.Title+": "+strings.TrimPrefix(section.Text, "Means over 2 replications, with 95% intervals."))
		for _, f := range section.Figures {
			got = append(got, f.Name+drawnIf(f.Half, ", half")+": "+drawnChart(f)[0])
		}
	}
	drawnAsLines(t, got,
		"The SLOs against n:  A latency SLO counts a failed request as slower than any limit.",
		"slo-1, half: p99 0..80, limit 80 | a 1:20 2:10",
		"slo-2, half: failed 0..0.01, limit 0.01 | a 1:- 2:0",
		"Latency and failures:  The percentile is over all requests, and has no value if over 1% failed in any replication.",
		"latency, half: p99 latency of all requests 0..20 | a 1:20 2:10",
		"failures, half: Requests that did not succeed (% of all) 0..1 | a 1:0 2:0",
		"Recovery:  It runs from the end of the outage that took longest.",
		"recovery: Time until 99% are back 0..8 | a 1:∞ 2:8",
		"Load on the aggregators: ",
		"cpu, half: CPU in the busiest second (% of an aggregator) 0..0.6 | a 1:0.5 2:0.5",
		"queue, half: Longest queue (jobs waiting) 0..3 | a 1:3 2:3",
		"Energy:  Idle energy is kept apart, so that it does not drown the differences.",
		"energy-active, half: Aggregators, at work (estimated) 0..2 | a 1:2 2:2",
		"energy-idle, half: Aggregators, idle (estimated) 0..40 | a 1:40 2:40")
	drawnAs(t, drawnStack(sections[2].Figures[0]).Panels[0].Beyond, "over 1% never came back")

	for i, recovery := range []*Estimate{nil, {Mean: 8}, {}} {
		if got := recoveryViews(&Sweep{Rows: []Row{{Figures: []Figure{{"recovery_s", recovery}}}}}); (len(got) == 1) != (i < 2) {
			t.Errorf("a recovery of %v has %d charts", recovery, len(got))
		}
	}
}

func TestTheReportRunsASweepAlongItsLongestNumericKey(t *testing.T) {
	words := Axis{"hardware", []string{"x", "y", "z"}}
	long := Axis{"hardware", []string{strings.Repeat("x", 22), "y"}} // two of 21 letters fit across a phone
	for _, c := range []struct {
		axes        []Axis
		axis, ticks string
	}{
		{[]Axis{words, drawnKey("n", 2)}, "n 0.95..2.05", "1=1, 2=2"},
		{[]Axis{drawnKey("n", 2), drawnKey("m", 3), drawnKey("k", 3)}, "m 0.9..3.1", "1=1, 2=2, 3=3"},
		{[]Axis{drawnKey("n", 1), words}, "hardware -0.5..2.5", "0=x, 1=y, 2=z"},
		{[]Axis{{"n", []string{"-1000", "1_000", "50%"}}}, "n -1100..1100", "-1000=-1000, 1000=1,000, 0.5=50%"},
		{[]Axis{{"t", []string{"1s", "1048576s"}}}, "t, log scale 0.5..2.09715e+06 log", "1=1s, 1.04858e+06=1048576s"},
		{[]Axis{{"hardware", []string{long.Values[0][1:], "y"}}}, "hardware -0.5..1.5", "0=" + long.Values[0][1:] + ", 1=y"},
		{[]Axis{long}, "hardware -0.5..1.5 Of hardware, #1 is " + long.Values[0] + "; #2 is y.", "0=#1, 1=#2"},
	} {
		g := newSweepLayout(&Sweep{Design: Design{Axes: c.axes}})
		drawnAsLines(t, []string{g.xLabel + " " + drawnAxis(g.x) + g.note, drawnTicks(g.x.Ticks(500))}, c.axis, c.ticks)
	}
}

func TestTheReportGivesEachOtherSettingAChartOnTheSameAxes(t *testing.T) {
	s := drawnSweep(3, 0, Axis{"hardware", []string{"x", "y"}}, Axis{"queue", []string{"fifo", "lifo"}})
	s.Rows[0].Figures[1].Value, s.Rows[11].Figures[1].Value.Mean = nil, 2000
	figures := newSweepLayout(s).figures(p99View, drawnSchemes(3))
	// Words have no order, so they get dots. Three schemes share 0.8 of a place, in quarters.
	for i, want := range []string{
		"a -0.2:∞ 0.8:70 | b 0:20 1:80 | c 0.2:30 1.2:90", "a -0.2:40 0.8:100 | b 0:50 1:110 | c 0.2:60 1.2:2000",
	} {
		f, setting := figures[i], "queue = "+s.Axes[1].Values[i]
		panel := drawnStack(f).Panels[0]
		drawnAsLines(t, slices.Concat([]string{f.Name, f.Description}, panel.Caption, drawnChart(f)),
			fmt.Sprint("latency-", i+1), "p99 latency of all requests against hardware, with "+setting, setting,
			"p99 latency of all requests (log scale) 10..10000 log | "+want)
		if !panel.KeepStrip || panel.Series[0].Form != chart.Dots {
			t.Errorf("%s lacks the strip that the other has, or joins its dots", f.Name)
		}
	}
}

func TestTheReportLimitsASweepsCharts(t *testing.T) {
	// Seven charts of two schemes at 40 values or more count as 560 points, and 5,000 allow eight of those.
	for _, c := range []struct{ values, others, want int }{{13, 12, 12}, {14, 13, 12}, {50, 9, 8}} {
		section := curveSections(drawnSweep(2, 0, drawnKey("n", c.values), drawnKey("m", c.others)), drawnSchemes(2))[0]
		note := fmt.Sprintf(" Only the first %d of %d settings of the other keys are drawn.", c.want, c.others)
		if len(section.Figures) != c.want || strings.Contains(section.Text, note) != (c.want < c.others) {
			t.Errorf("%d × %d settings have %d charts, under %q", c.values, c.others, len(section.Figures), section.Text)
		}
	}
}
