package stamp

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A scanner reads a written date and time in one pass, whatever the order of
// its parts. Anything it does not understand fails the whole stamp.
type scanner struct {
	text      []byte // what is left
	zones     map[string]int8
	clockOnly bool

	Stamp
	numbers, digits [3]int // the date's numbers and their lengths
	count           int
	month           int // if given by name
	meridiem        byte
}

func (s *scanner) scan() (Stamp, bool) {
	for spaced := false; len(s.text) > 0; {
		r, size := utf8.DecodeRune(s.text)
		ok := true
		switch {
		case isDigit(s.text[0]):
			ok = s.scanNumber()
		case (r == '+' || r == '-' || r == '−') && s.Is(HasClock) && s.offsetMayFollow(spaced) && digitRun(s.text[size:]) > 0:
			s.text = s.text[size:]
			ok = s.scanOffset(r == '+')
		case (r == '(' || r == '[') && s.Is(HasOffset): // the zone's name, after its offset
			s.text = nil
		case unicode.IsLetter(r):
			ok = s.scanWord()
		case strings.ContainsRune(" -/.,:_()'@", r) || unicode.In(r, unicode.Zs, unicode.Cf):
			s.text = s.text[size:]
		default:
			ok = false
		}
		if !ok {
			return Stamp{}, false
		}
		spaced = r == ' '
	}
	ok := s.applyMeridiem(s.meridiem) && s.assignDate()
	return s.Stamp, ok
}

// offsetMayFollow is false in the middle of a date that follows its time.
func (s *scanner) offsetMayFollow(spaced bool) bool {
	return s.count == 0 || s.dateComplete() || s.count == 1 && s.month != 0 && (spaced || s.Is(HasOffset))
}

func (s *scanner) dateComplete() bool { return s.count == 3 || s.count == 2 && s.month != 0 }

// take consumes n digits.
func (s *scanner) take(n int) (value int) {
	for _, c := range s.text[:n] {
		value = value*10 + int(c-'0')
	}
	s.text = s.text[n:]
	return value
}

// takeAfter consumes a separator and exactly two digits, if they are next.
func (s *scanner) takeAfter(separator byte) (int, bool) {
	if len(s.text) < 3 || s.text[0] != separator || digitRun(s.text[1:]) != 2 {
		return 0, false
	}
	s.text = s.text[1:]
	return s.take(2), true
}

func (s *scanner) scanNumber() bool {
	n := digitRun(s.text)
	var after byte
	if n < len(s.text) {
		after = s.text[n]
	}
	clockDue := !s.Is(HasClock) && (s.clockOnly || s.dateComplete())
	switch {
	case n <= 2 && !s.Is(HasClock) && (after == ':' || after == 'h' || after == 'H' || clockDue && after == '.'):
		return s.scanClock(s.take(n), after)
	case n <= 2 && clockDue && after >= utf8.RuneSelf && markedClock.Match(s.text):
		return s.scanMarkedClock()
	case n <= 2 && !s.Is(HasClock) && startsWithMeridiem(s.text[n:]):
		return s.setClock(s.take(n), 0, 0, HasClock)
	case n == 4 && clockDue:
		return s.setClock(s.take(2), s.take(2), 0, HasClock)
	case n == 6 && clockDue:
		return s.setClock(s.take(2), s.take(2), s.take(2), HasClock|HasSeconds) && s.scanFraction()
	case s.count == 0 && (n == 8 || n == 12 || n == 14):
		s.numbers, s.digits, s.count = [3]int{s.take(4), s.take(2), s.take(2)}, [3]int{4, 2, 2}, 3
		return s.numbers[0] >= 1900
	case n <= 4 && n != 3 && s.count < 3 && !s.clockOnly:
		s.numbers[s.count], s.digits[s.count] = s.take(n), n
		s.count++
		return true
	}
	return false
}

func startsWithMeridiem(text []byte) bool {
	text = bytes.TrimLeft(text, " ")
	return len(text) >= 2 && (text[0]|0x20 == 'a' || text[0]|0x20 == 'p') && text[1]|0x20 == 'm'
}

func (s *scanner) scanClock(hour int, separator byte) bool {
	minute, ok := s.takeAfter(separator)
	if !ok {
		return false
	}
	second, ok := s.takeAfter(separator)
	if !ok {
		return s.setClock(hour, minute, 0, HasClock)
	}
	return s.setClock(hour, minute, second, HasClock|HasSeconds) && s.scanFraction()
}

// markedClock matches 18時05分09秒 and 18시 5분.
var markedClock = regexp.MustCompile(`^(\d\d?)[時时点시] ?(\d\d?)[分분](?: ?(\d\d?)[秒초])?`)

func (s *scanner) scanMarkedClock() bool {
	m := markedClock.FindSubmatch(s.text)
	s.text = s.text[len(m[0]):]
	var parts [3]int
	for i := range parts {
		parts[i], _ = strconv.Atoi(string(m[i+1])) // absent seconds are 0
	}
	return s.setClock(parts[0], parts[1], parts[2], HasClock)
}

func (s *scanner) setClock(hour, minute, second int, form Form) bool {
	clock, ok := clockStamp(hour, minute, second, form)
	s.ClockMs, s.Form = clock.ClockMs, s.Form|form
	return ok
}

// scanFraction keeps the milliseconds of any fraction of a second.
func (s *scanner) scanFraction() bool {
	if len(s.text) < 2 || strings.IndexByte(".,:", s.text[0]) < 0 || !isDigit(s.text[1]) {
		return true
	}
	n := digitRun(s.text[1:])
	scale := int32(100)
	for _, c := range s.text[1 : 1+n] {
		s.ClockMs += int32(c-'0') * scale
		scale /= 10
	}
	s.text = s.text[1+n:]
	return s.ClockMs <= MsPerDay
}

func (s *scanner) scanOffset(east bool) bool {
	if s.Is(HasOffset) && s.OffsetQuarters != 0 {
		return false
	}
	var hours, minutes int
	switch n := digitRun(s.text); n {
	case 1, 2:
		hours = s.take(n)
		minutes, _ = s.takeAfter(':')
	case 4:
		hours, minutes = s.take(2), s.take(2)
	default:
		return false
	}
	if hours > 14 || minutes > 45 || minutes%15 != 0 {
		return false
	}
	s.OffsetQuarters = int8(hours*4 + minutes/15)
	if !east {
		s.OffsetQuarters = -s.OffsetQuarters
	}
	s.Form = s.Form&^OffsetByName | HasOffset
	return true
}

func (s *scanner) scanWord() bool {
	var buffer [32]byte
	word := buffer[:0]
	for len(s.text) > 0 {
		r, size := utf8.DecodeRune(s.text)
		if r == '.' && len(word) == 1 && len(s.text) > 1 && s.text[1]|0x20 == 'm' { // p.m.
			s.text = s.text[1:]
			continue
		}
		if !unicode.IsLetter(r) {
			break
		}
		word, s.text = utf8.AppendRune(word, unicode.ToLower(r)), s.text[size:]
	}
	switch string(word) {
	case "t":
		return true
	case "오전", "上午", "午前", "日上午", "日午前":
		s.meridiem = 'a'
		return true
	case "오후", "下午", "午後", "日下午", "日午後":
		s.meridiem = 'p'
		return true
	case "am", "pm":
		if !s.Is(HasClock) {
			return word[0] == 'a' // German "am 3. Mai"
		}
		s.meridiem = word[0]
		return true
	}
	if month, ok := dateWords[string(word)]; ok {
		if month == 0 || string(word) == "mar" && s.count == 0 && s.month == 0 && afterMardi.Match(s.text) {
			return true
		}
		unnamed := s.month == 0
		s.month = month
		return unnamed
	}
	if s.Is(HasOffset) { // Go writes "+0100 CET"
		return len(word) <= 5
	}
	quarters, ok := s.zones[string(word)]
	if !ok {
		quarters, ok = zoneOffsets[string(word)]
	}
	s.OffsetQuarters, s.Form = quarters, s.Form|HasOffset
	if quarters != 0 {
		s.Form |= OffsetByName
	}
	return ok
}

// WithMeridiem applies the AM or PM that text must begin with.
func (s Stamp) WithMeridiem(text []byte) (Stamp, bool) {
	ok := startsWithMeridiem(text) && s.applyMeridiem(text[0]|0x20)
	return s, ok
}

func (s *Stamp) applyMeridiem(meridiem byte) bool {
	const halfDay = MsPerDay / 2
	hour := s.ClockMs / (MsPerDay / 24)
	switch {
	case meridiem == 'a' && hour == 12:
		s.ClockMs -= halfDay
	case meridiem == 'p' && hour < 12:
		s.ClockMs += halfDay
	}
	return meridiem != 'a' || hour <= 12
}

// afterMardi matches the whole date that follows "mar" when it is Tuesday in
// French rather than March.
var afterMardi = regexp.MustCompile(`^\.? \d\d?(/\d\d?/| [jfmasond]\pL\pL)`)

func (s *scanner) assignDate() bool {
	n, digits := s.numbers, s.digits
	var year, yearDigits, first, second int
	switch {
	case s.count == 0 && s.month == 0:
		return s.Is(HasClock)
	case s.count == 2 && s.month != 0 && digits[0] == 4:
		year, yearDigits, first, second = n[0], 4, s.month, n[1]
	case s.count == 2 && s.month != 0:
		year, yearDigits, first, second = n[1], digits[1], s.month, n[0]
	case s.count != 3 || s.month != 0:
		return false
	case digits[0] == 4:
		year, yearDigits, first, second = n[0], 4, n[1], n[2]
	default:
		year, yearDigits, first, second = n[2], digits[2], n[0], n[1]
		s.Form |= YearLast
	}
	switch {
	case yearDigits == 2 && year < 70:
		year, s.Form = year+2000, s.Form|ShortYear
	case yearDigits == 2:
		year, s.Form = year+1900, s.Form|ShortYear
	case yearDigits == 4 && year > 1 && year < 70: // year 1 is .NET's "no date"
		year, s.Form = year+2000, s.Form|PaddedYear
	}
	s.year, s.First, s.Second, s.Form = int16(year), uint8(first), uint8(second), s.Form|HasDate
	return yearDigits > 1 && first < 100 && second < 100
}
