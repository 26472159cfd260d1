package chart

import (
	"encoding/base64"
	"fmt"
	"image/color"
	"image/png"
	"regexp"
	"strings"
	"testing"
)

var imagePattern = regexp.MustCompile(`pixelated" x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)" href="data:image/png;base64,([^"]*)`)

// cells returns the box of a heat map's image, and the image in base 64.
func (p *picture) cells() (px, string) {
	m := imagePattern.FindStringSubmatch(p.svg)
	if m == nil {
		p.Fatal("there is no image")
	}
	left, top := p.number(m[1]), p.height+p.number(m[2])
	return px{left, top, left + p.number(m[3]), top + p.number(m[4])}, m[5]
}

func TestAHeatMapHasItsFirstRowAtTheTop(t *testing.T) {
	h := &HeatMap{
		Title: "Load", X: bare(80), XLabel: "time", Cell: 20, Names: []string{"a", "b", "c"}, Summaries: []string{"1", "2", "3"},
		Rows: [][]uint8{{0, 1}, {2, 0}, {1, 1}}, Colours: color.Palette{paper, ink, rule},
	}
	p := pictureOf(t, h, 478)
	// Two cells of 20 fill half of an axis that runs from 60 to 460. A row is 20 high.
	box, data := p.cells()
	p.want("the cells", []px{box}, px{60, 30, 260, 90})
	p.wantHeight(90 + 32 + 20)
	p.wantTips(tip{"a\n1", px{60, 30, 260, 50}}, tip{"b\n2", px{60, 50, 260, 70}}, tip{"c\n3", px{60, 70, 260, 90}})
	p.want("the rows' ticks", p.boxes("stroke:#9AA3AE;")[1:4], px{56, 40, 60, 40}, px{56, 60, 60, 60}, px{56, 80, 60, 80})
	p.wantTexts("Load", "a", "b", "c", "time")
	p.wantText("time", centred, px{260, 132})
	cells, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(data)))
	if err != nil {
		t.Fatal(err)
	}
	for y, row := range h.Rows {
		for x, n := range row {
			if got := color.RGBAModel.Convert(cells.At(x, y)); got != h.Colours[n] {
				t.Errorf("cell %d of row %d is %v, want %v", x, y, got, h.Colours[n])
			}
		}
	}
}

func TestAHeatMapNamesAtMostTenRows(t *testing.T) {
	h := &HeatMap{X: bare(1), Cell: 1, Colours: color.Palette{paper}}
	for i := range 25 {
		h.Rows, h.Names = append(h.Rows, []uint8{0}), append(h.Names, fmt.Sprint(i))
	}
	p := pictureOf(t, h, 478)
	p.wantTexts("0", "3", "6", "9", "12", "15", "18", "21", "24")
	p.wantHeight(30 + 200 + 52)

	h.Rows, h.Names = h.Rows[:1], []string{digits(99)}
	p = pictureOf(t, h, 478)
	p.wantTexts(digits(9) + "…") // which is 72 wide, and 10 from the cells
	box, _ := p.cells()
	p.want("one row", []px{box}, px{82, 30, 460, 70})
}
