package chart

import "testing"

// onePanel, drawn 478 wide, has its data from x = 60 to 460 and from y = 30 down to 130. A unit is a pixel
// on both axes, so the point (X, Y) lies at (60 + X, 130 - Y).
func onePanel(p Panel) *Stack {
	p.Y, p.Height = bare(100), 100
	return &Stack{X: bare(400), Panels: []Panel{p}}
}

func blue(form Form, points ...Point) Series {
	return Series{Style: NthStyle(0), Form: form, Points: points}
}

func oneSeries(t *testing.T, s Series) *picture {
	t.Helper()
	return pictureOf(t, onePanel(Panel{Series: []Series{s}}), 478)
}

func TestEachPanelHasRoomForItsTitleCaptionAndStrip(t *testing.T) {
	diagonal := []Series{blue(Curve, Point{}, Point{X: 400, Y: 100})}
	p := pictureOf(t, &Stack{X: bare(400), XLabel: "time", Events: []Event{{"cut", 100, 150}}, Panels: []Panel{
		{Title: "First", Unit: "jobs", Caption: []string{"one", "two"}, Y: bare(100), Height: 100, Series: diagonal},
		{Title: "Second", Y: bare(100), Height: 40, Series: diagonal, KeepStrip: true, Beyond: "failed", Note: "idle"},
	}}, 478)
	// The first begins under a title of 30, captions of 2 × 17 and the events' 16. The second's title follows
	// 32 for ticks, at 212, and its data a strip of 50.
	p.want("the diagonals", p.lines(blueLine), px{60, 180, 460, 80}, px{60, 332, 460, 292})
	p.wantHeight(332 + 32 + 20)
	p.wantText("First", fromLeft, px{0, 10})
	p.wantText("jobs", fromLeft, px{boldWidthOf("First") + 6, 10})
	p.wantText("one", fromLeft, px{0, 27})
	p.wantText("two", fromLeft, px{0, 44})
	p.wantText("Second", fromLeft, px{0, 222})
	p.want("the strip", p.boxes("fill:#FBEAE8"), px{60, 238, 460, 288})
	p.wantText("failed", fromLeft, px{64, 246})
	p.wantText("idle", centred, px{260, 304})
	p.wantText("time", centred, px{260, 374})
	p.want("the event", p.boxes("fill-opacity:0.31"), px{159, 80, 211, 180}, px{159, 292, 211, 332})
	p.wantText("cut", fromLeft, px{162, 66})
}

func TestAWideLabelMovesTheDataAside(t *testing.T) {
	s := onePanel(Panel{Series: []Series{blue(Curve, Point{}, Point{X: 400, Y: 100})}})
	s.Panels[0].Y.Ticks = Fixed([]Tick{{0, digits(10)}}) // 67 wide, and 8 from the data
	p := pictureOf(t, s, 478)
	p.want("the diagonal", p.lines(blueLine), px{75, 130, 460, 30})
}

func TestEventsAreShadedOnceAndNamedIfThereIsRoom(t *testing.T) {
	s := onePanel(Panel{})
	s.Events = []Event{{"instant", 300, 300}, {"first", 0, 100}, {"within", 20, 100}, {"overlaps", 90, 120}, {"crowded", 305, 310}}
	p := pictureOf(t, s, 478)
	p.want("the shade", p.boxes("fill-opacity:0.31"), px{59, 46, 161, 146}, px{161, 46, 181, 146}, px{359, 46, 361, 146}, px{364, 46, 371, 146})
	p.want("the starts", p.lines("stroke:#7A5600"), px{60, 46, 60, 40}, px{150, 46, 150, 40}, px{360, 46, 360, 40}, px{365, 46, 365, 40})
	p.wantTexts("first", "overlaps", "instant")
}

func TestALimitIsALineThatIsNamedBesideTheTitle(t *testing.T) {
	p := pictureOf(t, onePanel(Panel{Title: digits(99), Limit: &Limit{75, digits(3)}}), 478)
	// The name takes 20 up to 460, and a sample of 16 ends 5 before that.
	p.wantText(digits(3), fromRight, px{460, 10})
	p.want("the sample and the limit", p.lines(redDashes), px{419, 10, 435, 10}, px{60, 55, 460, 55})
	p.wantTexts(digits(3), digits(58)+"…") // the title has 435 - 22 - 8 = 405

	p = pictureOf(t, onePanel(Panel{Limit: &Limit{75, digits(99)}}), 478)
	p.wantTexts(digits(34) + "…") // at most half of the width
}

func TestAChosenPointIsRingedAndNamedInsideThePanel(t *testing.T) {
	// A name of 20 pixels is centred 21 to one side of its point, and 14 above or below.
	for _, c := range []struct {
		point      Point
		ring, name px
	}{
		{Point{X: 100, Y: 50}, px{160, 80, 9}, px{181, 66}},
		{Point{X: 370, Y: 0}, px{430, 130, 9}, px{451, 116}},
		{Point{X: 380, Y: 50}, px{440, 80, 9}, px{419, 66}},
		{Point{X: 100, Y: 90}, px{160, 40, 9}, px{181, 54}},
		{Point{X: 100, Beyond: true}, px{160, 60, 9}, px{181, 46}},
	} {
		c.point.Chosen = digits(3)
		p := oneSeries(t, blue(Dots, c.point))
		p.want("the ring", p.circles(blueLine+"stroke-width:2;"), c.ring)
		p.wantText(digits(3), centred, c.name)
	}

	// Of three in one place at the bottom, none is named under the axis: the third goes higher up.
	at := Point{X: 100, Y: 15, Chosen: digits(3)}
	oneSeries(t, blue(Dots, at, at, at)).wantText(digits(3), centred, px{181, 101}, px{139, 101}, px{181, 84})
}

func TestAPointAboveTheAxisGetsAnArrowAndItsValue(t *testing.T) {
	s := blue(Dots, Point{X: 0, Y: 100}, Point{X: 90, Y: 200}, Point{X: 95, Y: 300}, Point{X: 370, Y: 400})
	s.Step = 20
	p := oneSeries(t, s)
	// Each arrow is in the middle of its step. Of two values that would overlap, the higher is written.
	p.want("the arrows", p.lines(blueFill)[4:], px{435, 33, 445, 33, 440, 24}, px{160, 33, 170, 33, 165, 24}, px{155, 33, 165, 33, 160, 24})
	p.wantTexts("400", "300")
	p.wantText("400", fromRight, px{432, 40})
	p.wantText("300", fromLeft, px{173, 40})
}

func TestATooltipCoversThePartOfThePanelNearestToItsPoints(t *testing.T) {
	// Points under 7 pixels apart share one.
	oneSeries(t, blue(Curve, Point{X: 100, Y: 1}, Point{X: 106, Y: 2}, Point{X: 200, Y: 3}, Point{X: 208, Beyond: true})).wantTips(
		tip{"100 to 106\n1 to 2", px{60, 30, 213, 180}}, tip{"200\n3", px{213, 30, 264, 180}}, tip{"208\n", px{264, 30, 460, 180}})

	steps := blue(Steps, Point{X: 100, Y: 1}, Point{X: 300, Y: 2}, Point{X: 400, Gap: true})
	steps.Name, steps.Step = digits(41), 150
	oneSeries(t, steps).wantTips(
		tip{"100 to 250\n" + digits(40) + "…: 1", px{160, 30, 310, 130}}, tip{"300 to 400\n" + digits(40) + "…: 2", px{360, 30, 460, 130}})
}
