package arrivals

import (
	"math"
	"sort"
	"time"

	"gonum.org/v1/gonum/mathext"
)

// A density is a distribution of times over the run, in pieces that each have
// an exact inverse. Times are nanoseconds since the run's start.
type density struct {
	pieces []piece // in order of time; none is empty
	total  float64 // their mass
	sd     float64 // zero if the pieces are flat
}

// A piece is flat, or lies on one flank of a Gaussian.
type piece struct {
	from, to     float64
	before, mass float64 // the mass of earlier pieces, and its own
	peak         float64
	tail         float64 // the Gaussian's mass beyond the end that is farther from the peak
}

func (d *density) add(p piece) {
	if p.to > p.from && p.mass > 0 {
		p.before = d.total
		d.pieces, d.total = append(d.pieces, p), d.total+p.mass
	}
}

// density returns a curve or gaussian source's daily pattern over the run or, if the
// source is daily, over the 24 hours from the run's start.
func (w *Spec) density(s Source) *density {
	d, start, end := new(density), float64(w.Start), float64(w.End)
	if s.Daily {
		end = float64(day)
	}
	if s.Kind == "curve" {
		slot := float64(day) / float64(len(s.Weights))
		for k := int(start / slot); float64(k)*slot-start < end; k++ {
			from, to := max(float64(k)*slot-start, 0), min(float64(k+1)*slot-start, end)
			d.add(piece{from: from, to: to, mass: s.Weights[k%len(s.Weights)] * (to - from)})
		}
		return d
	}
	// The peak comes daily, and each moment belongs to the nearest one.
	const half = float64(day / 2)
	d.sd = float64(s.SD)
	for peak := float64(s.Peak - day); peak-half < end; peak += float64(day) {
		for _, flank := range []float64{peak - half, peak} {
			from, to := max(flank, 0), min(flank+half, end)
			a, b := upperTail(math.Abs(from-peak)/d.sd), upperTail(math.Abs(to-peak)/d.sd)
			d.add(piece{from: from, to: to, mass: math.Abs(a - b), peak: peak, tail: min(a, b)})
		}
	}
	return d
}

// upperTail is P(Z > z) for a standard normal Z.
func upperTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// shareBefore returns the share of the mass that lies before a time.
func (d *density) shareBefore(t time.Duration) float64 {
	at := float64(t)
	i := sort.Search(len(d.pieces), func(i int) bool { return d.pieces[i].to > at })
	if i == len(d.pieces) {
		return 1
	}
	p := &d.pieces[i]
	at = max(at, p.from)
	part := p.mass * (at - p.from) / (p.to - p.from)
	if d.sd > 0 {
		part = math.Abs(upperTail(math.Abs(p.from-p.peak)/d.sd) - upperTail(math.Abs(at-p.peak)/d.sd))
	}
	return (p.before + part) / d.total
}

// quantile returns the time before which the share u of the mass lies, and the
// piece it is in. Passing that as the next call's first saves the search.
func (d *density) quantile(u float64, first int) (t time.Duration, index int) {
	mass, index := u*d.total, first
	if p := &d.pieces[index]; mass >= p.before+p.mass {
		index = sort.Search(len(d.pieces), func(i int) bool { return d.pieces[i].before > mass }) - 1
	}
	p := &d.pieces[index]
	part := min(max(mass-p.before, 0), p.mass)
	var at float64
	switch {
	case d.sd == 0:
		at = p.from + (p.to-p.from)*(part/p.mass)
	case p.to <= p.peak:
		at = p.peak + d.sd*mathext.NormalQuantile(p.tail+part)
	default:
		at = p.peak - d.sd*mathext.NormalQuantile(p.tail+(p.mass-part))
	}
	return time.Duration(max(min(at, p.to-1), p.from)), index
}
