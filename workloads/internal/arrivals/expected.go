package arrivals

import (
	"math"
	"time"
)

// A cohort is EVs that plug in evenly between two times.
type cohort struct {
	source   int // or unknown, for fleet.evs
	evs      float64
	from, to time.Duration // negative if before the run
	stay     time.Duration // or unknown
}

// cohorts divides the run's EVs finely enough to tell how many are plugged in
// at any time. It leaves out those of daily sources.
func (w *Spec) cohorts() []cohort {
	const parts = 64
	var all []cohort
	again := w.tracksEVs()
	if again {
		all = append(all, cohort{unknown, float64(w.PluggedAtStart()), -1, -1, unknown})
	}
	for i, s := range w.Sources {
		divide := func(evs float64, quantile func(u float64) time.Duration) {
			for k := range parts {
				all = append(all, cohort{i, evs / parts, quantile(float64(k) / parts), quantile(float64(k+1) / parts), unknown})
			}
		}
		evenly := func(evs float64, from, to time.Duration) {
			divide(evs, func(u float64) time.Duration { return from + time.Duration(u*float64(to-from)) })
		}
		switch s.Kind {
		case "curve", "gaussian":
			if s.Daily {
				continue
			}
			d := w.density(s)
			divide(float64(portion(s.Share, w.EVs)), func(u float64) time.Duration {
				t, _ := d.quantile(min(max(u, 1e-9), 1-1e-9), 0)
				return t
			})
		case "poisson":
			from, to := w.span(s.From, s.Duration)
			evenly(s.Rate*(to-from).Seconds(), from, to)
		case "burst":
			from, to := w.span(s.From, s.Spread)
			evenly(float64(s.Count)*w.inRun(from, s.Spread), from, to)
		case "log":
			for _, v := range s.Excerpt.visits {
				all = append(all, cohort{i, s.Scale, max(v.at, 0), max(v.at, 0), v.stay})
			}
			for _, v := range s.Excerpt.earlier {
				if again {
					all = append(all, cohort{i, s.Scale, -1, -1, v.stay})
				}
			}
		}
	}
	return all
}

func (w *Spec) countEVs(cohorts []cohort, fleets []dailyFleet) (n float64) {
	for _, f := range fleets {
		n += f.seen(0, w.End)
	}
	for _, c := range cohorts {
		n += c.evs
	}
	return n
}

// inRun is the share of a spread from some time that falls inside the run.
func (w *Spec) inRun(from time.Duration, spread time.Duration) float64 {
	if from >= w.End {
		return 0
	}
	return min(float64(w.End-from)/float64(spread), 1)
}

// remaining is the share of a cohort that stays longer than some time.
func (w *Spec) remaining(c cohort, after time.Duration) float64 {
	stay := w.Stay
	switch {
	case c.stay == unknown && stay.Median == 0:
		return 1
	case c.stay == unknown && stay.Sigma > 0:
		return upperTail(math.Log(float64(after)/float64(stay.Median)) / stay.Sigma)
	case c.stay > after, c.stay == unknown && stay.Median > after:
		return 1
	}
	return 0
}

func (w *Spec) pluggedIn(cohorts []cohort, t time.Duration) (n float64) {
	for _, c := range cohorts {
		if c.from < t {
			arrived := min(float64(t-c.from)/float64(c.to-c.from), 1)
			n += c.evs * arrived * w.remaining(c, t-(c.from+min(c.to, t))/2)
		}
	}
	return n
}

// turns is how often the cohorts' EVs would all come round in a period.
func (w *Spec) turns(cohorts []cohort, every time.Duration) (n float64) {
	for _, c := range cohorts {
		// The sums take ever longer strides, as later terms change slowly.
		if c.from < 0 {
			// EVs from before the run come round at a steady rate while they stay.
			for t := time.Duration(0); t < w.End; {
				stride := min(t/8+time.Millisecond, w.End-t)
				n += c.evs * float64(stride) / float64(every) * w.remaining(c, t+stride/2)
				t += stride
			}
			continue
		}
		for k, last := time.Duration(1), (w.End-(c.from+c.to)/2-1)/every; k <= last; {
			stride := min(k/8+1, last-k+1)
			n += c.evs * float64(stride) * w.remaining(c, k*every+(stride-1)*every/2)
			k += stride
		}
	}
	return n
}

// An Expectation is what one source or outage is expected to bring.
type Expectation struct {
	Requests float64
	InSecond float64 // the most within one second, where that is plain to see
	Nobody   bool    // it finds no EV plugged in to make a request
}

// Expect returns the expectations of the sources and of the outages, and about
// how many EVs the run has. It takes EVs to be spread evenly over the aggregators.
func (w *Spec) Expect() (sources, outages []Expectation, evs float64) {
	cohorts, fleets := w.cohorts(), w.dailyFleets()
	sources = make([]Expectation, len(w.Sources))
	for _, c := range cohorts {
		if c.from >= 0 {
			sources[c.source].Requests += c.evs
		}
	}
	for _, f := range fleets {
		sources[f.source].Requests = f.plugIns(0, w.End)
	}
	wave := func(at, spread time.Duration, share float64) Expectation {
		n := w.pluggedIn(cohorts, at)
		for _, f := range fleets {
			n += f.seen(at, at)
		}
		requests := share * n * w.inRun(at, spread)
		return Expectation{requests, requests / max(1, spread.Seconds(), w.StartDelay.Seconds()), n < 0.5 && at < w.End}
	}
	for i, s := range w.Sources {
		switch s.Kind {
		case "burst":
			sources[i].InSecond = sources[i].Requests / max(1, s.Spread.Seconds(), w.StartDelay.Seconds())
		case "replay", "poisson":
			from, to := w.span(s.From, s.Duration)
			sources[i].Requests = s.Rate * (to - from).Seconds()
			sources[i].InSecond = min(s.Rate, sources[i].Requests/max(1, w.StartDelay.Seconds()))
		case "timer":
			sources[i].Nobody = true
			for _, at := range s.Firings {
				e := wave(at, s.Spread, s.Share)
				sources[i] = Expectation{sources[i].Requests + e.Requests, max(sources[i].InSecond, e.InSecond), sources[i].Nobody && e.Nobody}
			}
		case "periodic":
			turns := w.turns(cohorts, s.Every)
			for _, f := range fleets {
				turns += w.dailyTurns(f, s.Every)
			}
			sources[i] = Expectation{Requests: s.Share * turns, Nobody: turns == 0}
		}
	}
	for _, o := range w.Outages {
		parts := 1
		if o.Aggregator != 0 {
			parts = w.Aggregators
		} else if o.Region != 0 {
			parts = w.Regions
		}
		share := 1 / float64(parts)
		if o.Kind == "disconnect" {
			share *= o.Share
		}
		outages = append(outages, wave(o.To, o.Spread, share))
	}
	return sources, outages, w.countEVs(cohorts, fleets)
}
