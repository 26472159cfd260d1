package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
)

func networkOf(t *testing.T, aggregators int, workload string) *chart.Network {
	t.Helper()
	var names []string
	for i := range aggregators {
		names = append(names, fmt.Sprint("agg-", i+1))
	}
	s := reportedRun("x")
	s.Workload, s.Runs = []byte(workload), []Run{evening("tls13", names...)}
	return chartNamed[*chart.Network](t, runPage(s), "network")
}

func TestTheNetworkIsDrawnAtTheWorstMoment(t *testing.T) {
	for _, count := range []int{2, 16, 200} {
		n := networkOf(t, count, `{"topology": {"balancer": {"kind": "hash"}}}`)
		card := n.Regions[0]
		full := slices.IndexFunc(card.Aggregators, func(a chart.Node) bool { return a.Load == "100%" })
		if n.Title != "At 18:30:07" || len(card.Aggregators) != count || full != count-1 || card.Balancer != "hash balancer" {
			t.Errorf("of %d aggregators, %d are drawn, and number %d is full %s behind %q", count, len(card.Aggregators), full, n.Title, card.Balancer)
		}
		if detail := card.Aggregators[count-1].Detail; detail != "250 wait" {
			t.Errorf("the burst's queue: %s", detail)
		}
	}
}

func TestLinksAreDrawnOnlyIfEVsCanFollowThem(t *testing.T) {
	for shape, links := range map[string]int{"ring": 5, "star": 4, "mesh": 10} {
		for gossip, want := range map[bool]int{true: links, false: 0} {
			n := networkOf(t, 5, fmt.Sprintf(`{"topology": {"neighbours": %q}, "gossip": {"enabled": %v}}`, shape, gossip))
			if got := n.Regions[0].Links; len(got) != want {
				t.Errorf("a %s of five, with gossip %v: %v", shape, gossip, got)
			}
		}
	}
}

func TestABarChartDrawsItsSLOAndMarksWhatMissed(t *testing.T) {
	s := reportedRun("x")
	for limit, missed := range map[float64]bool{0.05: true, 0.5: false} { // 40 of 360 requests failed
		s.Runs = []Run{*judgedBy(s.Runs[0], fmt.Sprint("failed < ", limit))}
		var drawn []chart.Quantity
		for _, f := range runPage(s).Opening.Figures {
			if bars, ok := f.Chart.(*chart.Bars); ok {
				drawn = append(drawn, bars.Quantities...)
			}
		}
		drawn = slices.DeleteFunc(drawn, func(q chart.Quantity) bool { return q.Limit == nil })
		if len(drawn) != 1 || drawn[0].Limit.Value != limit || drawn[0].X.Max < limit || drawn[0].Bars[0].Alarm != missed ||
			!strings.HasPrefix(drawn[0].Unit, "SLO: failed") {
			t.Errorf("a limit of %v: %+v", limit, drawn)
		}
	}
}

// drawnRegions has so many aggregators in each region. In second 1, number n has a load of n%, n jobs
// waiting and 10 × n connections. It had n requests in all.
func drawnRegions(sizes ...int) *Run {
	r := &Run{Seconds: []Second{{}, {PluggedIn: 7, Attempts: 3, Failed: 1}}, WorstMinute: &WorstMinute{}}
	for region, size := range sizes {
		for range size {
			n := len(r.Aggregators) + 1
			r.Aggregators = append(r.Aggregators, Aggregator{
				Machine: Machine{Name: fmt.Sprint("agg-", n), Region: region + 1}, Outcome: Outcome{Requests: int64(n)},
				BinS: 1, Bins: []Bin{{}, {CPUPeak: float64(n) / 100, QueueMax: n, Connections: 10 * n}},
			})
		}
	}
	return r
}

func drawnNetwork(r *Run, workload string) *chart.Network {
	return drawnSet(*r).networkSection([]byte(workload)).Figures[0].Chart.(*chart.Network)
}

// drawnCards gives each card's clients, balancer, last aggregator, links and note.
func drawnCards(r *Run, workload string) (lines []string) {
	for _, c := range drawnNetwork(r, workload).Regions {
		last := c.Aggregators[len(c.Aggregators)-1]
		parts := []string{
			strings.Join(c.Clients, ", "), c.Balancer, fmt.Sprintf("%d to %s at %s, %s", len(c.Aggregators), last.Name, last.Load, last.Detail),
			drawnIf(c.Links != nil, fmt.Sprint(c.Links)), c.Note,
		}
		lines = append(lines, strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " | "))
	}
	return lines
}

func TestTheReportGivesEachRegionACard(t *testing.T) {
	const hash, evs = `{"topology": {"balancer": {"kind": "hash"}}}`, "7 EVs plugged in, 3 attempts in that second | "
	linked := func(shape string) string {
		return `{"topology": {"neighbours": "` + shape + `"}, "client": {"failover": true}}`
	}
	chargers := func(r *Run, counted bool) *Run {
		r.Seconds[1].Online = 5
		for i := 0; counted && i < len(r.Aggregators); i++ {
			r.Aggregators[i].Connections = &OpenConnections{}
		}
		return r
	}
	old, counted := drawnRegions(1), drawnRegions(1, 1)
	old.WorstMinute, counted.Aggregators[0].Connections = nil, &OpenConnections{}
	thirteen := slices.Repeat([]int{1}, 13)

	drawnAsLines(t, drawnCards(drawnRegions(2, 1), hash),
		"Region 1's EVs, 3 requests in all | hash balancer | 2 to agg-2 at 2%, 2 wait",
		"Region 2's EVs, 3 requests in all | hash balancer | 1 to agg-3 at 3%, 3 wait")
	for _, c := range []struct {
		run            *Run
		workload, want string // of the first card
	}{
		{old, "", "EVs, 3 attempts in that second | 1 to agg-1 at 1%, 1 wait"},
		{counted, "", "Region 1's EVs, 1 request in all | 1 to agg-1 at 1%, 1 wait"},
		{chargers(drawnRegions(2), true), "", "5 chargers online, 3 attempts in that second | 2 to agg-2 at 2%, 20 open"},
		{chargers(drawnRegions(2, 1), true), "", "Region 1's chargers, 30 connections | 2 to agg-2 at 2%, 20 open"},
		{chargers(drawnRegions(2, 1), false), "", "Region 1's chargers, 3 requests in all | 2 to agg-2 at 2%, 2 wait"},
		{drawnRegions(4), linked("ring"), evs + "4 to agg-4 at 4%, 4 wait | [[0 1] [1 2] [0 3] [2 3]]"},
		{drawnRegions(4), linked("star"), evs + "4 to agg-4 at 4%, 4 wait | [[0 1] [0 2] [0 3]]"},
		{drawnRegions(17), linked("mesh"), evs + "17 to agg-17 at 17%, 17 wait | 17, linked as a mesh"},
		{drawnRegions(17), "", evs + "17 to agg-17 at 17%, 17 wait"},
		{drawnRegions(402), "", evs + "201 to agg-402 at 402%, 402 wait | each is the busiest of 2"},
		{drawnRegions(thirteen...), hash, evs + "a hash balancer in each region | 13 to agg-13 at 13%, 13 wait | 13 regions; 13 aggregators"},
		{drawnRegions(thirteen...), linked("ring"), evs + "13 to agg-13 at 13%, 13 wait | 13 regions; 13 aggregators"},
	} {
		drawnAs(t, drawnCards(c.run, c.workload)[0], c.want)
	}

	a := Aggregator{BinS: 10, Bins: []Bin{{QueueMax: 1}, {QueueMax: 2}}}
	drawnAs(t, fmt.Sprint(binAt(&a, 9).QueueMax, binAt(&a, 10).QueueMax, binAt(&a, 20).QueueMax), "1 2 0")
}

func TestTheReportDrawsTheNetworkOfTheRunThatFaredWorst(t *testing.T) {
	failing := func(failed uint32, unseen bool) Run {
		r := drawnRegions(1)
		r.Seconds[1].Failed, r.ServerUnseen, r.Aggregators[0].BinS = failed, unseen, 5
		return *r
	}
	section := drawnSet(failing(9, true), failing(1, false), failing(3, false), failing(2, false)).networkSection(nil)
	n := section.Figures[0].Chart.(*chart.Network)
	drawnAsLines(t, []string{n.Title, n.Unit, section.Text, drawnKeys(section.Scale)}, "At 18:00:01", "with c",
		"Each circle is an aggregator, with its CPU load in the busiest second of the 5 s around then.", drawnShades)
	drawnAsLines(t, drawnFigures(drawnSet(failing(9, true)).networkSection(nil), drawnSet(Run{}).networkSection(nil)))
}

func TestTheReportPutsEachServiceUnderItsCallers(t *testing.T) {
	r := drawnRegions(1)
	for _, name := range strings.Fields("a b c d e v w x y") {
		r.Services = append(r.Services, Service{Name: name, Pool: 4, Seconds: []ServiceSecond{{}, {0.75, 2}}})
	}
	r.Services = slices.Insert(r.Services, 0, Service{Name: "unrecorded"})
	const workload = `{"aggregator": {"connect": {"calls": ["a"]}, "ping": {"calls": ["v"]}}, "messages": [{"calls": ["c"]}], "services": [
		{"name": "d", "calls": ["e"]}, {"name": "c", "calls": ["d"]}, {"name": "b", "calls": ["c"]}, {"name": "a", "calls": ["b", "c"]}]}`
	var tiers []string
	network := drawnNetwork(r, workload)
	for _, tier := range network.Tiers {
		var nodes []string
		for _, v := range tier {
			nodes = append(nodes, drawnIf(v.Called, "→")+v.Name+drawnIf(v.Calls != nil, fmt.Sprint(v.Calls)))
		}
		tiers = append(tiers, strings.Join(nodes, " "))
	}
	// There is room for four tiers of four.
	drawnAsLines(t, tiers, "→a[b c] →v w x", "b[c]", "→c[d]", "d[e] e")
	a := network.Tiers[0][0]
	drawnAsLines(t, []string{a.Load, a.Detail, chart.Hex(a.Colour)},
		"75% of 4", "2 waiting", chart.Hex(chart.RGB(shades[6].colour)))
	drawnAs(t, drawnSet(*r).networkSection(nil).Text,
		"Each circle is an aggregator, with its CPU load in the busiest second of the 1 s around then. "+
			"Under them are the services, with the use of their pools in that second.")
}
