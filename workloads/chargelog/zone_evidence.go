package chargelog

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// zoneEvidence is what a table says of the zone of a field's stamps, for those
// that have no offset of their own.
type zoneEvidence struct {
	hasOffset      bool // by a column's name, as in "Start (UTC)"
	offsetQuarters int8
	namedLocal     bool       // as in "start_local"
	twin           *timeField // the same moment again, with an offset or as an epoch
	twinQuarters   int8       // the offset that the twin last showed
	zone           *column    // each row's zone
	showsUTC       *column    // holds the same moments within its text, in UTC
	usuallyUTC     bool       // by the file format's custom
}

// findZones gathers the evidence for the start and the end. What is said of one
// holds for the other, unless that has evidence of its own.
func (l *layout) findZones(all []*candidate, start *candidate) {
	start.zone = l.zoneColumn(false)
	if start.findTwin(all); !start.absolute && !start.namedLocal && start.twin == nil {
		start.showsUTC = l.firstColumn(func(c *column) bool { return l.showsUTC(c, start) })
		start.hasOffset = start.showsUTC != nil
	}
	if l.end == nil {
		return
	}
	if l.end.zone = l.zoneColumn(true); start.zone == nil {
		start.zone = l.end.zone
	}
	l.newCandidate(l.end).findTwin(all)
	if l.end.hasOffset && !start.absolute && !start.namedLocal && start.twin == nil && start.zone == nil {
		start.hasOffset, start.offsetQuarters, l.startTakesEndZone = true, l.end.offsetQuarters, true
	}
}

// showsUTC reports whether the first time with an offset inside a column's lists or
// frames is mostly the start's own moment, if that is UTC and the local clock is not.
func (t *table) showsUTC(c *column, start *candidate) bool {
	pairs, agreeing, unlikeLocal := 0, 0, false
	for i, r := range t.Sample {
		cell := r.Cell(c.index)
		inner, ok := t.notation.Parse(t.notation.Find(cell[max(0, bytes.IndexByte(cell, '{')):]))
		wall, dated := inner.WallMs(YearFirst)
		if !ok || !dated || !inner.Is(stamp.HasOffset) || start.times[i] == 0 || c.dates > 0 {
			continue
		}
		pairs++
		if quarters, ok := offsetBetween(start.times[i], wall-inner.OffsetMs()); ok && quarters == 0 {
			_, offset := time.UnixMilli(start.times[i]).In(cmp.Or(t.local, time.UTC)).Zone()
			agreeing, unlikeLocal = agreeing+1, unlikeLocal || offset != 0 || t.local == nil
		}
	}
	return unlikeLocal && 4*agreeing > 3*pairs && agreeing >= min(3, start.usable)
}

// zoneColumn returns the column that gives the zone of the end or the start, or nil.
func (t *table) zoneColumn(ofEnd bool) *column {
	return t.firstColumn(func(c *column) bool {
		return c.Has(heading.ZoneWords) && c.Has(heading.EndWords) == ofEnd && c.values > 0 &&
			(c.AboutTime() || slices.Contains(c.Words, "tz") || ianaZone(c.example) != nil || c.example == "UTC")
	})
}

// findTwin looks for a column that gives c's moment again, as an instant.
func (c *candidate) findTwin(all []*candidate) {
	if c.absolute {
		return
	}
	for _, other := range all {
		if !other.absolute || other.date == c.date || (other.endRank > 0) != (c.endRank > 0) {
			continue
		}
		pairs, offsets := 0, map[int8]int{}
		var commonest int8
		for i, written := range c.times {
			if written == 0 || other.times[i] == 0 {
				continue
			}
			pairs++
			if quarters, ok := offsetBetween(written, other.times[i]); ok {
				if offsets[quarters]++; offsets[quarters] > offsets[commonest] {
					commonest = quarters
				}
			}
		}
		// Summer time makes a second offset, an hour from the first.
		agreeing := offsets[commonest] + max(offsets[commonest-4], offsets[commonest+4])
		namedAlike := other.startRank == c.startRank && other.endRank == c.endRank
		const fewestUnnamed = 10
		if pairs > 0 && 10*agreeing >= 9*pairs && (namedAlike || pairs >= fewestUnnamed && other.startRank >= heading.RankUnnamed && other.startRank < heading.RankNamed) {
			c.twin, c.twinQuarters = other.timeField, commonest
			return
		}
	}
}

// offsetBetween returns the zone offset that makes a written clock time the
// given instant. The clock time may have lost its seconds.
func offsetBetween(wallMs, unixMs int64) (quarters int8, ok bool) {
	const quarter, farthest = 15 * time.Minute, 14 * time.Hour
	gap := time.Duration(wallMs-unixMs) * time.Millisecond
	offset := gap.Round(quarter)
	return int8(offset / quarter), (gap-offset).Abs() < time.Minute && offset.Abs() <= farthest
}
