package record

import (
	"fmt"
	"slices"
	"strconv"
	"time"
)

// Runs returns the plans' runs as a summary, for their time series.
func (p *Plans) Runs() *Summary {
	s := &Summary{Setting: p.Setting}
	for _, plan := range p.Plans {
		if plan.Run != nil {
			s.Runs = append(s.Runs, *plan.Run)
		}
	}
	return s
}

// Figure returns the estimate of that name, or nil if the row has none.
func (r *Row) Figure(name string) *Estimate {
	if i := slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == name }); i >= 0 {
		return r.Figures[i].Value
	}
	return nil
}

// Point returns how a value fared. It must have been tried.
func (p *Plan) Point(value int64) Point {
	return p.Points[slices.IndexFunc(p.Points, func(q Point) bool { return q.Value == value })]
}

// SLOs returns an assessment of each SLO, for its text, unit and limit.
func (p *Plans) SLOs() []Assessment {
	for _, plan := range p.Plans {
		if len(plan.Points) > 0 {
			return plan.Points[0].SLO
		}
	}
	return nil
}

// Local returns the seconds on the local clock, since the first midnight, at a second
// of the run.
func (s Setting) Local(second int) int {
	t := int(s.ClockS) + second
	for _, c := range s.ClockChanges {
		if second >= c.AtS {
			t += c.ShiftS
		}
	}
	return max(0, t)
}

// Clock returns the local time of a second of the run.
func (s Setting) Clock(second int) string {
	t := s.Local(second)
	return time.Unix(int64(t), 0).UTC().Format(time.TimeOnly)
}

// Moment is Clock with the day, in a run that lasts longer than one.
func (s Setting) Moment(second int) string {
	if second < 86400 && s.DurationS <= 86400 {
		return s.Clock(second)
	}
	return fmt.Sprintf("%s on day %d", s.Clock(second), 1+s.Local(second)/86400)
}

// Names that package results does not export.
const (
	Saturation   = saturation
	UnitMs       = unitMs
	UnitFraction = unitFraction
)

// Lost counts the requests that did not succeed.
func (o *Outcome) Lost() int64 { return o.lost() }

// AllMet reports whether every SLO was met.
func AllMet(verdicts []Verdict) bool { return allMet(verdicts) }

// Number writes a figure as the CSV files hold it.
func Number(v float64) string { return strconv.FormatFloat(v, 'g', 9, 64) }

// LatencyAll returns the percentiles over all requests.
func (o *Outcome) LatencyAll() LatencyAll { return o.latencyAll() }

// Service returns the run's service of that name, or nil.
func (r *Run) Service(name string) *Service {
	if i := slices.IndexFunc(r.Services, func(s Service) bool { return s.Name == name }); i >= 0 {
		return &r.Services[i]
	}
	return nil
}

// P99 returns the 99th percentile over all requests, or nil if it falls among the
// failures. It is not known for a row of an earlier release in which some failed.
func (r *Row) P99() (e *Estimate, known bool) {
	if slices.ContainsFunc(r.Figures, func(f Figure) bool { return f.Name == "latency_all_p99_ms" }) {
		return r.Figure("latency_all_p99_ms"), true
	}
	if failed := r.Figure("failed_share").Mean; failed > 0 {
		return nil, failed > 0.01
	}
	return r.Figure("latency_p99_ms"), true
}

// All returns the runs, and then any that were predicted beside them.
func (s *Summary) All() (runs []*Run) {
	for _, list := range [][]Run{s.Runs, s.Predicted} {
		for i := range list {
			runs = append(runs, &list[i])
		}
	}
	return runs
}
