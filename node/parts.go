package node

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node/internal/aggregator"
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/ev"
	"github.com/peaksim/peaksim/node/internal/route"
	"github.com/peaksim/peaksim/node/internal/service"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// This file gives each part of the nodes what it needs of a Config.

func (c *Config) plays(aggregator int32) bool { return c.Part == nil || c.Part[aggregator] }

func (c *Config) services() (services []service.Config) {
	for _, s := range c.Backend.Services {
		config := service.Config{
			Name: s.Name, Pool: s.Pool, Time: s.Time, Exponential: s.Exponential, Timeout: s.Timeout, QueueLimit: s.QueueLimit,
			PerAggregator: s.PerAggregator,
		}
		if s.Calls != nil {
			config.Calls = *s.Calls
		}
		if s.Background != nil {
			config.Background = loads(*s.Background)
		}
		services = append(services, config)
	}
	return services
}

func (c *Config) cluster(p *wire.Protocol, services service.Services) aggregator.Config {
	b, q := c.Backend, c.Queueing
	cluster := aggregator.Config{
		Seed: c.Seed, LastStep: p.LastStep(), Map: c.Map, Outages: c.Outages, Services: services, Gossip: aggregator.Gossip(c.Gossip),
		Connect: aggregator.Work(b.Connect), Authorize: aggregator.Work(b.Authorize),
		QueueLimit: q.Limit, ListenBacklog: orUnlimited(b.ListenBacklog), MaxConnections: orUnlimited(b.MaxConnections),
		Discipline: aggregator.Discipline(q.Discipline), DropExpired: q.DropExpired, Precompute: q.Precompute,
		TCP: aggregator.TCP{
			LinearResends: b.LinearResends, SynCookies: b.SynCookies && b.ListenBacklog != nil, RoundTrip: 2 * c.Link.Latency,
		},
		Timeout: b.Timeout, Admission: aggregator.Admission(b.Admission),
		RefusalCost: c.Client.refusalCost(),
	}
	if h := c.Held; h != nil {
		cluster.Holds, cluster.Boot = true, ev.Boot(h.messages())
		cluster.Expiry = aggregator.Expiry{IdleTimeout: b.IdleTimeout, MaxAge: b.MaxAge, End: h.End}
		for _, m := range h.Messages {
			vital := m.When == PowerUp || m.When == Connect
			cluster.Messages = append(cluster.Messages, aggregator.Message{Work: aggregator.Work(m.Work), Vital: vital})
			if m.Every > 0 {
				cluster.Quietest = min(m.Every, cmp.Or(cluster.Quietest, m.Every))
			}
		}
		pong := aggregator.Message{Vital: true}
		if b.Ping != nil {
			pong.Work, pong.Queues = aggregator.Work(*b.Ping), true
		}
		cluster.Messages = append(cluster.Messages, pong)
	}
	return cluster
}

// refusalCost is about how long a client is held up when it is turned away: by its back-off
// or, if it gives up, for as long as it would have waited.
func (c *Client) refusalCost() (cost time.Duration) {
	for _, p := range c.policies() {
		if p.Retries == 0 {
			cost = max(cost, p.Timeout)
		}
		cost = max(cost, p.Backoff.Base+p.Backoff.Range/2, time.Second)
	}
	return cost
}

func orUnlimited(n *int) int {
	if n == nil {
		return math.MaxInt
	}
	return *n
}

func (c *Config) machines() []*aggregator.Machine {
	machines := make([]*aggregator.Machine, len(c.Machines))
	for i, m := range c.Machines {
		if c.plays(int32(i)) {
			machines[i] = &aggregator.Machine{
				Cores: m.Cores, Steps: m.Steps, Exponential: m.Exponential, Ahead: m.Ahead, Connection: m.Connection,
				Background: loads(m.Background),
			}
		}
	}
	return machines
}

func loads(windows []Window) (all background.Loads) {
	for _, w := range windows {
		all = append(all, background.Load{From: w.From, To: w.To, Share: w.Share})
	}
	return all
}

func (c *Config) route(clk *clock.Clock, throttled *int64) route.Route {
	if c.Balancer.Kind != "" {
		b := route.NewBalancers(route.Balancer(c.Balancer), c.Seed, len(c.Machines), c.Map.Region, c.Outages, clk)
		b.Throttled = throttled
		return b
	}
	var r route.Route = route.Home{}
	if c.Client.Failover {
		r = route.Failover{Map: c.Map}
	}
	if c.Gossip.Interval > 0 {
		r = route.Redirect{Route: r}
	}
	return r
}

func (c *Config) evs(p *wire.Protocol, r route.Route) ev.Config {
	evs := ev.Config{
		Seed: c.Seed, Protocol: p, Steps: c.Client.Steps, Policies: c.Client.policies(), RadioTail: c.Client.RadioTail,
		Latency: c.Link.Latency, Route: r, Balanced: c.Balancer.Kind != "",
		Outages: c.Outages, OutageEnds: slices.Clone(c.OutageEnds), Plays: c.plays,
	}
	for _, e := range c.Outages.Events() {
		if e.Index >= len(evs.OutageEnds) {
			evs.OutageEnds = append(append(evs.OutageEnds, make([]time.Duration, e.Index-len(evs.OutageEnds))...), e.To)
		}
	}
	if h := c.Held; h != nil {
		evs.Held = &ev.Held{
			Always: h.Always, Messages: h.messages(), StartDelay: h.StartDelay, End: h.End,
			PongsQueue: c.Backend.Ping != nil, IdleTimeout: c.Backend.IdleTimeout,
			Chargers: len(h.Chargers), Charger: func(i int) ev.Start { return ev.Start(h.Chargers[i]) },
		}
	}
	return evs
}

func (c *Client) policies() (policies []ev.Policy) {
	mix := c.Mix
	if len(mix) == 0 {
		mix = []Policy{{Share: 1, Timeout: c.Timeout, Retries: c.Retries, Backoff: c.Backoff}}
	}
	for _, p := range mix {
		b := p.Backoff
		policies = append(policies, ev.Policy{
			Share: p.Share, Timeout: p.Timeout, Retries: p.Retries, Ping: p.Ping, PongTimeout: p.PongTimeout,
			DialTimeout: p.DialTimeout, KeepsConnection: p.KeepsConnection, ClockOffset: p.ClockOffset,
			Backoff: ev.Backoff{
				Kind: string(b.Kind), Base: b.Base, Range: b.Range, Restart: b.Restart,
				Doublings: b.Doublings, WholeSeconds: b.WholeSeconds,
			},
		})
	}
	return policies
}

func (h *Held) messages() (messages []ev.Message) {
	events := map[Event]ev.Event{PowerUp: ev.PowerUp, Connect: ev.Connect, PlugIn: ev.PlugIn, Unplug: ev.Unplug}
	for _, m := range h.Messages {
		messages = append(messages, ev.Message{
			Name: m.Name, Every: m.Every, First: m.First, When: events[m.When],
			Aligned: m.Aligned, WhilePluggedIn: m.WhilePluggedIn, Buffered: m.Buffered,
		})
	}
	return messages
}

// sizes returns those of the messages on a held connection.
func (h *Held) sizes() []wire.Size {
	if h == nil {
		return nil
	}
	sizes := []wire.Size{wire.Authorize: {Up: 100, Down: 80}} // about those of OCPP's Authorize
	for _, m := range h.Messages {
		sizes = append(sizes, wire.Size{Up: m.Bytes, Down: m.ReplyBytes})
	}
	return append(sizes, wire.Size{Up: 6, Down: 2}) // a WebSocket's ping and pong
}
