package results

import "gonum.org/v1/gonum/mathext"

// NewEvenings returns the counts with their bound, which is Clopper and Pearson's.
func NewEvenings(tried, met int) Evenings { return Evenings{Tried: tried, Met: met}.WithRisk(0.05) }

// WithRisk returns the counts with a bound that is too high with that chance at most.
func (e Evenings) WithRisk(alpha float64) Evenings {
	if e.Met > 0 {
		e.AtLeast = mathext.InvRegIncBeta(float64(e.Met), float64(e.Tried-e.Met+1), alpha)
	}
	return e
}

// AtMost is the upper bound that matches AtLeast.
func (e Evenings) AtMost() float64 { return 1 - NewEvenings(e.Tried, e.Tried-e.Met).AtLeast }
