package results

import (
	"fmt"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

func drawnDatabase(pool int, seconds ...ServiceSecond) Run {
	return Run{Seconds: make([]Second, 3), Services: []Service{{Name: "db", Pool: pool, Seconds: seconds}}}
}

func TestTheReportDrawsAPoolInPlaces(t *testing.T) {
	small, large := drawnDatabase(4, ServiceSecond{0.5, 0}, ServiceSecond{1, 3}, ServiceSecond{0.25, 1}), drawnDatabase(8, ServiceSecond{0.25, 0})
	section := drawnSet(small).servicesSection()
	drawnAs(t, section.Text, "A call holds a place in its service's pool, or waits for one. Each step is one second.")
	drawnAsLines(t, drawnFigures(section), "service-1: the load on db")
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"db: pool (places busy, of 4) 0..4 | a 0:2 1:4 2:1 3:-", "db: queue (calls waiting) 0..3 | a 0:0 1:3 2:1 3:-")

	s := drawnSet(small, large) // in one step of three seconds
	drawnAsLines(t, drawnPanels(s.timeChart(0, 3, 3, s.serviceTracks("db")...).Panels...),
		"db: pool (places busy) 0..8 | a 0:4 3:- | b 0:2 3:-", "db: queue (calls waiting) 0..3 | a 0:3 3:- | b 0:0 3:-")

	many := Run{Services: slices.Repeat(small.Services, 9)}
	if got := len(drawnSet(many).servicesSection().Figures); got != 8 {
		t.Errorf("%d of nine services are drawn, want 8", got)
	}
}

func TestTheReportShowsAServiceInTheWorstMinuteIfItIsTheBottleneck(t *testing.T) {
	for _, c := range []struct {
		bottleneck string
		unseen     bool
		last       string
	}{{"db", false, "db: queue"}, {"cpu", false, "Slowest success"}, {"db", true, "Slowest success"}} {
		r := drawnDatabase(4)
		r.Bottleneck, r.ServerUnseen = c.bottleneck, c.unseen
		panels := drawnStack(drawnSet(r).closeUpSection().Figures[0]).Panels
		drawnAs(t, panels[len(panels)-1].Title, c.last)
	}
}

func TestTheReportMarksTheBottleneckIfItSaturated(t *testing.T) {
	run := func(bottleneck string, cpu CPU, services ...Service) Run {
		return Run{Bottleneck: bottleneck, Outcome: Outcome{CPU: cpu}, Services: services}
	}
	full := CPU{Peak: 1.02, SaturatedS: 3}
	s := drawnSet(Run{ServerUnseen: true}, run("cpu", full),
		run("db", full, Service{Name: "db", Peak: 1, SaturatedS: 9}), run("db", CPU{Peak: 0.25}, Service{Name: "db", Peak: 0.5}))
	drawnAsLines(t, drawnChart(s.bottleneckSection().Figures[0]),
		"CPU 0..1 | 0=unknown | 1=100%, 3 s! | 1=100%, 3 s | 0.25=25.0%",
		"Pool of db 0..1 | 0=unknown | 0=0% | 1=100%, 9 s! | 0.5=50.0%")
	drawnAs(t, drawnChart(drawnSet(*s.runs[3]).bottleneckSection().Figures[0])[0], "CPU 0..1 | 0.25=25.0%")
	drawnAsLines(t, drawnFigures(drawnSet(run("cpu", full)).bottleneckSection()))
}

func TestTheReportDrawsMessagesAndChargersOnlyIfThereWereAny(t *testing.T) {
	none := drawnSet(Run{Seconds: make([]Second, 2)})
	drawnAsLines(t, drawnFigures(none.messagesSection(), none.connectedSection()))

	s := drawnSet(Run{Seconds: []Second{{Online: 4}, {Messages: 3, Online: 2}}})
	drawnAs(t, s.messagesSection().Text, "All kinds of message on held connections, as they came due. Each step is one second.")
	drawnAsLines(t, drawnChart(s.messagesSection().Figures[0]), "Messages due (messages/s) 0..3 | 0:0 1:3 2:-")
	drawnAs(t, s.connectedSection().Text, "Chargers that are online, second by second.")
	drawnAsLines(t, drawnChart(s.connectedSection().Figures[0]), "Connected chargers 0..4 | a 0:4 1:2 2:-")

	s = drawnSet(Run{Seconds: drawnSeconds(401, map[int]Second{0: {Online: 4}, 1: {Online: 2}, 2: {Online: 3}, 3: {Online: 5}})})
	long := s.connectedSection()
	drawnAs(t, long.Text, "Each step is 2 s long and shows the fewest that were online in it.")
	drawnAs(t, drawnPoints(drawnStack(long.Figures[0]).Panels[0].Series[0].Points[:2]), "0:2 2:3")
}

func TestTheReportDrawsEachRecovery(t *testing.T) {
	run := func(o Recovery) Run {
		o.Event, o.Kind, o.EndS = 3, "power-cut", 100
		return Run{Recovery: []Recovery{{Event: 1}, o}, Seconds: slices.Repeat([]Second{{Online: 1}}, 600)}
	}
	slow := run(Recovery{Struck: 9, P50S: new(10.0), P99S: new(40.0), AllS: new(80.0)})
	slow.SLO = []Verdict{{SLO: "recovery < 30s", Limit: 30_000}}
	sections := drawnSet(slow, run(Recovery{Struck: 9, P50S: new(2.0)}), run(Recovery{Struck: 9, OutlastsRun: true}), Run{}).recoverySections()
	const name = "the power cut that ended at 18:01:40"
	drawnAsLines(t, pageTitles(sections), "Recovery from "+name) // the first outage struck nobody
	drawnAsLines(t, drawnFigures(sections...), "recovery-2: recovery from "+name, "outage-2: connected chargers after "+name)
	drawnAsLines(t, drawnChart(sections[0].Figures[0]),
		"Half back 0..80000 | 10000=10.0 s | 2000=2.00 s | 0=outlasts the run→ | 0=none struck",
		"99% back (SLO: recovery < 30s) 0..80000, limit 30000 | 40000=40.0 s! | 0=never→ | 0=outlasts the run→ | 0=none struck",
		"All back 0..80000 | 80000=80.0 s | 0=never→ | 0=outlasts the run→ | 0=none struck")

	// The close-up has a margin of a quarter of the slowest time, or 15 s, within the run.
	for _, c := range []struct {
		allS float64
		want string
	}{{80, "80..200 in steps of 1"}, {4, "85..119 in steps of 1"}, {480, "0..600 in steps of 2"}, {240, "40..400 in steps of 1"}} {
		stack := drawnStack(drawnSet(run(Recovery{Struck: 1, AllS: &c.allS})).recoverySections()[0].Figures[1])
		drawnAs(t, fmt.Sprint(drawnAxis(stack.X), " in steps of ", stack.Panels[0].Series[0].Step), c.want)
	}

	// Without chargers there is no close-up, and of seven outages six are drawn.
	many := Run{Seconds: make([]Second, 60)}
	for i := range 7 {
		many.Recovery = append(many.Recovery, Recovery{Event: i, Struck: 1})
	}
	if got := drawnFigures(drawnSet(many).recoverySections()...); len(got) != 6 {
		t.Errorf("the figures are %q", got)
	}
}

func TestTheReportDrawsEachReplica(t *testing.T) {
	replica := func(name string, bins ...Bin) Aggregator {
		return Aggregator{Machine: Machine{Name: name}, Connections: &OpenConnections{}, BinS: 10, Bins: bins}
	}
	run := func(length int, all ...Aggregator) Run {
		return Run{Seconds: slices.Repeat([]Second{{Online: 1}}, length), Aggregators: all}
	}
	x := replica("x", Bin{CPUMean: 0.1, Connections: 5}, Bin{CPUMean: 0.4, Connections: 8}, Bin{Connections: 1})
	y := replica("y", Bin{CPUMean: 0.2, Connections: 2})
	const text = "The most connections that each aggregator had open in a step, and its mean CPU load."
	section := drawnSet(run(25, x, y), run(4, x)).replicasSection()
	drawnAsLines(t, append(drawnFigures(section), section.Text, drawnKeys(section.Scale)),
		"replicas-1: each aggregator's connections and CPU load with a",
		"replicas-2: each aggregator's connections and CPU load with b", text, "x, y")
	// The last five seconds are no whole bin. The first is drawn even if it is not.
	drawnAsLines(t, drawnChart(section.Figures[0]),
		"Connections, with a 0..8 | x 0:5 10:8 20:- | y 0:2 10:-", "CPU, with a (% of its cores) 0..0.4 | x 0:0.1 10:0.4 20:- | y 0:0.2 10:-")
	drawnAs(t, drawnChart(section.Figures[1])[0], "Connections, with b 0..6 | x 0:5 4:-")

	var ten []Aggregator
	for _, load := range []float64{5, 9, 0, 4, 8, 1, 7, 2, 6, 3} {
		ten = append(ten, replica(fmt.Sprint(load)))
		ten[len(ten)-1].CPU.Mean = load / 10
	}
	section = drawnSet(run(1, ten...)).replicasSection()
	drawnAs(t, section.Text, text+" These are the 4 busiest and the 4 least busy of 10.")
	drawnAs(t, drawnKeys(section.Scale), "9, 0, 8, 1, 7, 2, 6, 3")

	for _, r := range []Run{run(1, x), run(1, Aggregator{}, Aggregator{}), run(0, x, y)} {
		drawnAsLines(t, drawnFigures(drawnSet(r).replicasSection()))
	}
}

const drawnShades = "idle, under 1%, 1–10%, 10–25%, 25–50%, 50–75%, 75–95%, saturated"

func TestTheReportShadesEachAggregatorsLoad(t *testing.T) {
	for load, want := range map[float64]string{
		0: "idle", 0.009: "under 1%", 0.01: "1–10%", 0.1: "10–25%", 0.25: "25–50%", 0.5: "50–75%",
		0.949: "75–95%", 0.95 - 1e-12: "saturated",
	} {
		drawnAs(t, shades[shade(load)].label, want)
	}
	run := func(length, aggregators, binS int) Run {
		a := Aggregator{Machine: Machine{Name: "x"}, BinS: binS, Bins: []Bin{{CPUPeak: 0.1}, {}, {CPUPeak: 0.5}, {CPUPeak: 0.3}, {CPUPeak: 0.5}}}
		return Run{Seconds: make([]Second, length), Aggregators: slices.Repeat([]Aggregator{a}, aggregators)}
	}
	drawn := func(c chart.Chart) string {
		h := c.(*chart.HeatMap)
		return fmt.Sprintf("%s (%s), %d rows of %v, %s, %s: %s", h.Title, h.Unit, len(h.Rows), h.Rows[0], drawnAxis(h.X), h.XLabel, h.Summaries[0])
	}
	const text = "Each cell shows the CPU load in its busiest second, as a share of the aggregator's cores."
	section := drawnSet(run(50, 1, 10)).heatMapSection()
	drawnAsLines(t, append(drawnFigures(section), section.Text, drawnKeys(section.Scale), drawn(section.Figures[0].Chart)),
		"aggregators-1: each aggregator's CPU load with a", text, drawnShades,
		"a (protocol), 1 rows of [3 0 5 4 5], 0..50, local time, in cells of 10 s: 50.0% at the most, around 18:00:20")
	if colours := section.Figures[0].Chart.(*chart.HeatMap).Colours; len(colours) != 8 || colours[5] != section.Scale[5].Style.Colour {
		t.Errorf("the cells' colours %v are not the legend's", colours)
	}

	// The longest run has 240 bins of 10 s, or 480 of 5 s, for 120 columns. And 102 aggregators share 51 rows.
	section = drawnSet(Run{ServerUnseen: true, Seconds: make([]Second, 2400)}, run(50, 102, 10), run(25, 1, 5)).heatMapSection()
	drawnAs(t, section.Text, text+" A map ends where that scheme's run did. The real server's is unknown.")
	drawnAsLines(t, append(drawnFigures(section), drawn(section.Figures[0].Chart), drawn(section.Figures[1].Chart)),
		"aggregators-2, half: each aggregator's CPU load with b", "aggregators-3, half: each aggregator's CPU load with c",
		"b (protocol), 51 rows of [3 5 5], 0..60, local time; a cell is 20 s × 2 aggregators: 50.0% at the most, around 18:00:20",
		"c (protocol), 1 rows of [5 5], 0..60, local time, in cells of 20 s: 50.0% at the most, around 18:00:00")
}
