package results

import (
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// mostServices keeps the report small. The table has them all.
const mostServices = 8

// services returns those to draw, which all runs share unless their server was unseen.
func (s runSet) services() []Service {
	all := s.runs[len(s.runs)-1].Services
	return all[:min(len(all), mostServices)]
}

// serviceTracks are the places in use of a service's pool, and the calls that wait.
func (s runSet) serviceTracks(name string) []track {
	var pools []int // a plan may give each scheme its own
	for _, r := range s.runs {
		if v := r.service(name); v != nil {
			pools = append(pools, v.Pool)
		}
	}
	largest, unit := slices.Max(pools), "places busy"
	if slices.Min(pools) == largest {
		unit += ", of " + prose.Count(largest)
	}
	peak := func(r *Run, from, to int) (places float64, queue int) {
		if v := r.service(name); v != nil {
			for _, second := range v.Seconds[min(from, len(v.Seconds)):min(to, len(v.Seconds))] {
				places, queue = max(places, second.Utilisation), max(queue, second.QueueMax)
			}
			places = asSaved(places) * float64(v.Pool)
		}
		return places, queue
	}
	return []track{
		{
			title: name + ": pool", unit: unit, server: true, empty: "idle",
			axis:  func(extent) chart.Axis { return asCount.linear(float64(largest)) },
			value: func(r *Run, from, to int) float64 { places, _ := peak(r, from, to); return places },
		},
		{
			title: name + ": queue", unit: "calls waiting", server: true, empty: "no call waited", axis: linearCounts,
			value: func(r *Run, from, to int) float64 { _, queue := peak(r, from, to); return float64(queue) },
		},
	}
}

func (s runSet) servicesSection() page.Section {
	section := page.Section{Title: "The services", Legend: s.schemes, Text: "A call holds a place in its service's pool, or waits for one. " + peaksSentence(s.step())}
	for i, v := range s.services() {
		section.Figures = append(section.Figures, page.Figure{
			Name: fmt.Sprint("service-", i+1), Description: "the load on " + v.Name, Chart: s.wholeChart(s.serviceTracks(v.Name)...),
		})
	}
	return section
}

// bottleneckSection sets the CPU beside the pools, if there are any.
func (s runSet) bottleneckSection() page.Section {
	if len(s.services()) == 0 {
		return page.Section{}
	}
	use := func(title, name string, of func(*Run) (peak float64, saturatedS int)) chart.Quantity {
		q := s.quantity(title, "", asShare, seen(func(r *Run) chart.Bar {
			peak, saturatedS := of(r)
			bar := asShare.bar(min(peak, 1))
			if saturatedS > 0 {
				bar.Text, bar.Alarm = bar.Text+", "+prose.Count(saturatedS)+" s", r.Bottleneck == name
			}
			return bar
		}))
		q.X = asShare.linear(1)
		return q
	}
	quantities := []chart.Quantity{use("CPU", limit.CPU.Name(nil), func(r *Run) (float64, int) { return r.CPU.Peak, r.CPU.SaturatedS })}
	for _, service := range s.services() {
		quantities = append(quantities, use("Pool of "+service.Name, service.Name, func(r *Run) (float64, int) {
			if v := r.service(service.Name); v != nil {
				return v.Peak, v.SaturatedS
			}
			return 0, 0
		}))
	}
	return page.Section{
		Title: "The bottleneck",
		Text: "How much of the CPU and of each pool was in use in its busiest second, and for how long it was saturated. " +
			"Red marks the bottleneck, if it saturated: the one whose lifting would help most.",
		Figures: []page.Figure{{Name: "bottleneck", Description: "peak use of the CPU and of each pool", Chart: barChart(s.schemes, quantities...)}},
	}
}

func (s runSet) messagesSection() page.Section {
	due := func(s *Second) uint32 { return s.Messages }
	if !s.ever(due) {
		return page.Section{}
	}
	return page.Section{
		Title: "Messages", Legend: s.schemes, Text: "All kinds of message on held connections, as they came due. " + peaksSentence(s.step()),
		Figures: []page.Figure{{
			Name: "messages", Description: "messages on held connections",
			Chart: s.wholeChart(track{title: "Messages due", unit: "messages/s", axis: linearCounts, shared: true, value: highest(due)}),
		}},
	}
}
