// Package paper sets the performance tables of Zhang et al. beside measurements
// of this machine, and checks the simulator's way of pricing a handshake against
// real ones.
package paper

import (
	"cmp"
	"slices"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/scheme"
)

// A Report is what "peaksim paper" prints. All times are CPU time on one core.
type Report struct {
	Format    int          `json:"format"`
	Machine   string       `json:"machine"`
	Method    string       `json:"method"`
	Chebyshev []Evaluation `json:"chebyshev"`
	Schemes   []Handshake  `json:"schemes"`
	Findings  Findings     `json:"findings"`
	Warnings  []string     `json:"warnings"`
}

// An Evaluation is a row of Table I: T_n(x) mod a 256-bit p.
type Evaluation struct {
	DegreeBits  int     `json:"degree_bits"`
	PublishedMs float64 `json:"published_ms"`
	MatrixMs    float64 `json:"matrix_ms"` // the paper's method, on math/big
	LadderMs    float64 `json:"ladder_ms"` // what the schemes run
}

// A Handshake is one scheme's cost.
type Handshake struct {
	Scheme       string      `json:"scheme"`
	Kind         scheme.Kind `json:"kind"`
	SecurityBits int         `json:"security_bits"`
	Published    *Cost       `json:"published"` // nil unless it is in Tables IV and V
	// Priced is, for a scheme file, its operations at the paper's timings. That is an estimate.
	Priced   *Cost `json:"priced,omitempty"`
	Measured Cost  `json:"measured"`
	// AggregatorSpread is the measurement's interquartile range over its median.
	AggregatorSpread float64 `json:"aggregator_spread"`
	// HostMs is the aggregator's time as the profile host predicts it.
	HostMs float64 `json:"predicted_host_ms"`
	// RetimedMs is the same prediction from operations timed between the
	// handshakes. It differs from HostMs as the machine's speed has drifted.
	RetimedMs float64 `json:"predicted_retimed_ms"`
}

// A Cost is what one handshake takes.
type Cost struct {
	EVMs         float64 `json:"ev_ms"`
	AggregatorMs float64 `json:"aggregator_ms"`
	Bits         int     `json:"bits"`
}

func (c Cost) totalMs() float64 { return c.EVMs + c.AggregatorMs }

// Findings are sentences computed from the report's figures.
type Findings struct {
	Chebyshev     []string `json:"chebyshev"`
	Rivals        []string `json:"rivals"`
	EqualSecurity []string `json:"equal_security"`
	Prediction    []string `json:"prediction"`
}

// The paper's scheme, at its own size and at that of today's protocols.
const (
	ours       = "zhang"
	oursStrong = "zhang-128"
)

// tableI was measured on a Celeron G3900T.
var tableI = []Evaluation{
	{DegreeBits: 128, PublishedMs: 0.187385},
	{DegreeBits: 160, PublishedMs: 0.235239},
	{DegreeBits: 256, PublishedMs: 0.381572},
	{DegreeBits: 512, PublishedMs: 0.754054},
}

// tablesIVAndV has times from a Pentium G850.
var tablesIVAndV = map[string]Cost{
	ours:           {1.915, 0.892, 1312},
	"abbasinezhad": {1.419, 3.240, 1376},
	"wazid":        {9.571, 4.867, 1536},
	"odelu":        {13.053, 7.842, 1920},
	"mahmood":      {9.349, 6.415, 2112},
	"kumar":        {6.647, 6.876, 2240},
}

func (r *Report) where(keep func(Handshake) bool) []Handshake {
	return slices.DeleteFunc(slices.Clone(r.Schemes), func(h Handshake) bool { return !keep(h) })
}

// inPaper returns the schemes of Tables IV and V.
func (r *Report) inPaper() []Handshake {
	return r.where(func(h Handshake) bool { return h.Published != nil })
}

// strong returns the protocols with at least 128 bits of security.
func (r *Report) strong() []Handshake {
	return r.where(func(h Handshake) bool { return h.SecurityBits >= 128 && h.Kind != scheme.CostModel })
}

// Price returns what a cost model would have taken on the paper's machine.
func Price(s scheme.Scheme) (*Cost, error) {
	p, err := hardware.Load("paper", "")
	if err != nil {
		return nil, err
	}
	ev, evErr := p.Cost(s, hardware.EV)
	aggregator, err := p.Cost(s, hardware.Aggregator)
	c := &Cost{EVMs: millis(ev.Total(hardware.EV)), AggregatorMs: millis(aggregator.Total(hardware.Aggregator))}
	for _, step := range s.Steps() {
		c.Bits += 8 * step.Bytes()
	}
	return c, cmp.Or(evErr, err)
}
