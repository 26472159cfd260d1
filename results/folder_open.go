package results

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/peaksim/peaksim/internal/atomicfile"
	"github.com/peaksim/peaksim/results/internal/page"
)

// ErrNoChart is the cause when a report has no chart of some name.
var ErrNoChart = errors.New("the report has no chart")

// A Report is the page for a run, a plan or a sweep, read back from its folder.
type Report struct {
	folder string
	page   *page.Page
}

// Partial reports whether the work was interrupted, or is still under way.
func (r *Report) Partial() bool { return r.page.Partial != "" }

// Save writes report.html into the folder, and returns its path.
func (r *Report) Save() (string, error) {
	path := filepath.Join(r.folder, reportFile)
	return path, atomicfile.Write(path, r.page.Write)
}

// Charts names the charts that the report has.
func (r *Report) Charts() []string { return r.page.Names() }

// WriteSVG writes one of the report's charts as a file of its own.
func (r *Report) WriteSVG(w io.Writer, name string) error {
	svg, found, err := r.page.SVG(name)
	if !found {
		return fmt.Errorf("%w called %q; it has %s", ErrNoChart, name, cmp.Or(strings.Join(r.Charts(), ", "), "none yet"))
	}
	if err == nil {
		_, err = io.WriteString(w, svg)
	}
	return err
}

// OpenReport reads a results folder. It refuses one that is damaged or of a
// newer format, but not one whose results are partial.
func OpenReport(path string) (*Report, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no folder %s", path)
	case err != nil:
		return nil, err
	case !info.IsDir():
		return nil, fmt.Errorf("%s is a file; name the folder that holds the results", path)
	}
	for _, kind := range []struct {
		file string
		open func(path string) (*Report, error)
	}{{summaryFile, openRun}, {planFile, openPlans}, {designFile, openSweep}} {
		if _, err := os.Lstat(filepath.Join(path, kind.file)); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err := checkFileFormat(path, kind.file); err != nil {
			return nil, err
		}
		return kind.open(path)
	}
	return nil, fmt.Errorf("%s holds no results: it has no %s, %s or %s", path, summaryFile, planFile, designFile)
}

// checkFileFormat reads the format alone, as a newer one need not fit today's
// records.
func checkFileFormat(folder, file string) error {
	data, err := os.ReadFile(filepath.Join(folder, file))
	if err != nil {
		return err
	}
	var head struct {
		Format int `json:"format"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return damaged(folder, file, err)
	}
	return checkFormat(folder, head.Format)
}

func damaged(folder, file string, cause error) error {
	return fmt.Errorf("%s is damaged: %w", filepath.Join(folder, file), cause)
}

func openRun(folder string) (*Report, error) {
	var s Summary
	if err := readJSON(filepath.Join(folder, summaryFile), &s); err != nil {
		return nil, err
	}
	if err := checkSummary(&s); err != nil {
		return nil, damaged(folder, summaryFile, err)
	}
	for i := range s.Runs {
		for j, live := range s.Host.Live {
			if live.Scheme == s.Runs[i].Scheme {
				s.Runs[i].Live = &s.Host.Live[j]
			}
		}
	}
	if err := readSeries(folder, s.all()); err != nil {
		return nil, err
	}
	return &Report{folder, runPage(&s)}, nil
}

func openPlans(folder string) (*Report, error) {
	var p Plans
	if err := readJSON(filepath.Join(folder, planFile), &p); err != nil {
		return nil, err
	}
	if err := checkPlans(&p); err != nil {
		return nil, damaged(folder, planFile, err)
	}
	var runs []*Run
	for _, plan := range p.Plans {
		if plan.Run != nil {
			runs = append(runs, plan.Run)
		}
	}
	if err := readSeries(folder, runs); err != nil {
		return nil, err
	}
	return &Report{folder, plansPage(&p)}, nil
}

func openSweep(folder string) (*Report, error) {
	f, err := OpenSweep(folder)
	if err != nil {
		return nil, err
	}
	if err := checkDesign(&f.Design); err != nil {
		return nil, damaged(folder, designFile, err)
	}
	s, err := f.Read()
	if err != nil {
		return nil, err
	}
	return &Report{folder, sweepPage(s)}, nil
}

func readJSON[T Summary | Plans | Design | Cell](path string, into *T) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	if err := json.NewDecoder(f).Decode(into); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}

func checkFormat(path string, format int) error {
	switch {
	case format > Format:
		return fmt.Errorf("%s has results of format %d, and this peaksim reads up to %d; use a newer one", path, format, Format)
	case format < 1:
		return fmt.Errorf("%s does not hold peaksim's results: they name no format", path)
	}
	return nil
}
