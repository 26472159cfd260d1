// Package prose spells quantities for people, to three significant figures.
package prose

import (
	"math"
	"strconv"
	"strings"
)

// Count writes a whole number with commas.
func Count[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural writes a count with its noun.
func Plural[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// ThreeFigures writes a number, with all its digits if it has more than three.
func ThreeFigures(v float64) string {
	if v == 0 {
		return "0"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(rounded))))
	if decimals <= 0 {
		return Count(int64(math.Round(v)))
	}
	return strconv.FormatFloat(rounded, 'f', decimals, 64)
}

// scaled writes v in the largest of the units, each 1,000 times the last, that
// it reaches.
func scaled(v float64, units ...string) string {
	for v >= 999.5 && len(units) > 1 {
		v, units = v/1000, units[1:]
	}
	return ThreeFigures(v) + " " + units[0]
}

// Millis writes a time that is given in milliseconds.
func Millis(ms float64) string {
	if ms == 0 {
		return "0 ms"
	}
	return scaled(ms*1000, "µs", "ms", "s")
}

// Joules writes an energy.
func Joules(j float64) string {
	if j == 0 {
		return "0 J"
	}
	return scaled(j*1e6, "µJ", "mJ", "J", "kJ", "MJ", "GJ")
}

// Bytes writes a size.
func Bytes(bytes int64) string {
	if bytes < 1000 {
		return Count(bytes) + " B"
	}
	return scaled(float64(bytes), "B", "kB", "MB", "GB", "TB")
}

// Percent never rounds a share to all or nothing unless it is.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.00001:
		return "<0.001%"
	case share >= 0.9995 && share < 1-1e-9:
		return ">99.9%"
	case share < 0.001 && share > 0:
		return strconv.FormatFloat(100*share, 'f', 3, 64) + "%"
	}
	return ThreeFigures(100*share) + "%"
}

// List joins words as in a sentence.
func List(words []string) string {
	if n := len(words) - 1; n > 0 {
		return strings.Join(words[:n], ", ") + " and " + words[n]
	}
	return strings.Join(words, "")
}
