package results

import (
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/chart"
)

const minute, day = 60, 86400

// roundSteps are lengths of time, in seconds, that suit a clock.
var roundSteps = []int{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600, day}

// roundStep returns the shortest that divides length into at most so many parts.
func roundStep(length, parts int) int {
	for _, step := range roundSteps {
		if step*parts >= length {
			return step
		}
	}
	return day * ((length/day + parts) / parts)
}

func stepWords(seconds int) string {
	switch {
	case seconds%3600 == 0:
		return prose.Count(seconds/3600) + " h"
	case seconds%60 == 0:
		return prose.Count(seconds/60) + " min"
	}
	return prose.Count(seconds) + " s"
}

// clockAxis spans seconds of the run, with ticks at round times on the local clock.
func clockAxis(s Setting, from, to int) chart.Axis {
	ends := []int{to + 1} // of the stretches in which the clock runs evenly
	for _, c := range s.ClockChanges {
		if c.AtS > from && c.AtS <= to {
			ends = append(ends, c.AtS)
		}
	}
	slices.Sort(ends)
	return chart.Axis{
		Min: float64(from), Max: float64(to), Spell: func(second float64) string { return s.moment(int(second)) },
		Ticks: func(pixels float64) (ticks []chart.Tick) {
			step, start := roundStep(to-from, max(2, int(pixels/60))), from
			for _, end := range ends {
				for t := start + (step-s.local(start)%step)%step; t < end; t += step {
					label := s.clock(t)
					if s.local(t)%day == 0 && to-from >= day {
						label = fmt.Sprint("day ", 1+s.local(t)/day)
					} else if step >= minute {
						label = label[:len("15:04")]
					}
					ticks = append(ticks, chart.Tick{Value: float64(t), Label: label})
				}
				start = end
			}
			return ticks
		},
	}
}

// chartEvents returns the workload's events and the clock changes in a stretch.
func chartEvents(s Setting, from, to int) []chart.Event {
	var events []chart.Event
	for _, m := range s.Marks {
		events = append(events, chart.Event{Label: m.Label, From: m.FromS, To: m.ToS})
	}
	for _, c := range s.ClockChanges {
		label := "clocks forward " + stepWords(c.ShiftS)
		if c.ShiftS < 0 {
			label = "clocks back " + stepWords(-c.ShiftS)
		}
		events = append(events, chart.Event{Label: label, From: float64(c.AtS), To: float64(c.AtS)})
	}
	return slices.DeleteFunc(events, func(e chart.Event) bool { return e.To < float64(from) || e.From > float64(to) })
}

// eventsSentence names the shaded events, for which a chart may lack the room.
func eventsSentence(s Setting) string {
	const mostNamed = 8
	var names []string
	for _, m := range s.Marks[:min(len(s.Marks), mostNamed)] {
		name := m.Label + " at " + s.moment(int(m.FromS))
		if length := int(m.ToS - m.FromS); length > 0 {
			name += " for " + stepWords(length)
		}
		names = append(names, name)
	}
	if len(s.Marks) > mostNamed {
		names = append(names, prose.Count(len(s.Marks)-mostNamed)+" more")
	}
	if len(names) == 0 {
		return ""
	}
	return "Shaded: " + prose.List(names) + "."
}
