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
