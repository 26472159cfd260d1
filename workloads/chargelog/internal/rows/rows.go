// Package rows turns CSV, JSON, xlsx and Parquet files, plain or in gzip or zip, into
// rows of text cells, within limits on size.
package rows

import (
	"bytes"
	"fmt"

	"github.com/peaksim/peaksim/internal/textfile"
)

// A Row is a line of a table or a flattened JSON record.
type Row struct {
	Line      int
	Cells     [][]byte // trimmed; valid until the next row is read
	Malformed string   // why the row could not be split into cells, if so
}

func (r Row) Cell(i int) []byte {
	if i < 0 || i >= len(r.Cells) {
		return nil
	}
	return r.Cells[i]
}

// Filled counts the cells that are not blank.
func (r Row) Filled() int {
	n := 0
	for _, c := range r.Cells {
		if len(c) > 0 {
			n++
		}
	}
	return n
}

// Length counts the cells up to the last that is not blank.
func (r Row) Length() int {
	n := len(r.Cells)
	for n > 0 && len(r.Cells[n-1]) == 0 {
		n--
	}
	return n
}

// A reader yields a file's rows, then io.EOF.
type reader interface {
	next() (Row, error)
	format() string // describes what has been read
}

// A headerReader is a reader whose format names the columns outside the rows.
type headerReader interface {
	// header returns the names met so far. Nil means to search the rows.
	header() [][]byte
}

// A Source is one table in a file. Only a workbook has several.
type Source struct {
	Sheet    string
	Hidden   bool
	Date1904 bool
	wrapping string // ", gzip" or the like
	open     func() (reader, error)
	text     *textfile.Reader // nil unless the file is text
	framed   *bool            // once it is open: the text holds many frames, if only after a preamble
}

// trimCell drops spaces, and the ="..." and ' that keep spreadsheets from
// converting a value.
func trimCell(c []byte) []byte {
	c = bytes.TrimSpace(c)
	switch n := len(c); {
	case n >= 3 && c[0] == '=' && c[1] == '"' && c[n-1] == '"':
		return c[2 : n-1]
	case n >= 2 && c[0] == '\'':
		return bytes.TrimSuffix(c[1:], []byte("'"))
	}
	return c
}

// A cellBuffer collects a row's cells in any order without allocating.
type cellBuffer struct {
	text  []byte
	cells [][]byte
}

func (b *cellBuffer) reset() { b.text, b.cells = b.text[:0], b.cells[:0] }

func (b *cellBuffer) set(column int, value []byte) {
	for len(b.cells) <= column {
		b.cells = append(b.cells, nil)
	}
	from := len(b.text)
	b.text = append(b.text, value...)
	b.cells[column] = trimCell(b.text[from:])
}

func AtLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }
