package arrivals

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/seeded"
)

// A Layout and an Arrival are as package workloads describes them.
type (
	Layout interface {
		Home(ev uint32) int
		Region(aggregator int) int
	}
	Arrival struct {
		At, Until  time.Duration
		EV         uint32
		Aggregator int32
		Replay     bool
		Lost       bool
		Outage     uint16
	}
)

// A Stream generates a workload's arrivals in order of time. It is not safe
// for concurrent use, but any number of streams may share a workload.
type Stream struct {
	layout  Layout
	held    bool
	end     time.Duration
	delay   float64 // client.start_delay, in nanoseconds
	feeds   []*feed // the next one due is first
	delayed delayQueue
	outages outage.Schedule
	cuts    bool // some of the outages are power cuts
	evs     population
	cycles  []*feed // the periodic feeds
	replays uint32
	earlier uint32 // EVs numbered before the run: those plugged in, and daily ones that are yet to come
}

// A feed is a source, or the return from an outage, as it plays.
type feed struct {
	at    time.Duration // when it is next due
	rank  int           // breaks ties
	clock clock
	// At most one of these is set. With none, each tick plugs in a new EV.
	replay bool
	log    *logClock
	daily  *dailyClock
	wave   *wave
	cycle  *cycle
	direct bool // and nothing else in the workload has a say in that EV's first request

	delays seeded.Key
	ticks  uint64
}

// A request is an EV's Arrival without its time.
type request struct {
	until      time.Duration
	ev         uint32
	aggregator int16
	outage     uint16 // as in an Arrival, or lost
}

const lost = math.MaxUint16

// fill writes each field in place. A processor stalls if a struct is written by
// fields and at once copied whole, which would cost a tenth of a run.
func (r request) fill(a *Arrival, at time.Duration) {
	a.At, a.Until, a.EV, a.Aggregator = at, r.until, r.ev, int32(r.aggregator)
	a.Replay, a.Lost, a.Outage = false, r.outage == lost, r.outage
	if a.Lost {
		a.Outage = 0
	}
}

// Stream returns the arrivals under a seed. They depend only on the workload,
// the seed and the layout.
func (w *Spec) Stream(seed uint64, layout Layout) *Stream {
	s := &Stream{
		layout:  layout,
		held:    w.Held,
		end:     w.End,
		delay:   float64(w.StartDelay),
		delayed: w.delayQueue(),
		outages: outage.Plan(w.Outages, seed, w.Aggregators, layout.Region),
		evs:     w.population(seed),
	}
	// A stream is named by its kind and its place among that kind, so adding a
	// source of another kind leaves its draws alone.
	seen := map[string]uint64{}
	add := func(kind string, build func(seeded.Key) *feed) {
		key := seeded.New(seed, "arrivals/"+kind).With(seen[kind])
		seen[kind]++
		f := build(key.With(0))
		f.delays, f.rank = key.With(1), len(s.feeds)
		if f.wave != nil {
			f.rank -= 1 << 20 // a wave finds those plugged in before its instant
		}
		s.feeds = append(s.feeds, f)
	}
	for _, source := range w.Sources {
		if source.Kind != "timer" {
			add(source.Kind, func(key seeded.Key) *feed { return w.feed(source, key) })
		}
		for _, at := range source.Firings {
			add(source.Kind, func(key seeded.Key) *feed { return newWave(at, source.Spread, source.Share, nil, key) })
		}
	}
	var outages []*outage.Outage
	for i := range s.outages {
		s.cuts = s.cuts || s.outages[i].Loses == outage.Power
		if !w.Held {
			outages = append(outages, &s.outages[i])
		}
	}
	slices.SortStableFunc(outages, outage.Compare)
	for _, o := range outages {
		add(o.Kind, func(key seeded.Key) *feed { return newWave(o.To, o.Spread, 1, o, key) })
	}
	for _, f := range s.feeds {
		if f.cycle != nil {
			s.cycles = append(s.cycles, f)
		}
	}
	if s.evs.tracked {
		s.plugInEarlier(w)
	}
	s.feeds = append(s.feeds, &feed{at: never})
	for _, f := range s.feeds {
		f.direct = !f.replay && f.log == nil && f.daily == nil && f.wave == nil && s.cycles == nil && s.delay == 0 && !s.cuts
		if f.wave == nil && f.clock != nil {
			f.at = f.clock.next()
		}
	}
	s.sortFeeds()
	return s
}

func (w *Spec) feed(s Source, key seeded.Key) *feed {
	switch s.Kind {
	case "curve", "gaussian":
		if s.Daily {
			c := w.dailyClock(s, key)
			return &feed{clock: c, daily: c}
		}
		n := portion(s.Share, w.EVs)
		return &feed{clock: &densityClock{sorted: sorted{left: n}, rand: key.Rand(), density: w.density(s)}}
	case "burst":
		return &feed{clock: &uniformClock{sorted{left: s.Count}, key.Rand(), s.From, s.Spread}}
	case "log":
		c := newLogClock(s.Excerpt, s.Scale, w.Aggregators, key)
		return &feed{clock: c, log: c}
	case "periodic":
		c := &cycle{every: s.Every, share: s.Share, key: key}
		return &feed{clock: c, cycle: c}
	}
	from, to := w.span(s.From, s.Duration)
	c := &poissonClock{rand: key.Rand(), now: float64(from), end: float64(to), meanGap: 1e9 / s.Rate}
	return &feed{clock: c, replay: s.Kind == "replay"}
}

// plugInEarlier adds the EVs that the run finds plugged in.
func (s *Stream) plugInEarlier(w *Spec) {
	for _, f := range s.feeds {
		if f.daily != nil {
			s.playDayBefore(f.daily)
		}
	}
	dailyEVs := s.evs.count
	for range w.PluggedAtStart() {
		s.plugIn(0, unknown, unknown)
	}
	for _, f := range s.feeds {
		if f.log != nil {
			f.log.earlier(func(stay time.Duration, aggregator int) { s.plugIn(0, stay, aggregator) })
		}
	}
	s.earlier = s.evs.count
	for _, f := range s.cycles {
		f.cycle.begin(dailyEVs, s.evs.count)
	}
}

// PluggedIn yields the EVs that the run finds plugged in. It must come before the first arrival.
func (s *Stream) PluggedIn(yield func(Arrival) bool) {
	for ev := range s.earlier {
		var a Arrival
		s.evs.again(ev).fill(&a, 0)
		if a.Until > 0 && !yield(a) {
			return
		}
	}
}

// Struck returns how many EVs come back after an event.
func (s *Stream) Struck(event int) (evs int) {
	for _, f := range s.feeds {
		if v := f.wave; v != nil && v.outage != nil && v.outage.Index == event {
			if !v.begun {
				v.gather(s)
			}
			evs += v.struck
		}
	}
	return evs
}

func (s *Stream) plugIn(at, stay time.Duration, aggregator int) request {
	if aggregator == unknown {
		aggregator = s.layout.Home(s.evs.count)
	}
	return s.evs.add(at, stay, aggregator)
}

func (s *Stream) sortFeeds() {
	slices.SortFunc(s.feeds, func(a, b *feed) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.rank, b.rank)) })
}

// advance moves the first feed on to its next time, and to its place in line.
func (s *Stream) advance() {
	f := s.feeds[0]
	// Rounding in an inverse may step back by a nanosecond.
	f.at = max(f.at, f.clock.next())
	for i := 1; i < len(s.feeds); i++ {
		g := s.feeds[i]
		if f.at < g.at || f.at == g.at && f.rank <= g.rank {
			break
		}
		s.feeds[i-1], s.feeds[i] = g, f
	}
}

// Read sets a to the next arrival, or returns false when there are no more.
func (s *Stream) Read(a *Arrival) bool {
	if f := s.feeds[0]; f.direct && f.at < s.end {
		s.evs.add(f.at, unknown, s.layout.Home(s.evs.count)).fill(a, f.at)
		s.advance()
		return true
	}
	return s.read(a)
}

func (s *Stream) read(a *Arrival) bool {
	for {
		f := s.feeds[0]
		at := f.at
		if at >= s.end {
			at = never
		}
		if s.delay > 0 && s.delayed.due(at) {
			at, r := s.delayed.soon.pop()
			r.fill(a, at)
			return true
		}
		if at == never {
			return false
		}
		if f.replay {
			if s.replay(a, at) {
				return true
			}
			continue
		}
		r, since, ok := s.tick(f)
		if !ok {
			continue
		}
		asked := at
		if s.delay > 0 {
			at += time.Duration(f.delays.With(f.ticks).Uniform() * s.delay)
		}
		if s.cuts {
			// An EV without power asks for nothing. The cut's end brings it back.
			cut := s.outages.NextCut(int32(r.aggregator), since)
			// It also stands in for a request whose delay the cut interrupts, unless the
			// EV or the run is gone by then.
			interrupted := asked < cut && cut <= at
			if interrupted && s.outages.PowerBack(int32(r.aggregator), cut) >= min(r.until, s.end) {
				at, r.outage = cut, lost
			} else if cut <= at && !s.held {
				continue
			}
			if !s.held {
				r.until = min(r.until, cut)
			}
		}
		r.until = max(r.until, at)
		if s.delay == 0 {
			r.fill(a, at)
			return true
		}
		s.delayed.push(at, r)
	}
}

func (s *Stream) replay(a *Arrival, at time.Duration) (powered bool) {
	*a = Arrival{At: at, Until: never, EV: s.replays, Aggregator: int32(s.layout.Home(s.replays)), Replay: true}
	s.replays++
	s.advance()
	return s.outages.NextCut(a.Aggregator, at) > at
}

// tick plays the first feed once. If that raises a request, since is the time
// from which the EV needs power in order to make it.
func (s *Stream) tick(f *feed) (r request, since time.Duration, ok bool) {
	at := f.at
	f.ticks++
	switch {
	case f.wave != nil:
		r, since, ok = f.wave.tick(at, s)
		s.advance()
		return r, since, ok
	case f.cycle != nil:
		r, ok = f.cycle.tick(at, &s.evs)
		s.advance()
		return r, at, ok
	case f.log != nil:
		r = s.plugIn(at, f.log.stay, f.log.aggregator)
	case f.daily != nil:
		r = s.plugInAgain(f.daily, at)
	default:
		r = s.plugIn(at, unknown, unknown)
	}
	s.advance()
	for _, f := range s.cycles {
		f.cycle.join(r, at)
		if f.at == never && f.cycle.size > 0 {
			f.at = f.cycle.next()
			s.sortFeeds()
		}
	}
	return r, at, true
}
