package results

// A survival holds the lengths of waits, some of which were not seen to end. A censored one
// is known only to be longer than its time. One that is in neither histogram is longer than all.
type survival struct {
	begun           int64
	ended, censored histogram
}

func newSurvival() survival {
	return survival{ended: histogram{digits: 3}, censored: histogram{digits: 3}}
}

func (s *survival) merge(other *survival) {
	s.begun += other.begun
	s.ended.merge(&other.ended)
	s.censored.merge(&other.censored)
}

// percentileS returns, in seconds, when Kaplan and Meier's estimate of the share that have
// ended reaches p percent. It is nil if it never does.
//
// The share still waiting at t is the product of 1 − d/n over the times up to t, where d end
// at that time and n were waiting just before it.
func (s *survival) percentileS(p float64) *float64 {
	if s.censored.count == 0 { // the estimate is then the plain percentile
		if ms := s.ended.amongMs(p, s.begun); ms != nil {
			return new(*ms / 1000)
		}
		return nil
	}
	waiting, share, censored := s.begun, 1.0, s.censored.bars()
	for _, bar := range s.ended.bars() {
		for ; len(censored) > 0 && censored[0].upTo < bar.upTo; censored = censored[1:] {
			waiting -= censored[0].count
		}
		share *= 1 - float64(bar.count)/float64(waiting)
		waiting -= bar.count
		if share <= 1-p/100+1e-12 {
			return new(min(bar.upTo, s.ended.max).Seconds())
		}
	}
	return nil
}
