package chargelog

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/peaksim/peaksim/internal/textfile"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
)

// An OptionError is an error whose text names an option to set or correct.
type OptionError struct {
	Option string // the workload key of the first option named, such as "start_column"
	Err    error
}

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

// An option is a workload key. It prints as both the flag and the key.
type option string

const (
	startOption    option = "start_column"
	endOption      option = "end_column"
	siteOption     option = "site_column"
	vehicleOption  option = "vehicle_column"
	orderOption    option = "date_order"
	sheetOption    option = "sheet"
	timezoneOption option = "timezone"
	stampsOption   option = "stamps_in"
	encodingOption option = "encoding"
	whereOption    option = "where"
)

func (o option) String() string {
	return "--" + strings.ReplaceAll(string(o), "_", "-") + " (" + string(o) + " in a workload)"
}

func (o option) errorf(format string, args ...any) error {
	return &OptionError{Option: string(o), Err: fmt.Errorf(format, args...)}
}

// ReadFile reads the log at path.
func ReadFile(path string, o Options) (*Log, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read
	return Read(path, f, o)
}

func openFile(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a file", path)
	}
	return os.Open(path)
}

// Read reads a log in one pass. The name only begins its errors; the format is
// found from the content.
func Read(name string, r io.Reader, o Options) (*Log, error) {
	l, err := read(r, o, limits{rows.MaxRows, maxSites})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return l, nil
}

// limits are the most rows and sites that a log may have.
type limits struct{ rows, sites int }

func read(r io.Reader, o Options, limit limits) (_ *Log, err error) {
	order, err := parseOrder(o.DateOrder)
	if err != nil {
		return nil, err
	}
	loc, err := optionalZone(o.Timezone, timezoneOption)
	if err != nil {
		return nil, err
	}
	stampsIn, err := optionalZone(o.StampsIn, stampsOption)
	if err != nil {
		return nil, err
	}
	sources, err := o.open(r)
	if err != nil {
		return nil, err
	}
	defer func() { err = blameEncoding(err, sources[0]) }()
	layout, err := chooseSheet(sources, o, loc)
	if err != nil {
		return nil, err
	}
	p := newRowParser(layout, loc, stampsIn, limit.sites)
	if len(sources) > 1 {
		p.warn("Only the sheet %s was read, of %s; %s chooses another.", quote(layout.Sheet), sheetNames(sources), sheetOption)
	}
	if err := p.parseAll(limit.rows); err != nil {
		return nil, err
	}
	return p.buildLog(order)
}

// open returns a file's tables in the Encoding given, or only the Sheet named.
func (o Options) open(r io.Reader) (sources []rows.Source, err error) {
	var page *textfile.CodePage
	if o.Encoding != "" {
		if page, err = textfile.LookUp(o.Encoding); err != nil {
			return nil, encodingOption.errorf("%s: %w", encodingOption, err)
		}
	}
	if sources, err = rows.Open(r, page); err != nil || o.Sheet == "" {
		return sources, err
	}
	if sources[0].Sheet == "" {
		return nil, sheetOption.errorf("%s is set, but this is not a workbook", sheetOption)
	}
	name := strings.TrimSpace(o.Sheet)
	i := slices.IndexFunc(sources, func(s rows.Source) bool { return strings.EqualFold(strings.TrimSpace(s.Sheet), name) })
	if i < 0 {
		return nil, sheetOption.errorf("%s: there is no sheet %s; the sheets are %s", sheetOption, quote(o.Sheet), sheetNames(sources))
	}
	return sources[i : i+1], nil
}

// blameEncoding adds to an error that the text may have been decoded wrongly.
func blameEncoding(err error, s rows.Source) error {
	if err == nil || s.DoubtfulEncoding() == "" {
		return err
	}
	first := encodingOption
	if e, ok := errors.AsType[*OptionError](err); ok {
		first = option(e.Option)
	}
	return first.errorf("%w; the text was read as %s, which is in doubt, and %s names another encoding", err, s.DoubtfulEncoding(), encodingOption)
}

// chooseSheet lays out the one table that holds sessions.
func chooseSheet(sources []rows.Source, o Options, loc *time.Location) (*layout, error) {
	var best *layout
	var tied []rows.Source
	var failure error
	bestRank := -1
	for _, s := range sources {
		t, err := openTable(s, loc)
		switch {
		case err != nil && len(sources) == 1:
			return nil, err
		case err != nil: // a damaged sheet may be the log itself
			return nil, fmt.Errorf("sheet %s: %w", quote(s.Sheet), err)
		case len(sources) == 1:
			return chooseLayout(t, o)
		}
		l, err := chooseLayout(t, o)
		if err != nil {
			if failure == nil || errors.Is(failure, errNoRows) || errors.Is(err, ErrCurve) {
				failure = fmt.Errorf("sheet %s: %w", quote(s.Sheet), err)
			}
			continue
		}
		rank := 0
		if !l.guessed {
			rank += 2
		}
		if !s.Hidden {
			rank++
		}
		if rank > bestRank {
			best, bestRank, tied = l, rank, nil
		}
		if rank == bestRank {
			tied = append(tied, s)
		}
	}
	switch {
	case best == nil:
		return nil, sheetOption.errorf("no sheet holds a log (%s chooses among %s); %w", sheetOption, sheetNames(sources), failure)
	case len(tied) > 1:
		return nil, sheetOption.errorf("several sheets hold sessions; choose among %s with %s", sheetNames(tied), sheetOption)
	}
	return best, nil
}

func sheetNames(sources []rows.Source) string {
	names := make([]string, len(sources))
	for i, s := range sources {
		names[i] = s.Sheet
	}
	return quoteAll(names)
}

// quote shows text from the file safely and briefly.
func quote(text string) string { return strconv.Quote(shorten(text, 60)) }

func quoteAll(texts []string) string {
	const shown = 40
	var quoted []string
	for _, text := range texts[:min(len(texts), shown)] {
		quoted = append(quoted, quote(text))
	}
	if len(texts) > shown {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(texts)-shown))
	}
	return strings.Join(quoted, ", ")
}

func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}
