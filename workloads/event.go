package workloads

import (
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// An Event is something that happens to the grid, the network or the back end.
type Event struct {
	Kind string    `json:"kind" required:"true" oneof:"power-cut crash rollout disconnect background"`
	At   TimeOfDay `json:"at" kinds:"power-cut! crash! rollout! disconnect! background"`
	// Duration is, for a rollout, how long each aggregator is down.
	Duration Duration `json:"duration" kinds:"power-cut! crash! rollout! disconnect! background" min:"1ms" max:"14d"`
	// Spread is the time within which EVs authenticate again after an outage has ended.
	Spread Duration `json:"spread" kinds:"power-cut=30s crash=5s rollout=5s disconnect=5s" max:"14d"`
	// Aggregator and Region, counted from 1, narrow the event. With both zero
	// it strikes everywhere.
	Aggregator int `json:"aggregator" min:"0" max:"10_000"`
	Region     int `json:"region" min:"0" max:"10_000"`
	// Share is the part of every core, or of a service's speed, that a background load
	// takes. For a disconnect it is a share of the chargers.
	Share Share `json:"share" kinds:"background! disconnect=100%"`
	// Connections says what a crash or disconnect does to them: reset, as a restart does,
	// or silent, as a hang does.
	Connections string `json:"connections,omitempty" kinds:"crash disconnect" oneof:"reset silent"`
	// A rollout takes AtOnce aggregators down at a time, and the next Pause after they are back.
	Pause  Duration `json:"pause" kinds:"rollout=0s" max:"14d"`
	AtOnce int      `json:"at_once" kinds:"rollout=1" min:"1" max:"10_000"`
	// Service names the service that a background load slows, in place of the cores.
	Service string `json:"service,omitempty" kinds:"background" absent:"none"`
}

// MarshalJSON writes the keys that the event's kind takes.
func (e Event) MarshalJSON() ([]byte, error) { return yamlfile.MarshalKind(e, e.Kind) }

func (w *Workload) fillEvents() {
	for i := range w.Events {
		e := &w.Events[i]
		if e.Kind == "crash" && e.Region == 0 && !w.given(eventKey(i, "aggregator")) {
			e.Aggregator = 1
		}
		if (e.Kind == "crash" || e.Kind == "disconnect") && e.Connections == "" {
			e.Connections = "silent"
			if w.Client.Holds() {
				e.Connections = "reset"
			}
		}
	}
}

func (w *Workload) checkEvents() error {
	t := w.Topology
	for i := range w.Events {
		switch e := &w.Events[i]; {
		case e.Aggregator != 0 && e.Region != 0:
			return w.rejectf(eventKey(i, "region"), "an event strikes one aggregator or one region; keep one of the two keys")
		case e.Aggregator > t.Aggregators:
			return w.rejectf(eventKey(i, "aggregator"), "there is no aggregator %d; topology.aggregators is %d", e.Aggregator, t.Aggregators)
		case e.Region > t.Regions:
			return w.rejectf(eventKey(i, "region"), "there is no region %d; topology.regions is %d", e.Region, t.Regions)
		case e.Aggregator != 0 && t.Balancer != nil && (e.Kind == "power-cut" || e.Kind == "disconnect"):
			return w.rejectf(eventKey(i, "aggregator"), "behind topology.balancer no charger belongs to one aggregator; name a region instead")
		case e.Kind == "background" && e.Share >= 1:
			return w.rejectf(eventKey(i, "share"), "must be below 100%%; for an aggregator that does nothing, use kind crash")
		case e.Service != "" && e.Aggregator+e.Region != 0:
			return w.rejectf(eventKey(i, "service"), "a service slows down for all aggregators; remove aggregator and region")
		case e.Service != "":
			if err := w.findService(eventKey(i, "service"), &e.Service); err != nil {
				return err
			}
		}
	}
	w.warnOfLateOutages()
	return nil
}

func (w *Workload) warnOfLateOutages() {
	for _, e := range w.outageEvents() {
		switch over := e.End(e.Size(w.Topology.Aggregators, w.Topology.Regions)); {
		case over >= w.end():
			w.warnf(reason.OutlastsRun, eventKey(e.Index, "duration"), "this %s outlasts the run, so its recovery is not seen; lengthen the run's duration past %v",
				e.Kind, Duration(over))
		case over+e.Spread > w.end() && !w.Client.Holds():
			w.warnf(reason.PastEnd, eventKey(e.Index, "spread"), "reaches past the run's end, where arrivals stop; lengthen duration to keep them all")
		}
	}
}

// Outages returns the outages under a seed, with the aggregators that each strikes.
func (w *Workload) Outages(seed uint64, layout Layout) outage.Schedule {
	w = w.current()
	return outage.Plan(w.outageEvents(), seed, w.Topology.Aggregators, layout.Region)
}

func (w *Workload) outageEvents() (events []outage.Event) {
	for i, e := range w.Events {
		if from := w.offset(e.At); outage.Is(e.Kind) {
			events = append(events, outage.Event{
				Index: i, Kind: e.Kind, From: from, To: from + time.Duration(e.Duration), Spread: time.Duration(e.Spread),
				Reset: e.Connections == "reset" || e.Kind == "rollout", Scope: outage.Scope{Aggregator: e.Aggregator, Region: e.Region},
				AtOnce: e.AtOnce, Pause: time.Duration(e.Pause), Share: float64(e.Share),
			})
		}
	}
	return events
}
