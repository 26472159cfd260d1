package results

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
)

// A Merger holds the cells of several folders that make up one whole sweep.
type Merger struct {
	Design
	cells []*Cell
}

// Gather reads a sweep's shards from folders. Its error names those that are
// missing, present twice, or of another sweep.
func Gather(paths ...string) (*Merger, error) {
	if len(paths) == 0 {
		return nil, errors.New("no folder to merge")
	}
	m := &Merger{}
	var owners []*SweepFolder
	var faults []string
	split := 0 // into how many shards the sweep was divided
	for i, path := range paths {
		f, err := OpenSweep(path)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			m.Design, m.cells, owners = f.Design, make([]*Cell, f.Cells()), make([]*SweepFolder, f.Cells())
		} else if f.Fingerprint != m.Fingerprint || f.Cells() != m.Cells() {
			faults = append(faults, fmt.Sprintf("foreign: %s %v than %s (%s)", path, ErrForeign, paths[0], difference(&m.Design, &f.Design)))
			continue
		}
		cells, err := f.readCells()
		if err != nil {
			return nil, err
		}
		for _, s := range f.shards() {
			split = max(split, s.Count)
		}
		var twice []int
		for n, c := range cells {
			if c != nil && owners[n] != nil {
				twice = append(twice, n)
			} else if c != nil {
				m.cells[n], owners[n] = c, f
			}
		}
		if len(twice) > 0 {
			faults = append(faults, fmt.Sprintf("duplicate: %s, in both %s and %s", describe(twice, split), owners[twice[0]].path, path))
		}
	}
	var missing []int
	for n, c := range m.cells {
		if c == nil {
			missing = append(missing, n)
		}
	}
	if len(missing) > 0 {
		faults = append(faults, fmt.Sprintf("missing: %s; the command that ran it resumes where it stopped", describe(missing, split)))
	}
	if len(faults) > 0 {
		return nil, errors.New("cannot merge. " + strings.Join(faults, ". "))
	}
	return m, nil
}

// describe names the shards, out of so many, that some cells belong to.
func describe(cells []int, split int) string {
	what := prose.Plural(len(cells), "cell")
	if split == 0 {
		return what
	}
	var indices []int
	for _, n := range cells {
		indices = append(indices, n%split)
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	const mostNamed = 20
	var names []string
	for _, i := range indices[:min(len(indices), mostNamed)] {
		names = append(names, "shard "+Shard{Index: i, Count: split}.String())
	}
	if len(indices) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more", len(indices)-mostNamed))
	}
	return what + " of " + strings.Join(names, ", ")
}

// Into copies the cells that f lacks into it, and finishes it.
func (m *Merger) Into(f *SweepFolder) (*Sweep, error) {
	missing, err := f.Begin(Shard{})
	if err != nil {
		return nil, err
	}
	for _, n := range missing {
		if err := f.put(m.cells[n]); err != nil {
			return nil, err
		}
	}
	return f.Finish()
}
