package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

func TestTheWorstMinuteShowsTheBuildUp(t *testing.T) {
	seconds := make([]Second, 600)
	seconds[20].QueueMax = 9999 // worse than any other queue, but nobody suffers
	for n := 300; n < 400; n++ {
		seconds[n].CPUPeak = 1
	}
	seconds[325].TimedOut = 7
	if from, at, _ := (runSet{runs: []*Run{{Seconds: seconds}}}).worstMinute(); from != 295 || at != 325 {
		t.Errorf("the minute from %d around %d, want from 295 around 325", from, at)
	}
}

func TestOneHotAggregatorAmongTenThousandShows(t *testing.T) {
	r := Run{Aggregators: make([]Aggregator, 10_000)}
	for i := range r.Aggregators {
		r.Aggregators[i] = Aggregator{Machine: Machine{Name: fmt.Sprint("agg-", i+1)}, BinS: 10, Bins: make([]Bin, 240)}
	}
	r.Aggregators[7_654].Bins[33] = Bin{CPUMean: 0.1, CPUPeak: 0.95}
	h, perRow := heatMap(&r, Setting{}, 2400)
	if perRow != 100 || h.Cell != 20 || len(h.Rows) != 100 || h.Names[76] != "agg-7601" {
		t.Fatalf("%d rows of %d aggregators, cells of %v s", len(h.Rows), perRow, h.Cell)
	}
	for i, row := range h.Rows {
		for j, got := range row {
			if want := map[bool]string{true: "saturated", false: "idle"}[i == 76 && j == 16]; shades[got].label != want {
				t.Fatalf("cell %d, %d is %s, want %s", i, j, shades[got].label, want)
			}
		}
	}
}

func TestTheClockAxisFollowsClockChanges(t *testing.T) {
	for shift, want := range map[int]string{
		-3600: "0h 00:00, 1h 01:00, 2h 02:00, 3h 02:00, 4h 03:00",
		3600:  "0h 00:00, 1h 01:00, 2h 02:00, 3h 04:00, 4h 05:00",
		-1800: "0h 00:00, 1h 01:00, 2h 02:00, 3.5h 03:00",
	} {
		var ticks []string
		for _, tick := range clockAxis(Setting{ClockChanges: []ClockChange{{AtS: 3 * 3600, ShiftS: shift}}}, 0, 4*3600).Ticks(240) {
			ticks = append(ticks, fmt.Sprint(tick.Value/3600, "h ", tick.Label))
		}
		if got := strings.Join(ticks, ", "); got != want {
			t.Errorf("with a shift of %d s the ticks are %s, want %s", shift, got, want)
		}
	}
}

func TestAnAxisHoldsWholeIntervals(t *testing.T) {
	series := []chart.Series{{Points: []chart.Point{{Y: 4, Low: 0, High: 9}, {Y: 900, Low: 700, High: 1100}}}}
	if a := asCount.fitting(extentOf(series)); !a.Log || a.Min != 0 || a.Max != 10_000 {
		t.Errorf("the axis runs from %v to %v, want a logarithmic one from 0 to 10,000", a.Min, a.Max)
	}
}

func TestValuesAsPositions(t *testing.T) {
	for values, want := range map[string][]float64{
		"1,10_000": {1, 10000}, "0,90s,1h": {0, 90, 3600}, "50%,0.25": {0.5, 0.25},
		"1,null": nil, "pi4,server": nil, "1,NaN": nil, "1,Inf": nil, "60s,1m": nil,
	} {
		if got := axisPositions((Axis{Values: strings.Split(values, ",")})); !slices.Equal(got, want) {
			t.Errorf("%s lies at %v, want %v", values, got, want)
		}
	}
}

func TestSchemesKeepTheirStyles(t *testing.T) {
	var alone, all page.Page
	addScheme(&alone, "tls13", "protocol", 128)
	addScheme(&alone, "yours", "protocol", 128)
	seen := map[string]bool{}
	for _, name := range append([]string{"mine", "yours"}, styled...) {
		s := addScheme(&all, name, "protocol", 128)
		colour := chart.Hex(s.Style.Colour)
		shape := strings.ReplaceAll(s.Style.Swatch(), colour, "")
		if seen[colour] || seen[shape] || (name == "tls13") != (s.Style == alone.Schemes[0].Style) || (name == "yours") != (s.Style == alone.Schemes[1].Style) {
			t.Errorf("%s shares a colour or marker, or has lost its own", name)
		}
		if c := s.Style.Colour; c.G > c.R && c.G > c.B {
			t.Errorf("%s is green, which would read as a pass", name)
		}
		seen[colour], seen[shape] = true, true
	}
}
