package results

import (
	"encoding/json"
	"slices"

	"github.com/peaksim/peaksim/internal/reason"
)

// Plans is the record of a capacity search, as in plan.json.
type Plans struct {
	Format   int             `json:"format"`
	Workload json.RawMessage `json:"workload"`
	Seed     uint64          `json:"seed"`
	Engine   string          `json:"engine"`
	Partial  bool            `json:"partial"`
	Vary     string          `json:"vary"` // the workload key, or several with commas between
	Unit     string          `json:"unit"` // of its values, such as core, EV, s or ms; empty for a plain count
	// Keys lists all that are varied. It is empty in plans of releases that varied only one.
	Keys []Key `json:"keys,omitempty"`
	// Others are the further workloads in which an answer holds.
	Others []OtherWorkload `json:"other_workloads,omitempty"`
	// EveningsAsked is the share of evenings on which an answer was to hold. It is
	// zero in plans of releases that judged a mean instead.
	EveningsAsked float64 `json:"evenings_asked"`
	// AddedSLO is one that the workload did not have, and that keeps overload from passing.
	AddedSLO string `json:"added_slo,omitempty"`
	// RangeNote says what kept the search from going further, if not the key's limit.
	RangeNote string  `json:"range_note,omitempty"`
	Setting   Setting `json:"setting"`
	Host      Host    `json:"host"`
	Plans     []Plan  `json:"plans"`
}

// A Finding is how a search ended.
type Finding string

// The findings.
const (
	Found       Finding = "found"
	AtLimit     Finding = "at-limit"     // even the most demanding value in range meets the SLOs
	OutOfRange  Finding = "out-of-range" // no value in range does
	Hopeless    Finding = "hopeless"     // they are missed even if no job ever waits
	Interrupted Finding = "interrupted"
)

// A Plan is the answer for one scheme.
type Plan struct {
	Scheme       string  `json:"scheme"`
	Kind         string  `json:"kind"`
	SecurityBits int     `json:"security_bits"`
	Value        *int64  `json:"value"`         // null if none was found, and with several keys
	Set          string  `json:"set,omitempty"` // the answer as --set takes it
	Finding      Finding `json:"finding"`
	LessIsSafer  bool    `json:"less_is_safer"`
	// Values is the answer for each key as it was typed, and Sets the same as --set takes it.
	Values map[string]int64 `json:"values"`
	Sets   []string         `json:"sets,omitempty"`
	Cost   *float64         `json:"cost,omitempty"`
	// Findings are those that the answer had on most of its fresh evenings, in each workload.
	Findings []RunFinding `json:"findings"`
	// Evenings is how the answer fared on seeds that the search did not use, in its worst workload.
	Evenings          Evenings      `json:"evenings"`
	IfHardwareDiffers HardwareRange `json:"if_hardware_differs"`
	// Remedies are, if there is no answer, the other keys that would give one if
	// they were changed: each alone, or with AllRemedies only together.
	Remedies    []string `json:"remedies,omitempty"`
	AllRemedies bool     `json:"all_remedies,omitempty"`
	// FailsAgain is a value on the safe side of the answer that misses the SLOs.
	FailsAgain *int64 `json:"fails_again,omitempty"`
	// NearestFailing is the next more demanding value.
	NearestFailing *int64 `json:"nearest_failing"`
	// Islands are values beyond a failing one that meet the SLOs all the same.
	// They are not advised, as a small change may tip them into a storm.
	Islands      []int64      `json:"islands"`
	Floor        *Floor       `json:"floor,omitempty"` // why it is hopeless
	Confirmation Confirmation `json:"confirmation"`
	Points       []Point      `json:"points"` // every value tried, ascending

	Workloads []Carried `json:"workloads,omitempty"` // how the answer fared in each
	Deciders  []Decider `json:"deciders,omitempty"`  // one for each key
	// Alternatives are the next cheapest set-ups of other shapes. They were not tested on fresh seeds.
	Alternatives []SetUp `json:"alternatives,omitempty"`
	// SetUps are all that were tried, if there are prices, and Deciding is the SLO whose figure they give.
	SetUps     []SetUp     `json:"set_ups,omitempty"`
	Deciding   *Assessment `json:"deciding,omitempty"`
	Exhaustive bool        `json:"exhaustive,omitempty"` // every cheaper set-up in range was tried
	// Without an answer, Safest is the least demanding set-up that was tried, and Shortfall how it fails.
	Safest    *SetUp     `json:"safest,omitempty"`
	Shortfall *Shortfall `json:"shortfall,omitempty"`
	// BestSoFar is, after an interruption, the best that had passed the search's own evenings.
	BestSoFar *SetUp `json:"best_so_far,omitempty"`

	// Run is the first replication at Value or, without one, at the least
	// demanding value tried.
	Run *Run `json:"run"`
}

// Evenings counts runs, each with a seed of its own.
type Evenings struct {
	Tried int `json:"tried"`
	Met   int `json:"met"` // every SLO
	// AtLeast is the exact one-sided 95% lower bound on the share of all evenings that
	// meet every SLO. With a fixed number of replications, the 5% is shared among the values
	// that were tested in turn.
	AtLeast float64 `json:"at_least"`
}

// A HardwareRange gives the answers if the back end's times are all out by their stated
// error. One is null if no value in range meets the SLOs.
type HardwareRange struct {
	Slower *int64  `json:"slower"`
	Faster *int64  `json:"faster"`
	Error  float64 `json:"error"` // a factor; 1 if none is stated
	Basis  string  `json:"basis"`
	// SlowerSetUp stands in for the first two where several keys are varied.
	SlowerSetUp *SetUp `json:"slower_set_up,omitempty"`
}

// A Point is how one value fared over its replications.
type Point struct {
	Value        int64        `json:"value"`
	Replications int          `json:"replications"`
	Met          int          `json:"met"`      // replications that met every SLO
	Standing     Standing     `json:"standing"` // the worst of its SLOs'
	SLO          []Assessment `json:"slo"`
	// Uncarried says why some evening did not count, whatever its SLOs: see Run.Uncarried.
	Uncarried string   `json:"uncarried,omitempty"`
	CPUPeak   Estimate `json:"cpu_peak"`
	ActiveJ   Estimate `json:"aggregator_active_j"`
	IdleJ     Estimate `json:"aggregator_idle_j"`
}

// A Floor is how evenings fare on which no job ever waits.
type Floor struct {
	Missed       Assessment `json:"missed"`
	Evenings     Evenings   `json:"evenings"`
	LinkMs       float64    `json:"link_ms"` // on average, if nothing is lost
	EVMs         float64    `json:"ev_ms"`
	AggregatorMs float64    `json:"aggregator_ms"`
}

// A Confirmation says whether the libp2p engine gave the same figures as the model
// at the answer.
type Confirmation struct {
	Ran      bool      `json:"ran"`
	Held     bool      `json:"held"`
	Requests int64     `json:"requests,omitempty"` // that were compared
	Whole    bool      `json:"whole,omitempty"`    // they were the whole evening, and not its busiest part
	SLO      []Verdict `json:"slo,omitempty"`      // on libp2p, for the whole evening or if they differ
	Reason   string    `json:"reason,omitempty"`   // why it did not run, or what differed
	// ReasonCode is for programs, which are not to read Reason. Plans of earlier releases have none.
	ReasonCode reason.Code `json:"reason_code,omitempty"`
}

// Missed reports whether some scheme has no plan.
func (p *Plans) Missed() bool {
	return slices.ContainsFunc(p.Plans, func(plan Plan) bool { return !plan.answered() })
}

// An Estimate is a figure's mean over replications, with its 95% interval by
// Student's t. One replication gives no interval, and Low and High are the mean.
type Estimate struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// A Standing is what replications say of a limit.
type Standing string

// The standings, from best to worst.
const (
	Meets     Standing = "meets"     // the whole interval is within the limit
	Undecided Standing = "undecided" // the limit lies inside the interval
	Misses    Standing = "misses"
)

// An Assessment is how replications stand towards one SLO.
type Assessment struct {
	Workload string  `json:"workload,omitempty"` // in a plan for several
	SLO      string  `json:"slo"`
	Unit     string  `json:"unit"`
	Limit    float64 `json:"limit"`
	// Value is null if, in any replication, the latency fell among the failures.
	Value    *Estimate `json:"value"`
	MetIn    int       `json:"met_in"` // replications
	Standing Standing  `json:"standing"`
	Reason   string    `json:"reason,omitempty"` // why some replication had no value
	// ReasonCode is as in a Confirmation.
	ReasonCode reason.Code `json:"reason_code,omitempty"`
}

func (a *Assessment) code() reason.Code { return reason.OfStored(a.ReasonCode, a.Reason) }

func (p *Plan) answered() bool { return p.Value != nil || p.Values != nil }

// runs returns the plans' runs as a summary, for their time series.
func (p *Plans) runs() *Summary {
	s := &Summary{Setting: p.Setting}
	for _, plan := range p.Plans {
		if plan.Run != nil {
			s.Runs = append(s.Runs, *plan.Run)
		}
	}
	return s
}

// point returns how a value fared. It must have been tried.
func (p *Plan) point(value int64) Point {
	return p.Points[slices.IndexFunc(p.Points, func(q Point) bool { return q.Value == value })]
}

// slos returns an assessment of each SLO, for its text, unit and limit.
func (p *Plans) slos() []Assessment {
	for _, plan := range p.Plans {
		if len(plan.Points) > 0 {
			return plan.Points[0].SLO
		}
	}
	return nil
}
