package results

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/yamlfile"
)

// An SLO is an upper limit on one figure of a run, such as "p99 < 2s".
type SLO struct {
	text      string
	figure    *figure
	inclusive bool
	limit     float64 // in the unit of its verdicts
}

var sloForm = regexp.MustCompile(`^([a-z0-9_.]+)\s*(<=|<|≤)\s*((?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$`)

// ParseSLO reads an SLO: a figure, < or <=, and a limit with its unit.
func ParseSLO(text string) (SLO, error) {
	text = strings.Join(strings.Fields(text), " ")
	m := sloForm.FindStringSubmatch(strings.ToLower(text))
	if m == nil {
		return SLO{}, fmt.Errorf("cannot read the SLO %q: write an upper limit, such as 'p99 < 2s', 'failed < 0.1%%' or 'cpu.peak < 80%%'", text)
	}
	s := SLO{text: text, inclusive: m[2] != "<"}
	var err error
	s.figure, err = sloFigure(m[1])
	if err == nil {
		s.limit, err = parseLimit(m[3], m[4], s.figure.unit.judgedIn)
	}
	if err == nil && s.limit == 0 && !s.inclusive {
		err = fmt.Errorf("nothing is below zero; write %s <= %s%s", m[1], m[3], m[4])
	}
	if err != nil {
		return SLO{}, fmt.Errorf("the SLO %q: %w", text, err)
	}
	return s, nil
}

func parseLimit(number, suffix, unit string) (float64, error) {
	v, err := strconv.ParseFloat(strings.ReplaceAll(number, "_", ""), 64)
	if err != nil || v > 1e15 {
		return 0, fmt.Errorf("%s is out of range", number)
	}
	switch {
	case unit == unitMs && suffix == "" && v != 0:
		return 0, fmt.Errorf("the limit is a time and needs a unit, as in %sms or %ss", number, number)
	case unit == unitMs:
		d, err := yamlfile.Duration(strconv.FormatFloat(v, 'f', -1, 64) + suffix)
		return ms(d), err
	case unit == unitFraction && suffix == "%" && v <= 100:
		return v / 100, nil
	case unit == unitFraction && (suffix != "" || v >= 1):
		return 0, fmt.Errorf("the limit is a share; write it as a percentage up to 100%%, or as a fraction below 1")
	case suffix != "":
		return 0, fmt.Errorf("the limit is a number of jobs and takes no unit")
	}
	return v, nil
}

// String returns the SLO as it was written.
func (s SLO) String() string { return s.text }

// Judge holds a run to the SLO. A request that did not succeed is slower than any
// limit.
//
// A run read back from summary.json keeps only some percentiles. Unless it was
// judged on the same figure, it gets the next higher one that it has, or no
// value if there is none; so it never passes an SLO that it had missed.
func (s SLO) Judge(r *Run) Verdict {
	value := s.figure.judged(r)
	if r.ServerUnseen && s.NeedsServer() {
		value = math.Inf(1)
	} else if r.latency == nil {
		for _, earlier := range r.SLO {
			if same, err := ParseSLO(earlier.SLO); err == nil && same.Figure() == s.Figure() && earlier.Value != nil {
				value = *earlier.Value
			}
		}
	}
	v := Verdict{SLO: s.text, Unit: s.figure.unit.judgedIn, Limit: s.limit, Met: s.allows(value)}
	if !math.IsInf(value, 1) {
		v.Value = &value
	}
	return v
}

func (s SLO) allows(value float64) bool { return value < s.limit || s.inclusive && value == s.limit }

// Figure returns the name of the figure that the SLO limits, such as p99.
func (s SLO) Figure() string { return s.figure.name }

// NeedsServer reports whether the figure is one that only the aggregator can tell.
func (s SLO) NeedsServer() bool { return s.figure.ofServer }

// MissedInWorstMinute reports whether a run meets a limit on p99 or on failures only
// because its worst minute is lost among the others. A minute of under a hundred
// requests has no 99th percentile to speak of, so there only failures count.
func (s SLO) MissedInWorstMinute(r *Run) bool {
	f, err := sloFigure("worst_minute." + s.Figure())
	if err != nil || r.WorstMinute == nil || r.WorstMinute.Requests < 100 && r.WorstMinute.Failed == 0 {
		return false
	}
	return s.Judge(r).Met && !s.allows(f.judged(r))
}

// noValue says why an SLO's figure has no value.
func noValue(slo string) string {
	if s, err := ParseSLO(slo); err == nil && s.figure.unbounded != "" {
		return s.figure.unbounded
	}
	return "too many requests fail"
}
