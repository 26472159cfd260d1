package chargelog

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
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

// eventsOf returns the events of the charger with that number.
func (p *rowParser) eventsOf(charger int, order string) []ocpp.Event {
	n := 0
	for i := p.latest[charger]; i > 0; i = p.events.at(i - 1).previous {
		n++
	}
	events := make([]ocpp.Event, n)
	for i := p.latest[charger]; i > 0; i = p.events.at(i - 1).previous {
		logged := p.events.at(i - 1)
		e := ocpp.Event{Message: logged.Message, UnixMs: p.unixMs(logged.logged, order)}
		if e.Kind == ocpp.Start || e.Kind == ocpp.Stop {
			d := p.details.at(e.Number)
			if e.Content = d.content; e.UnixMs == 0 {
				e.UnixMs = p.unixMs(d.own, order)
			}
		}
		if p.start == nil { // only their order is known, and no two came at once
			e.UnixMs = 10_000 * int64(i)
		}
		n--
		events[n] = e
	}
	if charger == len(p.latest)-1 {
		p.events = nil
		p.freeMemory()
	}
	return events
}

// clockFaults counts the starts and stops whose own time and log time disagree.
type clockFaults struct{ unbelievable, shifted, unzoned occurrences }

// timeOf prefers a message's own time, since a charger that was offline sends it
// late. The log's time stands in where the charger's clock is plainly wrong.
func (p *rowParser) timeOf(e *detail, order string, faults *clockFaults) (s stamp.Stamp, own bool) {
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
	if p.events.len() == 0 {
		return p.noTransactionsError()
	}
	p.freeMemory() // the reader's buffers make room for the pairing
	fleet := ocpp.Follow(p.eventsOf(0, order), func(yield func([]ocpp.Event) bool) {
		for charger := 1; charger < len(p.latest) && yield(p.eventsOf(charger, order)); {
			charger++
		}
	})
	p.log.Calls = map[string]int{}
	for i, action := range p.actions {
		if fleet.Calls[i] > 0 {
			p.log.Calls[action] = fleet.Calls[i]
		}
	}
	transactions := fleet.Transactions
	if len(transactions) == 0 {
		return p.noTransactionsError()
	}
	p.measureRates(fleet)
	p.freeMemory() // and the pairing for the rows
	var faults clockFaults
	var unended occurrences
	for _, t := range transactions {
		start := p.details.at(t.Start)
		row := parsedRow{site: start.site, vehicle: start.vehicle, line: start.line}
		var own bool
		if row.start, own = p.timeOf(start, order, &faults); own {
			p.ownTimes++
		}
		if t.Stop >= 0 && !m.ignoreStops {
			row.end, _ = p.timeOf(p.details.at(t.Stop), order, &faults)
		} else if !m.ignoreStops {
			unended.add(int(start.line))
		}
		p.parsed.add(row)
	}
	p.details = nil
	p.log.Ignored -= len(transactions)

	if fleet.Copies > 0 {
		p.warn("Calls that were logged more than once were counted once (%d more).", fleet.Copies)
	}
	if fleet.Repeats > 0 {
		p.warn("Starts that were sent or logged again were counted once (%d more).", fleet.Repeats)
	}
	if fleet.LoneStops > 0 && !m.ignoreStops {
		p.warn("Stops that match no start in the log were left out (%d).", fleet.LoneStops)
	}
	p.warnIf(unended, "Transactions have no stop in the log, so their ends are unknown")
	p.warnIf(faults.unbelievable, "Chargers gave times later than the log's, or months before it, so the log's were used")
	p.warnIf(faults.unzoned, "Chargers gave times without an offset, which were taken as local, unless "+stampsOption.String()+" says otherwise")
	if 4*faults.shifted.count > len(transactions) {
		p.warnIf(faults.shifted, fmt.Sprintf("Chargers' times are whole hours behind the log's, and may be in a wrong zone; to use the log's, give %s as %s", quote(p.start.name()), startOption))
	}
	if 0 < p.ownTimes && p.ownTimes+faults.unbelievable.count < len(transactions) {
		p.warn("Only %d of %d starts have a usable time of their own; the others took the log's.", p.ownTimes, len(transactions))
	}
	return nil
}

func (p *rowParser) noTransactionsError() error {
	unusable := ""
	if notes := p.log.SkippedRows; len(notes) > 0 {
		unusable = fmt.Sprintf(" (%d rows are unusable; line %d: %s)", p.log.Skipped, notes[0].Line, notes[0].Reason)
	}
	var calls []string
	for _, action := range slices.Sorted(maps.Keys(p.log.Calls)) {
		calls = append(calls, fmt.Sprintf("%d %s", p.log.Calls[action], action))
	}
	problem := fmt.Sprintf("%d OCPP messages, but no transaction: no StartTransaction or started TransactionEvent%s. Calls: %s",
		p.log.Rows, unusable, cmp.Or(shorten(strings.Join(calls, ", "), 300), "none"))
	// Only a column of actions can pick other messages.
	if c := p.messages.action; c != nil && p.start != nil {
		for _, value := range p.distinctValues(c) {
			if action, reply := ocpp.ParseAction([]byte(value)); !reply && (action == "StatusNotification" || action == "Authorize") {
				return whereOption.errorf("%s; to count other messages as plug-ins, pick them with %s, such as %s",
					problem, whereOption, quote(c.name+"="+value))
			}
		}
	}
	return errors.New(problem)
}

// measureRates gives the log its rates, unless it is in doubt which charger sent what.
func (p *rowParser) measureRates(f *ocpp.Fleet) {
	m := p.messages
	heartbeat, meter, idleMeter := f.Rates()
	calls := 0
	for _, n := range p.log.Calls {
		calls += n
	}
	if 10*p.answers > 11*(calls+f.Copies)+100 {
		p.warn("The log has %d replies to %d calls. If calls are missing from it, or cannot be read, the rates are too low.",
			p.answers, calls+f.Copies)
	}
	doubt := ""
	switch many := max(1, len(f.Transactions)/10); {
	case f.Overlaps > many:
		doubt = "sessions overlap on one connector"
	case heartbeat.Every > 0 && heartbeat.Every.Seconds() < 0.7*p.interval && !m.chargerNamed:
		doubt = "heartbeats come faster than the server asked for"
	case m.chargerNamed:
	case f.Rhythm.Steady <= f.Rhythm.Unsteady:
		doubt = "the messages keep no steady rhythm"
	case f.Torn() > many:
		doubt = "sessions start at one charger and stop at another"
	}
	source, advice := "all messages as one charger's", "Log the charger's id on the line of each frame."
	if f.Chargers > 0 && m.charger.place != nil {
		source = fmt.Sprintf("a word beside each frame, such as %s, as the charger", quote(m.charger.example))
	} else if f.Chargers > 0 {
		source = quote(m.charger.name) + " as the charger"
	}
	if !p.IsText() {
		advice = fmt.Sprintf("If a column names it, give that with %s.", siteOption)
	}
	p.log.Messages = &Messages{}
	switch {
	case p.start == nil:
		p.log.Messages.Chargers = f.Chargers
		p.warn("The log does not say when each message came, with its date and year, so no rate was measured.")
		return
	case f.Chargers > 0 && 20*f.Unnamed > calls:
		p.warn("%d of %d calls name no charger, so no rate was measured. %s", f.Unnamed, calls, advice)
		return
	case doubt != "" && !m.chargerNamed:
		p.warn("The charger cannot be told, so no rate was measured, and stays and counts may be wrong: with %s, %s. %s",
			source, doubt, advice)
		return
	case doubt != "":
		p.warn("With %s, %s. If that stands for several chargers, the rates are too high.", source, doubt)
	case !m.chargerNamed && (f.Chargers == 0 || !deviceName.MatchString(m.charger.Squashed)):
		p.warn("Nothing is labelled as the charger. The rates take %s, which fits their rhythm.", source)
	}
	if f.Chargers > 0 && f.Unnamed > 0 {
		p.warn("Calls that name no charger were left out of the rates (%d).", f.Unnamed)
	}
	*p.log.Messages = Messages{max(1, f.Chargers), Rate(heartbeat), Rate(meter), Rate(idleMeter)}
}
