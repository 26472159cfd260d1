package results

import (
	"fmt"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

func TestTheReportTurnsLogarithmicPastAFactorOfThirty(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   string
	}{
		{nil, "0..1"}, {[]float64{2, 60}, "0..60"}, {[]float64{61, 2, 9}, "1..100 log"}, {[]float64{20, 0, 700}, "0..1000 log"},
		{[]float64{0.01, 20}, "0..20"}, {[]float64{0.01, 40}, "0..100 log"}, // a count has no ticks between 0 and 1
	} {
		var e extent
		for _, v := range c.values {
			e.add(v)
		}
		drawnAs(t, drawnAxis(asCount.fitting(e)), c.want)
	}
	drawnAs(t, drawnAxis(inMillis.logarithmic(extent{zero: true})), "0..1")
	drawnAs(t, drawnAxis(cpuAxis(extent{most: 1.001}))+", "+drawnAxis(cpuAxis(extent{most: 0.35})), "0..1, 0..0.4")

	points := []chart.Point{{Y: 5, Low: 3, High: 8}, {Y: 99, Gap: true}, {Beyond: true}, {Y: 4}}
	if e := extentOf([]chart.Series{{Points: points}}); e != (extent{least: 3, most: 8}) {
		t.Errorf("the extent is %+v, want from 3 to 8", e)
	}
}

func TestTheReportSpellsTicksShortAndValuesInFull(t *testing.T) {
	linear, log := inMillis.linear(2000), inMillis.logarithmic(extent{least: 10, most: 100})
	drawnAs(t, drawnTicks(linear.Ticks(100)), "0=0, 500=500 ms, 1000=1 s, 1500=1.5 s, 2000=2 s")
	drawnAsLines(t, []string{linear.Spell(1500), log.Spell(20), spellCount(12345), spellCount(2.5), inSeconds.spell(1.5)},
		"1.50 s", "20.0 ms", "12,345", "2.50", "1.50 s")
	drawnAsLines(t, []string{scaleNote("jobs", linear), scaleNote("jobs", log), scaleNote("", log)}, "jobs", "jobs, log scale", "log scale")
}

func TestTheReportGivesAnIntervalOnlyIfItsEndsDiffer(t *testing.T) {
	drawnAsLines(t, []string{interval(nil, spellCount), interval(&Estimate{2, 1, 3}, spellCount), interval(&Estimate{2.5, 2.499, 2.501}, spellCount)},
		"-", "2\n(1 to 3)", "2.50")
}

func TestTheReportStepsByRoundTimes(t *testing.T) {
	for _, c := range []struct {
		length, parts int
		want          string
	}{{400, 400, "1 s"}, {401, 400, "2 s"}, {6 * 3600, 400, "1 min"}, {4 * 3600, 2, "2 h"}, {10 * day, 4, "72 h"}} {
		drawnAs(t, stepWords(roundStep(c.length, c.parts)), c.want)
	}
}

func TestTheReportPutsTicksAtRoundTimesOfDay(t *testing.T) {
	six := Setting{ClockS: 18 * 3600}
	changed := Setting{ClockChanges: []ClockChange{{AtS: 10, ShiftS: 3600}, {AtS: 900, ShiftS: 3600}}}
	for _, c := range []struct {
		setting  Setting
		from, to int
		pixels   float64 // 60 for each step
		want     string
	}{
		{Setting{ClockS: 18*3600 + 7}, 0, 23, 180, "3=18:00:10, 13=18:00:20, 23=18:00:30"},
		{six, 0, 120, 10, "0=18:00, 60=18:01, 120=18:02"},
		{six, 0, day, 240, "0=18:00, 21600=day 2, 43200=06:00, 64800=12:00, 86400=18:00"},
		{Setting{}, day - 60, day + 60, 120, "86340=23:59, 86400=00:00, 86460=00:01"},
		{changed, 120, 240, 120, "120=01:02, 180=01:03, 240=01:04"},
	} {
		drawnAs(t, drawnTicks(clockAxis(c.setting, c.from, c.to).Ticks(c.pixels)), c.want)
	}
	drawnAs(t, clockAxis(six, 0, 100).Spell(61), "18:01:01")
}

func TestTheReportShadesAndNamesEvents(t *testing.T) {
	s := Setting{
		Marks:        []Mark{{"early", 0, 9}, {"cut", 5, 125}, {"reset", 60, 60}, {"late", 101, 102}},
		ClockChanges: []ClockChange{{AtS: 90, ShiftS: 3600}, {AtS: 100, ShiftS: -1800}},
	}
	drawnAs(t, fmt.Sprint(chartEvents(s, 10, 100)), "[{cut 5 125} {reset 60 60} {clocks forward 1 h 90 90} {clocks back 30 min 100 100}]")
	drawnAs(t, eventsSentence(Setting{Marks: s.Marks[1:3]}), "Shaded: cut at 00:00:05 for 2 min and reset at 00:01:00.")
	drawnAs(t, eventsSentence(Setting{}), "")

	var marks []Mark
	want := "Shaded: x at 00:00:00"
	for i := range 10 {
		marks = append(marks, Mark{"x", float64(i), float64(i)})
		want += drawnIf(i > 0 && i < 8, fmt.Sprint(", x at 00:00:0", i))
	}
	drawnAs(t, eventsSentence(Setting{Marks: marks}), want+" and 2 more.")
}
