package chart

import (
	"encoding/xml"
	"html"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

// A picture is an SVG read back. Every place in it is in pixels from the top left.
type picture struct {
	*testing.T
	svg      string
	height   float64
	outlines []outline
	writings []writing
	tips     []tip
}

// px is some lengths: x and y in turn for a line, or left, top, right and bottom for a box.
type px []float64

type outline struct {
	style  string
	points px // of an arc, only its end
}

type writing struct {
	text, style         string
	left, middle, width float64
}

type tip struct {
	text string
	box  px
}

var (
	heightPattern = regexp.MustCompile(`translate\(0, -([\d.]+)\)`)
	pathPattern   = regexp.MustCompile(`<path d="([^"]*)" *(?:style="([^"]*)")?`)
	pointPattern  = regexp.MustCompile(`(?:[ML]|A\S+ \S+ \S+ \S+ )([-+e\d.]+),([-+e\d.]+)`)
	textPattern   = regexp.MustCompile(`<text x="(\S+)" y="(\S+)" textLength="(\S+)" \S+ style="(\S+)">([^<]*)`)
	tipPattern    = regexp.MustCompile(`<rect x="(\S+)" y="(\S+)" width="(\S+)" height="([^"]+)"><title>([^<]*)`)
)

// aboveBaseline is how far the middle of a line of 12-pixel text lies above its baseline.
const aboveBaseline = 5.55

func readPicture(t *testing.T, svg string) *picture {
	t.Helper()
	if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Count(svg, "</svg>") != 1 {
		t.Fatalf("the SVG is not well formed (%v)", err)
	}
	p := &picture{T: t, svg: svg}
	p.height = p.number(heightPattern.FindStringSubmatch(svg)[1])
	for _, path := range pathPattern.FindAllStringSubmatch(svg, -1) {
		if !strings.HasPrefix(path[1], "M") {
			t.Errorf("a browser would not draw the path %s", path[1])
		}
		o := outline{style: path[2] + ";"}
		for _, m := range pointPattern.FindAllStringSubmatch(path[1], -1) {
			if at := (px{p.number(m[1]), p.height - p.number(m[2])}); !near(at, o.points[max(0, len(o.points)-2):]) {
				o.points = append(o.points, at...)
			}
		}
		p.outlines = append(p.outlines, o)
	}
	for _, m := range textPattern.FindAllStringSubmatch(svg, -1) {
		p.writings = append(p.writings, writing{html.UnescapeString(m[5]), m[4], p.number(m[1]), p.number(m[2]) - aboveBaseline, p.number(m[3])})
	}
	for _, m := range tipPattern.FindAllStringSubmatch(svg, -1) {
		left, top := p.number(m[1]), p.number(m[2])
		p.tips = append(p.tips, tip{html.UnescapeString(m[5]), px{left, top, left + p.number(m[3]), top + p.number(m[4])}})
	}
	return p
}

func pictureOf(t *testing.T, c Chart, width float64) *picture {
	t.Helper()
	s := newSheet(vg.Length(width), c.height(vg.Length(width)))
	c.draw(s, s.canvas())
	return readPicture(t, s.svg(""))
}

func (p *picture) number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		p.Fatal(err)
	}
	return v
}

func near(a, b px) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return math.Abs(a-b) < 0.3 })
}

func boldWidthOf(text string) float64 { return float64(bold(ink).Width(text)) }

// lines returns the points of each outline whose style holds some text.
func (p *picture) lines(style string) (all []px) {
	for _, o := range p.outlines {
		if strings.Contains(o.style, style) {
			all = append(all, o.points)
		}
	}
	return all
}

func (p *picture) boxes(style string) (all []px) {
	for _, points := range p.lines(style) {
		b := px{points[0], points[1], points[0], points[1]}
		for at := range slices.Chunk(points, 2) {
			b = px{min(b[0], at[0]), min(b[1], at[1]), max(b[2], at[0]), max(b[3], at[1])}
		}
		all = append(all, b)
	}
	return all
}

// circles gives the x and y of each one's centre, and its radius.
func (p *picture) circles(style string) (all []px) {
	for _, b := range p.boxes(style) {
		all = append(all, px{(b[0] + b[2]) / 2, (b[1] + b[3]) / 2, (b[2] - b[0]) / 2})
	}
	return all
}

// The part of a label that lies at the x given for it.
const fromLeft, centred, fromRight = 0, 0.5, 1

func (p *picture) places(text string, anchor float64) (all []px) {
	for _, w := range p.writings {
		if w.text == text {
			all = append(all, px{w.left + anchor*w.width, w.middle})
		}
	}
	return all
}

func (p *picture) styleOf(text string) string {
	if i := slices.IndexFunc(p.writings, func(w writing) bool { return w.text == text }); i >= 0 {
		return p.writings[i].style
	}
	return ""
}

func (p *picture) want(what string, got []px, want ...px) {
	p.Helper()
	if !slices.EqualFunc(got, want, near) {
		p.Errorf("%s: %.1f, want %.1f", what, got, want)
	}
}

// wantText checks every place at which a label is written.
func (p *picture) wantText(text string, anchor float64, want ...px) {
	p.Helper()
	p.want(strconv.Quote(text), p.places(text, anchor), want...)
}

func (p *picture) wantTexts(want ...string) {
	p.Helper()
	var got []string
	for _, w := range p.writings {
		got = append(got, w.text)
	}
	if !slices.Equal(got, want) {
		p.Errorf("the labels are %q, want %q", got, want)
	}
}

func (p *picture) wantTips(want ...tip) {
	p.Helper()
	if !slices.EqualFunc(p.tips, want, func(a, b tip) bool { return a.text == b.text && near(a.box, b.box) }) {
		p.Errorf("the tooltips are %v, want %v", p.tips, want)
	}
}

func (p *picture) wantHeight(want float64) {
	p.Helper()
	p.want("the height", []px{{p.height}}, px{want})
}

// bare is an axis from zero, without ticks.
func bare(most float64) Axis { return Axis{Max: most, Ticks: Fixed(nil), Spell: plain} }

// digits is a label of n digits, each 6.67 pixels wide, bold or not. An ellipsis takes 12.
func digits(n int) string { return strings.Repeat("0", n) }

const (
	blueFill  = "fill:#0072B2;"
	blueLine  = "stroke:#0072B2;"
	redDashes = "stroke:#B3261E;stroke-width:1.2;stroke-dasharray:6,4"
	plainInk  = "fill:#1B2430"
	boldRed   = "fill:#B3261E;font-weight:bold;paint-order:stroke;stroke:#fff;stroke-width:3"
)
