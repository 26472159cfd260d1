package chart

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestASwatchShowsTheLineAndItsMarker(t *testing.T) {
	// A marker of radius 3.6 lies at (13, 7). The square's corners are 1.25 times as far out, so 3.18 each way.
	p := readPicture(t, NthStyle(1).Swatch())
	p.want("the line", p.lines("stroke:#D55E00;stroke-width:1.6;"), px{0, 7, 26, 7})
	p.want("the square", p.lines("fill:#D55E00"), px{16.18, 3.82, 16.18, 10.18, 9.82, 10.18, 9.82, 3.82})

	// The cross has its tips 5.76 out, so 4.07 each way, and its notches 0.35 of that.
	p = readPicture(t, NthStyle(7).Swatch())
	p.want("the cross", p.lines("fill:#882255"), px{17.07, 2.93, 15, 7, 17.07, 11.07, 13, 9, 8.93, 11.07, 11, 7, 8.93, 2.93, 13, 5})

	for style, want := range map[Style]string{Block(RGB(0x123456)): "fill:#123456;", Neutral: "fill-opacity:0.2"} {
		p = readPicture(t, style.Swatch())
		p.want("a block", p.boxes(want), px{0, 1, 26, 13})
	}
	p = readPicture(t, Trend.Swatch())
	p.want("the trend", p.lines(""), px{0, 7, 26, 7})
}

func TestAPredictionIsLighterDashedAndOpen(t *testing.T) {
	// 00, 72 and B2 each go two fifths of the way to FF.
	p := readPicture(t, NthStyle(0).Predicted().Swatch())
	p.want("the line", p.lines("stroke:#66AAD0;stroke-width:1.6;stroke-dasharray:5,3"), px{0, 7, 26, 7})
	p.want("the marker", p.circles("fill:none;stroke:#66AAD0;stroke-width:1.3;"), marker(13, 7))
	if !strings.Contains(p.svg, `Z" style="fill:none;stroke:#66AAD0;stroke-width:1.3"`) {
		t.Error("the marker's outline is not closed")
	}
	if open := NthStyle(10); open.Predicted().marker != 1 {
		t.Errorf("an open square is predicted by %+v, want a filled one", open.Predicted())
	}
}

func TestAStyleByNameIsNoneOfTheChosenOnes(t *testing.T) {
	markers := map[int]bool{}
	for i := range 100 {
		s := StyleOf(fmt.Sprint("scheme-", i))
		markers[s.marker] = true
		if s.marker < 13 || s.marker > 17 || slices.ContainsFunc(colours, func(c uint32) bool { return RGB(c) == s.Colour }) {
			t.Errorf("scheme-%d has %+v", i, s)
		}
	}
	if len(markers) != 5 { // nine shapes, filled or open, less the thirteen chosen
		t.Errorf("the markers are %v, want five", markers)
	}
	if StyleOf("a\xff") != StyleOf("a\uFFFD") {
		t.Error("a name's style changes once JSON has mended it")
	}
}
