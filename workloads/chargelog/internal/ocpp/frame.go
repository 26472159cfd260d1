// Package ocpp reads logged OCPP 1.6 and 2.0.1 messages, pairs the starts and
// ends of transactions, and measures how often chargers send periodic messages.
package ocpp

import (
	"bytes"
	"slices"
)

// A Frame is an OCPP-J message, such as [2,"7","Heartbeat",{}] or [3,"7",{}].
type Frame struct {
	Start   int  // of its bracket in the text
	Reply   bool // a CALLRESULT or CALLERROR
	ID      []byte
	Action  []byte // empty in a reply
	Payload []byte // runs on to the end of the text
}

// FindFrame returns the first frame in text. Its payload may be cut short, and
// its quotes single, doubled, escaped or missing.
func FindFrame(text []byte) (Frame, bool) {
	for at := 0; ; at++ {
		n := bytes.IndexByte(text[at:], '[')
		if n < 0 {
			return Frame{}, false
		}
		at += n
		if f, ok := parseFrame(text[at+1:]); ok {
			f.Start = at
			return f, true
		}
	}
}

// HoldsFrame reports whether FindFrame finds one.
func HoldsFrame(text []byte) bool {
	_, ok := FindFrame(text)
	return ok
}

func parseFrame(text []byte) (f Frame, ok bool) {
	kind, text := cutElement(text)
	if len(kind) != 1 || kind[0] < '2' || kind[0] > '4' {
		return f, false
	}
	f.Reply = kind[0] != '2'
	f.ID, text = cutElement(text)
	switch kind[0] {
	case '4':
		code, _ := cutElement(text)
		return f, isName(code)
	case '2':
		f.Action, text = cutElement(text)
	}
	f.Payload = trimLeft(text)
	if f.Reply {
		return f, bytes.HasPrefix(f.Payload, []byte("{"))
	}
	return f, isName(f.Action) && (len(f.Payload) == 0 || bytes.ContainsAny(f.Payload[:1], "{.nN"))
}

// isName is true of an action or an error code, such as Get15118EVCertificate.
func isName(word []byte) bool {
	return len(word) > 0 && 'A' <= word[0] && word[0] <= 'Z' && !slices.ContainsFunc(word, func(c byte) bool { return !isAlphanumeric(c) })
}

// cutElement returns the short value before the next comma, without its quotes, or nothing.
func cutElement(text []byte) (element, rest []byte) {
	const longest = 100
	n := bytes.IndexByte(text[:min(len(text), longest)], ',')
	if n < 0 {
		return nil, nil
	}
	return trim(text[:n]), text[n+1:]
}

func isPadding(c byte) bool { return c <= ' ' || c == '"' || c == '\'' || c == '\\' }

// trimLeft drops spaces and quotes, also where they are escaped.
func trimLeft(s []byte) []byte {
	for len(s) > 0 && isPadding(s[0]) {
		if s[0] == '\\' && len(s) > 1 && (s[1] == 'n' || s[1] == 'r' || s[1] == 't') {
			s = s[1:]
		}
		s = s[1:]
	}
	return s
}

// trim also drops what follows the value: its closing quote, or spaces.
func trim(s []byte) []byte {
	s = trimLeft(s)
	if end := slices.IndexFunc(s, func(c byte) bool { return c != ' ' && isPadding(c) }); end >= 0 {
		s = s[:end]
	}
	return bytes.TrimRight(s, " ")
}

// Close reads on inside depth square brackets. It returns the length of text up
// to where the last of them closes, or all of it and how many are still open.
func Close(text []byte, depth int) (length, open int) {
	for i, c := range text {
		switch c {
		case '[':
			depth++
		case ']':
			if depth--; depth == 0 {
				return i + 1, 0
			}
		}
	}
	return len(text), depth
}
