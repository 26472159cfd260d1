package rows

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// The sample that columns are chosen from.
const (
	sampleRows   = 2000
	sampleBytes  = 8 << 20
	maxTitleRows = 100
)

// A Table is a source whose header has been found.
type Table struct {
	Source
	Titles   []Row // the rows above the header
	Header   Row   // no cells if there is none
	Sample   []Row // the first rows below the header
	Filtered int   // rows that Filter has left out so far
	keep     func(Row) bool
	reader   reader
	served   int
	read     int // rows of any kind, blank ones too
}

// OpenTable reads the sample and finds the header in it.
func OpenTable(s Source) (*Table, error) {
	reader, err := s.open()
	if err != nil {
		return nil, err
	}
	t := &Table{Source: s, reader: reader}
	if err := t.fillSample(); err != nil {
		return nil, err
	}
	if at := findHeader(t.Sample); at >= 0 && t.Header.Cells == nil {
		t.Titles, t.Header, t.Sample = t.Sample[:at], t.Sample[at], t.Sample[at+1:]
	}
	return t, nil
}

func (t *Table) fillSample() error {
	// Where frames are known to come, rows before and between them do not fill the sample.
	sparse, counted := t.framed != nil && *t.framed, len(t.Sample)
	for size := 0; counted < sampleRows && (size < sampleBytes || sparse && size < 4*sampleBytes); {
		r, err := t.ReadPastSample()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		r.Cells = slices.Clone(r.Cells)
		for i, c := range r.Cells {
			r.Cells[i] = bytes.Clone(c)
			size += len(c) + 24
		}
		if t.Sample = append(t.Sample, r); !sparse || slices.ContainsFunc(r.Cells, ocpp.HoldsFrame) {
			counted++
		}
	}
	t.Header.Cells = t.Names()
	return nil
}

// Names returns the header's cells. Those of JSON grow as new fields are met.
func (t *Table) Names() [][]byte {
	if named, ok := t.reader.(headerReader); ok && t.Header.Line == 0 {
		return named.header()
	}
	return t.Header.Cells
}

// Filter leaves only the rows that keep accepts, and samples those instead.
func (t *Table) Filter(keep func(Row) bool) error {
	all := len(t.Sample)
	t.Sample = slices.DeleteFunc(t.Sample, func(r Row) bool { return !keep(r) })
	t.keep, t.Filtered = keep, all-len(t.Sample)
	return t.fillSample()
}

// ReadPastSample returns the next row of the file that is not blank or filtered out.
func (t *Table) ReadPastSample() (Row, error) {
	for {
		r, err := t.reader.next()
		if err != nil {
			return r, err
		}
		if t.read++; t.read > 2*MaxRows+maxTitleRows {
			return r, ErrTooManyRows
		}
		if r.Malformed == "" && !slices.ContainsFunc(r.Cells, func(c []byte) bool { return len(c) > 0 }) {
			continue
		}
		if t.keep == nil || t.keep(r) {
			return r, nil
		}
		t.Filtered++
	}
}

// Next returns each row below the header, the sample included.
func (t *Table) Next() (Row, error) {
	if t.served < len(t.Sample) {
		t.served++
		return t.Sample[t.served-1], nil
	}
	return t.ReadPastSample()
}

// Format describes what has been read, such as "CSV, commas, UTF-8, gzip".
func (t *Table) Format() string {
	format := t.reader.format() + t.wrapping
	switch {
	case len(t.Header.Cells) == 0:
		format += ", no header"
	case len(t.Titles) > 0:
		format += fmt.Sprintf(", header on line %d", t.Header.Line)
	}
	if t.Date1904 {
		format += ", 1904 dates"
	}
	return format
}

// IsText reports whether the rows are frames found in a text, which has no columns of its own.
func (t *Table) IsText() bool {
	_, ok := t.reader.(*frameReader)
	return ok
}

// UsualWidth counts the cells of a row of delimited text. It is 0 for the
// other formats, whose cells cannot shift.
func (t *Table) UsualWidth() int {
	if _, ok := t.reader.(*delimitedReader); !ok || len(t.Sample) == 0 {
		return 0
	}
	widths := sortedWidths(t.Sample, func(r Row) int { return len(r.Cells) })
	return max(len(t.Header.Cells), widths[(len(widths)-1)/2])
}

func sortedWidths(rows []Row, width func(Row) int) []int {
	widths := make([]int, len(rows))
	for i, r := range rows {
		widths[i] = width(r)
	}
	slices.Sort(widths)
	return widths
}

// OtherLists counts the JSON records read from outside the list at path.
func (t *Table) OtherLists() (records int, path string) {
	if j, ok := t.reader.(*jsonReader); ok && j.offPath > 0 {
		return j.offPath, j.records.path
	}
	return 0, ""
}

// UnreadStarts counts the JSON fields that are named like the records' start but
// stand outside any record, and gives the first one's line.
func (t *Table) UnreadStarts() (count, line int) {
	if j, ok := t.reader.(*jsonReader); ok {
		return j.unread, j.firstUnread
	}
	return 0, 0
}

// UsuallyUTC is true of Parquet's INT96 times. They state no zone, and Spark and
// Hive write them in UTC.
func (t *Table) UsuallyUTC(column int) bool {
	p, ok := t.reader.(*parquetReader)
	return ok && column < len(p.columns) && p.columns[column].leaf.Type().Kind() == parquet.Int96
}

// findHeader returns the row that reads most like a list of names, or -1.
func findHeader(rows []Row) int {
	if len(rows) == 0 {
		return -1
	}
	usual := sortedWidths(rows, Row.Filled)[len(rows)/2]

	best, bestScore, dataRows := -1, 0, 0
	for i, r := range rows[:min(len(rows), maxTitleRows)] {
		names, numbers, timeNames, times := 0, 0, 0, 0
		for _, c := range r.Cells {
			_, number := stamp.ParseNumber(c)
			switch {
			case IsMissing(c):
			case number:
				numbers++
			case stamp.MayBeTime(c):
				times++
			case heading.Parse(string(c)).AboutTime():
				timeNames++
			default:
				names++
			}
		}
		if times > 0 || numbers > 0 && timeNames == 0 {
			if r.Filled() >= usual {
				dataRows++
			}
			continue
		}
		// Below data, only a row that plainly names times is a header: the data
		// was a report's summary. Otherwise it is a bad row of a headerless file.
		const summaryRows = 10
		if dataRows > 0 && (timeNames == 0 || numbers > 0 || dataRows > summaryRows || i == len(rows)-1) || 2*r.Filled() < usual && timeNames < 2 {
			continue
		}
		score := names + 2*timeNames
		if i+1 < len(rows) && slices.ContainsFunc(rows[i+1].Cells, stamp.MayBeTime) {
			score += 2
		}
		if score > bestScore && (best < 0 || !SameCells(r, rows[best])) {
			best, bestScore = i, score
		}
	}
	return best
}

func SameCells(a, b Row) bool {
	for i := range max(len(a.Cells), len(b.Cells)) {
		if !bytes.EqualFold(a.Cell(i), b.Cell(i)) {
			return false
		}
	}
	return true
}

var missingValues = heading.WordSet(`na n/a #n/a nan nat null nil none - -- ? \n unknown (null) undefined`)

func IsMissing(cell []byte) bool {
	var lower [9]byte
	if len(cell) > len(lower) {
		return false
	}
	for i, c := range cell {
		if lower[i] = c; 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return len(cell) == 0 || missingValues[string(lower[:len(cell)])]
}
