package results

import (
	"cmp"
	"encoding/json"
	"slices"
)

// A Design says which runs a sweep consists of, as in sweep.json. Its cells are
// numbered with the first axis changing slowest, then the scheme, and the
// replication fastest.
type Design struct {
	Format int `json:"format"`
	// Fingerprint covers all that decides the results, logs and costs included.
	Fingerprint  string          `json:"fingerprint"`
	Workload     json.RawMessage `json:"workload"`
	Seed         uint64          `json:"seed"`
	Engine       string          `json:"engine"`
	Axes         []Axis          `json:"axes"`
	Schemes      []string        `json:"schemes"`
	Replications int             `json:"replications"`
	Setting      Setting         `json:"setting"`
	Host         Host            `json:"host"`
}

// An Axis is a workload key and the values that a sweep gives it.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

func (d *Design) keys() (keys []string) {
	for _, a := range d.Axes {
		keys = append(keys, a.Key)
	}
	return keys
}

// Points returns how many combinations of values there are.
func (d *Design) Points() int {
	n := 1
	for _, a := range d.Axes {
		n *= len(a.Values)
	}
	return n
}

// Cells returns how many runs there are.
func (d *Design) Cells() int { return d.Points() * len(d.Schemes) * d.Replications }

// Values returns a point's value on each axis.
func (d *Design) Values(point int) []string {
	values := make([]string, len(d.Axes))
	for i, a := range slices.Backward(d.Axes) {
		values[i], point = a.Values[point%len(a.Values)], point/len(a.Values)
	}
	return values
}

// Locate returns what a cell runs.
func (d *Design) Locate(cell int) (point, scheme, replication int) {
	row := cell / d.Replications
	return row / len(d.Schemes), row % len(d.Schemes), cell % d.Replications
}

// A Cell is what a sweep keeps of one run.
type Cell struct {
	Fingerprint  string `json:"fingerprint"`
	Number       int    `json:"cell"`
	Kind         string `json:"kind"`
	SecurityBits int    `json:"security_bits"`
	Outcome
	Bytes Bytes     `json:"bytes"`
	SLO   []Verdict `json:"slo"`

	WorstMinute *WorstMinute `json:"worst_minute,omitempty"`
	Recovery    []Recovery   `json:"recovery,omitempty"`
	Groups      []Group      `json:"groups,omitempty"`
	Offline     *Offline     `json:"offline,omitempty"`
	Messages    []Message    `json:"messages,omitempty"`
	Cost        *float64     `json:"cost,omitempty"`
	Findings    []RunFinding `json:"findings,omitzero"`
}

func newCell(fingerprint string, n int, r *Run) *Cell {
	return &Cell{
		Fingerprint: fingerprint, Number: n, Kind: r.Kind, SecurityBits: r.SecurityBits,
		Outcome: r.Outcome, Bytes: r.Bytes, SLO: r.SLO, WorstMinute: r.WorstMinute, Recovery: r.Recovery,
		Groups: r.Groups, Offline: r.Offline, Messages: r.Messages, Cost: r.Cost, Findings: r.Findings,
	}
}

// run returns as much of the run as the cell has kept.
func (c *Cell) run() *Run {
	return &Run{
		Outcome: c.Outcome, Bytes: c.Bytes, WorstMinute: c.WorstMinute, Recovery: c.Recovery,
		Groups: c.Groups, Offline: c.Offline, Messages: c.Messages, Cost: c.Cost, Findings: c.Findings,
	}
}

// A Sweep is a design and the rows for which all cells are done.
type Sweep struct {
	Design
	Done    int   `json:"cells_done"`
	Partial bool  `json:"partial"`
	Rows    []Row `json:"rows"`
}

// A Row is one scheme at one point, over the replications.
type Row struct {
	Values       []string     `json:"values"` // one for each axis
	Scheme       string       `json:"scheme"`
	Kind         string       `json:"kind"`
	SecurityBits int          `json:"security_bits"`
	Figures      []Figure     `json:"figures"`
	SLO          []Assessment `json:"slo"`
	MetIn        int          `json:"met_in"`            // replications that met every SLO
	Findings     []RunFinding `json:"findings,omitzero"` // of any replication
}

// A Figure is a named estimate. It is null if, in some replication, it was a
// latency with no success or among the failures, or a recovery that never came.
type Figure struct {
	Name  string    `json:"name"`
	Value *Estimate `json:"value"`
}

// Missed reports whether any run missed an SLO.
func (s *Sweep) Missed() bool {
	return slices.ContainsFunc(s.Rows, func(r Row) bool { return r.MetIn < s.Replications })
}

// named returns the row's figure of that name, or nil.
func (r *Row) named(name string) *Figure {
	return find(r.Figures, func(f Figure) bool { return f.Name == name })
}

// figure returns the estimate of that name, or nil if the row has none.
func (r *Row) figure(name string) *Estimate { return cmp.Or(r.named(name), &Figure{}).Value }

// p99 returns the 99th percentile over all requests, or nil if it falls among the
// failures. It is not known for a row of an earlier release in which some failed.
func (r *Row) p99() (e *Estimate, known bool) {
	if f := r.named("latency_all_p99_ms"); f != nil {
		return f.Value, true
	}
	if failed := r.figure("failed_share").Mean; failed > 0 {
		return nil, failed > 0.01
	}
	return r.figure("latency_p99_ms"), true
}
