// Package fit finds the daily rhythm of a charging log, and turns it into a
// workload.
package fit

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/workloads/chargelog"
)

// A Fit is what a log, or a table of time against share, says of a day.
type Fit struct {
	Source string `json:"source"`
	Account

	// Series holds the weekdays and the weekends of a log, or a table's one curve.
	Series []Series `json:"series"`
	Stay   *Stay    `json:"stay,omitempty"`
	// Messages is set for a log of OCPP messages.
	Messages *Messages `json:"messages,omitempty"`
	// Workload is the file that was written.
	Workload string `json:"workload,omitempty"`
}

// An Account says how a log was read. A table has only Rows and Used.
type Account struct {
	Rows          int                 `json:"rows"`
	Used          int                 `json:"used"`
	Skipped       int                 `json:"skipped"`
	Ignored       int                 `json:"ignored"`
	HourHistogram []int               `json:"hour_histogram,omitempty"`
	First         string              `json:"first,omitempty"`
	Last          string              `json:"last,omitempty"`
	Timezone      string              `json:"timezone,omitempty"`
	BusiestDate   string              `json:"busiest_date,omitempty"`
	BusiestCount  int                 `json:"busiest_count,omitempty"`
	Sites         int                 `json:"sites"`
	Vehicles      int                 `json:"vehicles"`
	Duplicates    int                 `json:"duplicates"`
	SkippedRows   []chargelog.RowNote `json:"skipped_rows,omitempty"`
	DuplicateRows []chargelog.RowNote `json:"duplicate_rows,omitempty"`
	Choices       *chargelog.Choices  `json:"choices,omitempty"`
	Warnings      []string            `json:"warnings,omitempty"`
}

// A Series is one daily curve.
type Series struct {
	Name    string `json:"name"`
	Days    int    `json:"days,omitempty"` // of that kind, from the log's first to its last
	PlugIns int    `json:"plug_ins"`
	// Weights belong to equal slots that cover the day from midnight.
	Weights []float64 `json:"weights"`
}

// Stay is the log-normal that has the logged stays' median and interquartile
// ratio. Unlike moments, those ignore the odd session that was never closed.
type Stay struct {
	MedianS float64 `json:"median_s"`
	Sigma   float64 `json:"sigma"`
}

// The series of a log.
const (
	Weekdays = "weekdays"
	Weekends = "weekends"
)

// OfLog fits a log.
func OfLog(source string, log *chargelog.Log) *Fit {
	local := func(s chargelog.Session) time.Time { return s.Start().In(log.Location) }
	first, last := local(log.Sessions[0]), local(log.Sessions[len(log.Sessions)-1])
	hours := log.HourHistogram()
	f := &Fit{Source: source, Stay: fitStay(log.Sessions), Messages: fitMessages(log), Account: Account{
		Rows: log.Rows, Used: log.Used, Skipped: log.Skipped, Ignored: log.Ignored, HourHistogram: hours[:],
		First: first.Format(time.DateTime), Last: last.Format(time.DateTime), Timezone: log.Location.String(),
		Sites: len(log.Sites), Vehicles: log.Vehicles, Duplicates: log.Duplicates,
		SkippedRows: log.SkippedRows, DuplicateRows: log.DuplicateRows, Choices: &log.Choices, Warnings: log.Warnings,
	}}
	f.BusiestDate, f.BusiestCount = log.BusiestDate()

	slot := slotFor(log)
	for _, name := range []string{Weekdays, Weekends} {
		f.Series = append(f.Series, Series{Name: name, Weights: make([]float64, 24*time.Hour/slot)})
	}
	of := func(t time.Time) *Series {
		if day := t.Weekday(); day == time.Saturday || day == time.Sunday {
			return &f.Series[1]
		}
		return &f.Series[0]
	}
	for _, session := range log.Sessions {
		t := local(session)
		h, m, _ := t.Clock()
		s := of(t)
		s.PlugIns++
		s.Weights[time.Duration(60*h+m)*time.Minute/slot]++
	}
	date := func(t time.Time) time.Time { return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC) }
	for day := date(first); !day.After(date(last)); day = day.AddDate(0, 0, 1) {
		of(day).Days++
	}
	return f
}

// slotFor returns the shortest slot that holds about a hundred plug-ins, so that
// chance makes no peak, and that is a whole number of the log's own steps.
func slotFor(log *chargelog.Log) time.Duration {
	for _, slot := range []time.Duration{5 * time.Minute, 15 * time.Minute, 30 * time.Minute} {
		if slot%log.Resolution == 0 && log.Used >= 100*int(24*time.Hour/slot) {
			return slot
		}
	}
	return time.Hour
}

// fewestStays is how many ends a log needs for their spread to mean something.
const fewestStays = 20

func fitStay(sessions []chargelog.Session) *Stay {
	seconds := make([]float32, 0, len(sessions)) // a log may have millions
	for _, s := range sessions {
		if s.EndUnixMs > s.StartUnixMs {
			seconds = append(seconds, float32(s.EndUnixMs-s.StartUnixMs)/1000)
		}
	}
	if len(seconds) < max(fewestStays, len(sessions)/2) {
		return nil
	}
	slices.Sort(seconds)
	quartile := func(q int) float64 { return float64(seconds[q*len(seconds)/4]) }
	const normalIQR = 1.349
	return &Stay{MedianS: quartile(2), Sigma: math.Log(quartile(3)/quartile(1)) / normalIQR}
}

// fewestPlugIns is how many a curve needs before it shows more than chance.
const fewestPlugIns = 50

// Caveats returns warnings on what a workload made from the series will lack.
func (f *Fit) Caveats(s Series) []string {
	if f.Choices == nil {
		return nil
	}
	var caveats []string
	if s.PlugIns < fewestPlugIns {
		caveats = append(caveats, fmt.Sprintf("The curve rests on %s on %s, which is too few: its peaks are chance. Fit a longer log before sizing anything by it.",
			prose.Plural(s.PlugIns, "plug-in"), s.Name))
	}
	if f.Stay == nil {
		caveats = append(caveats, fmt.Sprintf("No stay was fitted, so nobody will leave in the workload. A stay takes an end or a duration for %d sessions, and for half of all; or set fleet.stay yourself.", fewestStays))
	}
	return append(caveats, f.Messages.caveats()...)
}

// OfCurve takes a table's curve as it is.
func OfCurve(source string, c chargelog.Curve) *Fit {
	return &Fit{
		Source: source, Account: Account{Rows: len(c.Shares), Used: len(c.Shares)},
		Series: []Series{{Name: c.Column, Weights: c.Shares}},
	}
}
