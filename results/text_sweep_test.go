package results

import (
	"slices"
	"strings"
	"testing"
)

func TestASweepIsTabulatedByItsMeans(t *testing.T) {
	row := func(value string, failed float64, more ...Figure) Row {
		return Row{Values: []string{value, "2s"}, Scheme: "a", Figures: append(more,
			Figure{"failed_share", &Estimate{Mean: failed}}, Figure{"cpu_peak", &Estimate{Mean: 0.5}},
			Figure{"aggregator_active_j", &Estimate{Mean: 3}})}
	}
	judged := row("1", 0, Figure{"latency_all_p99_ms", &Estimate{Mean: 40}}, Figure{"recovery_s", &Estimate{Mean: 8}})
	judged.SLO, judged.MetIn = []Assessment{{}}, 2
	older := row("1", 0, Figure{"latency_p99_ms", &Estimate{Mean: 30}})
	const (
		heading = "depot: sweeping cores, timeout on the model engine, 3 replications from seed 7 values scheme security failed p99 "
		plain   = "CPU peak active SLO met "
		timed   = "recovery " + plain
		note    = "These are means; sweep.csv has all the figures, with 95% intervals. p99 is over all requests, " +
			"and reads failed if in any replication over 1% did. Energy and security levels are estimates."
		judgedRow = "1, 2s a none 0% 40.0 ms 50.0% 3.00 J 2/3 "
	)
	for _, c := range []struct {
		event string
		rows  []Row
		want  string
	}{
		{"crash", nil, timed},
		{"crash", []Row{judged}, timed + "1, 2s a none 0% 40.0 ms 8.00 s 50.0% 3.00 J 2/3 "},
		{"power-cut", []Row{row("1", 0, Figure{Name: "latency_all_p99_ms"}, Figure{Name: "recovery_s"})},
			timed + "1, 2s a none 0% failed never 50.0% 3.00 J - "},
		{"background", []Row{judged}, plain + judgedRow},
		// Older rows have no recovery, and a p99 of successes only. With up to 1% failed, that of all requests is unknown.
		{"crash", []Row{older}, plain + "1, 2s a none 0% 30.0 ms 50.0% 3.00 J - "},
		{"", []Row{row("1", 0.01), row("2", 0.02)}, plain + "1, 2s a none 1.00% - 50.0% 3.00 J - 2, 2s a none 2.00% failed 50.0% 3.00 J - "},
		// Values have room for 22 characters.
		{"", []Row{row("123456789012345678", 0.01), row("1234567890123456789", 0.01)},
			plain + "123456789012345678, 2s a none 1.00% - 50.0% 3.00 J - 1234567890123456789, … a none 1.00% - 50.0% 3.00 J - "},
		{"", slices.Repeat([]Row{judged}, 40), plain + strings.Repeat(judgedRow, 40)},
		{"", slices.Repeat([]Row{judged}, 41), plain + strings.Repeat(judgedRow, 40) + "That is 40 of 41 rows. "},
	} {
		s := Sweep{Design: Design{
			Setting: fromSix, Engine: "model", Seed: 7, Replications: 3, Axes: []Axis{{Key: "cores"}, {Key: "timeout"}},
		}, Rows: c.rows}
		s.Workload = []byte(`{"events": [{"kind": "` + c.event + `"}]}`)
		sameText(t, flowed(s.Text()), heading+c.want+note)
	}
}
