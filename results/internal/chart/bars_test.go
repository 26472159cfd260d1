package chart

import (
	"fmt"
	"testing"
)

// barsOf draws one quantity on an axis of 100 units and 200 pixels, from x = 30. Every name has three
// digits, so takes 20 + 10 pixels, and every text two. The rows' middles lie at 42, 66, 90 and so on.
func barsOf(t *testing.T, limit *Limit, bars ...Bar) *picture {
	t.Helper()
	b := &Bars{Quantities: []Quantity{{X: bare(100), Bars: bars, Limit: limit}}}
	for i := range bars {
		b.Rows = append(b.Rows, Key{NthStyle(0), fmt.Sprint(100 + i)})
	}
	return pictureOf(t, b, 30+200+boldWidthOf("00")+arrowRoom+12)
}

func TestABarIsAsLongAsItsValue(t *testing.T) {
	p := barsOf(t, nil, Bar{Text: "50", Value: 50}, Bar{Text: "00"}, Bar{Text: "01", Value: 0.1}, Bar{Text: "99", Value: 100, Alarm: true})
	p.wantHeight(30 + 4*24 + 32)
	p.want("the bars", p.boxes(blueFill), px{30, 34, 130, 50}, px{30, 82, 31.5, 98}, px{30, 106, 230, 122})
	p.wantText("50", fromLeft, px{135, 42})
	p.wantText("00", fromLeft, px{35, 66})
	p.wantText("99", fromLeft, px{235, 114})
	p.wantText("100", fromRight, px{22, 42})
	p.wantText("103", fromRight, px{22, 114})
	if p.styleOf("50") != plainInk || p.styleOf("99") != boldRed {
		t.Errorf("an ordinary text is %s, and an alarming one %s", p.styleOf("50"), p.styleOf("99"))
	}
}

func TestABarWithoutBoundIsABrokenArrowPastTheAxis(t *testing.T) {
	p := barsOf(t, nil, Bar{Text: "99", Beyond: true})
	p.want("the arrow", p.lines(blueFill), px{30, 50, 238, 50, 246, 42, 238, 34, 30, 34})
	p.want("the break", p.lines("stroke:#FFFFFF"), px{224, 51, 229, 33}, px{229, 51, 234, 33})
	if p.wantText("99", fromLeft, px{251, 42}); p.styleOf("99") != boldRed {
		t.Errorf("its text is %s", p.styleOf("99"))
	}
}

func TestABarsTextKeepsClearOfTheLimit(t *testing.T) {
	p := barsOf(t, &Limit{Value: 50}, Bar{Text: "39", Value: 39}, Bar{Text: "40", Value: 40}, Bar{Text: "60", Value: 60})
	p.want("the limit", p.lines(redDashes), px{130, 102, 130, 27})
	// A text needs 13.3 + 8 pixels before the line.
	p.wantText("39", fromLeft, px{113, 42})
	p.wantText("40", fromLeft, px{135, 66})
	p.wantText("60", fromLeft, px{155, 90})
}

func TestQuantitiesStandSideBySideAsFarAsThereIsRoom(t *testing.T) {
	b := &Bars{Rows: []Key{{NthStyle(0), "100"}}}
	for range 4 {
		b.Quantities = append(b.Quantities, Quantity{Title: "Load", X: bare(1), Bars: []Bar{{Text: "7"}}})
	}
	// The names take 30, a quantity at least 200, and a band of them 30 + 24 + 32 = 86.
	for width, want := range map[float64]struct{ titles, names []px }{
		831: {[]px{{30, 10}, {230.3, 10}, {430.5, 10}, {630.8, 10}}, []px{{22, 42}}},
		820: {[]px{{30, 10}, {425, 10}, {30, 96}, {425, 96}}, []px{{22, 42}, {22, 128}}},
		420: {[]px{{0, 10}, {0, 96}, {0, 182}, {0, 268}}, []px{{22, 42}, {22, 128}, {22, 214}, {22, 300}}},
	} {
		p := pictureOf(t, b, width)
		p.wantText("Load", fromLeft, want.titles...)
		p.wantText("100", fromRight, want.names...)
		p.wantHeight(86 * float64(len(want.names)))
	}
	const text = "Load\n100: 7"
	pictureOf(t, b, 630).wantTips(
		tip{text, px{30, 30, 330, 54}}, tip{text, px{330, 30, 630, 54}}, tip{text, px{30, 116, 330, 140}}, tip{text, px{330, 116, 630, 140}})
}

func TestALongNameLeavesRoomForItsBar(t *testing.T) {
	b := &Bars{Rows: []Key{{Label: digits(99)}}, Quantities: []Quantity{{X: bare(1), Bars: []Bar{{}}}}}
	pictureOf(t, b, 300).wantTexts(digits(16) + "…")  // two fifths of the width
	pictureOf(t, b, 1000).wantTexts(digits(28) + "…") // 200 pixels
}

func TestABarsAxisMayOverhangALittle(t *testing.T) {
	// The axis runs from 30 to 272. A label may begin at 14 and end at 280.
	for _, c := range []struct {
		first, last int
		want        []string
	}{{4, 2, []string{"100", digits(4), digits(2)}}, {5, 3, []string{"100"}}} {
		x := Axis{Max: 1, Ticks: Fixed([]Tick{{0, digits(c.first)}, {1, digits(c.last)}})}
		pictureOf(t, &Bars{Rows: []Key{{Label: "100"}}, Quantities: []Quantity{{X: x, Bars: []Bar{{}}}}}, 300).wantTexts(c.want...)
	}
}
