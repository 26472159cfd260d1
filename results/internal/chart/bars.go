package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars compares series on one or more quantities, with a horizontal bar for each.
// The quantities stand side by side as far as there is room.
type Bars struct {
	Rows       []Key
	Quantities []Quantity
}

// A Quantity has a bar for each row, on an axis of its own.
type Quantity struct {
	Title, Unit string
	X           Axis
	Bars        []Bar
	Limit       *Limit // drawn as an upright line
}

// A Bar has its value spelt out at its end.
type Bar struct {
	Text   string
	Value  float64
	Beyond bool // it has no bound, and runs past the axis
	Alarm  bool // its text stands out
}

const (
	barRoom      = 24
	arrowRoom    = 16
	quantityRoom = 200 // the least width
)

// grid returns the room for the rows' names, and how many quantities follow them.
func (b *Bars) grid(width vg.Length) (names vg.Length, across int) {
	for _, row := range b.Rows {
		names = max(names, lettering(ink).Width(shorten(lettering(ink), row.Label, min(200, 0.4*width)))+10)
	}
	fit := max(1, int((width-names)/quantityRoom))
	return names, CeilDiv(len(b.Quantities), CeilDiv(len(b.Quantities), fit)) // four are two and two, not three and one
}

// CeilDiv divides and rounds up.
func CeilDiv(a, b int) int { return (a + b - 1) / b }

// textRoom is the same for all quantities, so that equal axes have equal lengths.
func (b *Bars) textRoom() (room vg.Length) {
	for _, q := range b.Quantities {
		for _, bar := range q.Bars {
			room = max(room, bold(ink).Width(bar.Text))
		}
	}
	return room
}

func (b *Bars) bandHeight() vg.Length { return titleRoom + barRoom*vg.Length(len(b.Rows)) + tickRoom }

func (b *Bars) height(width vg.Length) vg.Length {
	_, across := b.grid(width)
	return b.bandHeight() * vg.Length(CeilDiv(len(b.Quantities), across))
}

func (b *Bars) draw(s *sheet, c draw.Canvas) {
	names, across := b.grid(c.Size().X)
	width := (c.Size().X - names) / vg.Length(across)
	for i := range b.Quantities {
		q := &b.Quantities[i]
		left, top := c.Min.X+names+width*vg.Length(i%across), c.Max.Y-b.bandHeight()*vg.Length(i/across)
		cell := draw.Canvas{Canvas: s, Rectangle: rectangle(left, top-b.bandHeight(), left+width, top)}
		heading := cell
		if across == 1 {
			heading.Min.X = c.Min.X
		}
		drawTitle(heading, top, q.Title, q.Unit)
		for n, row := range b.Rows {
			middle := top - titleRoom - barRoom*(vg.Length(n)+0.5)
			s.tooltip(rectangle(left, middle-barRoom/2, left+width, middle+barRoom/2), q.Title, cut(row.Label)+": "+q.Bars[n].Text)
			if i%across == 0 {
				c.FillText(aligned(lettering(ink), draw.XRight), vg.Point{X: left - 8, Y: middle}, shorten(lettering(ink), row.Label, names-9))
			}
		}
		q.draw(cell, b.Rows, b.textRoom())
	}
}

func (q *Quantity) draw(c draw.Canvas, rows []Key, texts vg.Length) {
	area := rectangle(c.Min.X, c.Min.Y+tickRoom, c.Max.X-texts-arrowRoom-12, c.Max.Y-titleRoom)
	c.Min.X -= 16 // for half of the first tick's label
	c.Max.X -= 20
	drawPlot(c, area, q.X.thinned(), Axis{Max: float64(len(rows)), Ticks: Fixed(nil)}, layer(func(c draw.Canvas, x, y func(float64) vg.Length) {
		if l := q.Limit; l != nil {
			defer c.StrokeLine2(limitLine, x(l.Value), c.Min.Y, x(l.Value), c.Max.Y+3)
		}
		for i, bar := range q.Bars {
			middle, end, style := y(float64(len(rows)-i)-0.5), x(bar.Value), lettering(ink)
			if bar.Beyond {
				end = c.Max.X + arrowRoom
				c.FillPolygon(rows[i].Style.Colour, []vg.Point{
					{X: c.Min.X, Y: middle - 8}, {X: end - 8, Y: middle - 8}, {X: end, Y: middle}, {X: end - 8, Y: middle + 8}, {X: c.Min.X, Y: middle + 8},
				})
				c.StrokeLines(draw.LineStyle{Color: paper, Width: 2}, // the break that says it is not to scale
					[]vg.Point{{X: end - 22, Y: middle - 9}, {X: end - 17, Y: middle + 9}}, []vg.Point{{X: end - 17, Y: middle - 9}, {X: end - 12, Y: middle + 9}})
			} else if bar.Value > 0 {
				fill(c, rows[i].Style.Colour, rectangle(c.Min.X, middle-8, max(end, c.Min.X+1.5), middle+8))
			}
			if bar.Beyond || bar.Alarm {
				style = bold(limitInk)
			}
			if l := q.Limit; l != nil && x(l.Value) > end && x(l.Value) < end+style.Width(bar.Text)+8 { // the line would cross the text
				end = x(l.Value)
			}
			c.FillText(style, vg.Point{X: end + 5, Y: middle}, bar.Text)
		}
	}))
}
