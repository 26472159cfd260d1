package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/workloads"
)

// Setting describes the scenario to a reader of its results.
func (s *Scenario) Setting() results.Setting {
	from, length := s.Played()
	return results.Setting{
		Name: s.Name, ClockS: (time.Duration(s.Start) + from + s.shiftAt(from)).Seconds(), DurationS: length.Seconds(),
		ClockChanges: s.clockChanges(), Marks: s.marks(), Clients: s.clientNote(), Chargers: s.Client.Connection == "always",
		Assumptions: s.assumptions(), Warnings: s.Warnings(),
	}
}

// Warnings begins with the workload's own.
func (s *Scenario) Warnings() []string {
	warnings := append([]string{}, s.Workload.Warnings()...)
	profiles := []*hardware.Profile{s.EV}
	for _, b := range s.Machines {
		profiles = append(profiles, b.Profile)
	}
	names := hardware.Names()
	for _, p := range profiles {
		names = append(names, p.Name)
		for _, w := range p.Warnings() {
			if !slices.Contains(warnings, w) {
				warnings = append(warnings, w)
			}
		}
	}
	for _, e := range s.Costs {
		warnings = append(warnings, costmodel.HardwareWarnings(e.Scheme, names)...)
	}
	if slices.ContainsFunc(s.SLOs, func(slo results.SLO) bool { return slo.Figure() == "recovery" }) &&
		slices.ContainsFunc(s.Events, func(e workloads.Event) bool { return e.Kind == "rollout" }) {
		warnings = append(warnings, "recovery counts from a rollout's end, when most chargers are long back; to judge all its steps, use offline.p99")
	}
	if a := s.Machines[0].Profile; a.Historic != s.EV.Historic && slices.ContainsFunc(s.Costs, func(e SchemeCost) bool { return e.EV.Total(hardware.EV) > 0 }) {
		warnings = append(warnings, fmt.Sprintf("the EVs' times (%s) and the aggregators' (%s) are of different eras, so do not compare the two sides", s.EV.Name, a.Name))
	}
	return warnings
}

// shiftAt returns how far the local clock has jumped by some time of the run.
func (s *Scenario) shiftAt(t time.Duration) time.Duration {
	origin, _ := s.Origin()
	_, before := origin.Zone()
	_, after := origin.Add(t).Zone()
	return time.Duration(after-before) * time.Second
}

// clockChanges goes on for a week after the run, since work may too.
func (s *Scenario) clockChanges() (changes []results.ClockChange) {
	origin, zoned := s.Origin()
	from, length := s.Played()
	for t := origin.Add(from); zoned; {
		_, next := t.ZoneBounds()
		if !next.After(t) || next.Sub(origin) > from+length+7*24*time.Hour {
			break
		}
		if shift := s.shiftAt(next.Sub(origin)) - s.shiftAt(t.Sub(origin)); shift != 0 {
			changes = append(changes, results.ClockChange{AtS: int((next.Sub(origin) - from).Seconds()), ShiftS: int(shift.Seconds())})
		}
		t = next
	}
	return changes
}

// WattsWarning is for a plan or sweep of the key. It is empty unless that is a
// number of cores and the workload fixes the watts.
func (s *Scenario) WattsWarning(key string) []string {
	if !strings.HasSuffix(key, ".cores") || !slices.ContainsFunc(s.Machines, func(m Machine) bool { return m.powerSource == givenPower }) {
		return nil
	}
	return []string{"idle_w or max_w is fixed while " + key + " varies, so more cores seem to cost no energy, or to save some; " +
		"remove both to have the profile's watts follow the cores, or do not compare the energy figures"}
}

const givenPower = "as the workload says"

// clientNote says how the clients behave, since most findings hang on it.
func (s *Scenario) clientNote() string {
	var kinds []string
	for _, c := range s.Client.Shares() {
		who, retries := map[bool]string{true: "Chargers", false: "Clients"}[s.Client.Holds()], times(c.Retries)
		if s.Client.Mix != nil {
			who = fmt.Sprintf("%.3g%% of clients", 100*c.Share)
		}
		if c.Like != "" {
			who += ", like " + c.Like + ","
		}
		if n := c.CallRetries; n != nil && *n == 0 && c.Retries != 0 && s.Client.Holds() {
			retries += " to connect, but never send a request again on a connection"
		} else if n != nil && *n != c.Retries && s.Client.Holds() {
			retries += " to connect, and " + times(*n) + " on a connection"
		}
		kinds = append(kinds, fmt.Sprintf("%s wait %v for a reply and retry %s.", who, c.Timeout, retries))
	}
	return strings.Join(kinds, " ")
}

func times(n int) string {
	switch n {
	case workloads.Forever:
		return "forever"
	case 1:
		return "once"
	}
	return fmt.Sprint(n, " times")
}

func (s *Scenario) connectionNote() string {
	note := map[string]string{
		"per-request":      " Each request makes a connection of its own.",
		"while-plugged-in": " They hold a connection while the EV is plugged in.",
		"always":           " They hold a connection throughout.",
	}[s.Client.Connection]
	pings := slices.ContainsFunc(s.Client.Shares(), func(c workloads.ClientShare) bool { return c.Ping > 0 })
	if s.Client.Holds() && pings && s.Aggregator.Ping == nil {
		note += " Pongs are instant, and cost no CPU time."
	}
	return note
}

func (s *Scenario) backendNote() string {
	var parts []string
	for _, p := range []struct {
		what string
		work *workloads.Work
	}{{"Each new connection", s.Aggregator.Connect}, {"Each authorisation", s.Aggregator.Authorize}, {"Each pong", s.Aggregator.Ping}} {
		if p.work != nil {
			calls := ""
			if len(p.work.Calls) > 0 {
				calls = " and calls " + strings.Join(p.work.Calls, ", ")
			}
			parts = append(parts, fmt.Sprintf("%s also takes %v of CPU time%s.", p.what, p.work.CPU, calls))
		}
	}
	for _, v := range s.Services {
		parts = append(parts, serviceNote(v))
	}
	if len(parts) == 0 && len(s.Messages) == 0 {
		return "Only the scheme is charged, and no parsing, storage or billing. A real back end does more, so capacities are upper bounds."
	}
	return strings.Join(append(parts, "The back end's times are as the workload gives them."), " ")
}

func serviceNote(v workloads.Service) string {
	var does []string
	if v.Time > 0 {
		does = append(does, fmt.Sprintf("takes %v a call", v.Time))
	}
	if calls := v.Callees(); len(calls) > 0 {
		does = append(does, "calls "+strings.Join(calls, ", "))
	}
	where := ""
	if v.PerAggregator {
		where = " at each aggregator"
	}
	return fmt.Sprintf("The service %s %s, %d at once%s.", v.Name, strings.Join(does, " and "), v.Pool, where)
}

func (s *Scenario) marks() []results.Mark {
	marks := []results.Mark{}
	start, played := s.Played()
	add := func(label string, from, length time.Duration) {
		if from -= start; from+length >= 0 && from < played {
			marks = append(marks, results.Mark{Label: label, FromS: max(0, from).Seconds(), ToS: (from + length).Seconds()})
		}
	}
	for _, a := range s.Arrivals {
		switch a.Kind {
		case "timer", "burst":
			firings := s.Firings(a)
			for _, at := range firings[:min(len(firings), 48)] {
				add(a.Kind, at, time.Duration(a.Spread))
			}
		case "replay":
			add("replays", s.Offset(a.At), time.Duration(a.Duration))
		}
	}
	ends := map[int]time.Duration{}
	for _, o := range s.Outages(s.Seed, s.Layout(s.Seed)) {
		ends[o.Index] = o.To
	}
	for i, e := range s.Events {
		label, from := strings.ReplaceAll(e.Kind, "-", " "), s.Offset(e.At)
		if e.Service != "" {
			label = e.Service + " slowed"
		} else if e.Kind == "background" {
			label = "background load"
		}
		add(label, from, max(time.Duration(e.Duration), ends[i]-from))
	}
	return marks
}

var engineNotes = map[string]string{
	Libp2p: "Every EV and aggregator was a libp2p host, and the handshakes really ran. Time was virtual, with CPU time charged from the hardware profiles.",
	Model:  "The nodes were discrete events: no cryptography was run, and CPU time was charged from the hardware profiles.",
	Live: "One aggregator and its EVs ran as libp2p hosts over loopback TCP, on this machine and its wall clock. " +
		"The aggregator's CPU time was measured, libp2p's included; the profiles' times below are only the prediction.",
}

func (s *Scenario) assumptions() []string {
	notes := []string{engineNotes[s.Engine]}
	if s.Target != "" {
		notes[0] = "The EVs loaded the server at " + s.Target + " on the wall clock. It was never stopped: in a crash they closed their connections and made none. " +
			"The costs and hardware below are only the prediction's."
	}
	for _, e := range s.Costs {
		h, info := s.Handshake(e), e.Info()
		note := fmt.Sprintf("%s costs the aggregator %.3f ms and the EV %.3f ms a handshake (%s).", info.Name, h.AggregatorMs, h.EVMs, h.Basis)
		if info.Kind == scheme.CostModel {
			note += " It is a cost model: it does the published operations and sends the published bits, but authenticates nobody."
		}
		if timed, ok := e.Scheme.(scheme.Timed); ok && len(timed.Times()) > 0 {
			note += " It gives its own time for some operations."
		}
		notes = append(notes, strings.TrimSpace(note+" "+info.Caveat))
	}
	if s.Aggregator.ChargeChannel {
		notes = append(notes, "Those times, and the radio's bytes, include libp2p's own connection.")
	}
	notes = append(notes, s.backendNote(), s.clientNote()+s.connectionNote())
	if b := s.Topology.Balancer; b != nil {
		notes = append(notes, fmt.Sprintf("A %s balancer, which costs nothing, places each dial. It learns of a crash after %v, "+
			"and never moves an open connection.", b.Kind, b.Detect))
	}
	if s.Client.StartDelay > 0 {
		notes = append(notes, fmt.Sprintf("EVs put off their start by up to %v at random. That delay is not counted as latency.", s.Client.StartDelay))
	}
	notes = append(notes, "Security levels and all energy figures are estimates.")
	for _, b := range s.Machines {
		note := fmt.Sprintf("An aggregator is %d × %s and draws %.4g W idle and %.4g W loaded (%s).", b.Cores, b.Profile.Name, b.IdleW, b.MaxW, b.powerSource)
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return append(notes,
		fmt.Sprintf("An EV is %s and draws %.4g W more while it computes (%s).", s.EV.Name, s.EV.Power.CoreW(), powerSource(s.EV)),
		fmt.Sprintf("Its radio is %s (%s).", s.Radio.Name, s.Radio.Source))
}

func powerSource(p *hardware.Profile) string {
	if p.Power.Source == "" {
		return string(p.Power.Basis)
	}
	return string(p.Power.Basis) + ": " + p.Power.Source
}

// Handshake returns what one handshake costs, on average over the aggregators.
func (s *Scenario) Handshake(e SchemeCost) results.Handshake {
	first, aggregators := 0, s.Topology.Aggregators
	if s.Slice != nil {
		first, aggregators = s.Slice.Aggregator, 1
	}
	steps := e.Steps()
	h := results.Handshake{EVMs: float64(e.EV.Total(hardware.EV)) / 1e6, Messages: len(steps) - 1}
	for _, step := range steps {
		h.Bytes += step.Bytes()
	}
	basis := e.Aggregators[first%len(e.Aggregators)].Basis
	var sum time.Duration
	for i := range aggregators {
		b := (first + i) % len(e.Aggregators)
		sum += e.Aggregators[b].Total(hardware.Aggregator) + e.Connections[b]
		basis = hardware.Weaker(basis, e.Aggregators[b].Basis)
	}
	if h.EVMs > 0 {
		basis = hardware.Weaker(basis, e.EV.Basis)
	}
	h.AggregatorMs, h.Basis = float64(sum)/float64(aggregators)/1e6, string(basis)
	return h
}
