package chart

import (
	"slices"
	"testing"
)

// marker is the circle of NthStyle(0) at a place.
func marker(x, y float64) px { return px{x, y, 3.6} }

func TestACurveIsBrokenWhereAPointHasNoValue(t *testing.T) {
	points := []Point{{X: 0, Y: 10}, {X: 100, Y: 10}, {X: 200, Beyond: true}, {X: 300, Y: 50, Low: 40, High: 70}, {X: 400, Y: 100}}
	for form, lines := range map[Form][]px{Curve: {{60, 170, 160, 170}, {360, 130, 460, 80}}, Dots: nil} {
		p := oneSeries(t, blue(form, points...)) // the strip moves the data down by 50
		p.want("the lines", p.lines(blueLine+"stroke-width:1.6;"), lines...)
		p.want("the markers", p.circles(blueFill), marker(60, 170), marker(160, 170), marker(260, 60), marker(360, 130), marker(460, 80))
		p.want("the interval", p.lines(blueLine+"stroke-width:1.2;"), px{356, 140, 364, 140, 360, 140, 360, 110, 356, 110, 364, 110})
		p.want("a band", p.lines("fill-opacity"))
	}
}

func TestSeriesAreStaggeredInTheStrip(t *testing.T) {
	s := blue(Dots, Point{X: 100, Beyond: true})
	p := pictureOf(t, onePanel(Panel{Series: []Series{s, s, s}}), 478)
	// They lie a quarter, a half and three quarters of the way down the 26 pixels from y = 47.
	p.want("the markers", p.circles(blueFill), marker(160, 53.5), marker(160, 60), marker(160, 66.5))
}

func TestStepsAreMarkedAtTheirPeakAndAlongTheWay(t *testing.T) {
	s := blue(Steps)
	for i, y := range []float64{10, 20, 90, 30, 30, 40} {
		s.Points = append(s.Points, Point{X: float64(20 * i), Y: y})
	}
	s.Points = append(s.Points, Point{X: 120, Gap: true}, Point{X: 140, Y: 99})
	p := oneSeries(t, s)
	p.want("the line", p.lines(blueLine+"stroke-width:1.3;"),
		px{60, 120, 80, 120, 80, 110, 100, 110, 100, 40, 120, 40, 120, 100, 160, 100, 160, 90, 180, 90})
	// The peak is the third step. A sixth, a half and five sixths of the way lie the second, fourth and sixth.
	p.want("the markers", p.circles(blueFill), marker(110, 40), marker(90, 110), marker(130, 100), marker(170, 90))

	p = oneSeries(t, blue(Steps, Point{Gap: true}, Point{X: 10, Gap: true}))
	p.want("steps without values", p.lines("#0072B2"))
}

func TestWhatAllShareIsAnAreaAndItsTrendAHeavyLine(t *testing.T) {
	points := []Point{{X: 100, Y: 50}, {X: 200}}
	series := []Series{{Style: Neutral, Form: Steps, Points: points}, {Style: Trend, Form: Steps, Points: points}}
	p := pictureOf(t, onePanel(Panel{Series: series}), 478)
	p.want("the area", p.boxes("fill-opacity:0.2"), px{160, 80, 260, 130})
	p.want("its edge", p.lines("stroke:#6B7480;stroke-width:0.7;"), px{160, 80, 260, 80})
	p.want("the trend", p.lines("#1B2430"), px{160, 80, 260, 80})
	p.want("the trend's weight", p.lines("stroke-width:2.2;"), px{160, 80, 260, 80})
}

func TestOverFortyPointsAreALineInABand(t *testing.T) {
	s := blue(Dots)
	var line, lows, highs px
	for i := range 43 { // a ramp, with an interval from 5 below to 10 above
		x, y := float64(5*i), float64(10+i)
		s.Points = append(s.Points, Point{X: x, Y: y, Low: y - 5, High: y + 10})
		line, lows, highs = append(line, 60+x, 130-y), append(lows, 60+x, 135-y), append(px{60 + x, 120 - y}, highs...)
	}
	s.Points[2].Chosen = "here"
	s.Points = slices.Insert(s.Points, 1, Point{X: 1, Y: 10}) // adds nothing to its column
	p := oneSeries(t, s)
	p.want("the line", p.lines(blueLine+"stroke-width:1.6;"), line)
	p.want("the band", p.lines("fill-opacity"), append(lows, highs...))
	// Marked are the chosen point, the highest but for the last, and numbers 7, 21 and 35 of those 42.
	p.want("the markers", p.circles(blueFill), marker(70, 118), marker(265, 79), marker(95, 113), marker(165, 99), marker(235, 85))

	for i := range s.Points {
		s.Points[i].Low, s.Points[i].High = 0, 0
	}
	p = oneSeries(t, s)
	p.want("a band without intervals", p.lines("fill-opacity"))
	s.Points = s.Points[:40]
	if markers := oneSeries(t, s).circles(blueFill); len(markers) != 40 {
		t.Errorf("%d of 40 points are marked", len(markers))
	}
}

func TestThinnedPointsStayInOrder(t *testing.T) {
	// A column is 10 wide.
	points := []Point{{X: 1, Y: 9}, {X: 2, Y: 5}, {X: 3, Y: 1}, {X: 11, Y: 2}, {X: 12, Gap: true, Y: 3}, {X: 13, Y: 4}, {X: 25, Y: 7}}
	if got, want := extremes(points, Axis{Max: 1000}), []Point{points[0], points[2], points[4], points[5], points[6]}; !slices.Equal(got, want) {
		t.Errorf("kept %v, want %v", got, want)
	}
}
