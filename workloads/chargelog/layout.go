package chargelog

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

var errNoRows = errors.New("there are no rows of data")

// A layout says where a table keeps each part of a session.
type layout struct {
	*table
	start, end        *timeField
	site, vehicle     *column
	duration          *durationField // only if there is no end
	unitless          *column        // a duration that cannot be used, for want of its unit
	messages          *messageLayout // nil unless the rows are OCPP messages; start is then the log's own time, or nil
	startTakesEndZone bool           // only the end's name states a zone
	guessed           bool           // no name said which time is the start
}

func chooseLayout(t *table, o Options) (*layout, error) {
	if len(t.Sample) == 0 {
		return nil, errNoRows
	}
	if o.Where != "" {
		t.findMessages(t.candidates(), Options{}) // a filter may name the charger that this finds
	}
	if err := t.filter(o.Where); err != nil {
		return nil, err
	}
	l := &layout{table: t}
	all := t.candidates()
	if l.messages = t.findMessages(all, o); l.messages != nil {
		return l, l.layOutMessages(all, o)
	}
	start, err := l.chooseStart(all, o)
	if err != nil {
		return nil, err
	}
	l.start = start.timeField
	switch {
	case isNone(o.End):
	case o.End != "":
		if c := t.find(o.End); c != nil && c.StayRank() > 0 {
			if l.duration = t.asDuration(c); l.duration == nil {
				return nil, endOption.errorf("%s: %s has durations such as %s, without a unit; add one to its name, as in \"Duration (min)\"", endOption, quote(c.name), quote(c.example))
			}
			break
		}
		if l.end, err = t.namedField(o.End, endOption, l.start); err != nil {
			return nil, err
		}
	default:
		if l.end = l.chooseEnd(all, start); l.end == nil {
			l.chooseDuration()
		}
	}
	l.findZones(all, start)
	if l.end != nil && l.end.clock != nil && l.end.date == l.start.date {
		l.end.usesStartDate = true
	}
	if l.site, err = l.chooseIdentity(o.Site, siteOption, heading.PlaceWords, heading.ChargerWords, heading.AddressWords); err != nil {
		return nil, err
	}
	if l.vehicle, err = l.chooseIdentity(o.Vehicle, vehicleOption, heading.VehicleWords, heading.DriverWords); err != nil {
		return nil, err
	}
	if l.guessed && (l.end == nil || l.end.date.EndRank() == 0) && o.Where == "" {
		return l, l.refuseEvents()
	}
	return l, nil
}

func isNone(name string) bool { return strings.EqualFold(name, "none") }

// namedField resolves "Start" or "Date+Time". An end may be a time of day
// alone, and then takes the date of start.
func (t *table) namedField(name string, opt option, start *timeField) (*timeField, error) {
	var date, clock *column
	for i, r := range name {
		if r == '+' && (date == nil || clock == nil) {
			date, clock = t.find(name[:i]), t.find(name[i+1:])
		}
	}
	if whole := t.find(name); date == nil || clock == nil || whole != nil && whole.name == name {
		date, clock = whole, nil
	}
	switch {
	case date == nil:
		return nil, t.noSuchColumn(name, opt)
	case clock != nil && date.holdsClocks() && clock.dates > 0:
		date, clock = clock, date
	case clock == nil && date.holdsClocks() && start != nil:
		date, clock = start.date, date
	case clock == nil && date.holdsClocks():
		return nil, opt.errorf("%s: %s has times of day but no dates; join two columns as Date+Time", opt, quote(date.name))
	case clock == nil && date.dates > 0 && !date.holdsStamps():
		return nil, opt.errorf("%s: %s has dates but no times of day; join two columns as Date+Time", opt, quote(date.name))
	}
	return t.newField(date, clock), nil
}

func (l *layout) chooseStart(all []*candidate, o Options) (*candidate, error) {
	if o.Start != "" {
		f, err := l.namedField(o.Start, startOption, nil)
		if err != nil {
			return nil, err
		}
		return l.newCandidate(f), nil
	}
	fullest := 0
	for _, c := range all {
		fullest = max(fullest, c.usable)
	}
	rank := func(c *candidate) int {
		if 10*c.usable < 9*fullest && c.startRank > heading.RankNamed { // yields to a fuller start, but not to "created"
			return heading.RankNamed + 1 + c.usable*20/fullest
		}
		if 2*c.usable < fullest {
			return min(c.startRank, heading.RankClerical)
		}
		return c.startRank
	}
	var best *candidate
	for _, c := range all {
		if c.startRank == 0 || c.startRank < heading.RankNamed && !c.plausibleStart(all) {
			continue
		}
		if best == nil || cmp.Or(rank(c)-rank(best), c.breakTie(best, o.Timezone != "")) > 0 {
			best = c
		}
	}
	if best == nil {
		return nil, l.explainNoStart(all)
	}
	if l.guessed = best.startRank < heading.RankNamed; l.guessed {
		return best, l.unreadableStart()
	}
	return best, nil
}

// plausibleStart rejects a time that nothing names as a start if it does not
// come before the named end, or might as well be a serial number.
func (c *candidate) plausibleStart(all []*candidate) bool {
	for _, other := range all {
		if c.date.numeric == c.date.dates && !c.date.AboutTime() && other.date.numeric == 0 {
			return false
		}
		if other.endRank > 0 && other.date != c.date && other.absolute == c.absolute {
			if after, before := other.follows(c); after <= before && other.usable > 0 {
				return false
			}
		}
	}
	return true
}

// breakTie is positive if c is the better start of two equally named. Of a UTC
// and a local column, UTC is exact on clock-change days but needs a zone.
func (c *candidate) breakTie(other *candidate, zoneKnown bool) int {
	switch {
	case c.clock != nil && other.clock != nil && c.date == other.date && c.startRank == c.date.StartRank():
		return 0 // the second of two unnamed clocks may be a duration
	case c.absolute != other.absolute && c.startRank > heading.RankNamed:
		if c.absolute == zoneKnown {
			return 1
		}
		return -1
	}
	if later, earlier := other.follows(c); later > earlier {
		return 1
	}
	// A time long before the others, such as a charger's installation, is no start.
	if after, before := c.follows(other); after+before == 0 && c.distinct() > other.distinct() {
		return 1
	}
	return 0
}

func (c *candidate) distinct() int {
	return len(slices.Compact(slices.Sorted(slices.Values(c.times))))
}

var sevenDigits = regexp.MustCompile(`(\d\D*){7}`)

// unreadableStart reports a column that is named as the start and seems to hold
// times, none of which could be read.
func (t *table) unreadableStart() error {
	for _, c := range t.columns {
		if c.StartRank() > heading.RankNamed && c.dates == 0 && !c.holdsClocks() && sevenDigits.MatchString(c.example) &&
			!c.Has(heading.QuantityWords) && !c.Has(heading.DurationWords) && (c.numbers == 0 || strings.ContainsAny(c.example, "eE")) {
			return timezoneOption.errorf("the times in %s, such as %s, cannot be read as a date from 2000 to 2099 and a time; write them like 2024-03-31 18:05, give %s if they end in a zone's abbreviation, or name another column with %s",
				quote(c.name), quote(c.example), timezoneOption, startOption)
		}
	}
	return nil
}

func (t *table) explainNoStart(all []*candidate) error {
	_, notCurve := t.asCurve()
	if notCurve == nil {
		return ErrCurve
	}
	if err := t.unreadableStart(); err != nil {
		return err
	}
	cause := "no column holds dates with times"
	switch {
	case len(all) > 0:
		cause = quote(all[0].name()) + " holds times, but not of a session's start"
	case slices.ContainsFunc(t.columns, (*column).holdsDates):
		cause = "there are dates but no times of day (an hour alone is not enough)"
	case slices.ContainsFunc(t.columns, (*column).holdsClocks):
		cause = fmt.Sprintf("there are times of day but no dates, and it is no curve either (%v)", notCurve)
	}
	return startOption.errorf("found no plug-in time: %s. Name it with %s, as Date+Time if it is two columns; the columns are %s",
		cause, startOption, columnNames(t.columns))
}

func (l *layout) chooseEnd(all []*candidate, start *candidate) *timeField {
	if start.clock == nil { // "2024-03-31 18:05" may end at "21:40"
		for _, c := range l.columns {
			if c.holdsClocks() && c.EndRank() > 0 && l.dateFor(c) == nil && len(all) < 2*maxCandidates {
				all = append(all, l.newCandidate(l.newField(start.date, c)))
			}
		}
	}
	var best *timeField
	bestRank := 0
	for _, c := range all {
		if c.date == start.date && (c.clock == nil || c.clock == start.clock) {
			continue
		}
		rank := c.endRank
		if after, _ := c.follows(start); l.guessed && c.startRank == heading.RankUnnamed && !c.date.Has(heading.CreatedWords) &&
			c.date != start.date && 10*after >= 9*c.usable {
			rank = heading.RankUnnamed
		}
		if rank *= 4; rank > 0 && c.absolute == start.absolute { // of two alike, the one in the start's form
			rank += 2
		}
		if rank > 0 && (c.date.numeric > 0) == (start.date.numeric > 0) {
			rank++
		}
		if rank > bestRank {
			best, bestRank = c.timeField, rank
		}
	}
	return best
}

func (l *layout) chooseIdentity(name string, opt option, kinds ...heading.Vocabulary) (*column, error) {
	if isNone(name) {
		return nil, nil
	}
	if name != "" {
		if c := l.find(name); c != nil {
			return c, nil
		}
		return nil, l.noSuchColumn(name, opt)
	}
	var best *column
	bestRank := 0
	for _, c := range l.columns {
		plainName := c.Has(heading.LabelWords) || heading.KnownWords[c.Squashed]
		onlyFlags := c.flags == c.values && (c.values == 0 || !plainName)
		isTime := 2*(c.dates-c.numeric) > c.values || c.clock == stamp.WrittenClock
		if onlyFlags || isTime || c == l.site || l.start.uses(c) || l.end.uses(c) || strings.HasPrefix(c.example, "[") {
			continue
		}
		rank := c.IdentityRank(kinds...)
		if 2*c.values < len(l.Sample) {
			rank /= 2
		}
		if rank > bestRank {
			best, bestRank = c, rank
		}
	}
	return best, nil
}
