package chart

import (
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func TestALabelIsCutToItsRoom(t *testing.T) {
	for _, c := range []struct {
		label string
		room  vg.Length
		want  string
	}{
		{digits(10), 67, digits(10)}, {digits(10), 66, digits(8) + "…"}, {digits(10), 1, "…"},
		{digits(300), 1e6, digits(199) + "…"}, {"a\nb\uFFFEc\uFFFFd", 99, "a b c d"},
	} {
		if got := shorten(lettering(ink), c.label, c.room); got != c.want {
			t.Errorf("%q in %v pixels is %q, want %q", c.label, c.room, got, c.want)
		}
	}
}

func TestATitleAndItsUnitShareTheWidth(t *testing.T) {
	for _, c := range []struct {
		title, unit int
		want        []string
	}{
		{99, 3, []string{digits(24) + "…", digits(3)}},         // the title has 202 - 20 - 8 = 174
		{99, 99, []string{digits(13) + "…", digits(12) + "…"}}, // it keeps half, and leaves 202 - 98.8 - 6
	} {
		s := newSheet(252, 30)
		drawTitle(draw.Crop(s.canvas(), 50, 0, 0, 0), 30, digits(c.title), digits(c.unit))
		readPicture(t, s.svg("")).wantTexts(c.want...)
	}
}

func TestAnOfferedLabelTakesTheFirstFreePlace(t *testing.T) {
	// A label of 20 × 17 is at (100, 50). Each keeps 2 clear on either side.
	for _, c := range []struct {
		at   vg.Point // from the bottom left
		want px
	}{
		{vg.Point{X: 125, Y: 50}, px{125, 50}}, {vg.Point{X: 75, Y: 50}, px{75, 50}},
		{vg.Point{X: 100, Y: 68}, px{100, 32}}, {vg.Point{X: 100, Y: 30}, px{100, 70}},
		{vg.Point{X: -9, Y: 50}, px{0, 50}}, {vg.Point{X: 199, Y: 50}, px{179, 50}}, // moved onto the sheet
		{vg.Point{X: 123, Y: 50}, nil}, {vg.Point{X: 77, Y: 50}, nil}, {vg.Point{X: 100, Y: 64}, nil}, {vg.Point{X: 100, Y: 34}, nil},
		{vg.Point{X: 50, Y: 8}, nil}, {vg.Point{X: 50, Y: 92}, nil},
	} {
		s := newSheet(200, 100)
		s.offer(lettering(ink), "222", c.at, vg.Point{X: 10, Y: 20})
		canvas := s.canvas()
		canvas.FillText(lettering(ink), vg.Point{X: 100, Y: 50}, digits(3))
		if c.want == nil {
			c.want = px{10, 80}
		}
		readPicture(t, s.svg("")).wantText("222", fromLeft, c.want)
	}
}

func TestAChartInAPageKeepsTwoPixelsOnItsLeft(t *testing.T) {
	b := &Bars{Rows: []Key{{Label: "100"}}, Quantities: []Quantity{{Title: "Load", X: bare(1), Bars: []Bar{{}}}, {X: bare(1), Bars: []Bar{{}}}}}
	svg, err := SVG(b, 431, "wide", "a <b>\nc") // side by side, the two would need 430
	if err != nil {
		t.Fatal(err)
	}
	if want := `class="wide" role="img" aria-label="a &lt;b&gt; c" width="431" height="172" viewBox="0 0 431 172"`; !strings.Contains(svg, want) {
		t.Errorf("%.200s lacks %s", svg, want)
	}
	readPicture(t, svg).wantText("Load", fromLeft, px{2, 10})
}

func TestAChartOfItsOwnHasATitleAndALegend(t *testing.T) {
	// The chart is 182 high and 478 wide, inside a margin of 16. A key takes 26 + 6 and its label, and 20 to the next.
	chart := onePanel(Panel{Series: []Series{blue(Curve, Point{}, Point{X: 400, Y: 100})}})
	standalone := func(legend ...Key) *picture {
		svg, err := Standalone(chart, 510, "Title", legend)
		if err != nil {
			t.Fatal(err)
		}
		return readPicture(t, svg)
	}
	p := standalone()
	p.wantHeight(16 + 28 + 182 + 16)
	p.want("the paper", p.boxes("fill:#FFFFFF"), px{0, 0, 510, 242})
	p.want("the diagonal", p.lines(blueLine), px{76, 174, 476, 74})
	p.wantText("Title", fromLeft, px{16, 24 + aboveBaseline/4}) // its letters are a quarter larger
	if strings.Contains(p.svg, `class="values"`) || !strings.HasSuffix(p.styleOf("Title"), ";font-size:15px") {
		t.Errorf("it has tooltips, or its title is %s", p.styleOf("Title"))
	}

	grey := Block(RGB(0x555555))
	p = standalone(Key{grey, digits(99)}, Key{grey, digits(3)}, Key{grey, digits(54)}, Key{grey, digits(6)}, Key{grey, digits(54)})
	// The second row takes 72 + 392 of the 478. A third of 92 + 392 would be too long.
	p.want("the swatches", p.boxes("fill:#555555"),
		px{16, 42, 42, 54}, px{16, 62, 42, 74}, px{88, 62, 114, 74}, px{16, 82, 42, 94}, px{16, 102, 42, 114})
	p.wantText(digits(65)+"…", fromLeft, px{48, 48})
	p.wantText(digits(54), fromLeft, px{120, 68}, px{48, 108})
	p.want("the diagonal", p.lines(blueLine), px{76, 258, 476, 158})
}
