package rows

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/textfile"
)

// sniffBytes is how much text is examined to find a separator or JSON's records.
const sniffBytes = 2 * MaxRowBytes

// Open recognises a file by its content, never by its name. If page is nil, the
// encoding of text is guessed.
func Open(r io.Reader, page *textfile.CodePage) ([]Source, error) { return openSources(r, page, "") }

func openSources(r io.Reader, page *textfile.CodePage, wrapping string) ([]Source, error) {
	const maxWrappings = 3
	if strings.Count(wrapping, ",") > maxWrappings {
		return nil, fmt.Errorf("compressed more than %d times over; unpack it first", maxWrappings)
	}
	file, size := regularFile(r)
	if size > MaxBytes {
		return nil, ErrTooLarge
	}
	in := bufio.NewReader(&cappedReader{r, MaxBytes, ErrTooLarge})
	head, err := in.Peek(8)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	has := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case has("\x1f\x8b"):
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("damaged gzip file: %w", err)
		}
		return openSources(unpackReader{unpacked}, page, ", gzip"+wrapping)
	case has("PK\x03\x04"), has("PAR1\x15"), has("PAR1\x19"): // Parquet's mark, then a page or its footer
		isParquet := has("PAR1")
		if file == nil {
			data, err := io.ReadAll(&cappedReader{in, maxZipBytes, errZipTooLarge})
			if err != nil {
				return nil, err
			}
			file, size = bytes.NewReader(data), int64(len(data))
		}
		if isParquet {
			return []Source{{wrapping: wrapping, open: func() (reader, error) { return openParquet(file, size) }}}, nil
		}
		return openZip(file, size, page, wrapping)
	case has("\xd0\xcf\x11\xe0"):
		return nil, errors.New("an old .xls or a password-protected workbook; save it as plain .xlsx or CSV")
	case has("\xfd7zXZ"), has("\x28\xb5\x2f\xfd"), has("7z\xbc\xaf"), has("BZh9"):
		return nil, errors.New("compressed with something other than gzip or zip; unpack it first")
	case has("%PDF"), has("PARE\x15"), has("ARROW1"):
		return nil, errors.New("a PDF, Arrow or encrypted Parquet file; export the log as CSV, xlsx, JSON or plain Parquet")
	}
	s := Source{wrapping: wrapping, text: textfile.NewCodePageReader(in, page), framed: new(bool)}
	s.open = func() (reader, error) { return openText(s.text, s.framed) }
	return []Source{s}, nil
}

// regularFile returns r for random access if it is a file at its beginning.
func regularFile(r io.Reader) (io.ReaderAt, int64) {
	f, ok := r.(*os.File)
	if !ok {
		return nil, 0
	}
	info, err := f.Stat()
	at, seekErr := f.Seek(0, io.SeekCurrent)
	if err != nil || seekErr != nil || !info.Mode().IsRegular() || at != 0 {
		return nil, 0
	}
	return f, info.Size()
}

// unpackReader keeps the end of a cut archive from passing for the end of its text.
type unpackReader struct{ r io.Reader }

func (u unpackReader) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the compressed file is cut short")
	}
	return n, err
}

// openZip opens a workbook, or an archive of one file.
func openZip(file io.ReaderAt, size int64, page *textfile.CodePage, wrapping string) ([]Source, error) {
	if size > maxZipBytes {
		return nil, errZipTooLarge
	}
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("damaged workbook or zip file: %w", err)
	}
	var members []*zip.File
	var unpacked uint64 // archive/zip fails a member that outgrows its declared size
	for _, f := range archive.File {
		if unpacked += min(f.UncompressedSize64, MaxBytes+1); unpacked > MaxBytes {
			return nil, ErrTooLarge
		}
		if !f.FileInfo().IsDir() && !strings.HasPrefix(path.Base(f.Name), ".") {
			members = append(members, f)
		}
	}
	if main := mainPart(archive); main != "" {
		return openWorkbook(archive, main, wrapping)
	}
	if len(members) != 1 {
		return nil, fmt.Errorf("a zip file of %d files that is not an xlsx workbook; unpack it, or save it as xlsx or CSV", len(members))
	}
	member, err := members[0].Open()
	if err != nil {
		return nil, fmt.Errorf("damaged zip file: %w", err)
	}
	return openSources(unpackReader{member}, page, ", zip"+wrapping)
}

// openText tells JSON, delimited text and any other text with OCPP frames in it apart.
// It also reports whether frames come within the preamble's limit.
func openText(text *textfile.Reader, framed *bool) (reader, error) {
	const preambleBytes = 16 << 20
	head, err := io.ReadAll(io.LimitReader(text, sniffBytes))
	if err != nil {
		return nil, err
	}
	seen := bytes.NewBuffer(slices.Clip(head))
	frames, line := probeFrames(io.MultiReader(bytes.NewReader(head), io.TeeReader(io.LimitReader(text, preambleBytes), seen)))
	whole := io.MultiReader(bytes.NewReader(seen.Bytes()), text)
	start := bytes.TrimSpace(head)
	*framed = frames == probedFrames
	switch {
	case len(start) == 0 && len(head) < sniffBytes:
		return nil, errors.New("the file is empty")
	case looksLikeJSON(skipComments(start)):
		return newJSONReader(head, whole, text.Encoding)
	case frames > 0 && !newDelimitedReader(head, bytes.NewReader(seen.Bytes()), nil).keepsFrames(frames, line):
		return &frameReader{lineReader: newLineReader(whole, text.Encoding)}, nil
	case bytes.HasPrefix(start, []byte("<")) && bytes.Contains(start, []byte("</")):
		return nil, errors.New("HTML or XML, which is not read; export the log as CSV, xlsx or JSON")
	}
	return newDelimitedReader(head, whole, text.Encoding), nil
}

// DoubtfulEncoding names the encoding that the text was read in, if it may be wrong.
func (s Source) DoubtfulEncoding() string {
	if s.text != nil && s.text.InDoubt() {
		return s.text.Encoding()
	}
	return ""
}
