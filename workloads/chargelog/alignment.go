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
	var lengths []int
	for _, r := range l.Sample {
		if r.Length() <= a.width {
			lengths = append(lengths, r.Length())
		}
	}
	if len(lengths) == 0 {
		return a
	}
	const fewestRows = 3
	slices.Sort(lengths)
	a.full = lengths[max(len(lengths)-fewestRows, len(lengths)/2)]
	for _, c := range l.columns {
		if l.start.uses(c) || l.end.uses(c) {
			a.times, a.others = make([]int, c.index+1), make([]int, c.index+1)
		}
	}
	for _, r := range l.Sample {
		for i := 0; i < len(a.times) && a.full <= r.Length() && r.Length() <= a.width; i++ {
			if isWrittenTime(r.Cell(i)) {
				a.times[i]++
			} else if !rows.IsMissing(r.Cell(i)) {
				a.others[i]++
			}
		}
	}
	return a
}

func isWrittenTime(cell []byte) bool {
	_, isNumber := stamp.ParseNumber(cell)
	_, isTime := stamp.Notation{}.Parse(cell)
	return isTime && !isNumber
}

// shifted reports whether a short or long row has a time where the fullest rows
// have none, or a number or an id where they have times.
func (a alignment) shifted(r rows.Row) bool {
	if n := r.Length(); a.full <= n && n <= a.width {
		return false
	}
	for i, times := range a.times {
		isTime := isWrittenTime(r.Cell(i))
		if isTime && times == 0 && a.others[i] > 0 || !isTime && times > 0 && a.others[i] == 0 && bytes.ContainsAny(r.Cell(i), "123456789") {
			return true
		}
	}
	return false
}
