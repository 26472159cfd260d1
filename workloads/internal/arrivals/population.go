package arrivals

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mathext"

	"github.com/peaksim/peaksim/internal/seeded"
)

// unknown stands for a stay or an aggregator that the source does not dictate.
const unknown = -1

// staysOn is the departure, in milliseconds, of an EV that does not leave. At
// 49 days it is well past the longest run.
const staysOn = math.MaxUint32

// A population numbers the EVs as they plug in and, if any may authenticate
// again, remembers them in six bytes each.
type population struct {
	count       uint32
	stay        Stay
	stays       seeded.Key
	tracked     bool
	aggregators []uint16
	leavesMs    []uint32
	changes     []int32 // in the EVs plugged in, by second; nil unless they are counted
}

func (w *Spec) population(seed uint64) population {
	p := population{stay: w.Stay, stays: seeded.New(seed, "arrivals/stay"), tracked: w.tracksEVs()}
	if p.tracked {
		// Growing would hold the slices twice; five deviations cover a Poisson count.
		n := w.countEVs(w.cohorts(), w.dailyFleets())
		room := int(n + 5*math.Sqrt(n) + 1)
		p.aggregators, p.leavesMs = make([]uint16, 0, room), make([]uint32, 0, room)
	}
	return p
}

// add plugs in the next EV and returns its first request.
func (p *population) add(at, stay time.Duration, aggregator int) request {
	ev, leavesMs := p.count, uint32(staysOn)
	p.count++
	if stay != unknown || p.stay.Median > 0 {
		length := float64(stay)
		if stay == unknown {
			length = p.stay.draw(p.stays.With(uint64(ev)))
		}
		leavesMs = uint32(min(math.Ceil((float64(at)+length)/1e6), staysOn))
	}
	p.occupy(at, leavesMs)
	if p.tracked {
		p.aggregators, p.leavesMs = append(p.aggregators, uint16(aggregator)), append(p.leavesMs, leavesMs)
	}
	return request{until: departure(leavesMs), ev: ev, aggregator: int16(aggregator)}
}

// draw returns a stay in nanoseconds.
func (s Stay) draw(key seeded.Key) float64 {
	return float64(s.Median) * math.Exp(s.Sigma*mathext.NormalQuantile(key.Uniform()))
}

// enrol tracks the next EV from before the run. With a leavesMs of 0 it is away at the start.
func (p *population) enrol(leavesMs uint32, aggregator int) (ev uint32) {
	p.aggregators, p.leavesMs = append(p.aggregators, uint16(aggregator)), append(p.leavesMs, leavesMs)
	p.count++
	return p.count - 1
}

// again returns a further request of a tracked EV.
func (p *population) again(ev uint32) request {
	return request{until: departure(p.leavesMs[ev]), ev: ev, aggregator: int16(p.aggregators[ev])}
}

func departure(ms uint32) time.Duration {
	if ms == staysOn {
		return never
	}
	return time.Duration(ms) * time.Millisecond
}

func (p *population) occupy(at time.Duration, leavesMs uint32) {
	if p.changes != nil {
		p.changes[at/time.Second]++
	}
	if second := int(leavesMs / 1000); second < len(p.changes) {
		p.changes[second]--
	}
}

// CountOccupancy prepares for Occupancy. It must come before the first arrival.
func (s *Stream) CountOccupancy() {
	s.evs.changes = make([]int32, (s.end+time.Second-1)/time.Second)
	for _, leavesMs := range s.evs.leavesMs { // of those plugged in before the run
		s.evs.occupy(0, leavesMs)
	}
}

// Occupancy returns how many EVs are plugged in at the end of each second.
func (s *Stream) Occupancy() []int32 {
	levels := slices.Clone(s.evs.changes)
	for i := 1; i < len(levels); i++ {
		levels[i] += levels[i-1]
	}
	return levels
}
