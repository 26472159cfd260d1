package chargelog

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A column is a name and what the sample shows beneath it.
type column struct {
	index int
	name  string
	heading.Heading
	place *wordPlace // set if it is no column of the file, but a word beside each frame

	values    int // cells that are not missing
	example   string
	numbers   int
	dates     int // possible dates, with or without a time
	numeric   int // of the dates: written as bare numbers
	timed     int // of the dates: with a time of day
	daytime   int // of the timed: other than midnight
	flags     int // 0, 1, yes, no and the like
	meridiems int // AM or PM alone
	clock     stamp.ClockStyle
}

var flagValues = heading.WordSet(`0 1 true false yes no y n ja nein nee nei nej oui non`)

func (c *column) profile(t *table) {
	var clocks [stamp.HHMMSSClock + 1]int
	var largest float64
	for _, r := range t.Sample {
		cell := r.Cell(c.index)
		if rows.IsMissing(cell) || bytes.Equal(cell, t.Header.Cell(c.index)) {
			continue
		}
		if c.values++; c.example == "" {
			c.example = string(cell)
		}
		value, number := stamp.ParseNumber(cell)
		if number {
			c.numbers++
			largest = max(largest, value)
		}
		if len(cell) <= len("false") {
			switch word := strings.ToLower(string(cell)); {
			case flagValues[word]:
				c.flags++
			case word == "am" || word == "pm":
				c.meridiems++
			}
		}
		if s, ok := t.notation.Parse(cell); ok && s.Possible() {
			if c.dates++; number {
				c.numeric++
			}
			if s.Is(stamp.HasClock) {
				if c.timed++; s.ClockMs != 0 {
					c.daytime++
				}
			}
		}
		for style := stamp.WrittenClock; style <= stamp.HHMMSSClock; style++ {
			if _, ok := t.notation.ParseClock(cell, style); ok {
				clocks[style]++
			}
		}
	}
	// A bare number is a date only where nearly all are and the name allows it.
	if 2*c.numeric > c.dates && (c.Has(heading.QuantityWords) || c.Has(heading.DurationWords) && largest < 1e9 || 10*c.dates < 8*c.numbers) {
		c.dates, c.numeric, c.timed, c.daytime = 0, 0, 0, 0
	}
	c.clock = c.findClockStyle(clocks, largest)
}

func (c *column) findClockStyle(fits [stamp.HHMMSSClock + 1]int, largest float64) stamp.ClockStyle {
	written := fits[stamp.WrittenClock]
	nearlyAll := func(style stamp.ClockStyle) bool {
		return 2*fits[style] > c.values && 20*fits[style] >= 19*c.numbers
	}
	switch {
	case written > 0 && 2*written >= c.numbers && 2*written >= fits[stamp.DottedClock]:
		return stamp.WrittenClock
	case c.Has(heading.QuantityWords) || !c.AboutTime():
	case nearlyAll(stamp.FractionClock) && c.flags < c.values:
		return stamp.FractionClock
	case nearlyAll(stamp.DottedClock):
		return stamp.DottedClock
	case largest > 2400 && nearlyAll(stamp.HHMMSSClock):
		return stamp.HHMMSSClock
	case largest >= 100 && nearlyAll(stamp.HHMMClock):
		return stamp.HHMMClock
	}
	return stamp.NoClock
}

// holdsStamps reports whether the column has both dates and times of day.
// Midnight in row after row is a date's padding.
func (c *column) holdsStamps() bool {
	const fewRows = 10
	return 2*c.timed > c.dates && (c.daytime > 0 || c.dates < fewRows && c.numeric == 0)
}

func (c *column) holdsDates() bool {
	return c.dates > 0 && c.daytime == 0 && (c.numeric == 0 || c.AboutTime() || c.Squashed == "")
}

func (c *column) holdsClocks() bool { return c.clock != stamp.NoClock && c.dates == 0 }

var offsetInName = regexp.MustCompile(`(?i)(?:utc|gmt) ?([+-]) ?(\d\d?)(?::?(00|30|45))?`)

// namedOffset returns the offset, in quarter hours, of a name such as
// "Start (UTC)" or "Start (GMT+1)".
func (c *column) namedOffset() (int8, bool) {
	if m := offsetInName.FindStringSubmatch(c.name); m != nil {
		hours, _ := strconv.Atoi(m[1] + m[2])
		minutes, _ := strconv.Atoi(m[1] + m[3])
		return int8(hours*4 + minutes/15), -14 <= hours && hours <= 14
	}
	return 0, slices.ContainsFunc(c.Words, func(w string) bool { return w == "utc" || w == "gmt" || w == "zulu" })
}

func (c *column) namesLocal() bool {
	return slices.ContainsFunc(c.Words, func(w string) bool { return w == "local" || w == "lokal" || w == "locale" })
}

// namedOrder returns the order that a name such as "Date (dd/mm/yyyy)" states.
func (c *column) namedOrder() string {
	has := func(pattern string) bool { return strings.Contains(c.Squashed, pattern) }
	switch {
	case has("ddmmyy") || has("ttmmjj") || has("jjmmaa") || has("ddmmjj") || has("ddmmaa"):
		return DayFirst
	case has("mmddyy"):
		return MonthFirst
	}
	return ""
}
