package results

import (
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

// hostile would run, load or break something if it were ever taken as markup.
const hostile = `</text></svg></style></title><script>alert(1)</script><img src=x onerror="alert(2)">&amp;'{{.}}` + "\r\n\x00\xff\xfe="

// evening records an hour from 18:00 in which two aggregators serve a request a
// minute. At 18:30:07, for one second, the last of them meets a burst.
func evening(scheme string, names ...string) Run {
	var machines []Machine
	for _, name := range names {
		machines = append(machines, Machine{Name: name, Cores: 3, IdleW: 2, MaxW: 5})
	}
	r, last := NewRecorder(time.Hour, machines), len(names)-1
	for at := time.Duration(0); at < time.Hour; at += time.Minute {
		r.Requested(at, 0)
		r.Attempted(at, 0)
		r.Busy(at, 0, 1)
		r.Busy(at+10*milli, 0, 0)
		r.Succeeded(at+20*milli, 0, 20*milli+1)
	}
	burst := 1807 * time.Second
	r.Busy(burst, last, 3)
	r.Queued(burst, last, 250)
	for i := range 300 {
		r.Requested(burst, last)
		r.Attempted(burst, last)
		if i < 260 {
			r.Succeeded(burst+900*milli, last, 900*milli)
		} else {
			r.Rejected(burst, last)
			r.Failed(burst, last)
		}
	}
	r.Queued(burst+900*milli, last, 0)
	r.Busy(burst+time.Second, last, 0)
	run := r.Finish(r.Span())
	run.Scheme, run.Kind, run.SecurityBits, run.Handshake.Basis = scheme, "protocol", 128, "estimated"
	return run
}

func judgedBy(r Run, slos ...string) *Run {
	r.SLO = nil
	for _, text := range slos {
		slo, err := ParseSLO(text)
		if err != nil {
			panic(err)
		}
		r.SLO = append(r.SLO, slo.Judge(&r))
	}
	return &r
}

// reportedRun has name wherever a user's text can go.
func reportedRun(name string) *Summary {
	return &Summary{
		Format: Format, Workload: []byte(`{"name":"\u003cscript\u003e"}`), Engine: "model", Host: Host{Command: "peaksim run " + name},
		Setting: Setting{
			Name: name, ClockS: 18 * 3600, DurationS: 3600, Marks: []Mark{{name, 1807, 1808}}, Assumptions: []string{name}, Warnings: []string{name},
		},
		Runs: []Run{*judgedBy(evening("tls13", "agg-1", name), "p99 < 2s"), *judgedBy(evening(name, "agg-1", name), "p99 < 2s")},
	}
}

func reportedPlans(name string) *Plans {
	point := func(value int64, standing Standing, e *Estimate) Point {
		return Point{Value: value, Replications: 3, Standing: standing, SLO: []Assessment{{SLO: "p99 < 2s", Unit: unitMs, Limit: 2000, Value: e, Standing: standing}}}
	}
	s := reportedRun(name)
	return &Plans{Format: Format, Workload: s.Workload, Engine: "model", Vary: "aggregator.cores", Unit: "core", Setting: s.Setting, Host: s.Host, Plans: []Plan{
		{
			Scheme: name, Kind: "protocol", Finding: Found, Value: new(int64(3)), NearestFailing: new(int64(2)), Run: &s.Runs[1],
			Confirmation: Confirmation{Ran: true, SLO: s.Runs[1].SLO},
			Points:       []Point{point(1, Misses, nil), point(2, Misses, &Estimate{3000, 2500, 3500}), point(3, Meets, &Estimate{900, 800, 1000})},
		},
		{Scheme: "zhang", Kind: "protocol", Finding: OutOfRange, Points: []Point{point(64, Misses, nil)}},
		{Scheme: "wazid", Kind: "cost model", Finding: Hopeless, Floor: &Floor{Missed: point(1, Misses, nil).SLO[0]}},
		{Scheme: "kumar", Kind: "cost model", Finding: Interrupted},
	}}
}

// reportedSweep saves a sweep's first cells. In cell n, the slowest request
// takes n+1 ms.
func reportedSweep(t *testing.T, name string, cells int) *SweepFolder {
	t.Helper()
	s := reportedRun(name)
	f, err := ClaimSweep(t.TempDir(), Design{
		Format: Format, Fingerprint: "f", Workload: s.Workload, Engine: "model", Schemes: []string{name}, Replications: 2, Setting: s.Setting, Host: s.Host,
		Axes: []Axis{{"name", []string{"plain", name}}, {"client.timeout", []string{"2s", "500ms"}}},
	}, false)
	if err == nil {
		f, err = OpenSweep(f.Path())
	}
	for n := 0; n < cells && err == nil; n++ {
		r := Run{Kind: "protocol", Outcome: Outcome{Requests: 1, Succeeded: 1, LatencyMs: Latency{P99: float64(n + 1), Max: float64(n + 1)}}}
		err = f.Put(n, judgedBy(r, "max < 5ms"))
	}
	if err == nil {
		_, err = f.Finish()
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func chartNamed[C chart.Chart](t *testing.T, p *page.Page, name string) C {
	t.Helper()
	for _, section := range p.All() {
		for _, f := range section.Figures {
			if f.Name == name {
				return f.Chart.(C)
			}
		}
	}
	t.Fatalf("no chart %s among %v", name, p.Names())
	panic("unreachable")
}

func tallestPoint(s chart.Series) chart.Point {
	return slices.MaxFunc(s.Points, func(a, b chart.Point) int { return int(1e6*a.Y - 1e6*b.Y) })
}

func TestAOneSecondBurstKeepsItsHeight(t *testing.T) {
	p := runPage(reportedRun("depot"))
	// An hour is drawn in steps of 10 s, so the burst's step begins at 1,800 s.
	for name, wantX := range map[string]float64{"timeline": 1800, "worst-minute": 1807} {
		panels := chartNamed[*chart.Stack](t, p, name).Panels
		if len(panels) != 5 {
			t.Fatalf("%s has %d panels", name, len(panels))
		}
		for i, want := range []float64{300, 1, 250, 40, 900} { // arrivals, CPU, queue, failures, latency
			if got := tallestPoint(panels[i].Series[0]); got.X != wantX || got.Y != want || panels[i].Y.Max < want {
				t.Errorf("%s, %s: peak %v at %v on an axis to %v, want %v at %v", name, panels[i].Title, got.Y, got.X, panels[i].Y.Max, want, wantX)
			}
		}
	}
	x := chartNamed[*chart.Stack](t, p, "worst-minute").X
	if first := x.Ticks(900)[0]; x.Min != 1802 || x.Max != 1862 || first != (chart.Tick{Value: 1805, Label: "18:30:05"}) {
		t.Errorf("the close-up spans %v to %v, with first tick %v", x.Min, x.Max, first)
	}
}

func TestLatencyFailuresAndEnergyByHand(t *testing.T) {
	p := runPage(reportedRun("depot"))
	latency := chartNamed[*chart.Stack](t, p, "latency").Panels[0]
	// The slowest success ranks 320th of 360, and every marked percentile from 90 on is a failure.
	// The axis goes on to the power of ten past the SLO.
	curve := latency.Series[0].Points
	if last := curve[12]; latency.Y.Min != 10 || latency.Y.Max != 10_000 || latency.Limit.Value != 2000 ||
		fmt.Sprintf("%.3f %.0f", last.X, last.Y) != "0.954 900" || len(curve) != 13+5 || !curve[13].Beyond {
		t.Errorf("the curve is %+v on the axis %+v", curve, latency.Y)
	}
	// 40 of 360 requests fail. Work is 3.6 core-seconds at 1 W a core, and idling 2 × 2 W for an hour.
	for name, want := range map[string]string{"failures": "11.1% (40)", "energy-active": "3.60 J", "energy-idle": "14.4 kJ", "energy-radio": "0 J"} {
		if got := chartNamed[*chart.Bars](t, p, name).Quantities[0].Bars[0].Text; got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	if p.Headline != "An SLO was missed with every scheme. With tls13, 11.1% of the requests failed." || p.Tone != page.Bad {
		t.Errorf("the headline is %q", p.Headline)
	}
}

// barTexts lists a chart's quantities, each with the texts of its bars. A bar that
// runs past its axis ends in an arrow.
func barTexts(t *testing.T, p *page.Page, name string) string {
	t.Helper()
	var parts []string
	for _, q := range chartNamed[*chart.Bars](t, p, name).Quantities {
		var texts []string
		for _, b := range q.Bars {
			if b.Beyond {
				b.Text += "→"
			}
			texts = append(texts, b.Text)
		}
		parts = append(parts, q.Title+": "+strings.Join(texts, ", "))
	}
	return strings.Join(parts, "; ")
}

func TestFailingFastDoesNotLookBetter(t *testing.T) {
	s := &Summary{}
	for _, c := range []struct {
		failures int
		latency  time.Duration
	}{{25, 10 * milli}, {0, 30 * time.Second}} {
		r := NewRecorder(time.Minute, []Machine{{Name: "agg-1", Cores: 1}})
		for i := range 100 {
			if r.Requested(0, 0); i < c.failures {
				r.Failed(0, 0)
			} else {
				r.Succeeded(c.latency, 0, c.latency)
			}
		}
		s.Runs = append(s.Runs, r.Finish(r.Span()))
	}
	p := runPage(s)
	want := "Failed: 25.0%, none; p99 latency: failed→, 30.0 s; p95 latency: failed→, 30.0 s; p50 latency: 10.0 ms, 30.0 s"
	if got := barTexts(t, p, p.Opening.Figures[1].Name); got != want {
		t.Errorf("after the load, the report opens with %s, want %s", got, want)
	}

	s.Runs[0].LatencyAllMs = nil // as in earlier releases
	if got := barTexts(t, runPage(s), "comparison"); got != strings.Replace(want, "10.0 ms", "≤ 10.0 ms", 1) {
		t.Errorf("without percentiles over all requests, it opens with %s", got)
	}
}

func TestABurstDoesNotFlattenTheEvening(t *testing.T) {
	panels := chartNamed[*chart.Stack](t, runPage(reportedRun("depot")), "evening").Panels
	if len(panels) != 2 {
		t.Fatalf("%d panels, want arrivals and CPU, as no EV is recorded as plugged in", len(panels))
	}
	arrivals := panels[0]
	if burst, mean := tallestPoint(arrivals.Series[0]), tallestPoint(arrivals.Series[1]); arrivals.Y.Log || arrivals.Y.Max != 1 || burst.X != 1800 || burst.Y != 301 || mean.Y != 1 {
		t.Errorf("a burst of %v at %v and a mean of up to %v, on an axis to %v", burst.Y, burst.X, mean.Y, arrivals.Y.Max)
	}
	if cpu := tallestPoint(panels[1].Series[0]); cpu.X != 1800 || cpu.Y != 1 {
		t.Errorf("the CPU peaks at %+v", cpu)
	}
}

// thousandths is a plan of a key with a unit of its own. On one evening at the answer,
// p99 fell among the failures.
func thousandths(name string) *Plans {
	p := reportedPlans(name)
	p.Vary, p.Unit, p.EveningsAsked = "topology.loss", "thousandth", 0.95
	found := &p.Plans[0]
	found.Evenings, found.IfHardwareDiffers = Evenings{Tried: 200, Met: 199, AtLeast: 0.97659}, HardwareRange{Faster: new(int64(2)), Error: 2}
	found.Points[2].Met, found.Points[2].SLO[0].Value = 2, nil
	p.Plans[1].Remedies, p.Plans[1].AllRemedies = []string{"aggregator.cores", "services.0.pool"}, true
	return p
}

func TestAPlanShowsHowSureItIs(t *testing.T) {
	report, err := OpenReport(saved(t, thousandths("mine")))
	if err != nil {
		t.Fatal(err)
	}
	want := "The answer: 0.003, no answer→, no answer→, interrupted; If the hardware is faster: 0.002, not sought, not sought, not sought; " +
		"If the hardware is slower: no answer→, not sought, not sought, not sought"
	if got := barTexts(t, report.page, "answers"); got != want {
		t.Errorf("the answers are %s, want %s", got, want)
	}
	evenings := chartNamed[*chart.Stack](t, report.page, "evenings").Panels[0]
	if got := evenings.Series[0].Points[2]; got != (chart.Point{X: 3, Y: 2.0 / 3, Chosen: "0.003"}) || evenings.Limit.Value != 0.95 {
		t.Errorf("the answer lies at %+v, under a limit of %v", got, evenings.Limit.Value)
	}
	text := drawnPage(t, report.page)
	for _, want := range []string{"topology.loss at 0.003 with mine", "<td>200</td><td>199</td><td>97.6%</td>", "aggregator.cores\nand services.0.pool"} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestASweepGivesP99OverAllRequests(t *testing.T) {
	d := Design{Schemes: []string{"tls13"}, Replications: 1, Axes: []Axis{{"key", []string{"1", "2", "3"}}}}
	cell := func(n int, failed int64, all *LatencyAll) *Cell {
		c := &Cell{Number: n, Outcome: Outcome{Requests: 1000, Succeeded: 1000 - failed, Failed: failed, LatencyMs: Latency{P99: 5}, LatencyAllMs: all}}
		if all != nil {
			c.WorstMinute = &WorstMinute{}
		}
		return c
	}
	// The last is of an earlier release, which kept too little to tell.
	p := sweepPage(tabulate(d, []*Cell{cell(0, 5, &LatencyAll{P99: new(70.0)}), cell(1, 250, &LatencyAll{}), cell(2, 5, nil)}))
	want := []chart.Point{{X: 1, Y: 70, Low: 70, High: 70}, {X: 2, Beyond: true}, {X: 3, Gap: true}}
	if got := chartNamed[*chart.Stack](t, p, "latency").Panels[0].Series[0].Points; !slices.Equal(got, want) {
		t.Errorf("drawn %+v, want %+v", got, want)
	}
}

func TestTheCapacityCurve(t *testing.T) {
	p := plansPage(reportedPlans("mine"))
	panel := chartNamed[*chart.Stack](t, p, "capacity-1").Panels[0]
	want := []chart.Point{{X: 1, Beyond: true}, {X: 2, Y: 3000, Low: 2500, High: 3500}, {X: 3, Y: 900, Low: 800, High: 1000, Chosen: "3"}}
	if got := panel.Series[0].Points; !slices.Equal(got, want) || panel.Limit.Value != 2000 || panel.Y.Max < 3500 {
		t.Errorf("points %+v, limit %v, axis to %v", got, panel.Limit.Value, panel.Y.Max)
	}
	if want := "To meet p99 < 2s: 3 cores with mine. No answer for 3 schemes. The engines differ on some answer."; p.Headline != want {
		t.Errorf("the headline is %q, want %q", p.Headline, want)
	}
}

func TestASweepRunsAlongItsNumericKey(t *testing.T) {
	s, err := reportedSweep(t, "other", 8).Read()
	if err != nil {
		t.Fatal(err)
	}
	stack := chartNamed[*chart.Stack](t, sweepPage(s), "slo-1-2")
	// Cells 4 and 5 are at 2 s, and 6 and 7 at 500 ms. Student's t for two samples is 12.706.
	got := fmt.Sprint(stack.Panels[0].Caption, stack.Panels[0].Limit.Value)
	for _, p := range stack.Panels[0].Series[0].Points {
		got += fmt.Sprintf("; %v: %v to %.3f", p.X, p.Y, p.High)
	}
	if want := "[name = other] 5; 0.5: 7.5 to 13.853; 2: 5.5 to 11.853"; got != want {
		t.Errorf("drawn %s, want %s", got, want)
	}
}

func TestNamesStayText(t *testing.T) {
	for _, dir := range []string{saved(t, reportedRun(hostile)), saved(t, reportedPlans(hostile)), reportedSweep(t, hostile, 8).Path()} {
		text := read(t, dir, "report.html")
		for _, bad := range []string{"<script", "<img", "\x00", "\xff", "cannot draw"} {
			if strings.Contains(text, bad) {
				t.Errorf("the report holds %q", bad)
			}
		}
		if !strings.Contains(html.UnescapeString(text), `<h1></text></svg></style></title><script>alert(1)</script><img src=x onerror="alert(2)">&amp;'{{.}}`) {
			t.Error("the name is not shown as it was written")
		}
		report, err := OpenReport(dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range report.page.Names() {
			var svg strings.Builder
			err := report.WriteSVG(&svg, name)
			for in := xml.NewDecoder(strings.NewReader(svg.String())); err == nil; {
				var token xml.Token
				token, err = in.Token()
				if e, ok := token.(xml.StartElement); ok && !slices.Contains([]string{"svg", "g", "path", "text", "image"}, e.Name.Local) {
					t.Errorf("%s holds a %s element", name, e.Name.Local)
				}
			}
			if !errors.Is(err, io.EOF) {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func drawnPage(t *testing.T, p *page.Page) string {
	t.Helper()
	var b strings.Builder
	if err := p.Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEmptyRunsDraw(t *testing.T) {
	for want, requests := range map[string]int{"No EV asked to authenticate.": 0, "Requests failed with zhang.": 3} {
		r := NewRecorder(time.Second, []Machine{{Name: "agg-1", Cores: 1}})
		for range requests {
			r.Requested(0, 0)
			r.Failed(0, 0)
		}
		s := &Summary{Runs: []Run{r.Finish(r.Span())}}
		s.Runs[0].Scheme = "zhang"
		text := drawnPage(t, runPage(s))
		if !strings.Contains(text, want) || !strings.Contains(text, "no request succeeded") || strings.Contains(text, "NaN") || strings.Contains(text, "cannot draw") {
			t.Errorf("the report of %d requests, none of which succeeded, is wrong", requests)
		}
	}
}

func TestLargeReportsStaySmall(t *testing.T) {
	if testing.Short() {
		t.Skip("draws a fortnight and three large sweeps")
	}
	t.Parallel()
	// No two steps in a row are alike, so none can be merged.
	noisy := evening("", "agg-1", "agg-2")
	noisy.Attempts.Total, noisy.Seconds = 1e9, make([]Second, 14*86400)
	for n := range noisy.Seconds {
		v := uint32(1 + n/3600%7 + n%5)
		noisy.Seconds[n] = Second{Requests: v, Attempts: v, Succeeded: v, Failed: v, QueueMax: v, CPUPeak: 0.07 * float64(v), LatencyMaxMs: float64(v)}
	}
	run := &Summary{Setting: Setting{DurationS: 14 * 86400}}
	for _, noisy.Scheme = range thirteenSchemes {
		run.Runs = append(run.Runs, noisy)
	}
	pages := map[string]*page.Page{"a fortnight": runPage(run)}

	for _, sizes := range [][]int{{400}, {40, 10}, {2, 200}} {
		d := Design{Schemes: thirteenSchemes, Replications: 2}
		for _, size := range sizes {
			a := Axis{Key: "key"}
			for v := range size {
				a.Values = append(a.Values, fmt.Sprint(v))
			}
			d.Axes = append(d.Axes, a)
		}
		var cells []*Cell
		for n := range d.Cells() {
			v := float64(1 + n%17)
			o := Outcome{Requests: 99, Succeeded: 1, Failed: int64(v), LatencyMs: Latency{P99: v}, CPU: CPU{Peak: v / 17}, Queue: Queue{Max: n}, EnergyJ: Energy{v, v, v, v}}
			cells = append(cells, &Cell{Number: n, Outcome: o})
		}
		pages[fmt.Sprint("a sweep of ", sizes)] = sweepPage(tabulate(d, cells))
	}
	for name, p := range pages {
		text := drawnPage(t, p)
		if t.Logf("%s: %d bytes", name, len(text)); len(text) > 5e6 || strings.Contains(text, "cannot draw") {
			t.Errorf("%s takes %d bytes, or was not drawn", name, len(text))
		}
	}
}

// BarTexts is barTexts for a folder, and TimeChart one of its charts, for the tests
// that need an engine and so stand outside the package.
func (r *Report) BarTexts(t *testing.T, name string) string {
	t.Helper()
	return barTexts(t, r.page, name)
}

func (r *Report) TimeChart(t *testing.T, name string) *chart.Stack {
	t.Helper()
	return chartNamed[*chart.Stack](t, r.page, name)
}

var thirteenSchemes = strings.Fields("a b c d e f g h i j k l m")
