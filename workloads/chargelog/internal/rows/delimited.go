package rows

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

var separatorNames = map[byte]string{
	',': "CSV, commas", ';': "CSV, semicolons", '\t': "TSV", '|': "CSV, bars", ' ': "CSV, spaces", noSeparator: "one column",
}

const (
	noSeparator    = 0 // decoded text has no NUL
	maxQuotedLines = 200
)

// A delimitedReader reads CSV and its relatives. encoding/csv does not serve:
// it has no limit on a record, and one stray quote makes it either stop or
// swallow the rows that follow.
type delimitedReader struct {
	*lineReader
	separator byte
	record    []byte
	cells     [][]byte
	unquoted  []byte // the cells that had quotes inside, end to end
}

func newDelimitedReader(head []byte, text io.Reader, encoding func() string) *delimitedReader {
	d := &delimitedReader{lineReader: newLineReader(text, encoding)}
	first, _, _ := bytes.Cut(head, []byte("\n"))
	first = bytes.TrimPrefix(first, []byte(`"`))
	if len(first) > 4 && bytes.EqualFold(first[:4], []byte("sep=")) { // Excel's declaration
		d.separator = first[4]
		_, _ = d.take() // an error recurs at the next read
		return d
	}
	d.separator = findSeparator(head)
	return d
}

// findSeparator picks the separator that leaves times whole and gives the most
// rows the same width. Counting characters would fall for decimal commas.
func findSeparator(head []byte) byte {
	const trialRows = 200
	best, bestScore := byte(','), 0
	in := bufio.NewReaderSize(nil, len(head)+1)
	for _, separator := range []byte{'\t', ';', ',', '|', noSeparator, ' '} {
		in.Reset(bytes.NewReader(head))
		trial := delimitedReader{lineReader: &lineReader{in: in}, separator: separator}
		widths := map[int]int{}
		rows, timed, even := 0, 0, 0
		for ; rows < trialRows; rows++ {
			r, err := trial.next()
			if err != nil {
				break
			}
			if separator != noSeparator && len(r.Cells) < 2 {
				continue
			}
			if slices.ContainsFunc(r.Cells, stamp.MayBeTime) {
				timed++
			}
			widths[len(r.Cells)]++
			even = max(even, widths[len(r.Cells)])
		}
		score := 2*timed + even
		if separator == noSeparator && timed == 0 || separator == ' ' && (bestScore > 0 || even < rows) {
			continue
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

func (d *delimitedReader) format() string {
	name, ok := separatorNames[d.separator]
	if !ok {
		name = "CSV, separated by " + string(rune(d.separator))
	}
	return name + ", " + d.encoding()
}

func (d *delimitedReader) next() (Row, error) {
	line, err := d.take()
	if err != nil {
		return Row{}, err
	}
	first := d.line
	if open := d.split(line, false); open {
		if err := d.splitContinued(line); err != nil {
			return Row{}, err
		}
	}
	for len(d.cells) > MaxColumns {
		if len(d.cells[len(d.cells)-1]) > 0 {
			return Row{}, AtLine(first, ErrTooManyColumns)
		}
		d.cells = d.cells[:len(d.cells)-1]
	}
	return Row{Line: first, Cells: d.cells}, nil
}

// splitContinued joins the lines of a quoted field. If the quote is not closed
// properly and soon, it is an ordinary character and the lines stay rows.
func (d *delimitedReader) splitContinued(line []byte) error {
	d.record = append(d.record[:0], line...)
	for n := 0; n < maxQuotedLines && len(d.record) <= MaxRowBytes; n++ {
		more, err := d.peek(n)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		d.record = append(append(d.record, '\n'), more...)
		end, state := d.closingQuote(more)
		if state == quoteStray {
			break
		}
		if state == quoteClosed && !d.split(more[end+1:], false) {
			d.split(d.record, true)
			d.skip(n + 1)
			return nil
		}
	}
	d.split(d.record[:len(line)], true)
	return nil
}

type quoteState int

const (
	quoteOpen   quoteState = iota
	quoteClosed            // by a quote that ends the field
	quoteStray             // a lone quote stands in the middle of the field
)

// closingQuote scans the inside of a quoted field.
func (d *delimitedReader) closingQuote(s []byte) (int, quoteState) {
	for i := 0; ; i += 2 {
		n := bytes.IndexByte(s[i:], '"')
		if n < 0 {
			return 0, quoteOpen
		}
		i += n
		if i+1 < len(s) && s[i+1] == '"' {
			continue
		}
		if rest := d.skipSpaces(s[i+1:]); len(rest) == 0 || rest[0] == d.separator {
			return i, quoteClosed
		}
		if i == 0 || s[i-1] != '\\' {
			return i, quoteStray
		}
		i-- // \" as MySQL escapes it
	}
}

func (d *delimitedReader) skipSpaces(s []byte) []byte {
	for len(s) > 0 && s[0] == ' ' && d.separator != ' ' {
		s = s[1:]
	}
	return s
}

// split fills d.cells. Unless final, it gives up at a quote that stays open.
func (d *delimitedReader) split(s []byte, final bool) (open bool) {
	d.cells, d.unquoted = d.cells[:0], d.unquoted[:0]
	for tryJSON := true; ; {
		var cell []byte
		quoted := false
		if s = d.skipSpaces(s); len(s) > 0 && s[0] == '"' {
			end, state := d.closingQuote(s[1:])
			if state == quoteOpen && !final {
				return true
			}
			if quoted = state == quoteClosed; quoted {
				cell, s = s[1:end+1], s[end+2:]
				if bytes.IndexByte(cell, '"') >= 0 {
					cell = d.unquote(cell)
				}
			}
		} else if tryJSON && startsJSON(s) { // written without quotes around it, commas and all
			_, end := measureJSON(s)
			if rest := d.skipSpaces(s[end:]); end > 0 && (len(rest) == 0 || rest[0] == d.separator) {
				cell, s, quoted = s[:end], rest, true
			}
			tryJSON = quoted
		}
		end := bytes.IndexByte(s, d.separator)
		switch {
		case quoted:
		case end < 0:
			cell = s
		default:
			cell = s[:end]
		}
		d.cells = append(d.cells, trimCell(cell))
		if end < 0 {
			return false
		}
		s = s[end+1:]
	}
}

// unquote turns "" into ".
func (d *delimitedReader) unquote(cell []byte) []byte {
	from := len(d.unquoted)
	for i := 0; i < len(cell); i++ {
		d.unquoted = append(d.unquoted, cell[i])
		if cell[i] == '"' && i+1 < len(cell) && cell[i+1] == '"' {
			i++
		}
	}
	return d.unquoted[from:]
}
