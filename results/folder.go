package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/peaksim/peaksim/internal/atomicfile"
)

// The files of a results folder.
const (
	summaryFile = "summary.json"
	secondsFile = "timeseries.csv"
	binsFile    = "aggregators.csv"
	stateFile   = "state.csv"
	traceFile   = "trace.csv"
	planFile    = "plan.json"
	designFile  = "sweep.json"
	sweepFile   = "sweep.csv"
	reportFile  = "report.html"
)

// resultFiles begins with those that mark a folder as a result.
var resultFiles = []string{summaryFile, planFile, designFile, secondsFile, binsFile, stateFile, traceFile, sweepFile, reportFile}

// ErrOccupied is the cause when a folder already holds results.
var ErrOccupied = errors.New("already holds results")

// A Folder is a place for results that is known to be writable.
type Folder struct {
	path      string
	overwrite bool
	created   int // how many folders of the path were made for it
}

// Claim creates the folder at path if need be, and checks that results can be
// written there. Unless overwrite is set, it must hold none.
func Claim(path string, overwrite bool) (*Folder, error) {
	f := &Folder{path: path, overwrite: overwrite, created: missingFolders(path)}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the results folder: %w", err)
	}
	if err := f.checkVacant(); err != nil {
		return nil, err
	}
	probe, err := atomicfile.Prepare(f.file(summaryFile), atomicfile.Bytes([]byte("probe")))
	if err != nil {
		return nil, err
	}
	probe.Discard()
	return f, nil
}

// ClaimNew claims a new folder in parent, called name or name-2, name-3...
func ClaimNew(parent, name string) (*Folder, error) {
	created := missingFolders(parent)
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the results folder: %w", err)
	}
	base := filepath.Join(parent, Slug(name))
	for n, path := 2, base; ; n, path = n+1, fmt.Sprintf("%s-%d", base, n) {
		if err := os.Mkdir(path, 0o777); errors.Is(err, fs.ErrExist) {
			continue
		}
		f, err := Claim(path, false)
		if err == nil {
			f.created = 1 + created
		}
		return f, err
	}
}

// missingFolders counts those of a path that do not exist.
func missingFolders(path string) (missing int) {
	for path = filepath.Clean(path); path != filepath.Dir(path); path = filepath.Dir(path) {
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing++
	}
	return missing
}

// Slug makes a safe file name of a workload's name.
func Slug(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slug := []rune(strings.Join(words, "-"))
	if len(slug) == 0 {
		return "run"
	}
	return string(slug[:min(len(slug), 48)])
}

// Path returns where the folder is.
func (f *Folder) Path() string { return f.path }

// Release removes the folder if it was made for results that never came.
func (f *Folder) Release() {
	path := filepath.Clean(f.path)
	for range f.created {
		_ = os.Remove(path) // fails, as it should, unless the folder is empty
		path = filepath.Dir(path)
	}
}

func (f *Folder) file(name string) string { return filepath.Join(f.path, name) }

func (f *Folder) checkVacant() error {
	for _, name := range resultFiles {
		if _, err := os.Lstat(f.file(name)); err == nil && !f.overwrite {
			return fmt.Errorf("%s %w (%s)", f.path, ErrOccupied, name)
		}
	}
	return nil
}

// clear removes the folder's results, and nothing else.
func (f *Folder) clear() error {
	names := resultFiles
	if _, err := os.Lstat(f.file(designFile)); err == nil {
		names = append([]string{cellsDir, shardsDir}, names...)
	}
	for _, name := range names {
		if err := os.RemoveAll(f.file(name)); err != nil {
			return err
		}
	}
	return nil
}

type file struct {
	name  string
	write func(io.Writer) error
}

// save replaces the folder's results with files. The first is the one that
// marks the folder as a result, so it is the first to go and the last to come.
// Nothing is touched until all are safely on the disk.
func (f *Folder) save(files ...file) error {
	var drafts []atomicfile.Draft
	for _, file := range files {
		d, err := atomicfile.Prepare(f.file(file.name), file.write)
		if err != nil {
			return err
		}
		defer d.Discard()
		drafts = append(drafts, d)
	}
	if err := f.checkVacant(); err != nil {
		return err
	}
	return atomicfile.Together(func() error {
		err := f.clear()
		for i := len(drafts) - 1; i >= 0 && err == nil; i-- {
			err = drafts[i].Commit()
		}
		return err
	})
}

// Save writes the summary, its time series and its report.
func (s *Summary) Save(f *Folder) error {
	return f.saveWithSeries(file{summaryFile, s.WriteJSON}, s, runPage(s).Write)
}

// Save writes the plans, the time series of each one's run, and the report.
func (p *Plans) Save(f *Folder) error {
	return f.saveWithSeries(file{planFile, p.WriteJSON}, p.runs(), plansPage(p).Write)
}

func (f *Folder) saveWithSeries(main file, s *Summary, report func(io.Writer) error) error {
	files := []file{
		main,
		{secondsFile, func(w io.Writer) error { return writeSeconds(s, w) }},
		{binsFile, func(w io.Writer) error { return writeBins(s, w) }},
		{stateFile, func(w io.Writer) error { return writeState(s, w) }},
		{reportFile, report},
	}
	if slices.ContainsFunc(s.Runs, func(r Run) bool { return r.Trace != nil }) {
		files = append(files, file{traceFile, func(w io.Writer) error { return writeTrace(s, w) }})
	}
	return f.save(files...)
}

// WriteJSON writes the summary as in summary.json.
func (s *Summary) WriteJSON(w io.Writer) error { return writeJSON(w, s) }

// WriteJSON writes the plans as in plan.json.
func (p *Plans) WriteJSON(w io.Writer) error { return writeJSON(w, p) }

// WriteJSON writes the design and the rows.
func (s *Sweep) WriteJSON(w io.Writer) error { return writeJSON(w, s) }

func writeJSON[T Summary | Plans | Sweep | Design](w io.Writer, record *T) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(record)
}
