// Package chart draws a report's charts as SVG, with gonum/plot. A chart is
// laid out afresh for each width, so its text has the same size on a phone.
package chart

import (
	"fmt"
	"html"
	"image/color"
	"sort"
	"strings"
	"unicode"

	lru "github.com/hashicorp/golang-lru/v2"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart is a Stack, Bars, a HeatMap or a Network.
type Chart interface {
	height(width vg.Length) vg.Length
	draw(s *sheet, c draw.Canvas)
}

// SVG draws a chart, so many pixels wide, as an element for an HTML page.
func SVG(chart Chart, width int, class, description string) (string, error) {
	attributes := fmt.Sprintf(`class="%s" role="img" aria-label="%s"`, html.EscapeString(class), html.EscapeString(oneLine(description)))
	return guarded(func() string {
		const overhang = 2 // by which a letter may lean out of its label
		s := newSheet(vg.Length(width), chart.height(vg.Length(width)-overhang))
		chart.draw(s, draw.Crop(s.canvas(), overhang, 0, 0, 0))
		return s.svg(attributes)
	})
}

// A Key names a style in a legend.
type Key struct {
	Style Style
	Label string
}

// Standalone draws a chart as a picture of its own, under a title and a legend.
func Standalone(chart Chart, width int, title string, legend []Key) (string, error) {
	const margin, row = 16, 20
	inner := vg.Length(width) - 2*margin
	keyLabel := func(k Key) string { return shorten(lettering(ink), k.Label, inner-swatchWidth-6) }
	var places []vg.Point // of the keys, from the top left
	next := vg.Point{Y: 1.6 * row}
	for _, k := range legend {
		w := swatchWidth + 6 + lettering(ink).Width(keyLabel(k))
		if next.X > 0 && next.X+w > inner {
			next = vg.Point{Y: next.Y + row}
		}
		places = append(places, next)
		next.X += w + row
	}
	head := next.Y + row
	if len(legend) == 0 {
		head = 1.4 * row
	}
	return guarded(func() string {
		s := newSheet(vg.Length(width), head+chart.height(inner)+2*margin)
		fill(s.canvas(), paper, s.frame)
		c := draw.Crop(s.canvas(), margin, -margin, margin, -margin)
		heading := bold(ink)
		heading.Font.Size = 15
		c.FillText(heading, vg.Point{X: c.Min.X, Y: c.Max.Y - 8}, shorten(heading, title, inner))
		for i, k := range legend {
			at := vg.Point{X: c.Min.X + places[i].X, Y: c.Max.Y - places[i].Y}
			k.Style.drawSwatch(c, at)
			c.FillText(lettering(ink), vg.Point{X: at.X + swatchWidth + 6, Y: at.Y}, keyLabel(k))
		}
		chart.draw(s, draw.Crop(c, 0, 0, 0, -head))
		s.tooltips.Reset()
		return s.svg(fmt.Sprintf(`role="img" aria-label="%s"`, html.EscapeString(oneLine(title))))
	})
}

// guarded turns the library's panics, its way of refusing data, into errors.
func guarded(draw func() string) (svg string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot draw the chart: %v", cause)
		}
	}()
	return draw(), nil
}

var (
	ink, muted = RGB(0x1B2430), RGB(0x4E5866)
	rule, grid = RGB(0x9AA3AE), RGB(0xE6E9ED)
	paper      = RGB(0xFFFFFF)
)

// lettering is text set to the right of a point, and centred on its height.
func lettering(c color.Color) text.Style {
	return text.Style{
		Color: c, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: 12},
		YAlign: draw.YCenter, Handler: measuredOnce{plot.DefaultTextHandler},
	}
}

// measuredOnce remembers the size of each label. The library asks for it dozens of
// times, which would be half the time that a report takes.
type measuredOnce struct{ text.Handler }

type labelKey struct {
	label string
	font  font.Font
}

var labelSizes, _ = lru.New[labelKey, [3]vg.Length](4096) // fails only for a size below 1

func (h measuredOnce) Box(label string, f font.Font) (width, height, depth vg.Length) {
	size, known := labelSizes.Get(labelKey{label, f})
	if !known {
		size[0], size[1], size[2] = h.Handler.Box(label, f)
		labelSizes.Add(labelKey{label, f}, size)
	}
	return size[0], size[1], size[2]
}

func bold(c color.Color) text.Style {
	s := lettering(c)
	s.Font.Weight = xfont.WeightBold
	return s
}

func aligned(s text.Style, x text.XAlignment) text.Style {
	s.XAlign = x
	return s
}

func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF { // which XML forbids
			return ' '
		}
		return r
	}, s)
}

// shorten cuts a label to the room there is.
func shorten(style text.Style, s string, room vg.Length) string {
	runes := []rune(oneLine(s))
	const most = 200
	if len(runes) <= most && style.Width(string(runes)) <= room {
		return string(runes)
	}
	tooMany := sort.Search(min(len(runes), most), func(n int) bool { return style.Width(string(runes[:n])+"…") > room })
	return string(runes[:max(0, tooMany-1)]) + "…"
}

func fill(c draw.Canvas, colour color.Color, r vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(r.Path())
}

func rectangle(left, bottom, right, top vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
}

// The room around a panel's data, in pixels.
const (
	titleRoom = 30
	tickRoom  = 32
	labelRoom = 20
	leftRoom  = 60
	rightRoom = 18
)

// drawTitle writes a title and, after it, the unit of the axis below.
func drawTitle(c draw.Canvas, top vg.Length, title, unit string) {
	at := vg.Point{X: c.Min.X, Y: top - 10}
	title = shorten(bold(ink), title, max(c.Size().X/2, c.Size().X-lettering(muted).Width(unit)-8))
	c.FillText(bold(ink), at, title)
	at.X += bold(ink).Width(title) + 6
	c.FillText(lettering(muted), at, shorten(lettering(muted), unit, c.Max.X-at.X))
}

func drawXLabel(c draw.Canvas, area vg.Rectangle, label string) {
	style := aligned(lettering(muted), draw.XCenter)
	c.FillText(style, vg.Point{X: (area.Min.X + area.Max.X) / 2, Y: c.Min.Y + labelRoom/2}, shorten(style, label, area.Size().X))
}

// A layer paints on a plot's data area, given where its values lie.
type layer func(c draw.Canvas, x, y func(float64) vg.Length)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	l(c, x, y)
}

// unpadded hides a plotter's extent from the plot, which would otherwise
// stretch its axes and so put stacked panels out of line.
type unpadded struct{ plot.Plotter }

// drawPlot draws axes and layers so that the data fills area exactly.
func drawPlot(c draw.Canvas, area vg.Rectangle, x, y Axis, layers ...plot.Plotter) {
	p := plot.New()
	p.BackgroundColor = nil
	for _, l := range layers {
		p.Add(unpadded{l})
	}
	x.apply(&p.X, float64(area.Size().X), func(s string) float64 { return float64(lettering(ink).Width(s)) + 8 })
	y.apply(&p.Y, float64(area.Size().Y), func(string) float64 { return lineRoom })
	p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign, p.Y.Tick.Label.XAlign = draw.XCenter, draw.YTop, draw.XRight
	p.X.Tick.Length = 11 // keeps the labels clear of markers, and of the other axis's lowest label
	// A label that would stick out of the chart is left out.
	ticks := p.X.Tick.Marker.Ticks(x.Min, x.Max)
	for i, t := range ticks {
		middle := area.Min.X + area.Size().X*vg.Length(p.X.Norm(t.Value))
		if half := p.X.Tick.Label.Width(t.Label) / 2; middle+half > c.Max.X || middle-half < c.Min.X {
			ticks[i].Label = ""
		}
	}
	c.Rectangle = area
	for range 4 { // the library's margins depend a little on the size
		got := p.DataCanvas(c).Rectangle
		c.Min, c.Max = c.Min.Add(area.Min.Sub(got.Min)), c.Max.Add(area.Max.Sub(got.Max))
	}
	p.Draw(c)
}
