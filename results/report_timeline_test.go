package results

import (
	"fmt"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

func TestTheReportDrawsEachStepsHighestSecond(t *testing.T) {
	queue := track{
		title: "Queue", axis: linearCounts, shared: true, server: true, empty: "none", slos: []string{"queue.max"},
		value: highest(func(s *Second) uint32 { return s.QueueMax }),
	}
	run := func(length int, last uint32) Run {
		return Run{Seconds: drawnSeconds(length, map[int]Second{0: {QueueMax: 1}, 9: {QueueMax: 3}, length - 1: {QueueMax: last}})}
	}
	judged, idle, server := run(20, 2), Run{Seconds: make([]Second, 20)}, run(20, 9)
	judged.SLO = []Verdict{{SLO: "failed < 1%", Limit: 0.01}, {SLO: "queue.max < 8", Limit: 8}}
	idle.SLO, server.ServerUnseen = judged.SLO, true
	for _, c := range []struct {
		runs          []Run
		want, caption string
		height        int
	}{
		{[]Run{run(21, 4)}, "Queue 0..4 | 0:3 10:4 21:-", "", 96}, // a tenth of a step joins the one before
		{[]Run{run(22, 4)}, "Queue 0..4 | 0:3 10:0 20:4 22:-", "", 96},
		{[]Run{run(10, 3), run(20, 2)}, "Queue 0..3 | 0:3 10:2 20:-", "", 96}, // they agree for as long as both last
		{[]Run{run(20, 2), run(10, 3)}, "Queue 0..3 | 0:3 10:2 20:-", "", 96},
		{[]Run{run(20, 1), run(20, 2)}, "Queue 0..3 | a 0:3 10:1 20:- | b 0:3 10:2 20:-", "", 96},
		{[]Run{judged}, "Queue 0..8, limit 8 | 0:3 10:2 20:-", "", 96},
		{[]Run{idle}, "Queue no axis | none", "", 32},
		{[]Run{server, run(20, 2)}, "Queue 0..3 | 0:3 10:2 20:-", "Predicted only: the real server's is unknown.", 96},
		{[]Run{server}, "Queue no axis | unknown: only the server could tell", "", 32},
	} {
		p := drawnSet(c.runs...).panel(queue, 0, 30, 10)
		drawnAsLines(t, append(drawnPanels(p), fmt.Sprint(p.Caption, p.Height)), c.want, fmt.Sprintf("[%s] %d", c.caption, c.height))
		if len(p.Series) == 1 && (p.Series[0].Style != chart.Neutral || p.Series[0].Step != 10) {
			t.Errorf("what all runs share is drawn as %+v", p.Series[0])
		}
	}
}

func TestTheReportFollowsRequestsFromArrivalToEnd(t *testing.T) {
	r := Run{
		Outcome: Outcome{Requests: 42, Attempts: Attempts{Total: 53}},
		SLO:     []Verdict{{SLO: "p50 < 1ms", Limit: 1}, {SLO: "p99 < 2s", Limit: 2000}},
		Seconds: []Second{
			{Requests: 40, Attempts: 50, CPUPeak: 0.2, QueueMax: 3, Succeeded: 1, LatencyMaxMs: 20},
			{Requests: 2, Attempts: 3, CPUPeak: 0.4, Failed: 2},
			{Succeeded: 1}, // in no time, which a logarithmic axis shows as 1 µs
		},
	}
	s := drawnSet(r)
	s.Marks = []Mark{{"cut", 1, 2}}
	section := s.timelineSection()
	drawnAs(t, section.Text, "Each step is one second. Shaded: cut at 18:00:01 for 1 s.")
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"Arrivals (requests/s, log scale) 0..100 log | 0:40 1:2 2:0 3:-",
		"Attempts, with retries (attempts/s, log scale) 0..100 log | a 0:50 1:3 2:0 3:-",
		"CPU of the busiest aggregator (% of its cores) 0..0.4 | a 0:0.2 1:0.4 2:0 3:-",
		"Longest queue (jobs waiting) 0..3 | a 0:3 1:0 2:0 3:-",
		"Failures (requests given up/s) 0..2 | a 0:0 1:2 2:0 3:-",
		"Slowest success (log scale) 0.001..10000 log, limit 2000 | a 0:20 1:- 2:0.001 3:-")
	drawnAs(t, peaksSentence(5), "Each step is 5 s long and shows the highest one-second figure in it, so no burst is averaged away.")
}

func TestTheReportWeighsFailuresThenQueuesThenCPU(t *testing.T) {
	const troubles, queue, cpu = "the most timeouts, rejections and failures", "the longest queue", "the highest CPU load"
	for _, c := range []struct {
		seconds map[int]Second
		at, why string
		minute  string
	}{
		{map[int]Second{10: {Failed: 2, QueueMax: 9}, 70: {Failed: 1, TimedOut: 1, Rejected: 1}}, "18:01:10", troubles, "65..125"},
		{map[int]Second{68: {Failed: 1}, 69: {CPUPeak: 0.95}, 70: {Failed: 2}, 67: {CPUPeak: 0.9}}, "18:01:10", troubles, "63..123"},
		{map[int]Second{2: {QueueMax: 2}, 70: {QueueMax: 1, CPUPeak: 1}}, "18:00:02", queue, "0..60"},
		{map[int]Second{10: {CPUPeak: 0.4}, 190: {CPUPeak: 0.5}}, "18:03:10", cpu, "140..200"},
		// A difference that the files do not keep must not move the minute.
		{map[int]Second{10: {CPUPeak: 0.5}, 70: {CPUPeak: 0.5 + 1e-12}}, "18:00:10", cpu, "5..65"},
	} {
		section := drawnSet(Run{Seconds: drawnSeconds(200, c.seconds)}).closeUpSection()
		drawnAs(t, section.Text,
			"Second by second around "+c.at+", which had "+c.why+". A latency is drawn in the second in which the request ended.")
		drawnAs(t, drawnAxis(drawnStack(section.Figures[0]).X), c.minute)
	}
	quiet := drawnSet(Run{Seconds: make([]Second, 20)}).closeUpSection()
	drawnAs(t, quiet.Text, "Second by second. No second was worse than another, so this is the first minute.")
	drawnAs(t, drawnAxis(drawnStack(quiet.Figures[0]).X), "0..20")

	saturated := Run{Seconds: slices.Repeat([]Second{{CPUPeak: 1}}, 200)}
	saturated.Seconds[100].Failed = 1
	if from, at, _ := drawnSet(saturated).worstMinute(); from != 100-40-5 || at != 100 {
		t.Errorf("after a long build-up, the minute is from %d around %d", from, at)
	}
}

func TestTheReportJudgesASecondOverAllRuns(t *testing.T) {
	s := drawnSet(
		Run{Seconds: []Second{{Failed: 1, QueueMax: 4, CPUPeak: 0.5}}, Services: []Service{{Seconds: []ServiceSecond{{QueueMax: 7}}}, {}}},
		Run{Seconds: []Second{{Failed: 2, QueueMax: 99, CPUPeak: 1}}, ServerUnseen: true},
		Run{Seconds: []Second{{QueueMax: 5, CPUPeak: 0.25}}},
		Run{})
	if got, want := s.severityAt(0), (severity{troubles: 3, queue: 7, cpu: 0.5}); got != want {
		t.Errorf("the second is %+v, want %+v", got, want)
	}
}

func TestTheReportDrawsAnEveningMinuteByMinute(t *testing.T) {
	const scales = " long, and all scales are linear."
	steady := func(length int) Run {
		return Run{Seconds: slices.Repeat([]Second{{Requests: 1, PluggedIn: 7, CPUPeak: 0.2}}, length)}
	}
	heads := func(stack *chart.Stack) (lines []string) {
		for _, p := range stack.Panels {
			lines = append(lines, drawnHead(p.Title, p.Unit, p.Y, p.Limit)+" "+drawnPoints(p.Series[0].Points[:2]))
		}
		return lines
	}
	drawnAsLines(t, drawnFigures(drawnSet(steady(1799)).eveningSection()))

	s := drawnSet(steady(1800))
	s.Marks = []Mark{{"cut", 0, 0}}
	section := s.eveningSection()
	drawnAs(t, section.Text, "Each step is 1 min"+scales+" Shaded: cut at 18:00:00.")
	drawnAs(t, drawnKeys(section.Scale), "3 min mean, without bursts")
	drawnAsLines(t, heads(drawnStack(section.Figures[0])),
		"Arrivals (requests a minute) 0..60 0:60 60:60", "EVs plugged in 0..8 0:7 60:7",
		"CPU in the busiest second (% of an aggregator) 0..0.2 0:0.2 60:0.2")

	// Seven hours need steps of two minutes. The first of them has 120 + 1,000 requests.
	long := steady(7 * 3600)
	long.Seconds[119].Requests += 1000
	section = drawnSet(long).eveningSection()
	drawnAs(t, section.Text, "Each step is 2 min"+scales+" Arrivals are a step's mean. "+
		"A burst that would flatten the rest runs off the scale, and is labelled with its height.")
	drawnAs(t, heads(drawnStack(section.Figures[0]))[0], "Arrivals (requests a minute) 0..60 0:560 120:60")
	drawnAs(t, drawnKeys(section.Scale), "34 min mean, without bursts") // 210 / 24 is 8 steps on either side

	// Runs that differ have no one trend, and neither has one without arrivals.
	for _, s := range []runSet{drawnSet(steady(1800), Run{Seconds: make([]Second, 1800)}), drawnSet(Run{Seconds: make([]Second, 1800)})} {
		drawnAs(t, drawnKeys(s.eveningSection().Scale), "")
	}
}

func TestTheReportLeavesBurstsOutOfTheTrend(t *testing.T) {
	steps := func(heights ...float64) chart.Series {
		s := chart.Series{Step: 60}
		for i, y := range heights {
			s.Points = append(s.Points, chart.Point{X: float64(i), Y: y})
		}
		return s
	}
	// Nearly all of the 101 are 2, so a burst is anything over 6.
	if got := ordinaryHeight([]chart.Series{steps(7, 6, 500), steps(slices.Repeat([]float64{2}, 98)...)}); got != 6 {
		t.Errorf("the highest ordinary step is %v, want 6", got)
	}
	s := steps(2, 4, 9, 50, 50, 50, 6, 0)
	s.Points[7].Gap = true
	drawnAs(t, drawnPoints(runningMean(s, 9).Points), "0:3 1:5 2:6.5 3:9 4:- 5:6 6:6 7:-")
}
