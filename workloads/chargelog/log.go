// Package chargelog reads charging logs as operators' back ends export them,
// of sessions or of OCPP messages, and tables of time against share.
//
// It finds the format, the columns and the way times are written, records each
// choice in the Log, and stops with an error where a choice would be a guess.
package chargelog

import (
	"errors"
	"time"
)

// ErrCurve is wrapped by the error that Read and ReadFile return for a table
// of time against share. ReadCurve reads such a table.
var ErrCurve = errors.New("a table of time of day against share, not a log of sessions")

// The values of Options.DateOrder.
const (
	DayFirst   = "day-first"
	MonthFirst = "month-first"
	YearFirst  = "year-first" // only for two-digit years, as in 24-03-31
)

// Options override what the reader would choose. The zero value chooses
// everything from the file.
type Options struct {
	// Timezone is the IANA zone of the chargers. If empty, the log's own zone
	// field is used, and without one the clock times stay as written.
	Timezone string
	// Start, End, Site and Vehicle name columns, in any case or spacing, or
	// number them from 1. "Date+Time" joins two. "none" leaves out the end,
	// site or vehicle.
	Start, End, Site, Vehicle string
	// DateOrder is DayFirst, MonthFirst, YearFirst or empty. The first two also
	// mend dates whose day and month a spreadsheet has swapped.
	DateOrder string
	// Sheet names a workbook's sheet.
	Sheet string
	// StampsIn is the IANA zone that times without an offset are written in, such
	// as UTC, if that is not the chargers' own.
	StampsIn string
	// Encoding names the encoding of a text file, such as cp949.
	Encoding string
	// Where holds conditions COLUMN=VALUE, one a line. A row is read if it has
	// one of the values given for each column named.
	Where string
}

// A Session is one stay at a charger.
type Session struct {
	StartUnixMs int64
	EndUnixMs   int64 // 0 if unknown, otherwise not before the start
	Site        int32 // index into Log.Sites, or -1
	Vehicle     int32 // from 0 to Log.Vehicles-1, or -1
}

// Start returns the plug-in instant, in UTC.
func (s Session) Start() time.Time { return time.UnixMilli(s.StartUnixMs).UTC() }

// End returns the instant of unplugging, in UTC, and whether the log has it.
func (s Session) End() (time.Time, bool) { return time.UnixMilli(s.EndUnixMs).UTC(), s.EndUnixMs != 0 }

// A Log is the usable sessions of a file and a record of how it was read.
type Log struct {
	Sessions []Session // never empty; in order of start
	Sites    []string  // in order of first appearance in the file
	Vehicles int       // distinct vehicles, cards or users

	// Location gives the sessions' local clock.
	Location *time.Location
	// Resolution is the step that the start times are rounded to, from a
	// millisecond to an hour. A replay should spread each start over it.
	Resolution time.Duration

	// Rows = Used + Skipped + Ignored. Blank rows, titles and headers are not rows.
	Rows, Used, Skipped int
	SkippedRows         []RowNote // the first 100
	// Ignored counts sound rows that are no plug-in: those that Options.Where
	// leaves out, and messages that start no transaction.
	Ignored int

	// Messages is nil unless the log is of OCPP messages.
	Messages *Messages
	// Calls counts such a log's calls by action. One that is logged twice counts once.
	Calls map[string]int

	// Duplicates counts rows equal in every field to an earlier row. They are
	// among the Used.
	Duplicates    int
	DuplicateRows []RowNote // the first 100

	Choices Choices
	// Warnings are sentences for the user on whatever else may affect the figures.
	Warnings []string
}

// Messages is what a log of OCPP messages shows besides its sessions.
type Messages struct {
	Chargers  int // 0 if the log does not tell them apart; it then has no rates
	Heartbeat Rate
	Meter     Rate // of the meter values that a session adds to IdleMeter
	IdleMeter Rate // of meter values that are sent with or without a session
}

// A Rate is how often a charger sends a message. It is zero if the log does not show it.
type Rate struct {
	// Every gives the fleet's mean rate: chargers at 60 s and 300 s make 100 s.
	Every    time.Duration
	Chargers int  // that it was measured on
	Aligned  bool // they send it together, at multiples of Every
}

// A RowNote says what is wrong with a row.
type RowNote struct {
	Line   int    `json:"line"` // of the text, or the sheet's row number; from 1
	Reason string `json:"reason"`
}

// Choices records how a log was read, for printing. A field that does not
// apply is empty.
type Choices struct {
	Format    string `json:"format"` // such as "CSV, semicolons, UTF-8, gzip"
	Sheet     string `json:"sheet,omitempty"`
	Start     string `json:"start_column"` // the columns, as Options would name them
	End       string `json:"end_column,omitempty"`
	Duration  string `json:"duration_column,omitempty"` // where stays come from, if there is no end
	Messages  string `json:"message_column,omitempty"`  // the frames or actions of a message log
	Site      string `json:"site_column,omitempty"`
	Vehicle   string `json:"vehicle_column,omitempty"`
	DateOrder string `json:"date_order,omitempty"`
	Zone      string `json:"zone"` // a phrase on how stamps became local time
}

// HourHistogram counts plug-ins by local hour.
func (l *Log) HourHistogram() [24]int {
	var hours [24]int
	for _, s := range l.Sessions {
		hours[s.Start().In(l.Location).Hour()]++
	}
	return hours
}

// BusiestDate returns the local date with the most plug-ins, written
// 2006-01-02, and their number. The earliest wins a tie.
func (l *Log) BusiestDate() (date string, plugIns int) {
	const secondsPerDay = 24 * 60 * 60
	counts := map[int64]int{}
	var busiest int64
	for _, s := range l.Sessions {
		_, offset := s.Start().In(l.Location).Zone()
		day := (s.StartUnixMs/1000 + int64(offset)) / secondsPerDay
		counts[day]++
		if counts[day] > plugIns {
			busiest, plugIns = day, counts[day]
		}
	}
	return time.Unix(busiest*secondsPerDay, 0).UTC().Format(time.DateOnly), plugIns
}

// A Curve divides a day's plug-ins among slots of the local clock.
type Curve struct {
	Column string        // the series that was read
	Step   time.Duration // the length of a slot
	// Shares[i] belongs to the slot that begins i×Step after midnight. The
	// slots cover 24 hours and the shares add up to 1.
	Shares []float64
}
