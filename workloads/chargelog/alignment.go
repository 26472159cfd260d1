package chargelog

import (
	"bytes"
	"slices"

	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// An alignment tells rows of another layout from those that only lack their last fields.
type alignment struct {
	width, full   int   // the fields of a row, and how many of them the fullest rows fill
	times, others []int // what the fullest rows hold in each column, up to the last that a time is read from
}

func (l *layout) findAlignment() alignment {
	a := alignment{width: l.UsualWidth()}
	var filled []int
	for _, r := range l.Sample {
		if r.Length() <= a.width {
			filled = append(filled, r.Filled())
		}
	}
	if len(filled) == 0 {
		return a
	}
	const fewestRows = 3
	slices.Sort(filled)
	a.full = filled[max(len(filled)-fewestRows, len(filled)/2)]
	for _, c := range l.columns {
		if l.start.uses(c) || l.end.uses(c) {
			a.times, a.others = make([]int, c.index+1), make([]int, c.index+1)
		}
	}
	for _, r := range l.Sample {
		for i := 0; i < len(a.times) && a.full <= r.Filled() && r.Length() <= a.width; i++ {
			if isTime(r.Cell(i)) {
				a.times[i]++
			} else if !rows.IsMissing(r.Cell(i)) {
				a.others[i]++
			}
		}
	}
	return a
}

func isTime(cell []byte) bool {
	_, ok := stamp.Notation{}.Parse(cell)
	return ok
}

// isWrittenTime is false of epochs and serials, which may as well be ids.
func isWrittenTime(cell []byte) bool {
	_, isNumber := stamp.ParseNumber(cell)
	return !isNumber && isTime(cell)
}

// shifted reports whether a row that is not full has a time where the fullest rows
// have none, or a short or long one has a number or an id where they have times.
func (a alignment) shifted(r rows.Row) bool {
	if a.full <= r.Filled() && r.Length() <= a.width {
		return false
	}
	odd := r.Length() < a.full || r.Length() > a.width
	for i, times := range a.times {
		switch cell := r.Cell(i); {
		case times == 0 && a.others[i] > 0 && isWrittenTime(cell):
			return true
		case odd && times > 0 && a.others[i] == 0 && !isTime(cell) && bytes.ContainsAny(cell, "123456789"):
			return true
		}
	}
	return false
}
