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

func (s *Scenario) work(w *workloads.Work) node.Work {
	if w == nil {
		return node.Work{}
	}
	return node.Work{CPU: scale(time.Duration(w.CPU), s.slowness), Calls: s.calls(w.Calls)}
}

// calls returns the places of the named services.
func (s *Scenario) calls(names []string) (places []int) {
	for _, name := range names {
		places = append(places, slices.IndexFunc(s.Services, func(v workloads.Service) bool { return v.Name == name }))
	}
	return places
}

func (s *Scenario) backend() node.Backend {
	a := s.Aggregator
	b := node.Backend{
		Connect: s.work(a.Connect), Authorize: s.work(a.Authorize),
		ListenBacklog: a.ListenBacklog, LinearResends: s.Topology.SynLinearTimeouts, SynCookies: a.SynCookies,
		MaxConnections: a.MaxConnections,
		Timeout:        time.Duration(a.Timeout), IdleTimeout: time.Duration(a.IdleTimeout), MaxAge: time.Duration(a.MaxAge),
	}
	if a.Ping != nil {
		b.Ping = new(s.work(a.Ping))
	}
	if rule := a.Admission; rule != nil {
		b.Admission = node.Admission{Rate: rule.Rate, Backlog: rule.Backlog, Interval: time.Duration(rule.Interval), Spread: time.Duration(rule.Spread)}
	}
	for _, v := range s.Services {
		b.Services = append(b.Services, node.Service{
			Name: v.Name, Pool: v.Pool, Time: scale(time.Duration(v.Time), s.slowness), Exponential: v.Distribution == "exponential",
			Timeout: time.Duration(v.Timeout), QueueLimit: orUnlimited(v.QueueLimit), PerAggregator: v.PerAggregator,
			Calls: new(s.calls(v.Callees())), Background: new(s.background(func(e workloads.Event) bool { return e.Service == v.Name })),
		})
	}
	return b
}

// clockOffset is the most by which real chargers' timers differ. Without it, waits of whole
// seconds would keep a fleet in exact step, as no real one is.
const clockOffset = 100 * time.Millisecond

func (s *Scenario) policies() (policies []node.Policy) {
	for _, c := range s.Client.Shares() {
		b, offset := c.Backoff, time.Duration(0)
		if b.WholeSeconds || c.Like != "" {
			offset = clockOffset
		}
		policies = append(policies, node.Policy{
			Share: float64(c.Share), Timeout: time.Duration(c.Timeout), Retries: c.Retries,
			DialTimeout: time.Duration(c.DialTimeout), KeepsConnection: c.OnTimeout == "keep", ClockOffset: offset,
			SetupTimeout: time.Duration(c.SetupTimeout), CallRetries: c.CallRetries, MessageAttempts: c.MessageAttempts,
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
			Name: v.Name, Work: s.work(&v.Work), Every: time.Duration(v.Every), When: node.Event(v.When), Aligned: v.Aligned,
			WhilePluggedIn: v.While != "", Buffered: v.Buffered, Bytes: v.Bytes, ReplyBytes: v.ReplyBytes,
		}
		if message.When == "unplug" && s.nobodyLeaves() {
			message.When = "" // a daily EV's stay still ends as its next begins
		}
		if v.Aligned {
			message.First = (message.Every - (time.Duration(s.Start)+from)%message.Every) % message.Every
		}
		h.Messages = append(h.Messages, message)
	}
	return h
}

func (s *Scenario) nobodyLeaves() bool {
	return s.Fleet.Stay.Median == 0 && !slices.ContainsFunc(s.Arrivals, func(a workloads.Source) bool { return a.Kind == "log" })
}

// chargers goes through the arrivals to find every EV's charger, since those are
// there before their EVs. An EV that plugs in every day comes back to the same one.
func (s *Scenario) chargers(seed uint64, m *topology.Map) []node.Charger {
	from, _ := s.Played()
	all := make([]node.Charger, 0, s.Size().EVs)
	note := func(a workloads.Arrival, before bool) {
		all = append(all, make([]node.Charger, max(0, int(a.EV)+1-len(all)))...)
		all[a.EV].Home = a.Aggregator
		if c := &all[a.EV]; before && (!c.PluggedIn || a.Until > from) { // a late request of an earlier stay ends no later one
			c.Until, c.PluggedIn = a.Until-from, a.Until > from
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

// Recoveries lists the outages whose recovery is followed. In a slice of the evening that
// takes held connections, as only then are the struck known.
func (s *Scenario) Recoveries() (all []results.Recovery) {
	outages := s.Outages(s.Seed, s.Layout(s.Seed))
	if s.Slice != nil && !s.Client.Holds() {
		return nil
	} else if s.Slice != nil {
		outages = s.Slice.outages(outages)
	}
	from, _ := s.Played()
	for _, e := range outages.Events() {
		all = append(all, results.Recovery{Event: e.Index, Kind: e.Kind, EndS: e.To.Seconds(), OutlastsRun: from+e.To >= time.Duration(s.Duration)})
	}
	return all
}

// NewRecorder returns a recorder for one run.
func (s *Scenario) NewRecorder(m *topology.Map) *results.Recorder {
	machines := s.resultMachines(m)
	if s.Slice != nil {
		machines = machines[s.Slice.Aggregator:][:1]
	}
	_, length := s.Played()
	r := results.NewRecorder(length, machines)
	var services []results.Service
	for _, v := range s.Services {
		services = append(services, results.Service{Name: v.Name, Pool: v.Pool, PerAggregator: v.PerAggregator})
	}
	var messages []string
	for _, v := range s.Messages {
		messages = append(messages, v.Name)
	}
	r.Expect(services, messages, s.Recoveries())
	return r
}
