package results

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

var cpuTrack = track{
	title: "CPU of the busiest aggregator", unit: "% of its cores", axis: cpuAxis, server: true, empty: "idle", slos: []string{"cpu.peak"},
	value: highest(func(s *Second) float64 { return s.CPUPeak }),
}

// burstCounts is logarithmic where a burst would flatten the hours around it.
func burstCounts(e extent) chart.Axis {
	return asCount.fitting(extent{least: 1, most: e.most, zero: true})
}

// peakTracks follow a request from its arrival to its end, each with a step's
// highest second.
func (s runSet) peakTracks(axis func(extent) chart.Axis) []track {
	tracks := []track{{
		title: "Arrivals", unit: "requests/s", axis: axis, shared: true, empty: "no requests",
		value: highest(func(s *Second) uint32 { return s.Requests }),
	}}
	if s.some(func(r *Run) bool { return r.Attempts.Total > r.Requests }) {
		tracks = append(tracks, track{
			title: "Attempts, with retries", unit: "attempts/s", axis: axis, empty: "no attempts",
			value: highest(func(s *Second) uint32 { return s.Attempts }),
		})
	}
	return append(tracks, cpuTrack, track{
		title: "Longest queue", unit: "jobs waiting", axis: axis, server: true, empty: "no job waited", slos: []string{"queue.max"},
		value: highest(func(s *Second) uint32 { return s.QueueMax }),
	}, track{
		title: "Failures", unit: "requests given up/s", axis: axis, empty: "no request failed",
		value: highest(func(s *Second) uint32 { return s.Failed }),
	}, track{
		title: "Slowest success", axis: inMillis.logarithmic, sparse: true, empty: "no request succeeded", slos: latencySLOs,
		value: highest(func(s *Second) float64 {
			if s.Succeeded == 0 {
				return 0
			}
			return max(s.LatencyMaxMs, inMillis.least)
		}),
	})
}

func peaksSentence(step int) string {
	if step == 1 {
		return "Each step is one second."
	}
	return fmt.Sprintf("Each step is %s long and shows the highest one-second figure in it, so no burst is averaged away.", stepWords(step))
}

func (s runSet) timelineSection() page.Section {
	return page.Section{
		Title: "Peaks from start to end", Legend: s.schemes, Text: strings.TrimSpace(peaksSentence(s.step()) + " " + eventsSentence(s.Setting)),
		Figures: []page.Figure{{Name: "timeline", Description: "one-second peaks from start to end", Chart: s.wholeChart(s.peakTracks(burstCounts)...)}},
	}
}

// A severity is how bad a second was, over all schemes. Its fields are in order
// of weight.
type severity struct {
	troubles, queue int64
	cpu             float64
}

func (s severity) worseThan(other severity) bool {
	order := cmp.Or(cmp.Compare(s.troubles, other.troubles), cmp.Compare(s.queue, other.queue))
	return order > 0 || order == 0 && s.cpu > other.cpu && asSaved(s.cpu) > other.cpu
}

func (s runSet) severityAt(n int) severity {
	var all severity
	for _, r := range s.runs {
		if n >= len(r.Seconds) {
			continue
		}
		x := &r.Seconds[n]
		all.troubles += int64(x.Failed) + int64(x.TimedOut) + int64(x.Rejected)
		if !r.ServerUnseen {
			all.queue, all.cpu = max(all.queue, int64(x.QueueMax)), max(all.cpu, x.CPUPeak)
			for i := range r.Services {
				if seconds := r.Services[i].Seconds; n < len(seconds) {
					all.queue = max(all.queue, int64(seconds[n].QueueMax))
				}
			}
		}
	}
	return all
}

// worstMinute finds the worst second, and starts a little before the trouble
// that led up to it.
func (s runSet) worstMinute() (from, worstAt int, worst severity) {
	const leadIn, longestBuildUp = 5, 40
	for n := range s.seconds() {
		if now := s.severityAt(n); now.worseThan(worst) {
			worstAt, worst = n, severity{now.troubles, now.queue, asSaved(now.cpu)}
		}
	}
	for from = worstAt; from > max(0, worstAt-longestBuildUp); from-- {
		if before := s.severityAt(from - 1); before.troubles == 0 && asSaved(before.cpu) < saturation {
			break
		}
	}
	return max(0, min(from-leadIn, s.seconds()-minute)), worstAt, worst
}

func (s runSet) closeUpSection() page.Section {
	from, at, worst := s.worstMinute()
	text := "Second by second. No second was worse than another, so this is the first minute."
	why := ""
	switch {
	case worst.troubles > 0:
		why = "the most timeouts, rejections and failures"
	case worst.queue > 0:
		why = "the longest queue"
	case worst.cpu > 0:
		why = "the highest CPU load"
	}
	if why != "" {
		text = fmt.Sprintf("Second by second around %s, which had %s. A latency is drawn in the second in which the request ended.", s.moment(at), why)
	}
	tracks := s.peakTracks(linearCounts)
	for _, v := range s.services() {
		if s.some(func(r *Run) bool { return !r.ServerUnseen && r.Bottleneck == v.Name }) {
			tracks = append(tracks, s.serviceTracks(v.Name)...)
		}
	}
	return page.Section{
		Title: "The worst minute", Legend: s.schemes, Text: text,
		Figures: []page.Figure{{
			Name: "worst-minute", Description: "the worst minute, second by second", Chart: s.timeChart(from, min(from+minute, s.seconds()), 1, tracks...),
		}},
	}
}
