package results

import (
	"fmt"
	"strings"
	"testing"
)

// sameRows takes each wanted row with a bar between its cells.
func sameRows(t *testing.T, rows [][]string, want ...string) {
	t.Helper()
	var got []string
	for _, row := range rows {
		got = append(got, strings.Join(row, "|"))
	}
	sameText(t, strings.Join(got, "\n"), strings.Join(want, "\n"))
}

// tabled is a run in which no two figures are alike.
func tabled() Run {
	return Run{
		Scheme: "a", Kind: "protocol", SecurityBits: 128, Aggregators: []Aggregator{{}}, Bottleneck: "admission",
		Services: []Service{{Name: "db", QueueMax: 3}},
		Outcome: Outcome{
			Requests: 1000, Succeeded: 995, Failed: 3, Unfinished: 2, Attempts: Attempts{Total: 1100},
			LatencyAllMs: &LatencyAll{new(15.0), new(16.0), new(17.0)}, WaitMs: Wait{Mean: 4, P99: 5},
			CPU: CPU{BusyS: 6, Mean: 0.3, Peak: 0.9}, Queue: Queue{Max: 8},
			EnergyJ: Energy{AggregatorActive: 21, AggregatorIdle: 22, EVCPU: 23, Radio: 24},
		},
		Bytes: Bytes{Scheme: 25, Wire: 2600}, Handshake: Handshake{AggregatorMs: 7, Basis: "measured"},
		PerHandshake: PerHandshake{Count: 995, AggregatorJ: 0.02, EVJ: 0.05}, Connections: Connections{Deferred: 9},
	}
}

func TestTablesTellAFigureFromOneThatIsUnknownOrHasNoSamples(t *testing.T) {
	s := &Summary{Runs: []Run{tabled(), {Scheme: "real", ServerUnseen: true}}, Predicted: []Run{{Scheme: "idle"}}}
	sameRows(t, loadRows(s), "scheme|CPU each|CPU busy|CPU mean|CPU peak|saturated|queue max|wait mean|wait p99",
		"a|7.00 ms|6.00 s|30.0%|90.0%|0 s|8|4.00 ms|5.00 ms", "real"+strings.Repeat("|unknown", 8), "idle|0 ms|0 ms|-|-|-|-|-|-")
	sameRows(t, costRows(s), "scheme|scheme's bytes|wire|agg. active|agg. idle|EV CPU|EV radio",
		"a|25 B|2.60 kB|21.0 J|22.0 J|23.0 J|24.0 J", "real|0 B|0 B"+strings.Repeat("|unknown", 4), "idle|0 B|0 B|0 J|0 J|0 J|0 J")
}

func TestReturnsHaveARowOfTheirOwn(t *testing.T) {
	r := tabled()
	r.Groups = []Group{
		{Name: "ev_requests", Requests: 900, Succeeded: 900, LatencyAllMs: LatencyAll{new(1.0), new(2.0), new(3.0)}},
		{Name: "returns", Requests: 100, Succeeded: 95, Failed: 3, Unfinished: 2, LatencyAllMs: LatencyAll{P50: new(4.0), P95: new(5.0)}},
	}
	s := &Summary{Runs: []Run{r, {Scheme: "idle"}}}
	sameRows(t, requestRows(s), "scheme|kind|security|requests|failed|attempts|p50|p95|p99",
		"a|protocol|128-bit|900|0|1,100|1.00 ms|2.00 ms|3.00 ms", "  returns|||100|5 (5.00%)||4.00 ms|5.00 ms|failed", "idle||none|0|-|0|-|-|-")
}

func TestServicesMessagesAndOutagesHaveARowEach(t *testing.T) {
	s := &Summary{Setting: fromSix, Runs: []Run{{
		Scheme: "a", Offline: &Offline{Spells: 12, P99S: new(3.0), Mean: 0.02, Peak: 0.5},
		Services: []Service{
			{Name: "db", Pool: 4, Calls: 50, Failed: 2, Utilisation: 0.25, Peak: 1, SaturatedS: 3, QueueMax: 6, WaitMs: Wait{P99: 7}},
			{Name: "cache", Pool: 2, PerAggregator: true, QueueMax: 6},
		},
		Messages: []Message{
			{Name: "meter", Sent: 6, Answered: 1, Lost: 5, Failed: 2, LatencyMs: MessageLatency{3, 4}}, {Name: "boot", Sent: 4, Lost: 4},
		},
		Recovery: []Recovery{
			{Kind: "power-cut", EndS: 90, Struck: 1, P50S: new(1.0), P99S: new(2.0)}, {Kind: "crash"}, {Kind: "crash", Struck: 5, OutlastsRun: true},
		},
	}, {Scheme: "old", Messages: []Message{{Name: "meter", Sent: 1, Answered: 1}}}, {Scheme: "quiet", Offline: &Offline{}}}}
	sameRows(t, poolRows(s)[1:], "db|a|4|50|2|25.0%|100%|3 s|6|7.00 ms", "cache|a|2 each|0|0|0%|0%|0 s|6|0 ms")
	sameRows(t, messageRows(s)[1:], "meter|a|6|5|2|3.00 ms|4.00 ms", "boot|a|4|4|0|-|-", "meter|old|1|0|unknown|0 ms|0 ms")
	sameRows(t, recoveryRows(s)[1:], "power cut, 18:01:30|a|1|1.00 s|2.00 s|never")
	sameRows(t, schemeRows(s, messageColumns...)[1:], "a|10|1|9 (90.0%)|2 (20.0%)", "old|1|1|0|unknown", "quiet|-|-|-|-")
	sameRows(t, schemeRows(s, offlineColumns...)[1:], "a|12|3.00 s|2.00%|50.0%", "old|-|-|-|-", "quiet|-|-|-|-")
	sameRows(t, schemeRows(s, queueColumn)[1:], "a|6 (db)", "old|0", "quiet|-")
}

func TestAggregatorsAreListedInOrderOrElseTheBusiest(t *testing.T) {
	// Twelve rows are shared among the schemes, so six schemes get two each.
	table := func(schemes int, loads ...CPU) string {
		r := Run{Scheme: "a"}
		for i, cpu := range loads {
			r.Aggregators = append(r.Aggregators, Aggregator{Machine: Machine{Name: fmt.Sprint("agg-", i+1)}, Outcome: Outcome{CPU: cpu}})
		}
		var s Summary
		for range schemes {
			s.Runs = append(s.Runs, r)
		}
		return flowed(aggregatorTable(&s))
	}
	const (
		header = " requests failed p99 CPU peak saturated queue max active"
		first  = " a agg-1 0 0 - 10.0% 0 s 0 0 J"
		second = " a agg-2 0 0 - 99.0% 0 s 0 0 J"
		third  = " a agg-3 0 0 - 96.0% 2 s 0 0 J"
	)
	loads := []CPU{{Peak: 0.1}, {Peak: 0.99}, {Peak: 0.96, SaturatedS: 2}}
	sameText(t, table(1, loads[0]), "")
	sameText(t, table(4, loads...), "by aggregator"+header+strings.Repeat(first+second+third, 4))
	sameText(t, table(6, loads...), "busiest 2 of 3"+header+strings.Repeat(third+second, 6))
	sameText(t, table(13, loads...), "busiest 1 of 3"+header+strings.Repeat(third, 13))
}
