package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/workloads/chargelog"
)

// Text returns the fit for a terminal: how the file was read, and its curves.
func (f *Fit) Text() string {
	if f.Choices == nil {
		return termtext.Wrap(fmt.Sprintf("%s: a table of time against share, in %d slots.", f.Source, f.Rows)) + "\n" + f.chart()
	}
	counts := fmt.Sprintf("%s, %d used, %d skipped", prose.Plural(f.Rows, "row"), f.Used, f.Skipped)
	if f.Ignored > 0 {
		counts += fmt.Sprintf(", %d not plug-ins", f.Ignored)
	}
	text := termtext.Wrap(fmt.Sprintf("%s: %s, from %s to %s.", f.Source, counts, f.First, f.Last))
	c := f.Choices
	end := cmp.Or(c.End, "none")
	if c.Duration != "" {
		end = "the start plus " + c.Duration
	}
	for _, choice := range [][3]string{
		{"Format", c.Format}, {"Sheet", c.Sheet, "--sheet"}, {"OCPP messages", c.Messages},
		{"Plug-in time", c.Start, "--start-column"}, {"End", end, "--end-column"},
		{"Site", withCount(c.Site, f.Sites), "--site-column"}, {"Vehicle", withCount(c.Vehicle, f.Vehicles), "--vehicle-column"},
		{"Date order", c.DateOrder, "--date-order"}, {"Time zone", c.Zone, "--timezone"},
	} {
		if line := choice[0] + ": " + choice[1]; choice[1] != "" && choice[2] != "" {
			text += termtext.Wrap(line + " [" + choice[2] + "]")
		} else if choice[1] != "" {
			text += termtext.Wrap(line)
		}
	}
	text += notes("Skipped", f.Skipped, f.SkippedRows) + notes("Duplicates, used all the same", f.Duplicates, f.DuplicateRows)
	text += "\n" + f.chart() + "\n" + fmt.Sprintf("The busiest date is %s, with %s.", f.BusiestDate, prose.Plural(f.BusiestCount, "plug-in"))
	if f.Stay != nil {
		text += fmt.Sprintf(" The median stay is %s.", f.Stay.median())
	}
	if text += "\n"; f.Messages != nil {
		text += f.Messages.text()
	}
	return text
}

func withCount(column string, distinct int) string {
	if column == "" {
		return "none"
	}
	return fmt.Sprintf("%s (%d distinct)", column, distinct)
}

func (s *Stay) median() string {
	minutes := max(1, min(int(math.Round(s.MedianS/60)), 365*24*60))
	return fmt.Sprintf("%dh%02dm", minutes/60, minutes%60)
}

const mostNotes = 10

func notes(title string, total int, rows []chargelog.RowNote) string {
	if total == 0 {
		return ""
	}
	text := fmt.Sprintf("\n%s: %d\n", title, total)
	for _, r := range rows[:min(len(rows), mostNotes)] {
		text += termtext.Wrap(fmt.Sprintf("line %d: %s", r.Line, r.Reason))
	}
	if total > mostNotes {
		text += fmt.Sprintf("and %d more; --json lists the first %d\n", total-mostNotes, len(rows))
	}
	return text
}

// hourly returns the share of the series in each hour.
func (s Series) hourly() (shares [24]float64) {
	total := 0.0
	for _, w := range s.Weights {
		total += w
	}
	// Slots need not divide an hour, so go by the minute.
	const minutes = int(24 * time.Hour / time.Minute)
	for m := range minutes {
		if total > 0 {
			shares[m/60] += s.Weights[m*len(s.Weights)/minutes] / total * float64(len(s.Weights)) / float64(minutes)
		}
	}
	return shares
}

// chart draws the series side by side, on one scale.
func (f *Fit) chart() string {
	const width = 28 // so that two series fit in 80 columns
	rows := make([][]string, 25)
	rows[0] = []string{"hour"}
	for h := range 24 {
		rows[h+1] = []string{fmt.Sprintf("%02d:00", h)}
	}
	tallest := 0.0
	for _, s := range f.Series {
		shares := s.hourly()
		tallest = max(tallest, slices.Max(shares[:]))
	}
	for _, s := range f.Series {
		title := s.Name
		if s.Days > 0 {
			title = fmt.Sprintf("%s: %.1f plug-ins a day", s.Name, float64(s.PlugIns)/float64(s.Days))
		} else if f.Choices != nil {
			title += ": none in the log"
		}
		rows[0] = append(rows[0], title)
		for h, share := range s.hourly() {
			rows[h+1] = append(rows[h+1], fmt.Sprintf("%5.1f%% %s", 100*share, strings.Repeat("█", int(math.Round(width*share/tallest)))))
		}
	}
	return termtext.Table(len(rows[0]), rows)
}
