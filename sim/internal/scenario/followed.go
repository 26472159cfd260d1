package scenario

import (
	"cmp"
	"slices"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/workloads"
)

// Followed chooses so many of the EVs that take part in a run, or nil for none. Each has a
// seeded rank, so a larger choice holds a smaller one, and every scheme has the same.
func (s *Scenario) Followed(seed uint64, count int) map[uint32]bool {
	if count <= 0 {
		return nil
	}
	ranks, layout := seeded.New(seed, "trace"), s.Layout(seed)
	var best []uint32
	trim := func() {
		slices.SortFunc(best, func(a, b uint32) int { return cmp.Compare(ranks.With(uint64(a)), ranks.With(uint64(b))) })
		best = slices.Compact(best)
		best = best[:min(count, len(best))]
	}
	consider := func(ev uint32) {
		best = append(best, ev)
		if len(best)/2 > count {
			trim()
		}
	}
	if s.Client.Holds() {
		for ev, c := range s.chargers(seed, layout) {
			if s.Slice == nil || int(c.Home) == s.Slice.Aggregator {
				consider(uint32(ev))
			}
		}
	} else {
		for arrivals, a := s.Select(s.Stream(seed, layout)), new(workloads.Arrival); arrivals.Read(a); {
			if !a.Replay {
				consider(a.EV)
			}
		}
	}
	trim()
	followed := make(map[uint32]bool, len(best))
	for _, ev := range best {
		followed[ev] = true
	}
	return followed
}
