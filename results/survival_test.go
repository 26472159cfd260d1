package results

import (
	"testing"
	"time"
)

// Freireich's 21 patients on 6-MP, the textbook case (Gehan 1965, Biometrika 52). Their Kaplan-Meier
// curve is 0.857 after 6 weeks, 0.807 after 7, 0.753, 0.690, 0.627 after 16, 0.538, and 0.448 from 23 on.
func TestSurvivalMatchesThePublishedCurve(t *testing.T) {
	s := newSurvival()
	s.begun = 21
	for _, weeks := range []time.Duration{6, 6, 6, 7, 10, 13, 16, 22, 23} {
		s.ended.add(weeks * time.Second)
	}
	for _, weeks := range []time.Duration{6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35} {
		s.censored.add(weeks * time.Second)
	}
	for ended, want := range map[float64]float64{14: 6, 15: 7, 19: 7, 20: 10, 37: 16, 38: 22, 50: 23, 55: 23} {
		if got := s.percentileS(ended); got == nil || *got < want || *got > 1.001*want {
			t.Errorf("%v%% have ended at %v, want %v", ended, orInfinite(got), want)
		}
	}
	if got := s.percentileS(56); got != nil {
		t.Errorf("56%% have ended at %v, which is never seen", *got)
	}
}
