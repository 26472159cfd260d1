package results

import (
	"cmp"
	"slices"
	"time"
)

// A peakMeter follows the mean load over the last second, at every instant. Its
// peak and its saturated stretches therefore do not depend on where a burst falls
// within a second of the clock.
//
// That mean is linear between the moments at which a change of load enters the
// window or leaves it, so only those are looked at.
type peakMeter struct {
	capacity float64
	changes  []change // those within the window, from head on
	head     int

	now             time.Duration // the window's end
	level, trailing float64       // the load there, and at the window's start
	area            float64       // within the window, in load × nanoseconds

	peak      float64 // an area
	peakAt    time.Duration
	saturated []stretch // in order, and apart
}

type change struct {
	at    time.Duration
	level float64
}

type stretch struct{ from, to time.Duration }

func (m *peakMeter) change(at time.Duration, level float64) {
	m.advance(at)
	if m.head > 0 && 2*m.head >= len(m.changes) {
		m.changes, m.head = m.changes[:copy(m.changes, m.changes[m.head:])], 0
	}
	m.changes, m.level = append(m.changes, change{at, level}), level
}

func (m *peakMeter) advance(to time.Duration) {
	for changes := m.changes; m.head < len(changes); m.head++ {
		c := &changes[m.head]
		if c.at+time.Second > to {
			m.slide(to)
			return
		}
		m.slide(c.at + time.Second)
		m.trailing = c.level
	}
	m.area = m.level * 1e9 // the load is steady, so this clears any rounding error
	m.slide(to)
}

func (m *peakMeter) slide(to time.Duration) {
	from, before, slope := m.now, m.area, m.level-m.trailing
	m.now, m.area = to, before+slope*float64(to-from)
	if m.area > m.peak+1 {
		m.peak, m.peakAt = m.area, to
	}
	threshold := saturation * m.capacity * 1e9
	if before < threshold && m.area < threshold {
		return
	}
	if before < threshold {
		from += time.Duration((threshold - before) / slope)
	} else if m.area < threshold {
		to = from + time.Duration((threshold-before)/slope)
	}
	m.saturated = joined(m.saturated, stretch{from - time.Second, to})
}

// joined adds a stretch that begins no earlier than the others.
func joined(all []stretch, s stretch) []stretch {
	if last := len(all) - 1; last >= 0 && s.from <= all[last].to {
		all[last].to = max(all[last].to, s.to)
		return all
	}
	return append(all, s)
}

// finish closes the meter at the run's end, after which there is no load.
func (m *peakMeter) finish(span time.Duration) CPU {
	m.change(max(span, m.now), 0)
	m.advance(m.now + time.Second)
	c := CPU{Peak: min(1, m.peak/m.capacity/1e9), PeakAtS: int(max(0, m.peakAt-time.Second/2) / time.Second)}
	c.setSaturated(m.saturated)
	return c
}

// setSaturated takes stretches that may overlap. Each is a second in which the
// load averaged 95% or more, or several such.
func (c *CPU) setSaturated(stretches []stretch) {
	var union []stretch
	var length time.Duration
	for _, s := range slices.SortedFunc(slices.Values(stretches), func(a, b stretch) int { return cmp.Compare(a.from, b.from) }) {
		union = joined(union, s)
	}
	// A window is still saturated when 5% of it has slid off either end of the load.
	const overhang = 50*time.Millisecond - time.Microsecond
	for _, s := range union {
		length += max(time.Second, s.to-s.from-2*overhang)
	}
	if len(union) > 0 {
		nearest := func(d time.Duration) int { return int((d + time.Millisecond).Round(time.Second) / time.Second) }
		c.SaturatedS, c.SaturatedFromS, c.SaturatedToS = int(length/time.Second), nearest(union[0].from+overhang), nearest(union[len(union)-1].to-overhang)
	}
}
