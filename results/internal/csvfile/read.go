// Package csvfile writes the cells of a results folder's CSV files, and reads them back.
package csvfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/peaksim/peaksim/internal/textfile"
)

// A Row gives its cells by name, and keeps the first error in reading them.
type Row struct {
	columns    map[string]int
	headerLine int
	cells      []string
	err        error
}

func (r *Row) text(column string) string {
	if i := r.columns[column]; i < len(r.cells) {
		return r.cells[i]
	}
	return "" // a spreadsheet may drop the empty cells at a row's end
}

// Is reports whether a cell holds a name. CSV keeps no carriage returns, JSON no bad
// UTF-8, and a spreadsheet no apostrophe before a formula.
func (r *Row) Is(column, name string) bool {
	plain := func(s string) string {
		return strings.TrimSpace(strings.TrimLeft(strings.ReplaceAll(string([]rune(s)), "\r", ""), " '"))
	}
	// A file with bad UTF-8 in it is read in a code page, which changes such a name.
	return plain(r.text(column)) == plain(name) || strings.ContainsRune(name, utf8.RuneError)
}

// thousands is a count as a spreadsheet may show it.
var thousands = regexp.MustCompile(`^[1-9]\d{0,2}([,.' \x{a0}\x{202f}]\d{3})+$`)

// Count reads a whole number.
func (r *Row) Count(column string) uint32 {
	text := strings.TrimSpace(r.text(column))
	if n, err := strconv.ParseUint(text, 10, 32); err == nil {
		return uint32(n)
	}
	if thousands.MatchString(text) {
		text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }), "")
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if sound := err == nil && v >= 0 && v <= math.MaxUint32 && v == math.Floor(v); !sound {
		r.err = cmp.Or(r.err, fmt.Errorf("%s is %.40q, which is no count", column, r.text(column)))
		return 0
	}
	return uint32(v)
}

// Number takes a decimal comma too. No figure here is written with thousands.
func (r *Row) Number(column string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(r.text(column)), ",", ".", 1), 64)
	if sound := err == nil && v > -1e-6 && v < 1e18; !sound {
		r.err = cmp.Or(r.err, fmt.Errorf("%s is %.40q, which is no possible figure", column, r.text(column)))
	}
	return v
}

// Read reads a CSV file, also after a spreadsheet has saved
// it again: in another encoding, with another separator, with columns added or
// moved, or with empty rows.
func Read(path string, header []string, each func(*Row) error) error {
	damaged := func(cause error) error { return fmt.Errorf("%s is damaged: %w", path, cause) }
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("the results are incomplete: %w", err)
	}
	defer func() { _ = f.Close() }()
	text := bufio.NewReaderSize(f, 1<<16)
	if start, _ := text.Peek(1 << 10); !bytes.HasPrefix(start, []byte(strings.Join(header, ",")+"\n")) { // not as peaksim wrote it
		text = bufio.NewReaderSize(textfile.NewReader(text), 1<<16)
	}
	row, separator := findHeader(text, header)
	if row == nil {
		return damaged(errors.New("it does not begin with the header that peaksim writes"))
	}
	in := csv.NewReader(text)
	in.Comma, in.ReuseRecord, in.FieldsPerRecord = separator, true, -1
	for {
		if row.cells, err = in.Read(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		if !slices.ContainsFunc(row.cells, func(c string) bool { return strings.TrimSpace(c) != "" }) {
			continue
		}
		if err := each(row); row.err != nil || err != nil {
			line, _ := in.FieldPos(0)
			return damaged(fmt.Errorf("line %d: %w", row.headerLine+line, cmp.Or(row.err, err)))
		}
	}
}

// findHeader reads up to the line that names all the columns, which is one of the first.
func findHeader(text *bufio.Reader, header []string) (row *Row, separator rune) {
	for number := 1; number <= 5; number++ {
		line, err := text.ReadSlice('\n')
		for _, separator := range ",;\t|" {
			row := &Row{columns: map[string]int{}, headerLine: number}
			for i, cell := range slices.Backward(strings.Split(string(line), string(separator))) {
				row.columns[strings.ToLower(strings.Trim(cell, " \"\r\n"))] = i
			}
			if !slices.ContainsFunc(header, func(name string) bool { _, found := row.columns[name]; return !found }) {
				return row, separator
			}
		}
		if err != nil {
			break
		}
	}
	return nil, 0
}
