// Package scenario turns a workload into what an engine needs: its names resolved,
// its schemes priced, and its nodes configured.
package scenario

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/workloads"
)

// The engines' names.
const (
	Libp2p = "libp2p"
	Model  = "model"
	Live   = "live"
)

// A Scenario is a workload whose names are resolved and whose schemes are priced.
type Scenario struct {
	*workloads.Workload
	Engine    string
	EV        *hardware.Profile
	Radio     hardware.Radio
	Machines  []Machine // dealt to the aggregators in turn
	Costs     []SchemeCost
	SLOs      []results.SLO
	Slice     *Slice     // if only a part of the evening is played
	Target    string     // the URL of a real server, if the slice is played against one
	Forecasts []Forecast // for each scheme, if the engine needs them

	slowness    float64 // multiplies the back end's times that the workload gives, unless zero
	sampleFrom  time.Duration
	sampleCount int64 // zero: all arrivals
}

// A Forecast is how much a scheme's run will have to do.
type Forecast struct {
	Connections, Messages int64
	MostOpen              int
}

// A Machine is one kind of aggregator.
type Machine struct {
	Key         string // where the workload describes it
	Profile     *hardware.Profile
	Cores       int
	IdleW, MaxW float64
	powerSource string
}

// A SchemeCost is a scheme with its costs.
type SchemeCost struct {
	scheme.Scheme
	EV          hardware.Cost
	Aggregators []hardware.Cost // one for each machine
	Connections []time.Duration // likewise; zero unless the channel is charged
}

// Resolve checks all of a workload that its own package cannot.
// The workload may name the extra schemes.
func Resolve(w *workloads.Workload, engine string, extra []scheme.Scheme) (*Scenario, error) {
	s := &Scenario{Workload: w, Engine: engine}
	if err := s.loadHardware(); err != nil {
		return nil, err
	}
	schemes, err := Chosen(w, extra)
	if err != nil {
		return nil, err
	}
	for _, sch := range schemes {
		e, err := s.price(sch)
		if err != nil {
			return nil, err
		}
		s.Costs = append(s.Costs, e)
	}
	for i, text := range w.SLO {
		slo, err := results.ParseSLO(text)
		if err == nil {
			err = s.checkMessage(slo)
		}
		if err != nil {
			return nil, w.Reject(fmt.Sprint("slo.", i), err)
		}
		s.SLOs = append(s.SLOs, slo)
	}
	return s, s.checkGossipSize()
}

// checkMessage refuses an SLO on a kind of message that the workload does not have.
func (s *Scenario) checkMessage(slo results.SLO) error {
	var names []string
	for _, m := range s.Messages {
		names = append(names, strings.ToLower(m.Name))
	}
	switch name := slo.Message(); {
	case name == "" || slices.Contains(names, name):
		return nil
	case len(names) == 0:
		return fmt.Errorf("the SLO %q names a kind of message, and the workload has no messages", slo)
	default:
		return fmt.Errorf("the SLO %q: no message is called %s; %s", slo, yamlfile.Quote(name), yamlfile.Suggest(name, names))
	}
}

func (s *Scenario) profile(key, name string) (*hardware.Profile, error) {
	p, err := hardware.Bench{}.Load(context.Background(), name, s.Path(name))
	if _, located := errors.AsType[*workloads.Error](err); err != nil && !located {
		return nil, s.Reject(key+".hardware", err)
	}
	return p, err
}

func (s *Scenario) loadHardware() (err error) {
	if s.EV, err = s.profile("fleet", s.Fleet.Hardware); err != nil {
		return err
	}
	for _, r := range hardware.Radios() {
		if r.Name == s.Fleet.Radio {
			s.Radio = r
		}
	}
	if len(s.Topology.Mix) == 0 {
		return s.addMachine("aggregator", s.Aggregator.Machine)
	}
	for i, m := range s.Topology.Mix {
		if err := s.addMachine(fmt.Sprint("topology.mix.", i), m); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) addMachine(key string, m workloads.Machine) error {
	p, err := s.profile(key, m.Hardware)
	if err != nil {
		return err
	}
	if len(s.Machines) > 0 && p.Historic != s.Machines[0].Profile.Historic {
		return s.Reject(key+".hardware", fmt.Errorf("the times of %s and %s are of different eras, and cannot stand in one comparison", p.Name, s.Machines[0].Profile.Name))
	}
	b := Machine{Key: key, Profile: p, Cores: m.Cores, powerSource: powerSource(p)}
	b.IdleW, b.MaxW = p.Power.With(m.Cores)
	blame := key + ".idle_w"
	if m.IdleW != nil {
		b.IdleW = *m.IdleW
	}
	if m.MaxW != nil {
		b.MaxW, blame = *m.MaxW, key+".max_w"
	}
	if m.IdleW != nil || m.MaxW != nil {
		b.powerSource = givenPower
	}
	if b.MaxW < b.IdleW {
		return s.Reject(blame, fmt.Errorf("max_w, %g W, is below idle_w, %g W; set both", b.MaxW, b.IdleW))
	}
	s.Machines = append(s.Machines, b)
	return nil
}

func (s *Scenario) price(sch scheme.Scheme) (e SchemeCost, err error) {
	e.Scheme = sch
	if err := scheme.Available(sch); err != nil {
		return e, s.Reject("schemes", err)
	}
	if e.EV, err = s.EV.Cost(sch, hardware.EV); err != nil {
		return e, s.Reject("fleet.hardware", err)
	}
	for _, b := range s.Machines {
		cost, err := b.Profile.Cost(sch, hardware.Aggregator)
		if err != nil {
			return e, s.Reject(b.Key+".hardware", err)
		}
		if sch.Info().Kind == scheme.Synthetic {
			cost.Steps[1], cost.Basis = time.Duration(s.Synthetic.Mean), "as given"
		}
		connection, err := s.connectionCost(b.Profile, &cost.Basis)
		if err != nil {
			return e, err
		}
		e.Aggregators, e.Connections = append(e.Aggregators, cost), append(e.Connections, connection)
	}
	connection, err := s.connectionCost(s.EV, &e.EV.Basis)
	e.EV.Steps[0] += connection
	return e, err
}

// mostNeighbours bounds the memory of gossip, which grows with the square of a
// mesh's size.
const mostNeighbours = 1_000_000

func (s *Scenario) checkGossipSize() error {
	if n := s.NeighbourPairs(); n > mostNeighbours {
		return s.Reject("topology.regions", fmt.Errorf(
			"the aggregators would gossip with %d neighbours in all, and the limit is %d; use more regions, or neighbours: ring", n, mostNeighbours))
	}
	return nil
}

// NeighbourPairs counts who gossips with whom, each way.
func (s *Scenario) NeighbourPairs() int {
	if !s.Gossip.Enabled {
		return 0
	}
	m, n := s.Layout(s.Seed), 0
	for a := range s.Topology.Aggregators {
		n += m.Degree(a)
	}
	return n
}

// connectionCost returns what the workload charges a profile for libp2p's own
// channel, and weakens basis to match.
func (s *Scenario) connectionCost(p *hardware.Profile, basis *hardware.Basis) (time.Duration, error) {
	if !s.Aggregator.ChargeChannel {
		return 0, nil
	}
	if t, ok := p.Timing(hardware.Connection); ok {
		*basis = hardware.Weaker(*basis, t.Basis)
		return time.Duration(1000 * t.Micros), nil
	}
	return 0, s.Reject("aggregator.charge_channel", fmt.Errorf("the profile %s has no time for the operation %s", p.Name, hardware.Connection))
}

// LoadGoesOn reports whether some load stops only because the run does. Otherwise a run shows
// all that comes of the workload, since work under way runs to its end.
func LoadGoesOn(w *workloads.Workload) bool {
	toTheEnd := func(at workloads.TimeOfDay, length workloads.Duration) bool {
		return w.Offset(at)+time.Duration(length) >= time.Duration(w.Duration)
	}
	return w.Size().Messages > 0 || slices.ContainsFunc(w.Arrivals, func(s workloads.Source) bool {
		switch s.Kind {
		case "burst", "timer":
			return false
		case "poisson", "replay":
			return toTheEnd(s.At, s.Duration)
		}
		return true
	}) || slices.ContainsFunc(w.Events, func(e workloads.Event) bool { return e.Kind == "background" && toTheEnd(e.At, e.Duration) })
}

// BurstsToTheEnd reports whether a burst or a timer repeats, or is still spreading its arrivals when the run ends.
func (s *Scenario) BurstsToTheEnd() bool {
	return slices.ContainsFunc(s.Arrivals, func(a workloads.Source) bool {
		if a.Kind != "burst" && a.Kind != "timer" {
			return false
		}
		return a.Every > 0 || s.Offset(a.At)+time.Duration(a.Spread) >= time.Duration(s.Duration)
	})
}
