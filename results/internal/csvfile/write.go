package csvfile

import (
	"strconv"
	"strings"
)

// Text keeps a user's text from being run as a formula by a spreadsheet.
func Text(s string) string {
	trimmed := strings.TrimLeft(s, " \t\r\n")
	if trimmed == "" || !strings.Contains("=+-@", trimmed[:1]) {
		return s
	}
	if _, err := strconv.ParseFloat(s, 64); err != nil {
		return "'" + s
	}
	return s
}

// Integer writes a count.
func Integer[N int | int64 | uint32](n N) string { return strconv.FormatInt(int64(n), 10) }

// Number writes a figure.
func Number(v float64) string { return strconv.FormatFloat(v, 'g', 9, 64) }
