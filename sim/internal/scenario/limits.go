package scenario

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
)

// This file lifts a scenario's limits, to see which stand in the way.

// Limits returns those that are in force: the back end's, and the timers.
// The back end's begin with its hardware.
func (s *Scenario) Limits() (backend, timers []limit.Limit) {
	own, _ := json.Marshal(s.Workload) // a workload always marshals
	var pools []limit.Limit
	for _, l := range limit.All(len(s.Services)) {
		if _, isPool := l.Service(); isPool {
			pools = append(pools, l)
			continue
		}
		lifted, _ := s.With(s.lifting(l)...) // Without reports a fault
		if text, _ := json.Marshal(lifted); bytes.Equal(text, own) {
			continue
		}
		if l.Row().IsTimer() {
			timers = append(timers, l)
		} else {
			backend = append(backend, l)
		}
	}
	slices.SortFunc(backend, func(a, b limit.Limit) int { return cmp.Compare(a.Row().Key, b.Row().Key) })
	return slices.Concat([]limit.Limit{limit.CPU}, pools, backend), timers
}

// lifting returns the settings that lift a limit. A key of the client's is lifted in each part of its mix.
func (s *Scenario) lifting(l limit.Limit) (sets []string) {
	row, numbers := l.Row(), map[string]float64{}
	for _, n := range s.Numbers() {
		if !n.Absent {
			numbers[n.Key] = n.Value
		}
	}
	if row.Lift == nil {
		if _, given := numbers[row.Number()]; given && l != limit.CPU {
			sets = append(sets, row.Key+"=null")
		}
		return sets
	}
	sections := []string{row.Key[:1+strings.LastIndex(row.Key, ".")]}
	if mix := s.Client.Mix; mix != nil && row.IsTimer() {
		sections = nil
		for i := range *mix {
			sections = append(sections, fmt.Sprint("client.mix.", i, "."))
		}
	}
	for _, section := range sections {
		for _, set := range row.Lift(func(key string) float64 { return numbers[section+key] }) {
			sets = append(sets, section+set)
		}
	}
	return sets
}

// Without returns the scenario with some limits lifted.
func (s *Scenario) Without(limits ...limit.Limit) (_ *Scenario, err error) {
	lifted, sets := *s, []string{}
	for _, l := range limits {
		sets = append(sets, s.lifting(l)...)
	}
	if slices.Contains(limits, limit.CPU) {
		lifted.Machines = slices.Clone(s.Machines)
		for i := range lifted.Machines {
			lifted.Machines[i].Cores = limit.Plenty
		}
	}
	lifted.Workload, err = s.With(sets...)
	return &lifted, err
}

// Limit returns the limit that a run names as its bottleneck.
func (s *Scenario) Limit(name string) limit.Limit {
	var services []string
	for _, v := range s.Services {
		services = append(services, v.Name)
	}
	return limit.Named(name, services)
}
