package chart

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestTicksSuitTheRangeAndTheRoom(t *testing.T) {
	tens := Axis{Ticks: Fixed([]Tick{{0, "0"}, {10, "10"}, {20, "20"}, {30, "30"}, {40, "40"}, {50, "50"}, {60, "60"}})}.thinned()
	for _, c := range []struct {
		why    string
		axis   Axis
		pixels float64
		want   string
	}{
		{"nothing to show", Linear(0, 0.1, plain), 100, "0 0.25 0.5 0.75 1"},
		{"no finer than asked", Linear(1, 1, plain), 100, "0 1"},
		{"quarters", Linear(100, 1, plain), 100, "0 25 50 75 100"},
		{"whole numbers stay whole", Linear(10, 1, plain), 100, "0 5 10"},
		{"7.5 is rounded to 10", Linear(30, 1, plain), 100, "0 10 20 30"},
		{"75 is rounded to 100", Linear(300, 1, plain), 100, "0 100 200 300"},
		{"a rounding error adds no step", Linear(8+1e-12, 1, plain), 100, "0 2 4 6 8"},
		{"a huge value", Linear(1e30, 1, plain), 100, "0 2.5e+17 5e+17 7.5e+17 1e+18"},
		{"100 pixels a decade", Logarithmic(10, 1000, false, plain), 200, "1000 500 200 100 50 20 10"},
		{"10 pixels a decade", Logarithmic(1, 1e4, false, plain), 40, "10000 100 1"},
		{"one value", Logarithmic(100, 100, false, plain), 50, "1000 100"},
		{"zero takes a third of 180 pixels", Logarithmic(1, 100, true, plain), 180, "0 100 10 1"},
		{"zero takes a third of 240 pixels", Logarithmic(1, 100, true, plain), 240, "0 100 50 20 10 5 2 1"},
		// Six gaps of two digits and 8 pixels take 128.
		{"room for all", tens, 130, "0 10 20 30 40 50 60"},
		{"room for every second", tens, 120, "0 20 40 60"},
		{"room for every third", tens, 60, "0 30 60"},
	} {
		var got []string
		for _, tick := range c.axis.Ticks(c.pixels) {
			if got = append(got, tick.Label); tick.Label != fmt.Sprint(tick.Value) {
				t.Errorf("%s: the tick at %v reads %s", c.why, tick.Value, tick.Label)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v, want %s", c.why, got, c.want)
		}
	}
}

func TestWhereAValueLies(t *testing.T) {
	kneed := Logarithmic(10, 1000, true, plain) // in thirds: to 10, to 100 and to 1,000
	for _, c := range []struct {
		axis      Axis
		value, at float64
	}{
		{Axis{Min: 10, Max: 50}, 20, 0.25}, {Axis{Min: 10, Max: 50}, 5, 0}, {Axis{Min: 10, Max: 50}, 99, 1},
		{kneed, 0, 0}, {kneed, 5, 1.0 / 6}, {kneed, 10, 1.0 / 3}, {kneed, 100, 2.0 / 3},
	} {
		if at := c.axis.Normalize(0, 0, c.value); !(math.Abs(at-c.at) < 1e-12) {
			t.Errorf("between %v and %v, %v lies at %v, want %v", c.axis.Min, c.axis.Max, c.value, at, c.at)
		}
	}
}

func TestLabelsThatWouldCollideOrStickOutAreLeftOut(t *testing.T) {
	// A unit is a pixel on both axes. Labels of two digits need 21.3 between their middles, and lines of text 17.
	// The chart has 60 pixels to the left of the data and 18 to the right.
	s := onePanel(Panel{})
	s.X.Ticks = Fixed([]Tick{{100, "10"}, {121, "20"}, {122, "30"}, {-1, "40"}, {401, "50"}, {400, digits(6)}, {0, digits(19)}})
	s.Panels[0].Y.Ticks = Fixed([]Tick{{50, "a"}, {66, "b"}, {68, "c"}})
	p := pictureOf(t, s, 478)
	p.wantTexts("10", "30", "a", "c")
	for label, x := range map[string]float64{"10": 160, "30": 182} {
		if at := p.places(label, centred)[0]; !near(at[:1], px{x}) || at[1] < 130+11 || at[1] > 130+tickRoom-6 {
			t.Errorf("%s is at %v, want it centred under its tick at %v", label, at, x)
		}
	}
	if a, c := p.places("a", fromRight)[0], p.places("c", fromRight)[0]; !near(a, px{c[0], c[1] + 18}) || a[0] > 60-4 || a[0] < 50 {
		t.Errorf("a and c end at %v and %v, want them left of their ticks and 18 apart", a, c)
	}
	p.want("the grid", p.lines("stroke:#E6E9ED;"), px{60, 80, 460, 80}, px{60, 62, 460, 62})

	s.X.Ticks = Fixed([]Tick{{400, digits(5)}, {0, digits(17)}})
	pictureOf(t, s, 478).wantTexts(digits(5), digits(17), "a", "c")
}

func TestTicksStandOutsideTheData(t *testing.T) {
	s := onePanel(Panel{})
	s.X.Ticks, s.Panels[0].Y.Ticks = Fixed([]Tick{{100, "x"}}), Fixed([]Tick{{25, "y"}})
	p := pictureOf(t, s, 478)
	p.want("ticks and axes", p.boxes("stroke:#9AA3AE;"), px{160, 130, 160, 141}, px{60, 130, 460, 130}, px{56, 105, 60, 105}, px{60, 30, 60, 130})
	p.want("a background", p.boxes("fill:#FFFFFF"))
}
