package chart

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Style tells a series from the others by its colour and by its marker.
type Style struct {
	Colour color.RGBA
	marker int // none if negative
	dashed bool
}

// Neutral is for what all series have in common, and Trend for its running mean.
var Neutral, Trend = Block(RGB(0x6B7480)), Block(ink)

// Block returns the style of a heat map's cell, for a legend.
func Block(colour color.RGBA) Style { return Style{Colour: colour, marker: -1} }

// colours are mostly Okabe and Ito's and Paul Tol's, for colour-blind readers. None is green, which
// would read as a pass. No set keeps this many apart, so each has its own marker too.
var colours = []uint32{
	0x0072B2, 0xD55E00, 0x6A3FB5, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x1F2A6B, 0x882255, 0x8C613C,
	0x7F93B2, 0xAA4499, 0xB2182B, 0x555555,
}

// spareColours are for series that are known only by name.
var spareColours = []uint32{
	0x661100, 0xEE3377, 0x004488, 0x997700, 0xCC6677, 0x9A6CF0, 0x2F6690, 0xC2410C, 0xA08070, 0x6B4226, 0x1B1B1B,
}

// NthStyle returns one of the thirteen chosen styles, from 0.
func NthStyle(n int) Style { return Style{Colour: RGB(colours[n]), marker: n} }

// StyleOf returns a style that depends on the name alone, and has none of
// NthStyle's colours or markers. A colour's lowest bits differ between names too,
// since the style sheet picks a series by its exact colour.
func StyleOf(name string) Style {
	sum := sha256.Sum256([]byte(string([]rune(name)))) // as JSON keeps it
	shade := binary.BigEndian.Uint32(sum[2:]) & 0x0F0F0F
	return Style{Colour: RGB(spareColours[int(sum[0])%len(spareColours)] ^ shade), marker: len(colours) + int(sum[1])%(2*len(shapes)-len(colours))}
}

// Predicted returns the style for a prediction of a series in this one: lighter,
// dashed, and with its marker open if this one's is filled.
func (s Style) Predicted() Style {
	lighter := func(v uint8) uint8 { return v + (255-v)/5*2 }
	c := s.Colour
	return Style{color.RGBA{lighter(c.R), lighter(c.G), lighter(c.B), 255}, (s.marker + len(shapes)) % (2 * len(shapes)), true}
}

// RGB returns the colour written as 0xRRGGBB.
func RGB(v uint32) color.RGBA { return color.RGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255} }

// Hex writes a colour as the charts do.
func Hex(c color.RGBA) string { return fmt.Sprintf("#%02X%02X%02X", c.R, c.G, c.B) }

// A shape is a regular polygon, or a star if every other corner is drawn in.
type shape struct {
	corners             int
	turn, radius, inner float64
}

var shapes = []shape{
	{12, 0, 1, 1}, {4, 45, 1.25, 1}, {3, 0, 1.4, 1}, {4, 0, 1.3, 1}, {3, 180, 1.4, 1},
	{10, 0, 1.5, 0.45}, {3, 90, 1.4, 1}, {8, 45, 1.6, 0.35}, {3, 270, 1.4, 1},
}

// DrawGlyph draws the marker: a shape, filled or open.
func (s Style) DrawGlyph(c *draw.Canvas, glyph draw.GlyphStyle, at vg.Point) {
	if s.marker < 0 {
		return
	}
	shape := shapes[s.marker%len(shapes)]
	var path vg.Path
	for i := range shape.corners {
		r := float64(glyph.Radius) * shape.radius
		if i%2 == 1 {
			r *= shape.inner
		}
		sin, cos := math.Sincos((shape.turn + 360*float64(i)/float64(shape.corners)) * math.Pi / 180)
		corner := vg.Point{X: at.X + vg.Length(r*sin), Y: at.Y + vg.Length(r*cos)}
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	c.SetLineStyle(draw.LineStyle{Color: s.Colour, Width: 1.3})
	if s.marker < len(shapes) {
		c.Fill(path)
	} else {
		c.Stroke(path)
	}
}

func (s Style) line(width vg.Length) draw.LineStyle {
	if s.dashed {
		return draw.LineStyle{Color: s.Colour, Width: width, Dashes: []vg.Length{5, 3}}
	}
	return draw.LineStyle{Color: s.Colour, Width: width}
}

func (s Style) glyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.Colour, Radius: 3.6, Shape: s}
}

const swatchWidth = 26

func (s Style) drawSwatch(c draw.Canvas, left vg.Point) {
	if s.marker < 0 && s != Trend {
		colour := color.Color(s.Colour)
		if s == Neutral {
			colour = translucent(s.Colour)
		}
		fill(c, colour, rectangle(left.X, left.Y-6, left.X+swatchWidth, left.Y+6))
		return
	}
	c.StrokeLine2(s.line(1.6), left.X, left.Y, left.X+swatchWidth, left.Y)
	c.DrawGlyph(s.glyph(), vg.Point{X: left.X + swatchWidth/2, Y: left.Y})
}

// Swatch returns a small SVG sample of the style, for a legend.
func (s Style) Swatch() string {
	sample := newSheet(swatchWidth, 14)
	s.drawSwatch(sample.canvas(), vg.Point{Y: 7})
	return sample.svg(`class="swatch" aria-hidden="true"`)
}
