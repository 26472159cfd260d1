package results

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// An SLO is an upper limit on one figure of a run, such as "p99 < 2s".
type SLO struct {
	text      string
	figure    *figure
	inclusive bool
	limit     float64 // in the unit of its verdicts
	lenient   bool    // it is met if there is nothing to judge
}

var sloForm = regexp.MustCompile(`^([a-z0-9_.]+|messages\..+\.[a-z0-9_]+)\s*(<=|<|≤)\s*((?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$`)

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
// limit. An SLO with nothing to judge is missed.
//
// A run read back from summary.json keeps only some percentiles. Unless it was
// judged on the same figure, it gets the next higher one that it has, or no
// value if there is none; so it never passes an SLO that it had missed.
func (s SLO) Judge(r *Run) Verdict {
	v := Verdict{SLO: s.text, Unit: s.figure.unit.judgedIn, Limit: s.limit}
	value := s.figure.judged(r)
	switch why := s.figure.nothingToJudge(r); {
	case r.ServerUnseen && s.NeedsServer():
		return v.without(reason.ServerUnseen)
	case why != "" && s.lenient:
		value = 0
	case why != "":
		v = v.without(reason.NothingToJudge)
		v.Reason += ": " + why
		return v
	case r.latency == nil:
		for _, earlier := range r.SLO {
			if same, err := ParseSLO(earlier.SLO); err == nil && same.Figure() == s.Figure() && earlier.Value != nil {
				value = *earlier.Value
			}
		}
	}
	if value == unbounded {
		return v.without(s.figure.whyUnbounded(r))
	}
	v.Value, v.Met = &value, s.allows(value)
	return v
}

// without returns a verdict that has no value, with the reason.
func (v Verdict) without(why reason.Code) Verdict {
	v.code, v.Reason = why, why.Words()
	return v
}

// Guard returns the SLO that a plan adds where chargers send messages, unless one of the
// others already limits all of those. Only overload can miss it.
func Guard(others []SLO) (guard SLO, needed bool) {
	guard, _ = ParseSLO("messages.failed < 1%") // it is well formed
	guard.lenient = true
	return guard, !slices.ContainsFunc(others, func(s SLO) bool { return s.figure.ofMessages && s.figure.message == "" })
}

// Message returns the kind of message that the SLO names, in lower case, or "".
func (s SLO) Message() string { return s.figure.message }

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

func (f *figure) whyUnbounded(r *Run) reason.Code {
	if f.unbounded == reason.NeverBack && slices.ContainsFunc(r.Recovery, Recovery.unfinished) {
		return reason.OutlastsRun
	}
	return cmp.Or(f.unbounded, reason.RequestsFail)
}

// noValue says why an SLO's figure has no value, in results that do not give the reason.
func noValue(slo string) string {
	s, err := ParseSLO(slo)
	if err != nil {
		return "no value"
	}
	return s.figure.whyUnbounded(new(Run)).Words()
}

// valueText writes the figure that was judged, or why there is none.
func (v Verdict) valueText() string {
	if v.Value != nil {
		return verdictUnit(v.Unit).spell(*v.Value)
	}
	return cmp.Or(v.Reason, noValue(v.SLO))
}
