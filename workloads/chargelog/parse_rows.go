package chargelog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/heading"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A parsedRow is a row whose times are not yet instants.
type parsedRow struct {
	start, end    stamp.Stamp
	site, vehicle int32
	line          uint32
	sameAs        uint32 // the line that this row repeats, or 0
	stayS         uint32 // from a duration column; 0 if unknown
}

const (
	maxSites     = 1_000_000
	maxNameBytes = 120 // a site's name is cut to this for display
	maxNotes     = 100
)

// A rowParser makes one pass over a table's rows and begins the Log.
type rowParser struct {
	*layout
	log *Log
	zoner

	parsed chunks[parsedRow]
	messageLog
	siteLimit int
	dateOrder orderDetector
	alignment alignment

	sites, vehicles, seen *hashIndex
	joined                []byte
	shiftedFields         int // of the first shifted row

	repeatedHeaders, wideRows, shiftedRows, badEnds occurrences
}

// occurrences counts rows and keeps the first one's line.
type occurrences struct{ count, line int }

func (o *occurrences) add(line int) {
	if o.count++; o.count == 1 || line < o.line {
		o.line = line
	}
}

func (o occurrences) String() string {
	if o.count == 1 {
		return fmt.Sprintf("line %d", o.line)
	}
	return fmt.Sprintf("%d rows, from line %d", o.count, o.line)
}

func newRowParser(l *layout, loc, stampsIn *time.Location, siteLimit int) *rowParser {
	return &rowParser{
		layout: l, log: &Log{}, zoner: newZoner(l, loc, stampsIn), alignment: l.findAlignment(), siteLimit: siteLimit,
		sites: &hashIndex{}, vehicles: &hashIndex{}, seen: &hashIndex{},
	}
}

func (p *rowParser) warn(format string, args ...any) {
	p.log.Warnings = append(p.log.Warnings, fmt.Sprintf(format, args...))
}

// freeMemory returns garbage to the system between the stages of a large log.
func (p *rowParser) freeMemory() {
	if p.log.Rows > 1_000_000 {
		debug.FreeOSMemory()
	}
}

func (p *rowParser) parseAll(rowLimit int) error {
	add := p.add
	if p.messages != nil {
		add = p.addMessage
	}
	for {
		r, err := p.Next()
		if errors.Is(err, io.EOF) {
			p.sites, p.vehicles, p.seen = nil, nil, nil
			p.log.Rows += p.Filtered
			p.log.Ignored += p.Filtered
			return nil
		} else if err != nil {
			return err
		}
		if err := add(r); err != nil {
			return rows.AtLine(r.Line, err)
		}
		if p.log.Rows-p.replies+p.Filtered > rowLimit {
			return rows.ErrTooManyRows
		}
	}
}

func (p *rowParser) add(r rows.Row) error {
	if p.guessed && !p.framed && slices.ContainsFunc(r.Cells, func(c []byte) bool { return bytes.IndexByte(c, '[') >= 0 }) &&
		ocpp.HoldsFrame(bytes.Join(r.Cells, []byte(","))) {
		return errors.New("an OCPP frame, after too much other text to look through; cut off the lines before it")
	}
	start, why := p.start.read(r, p.notation)
	width := p.alignment.width
	wide := width > 0 && r.Length() > width
	// An unquoted separator pushes cells to the right, so another time may land in the start's column.
	pushed := wide && slices.ContainsFunc(p.columns[:p.start.date.index], func(c *column) bool { return c.dates > 0 })
	if (why == timeOK || slices.ContainsFunc(r.Cells, isWrittenTime)) && (pushed || p.alignment.shifted(r)) {
		p.log.Rows++
		p.shiftedRows.add(r.Line)
		p.shiftedFields = cmp.Or(p.shiftedFields, r.Filled())
		p.skip(r.Line, func() string {
			return fmt.Sprintf("its %d fields do not line up with the table's %d", r.Filled(), width)
		})
		return nil
	}
	if why != timeOK {
		return p.addUnusable(r, why)
	}
	if p.log.Rows++; wide {
		p.wideRows.add(r.Line)
	}
	e := parsedRow{start: p.place(start, p.start, r, nil), line: uint32(r.Line)}
	p.dateOrder.add(start, r.Line)
	if p.end != nil {
		switch end, why := p.end.read(r, p.notation); why {
		case timeOK:
			e.end = p.place(end, p.end, r, &e.start)
			p.dateOrder.add(end, r.Line)
		case timeMissing:
		default:
			p.badEnds.add(r.Line)
		}
	}
	if p.duration != nil {
		cell := r.Cell(p.duration.index)
		if stay, ok := p.duration.read(cell); ok {
			e.stayS = uint32(stay.Round(time.Second) / time.Second)
		} else if !rows.IsMissing(cell) {
			p.badEnds.add(r.Line)
		}
	}
	if line, known := p.seen.number(p.hashRow(r), e.line); known {
		e.sameAs = line
	}
	var err error
	e.site, err = p.numberSite(identity(r, p.site))
	e.vehicle = p.numberVehicle(identity(r, p.vehicle))
	p.parsed.add(e)
	return err
}

// numberSite returns a site's index in Log.Sites, or -1 if it has no name.
func (p *rowParser) numberSite(name []byte) (int32, error) {
	if len(name) == 0 {
		return -1, nil
	}
	n, known := p.sites.number(xxhash.Sum64(name), uint32(len(p.log.Sites)))
	if !known {
		if int(n) == p.siteLimit {
			return 0, siteOption.errorf("more than the limit of %d million sites; name another column, or none, with %s", maxSites/1_000_000, siteOption)
		}
		p.log.Sites = append(p.log.Sites, shorten(string(name), maxNameBytes))
	}
	return int32(n), nil
}

func (p *rowParser) numberVehicle(name []byte) int32 {
	if len(name) == 0 {
		return -1
	}
	n, known := p.vehicles.number(xxhash.Sum64(name), uint32(p.log.Vehicles))
	if !known {
		p.log.Vehicles++
	}
	return int32(n)
}

func identity(r rows.Row, c *column) []byte {
	if c != nil && c.place != nil {
		return c.place.read(r)
	}
	if c == nil || rows.IsMissing(r.Cell(c.index)) {
		return nil
	}
	name := r.Cell(c.index)
	if noBreakSpace := []byte("\u00a0"); bytes.Contains(name, noBreakSpace) {
		return bytes.ReplaceAll(name, noBreakSpace, []byte(" "))
	}
	return name
}

func (p *rowParser) hashRow(r rows.Row) uint64 {
	p.joined = p.joined[:0]
	for _, c := range r.Cells {
		p.joined = append(append(p.joined, c...), 0)
	}
	return xxhash.Sum64(bytes.TrimRight(p.joined, "\x00"))
}

// addUnusable tells a bad row from the header of an appended export.
func (p *rowParser) addUnusable(r rows.Row, why timeProblem) error {
	if name := p.Header.Cell(p.start.date.index); len(name) > 0 && p.Header.Line > 0 {
		if rows.SameCells(r, p.Header) {
			p.repeatedHeaders.add(r.Line)
			return nil
		}
		namesStart := slices.ContainsFunc(r.Cells, func(c []byte) bool { return bytes.EqualFold(c, name) })
		if namesStart && r.Filled() > 1 && !slices.ContainsFunc(r.Cells, stamp.MayBeTime) && p.movesColumns(r) {
			return errors.New("a second header with the columns in other places; split the file here")
		}
	}
	p.log.Rows++
	p.skip(r.Line, func() string {
		switch {
		case r.Malformed != "":
			return r.Malformed
		case isTotalsRow(r):
			return "a row of totals"
		}
		return p.start.describe(r, why)
	})
	return nil
}

// movesColumns reports whether a header puts any chosen column elsewhere.
func (p *rowParser) movesColumns(header rows.Row) bool {
	return slices.ContainsFunc(p.columns, func(c *column) bool {
		chosen := p.start.uses(c) || p.end.uses(c) || c == p.site || c == p.vehicle
		return chosen && !bytes.EqualFold(header.Cell(c.index), p.Header.Cell(c.index))
	})
}

var totalsNames = heading.WordSet(`total totals grandtotal subtotal sum summe gesamt gesamtsumme totaal totalt totaux summa ialt yhteensa
	합계 총계 合计 总计 合計 итого всего`)

func isTotalsRow(r rows.Row) bool {
	i := slices.IndexFunc(r.Cells, func(c []byte) bool { return len(c) > 0 })
	return i >= 0 && totalsNames[heading.Parse(string(r.Cells[i])).Squashed]
}

// skip counts an unusable row. Only the rows that will be shown are worded.
func (p *rowParser) skip(line int, reason func() string) {
	p.log.Skipped++
	notes := p.log.SkippedRows
	if len(notes) == maxNotes && line >= notes[maxNotes-1].Line {
		return
	}
	at, _ := slices.BinarySearchFunc(notes, line+1, func(n RowNote, line int) int { return n.Line - line })
	notes = slices.Insert(notes, at, RowNote{line, reason()})
	p.log.SkippedRows = notes[:min(len(notes), maxNotes)]
}
