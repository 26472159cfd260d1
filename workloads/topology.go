package workloads

import (
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/reason"
)

// Topology says how many aggregators there are and how EVs reach them.
type Topology struct {
	Aggregators int       `json:"aggregators" default:"1" min:"1" max:"10_000"`
	Link        string    `json:"link" default:"ideal" oneof:"ideal ethernet wifi lte"` // ideal, ethernet, wifi or lte: the defaults of the next four
	Latency     Duration  `json:"latency" max:"5s"`                                     // one way
	Jitter      Duration  `json:"jitter" max:"5s"`                                      // the mean of an exponential extra delay
	Bandwidth   Bandwidth `json:"bandwidth"`
	Loss        Share     `json:"loss" max:"50%"`
	Channel     string    `json:"channel" default:"noise" oneof:"noise plain"` // plain leaves out libp2p's own secure channel
	// SynLinearTimeouts is how often a dropped dial is sent again after 1 s before the
	// waits begin to double, as Linux's tcp_syn_linear_timeouts.
	SynLinearTimeouts int       `json:"syn_linear_timeouts,omitempty" default:"0" min:"0" max:"127"`
	Regions           int       `json:"regions" default:"1" min:"1" max:"10_000"`
	Neighbours        string    `json:"neighbours" default:"mesh" oneof:"mesh ring star"` // mesh, ring or star, within each region
	Zipf              float64   `json:"zipf" default:"0" min:"0" max:"10"`                // aggregator k serves EVs in proportion to 1/k^zipf
	Shares            []float64 `json:"shares,omitempty" min:"0" max:"1e12" items:"10000" absent:"equal"`
	// Mix is dealt to the aggregators in turn, overriding their Machine.
	Mix []Machine `json:"mix,omitempty" items:"1000" absent:"none"`
	// Balancer, if set, stands before the aggregators of each region.
	Balancer *Balancer `json:"balancer,omitempty" absent:"none"`
}

// A Balancer sends each dial to an aggregator that it believes to be up.
type Balancer struct {
	Kind   string   `json:"kind" default:"round-robin" oneof:"round-robin least-connections random hash"`
	Detect Duration `json:"detect" default:"0s" max:"24h"`                           // how long it takes to learn of a crash, and of its end
	Rate   float64  `json:"rate,omitempty" min:"0.001" max:"1e9" absent:"unlimited"` // dials that it lets through a second; zero: unlimited
}

func (w *Workload) checkTopology() error {
	t := w.Topology
	switch {
	case t.Regions > t.Aggregators:
		return w.rejectf("topology.regions", "%d regions need as many aggregators, and topology.aggregators is %d", t.Regions, t.Aggregators)
	case w.Live.Aggregator > t.Aggregators:
		return w.rejectf("live.aggregator", "there is no aggregator %d; topology.aggregators is %d", w.Live.Aggregator, t.Aggregators)
	case t.Shares == nil:
	case t.Zipf != 0:
		return w.rejectf("topology.shares", "shares and zipf both say how EVs are divided; keep one")
	case len(t.Shares) != t.Aggregators:
		return w.rejectf("topology.shares", "has %d entries, and topology.aggregators is %d; give one for each", len(t.Shares), t.Aggregators)
	case slices.Max(t.Shares) == 0:
		return w.rejectf("topology.shares", "all are zero; at least one aggregator must serve EVs")
	}
	if len(t.Mix) > t.Aggregators {
		w.warnf(reason.NoEffect, "topology.mix", "has %d entries, and topology.aggregators is %d; the rest are unused", len(t.Mix), t.Aggregators)
	}
	if err := w.checkPower("aggregator", w.Aggregator.Machine); err != nil {
		return err
	}
	for i, m := range t.Mix {
		if err := w.checkPower(fmt.Sprintf("topology.mix.%d", i), m); err != nil {
			return err
		}
	}
	return nil
}

func (w *Workload) checkPower(key string, m Machine) error {
	if m.IdleW != nil && m.MaxW != nil && *m.MaxW < *m.IdleW {
		return w.rejectf(key+".max_w", "%g W is below idle_w, %g W; max_w is the whole draw under full load", *m.MaxW, *m.IdleW)
	}
	return nil
}

// checkBalancer refuses the other ways of choosing an aggregator.
func (w *Workload) checkBalancer() error {
	if w.Topology.Balancer == nil {
		return nil
	}
	const (
		divides = "divides the EVs among the aggregators"
		moves   = "sends EVs to another aggregator"
	)
	for _, rival := range []struct {
		key, does string
		set       bool
	}{
		{"topology.zipf", divides, w.Topology.Zipf != 0},
		{"topology.shares", divides, w.Topology.Shares != nil},
		{"gossip.enabled", moves, w.Gossip.Enabled},
		{"client.failover", moves, w.Client.Failover},
		{"fleet.alternates", "limits which aggregators know an EV", w.Fleet.Alternates != nil},
	} {
		if rival.set {
			return w.rejectf(rival.key, "%s, but topology.balancer chooses the aggregator for every dial; keep one of the two", rival.does)
		}
	}
	return nil
}
