package results

import (
	"fmt"
	"strings"
	"testing"
)

func TestCellsAreNumberedWithTheFirstAxisSlowestAndReplicationsFastest(t *testing.T) {
	d := Design{Axes: []Axis{{Values: []string{"a", "b"}}, {Values: []string{"x", "y", "z"}}}, Schemes: make([]string, 2), Replications: 5}
	sameValue(t, "cells", d.Cells(), 60)
	sameSeries(t, "values, scheme and replication", []int{0, 4, 5, 10, 30, 59}, func(cell int) string {
		point, scheme, replication := d.Locate(cell)
		return fmt.Sprint(d.Values(point), scheme, replication)
	}, "[a x] 0 0", "[a x] 0 4", "[a x] 1 0", "[a y] 0 0", "[b x] 0 0", "[b z] 1 4")
}

func TestASweepIsMissedIfAnyRunIs(t *testing.T) {
	sameSeries(t, "missed", []int{2, 3}, func(met int) bool {
		return (&Sweep{Design: Design{Replications: 3}, Rows: []Row{{MetIn: 3}, {MetIn: met}}}).Missed()
	}, true, false)
}

func TestARowHasNoFigureWhereSomeCellHasNothingToShow(t *testing.T) {
	d := Design{Schemes: []string{"a"}, Replications: 2}
	priced := &Cell{Cost: new(40.0), Offline: &Offline{}, Outcome: ofThousand(0, 0)}
	failing := &Cell{Cost: new(40.0), Offline: &Offline{}, Outcome: ofThousand(1000, 0)}
	row := d.row([]*Cell{priced, failing})
	sameSeries(t, "has a figure", []string{"cost", "failed_share", "offline_mean", "messages_lost_share", "latency_mean_ms", "latency_all_p50_ms"},
		func(name string) bool { return row.figure(name) != nil }, true, true, false, false, false, false)
}

func TestASweepsCSVHasIntervalsOnlyFromTwoReplications(t *testing.T) {
	figures := []Figure{{"p99", &Estimate{2, 1, 3.5}}, {"recovery", nil}}
	for replications, want := range map[int]string{
		1: "2,a,protocol,128,1,1,2,,,,,\n'=x,b,,0,1,,2,,,,,\n",
		3: "2,a,protocol,128,3,1,2,1,3.5,,,\n'=x,b,,0,3,,2,1,3.5,,,\n",
	} {
		s := &Sweep{Design: Design{Axes: []Axis{{Key: "cores"}}, Replications: replications}, Rows: []Row{
			{Values: []string{"2"}, Scheme: "a", Kind: "protocol", SecurityBits: 128, Figures: figures, SLO: []Assessment{{}}, MetIn: 1},
			{Values: []string{"=x"}, Scheme: "b", Figures: figures},
		}}
		var text strings.Builder
		mustWork(t, writeSweepCSV(s, &text))
		sameText(t, text.String(), "cores,scheme,kind,security_bits,replications,slo_met_in,"+
			"p99,p99_low,p99_high,recovery,recovery_low,recovery_high\n"+want)
	}
}
