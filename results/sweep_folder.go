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

	"github.com/peaksim/peaksim/internal/atomicfile"
	"github.com/peaksim/peaksim/results/internal/csvfile"
)

// A SweepFolder holds a sweep's design and a file for each finished cell, so
// that any number of processes can add to it, and be killed at any time.
//
//	sweep.json       the design
//	cells/17.json    one run
//	shards/1-of-4    a shard that was started here
//	sweep.csv        once all cells are there
type SweepFolder struct {
	Design
	path string
}

const (
	cellsDir  = "cells"
	shardsDir = "shards"
)

// ErrForeign is the cause when a folder belongs to another sweep.
var ErrForeign = errors.New("was made from other inputs")

// ClaimSweep opens the sweep's folder at path, or starts one there. Other
// results in it are an error unless overwrite is set, which removes them.
func ClaimSweep(path string, d Design, overwrite bool) (*SweepFolder, error) {
	f, err := OpenSweep(path)
	switch {
	case err == nil && f.Fingerprint == d.Fingerprint:
		_, err = Claim(path, true)
		return f, err
	case err == nil && !overwrite:
		return nil, fmt.Errorf("%s %w: %s", path, ErrForeign, difference(&f.Design, &d))
	}
	plain, err := Claim(path, overwrite)
	if err == nil && overwrite {
		err = atomicfile.Together(plain.clear)
	}
	if err == nil {
		err = atomicfile.WriteNew(plain.file(designFile), func(w io.Writer) error { return writeJSON(w, &d) })
	}
	// Another shard may have got there first, and then its design must be ours.
	if errors.Is(err, fs.ErrExist) || errors.Is(err, ErrOccupied) {
		if _, missing := OpenSweep(path); missing == nil {
			return ClaimSweep(path, d, false)
		}
	}
	if err != nil {
		return nil, err
	}
	return &SweepFolder{d, path}, nil
}

// OpenSweep opens a folder that holds a sweep, whole or in part.
func OpenSweep(path string) (*SweepFolder, error) {
	f := &SweepFolder{path: path}
	if err := readJSON(filepath.Join(path, designFile), &f.Design); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no sweep: it has no %s", path, designFile)
	} else if err != nil {
		return nil, err
	}
	if err := checkFormat(path, f.Format); err != nil {
		return nil, err
	}
	cells := float64(len(f.Schemes)) * float64(f.Replications)
	for _, a := range f.Axes {
		cells *= float64(len(a.Values))
	}
	if cells < 1 || cells > MostCells {
		return nil, fmt.Errorf("%s is damaged: it describes %g cells", filepath.Join(path, designFile), cells)
	}
	return f, nil
}

// difference says what sets another design apart from d.
func difference(d *Design, other *Design) string {
	switch {
	case !slices.EqualFunc(d.Axes, other.Axes, func(a, b Axis) bool { return a.Key == b.Key && slices.Equal(a.Values, b.Values) }):
		return "the keys or values varied differ"
	case !slices.Equal(d.Schemes, other.Schemes):
		return "the schemes differ"
	case d.Replications != other.Replications:
		return "the number of replications differs"
	case d.Engine != other.Engine:
		return "the engine differs"
	case d.Seed != other.Seed:
		return "the seed differs"
	case d.Host.Version != other.Host.Version:
		return "peaksim's version differs"
	}
	return "the workload, or a log or hardware profile that it uses, differs"
}

// Path returns where the folder is.
func (f *SweepFolder) Path() string { return f.path }

func (f *SweepFolder) cellPath(n int) string {
	return filepath.Join(f.path, cellsDir, csvfile.Integer(n)+".json")
}

// Begin notes that a shard is being run here, and returns its cells that are
// still to do.
func (f *SweepFolder) Begin(s Shard) ([]int, error) {
	if s.Count > 0 {
		dir := filepath.Join(f.path, shardsDir)
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, err
		}
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d-of-%d", s.Index, s.Count)), nil, 0o666); err != nil {
			return nil, err
		}
	}
	var missing []int
	for n := range f.Cells() {
		if !s.Has(n) {
			continue
		}
		if c, err := f.cell(n); err != nil {
			return nil, err
		} else if c == nil {
			missing = append(missing, n)
		}
	}
	return missing, nil
}

// shards returns those that were started here.
func (f *SweepFolder) shards() []Shard {
	entries, _ := os.ReadDir(filepath.Join(f.path, shardsDir)) // there may be none
	var shards []Shard
	for _, e := range entries {
		if s, err := ParseShard(strings.Replace(e.Name(), "-of-", "/", 1)); err == nil {
			shards = append(shards, s)
		}
	}
	return shards
}

// Put saves one finished run as cell n.
func (f *SweepFolder) Put(n int, r *Run) error { return f.put(newCell(f.Fingerprint, n, r)) }

func (f *SweepFolder) put(c *Cell) error {
	if err := os.MkdirAll(filepath.Join(f.path, cellsDir), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(f.cellPath(c.Number), func(w io.Writer) error { return json.NewEncoder(w).Encode(c) })
}

// cell returns nil for a cell that is not done.
func (f *SweepFolder) cell(n int) (*Cell, error) {
	c := new(Cell)
	switch err := readJSON(f.cellPath(n), c); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("%w; delete it to have it run again", err)
	case c.Fingerprint != f.Fingerprint || c.Number != n:
		return nil, fmt.Errorf("%s %w; delete it to have it run again", f.cellPath(n), ErrForeign)
	}
	return c, nil
}

// readCells returns every cell, with nil for those that are not done.
func (f *SweepFolder) readCells() ([]*Cell, error) {
	cells := make([]*Cell, f.Cells())
	for n := range cells {
		var err error
		if cells[n], err = f.cell(n); err != nil {
			return nil, err
		}
		if first := cells[n-n%f.Replications]; cells[n] != nil && first != nil && len(first.SLO) != len(cells[n].SLO) {
			return nil, fmt.Errorf("%s is damaged: its SLOs are not those of the other replications", f.cellPath(n))
		}
	}
	return cells, nil
}

// Read pools the cells that are done.
func (f *SweepFolder) Read() (*Sweep, error) {
	cells, err := f.readCells()
	if err != nil {
		return nil, err
	}
	return tabulate(f.Design, cells), nil
}

// Finish pools the cells and, if all are done, writes the sweep's CSV and report.
func (f *SweepFolder) Finish() (*Sweep, error) {
	s, err := f.Read()
	if err != nil || s.Partial {
		return s, err
	}
	if err := atomicfile.Write(filepath.Join(f.path, sweepFile), func(w io.Writer) error { return writeSweepCSV(s, w) }); err != nil {
		return s, err
	}
	return s, atomicfile.Write(filepath.Join(f.path, reportFile), sweepPage(s).Write)
}
