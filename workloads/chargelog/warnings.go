package chargelog

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// checkZoneColumn compares the zone that hours are shown in with those that the rows name.
func (b *sessionBuilder) checkZoneColumn() error {
	differs := func(name string) bool {
		other := ianaZone(name)
		return other != nil && slices.ContainsFunc([]int{0, b.log.Used / 2, b.log.Used - 1}, func(i int) bool {
			s := b.log.Sessions[i]
			_, offset := s.Start().In(other).Zone()
			return int64(offset)*1000 != b.clocks[0].offsetMs(s.StartUnixMs)
		})
	}
	switch {
	case len(b.zoneNames) == 0:
	case b.locFrom != "" && slices.ContainsFunc(b.zoneNames, differs), b.loc == nil && b.byColumn.count > 0 && b.inUTC > 0 && b.inUTC < b.log.Used:
		return timezoneOption.errorf("%s names several zones (%s); choose the clock to report in with %s", quote(b.start.zone.name), quoteAll(b.zoneNames), timezoneOption)
	case b.loc == nil:
	case b.stampsIn != nil && b.absolute < b.log.Used:
		b.warn("%s says %s, but times without an offset were read in %s, as %s asks.", b.start.zone.name, quoteAll(b.zoneNames), b.stampsIn, stampsOption)
	case b.byColumn.count > 0:
		b.warn("%s says %s, so times were converted from their row's zone to %s (%v).", b.start.zone.name, quoteAll(b.zoneNames), b.loc, b.byColumn)
	case slices.ContainsFunc(b.zoneNames, differs):
		b.warn("%s says %s, but all times are shown in %s.", b.start.zone.name, quoteAll(b.zoneNames), b.loc)
	}
	return nil
}

func (b *sessionBuilder) warnOfZones() {
	if b.loc == nil && b.inUTC > 0 {
		b.warn("Times are in UTC, so the hours may not be local; %s converts them.", timezoneOption)
	}
	if b.stampsIn != nil && b.loc == b.stampsIn && b.locFrom != "" {
		b.warn("The hours are those of %s, and may not be local; %s converts them.", b.loc, timezoneOption)
	}
	if b.stampsIn != nil && b.absolute == b.log.Used {
		b.warn("Every start has an offset of its own, so %s did not move any.", stampsOption)
	}
	if b.absolute > 0 && b.absolute < b.log.Used && b.stampsIn == nil && b.byColumn.count == 0 {
		b.warn("Only %d of %d starts have an offset; the others were taken as local.", b.absolute, b.log.Used)
	}
	if b.byTwin.count == b.log.Used && b.messages == nil {
		b.warn("%s has no offset, but %s gives the same moments and shows it to be in UTC.", quote(b.start.name()), quote(b.start.twin.name()))
	}
	if b.start != nil && b.start.showsUTC != nil && b.stampsIn == nil {
		b.warn("%s has no offset, but the times within %s show it to be in UTC, and it was read so.",
			quote(b.start.name()), quote(b.start.showsUTC.name))
	}
	if b.startTakesEndZone && b.stampsIn == nil {
		b.warn("%s states no zone, and was read in that of %s.", quote(b.start.name()), quote(b.end.name()))
	}
	b.warnIf(b.byStart, "Ends that state no zone were read in that of their start")
	b.warnIf(b.zonedEnds, "Ends have an offset and their starts have none; the starts were taken as local, unless "+stampsOption.String()+" says otherwise")
	b.warnIf(b.unknownZones, "Rows name a zone that is not known, and were taken as local, unless "+stampsOption.String()+" says otherwise")
	if b.byCustom.count > 0 {
		b.warn("Parquet's INT96 times state no zone. They were read as UTC, as Spark and Hive write them; %s names another.", stampsOption)
	}
	b.warnIf(b.inSkippedHour, "Starts in the hour that the clocks skipped were moved forward by it; see "+stampsOption.String()+", as the log may be in UTC")
	b.warnIf(b.inRepeatedHour, "Starts in the hour that the clocks repeated were put in its first pass")
	b.warnIf(b.wrongAbbreviation, "Zone abbreviations were taken at their word, though "+b.log.Location.String()+" had another offset then")

	const enough = 20
	night := b.hours[23] + b.hours[0] + b.hours[1] + b.hours[2] + b.hours[3] + b.hours[4]
	if b.absolute+b.inOtherZone == 0 && b.stampsIn == nil && b.log.Used >= enough && 2*night > b.log.Used {
		b.warn("Most plug-ins are between 23:00 and 05:00. If the times are in UTC, as many back ends store them, say so with %s.", stampsOption)
	}
}

var mentionsUTC = regexp.MustCompile(`(?i)\b(utc|gmt)\b`)

func (b *sessionBuilder) warnOfLayout() {
	if name := b.DoubtfulEncoding(); name != "" {
		b.warn("The encoding is in doubt. The text was read as %s; if names look wrong, give another with %s.", name, encodingOption)
	}
	if b.messages != nil {
		return
	}
	if b.unitless != nil && b.duration == nil {
		b.warn("%s may hold the stays, but has no unit. Add one to its name, as in \"Duration (min)\".", quote(b.unitless.name))
	}
	if b.duration != nil && b.duration.StayRank() == heading.RankChargingTime {
		b.warn("Stays come from %s. If that is only the time spent charging, EVs stay longer.", quote(b.duration.name))
	}
	if n, line := b.UnreadStarts(); n > 1 { // one is an export's own period
		b.warn("%d more starts stand outside the records and were not read, from line %d.", n, line)
	}
	if b.guessed {
		b.warn("No column of dates and times is named as the plug-in; %s was taken for it. %s chooses another.", quote(b.start.name()), startOption)
	}
	var timedTitles occurrences
	for _, title := range b.Titles {
		if _, why := b.start.read(title, b.notation); why == timeOK && 2*title.Filled() > b.Header.Filled() {
			timedTitles.add(title.Line)
		}
	}
	b.warnIf(timedTitles, "Rows above the header look like sessions but were not read")
	for _, note := range append(slices.Clone(b.Titles), b.Sample[0]) { // a row of units may follow the header
		if _, why := b.start.read(note, b.notation); why != timeOK && b.absolute == 0 && b.stampsIn == nil && slices.ContainsFunc(note.Cells, mentionsUTC.Match) {
			b.warn("Line %d mentions UTC, but the times were taken as local. If they are UTC, say so with %s.", note.Line, stampsOption)
			break
		}
	}
	b.warnIf(b.repeatedHeaders, "The header is repeated, and was passed over")
	b.warnIf(b.shiftedRows, fmt.Sprintf("Rows of %d fields do not line up with the table's %d, and were skipped",
		b.shiftedFields, b.alignment.width))
	b.warnIf(b.wideRows, "Rows have more fields than the header, so their end, site or vehicle may be wrong")
	if n, path := b.OtherLists(); n > 0 {
		b.warn("%d records were read from other lists than %s.", n, quote(path))
	}
}

func (p *rowParser) warnIf(o occurrences, what string) {
	if o.count > 0 {
		p.warn("%s (%v).", what, o)
	}
}

func (b *sessionBuilder) warnOfTimes() {
	used := b.log.Used
	if b.forms&(stamp.ShortYear|stamp.PaddedYear) != 0 {
		year := func(s Session) int { return s.Start().In(b.log.Location).Year() }
		b.warn("Years are written without their century, and were read as %d to %d.", year(b.log.Sessions[0]), year(b.log.Sessions[used-1]))
	}
	if e := b.dateOrder; e.dayOnly.count > 0 && e.monthOnly.count > 0 && e.ambiguous.count > 0 {
		b.warn("Dates are written both day-first (%v) and month-first (%v); all that could be were read %s.", e.dayOnly.first, e.monthOnly.first, b.order)
	}
	b.warnIf(b.badEnds, "Ends that cannot be read were left unknown")
	b.warnIf(b.earlyEnds, "Ends before their start were left unknown")

	if hours := slices.DeleteFunc(slices.Clone(b.hours[:]), func(n int) bool { return n == 0 }); len(hours) <= 2 && b.log.Resolution == time.Hour {
		b.warn("Every start is at one or two whole hours; %s may hold only dates.", quote(b.start.name()))
	}
	const many = 50
	if used < many {
		return
	}
	if slices.Max(b.hours[13:]) == 0 && b.hours[0] == 0 && b.hours[1] > 0 && b.hours[12] > 0 {
		b.warn("Every start is between 1:00 and 12:59; the times may have lost their AM and PM.")
	}
	if b.log.Resolution < time.Minute && b.stepMs <= 1000 && 5*b.wholeMinutes > used {
		b.warn("%d%% of starts are on a whole minute. If they were rounded, a replay shows bursts that did not happen.", 100*b.wholeMinutes/used)
	}
}
