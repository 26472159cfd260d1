package arrivals

import (
	"math"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
)

// This file has the sources with per: day. Their EVs are the same ones every day: each
// plugs in at its own time of day, and stays for its own time, but no longer than until
// it plugs in again. So the 24 hours before the run decide who is there at its start.

// A dailyClock gives the plug-ins of such a source, by drawing the same day again and again.
type dailyClock struct {
	evs     int
	density *density // over the 24 hours from the run's start
	key     seeded.Key
	firstEV uint32

	dayBegan time.Duration
	today    densityClock
}

func (w *Spec) dailyClock(s Source, key seeded.Key) *dailyClock {
	c := &dailyClock{evs: portion(s.Share, w.EVs), density: w.density(s), key: key}
	c.beginDay(0)
	return c
}

func (c *dailyClock) beginDay(at time.Duration) {
	c.dayBegan, c.today = at, densityClock{sorted: sorted{left: c.evs}, rand: c.key.With(0).Rand(), density: c.density}
}

func (c *dailyClock) next() time.Duration {
	if c.evs == 0 {
		return never
	}
	if c.today.left == 0 {
		c.beginDay(c.dayBegan + day)
	}
	return c.dayBegan + c.today.next()
}

// rank is the place in its day of the plug-in that next last gave.
func (c *dailyClock) rank() uint32 { return uint32(c.evs - c.today.left - 1) }

// leavesMs returns when the EV of that plug-in leaves, or 0 if it has left before the run.
func (c *dailyClock) leavesMs(at time.Duration, stay Stay) uint32 {
	ms := float64((at + day) / time.Millisecond) // rounded down, so that it has left when it comes again
	if stay.Median > 0 {
		ms = min(ms, math.Ceil((float64(at)+stay.draw(c.key.With(1).With(uint64(c.rank()))))/1e6))
	}
	return uint32(max(ms, 0))
}

// playDayBefore numbers the source's EVs that take part in the run: those that plug in
// during it, whose ranks are the lowest, and those that are still there from the day before.
func (s *Stream) playDayBefore(c *dailyClock) {
	c.firstEV = s.evs.count
	c.beginDay(-day)
	for range c.evs {
		at := c.next()
		leavesMs := c.leavesMs(at, s.evs.stay)
		if leavesMs == 0 && at+day >= s.end {
			continue
		}
		ev := s.evs.enrol(leavesMs, s.layout.Home(s.evs.count))
		for _, f := range s.cycles {
			f.cycle.resume(ev, at, departure(leavesMs))
		}
	}
}

// plugInAgain plugs in the EV whose time a daily clock last gave.
func (s *Stream) plugInAgain(c *dailyClock, at time.Duration) request {
	ev, leavesMs := c.firstEV+c.rank(), c.leavesMs(at, s.evs.stay)
	s.evs.leavesMs[ev] = leavesMs
	s.evs.occupy(at, leavesMs)
	return s.evs.again(ev)
}

// A dailyFleet is what to expect of one such source.
type dailyFleet struct {
	source  int
	evs     float64
	density *density
	stays   []likelyStay
}

// A likelyStay stands for a share of the stays. It is at most a day long.
type likelyStay struct {
	length time.Duration
	share  float64
}

func (w *Spec) dailyFleets() (all []dailyFleet) {
	for i, s := range w.Sources {
		if s.Daily {
			all = append(all, dailyFleet{i, float64(portion(s.Share, w.EVs)), w.density(s), w.Stay.likely()})
		}
	}
	return all
}

// likely divides the stays by their logarithm, out to six deviations.
func (s Stay) likely() (all []likelyStay) {
	if s.Median == 0 {
		return []likelyStay{{day, 1}}
	} else if s.Sigma == 0 {
		return []likelyStay{{min(s.Median, day), 1}}
	}
	const step = 1.0 / 8
	for z := -6.0; z <= 6; z += step {
		length := min(float64(s.Median)*math.Exp(s.Sigma*z), float64(day))
		all = append(all, likelyStay{time.Duration(length), upperTail(z-step/2) - upperTail(z+step/2)})
	}
	return all
}

// plugIns is how many plug-ins there are between two times, from a day before the run on.
func (f dailyFleet) plugIns(from, to time.Duration) float64 {
	from, to = from+day, to+day
	return f.evs * max(0, float64(to/day-from/day)+(f.density.shareBefore(to%day)-f.density.shareBefore(from%day)))
}

// seen is how many EVs are plugged in at some moment between two times.
func (f dailyFleet) seen(from, to time.Duration) (n float64) {
	for _, stay := range f.stays {
		n += stay.share * min(f.evs, f.plugIns(from-stay.length, to))
	}
	return n
}

// dailyTurns is how often a source's EVs would all come round in a period. An EV's
// turn k is in the run if it plugged in k periods before a moment of the run.
func (w *Spec) dailyTurns(f dailyFleet, every time.Duration) (n float64) {
	for k, last := time.Duration(1), (day-1)/every; k <= last; {
		stride := min(k/256+1, last-k+1)
		age := k*every + (stride-1)*every/2
		n += float64(stride) * f.plugIns(-age, w.End-age) * w.remaining(cohort{stay: unknown}, age)
		k += stride
	}
	return n
}
