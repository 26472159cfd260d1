package results

import "encoding/json"

// This file has the records of a plan over several keys or workloads.

// A Key is one that a plan varies.
type Key struct {
	Key  string `json:"key"`  // as it was typed
	Unit string `json:"unit"` // of its values, as in Plans
}

// An OtherWorkload is one that a plan must carry besides its first.
type OtherWorkload struct {
	Name     string          `json:"name"`
	Workload json.RawMessage `json:"workload"`
}

// A SetUp is a value for each key, and how it fared.
type SetUp struct {
	Values   map[string]int64 `json:"values"`
	Cost     *float64         `json:"cost,omitempty"`
	Holds    bool             `json:"holds"`
	FailsIn  string           `json:"fails_in,omitempty"` // the first workload that was seen to fail
	Evenings Evenings         `json:"evenings"`           // in that one, or else in the worst
	// Figure is the mean of the plan's deciding figure. Without one, Unbounded says that it had no
	// bound; otherwise no evening was played to its end.
	Figure    *float64 `json:"figure,omitempty"`
	Unbounded bool     `json:"unbounded,omitempty"`
}

// SetFigure takes the figure from one of the SLOs of some runs.
func (s *SetUp) SetFigure(runs []*Run, slo int) {
	var verdicts []Verdict
	for _, r := range runs {
		if v := r.SLO[slo]; v.Value != nil || !s.Holds { // one that holds may have a rare evening with no figure
			verdicts = append(verdicts, v)
		}
	}
	if len(verdicts) == 0 {
		return
	}
	if a := assess(verdicts); a.Value != nil {
		s.Figure = &a.Value.Mean
	}
	s.Unbounded = s.Figure == nil
}

// Carried is how an answer fared in one workload, on seeds that the search did not use.
type Carried struct {
	Name     string       `json:"name"`
	Evenings Evenings     `json:"evenings"`
	SLO      []Assessment `json:"slo"`
}

// A Decider says why a key has its value.
type Decider struct {
	Key  string `json:"key"`
	Less *int64 `json:"less"` // one step more demanding; null at the end of the range
	// Shortfall is how that fails. It is null if it was not seen to.
	Shortfall *Shortfall `json:"shortfall"`
}

// A Shortfall is how a set-up fails, on the first evening on which it did.
type Shortfall struct {
	Workload   string   `json:"workload"`
	Evenings   Evenings `json:"evenings"`
	Missed     *Verdict `json:"missed"`           // null if it met every SLO
	Reason     string   `json:"reason,omitempty"` // why the evening did not count, whatever its SLOs
	Bottleneck string   `json:"bottleneck"`
}
