package chargelog

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// unixMs returns a placed stamp's instant, or 0 if it has none.
func (p *rowParser) unixMs(s stamp.Stamp, order string) int64 {
	wall, ok := s.WallMs(order)
	if !ok {
		return 0
	}
	first, _, _ := p.instants(s, wall)
	return first
}

// trackEvents follows the events in order of time, whatever their order in the file.
func (p *rowParser) trackEvents(order string) *ocpp.Tracker {
	type turn struct {
		unixMs int64
		number int32
		kind   ocpp.Kind
	}
	turns := make([]turn, 0, len(p.events)*chunkSize)
	starts := 0
	for e := range p.events.all() {
		t := turn{number: int32(len(turns))}
		if p.start != nil {
			t.unixMs, t.kind = cmp.Or(p.unixMs(e.logged, order), p.unixMs(e.own, order)), e.Kind
		}
		if turns = append(turns, t); e.Kind == ocpp.Start {
			starts++
		}
	}
	slices.SortFunc(turns, func(a, b turn) int {
		if a.unixMs != b.unixMs {
			return cmp.Compare(a.unixMs, b.unixMs)
		}
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.number, b.number))
	})
	tracker := ocpp.NewTracker(starts)
	for _, t := range turns {
		tracker.Add(p.events.at(t.number).Event, t.number, t.unixMs)
	}
	return tracker
}

// clockFaults counts the starts and stops whose own time and log time disagree.
type clockFaults struct{ unbelievable, shifted, unzoned occurrences }

// timeOf prefers a message's own time, since a charger that was offline sends it
// late. The log's time stands in where the charger's clock is plainly wrong.
func (p *rowParser) timeOf(e *loggedEvent, order string, faults *clockFaults) (s stamp.Stamp, own bool) {
	ownMs, loggedMs := p.unixMs(e.own, order), p.unixMs(e.logged, order)
	if ownMs == 0 || loggedMs != 0 && p.messages.useLogTime {
		return e.logged, false
	}
	ahead := 15 * time.Hour // a log time without a zone may be in any
	if e.logged.Is(stamp.HasOffset) && e.own.Is(stamp.HasOffset) {
		ahead = 10 * time.Minute
		if quarters, ok := offsetBetween(ownMs, loggedMs); ok && quarters <= -4 {
			faults.shifted.add(int(e.line))
		}
	}
	const longestOffline = 60 * 24 * time.Hour
	if loggedMs != 0 && (loggedMs-ownMs > longestOffline.Milliseconds() || ownMs-loggedMs > ahead.Milliseconds()) {
		faults.unbelievable.add(int(e.line))
		return e.logged, false
	}
	if !e.own.Is(stamp.HasOffset) && p.stampsIn == nil {
		faults.unzoned.add(int(e.line))
	}
	return e.own, true
}

// pairMessages turns the events into one parsed row for each transaction.
func (p *rowParser) pairMessages(order string) error {
	m := p.messages
	p.freeMemory() // the reader's buffers make room for the tracker
	tracker := p.trackEvents(order)
	transactions, repeats, loneStops := tracker.Transactions, tracker.Repeats, tracker.LoneStops
	if len(transactions) == 0 {
		return p.noTransactionsError()
	}
	p.log.Messages = &Messages{
		Chargers: tracker.Chargers(), Heartbeat: Rate(tracker.Rate(ocpp.Heartbeats)),
		Meter: Rate(tracker.Rate(ocpp.SessionMeters)), IdleMeter: Rate(tracker.Rate(ocpp.IdleMeters)),
	}
	p.freeMemory() // and the tracker for the rows
	var faults clockFaults
	var unended occurrences
	for _, t := range transactions {
		start := p.events.at(t.Start)
		row := parsedRow{site: start.site, vehicle: start.vehicle, line: start.line}
		var own bool
		if row.start, own = p.timeOf(start, order, &faults); own {
			m.ownTimes++
		}
		if t.Stop >= 0 {
			row.end, _ = p.timeOf(p.events.at(t.Stop), order, &faults)
		} else if !m.ignoreStops {
			unended.add(int(start.line))
		}
		p.parsed.add(row)
	}
	p.events = nil
	p.log.Ignored -= len(transactions)

	if m.charger == nil {
		p.warn("No column names the charger, so all messages were taken as one charger's. If there are more, the rates are wrong; name the column with %s.", siteOption)
	}
	if repeats > 0 {
		p.warn("Starts that were sent or logged again were counted once (%d more).", repeats)
	}
	if loneStops > 0 {
		p.warn("Stops that match no start in the log were left out (%d).", loneStops)
	}
	p.warnIf(unended, "Transactions have no stop in the log, so their ends are unknown")
	p.warnIf(faults.unbelievable, "Chargers gave times later than the log's, or months before it, so the log's were used")
	p.warnIf(faults.unzoned, "Chargers gave times without an offset, which were taken as local, unless "+stampsOption.String()+" says otherwise")
	if 4*faults.shifted.count > len(transactions) {
		p.warnIf(faults.shifted, fmt.Sprintf("Chargers' times are whole hours behind the log's, and may be in a wrong zone; to use the log's, give %s as %s", quote(p.start.name()), startOption))
	}
	if 0 < m.ownTimes && m.ownTimes+faults.unbelievable.count < len(transactions) {
		p.warn("Only %d of %d starts have a usable time of their own; the others took the log's.", m.ownTimes, len(transactions))
	}
	return nil
}

func (p *rowParser) noTransactionsError() error {
	unusable := ""
	if notes := p.log.SkippedRows; len(notes) > 0 {
		unusable = fmt.Sprintf(" (%d rows are unusable; line %d: %s)", p.log.Skipped, notes[0].Line, notes[0].Reason)
	}
	return whereOption.errorf("a log of %d OCPP messages, but no StartTransaction or started TransactionEvent%s; to count other messages as plug-ins, pick them with %s",
		p.log.Rows, unusable, whereOption)
}
