package results

import (
	"math"
	"testing"
)

func TestIntervalsFollowStudentsTable(t *testing.T) {
	// Mean 10, standard deviation 1, and t = 4.303 for two degrees of freedom.
	e := estimate([]float64{9, 10, 11}, unbounded)
	if half := 4.303 / math.Sqrt(3); e.Mean != 10 || math.Abs(e.High-10-half) > 1e-3 || math.Abs(10-e.Low-half) > 1e-3 {
		t.Errorf("%+v", e)
	}
	if e := estimate([]float64{0.1, 0.9}, 1); e.Low != 0 || e.High != 1 {
		t.Errorf("a share's interval is %+v", e)
	}
}

func TestStandings(t *testing.T) {
	for want, cases := range map[Standing][][]float64{ // against a limit of 100
		Meets:     {{90, 91, 92}, {99}},
		Undecided: {{90, 95, 99}, {95, 100, 105}},
		Misses:    {{108, 109, 110}, {100, 100}, {101, 200, 900}, {1, 1, math.Inf(1)}},
	} {
		for _, values := range cases {
			var verdicts []Verdict
			for _, v := range values {
				verdict := Verdict{Unit: unitMs, Limit: 100, Met: v < 100}
				if !math.IsInf(v, 1) {
					verdict.Value = &v
				}
				verdicts = append(verdicts, verdict)
			}
			if got := assess(verdicts).Standing; got != want {
				t.Errorf("%v: %s, want %s", values, got, want)
			}
		}
	}
}

func TestAPointPoolsItsEvenings(t *testing.T) {
	evening := func(share float64, reason string) *Run {
		return &Run{
			Outcome: Outcome{CPU: CPU{Peak: share}, EnergyJ: Energy{AggregatorActive: 100 * share, AggregatorIdle: 7}},
			SLO:     []Verdict{{Unit: unitFraction, Limit: 0.5, Value: &share, Met: share < 0.5}, {Met: true, Reason: reason}},
		}
	}
	p := NewPoint(4, []*Run{evening(0.25, "why"), evening(0.75, "")})
	sameValue(t, "met", [3]int{p.Met, p.SLO[0].MetIn, p.SLO[1].MetIn}, [3]int{1, 1, 2})
	// Two evenings give an interval of ±12.7 × 0.25, which is more than a share can be.
	sameValue(t, "the SLO's figure", *p.SLO[0].Value, Estimate{0.5, 0, 1})
	sameValue(t, "peak", p.CPUPeak, Estimate{0.5, 0, 1})
	sameValue(t, "energy", [2]float64{p.ActiveJ.Mean, p.IdleJ.High}, [2]float64{50, 7})
	sameValue(t, "reason", p.SLO[1].Reason, "why")
}
