package chargelog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A sessionBuilder makes sessions once the date order and zone are known.
type sessionBuilder struct {
	*rowParser
	order   string
	swapped bool // day and month were swapped back

	forms                                      stamp.Form // of any start
	stepMs                                     int64      // divides every start's time of day
	hours                                      [24]int    // as written
	absolute, inUTC, inOtherZone, wholeMinutes int

	inSkippedHour, inRepeatedHour, wrongAbbreviation, earlyEnds, zonedEnds, byStart occurrences
}

func (p *rowParser) buildLog(order string) (*Log, error) {
	given := order != ""
	if !given {
		named := ""
		if p.start != nil {
			named = p.start.date.namedOrder()
		}
		var err error
		if order, err = p.dateOrder.decide(named); err != nil {
			return nil, err
		}
	}
	l := p.log
	l.Location = p.clocks[0].loc
	if p.messages != nil {
		if err := p.pairMessages(order); err != nil {
			return nil, err
		}
	}
	b := &sessionBuilder{rowParser: p, order: order, swapped: p.mendSwappedDates(order, given), stepMs: time.Hour.Milliseconds()}
	p.freeMemory() // the hash tables make room for the sessions
	l.Sessions = make([]Session, 0, l.Rows-l.Skipped-l.Ignored)
	for i, chunk := range p.parsed {
		for _, e := range chunk {
			b.add(e)
		}
		p.parsed[i] = nil
	}
	if l.Used = len(l.Sessions); l.Used == 0 || l.Skipped > l.Used && (p.messages == nil || 2*l.Skipped > l.Rows) {
		return nil, b.unusableRowsError()
	}
	slices.SortFunc(l.Sessions, func(x, y Session) int {
		if x.StartUnixMs != y.StartUnixMs {
			return cmp.Compare(x.StartUnixMs, y.StartUnixMs)
		}
		return cmp.Or(cmp.Compare(x.EndUnixMs, y.EndUnixMs), cmp.Compare(x.Site, y.Site), cmp.Compare(x.Vehicle, y.Vehicle))
	})
	l.Resolution = b.resolution()
	if err := b.checkZoneColumn(); err != nil {
		return nil, err
	}
	l.Choices = b.choices()
	b.warnOfLayout()
	b.warnOfZones()
	b.warnOfTimes()
	return l, nil
}

func (b *sessionBuilder) add(e parsedRow) {
	line := int(e.line)
	wall, ok := e.start.WallMs(b.order)
	if !ok {
		b.skip(line, func() string {
			return fmt.Sprintf("%s %s is an impossible date when read %s", b.start.name(), e.start.WrittenDate(), b.order)
		})
		return
	}
	s := Session{Site: e.site, Vehicle: e.vehicle}
	switch {
	case b.loc == nil:
		s.StartUnixMs = wall
	case e.start.Is(stamp.HasOffset):
		s.StartUnixMs = wall - e.start.OffsetMs()
		if e.start.Is(stamp.OffsetByName) && b.clocks[0].offsetMs(s.StartUnixMs) != e.start.OffsetMs() {
			b.wrongAbbreviation.add(line)
		}
	default:
		first, last, exists := b.instants(e.start, wall)
		if s.StartUnixMs = first; !exists {
			b.inSkippedHour.add(line)
		} else if first != last {
			b.inRepeatedHour.add(line)
		}
	}
	if e.end.Is(stamp.HasDate) {
		s.EndUnixMs = b.endOf(e, s.StartUnixMs)
	} else if e.stayS > 0 {
		s.EndUnixMs = s.StartUnixMs + 1000*int64(e.stayS)
	}
	b.log.Sessions = append(b.log.Sessions, s)
	b.tally(e.start)
	if e.sameAs != 0 {
		if b.log.Duplicates++; b.log.Duplicates <= maxNotes {
			b.log.DuplicateRows = append(b.log.DuplicateRows, RowNote{line, fmt.Sprintf("the same as line %d", e.sameAs)})
		}
	}
}

// endOf returns the end's instant, or 0.
func (b *sessionBuilder) endOf(e parsedRow, start int64) int64 {
	wall, ok := e.end.WallMs(b.order)
	if !ok {
		b.badEnds.add(int(e.line))
		return 0
	}
	if e.end.Is(stamp.BorrowedDate) && e.end.ClockMs < e.start.ClockMs {
		wall += stamp.MsPerDay
	}
	switch local := b.clocks[0].offsetMs; {
	case !e.end.Is(stamp.BorrowedOffset) || b.loc == nil:
	case local(start) == e.start.OffsetMs() && e.start.OffsetQuarters != 0:
		e.end.Form &^= stamp.HasOffset // the start is on the local clock, which may change during the stay
	case local(start) != e.start.OffsetMs() && b.start.zone == nil && !e.end.Is(stamp.BorrowedDate):
		b.byStart.add(int(e.line))
	}
	if e.end.Is(stamp.HasOffset) && !e.start.Is(stamp.HasOffset) && b.stampsIn == nil && b.start != nil && b.start.zone == nil && !b.start.namedLocal {
		b.zonedEnds.add(int(e.line))
	}
	end := wall - e.end.OffsetMs()
	switch {
	case b.loc == nil && e.start.Is(stamp.HasOffset) && e.end.Is(stamp.HasOffset):
		end += e.start.OffsetMs() // on the start's clock, so that the stay keeps its length
	case b.loc == nil:
		end = wall
	case !e.end.Is(stamp.HasOffset):
		var last int64
		if end, last, _ = b.instants(e.end, wall); end < start {
			end = last
		}
	}
	if end < start {
		b.earlyEnds.add(int(e.line))
		return 0
	}
	return end
}

func (b *sessionBuilder) tally(s stamp.Stamp) {
	b.forms |= s.Form
	b.stepMs = gcd(b.stepMs, int64(s.ClockMs))
	b.hours[s.ClockMs/(stamp.MsPerDay/24)%24]++
	if s.ClockMs%60_000 == 0 {
		b.wholeMinutes++
	}
	if s.Is(stamp.HasOffset) {
		if b.absolute++; s.OffsetQuarters == 0 {
			b.inUTC++
		}
	} else if s.Zone != 0 {
		b.inOtherZone++
	}
}

func (b *sessionBuilder) unusableRowsError() error {
	if b.log.Rows == 0 {
		return errNoRows
	}
	var examples []string
	for _, note := range b.log.SkippedRows[:min(3, len(b.log.SkippedRows))] {
		examples = append(examples, fmt.Sprintf("line %d: %s", note.Line, note.Reason))
	}
	if b.IsText() {
		return fmt.Errorf("%d of %d frames are unusable (%s)", b.log.Skipped, b.log.Rows, strings.Join(examples, "; "))
	}
	return startOption.errorf("%d of %d rows are unusable (%s); if the plug-in time is in another column, name it with %s",
		b.log.Skipped, b.log.Rows, strings.Join(examples, "; "), startOption)
}
