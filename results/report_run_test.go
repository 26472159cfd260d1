package results

import (
	"fmt"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// drawnRun has 100 requests in two seconds. The successes' percentiles are 10, 20 and 40 ms.
func drawnRun(scheme string, failed int64) Run {
	r := Run{
		Scheme: scheme, Kind: "protocol", SecurityBits: 128, Handshake: Handshake{Basis: "measured"},
		Outcome: Outcome{Requests: 100, Succeeded: 100 - failed, Failed: failed, LatencyAllMs: &LatencyAll{new(10.0), new(20.0), new(40.0)}},
		Seconds: make([]Second, 2), Aggregators: []Aggregator{{BinS: 1, Bins: make([]Bin, 2)}},
	}
	if failed > 1 {
		r.LatencyAllMs.P99 = nil
	}
	return r
}

const (
	pageEnergyNote   = "Energy is estimated, from CPU time, bytes and the power figures above. No meter was read."
	pageSecurityNote = "Security levels are estimates."
	pageIntervalNote = "The 95% intervals cover chance in the arrivals and the links. They do not cover errors in the assumptions."
)

func pageCPUNote(basis string) string {
	return "A handshake's CPU time is " + basis +
		". Load, queues, latency and failures are simulated from those times, and are no surer than they are."
}

func TestTheReportOfARunSaysWhatItRestsOn(t *testing.T) {
	s := &Summary{
		Engine: "model", Seed: 7, Setting: Setting{Name: "depot", ClockS: 18 * 3600, DurationS: 90},
		Host: Host{Version: "1.2", Go: "go1", Platform: "linux", Cores: 2, Started: "today"},
		Runs: []Run{drawnRun("a", 0), drawnRun("b", 0), drawnRun("c", 0)},
	}
	s.Runs[1].Handshake.Basis, s.Runs[1].SecurityBits = "published", 0
	s.Runs[0].SLO = []Verdict{{SLO: "p50 < 1s", Unit: unitMs, Value: new(10.0), Met: true}, {SLO: "p99 < 1ms", Unit: unitMs, Value: new(40.0)}}
	p := runPage(s)
	drawnAsLines(t, []string{p.Title, p.Kind, p.Facts, p.Partial, p.Host, p.Schemes[0].Nature, p.Schemes[1].Nature},
		"depot", "peaksim run", "18:00:00 to 18:01:30 · 1 aggregator · model engine · seed 7", "",
		"Made by peaksim 1.2 (go1, linux, 2 cores), started today.", "protocol, 128-bit", "protocol, no security")
	drawnAsLines(t, p.Estimates, pageCPUNote("measured for a and c; published for b"), pageEnergyNote, pageSecurityNote,
		"This is one draw of the arrivals. Another seed gives other figures; a sweep gives their intervals.")
	drawnAsLines(t, pageBadges(p.Schemes[0].Badges), "good: Met p50 < 1s (10.0 ms)", "bad: Missed p99 < 1ms (40.0 ms)")
	if judged, other := p.Schemes[0].Sentence, p.Schemes[2].Sentence; judged == "" || judged != other || p.Tone != page.Bad {
		t.Errorf("under a %s headline, the badges should be all that tells %q from %q", p.Tone, judged, other)
	}
	drawnAsLines(t, drawnFigures(p.Opening), "load: saturation, queueing and energy", "comparison: failures, and latency over all requests")
	drawnAs(t, drawnKeys(p.Opening.Figures[0].Chart.(*chart.Bars).Rows), "a, b, c")
	drawnAsLines(t, pageTitles(p.Sections),
		"The network at the worst moment", "Peaks from start to end", "The worst minute", "Latency and failures", "Aggregator by aggregator", "Energy",
		"The figures | Requests, with percentiles over all of them | Load on the aggregators | Bytes and estimated energy")

	s.Engine, s.Partial, s.Runs[0].Cost = "live", true, new(1200.0)
	p = runPage(s)
	drawnAsLines(t, []string{p.Facts, p.Partial}, "18:00:00 to 18:01:30 · 1 aggregator · live engine · seed 7 · cost 1,200",
		"The run was interrupted, and each scheme's figures cover only what it had done.")
	drawnAsLines(t, p.Estimates,
		"The aggregator's CPU time, queueing and latency were measured on the machine named below.",
		pageEnergyNote, pageSecurityNote)
}

func TestTheReportTellsAMeasurementFromItsPrediction(t *testing.T) {
	s := &Summary{Engine: "live", Runs: []Run{drawnRun("tls13", 0)}, Predicted: []Run{drawnRun("tls13", 0), drawnRun("zhang-128", 0)}}
	s.Runs[0].ServerUnseen = true
	p := runPage(s)
	for i, want := range []page.Scheme{
		{Name: "tls13", Nature: "measured on a real server", Style: chart.NthStyle(0)},
		{Name: "tls13 (predicted)", Nature: "predicted by the model", Style: chart.NthStyle(0).Predicted()},
		{Name: "zhang-128", Nature: "predicted by the model", Style: chart.NthStyle(1)},
	} {
		if got := p.Schemes[i]; got.Name != want.Name || got.Nature != want.Nature || got.Style != want.Style {
			t.Errorf("scheme %d is %+v, want %+v", i, got, want)
		}
	}
	drawnAs(t, s.Predicted[0].Scheme, "tls13") // the record keeps its name
	drawnAs(t, p.Estimates[0], "Latency, failures and recovery were measured from outside the server. "+
		"Its CPU, queues, services and energy are unknown; any shown are the model's prediction.")
}

func TestTheReportShowsAWorkloadThatCanBeRead(t *testing.T) {
	for workload, want := range map[string]string{
		` {"slo":"a \u003c b \\u003c"}`: "{\n  \"slo\": \"a < b \\\\u003c\"\n}", "null": "", "{": "", `"` + strings.Repeat("x", 200_000) + `"`: "",
	} {
		if got := readable([]byte(workload)); got != want {
			t.Errorf("%.40s is shown as %.40q, want %q", workload, got, want)
		}
	}
}

func TestTheReportOpensWithLoadAndEnergy(t *testing.T) {
	server := Run{ServerUnseen: true, SLO: []Verdict{{SLO: "cpu.peak < 80%", Limit: 0.8}}}
	busy := Run{Outcome: Outcome{CPU: CPU{BusyS: 4, Peak: 1, SaturatedS: 4}, Queue: Queue{Max: 3}}}
	busy.PerHandshake = PerHandshake{Count: 1, AggregatorJ: 3, EVJ: 1}
	pooled := Run{Outcome: Outcome{CPU: CPU{Peak: 0.5}, EnergyJ: Energy{AggregatorActive: 20}}, Services: []Service{{Name: "db", QueueMax: 8}}}
	drawnAsLines(t, drawnChart(drawnSet(server, busy, pooled).loadFigures()[0]),
		"CPU peak (SLO: cpu.peak < 80%) 0..1, limit 0.8 | 0=unknown | 1=100%, 4 s! | 0.5=50.0%, 0 s",
		"Longest queue (jobs waiting) 0..8 | 0=unknown | 3=3 | 8=8 (db)",
		"Energy (a handshake, estimated) 0..4 | 0=unknown | 4=4.00 J | 0=no handshake")
	drawnAs(t, drawnChart(drawnSet(pooled).loadFigures()[0])[2], "Energy (at work, estimated) 0..20 | 20=20.0 J")
	if got := drawnSet(server).loadFigures(); got != nil {
		t.Errorf("a real server's load is drawn: %v", got)
	}
}

func TestTheReportKeepsEachKindOfEnergyApart(t *testing.T) {
	r := Run{Outcome: Outcome{EnergyJ: Energy{AggregatorActive: 1, AggregatorIdle: 2, EVCPU: 3, Radio: 4}}}
	for span, ranOn := range map[float64]bool{100.5: false, 102: true} {
		r.SpanS = span
		s := drawnSet(r, Run{ServerUnseen: true})
		s.DurationS = 100
		section := s.energySection()
		if strings.HasSuffix(section.Text, "the differences. It is higher where work ran on past the end.") != ranOn {
			t.Errorf("a span of %v s in 100: %s", span, section.Text)
		}
		var got []string
		for _, f := range section.Figures {
			got = append(got, f.Name+": "+drawnChart(f)[0])
		}
		drawnAsLines(t, got,
			"energy-active: Aggregators, at work (estimated) 0..1 | 1=1.00 J | 0=unknown",
			"energy-ev-cpu: EVs, computing (estimated) 0..3 | 3=3.00 J | 0=unknown",
			"energy-radio: EVs, radio (estimated) 0..4 | 4=4.00 J | 0=unknown",
			"energy-idle: Aggregators, idle (estimated) 0..2 | 2=2.00 J | 0=unknown")
	}
}

func TestTheReportComparesSchemesByTheirWorseGroup(t *testing.T) {
	const text = "Shorter is better, and each part has its own scale. Percentiles are over all requests, with a failure as slower than any success."
	judged := drawnRun("a", 1)
	judged.SLO = []Verdict{{SLO: "p95 < 80ms", Limit: 80}}
	old := Run{Outcome: Outcome{Requests: 1, Succeeded: 1, LatencyMs: Latency{P50: 5, P95: 5, P99: 5}}} // exact, as nothing failed
	section := drawnSet(judged, old, Run{}).comparison()
	drawnAs(t, section.Text, text)
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"Failed (of all requests) 0..0.01 | 0.01=1.00%! | 0=none | 0=none",
		"p99 latency (of all requests) 0..40 | 40=40.0 ms | 5=5.00 ms | 0=no requests",
		"p95 latency (SLO: p95 < 80ms) 0..80, limit 80 | 20=20.0 ms | 5=5.00 ms | 0=no requests",
		"p50 latency (of all requests) 0..10 | 10=10.0 ms | 5=5.00 ms | 0=no requests")

	divided := drawnRun("a", 4)
	divided.Groups = []Group{
		{Name: evRequests, Requests: 90, Succeeded: 90, LatencyAllMs: LatencyAll{new(10.0), new(20.0), new(40.0)}},
		{Name: returns, Requests: 10, Succeeded: 6, Failed: 4, LatencyAllMs: LatencyAll{P50: new(80.0)}},
	}
	section = drawnSet(divided).comparison()
	drawnAs(t, section.Text, text+" The two groups are EVs' own requests, and returns after an outage or a lost connection."+
		" One that reads “failed” falls among the failures.")
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"Failed (of the worse group) 0..0.4 | 0.4=40.0%!", "p99 latency (of the worse group) no axis | 0=failed→",
		"p95 latency (of the worse group) no axis | 0=failed→", "p50 latency (of the worse group) 0..80 | 80=80.0 ms")
}

func TestTheReportRanksSuccessesAmongAllRequests(t *testing.T) {
	// A percentile lies at its number of nines, so the median at log₁₀ 2. Where a tenth is lost, the slowest success is the 90th.
	whole, lossy := drawnRun("a", 0), drawnRun("b", 6)
	lossy.Succeeded, lossy.Unfinished = 90, 4
	whole.Percentiles, lossy.Percentiles = []Percentile{{50, 20}, {99, 30}, {100, 40}}, []Percentile{{100, 50}}
	whole.SLO = []Verdict{{SLO: "p99 < 500ms", Limit: 500}}
	section := drawnSet(whole, lossy, Run{}).latencySection()
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"Latency of all requests (log scale) 10..1000 log, limit 500 | a 0.30103:20 2:30 5:40 | b 1:50 2:∞ 3:∞ 4:∞ 5:∞ | c")
	drawnAsLines(t, drawnChart(section.Figures[1]), "Requests that did not succeed (% of all) 0..0.1 | 0=none | 0.1=10.0% (10)! | 0=none")
	x := drawnStack(section.Figures[0]).X
	drawnAs(t, drawnTicks(x.Ticks(500)), "5=max, 0.30103=50, 1=90, 2=99, 3=99.9, 4=99.99")
	drawnAs(t, fmt.Sprintln(x.Spell(1), x.Spell(3), x.Spell(5)), "p90 p99.9 max\n")

	lost := drawnRun("a", 100)
	lost.SLO = whole.SLO
	panel := drawnStack(drawnSet(lost).latencySection().Figures[0]).Panels[0]
	drawnAsLines(t, []string{drawnHead(panel.Note, "", panel.Y, panel.Limit), drawnPoints(panel.Series[0].Points)},
		"no request succeeded no axis", "0.30103:∞ 1:∞ 2:∞ 3:∞ 4:∞ 5:∞")
}

func TestTheReportSharesAnAxisAmongBarsThatHaveALength(t *testing.T) {
	empty := func() chart.Quantity { return asShare.quantity("empty", "", []chart.Bar{{}}) } // its hidden axis ends at 1
	small := func() chart.Quantity { return asShare.quantity("small", "", []chart.Bar{{Value: 0.2}}) }
	limited := chart.Quantity{Title: "limited", X: asShare.linear(0.4), Bars: []chart.Bar{{}}, Limit: &chart.Limit{Value: 0.4}}
	drawnAsLines(t, drawnBars(shareAxis([]chart.Quantity{empty(), small()})...), "empty 0..0.2 | 0=", "small 0..0.2 | 0.2=")
	drawnAsLines(t, drawnBars(shareAxis([]chart.Quantity{small(), empty()})...), "small 0..0.2 | 0.2=", "empty 0..0.2 | 0=")
	drawnAsLines(t, drawnBars(shareAxis([]chart.Quantity{small(), limited})...), "small 0..0.4 | 0.2=", "limited 0..0.4, limit 0.4 | 0=")
	drawnAsLines(t, drawnBars(shareAxis([]chart.Quantity{empty()})...), "empty no axis | 0=")
}
