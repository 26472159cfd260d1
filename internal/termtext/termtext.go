// Package termtext lays out tables and paragraphs for a terminal.
package termtext

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Width is the number of columns that output should fit. Only a program's main may
// change it, before anything is laid out.
var Width = 80

// Table aligns rows, of which the first is usually the header. The first few
// columns, up to words, are set to the left and the rest to the right.
func Table(words int, rows [][]string) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	total := 0
	for _, w := range widths {
		total += w + 2
	}
	gap := "  "
	if total-2 > Width {
		gap = " "
	}
	var b strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			if cells[i] = pad + Printable(cell); i < words {
				cells[i] = Printable(cell) + pad
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(cells, gap), " ") + "\n")
	}
	return b.String()
}

// Fitted is Table without as many of the spare columns, in their order, as keep it
// from fitting. They are named by their headers.
func Fitted(words int, rows [][]string, spare ...string) string {
	for {
		table := Table(words, rows)
		if len(spare) == 0 || !slices.ContainsFunc(strings.Split(table, "\n"), func(line string) bool { return utf8.RuneCountInString(line) > Width }) {
			return table
		}
		if i := slices.Index(rows[0], spare[0]); i >= 0 {
			rows = slices.Clone(rows)
			for n := range rows {
				rows[n] = slices.Delete(slices.Clone(rows[n]), i, i+1)
			}
			if i < words {
				words--
			}
		}
		spare = spare[1:]
	}
}

// Wrap breaks a paragraph into lines, indenting all but the first.
func Wrap(text string) (wrapped string) {
	for _, line := range hanging(text, Width, "  ") {
		wrapped += Printable(line) + "\n"
	}
	return wrapped
}

// Lines breaks a text between words, into at least one line.
func Lines(text string, width int) []string { return hanging(text, width, "") }

// hanging is Lines with an indent before all but the first.
func hanging(text string, width int, indent string) []string {
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case utf8.RuneCountInString(*last+" "+word) > width:
			lines = append(lines, indent+word)
		default:
			*last += " " + word
		}
	}
	return lines
}

// Printable replaces control characters, so that a user's text cannot drive
// the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, s)
}

// Security writes a scheme's security level.
func Security(bits int) string {
	if bits == 0 {
		return "none"
	}
	return strconv.Itoa(bits) + "-bit"
}
