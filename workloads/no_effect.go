package workloads

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// warnOfIdleKeys warns of keys that differ from their defaults, and that the rest
// of the workload gives nothing to do.
func (w *Workload) warnOfIdleKeys() error {
	var defaults Workload
	if err := yamlfile.Empty("").Decode(&defaults); err != nil {
		return err
	}
	uses := func(names ...string) bool {
		return slices.ContainsFunc(w.Schemes, func(s string) bool { return slices.Contains(names, s) })
	}
	warnIf := func(idle bool, key, why string) {
		if idle && w.input.doc.Has(key) {
			w.warnf(reason.NoEffect, key, "has no effect %s", why)
		}
	}
	t, a, c, g := w.Topology, w.Aggregator, w.Client, w.Gossip
	alone, perRequest := t.Aggregators == t.Regions, "with client.connection: per-request; set that to always or while-plugged-in"
	warnIf(!uses("synthetic") && w.Synthetic.Mean != defaults.Synthetic.Mean, "synthetic.mean", "without the scheme synthetic; for work on top of a scheme, use aggregator.connect")
	warnIf(!uses("synthetic") && w.Synthetic.Distribution != defaults.Synthetic.Distribution, "synthetic.distribution", "without the scheme synthetic")
	warnIf(!uses("tls13", "tls13-pq", "all") && w.TLS13.Resumption, "tls13.resumption", "without the scheme tls13 or tls13-pq")
	warnIf(w.Fleet.Stay.Median == 0 && w.Fleet.Stay.Sigma != defaults.Fleet.Stay.Sigma, "fleet.stay.sigma", "without fleet.stay.median")
	warnIf(w.Fleet.Alternates != nil && !g.Enabled && !c.Failover, "fleet.alternates", "without gossip.enabled or client.failover")
	warnIf(t.Neighbours != defaults.Topology.Neighbours && !g.Enabled && !c.Failover, "topology.neighbours", "without gossip.enabled or client.failover")
	warnIf(t.Aggregators == 1 && t.Zipf != 0, "topology.zipf", "with one aggregator")
	warnIf(alone && g.Enabled, "gossip.enabled", "where no aggregator has a neighbour")
	warnIf(alone && c.Failover, "client.failover", "where no aggregator has a neighbour")
	warnIf(!g.Enabled && g.Interval != defaults.Gossip.Interval, "gossip.interval", "without gossip.enabled")
	warnIf(!g.Enabled && g.Latency != defaults.Gossip.Latency, "gossip.latency", "without gossip.enabled")
	warnIf(!g.Enabled && g.RedirectAbove != defaults.Gossip.RedirectAbove, "gossip.redirect_above", "without gossip.enabled")
	warnIf(!c.Holds() && len(w.Messages) > 0, "messages", perRequest)
	warnIf(!c.Holds() && c.Ping > 0 && c.Like == "", "client.ping", perRequest)
	warnIf(c.Mix != nil && c.Timeout != defaults.Client.Timeout && !slices.ContainsFunc(c.Shares(), func(s ClientShare) bool { return s.Timeout == c.Timeout }),
		"client.timeout", "where every entry of client.mix has its own")
	warnIf(c.Mix != nil && c.Retries != defaults.Client.Retries && !slices.ContainsFunc(c.Shares(), func(s ClientShare) bool { return s.Retries == c.Retries }),
		"client.retries", "where every entry of client.mix has its own")
	warnIf(!c.Holds() && c.OnTimeout == "keep" && c.Like == "", "client.on_timeout", perRequest)
	warnIf(!c.Holds() && c.CallRetries != nil && c.Like == "", "client.call_retries", perRequest)
	buffers := c.Holds() && slices.ContainsFunc(w.Messages, func(m Message) bool { return m.Buffered })
	warnIf(!buffers && c.MessageAttempts > 0 && c.Like == "", "client.message_attempts", "without a held connection and a buffered message")
	warnIf(!c.Holds() && a.IdleTimeout > 0, "aggregator.idle_timeout", perRequest)
	warnIf(!c.Holds() && a.MaxAge > 0, "aggregator.max_age", perRequest)
	pings := c.Holds() && slices.ContainsFunc(c.Shares(), func(s ClientShare) bool { return s.Ping > 0 })
	warnIf(a.Ping != nil && !pings, "aggregator.ping", "without a held connection and client.ping")
	boots := slices.ContainsFunc(w.Messages, func(m Message) bool { return m.When == "power-up" || m.When == "connect" })
	warnIf(a.Admission != nil && (!c.Holds() || !boots), "aggregator.admission", "without a held connection and a message with when: power-up or connect")

	var called []string
	for _, list := range w.callLists() {
		called = append(called, list.calls...)
	}
	for i, s := range w.Services {
		warnIf(!slices.Contains(called, s.Name), fmt.Sprint("services.", i), "while nothing calls it; add calls: ["+s.Name+"] to aggregator.connect, aggregator.authorize or a message")
	}
	for i, e := range w.Events {
		if n := slices.Index(w.serviceNames(), e.Service); n >= 0 {
			warnIf(w.Services[n].Time == 0, eventKey(i, "service"),
				"on a service with no time of its own; slow the one that it calls, "+strings.Join(slices.Compact(slices.Clone(w.Services[n].Callees())), " or "))
		}
		warnIf(c.Holds() && e.Kind != "power-cut" && e.Spread != Duration(5*time.Second), eventKey(i, "spread"), "on held connections, whose clients come back by their own back-off")
	}
	return nil
}
