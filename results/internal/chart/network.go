package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Network is drawn from top to bottom: in each region its chargers, its balancer and its
// aggregators, and under all regions the services, in tiers.
type Network struct {
	Title, Unit string
	Regions     []Region
	Tiers       [][]Node // of services; the aggregators call the first
}

// A Region is a card of the picture.
type Region struct {
	Clients     []string // one or two lines
	Balancer    string   // empty if it has none
	Aggregators []Node
	Links       [][2]int // between those; none if there are over MostLinked
	Note        string   // says what is not drawn
}

// A Node is an aggregator or a service.
type Node struct {
	Name, Load, Detail string
	Colour             color.RGBA
	Calls              []string // services, by name
	Called             bool     // a service that the aggregators call
}

// MostLinked is how many aggregators fit on a circle, with their links.
const MostLinked = 16

const (
	narrowestCard = 150
	cardGap       = 14
	wireRoom      = 20
	clientsHeight = 42
	boxHeight     = 24
	nodeRadius    = 19
	nodeWidth     = 74 // with its labels
	nodeHeight    = 2*nodeRadius + 2*lineRoom + 6
	serviceHeight = 46
	padding       = 8
)

var (
	wire     = draw.LineStyle{Color: rule, Width: 1.4}
	link     = draw.LineStyle{Color: RGB(0x7F93B2), Width: 1}
	boxPaper = RGB(0xF5F6F8)
)

// cards returns how many stand in a row, and their width and height.
func (n *Network) cards(width vg.Length) (across int, size vg.Point) {
	across = max(1, min(len(n.Regions), int(width/(narrowestCard+cardGap))))
	across = CeilDiv(len(n.Regions), CeilDiv(len(n.Regions), across))
	size.X = min(720, (width-cardGap)/vg.Length(across)-cardGap)
	for i := range n.Regions {
		r := &n.Regions[i]
		_, _, height := r.arrange(size.X - 2*padding)
		size.Y = max(size.Y, r.headHeight()+height+2*padding+r.noteHeight())
	}
	return across, size
}

func (r *Region) headHeight() vg.Length {
	if r.Balancer != "" {
		return clientsHeight + boxHeight + 2*wireRoom
	}
	return clientsHeight + wireRoom
}

func (r *Region) noteHeight() vg.Length { return lineRoom * vg.Length(min(1, len(r.Note))) }

// arrange places the aggregators' centres, from the top middle of the room for them. Few stand in
// rows with their labels, linked ones on a circle, and many in a grid of small dots.
func (r *Region) arrange(width vg.Length) (centres []vg.Point, radius, height vg.Length) {
	n := len(r.Aggregators)
	if len(r.Links) > 0 {
		ring := min(width/2-nodeRadius, max(40, vg.Length(n)*9))
		radius = min(nodeRadius, ring*vg.Length(math.Sin(math.Pi/float64(n)))-1)
		for i := range n {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i) - 0.5) / float64(n))
			centres = append(centres, vg.Point{X: ring * vg.Length(sin), Y: ring * vg.Length(cos)})
		}
		top := centres[0].Y
		for i := range centres {
			centres[i].Y -= top + radius
			height = max(height, radius-centres[i].Y)
		}
		return centres, radius, height
	}
	cell, radius := vg.Point{X: nodeWidth, Y: nodeHeight}, vg.Length(nodeRadius)
	if CeilDiv(n, max(1, int(width/cell.X))) > 2 {
		side := min(42, max(11, vg.Length(math.Sqrt(float64(width)*190/float64(n)))))
		cell, radius = vg.Point{X: side, Y: side}, side/2-1.5
	}
	across := CeilDiv(n, CeilDiv(n, max(1, int(width/cell.X))))
	for i := range n {
		x := (vg.Length(i%across) - vg.Length(across-1)/2) * cell.X
		centres = append(centres, vg.Point{X: x, Y: -vg.Length(i/across)*cell.Y - radius - 1})
	}
	return centres, radius, vg.Length(CeilDiv(n, across)) * cell.Y
}

func (n *Network) height(width vg.Length) vg.Length {
	across, size := n.cards(width)
	height := titleRoom + vg.Length(CeilDiv(len(n.Regions), across))*(size.Y+wireRoom)
	return height + vg.Length(len(n.Tiers))*(serviceHeight+wireRoom)
}

func (n *Network) draw(s *sheet, c draw.Canvas) {
	drawTitle(c, c.Max.Y, n.Title, n.Unit)
	across, size := n.cards(c.Size().X)
	middle, top := (c.Min.X+c.Max.X)/2, c.Max.Y-titleRoom
	left := middle - vg.Length(across)*(size.X+cardGap)/2 // where the wire from upper rows comes down
	rows := CeilDiv(len(n.Regions), across)
	bus := top - vg.Length(rows)*(size.Y+wireRoom) + wireRoom/2
	for i := range n.Regions {
		at := vg.Point{X: left + (vg.Length(i%across)+0.5)*(size.X+cardGap), Y: top - vg.Length(i/across)*(size.Y+wireRoom)}
		n.Regions[i].draw(s, c, at, size)
		if below := at.Y - size.Y - wireRoom/2; len(n.Tiers) > 0 && i/across == rows-1 {
			c.StrokeLines(wire, []vg.Point{{X: at.X, Y: at.Y - size.Y}, {X: at.X, Y: bus}, {X: middle, Y: bus}})
		} else if len(n.Tiers) > 0 {
			c.StrokeLines(wire, []vg.Point{{X: at.X, Y: at.Y - size.Y}, {X: at.X, Y: below}, {X: left, Y: below}, {X: left, Y: bus}, {X: middle, Y: bus}})
		}
	}
	n.drawServices(s, c, vg.Point{X: middle, Y: bus})
}

// box draws a rectangle under a point, with some lines of text.
func box(c draw.Canvas, top, size vg.Point, lines ...string) vg.Rectangle {
	r := rectangle(top.X-size.X/2, top.Y-size.Y, top.X+size.X/2, top.Y)
	fill(c, boxPaper, r)
	c.SetLineStyle(draw.LineStyle{Color: rule, Width: 1})
	c.Stroke(r.Path())
	for i, line := range lines {
		y := top.Y - size.Y/2 + (vg.Length(len(lines)-1)/2-vg.Length(i))*lineRoom
		c.FillText(aligned(lettering(ink), draw.XCenter), vg.Point{X: top.X, Y: y}, shorten(lettering(ink), line, size.X-6))
	}
	return r
}

func (r *Region) draw(s *sheet, c draw.Canvas, top, size vg.Point) {
	down := func(by vg.Length) vg.Point { return vg.Point{X: top.X, Y: top.Y - by} }
	c.StrokeLines(wire, []vg.Point{top, down(r.headHeight())})
	box(c, top, vg.Point{X: min(size.X, 260), Y: clientsHeight}, r.Clients...)
	if r.Balancer != "" {
		box(c, down(clientsHeight+wireRoom), vg.Point{X: min(size.X, 260), Y: boxHeight}, r.Balancer)
	}
	centres, radius, _ := r.arrange(size.X - 2*padding)
	width := min(size.X, max(260, lettering(muted).Width(r.Note)+2*padding))
	for i := range centres {
		width = min(size.X, max(width, 2*centres[i].X+nodeWidth+2*padding))
		centres[i] = centres[i].Add(down(r.headHeight() + padding))
	}
	frame := rectangle(top.X-width/2, top.Y-size.Y, top.X+width/2, top.Y-r.headHeight())
	c.SetLineStyle(draw.LineStyle{Color: rule, Width: 1, Dashes: []vg.Length{4, 3}})
	c.Stroke(frame.Path())
	for _, l := range r.Links {
		c.StrokeLines(link, []vg.Point{centres[l[0]], centres[l[1]]})
	}
	for i, a := range r.Aggregators {
		at := centres[i]
		dot(c, at, radius, a.Colour)
		s.tooltip(rectangle(at.X-radius, at.Y-radius, at.X+radius, at.Y+radius), cut(a.Name), a.Load, a.Detail)
		if lettering(ink).Width("100%") <= 2*radius {
			c.FillText(aligned(lettering(legibleOn(a.Colour)), draw.XCenter), at, a.Load)
		}
		for n, line := range []string{a.Name, a.Detail} {
			if under := radius + (vg.Length(n)+0.7)*lineRoom; radius == nodeRadius && len(r.Links) == 0 {
				c.FillText(aligned(lettering(muted), draw.XCenter), vg.Point{X: at.X, Y: at.Y - under}, shorten(lettering(muted), line, nodeWidth-4))
			}
		}
	}
	c.FillText(aligned(lettering(muted), draw.XCenter), vg.Point{X: top.X, Y: frame.Min.Y + 12}, shorten(lettering(muted), r.Note, width-6))
}

func legibleOn(background color.Color) color.Color {
	if color.GrayModel.Convert(background).(color.Gray).Y < 128 {
		return paper
	}
	return ink
}

func dot(c draw.Canvas, at vg.Point, radius vg.Length, colour color.Color) {
	var p vg.Path
	p.Move(vg.Point{X: at.X + radius, Y: at.Y})
	p.Arc(at, radius, 0, 2*math.Pi)
	p.Close()
	c.SetColor(colour)
	c.Fill(p)
	c.SetLineStyle(draw.LineStyle{Color: rule, Width: 0.8})
	c.Stroke(p)
}

func (n *Network) drawServices(s *sheet, c draw.Canvas, from vg.Point) {
	tops, widths := map[string]vg.Point{}, map[string]vg.Length{}
	for t, tier := range n.Tiers {
		each := min(240, c.Size().X/vg.Length(len(tier)))
		for i, v := range tier {
			x := from.X + (vg.Length(i)-vg.Length(len(tier)-1)/2)*each
			tops[v.Name], widths[v.Name] = vg.Point{X: x, Y: from.Y - wireRoom/2 - vg.Length(t)*(serviceHeight+wireRoom)}, each-padding
		}
	}
	for _, tier := range n.Tiers {
		for _, v := range tier {
			top := tops[v.Name]
			if v.Called {
				c.StrokeLines(wire, []vg.Point{from, {X: top.X, Y: from.Y}, top})
			}
			for _, callee := range v.Calls {
				if to, drawn := tops[callee]; drawn {
					c.StrokeLines(wire, []vg.Point{{X: top.X, Y: top.Y - serviceHeight}, to})
				}
			}
		}
	}
	for _, tier := range n.Tiers {
		for _, v := range tier {
			const strip = 7 // of colour, for its load
			r := box(c, tops[v.Name], vg.Point{X: widths[v.Name], Y: serviceHeight}, v.Name+": "+v.Load, v.Detail)
			fill(c, v.Colour, rectangle(r.Min.X+0.5, r.Max.Y-strip+1, r.Max.X-0.5, r.Max.Y-0.5))
			s.tooltip(r, cut(v.Name), v.Load, v.Detail)
		}
	}
}
