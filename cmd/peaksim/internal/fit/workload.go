package fit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
)

// Choose returns the series for a workload: Weekdays, Weekends or "all" of a
// log, and with no preference the weekdays, if the log has any.
func (f *Fit) Choose(days string) (Series, error) {
	if len(f.Series) == 1 {
		return f.Series[0], nil
	}
	weekdays, weekends := f.Series[0], f.Series[1]
	var s Series
	switch {
	case days == Weekdays, days == "" && weekdays.PlugIns > 0:
		s = weekdays
	case days == Weekends, days == "":
		s = weekends
	case days == "all":
		s = Series{"all days", weekdays.Days + weekends.Days, weekdays.PlugIns + weekends.PlugIns, slices.Clone(weekdays.Weights)}
		for i, w := range weekends.Weights {
			s.Weights[i] += w
		}
	default:
		return s, fmt.Errorf("choose weekdays, weekends or all, not %q", days)
	}
	if s.PlugIns == 0 {
		return s, fmt.Errorf("the log has no plug-ins on %s", s.Name)
	}
	return s, nil
}

// YAML returns a commented workload in which a fleet plugs in as the series
// does. It refers to no file, and holds nothing of any one session.
func (f *Fit) YAML(name string, s Series) string {
	var b strings.Builder
	fmt.Fprintf(&b, "# A day with the rhythm of %s (%s).\n", termtext.Printable(f.Source), termtext.Printable(s.Name))
	if s.Days > 0 {
		fmt.Fprintf(&b, "# The log has %s on %s: %.1f a day.\n", prose.Plural(s.PlugIns, "plug-in"), prose.Plural(s.Days, "such day"), float64(s.PlugIns)/float64(s.Days))
	}
	fmt.Fprintf(&b, "version: 1\nname: %s\n", strconv.Quote(name))
	if f.Stay != nil {
		fmt.Fprintf(&b, "fleet:\n  stay: {median: %s, sigma: %.2f}   # measured\n", f.Stay.median(), min(f.Stay.Sigma, 5))
	} else {
		b.WriteString("# No stay was fitted, so nobody leaves. To change that: fleet: {stay: {median: 4h}}\n")
	}
	fmt.Fprintf(&b, `arrivals:
  # A curve spreads plug-ins evenly within each slot. For a burst, add a timer or an
  # event; to replay one real day, use kind: log.
  - kind: curve
    curve: [                   # measured: a weight for each %g minutes from midnight
`, (24*time.Hour).Minutes()/float64(len(s.Weights)))
	var lines []string
	for row := range slices.Chunk(s.Weights, 12) {
		var numbers []string
		for _, w := range row {
			if s.Days > 0 {
				numbers = append(numbers, strconv.Itoa(int(w)))
			} else {
				numbers = append(numbers, strconv.FormatFloat(w, 'g', 5, 64))
			}
		}
		lines = append(lines, "      "+strings.Join(numbers, ", "))
	}
	b.WriteString(strings.Join(lines, ",\n") + "]\n")
	assumed := `
# A log does not show these. To change them, extend this file or use --set.
assumed:
  start: "00:00"
  duration: 24h
  schemes: [zhang, tls13]
  fleet: {evs: 1000}           # plug-ins in the run; any number keeps the rhythm
  events: []
  topology: {aggregators: 1, latency: 25ms}
  aggregator: {hardware: cortex-a7, cores: 1}
`
	if f.Messages != nil {
		b.WriteString(f.Messages.yaml())
		assumed += f.Messages.assumed()
	}
	return b.String() + assumed
}
