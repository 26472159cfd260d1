package chargelog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// ReadCurve reads one series from a table of time of day against share, in any
// format that a log may have. column may be empty if there is only one series.
// The values may be fractions, percentages or counts.
func ReadCurve(path, column string) (Curve, error) { return Options{}.ReadCurve(path, column) }

// ReadCurve is the function [ReadCurve] with o's Encoding and Sheet.
func (o Options) ReadCurve(path, column string) (Curve, error) {
	f, err := openFile(path)
	if err != nil {
		return Curve{}, err
	}
	defer f.Close() //nolint:errcheck // only read
	c, err := readCurve(f, column, o)
	if err != nil {
		return Curve{}, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func readCurve(r io.Reader, name string, o Options) (Curve, error) {
	sources, err := o.open(r)
	if err != nil {
		return Curve{}, err
	}
	var found *curveTable
	var sheets []rows.Source
	var failure error
	for _, s := range sources {
		c, err := openCurveTable(s)
		if err == nil && name != "" && c.find(name) == nil {
			err = fmt.Errorf("there is no column %s; the series are %s", quote(name), columnNames(c.series))
		}
		if err != nil {
			failure = cmp.Or(failure, err)
			continue
		}
		found, sheets = c, append(sheets, s)
	}
	switch {
	case found == nil:
		return Curve{}, failure
	case len(sheets) > 1:
		return Curve{}, fmt.Errorf("several sheets hold a curve (%s); keep one", sheetNames(sheets))
	case name != "":
		series := found.find(name)
		if !slices.Contains(found.series, series) {
			return Curve{}, fmt.Errorf("%s holds no shares; the series are %s", quote(name), columnNames(found.series))
		}
		return found.curve(series)
	case len(found.series) > 1:
		return Curve{}, fmt.Errorf("there are several series; name one of %s as the column", columnNames(found.series))
	}
	return found.curve(found.series[0])
}

func openCurveTable(s rows.Source) (*curveTable, error) {
	t, err := openTable(s, nil)
	if err != nil {
		return nil, err
	}
	if _, err := t.ReadPastSample(); err == nil {
		return nil, errors.New("too long for a curve, which has at most a row a minute; is it a log of sessions?")
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return t.asCurve()
}

// A curveTable is a table with one row for each slot of the day.
type curveTable struct {
	*table
	slots  []slot // in order of time
	stepMs int32
	series []*column
}

type slot struct {
	clockMs int32
	row     rows.Row
}

func (t *table) asCurve() (*curveTable, error) {
	if slices.ContainsFunc(t.columns, func(c *column) bool { return 2*(c.dates-c.numeric) > c.values }) {
		return nil, errors.New("it has dates, so it is a log of sessions and not a table of time of day against share")
	}
	times := t.firstColumn(
		func(c *column) bool { return c.clock == stamp.WrittenClock },
		func(c *column) bool { return slotRange.MatchString(c.example) },
		func(c *column) bool { return c.AboutTime() && c.numbers > 0 },
		func(c *column) bool { return len(t.Header.Cells) == 0 && c.numbers > 0 },
	)
	if times == nil {
		return nil, fmt.Errorf("no column holds times of day, such as 18:15; the columns are %s", columnNames(t.columns))
	}
	c := &curveTable{table: t}
	for i, r := range t.Sample {
		ms, ok := t.slotTime(r.Cell(times.index), times)
		switch {
		case ok:
			c.slots = append(c.slots, slot{ms, r})
		case i == 0 && isUnitsRow(r):
		case !isTotalsRow(r) && !rows.SameCells(r, t.Header):
			return nil, rows.AtLine(r.Line, fmt.Errorf("%s is not a time of day", quote(string(r.Cell(times.index)))))
		}
	}
	slices.SortStableFunc(c.slots, func(a, b slot) int { return int(a.clockMs - b.clockMs) })
	if err := c.findStep(); err != nil {
		return nil, err
	}
	for _, col := range t.columns {
		if col != times && c.holdsShares(col) {
			c.series = append(c.series, col)
		}
	}
	if len(c.series) == 0 {
		return nil, errors.New("no column holds shares")
	}
	return c, nil
}

// isUnitsRow is true of a row such as "hh:mm,%", which has no digits.
func isUnitsRow(r rows.Row) bool {
	return !slices.ContainsFunc(r.Cells, func(c []byte) bool { return bytes.ContainsAny(c, "0123456789") })
}

// slotRange matches "18:00-18:15" and "18–19".
var slotRange = regexp.MustCompile(`^(\d\d?(?::\d\d)?) ?(?:-|–|to) ?\d\d?(?::\d\d)?$`)

func (t *table) slotTime(cell []byte, times *column) (int32, bool) {
	if m := slotRange.FindSubmatch(cell); m != nil {
		cell = m[1]
	}
	if hours, ok := stamp.ParseNumber(cell); ok && (times.clock == stamp.NoClock || !slices.Contains(cell, '.') && times.clock == stamp.WrittenClock) {
		return int32(math.Round(min(hours, 24)*60)) * 60_000, hours <= 24
	}
	s, ok := t.notation.ParseClock(cell, times.clock)
	return s.ClockMs, ok
}

func (c *curveTable) findStep() error {
	if len(c.slots) < 2 {
		return errors.New("a curve needs at least two times of day")
	}
	c.stepMs = stamp.MsPerDay
	for i, s := range c.slots[1:] {
		c.stepMs = min(c.stepMs, s.clockMs-c.slots[i].clockMs)
	}
	for i, s := range c.slots[1:] {
		switch gap := s.clockMs - c.slots[i].clockMs; {
		case gap == 0:
			return rows.AtLine(s.row.Line, fmt.Errorf("the same time of day as line %d", c.slots[i].row.Line))
		case gap != c.stepMs && c.stepMs > 0:
			return rows.AtLine(s.row.Line, fmt.Errorf("%v after the time before it, where others are %v apart; a curve needs even steps", duration(gap), duration(c.stepMs)))
		}
	}
	if c.stepMs < 60_000 || stamp.MsPerDay%c.stepMs != 0 || c.slots[0].clockMs%c.stepMs != 0 {
		return fmt.Errorf("steps of %v must be a minute or more, and divide the day from midnight", duration(c.stepMs))
	}
	return nil
}

func duration(ms int32) time.Duration { return time.Duration(ms) * time.Millisecond }

// holdsShares is true of a column of numbers that does not just count the rows.
func (c *curveTable) holdsShares(col *column) bool {
	numbers, counts := 0, len(c.Header.Cell(col.index)) == 0 || col.Has(heading.LabelWords) || col.AboutTime() || col.Squashed == "index"
	first, _ := parseShare(c.slots[0].row.Cell(col.index))
	for i, s := range c.slots {
		value, ok := parseShare(s.row.Cell(col.index))
		if ok {
			numbers++
		}
		counts = counts && value == first+float64(i)
	}
	return 2*numbers >= len(c.slots) && (!counts || len(c.columns) == 2)
}

func parseShare(cell []byte) (float64, bool) {
	number, percent := bytes.CutSuffix(cell, []byte("%"))
	value, ok := stamp.ParseNumber(bytes.TrimSpace(number))
	if percent {
		value /= 100
	}
	return value, ok
}

var maybeThousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

// checkThousands refuses 1,250 beside 980, unless another value shows that the
// mark is a decimal one.
func (c *curveTable) checkThousands(series *column) error {
	var doubtful *rows.Row
	plain := false
	for _, s := range c.slots {
		switch cell := s.row.Cell(series.index); {
		case maybeThousands.Match(cell):
			doubtful = cmp.Or(doubtful, &s.row)
		case bytes.ContainsAny(cell, ".,"):
			return nil
		case string(cell) != "0":
			plain = true
		}
	}
	if doubtful != nil && plain && c.Sheet == "" {
		return rows.AtLine(doubtful.Line, fmt.Errorf("%s may have a decimal mark or a thousands separator; write the numbers without the latter", quote(string(doubtful.Cell(series.index)))))
	}
	return nil
}

func (c *curveTable) curve(series *column) (Curve, error) {
	if err := c.checkThousands(series); err != nil {
		return Curve{}, err
	}
	shares := make([]float64, stamp.MsPerDay/c.stepMs)
	// A table that ends at 24:00 and lacks 00:00 names each slot by its end.
	byEnd := c.slots[len(c.slots)-1].clockMs == stamp.MsPerDay && c.slots[0].clockMs > 0
	var sum float64
	for _, s := range c.slots {
		cell := s.row.Cell(series.index)
		share, ok := parseShare(cell)
		if !ok {
			return Curve{}, rows.AtLine(s.row.Line, fmt.Errorf("%s is %s; a share must be a number, 0 or more", quote(series.name), quote(string(cell))))
		}
		i := int(s.clockMs / c.stepMs)
		if byEnd {
			i--
		}
		if i == len(shares) { // 24:00 closes a curve that began at 00:00
			if share != shares[0] && share != 0 {
				return Curve{}, rows.AtLine(s.row.Line, errors.New("24:00 and 00:00 have different shares; keep one of them"))
			}
			continue
		}
		shares[i] = share
		sum += share
	}
	if sum == 0 || math.IsInf(sum, 0) {
		return Curve{}, fmt.Errorf("the shares in %s add up to %v", quote(series.name), sum)
	}
	for i := range shares {
		shares[i] /= sum
	}
	return Curve{Column: series.name, Step: duration(c.stepMs), Shares: shares}, nil
}
