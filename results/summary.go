// Package results holds the records of runs, plans and sweeps, and the
// statistics behind them.
package results

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"
)

// Format is the version of the results folder that this release writes.
const Format = 1

// A Summary is the record of one workload under one or more schemes, as in
// summary.json. Times ending in S are seconds since the start.
type Summary struct {
	Format   int             `json:"format"`
	Workload json.RawMessage `json:"workload"`
	Seed     uint64          `json:"seed"`
	Engine   string          `json:"engine"`
	Partial  bool            `json:"partial"` // the run was interrupted
	Setting  Setting         `json:"setting"`
	Host     Host            `json:"host"`
	Runs     []Run           `json:"runs"`
	// Predicted is, for a run against a real server, the model's run of the same stretch.
	Predicted []Run `json:"predicted,omitempty"`
}

// Setting is what a reader needs to know of the workload.
type Setting struct {
	Name         string        `json:"name"`
	ClockS       float64       `json:"clock_s"` // the start, in seconds since local midnight
	DurationS    float64       `json:"duration_s"`
	ClockChanges []ClockChange `json:"clock_changes,omitempty"`
	Marks        []Mark        `json:"marks"`
	// Clients is the assumption of how long they wait and how often they retry.
	Clients     string   `json:"clients,omitempty"`
	Chargers    bool     `json:"chargers,omitempty"` // each of the fleet's EVs stands for a charger that is always connected
	Assumptions []string `json:"assumptions"`
	Warnings    []string `json:"warnings"`
}

// A ClockChange is a moment at which the local clock jumps.
type ClockChange struct {
	AtS    int `json:"at_s"`
	ShiftS int `json:"shift_s"` // negative if it goes back
}

// A Mark is an event to show on a time axis.
type Mark struct {
	Label string  `json:"label"`
	FromS float64 `json:"from_s"`
	ToS   float64 `json:"to_s"`
}

// Host holds all that depends on the machine or the wall clock.
type Host struct {
	Version  string  `json:"version"`
	Go       string  `json:"go"`
	Platform string  `json:"platform"`
	Cores    int     `json:"cores"`
	Started  string  `json:"started"`
	WallS    float64 `json:"wall_s"`
	Command  string  `json:"command,omitempty"` // repeats the run
	Live     []Live  `json:"live,omitempty"`
}

// Live is what the live engine measured for one scheme, beside its Run.
type Live struct {
	Scheme string `json:"scheme"`
	Target string `json:"target,omitempty"` // the real server, if there was one
	Pinned bool   `json:"pinned"`           // the aggregator had cores of its own
	// The aggregator's CPU time for a handshake: by its profile, and as spent.
	PredictedMs float64 `json:"predicted_ms"`
	MeasuredMs  float64 `json:"measured_ms"`
	IdleCPU     float64 `json:"idle_cpu"`     // the share of a core that the idle process used, which is taken off
	BackgroundS float64 `json:"background_s"` // CPU time that background load took
	// How the load generator kept up: the share of its cores that it used in its busiest second, the
	// share of requests that it started late, and by how much at worst.
	GeneratorCPU float64 `json:"generator_cpu"`
	LateShare    float64 `json:"late_share"`
	LatestMs     float64 `json:"latest_ms"`
}

// Check reports a run whose requests do not add up.
func (s *Summary) Check() error {
	for i := range s.Runs {
		if err := s.Runs[i].Check(); err != nil {
			return err
		}
	}
	return nil
}

// Missed reports whether any run missed an SLO.
func (s *Summary) Missed() bool {
	return slices.ContainsFunc(s.Runs, func(r Run) bool { return r.Missed() })
}

// local returns the seconds on the local clock, since the first midnight, at a second
// of the run.
func (s Setting) local(second int) int {
	t := int(s.ClockS) + second
	for _, c := range s.ClockChanges {
		if second >= c.AtS {
			t += c.ShiftS
		}
	}
	return max(0, t)
}

// clock returns the local time of a second of the run.
func (s Setting) clock(second int) string {
	t := s.local(second)
	return time.Unix(int64(t), 0).UTC().Format(time.TimeOnly)
}

// moment is Clock with the day, in a run that lasts longer than one.
func (s Setting) moment(second int) string {
	if second < 86400 && s.DurationS <= 86400 {
		return s.clock(second)
	}
	return fmt.Sprintf("%s on day %d", s.clock(second), 1+s.local(second)/86400)
}

// all returns the runs, and then any that were predicted beside them.
func (s *Summary) all() (runs []*Run) {
	for _, list := range [][]Run{s.Runs, s.Predicted} {
		for i := range list {
			runs = append(runs, &list[i])
		}
	}
	return runs
}
