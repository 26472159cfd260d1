package rows

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A frameReader makes a row of each OCPP frame in a text: its time, and the frame
// with the text around it. Other lines are no rows.
type frameReader struct {
	*lineReader
	rest   []byte // of the line, after the last frame
	above  []byte // the last lines since that frame
	before []byte // what stood before it
	frame  []byte
	text   []byte
	cells  [2][]byte
}

// mostAbove bounds the bytes of earlier text that a frame takes along.
const mostAbove = 1 << 10

func (f *frameReader) format() string { return "frames in text, " + f.encoding() }

func (f *frameReader) header() [][]byte { return [][]byte{[]byte("time"), []byte("message")} }

var (
	colours = regexp.MustCompile("\x1b\\[[0-9;]*m")
	// frameOpening is a line's end that may be the beginning of a frame.
	frameOpening = regexp.MustCompile(`^\[\s*(?:[234]\s*(?:,[^\]]*)?)?$`)
	epoch        = regexp.MustCompile(`(?i)(?:^\W*|\b(?:time|timestamp|ts)\W+)(1\d{9}(?:\d{3}|\.\d+)?)\b`)
)

func plain(line []byte) []byte {
	if bytes.IndexByte(line, 0x1b) >= 0 {
		return colours.ReplaceAll(line, nil)
	}
	return line
}

func findTime(text []byte) []byte {
	if found := (stamp.Notation{}).Find(text); found != nil {
		return found
	}
	if m := epoch.FindSubmatch(text); m != nil {
		return m[1]
	}
	return nil
}

// frameStart returns where a frame begins in a line, or may, or -1.
func frameStart(line []byte) int {
	if frame, ok := ocpp.FindFrame(line); ok {
		return frame.Start
	}
	if at := bytes.LastIndexByte(line, '['); at >= 0 && bytes.IndexByte(line[at:], ']') < 0 && frameOpening.Match(line[at:]) {
		return at
	}
	return -1
}

func (f *frameReader) next() (Row, error) {
	for {
		line, sameLine := f.rest, len(f.rest) > 0
		if f.rest = nil; !sameLine {
			read, err := f.take()
			if err != nil {
				return Row{}, err
			}
			line = plain(read)
		}
		if at := frameStart(line); at >= 0 {
			r, err := f.readFrame(line, at, sameLine)
			if err != nil || r.Cells != nil {
				return r, err
			}
			continue
		}
		if len(f.above) > 2*mostAbove {
			f.above = append(f.above[:0], f.above[len(f.above)-mostAbove:]...)
		}
		f.above = append(append(f.above, line...), '\n')
	}
}

// readFrame returns no cells if no frame begins at that place after all. The
// time is the first before the frame, or after it, or else on the nearest line above.
func (f *frameReader) readFrame(line []byte, at int, sameLine bool) (Row, error) {
	r := Row{Line: f.line}
	if !sameLine || len(f.before) > mostAbove || findTime(line[:at]) != nil {
		f.before = append(f.before[:0], line[:at]...)
	}
	length, open := ocpp.Close(line[at:], 0)
	f.frame = append(f.frame[:0], line[at:at+length]...)
	after := line[at+length:]
	var err error
	if open > 0 {
		after, err = f.join(open)
	}
	if err != nil || !ocpp.HoldsFrame(f.frame) {
		return r, err
	}
	if next := frameStart(after); next >= 0 {
		f.rest, after = after, nil
	}
	time := findTime(f.before)
	if time == nil {
		time = findTime(after)
	}
	from := len(f.above)
	for lines := 0; time == nil && from > 0 && lines < 5; lines++ {
		to := from - 1
		from = bytes.LastIndexByte(f.above[:to], '\n') + 1
		time = findTime(f.above[from:to])
	}
	if time == nil {
		from = len(f.above)
	}
	f.text = f.text[:0]
	for _, part := range [...][]byte{time, f.above[from:], f.before, f.frame, after} {
		f.text = append(f.text, part...)
	}
	f.above = f.above[:0]
	f.cells = [2][]byte{f.text[:len(time)], f.text[len(time):]}
	r.Cells = f.cells[:]
	return r, nil
}

// join adds the lines that an open frame runs on over, less any prefix that they share
// with its first, and returns what follows it. A frame that is cut short takes no lines away.
func (f *frameReader) join(open int) (after []byte, err error) {
	const headLines, headBytes = 8, 300
	first := len(f.frame)
	for n := 0; len(f.frame) <= MaxRowBytes && (n != headLines || ocpp.HoldsFrame(f.frame)); n++ {
		more, err := f.peek(n)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		more = plain(more)
		more = more[sharedPrefix(f.before, more):]
		length, stillOpen := ocpp.Close(more, open)
		tail := max(1, len(f.frame)-headBytes)
		if f.frame, open = append(f.frame, more[:length]...), stillOpen; open == 0 && ocpp.HoldsFrame(f.frame) {
			f.skip(n + 1)
			return more[length:], nil
		}
		if next, ok := ocpp.FindFrame(f.frame[tail:]); ok {
			f.frame = f.frame[:tail+next.Start]
			break
		} else if open == 0 {
			break
		}
	}
	if ocpp.HoldsFrame(f.frame[:first]) {
		f.frame = f.frame[:first]
	}
	return nil, nil
}

// sharedPrefix measures what two lines begin with alike, whatever their digits, up to a mark or a space.
func sharedPrefix(a, b []byte) (length int) {
	const shortest = 5
	for i := range min(len(a), len(b)) {
		digits := '0' <= min(a[i], b[i]) && max(a[i], b[i]) <= '9'
		if a[i] != b[i] && !digits {
			break
		}
		if letter := a[i] | 0x20; !digits && (letter < 'a' || letter > 'z') && i+1 >= shortest {
			length = i + 1
		}
	}
	return length
}

const probedFrames = 50

// probeFrames counts the first few frames of a text, and gives the last one's line.
func probeFrames(text io.Reader) (frames, line int) {
	f := frameReader{lineReader: newLineReader(text, nil)}
	for ; frames < probedFrames; frames++ {
		r, err := f.next()
		if err != nil { // it recurs when the text is read
			break
		}
		line = r.Line
	}
	return frames, line
}

// keepsFrames reports whether d finds those frames whole in the cells of a table:
// under a header, or alone in their cell and beside a time.
func (d *delimitedReader) keepsFrames(frames, line int) bool {
	kept, headerWidth := 0, -1
	for d.line < line {
		r, err := d.next()
		if err != nil {
			break
		}
		timed := slices.ContainsFunc(r.Cells, stamp.MayBeTime)
		if headerWidth < 0 && len(r.Cells) > 1 {
			if headerWidth = len(r.Cells); timed || slices.ContainsFunc(r.Cells, func(c []byte) bool { return findTime(c) != nil }) {
				headerWidth = 0
			}
		}
		for _, cell := range r.Cells {
			if frame, ok := ocpp.FindFrame(cell); ok && (len(r.Cells) == headerWidth || frame.Start == 0 && timed) {
				kept++
			}
		}
	}
	return 10*kept >= 9*frames
}
