package results

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// mostReplicas is how many lines can be told apart.
const mostReplicas = 8

// replicasSection draws each aggregator's connections and CPU, where chargers hold connections to several.
func (s runSet) replicasSection() page.Section {
	first := s.runs[0].Aggregators
	if len(first) == 1 || first[0].Connections == nil || !s.ever(online) {
		return page.Section{}
	}
	section := page.Section{Title: "Replica by replica", Text: "The most connections that each aggregator had open in a step, and its mean CPU load."}
	shown := replicasToDraw(first)
	if len(shown) < len(first) {
		section.Text += fmt.Sprintf(" These are the %d busiest and the %[1]d least busy of %d.", mostReplicas/2, len(first))
	}
	for n, i := range shown {
		section.Scale = append(section.Scale, chart.Key{Style: chart.NthStyle(n), Label: first[i].Name})
	}
	for i, r := range s.runs {
		stack := s.timeChart(0, s.seconds(), 1)
		name := s.schemes[i].Name
		connections := replicaPanel(r, shown, "Connections, with "+name, func(b Bin) float64 { return float64(b.Connections) })
		connections.Y = linearCounts(extentOf(connections.Series))
		cpu := replicaPanel(r, shown, "CPU, with "+name, func(b Bin) float64 { return asSaved(b.CPUMean) })
		cpu.Y, cpu.Unit = asShare.linear(extentOf(cpu.Series).most), "% of its cores"
		stack.Panels = []chart.Panel{connections, cpu}
		section.Figures = append(section.Figures, page.Figure{
			Name: fmt.Sprint("replicas-", i+1), Description: "each aggregator's connections and CPU load with " + name, Chart: stack,
		})
	}
	return section
}

// replicasToDraw returns the places of all the aggregators, or of those at the two extremes.
func replicasToDraw(all []Aggregator) []int {
	places := make([]int, len(all))
	for i := range places {
		places[i] = i
	}
	if len(all) > mostReplicas {
		slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(all[a].CPU.Mean, all[b].CPU.Mean) })
		places = slices.Delete(places, mostReplicas/2, len(all)-mostReplicas/2)
		slices.Sort(places)
	}
	return places
}

func replicaPanel(r *Run, shown []int, title string, value func(Bin) float64) chart.Panel {
	panel := chart.Panel{Title: title, Height: 140}
	for n, i := range shown {
		if i >= len(r.Aggregators) { // a plan may give each scheme its own number
			break
		}
		a := &r.Aggregators[i]
		series := chart.Series{Name: a.Name, Style: chart.NthStyle(n), Form: chart.Steps, Step: float64(a.BinS)}
		for k, b := range a.Bins {
			if at := k * a.BinS; k == 0 || at+a.BinS <= len(r.Seconds) { // the mean of a last sliver would read as a fall
				series.Points = append(series.Points, chart.Point{X: float64(at), Y: value(b)})
			}
		}
		series.Points = append(series.Points, chart.Point{X: float64(min(len(r.Seconds), len(series.Points)*a.BinS)), Gap: true})
		panel.Series = append(panel.Series, series)
	}
	return panel
}
