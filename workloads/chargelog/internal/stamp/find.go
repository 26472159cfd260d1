package stamp

import (
	"bytes"
	"regexp"
)

// afterMinutes matches the rest of a time: seconds, AM or PM, a zone, and the year where C's ctime puts it.
var afterMinutes = regexp.MustCompile(`^(?::\d\d(?:\.\d+|[,:]\d{3}(?:\d{3})?\b)?)?(?: [AP]M\b)?` +
	`(?:Z| ?(?:GMT|UTC)?[+-](?:0\d|1[0-4])(?::?[034][05])?\b| (?:UTC|GMT|[CEW]ES?T|[ECMP][SD]T|BST)\b)?( 20\d\d\b)?`)

// Find returns the first date with a time of day that stands in a text, or nil.
func (n Notation) Find(text []byte) []byte {
	const longestDate = len("Wednesday, September 25th, 2024 at 12")
	for colon := 0; ; colon++ {
		i := bytes.IndexByte(text[colon:], ':')
		if i < 0 {
			return nil
		}
		if colon += i; colon == 0 || !isDigit(text[colon-1]) || digitRun(text[colon+1:]) != 2 {
			continue
		}
		rest := text[colon+3:]
		m := afterMinutes.FindSubmatchIndex(rest[:min(len(rest), 40)])
		ends := []int{colon + 3 + m[1]}
		if m[2] >= 0 { // a number after a whole date is no year
			ends = []int{colon + 3 + m[2], ends[0]}
		}
		for _, end := range ends {
			for from := colon - len("1 Jan 0"); from >= max(0, colon-longestDate); from-- {
				withinDate := from > 1 && isDigit(text[from-2]) && joinsDate(text[from-1])
				if !isWordByte(text[from]) || from > 0 && isWordByte(text[from-1]) || withinDate {
					continue
				}
				if s, ok := n.Parse(text[from:end]); ok && s.Is(HasClock) && s.Possible() {
					return text[from:end]
				}
			}
		}
	}
}

func isWordByte(c byte) bool { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' }

func joinsDate(c byte) bool { return c == '-' || c == '/' || c == '.' }
