package results

import (
	"fmt"
	"image/color"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// shades grow steadily darker, so they keep their order for any colour vision.
var shades = []struct {
	from   float64 // CPU load
	colour uint32
	label  string
}{
	{0, 0xF1F3F5, "idle"}, {1e-12, 0xFCF3C5, "under 1%"}, {0.01, 0xFBDD8E, "1–10%"}, {0.1, 0xF9B562, "10–25%"},
	{0.25, 0xEE8050, "25–50%"}, {0.5, 0xCE4759, "50–75%"}, {0.75, 0x8C2370, "75–95%"}, {saturation, 0x2A0E4A, "saturated"},
}

func shade(load float64) uint8 {
	load = asSaved(load)
	var n uint8
	for int(n)+1 < len(shades) && load >= shades[n+1].from {
		n++
	}
	return n
}

// heatMap gives each cell the busiest second of the aggregators and bins in it.
// The cells suit an axis of so many seconds. It returns how many aggregators
// share a row.
func heatMap(r *Run, setting Setting, seconds int) (h *chart.HeatMap, perRow int) {
	bins, binS := 1, max(1, r.Aggregators[0].BinS)
	for _, a := range r.Aggregators {
		bins = max(bins, len(a.Bins))
	}
	perRow, perCell := chart.CeilDiv(len(r.Aggregators), chart.HeatRows), chart.CeilDiv(max(bins, chart.CeilDiv(seconds, binS)), chart.HeatColumns)
	h = &chart.HeatMap{Cell: float64(perCell * binS)}
	for group := range slices.Chunk(r.Aggregators, perRow) {
		loads := make([]float64, chart.CeilDiv(bins, perCell))
		for _, a := range group {
			for i, b := range a.Bins {
				loads[i/perCell] = max(loads[i/perCell], b.CPUPeak)
			}
		}
		var row []uint8
		for _, load := range loads {
			row = append(row, shade(load))
		}
		h.Rows, h.Names = append(h.Rows, row), append(h.Names, group[0].Name)
		peak := 0
		for i := range loads {
			if asSaved(loads[i]) > asSaved(loads[peak]) {
				peak = i
			}
		}
		h.Summaries = append(h.Summaries, fmt.Sprintf("%s at the most, around %s", prose.Percent(asSaved(loads[peak])), setting.moment(peak*perCell*binS)))
	}
	return h, perRow
}

func (s runSet) heatMapSection() page.Section {
	section := page.Section{Title: "Aggregator by aggregator", Text: "Each cell shows the CPU load in its busiest second, as a share of the aggregator's cores."}
	if s.some(func(r *Run) bool { return len(r.Seconds) < s.seconds()-minute }) {
		section.Text += " A map ends where that scheme's run did."
	}
	if s.some(unseen) {
		section.Text += " The real server's is unknown."
	}
	var colours color.Palette
	for _, sh := range shades {
		colours = append(colours, chart.RGB(sh.colour))
		section.Scale = append(section.Scale, chart.Key{Style: chart.Block(chart.RGB(sh.colour)), Label: sh.label})
	}
	var maps []*chart.HeatMap
	end := 0
	for i, r := range s.runs {
		if r.ServerUnseen {
			continue
		}
		h, perRow := heatMap(r, s.Setting, s.seconds())
		maps, end = append(maps, h), max(end, int(h.Cell)*len(h.Rows[0]))
		h.Title, h.Unit, h.Colours = s.schemes[i].Name, s.schemes[i].Nature, colours
		h.XLabel = "local time, in cells of " + stepWords(int(h.Cell))
		if perRow > 1 {
			h.XLabel = fmt.Sprintf("local time; a cell is %s × %d aggregators", stepWords(int(h.Cell)), perRow)
		}
		section.Figures = append(section.Figures, page.Figure{
			Name: fmt.Sprint("aggregators-", i+1), Description: "each aggregator's CPU load with " + s.schemes[i].Name, Chart: h, Half: len(s.runs) > 1,
		})
	}
	for _, h := range maps {
		h.X = clockAxis(s.Setting, 0, end)
	}
	return section
}
