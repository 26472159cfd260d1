// Package textfile turns text as editors, spreadsheets and Windows save it
// into UTF-8 with \n line ends.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var (
	errBinary = errors.New("not a text file: it holds NUL bytes")
	errUTF32  = errors.New("the text is UTF-32; save it as UTF-8")
)

// ReadAtMost returns a file's first bytes as they are, so that one without an end cannot fill the memory.
func ReadAtMost(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, limit))
	return data, errors.Join(err, f.Close())
}

// Decode returns data as a Reader would deliver it.
func Decode(data []byte) ([]byte, error) {
	return io.ReadAll(NewReader(bytes.NewReader(data)))
}

// A Reader decodes UTF-8, UTF-16 in either byte order, and Windows-1252. It
// drops byte-order marks, turns every line end into \n, and fails on binary
// data.
//
// A byte that is not part of a UTF-8 sequence is read as Windows-1252 wherever
// it stands, so the first accent may come any distance into a stream.
// Windows-1252 letters that happen to spell a UTF-8 sequence are read as UTF-8.
type Reader struct {
	text    io.Reader
	err     error
	name    string // of the encoding, unless the cleaner alone decodes it
	inDoubt bool
	guessed bool
	cleaner cleaner
}

// NewReader reads the first bytes of r to learn its encoding. Any error shows
// at Read.
func NewReader(r io.Reader) *Reader { return newReader(r, nil, false) }

// NewCodePageReader is NewReader for text that may be in a Korean, Chinese,
// Japanese or Cyrillic code page. If page is nil, it is guessed from the first
// 256 KiB. A byte-order mark overrules page.
func NewCodePageReader(r io.Reader, page *CodePage) *Reader { return newReader(r, page, page == nil) }

func newReader(r io.Reader, page *CodePage, guess bool) *Reader {
	const markBytes, guessBytes = 1 << 10, 256 << 10
	size := markBytes
	if guess {
		size = guessBytes
	}
	in := bufio.NewReaderSize(r, max(size, 64<<10))
	head, err := in.Peek(size)
	if err != nil && !errors.Is(err, io.EOF) {
		return &Reader{err: err}
	}
	if bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")) {
		return &Reader{err: errUTF32}
	}
	t := &Reader{text: in, guessed: guess}
	switch order, isUTF16 := utf16Order(head[:min(len(head), markBytes)]); {
	case isUTF16 && order == unicode.LittleEndian:
		page = &CodePage{name: "UTF-16LE", encoding: unicode.UTF16(order, unicode.IgnoreBOM)}
	case isUTF16:
		page = &CodePage{name: "UTF-16BE", encoding: unicode.UTF16(order, unicode.IgnoreBOM)}
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		page = nil
	case guess:
		page, t.inDoubt = guessCodePage(head)
	}
	if page != nil {
		t.name, t.text = page.name, transform.NewReader(in, page.encoding.NewDecoder())
	}
	t.text = transform.NewReader(t.text, &t.cleaner)
	return t
}

func (t *Reader) Read(p []byte) (int, error) {
	if t.err != nil {
		return 0, t.err
	}
	return t.text.Read(p)
}

// Encoding names the encoding of what has been read so far.
func (t *Reader) Encoding() string {
	switch {
	case t.name != "":
		return t.name
	case t.cleaner.sawWindows1252:
		return "Windows-1252"
	}
	return "UTF-8"
}

// InDoubt reports whether what has been read so far may be in another encoding:
// the guess was close, or later text does not bear it out.
func (t *Reader) InDoubt() bool {
	return t.inDoubt || t.guessed && t.cleaner.sawForeignRun || t.name != "" && t.cleaner.sawReplacement
}

// utf16Order recognises UTF-16 by its mark, or by the zero high bytes of the
// ASCII that every table and configuration file is full of.
func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.BigEndian, true
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	units := len(head) / 2
	switch {
	case zeros[1] > units/4 && zeros[1] > 4*zeros[0]:
		return unicode.LittleEndian, true
	case zeros[0] > units/4 && zeros[0] > 4*zeros[1]:
		return unicode.BigEndian, true
	}
	return order, false
}

// cleaner repairs Windows-1252 bytes and line ends in otherwise UTF-8 text.
type cleaner struct {
	transform.NopResetter
	sawWindows1252 bool
	sawForeignRun  bool // four bytes in a row beyond ASCII, which no Western word has
	sawReplacement bool // a decoder before this one met bytes that it did not know
}

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		if len(dst)-nDst < utf8.UTFMax {
			return nDst, nSrc, transform.ErrShortDst
		}
		b := src[nSrc]
		if b >= ' ' && b < utf8.RuneSelf {
			dst[nDst] = b
			nDst++
			nSrc++
			continue
		}
		rest := src[nSrc:]
		if !atEOF && (!utf8.FullRune(rest) || b == '\r' && len(rest) < 3) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case b == 0:
			return nDst, nSrc, errBinary
		case bytes.HasPrefix(rest, []byte("\r\r\n")): // CRLF written through a Windows text stream
			r, size = '\n', 3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			r, size = '\n', 2
		case b == '\r':
			r = '\n'
		case r == utf8.RuneError && size == 1:
			r = charmap.Windows1252.DecodeByte(b)
			c.sawWindows1252 = true
			c.sawForeignRun = c.sawForeignRun || len(rest) >= 4 && slices.Min(rest[:4]) >= utf8.RuneSelf
		case r == utf8.RuneError:
			c.sawReplacement = true
		}
		nSrc += size
		const byteOrderMark, dosEndOfFile = 0xFEFF, 0x1A
		if r != byteOrderMark && r != dosEndOfFile {
			nDst += utf8.EncodeRune(dst[nDst:], r)
		}
	}
	return nDst, nSrc, nil
}
