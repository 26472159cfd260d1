package workloads

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const defaultEVs = 5000

// links holds what each value of topology.link stands for. The figures are
// round assumptions, not measurements.
var links = map[string]Topology{
	"ideal":    {Latency: 25 * millisecond},
	"ethernet": {Latency: 5 * millisecond, Jitter: millisecond / 2, Bandwidth: 100e6},
	"wifi":     {Latency: 10 * millisecond, Jitter: 3 * millisecond, Bandwidth: 20e6, Loss: 0.005},
	"lte":      {Latency: 40 * millisecond, Jitter: 10 * millisecond, Bandwidth: 5e6, Loss: 0.01},
}

const millisecond = Duration(time.Millisecond)

// fillDefaults sets the defaults that depend on other keys, and folds names to
// lower case. The fixed defaults are in the types' tags.
func (w *Workload) fillDefaults() {
	if !w.given("name") {
		base := filepath.Base(w.input.name)
		w.Name = strings.TrimSuffix(base, filepath.Ext(base))
	}
	var schemes []string
	for _, entry := range w.Schemes {
		for name := range strings.SplitSeq(entry, ",") {
			name = strings.TrimSpace(name)
			foldName(&name)
			schemes = append(schemes, name)
		}
	}
	w.Schemes = schemes
	if !w.given("arrivals") {
		w.Arrivals = []Source{{Kind: "curve", Curve: Curve{Name: "home-weekday"}, Share: 1}}
	}
	if !w.given("fleet.evs") && slices.ContainsFunc(w.Arrivals, Source.drawsOnFleet) {
		w.Fleet.EVs = defaultEVs
	}
	foldName(&w.Fleet.Hardware)
	foldName(&w.Aggregator.Hardware)
	for i := range w.Arrivals {
		foldName(&w.Arrivals[i].Curve.Name)
	}
	w.fillEvents()
	// Absent lists marshal as [], and optional ones not at all.
	w.Events, w.SLO = append([]Event{}, w.Events...), append([]string{}, w.SLO...)
	w.Services, w.Messages = append([]Service(nil), w.Services...), append([]Message(nil), w.Messages...)
	w.fillClientMix()
	t := &w.Topology
	t.Shares, t.Mix = append([]float64(nil), t.Shares...), append([]Machine(nil), t.Mix...)

	link := links[t.Link]
	inherit(w, "topology.latency", &t.Latency, link.Latency)
	inherit(w, "topology.jitter", &t.Jitter, link.Jitter)
	inherit(w, "topology.bandwidth", &t.Bandwidth, link.Bandwidth)
	inherit(w, "topology.loss", &t.Loss, link.Loss)
	for i := range t.Mix {
		m, key := &t.Mix[i], fmt.Sprintf("topology.mix.%d.", i)
		foldName(&m.Hardware)
		inherit(w, key+"hardware", &m.Hardware, w.Aggregator.Hardware)
		inherit(w, key+"cores", &m.Cores, w.Aggregator.Cores)
		inherit(w, key+"idle_w", &m.IdleW, w.Aggregator.IdleW)
		inherit(w, key+"max_w", &m.MaxW, w.Aggregator.MaxW)
	}
}

// inherit sets the field of a key that was not given.
func inherit[T any](w *Workload, key string, field *T, value T) {
	if !w.given(key) {
		*field = value
	}
}

// foldName puts a name in lower case, but leaves a path alone.
func foldName(name *string) {
	if !looksLikePath(*name) {
		*name = strings.ToLower(*name)
	}
}
