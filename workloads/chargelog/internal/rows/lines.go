package rows

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// A lineReader yields lines without their ends, and can look ahead.
type lineReader struct {
	in       *bufio.Reader
	encoding func() string
	line     int // of the last line taken
	ahead    [][]byte
}

func newLineReader(text io.Reader, encoding func() string) *lineReader {
	return &lineReader{in: bufio.NewReaderSize(text, MaxRowBytes+1), encoding: encoding}
}

func (l *lineReader) read() ([]byte, error) {
	line, err := l.in.ReadSlice('\n')
	switch {
	case err == nil:
		return line[:len(line)-1], nil
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, AtLine(l.line+len(l.ahead)+1, ErrRowTooLong)
	case errors.Is(err, io.EOF) && len(line) > 0:
		return line, nil
	}
	return nil, err
}

// take returns the next line, which is valid until the next take or peek.
func (l *lineReader) take() (line []byte, err error) {
	if len(l.ahead) > 0 {
		line, l.ahead = l.ahead[0], l.ahead[1:]
	} else {
		line, err = l.read()
	}
	l.line++
	return line, err
}

// peek returns the line that comes n after the next. Earlier ones must have been peeked at.
func (l *lineReader) peek(n int) ([]byte, error) {
	if n == len(l.ahead) {
		line, err := l.read()
		if err != nil {
			return nil, err
		}
		l.ahead = append(l.ahead, bytes.Clone(line))
	}
	return l.ahead[n], nil
}

// skip takes n lines that have been peeked at.
func (l *lineReader) skip(n int) { l.ahead, l.line = l.ahead[n:], l.line+n }
