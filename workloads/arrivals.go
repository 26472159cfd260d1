package workloads

import (
	"iter"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/workloads/internal/arrivals"
)

// A Layout places EVs and aggregators, which it counts from 0.
type Layout interface {
	// Home returns the aggregator that an EV plugs in at.
	Home(ev uint32) int
	// Region returns the region that an aggregator is in.
	Region(aggregator int) int
}

// An Arrival is one EV's request to authenticate, or one replayed message.
type Arrival struct {
	// At is the planned start, since the run's start.
	At time.Duration
	// Until is when the EV stops retrying because it leaves or loses power:
	// never before At, and math.MaxInt64 if it does neither.
	Until time.Duration
	// EV counts from 0 in order of plugging in. An EV that authenticates again
	// keeps its number and its aggregator. Replays are counted apart, so that
	// adding them moves no EV. The EVs of sources with per: day have the lowest
	// numbers, and keep them from day to day.
	EV         uint32
	Aggregator int32
	Replay     bool
	// Lost marks a request whose EV lost power, at At, while it waited out the start
	// delay. It has failed without an attempt.
	Lost bool
	// Outage is, for an EV that comes back after an outage, that event's
	// place in the workload's events, counted from 1.
	Outage uint16
}

// A Stream generates a workload's arrivals in order of time. It is not safe
// for concurrent use, but any number of streams may share a workload.
type Stream struct{ source arrivals.Stream }

// Stream returns the arrivals under a seed. They depend only on the workload,
// the seed and the layout. Where clients hold their connections, no outage adds
// or removes a request: each charger deals with it itself.
func (w *Workload) Stream(seed uint64, layout Layout) *Stream {
	return &Stream{*w.current().spec().Stream(seed, layout)}
}

// PluggedIn, used before the first Next, returns the EVs that the run finds plugged in,
// with their departures as Until, if the workload can ask anything of them.
func (s *Stream) PluggedIn() iter.Seq[Arrival] {
	return func(yield func(Arrival) bool) {
		for a := range s.source.PluggedIn {
			if !yield(Arrival(a)) {
				return
			}
		}
	}
}

// Struck returns how many EVs are to come back after an event, which counts from
// 0. Those whose turn lies past the run's end are included. It is known once the
// stream has ended.
func (s *Stream) Struck(event int) int { return s.source.Struck(event) }

// CountOccupancy, called before the first Next, returns a function that gives how
// many of the EVs so far are plugged in at the end of each second of the run.
func (s *Stream) CountOccupancy() (occupancy func() []int32) {
	s.source.CountOccupancy()
	return s.source.Occupancy
}

// Next returns the next arrival, or false when there are no more.
func (s *Stream) Next() (a Arrival, more bool) {
	if !s.Read(&a) {
		return Arrival{}, false
	}
	return a, true
}

// Read is Next without the copy: it sets a, and reports whether there was an arrival.
func (s *Stream) Read(a *Arrival) (more bool) { return s.source.Read((*arrivals.Arrival)(a)) }

func (w *Workload) spec() *arrivals.Spec {
	spec := &arrivals.Spec{
		Start: time.Duration(w.Start), End: w.end(), StartDelay: time.Duration(w.Client.StartDelay), Expected: w.size.Requests,
		EVs: w.Fleet.EVs, Stay: arrivals.Stay{Median: time.Duration(w.Fleet.Stay.Median), Sigma: w.Fleet.Stay.Sigma},
		Aggregators: w.Topology.Aggregators, Regions: w.Topology.Regions, Held: w.Client.Holds(), Outages: w.outageEvents(),
	}
	for _, s := range w.Arrivals {
		spec.Sources = append(spec.Sources, w.source(s))
	}
	return spec
}

func (w *Workload) source(s Source) arrivals.Source {
	source := arrivals.Source{
		Kind: s.Kind, From: w.offset(s.At), Duration: time.Duration(s.Duration), Spread: time.Duration(s.Spread), Every: time.Duration(s.Every),
		Peak: w.offset(s.Peak), SD: time.Duration(s.SD), Rate: s.Rate, Share: float64(s.Share), Scale: s.Scale, Count: s.Count,
		Weights: s.weights, Excerpt: s.excerpt, Daily: s.daily(),
	}
	if s.Kind == "timer" {
		source.Firings = w.firings(s)
	}
	return source
}

// maxRequests limits both the EVs and the expected requests of a run.
const maxRequests = 100_000_000

const maxMessages = 1_000_000_000

// expectedMessages is about the most that so many EVs send by the clock: periodic messages,
// pings that are played as events, and dials after the aggregator has closed a connection.
func (w *Workload) expectedMessages(evs float64) (n float64) {
	if !w.Client.Holds() {
		return 0
	}
	add := func(share Share, every Duration) {
		if every > 0 {
			n += float64(share) * evs * float64(w.Duration) / float64(every)
		}
	}
	for _, m := range w.Messages {
		add(1, m.Every)
	}
	a := w.Aggregator
	add(1, a.MaxAge)
	for _, c := range w.Client.Shares() {
		keptAlive := c.Ping > 0 && (a.IdleTimeout == 0 || c.Ping <= a.IdleTimeout)
		if !keptAlive {
			add(c.Share, a.IdleTimeout)
		}
		if !keptAlive || a.Ping != nil {
			add(c.Share, c.Ping)
		}
	}
	return n
}

// ExpectedRequests estimates how many arrivals a stream gives, replays
// included. It takes EVs to be spread evenly over the aggregators, and does
// not subtract what a power cut swallows.
func (w *Workload) ExpectedRequests() int64 { return w.Size().Requests }

// A Size is an estimate of how large a run is.
type Size struct {
	Requests int64 // as ExpectedRequests
	InSecond int64 // the most that one source or outage brings within a second
	EVs      int64
	Messages int64 // periodic ones, at most
}

// Size estimates the run without generating it.
func (w *Workload) Size() Size { return w.current().size }

// estimate works out the expected requests, refuses too many, and warns of
// sources and events that would do nothing.
func (w *Workload) estimate() error {
	sources, outages, evs := w.spec().Expect()
	if w.Client.Connection == "always" {
		evs = max(evs, float64(w.Fleet.EVs))
	}
	var total, most float64
	var largest string
	add := func(key, kind string, e arrivals.Expectation) {
		switch {
		case e.Nobody && kind == "periodic":
			w.warnf(reason.NoRequests, key, "finds nobody plugged in for a whole period; shorten every, or lengthen the run")
		case e.Nobody && (kind == "timer" || !w.Client.Holds()):
			w.warnf(reason.NoRequests, key, "finds nobody plugged in, so no EV authenticates again; move it later, or add a source that plugs EVs in")
		}
		w.size.InSecond = max(w.size.InSecond, int64(e.InSecond+0.5))
		total += e.Requests
		if e.Requests > most {
			largest, most = key, e.Requests
		}
	}
	for i, s := range w.Arrivals {
		add(sourceKey(i, ""), s.Kind, sources[i])
	}
	for i, e := range w.outageEvents() {
		add(eventKey(e.Index, ""), e.Kind, outages[i])
	}
	outlasts := func(v reason.Warning) bool { return v.Code == reason.OutlastsRun }
	switch {
	case math.Round(total) > maxRequests:
		return w.rejectf(largest, "the run would make about %.3g requests, most of all here; the limit is 100 million, so shorten it or lower the load", total)
	case math.Round(evs) > maxRequests:
		return w.rejectf("arrivals", "the run would have about %.3g EVs; the limit is 100 million", evs)
	case w.expectedMessages(evs) > maxMessages:
		return w.rejectf("messages", "the run would send about %.3g messages and pings; the limit is 1,000 million, so shorten it or send fewer",
			w.expectedMessages(evs))
	case total == 0 && w.expectedMessages(evs) == 0 && !slices.ContainsFunc(w.warnings, outlasts):
		w.warnf(reason.NoRequests, "arrivals", "no EV makes a request in this run")
	}
	w.size.Requests, w.size.EVs, w.size.Messages = int64(math.Round(total)), int64(math.Round(evs)), int64(w.expectedMessages(evs))
	return nil
}
