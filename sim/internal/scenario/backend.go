package scenario

import (
	"slices"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/topology"
	"github.com/peaksim/peaksim/workloads"
)

// This file translates the back end, the clients and their held connections.

func (s *Scenario) work(w *workloads.Work) (work node.Work) {
	if w == nil {
		return work
	}
	for _, name := range w.Calls {
		work.Calls = append(work.Calls, slices.IndexFunc(s.Services, func(v workloads.Service) bool { return v.Name == name }))
	}
	work.CPU = time.Duration(w.CPU)
	return work
}

func (s *Scenario) backend() node.Backend {
	a := s.Aggregator
	b := node.Backend{
		Connect: s.work(a.Connect), Authorize: s.work(a.Authorize),
		ListenBacklog: a.ListenBacklog, LinearResends: s.Topology.SynLinearTimeouts, MaxConnections: a.MaxConnections, Timeout: time.Duration(a.Timeout),
	}
	if rule := a.Admission; rule != nil {
		b.Admission = node.Admission{Rate: rule.Rate, Backlog: rule.Backlog, Interval: time.Duration(rule.Interval), Spread: time.Duration(rule.Spread)}
	}
	for _, v := range s.Services {
		b.Services = append(b.Services, node.Service{
			Pool: v.Pool, Time: time.Duration(v.Time), Exponential: v.Distribution == "exponential",
			Timeout: time.Duration(v.Timeout), QueueLimit: orUnlimited(v.QueueLimit),
		})
	}
	return b
}

func (s *Scenario) policies() (policies []node.Policy) {
	for _, c := range s.Client.Shares() {
		b := c.Backoff
		policies = append(policies, node.Policy{
			Share: float64(c.Share), Timeout: time.Duration(c.Timeout), Retries: c.Retries,
			Ping: time.Duration(c.Ping), PongTimeout: time.Duration(c.PongTimeout),
			Backoff: node.Backoff{
				Kind: node.BackoffKind(b.Kind), Base: time.Duration(b.Base), Range: time.Duration(b.Range), Doublings: b.Doublings,
				WholeSeconds: b.WholeSeconds, Restart: time.Duration(b.Restart),
			},
		})
	}
	return policies
}

func (s *Scenario) held(seed uint64, m *topology.Map) *node.Held {
	from, length := s.Played()
	h := &node.Held{
		Always: s.Client.Connection == "always", Chargers: s.chargers(seed, m), StartDelay: time.Duration(s.Client.StartDelay), End: length,
	}
	for i := range s.Messages {
		v := &s.Messages[i]
		message := node.Message{
			Work: s.work(&v.Work), Every: time.Duration(v.Every), When: node.Event(v.When), Aligned: v.Aligned,
			WhilePluggedIn: v.While != "", Buffered: v.Buffered, Bytes: v.Bytes, ReplyBytes: v.ReplyBytes,
		}
		if v.Aligned {
			message.First = (message.Every - (time.Duration(s.Start)+from)%message.Every) % message.Every
		}
		h.Messages = append(h.Messages, message)
	}
	for _, o := range s.Outages() {
		e := s.Events[o.Event]
		outage := node.Outage{Window: s.window(e), Event: o.Event, PowerCut: e.Kind == "power-cut", Spread: time.Duration(e.Spread)}
		outage.From, outage.To = max(0, outage.From-from), outage.To-from
		for a := range s.Topology.Aggregators {
			outage.Strikes = append(outage.Strikes, hits(e, a, m))
		}
		h.Outages = append(h.Outages, outage)
	}
	return h
}

// chargers goes through the arrivals to find every EV's charger, since those are
// there before their EVs.
func (s *Scenario) chargers(seed uint64, m *topology.Map) []node.Charger {
	from, _ := s.Played()
	all := make([]node.Charger, 0, s.Size().EVs)
	note := func(a workloads.Arrival, before bool) {
		all = append(all, make([]node.Charger, max(0, int(a.EV)+1-len(all)))...)
		if all[a.EV].Home = a.Aggregator; before {
			all[a.EV].Until, all[a.EV].PluggedIn = a.Until-from, a.Until > from
		}
	}
	stream := s.Stream(seed, m)
	for a := range stream.PluggedIn() {
		note(a, true)
	}
	for a := new(workloads.Arrival); stream.Read(a); {
		if !a.Replay {
			note(*a, a.At < from)
		}
	}
	for ev := len(all); ev < s.Fleet.EVs && s.Client.Connection == "always"; ev++ { // whose EVs stay away
		all = append(all, node.Charger{Home: int32(m.Home(uint32(ev)))})
	}
	return all
}

// Outages lists the power cuts and crashes whose recovery is followed. In a window
// of the evening that takes held connections, as only then are the struck known.
func (s *Scenario) Outages() (outages []results.Recovery) {
	from, length := s.Played()
	for i, e := range s.Events {
		w := s.window(e)
		if e.Kind != "background" && w.To > from && w.From < from+length && (s.Window == nil || s.Client.Holds()) {
			outages = append(outages, results.Recovery{Event: i, Kind: e.Kind, EndS: (w.To - from).Seconds()})
		}
	}
	return outages
}

// NewRecorder returns a recorder for one run.
func (s *Scenario) NewRecorder(m *topology.Map) *results.Recorder {
	machines := s.resultMachines(m)
	if s.Window != nil {
		machines = machines[s.Window.Aggregator:][:1]
	}
	_, length := s.Played()
	r := results.NewRecorder(length, machines)
	var services []results.Service
	for _, v := range s.Services {
		services = append(services, results.Service{Name: v.Name, Pool: v.Pool})
	}
	var messages []string
	for _, v := range s.Messages {
		messages = append(messages, v.Name)
	}
	r.Expect(services, messages, s.Outages())
	return r
}
