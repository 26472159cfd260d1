package results

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// estimate keeps the interval within what the figure can be: 0 up to most.
func estimate(samples []float64, most float64) Estimate {
	if slices.Min(samples) == slices.Max(samples) { // summing could round equal samples apart
		return Estimate{samples[0], samples[0], samples[0]}
	}
	n := float64(len(samples))
	mean, sd := stat.MeanStdDev(samples, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * sd / math.Sqrt(n)
	return Estimate{mean, max(0, mean-half), min(most, mean+half)}
}

// assess pools one SLO's verdicts.
func assess(verdicts []Verdict) Assessment {
	first := verdicts[0]
	a := Assessment{SLO: first.SLO, Unit: first.Unit, Limit: first.Limit, Standing: Misses}
	var samples []float64
	for _, v := range verdicts {
		if v.Met {
			a.MetIn++
		}
		if v.Value != nil {
			samples = append(samples, *v.Value)
		}
		if a.Reason == "" && v.Reason != "" {
			a.Reason, a.ReasonCode = v.Reason, v.code
		}
	}
	if len(samples) < len(verdicts) {
		return a
	}
	most := math.Inf(1)
	if a.Unit == unitFraction {
		most = 1
	}
	e := estimate(samples, most)
	a.Value = &e
	switch {
	case e.High < a.Limit || e.High == a.Limit && a.MetIn == len(verdicts):
		a.Standing = Meets
	case a.MetIn > 0 && e.Low <= a.Limit:
		a.Standing = Undecided
	}
	return a
}

// assessAll pools each SLO over replications, given each replication's verdicts.
func assessAll(replications [][]Verdict) []Assessment {
	all := []Assessment{}
	for i := range replications[0] {
		var verdicts []Verdict
		for _, r := range replications {
			verdicts = append(verdicts, r[i])
		}
		all = append(all, assess(verdicts))
	}
	return all
}

// NewPoint pools the replications of one value.
func NewPoint(value int64, runs []*Run) Point {
	var verdicts [][]Verdict
	var peak, active, idle []float64
	for _, r := range runs {
		verdicts = append(verdicts, r.SLO)
		peak = append(peak, r.CPU.Peak)
		active, idle = append(active, r.EnergyJ.AggregatorActive), append(idle, r.EnergyJ.AggregatorIdle)
	}
	p := Point{
		Value: value, Replications: len(runs), Met: countOf(verdicts, allMet), Standing: Meets, SLO: assessAll(verdicts),
		CPUPeak: estimate(peak, 1), ActiveJ: estimate(active, unbounded), IdleJ: estimate(idle, unbounded),
	}
	for _, a := range p.SLO {
		if a.Standing == Misses || p.Standing == Meets {
			p.Standing = a.Standing
		}
	}
	return p
}
