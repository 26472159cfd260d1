package results

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestABurstCountsAlikeWhereverItFallsInTheSecond(t *testing.T) {
	for burst, want := range map[stretch]CPU{
		{2750 * milli, 3500 * milli}: {Peak: 0.75, PeakAtS: 3},
		{2200 * milli, 3200 * milli}: {Peak: 1, PeakAtS: 2, SaturatedS: 1, SaturatedFromS: 2, SaturatedToS: 3},
		{2000 * milli, 2940 * milli}: {Peak: 0.94, PeakAtS: 2},
		{2000 * milli, 2960 * milli}: {Peak: 0.96, PeakAtS: 2, SaturatedS: 1, SaturatedFromS: 2, SaturatedToS: 3},
		{2470 * milli, 5460 * milli}: {Peak: 1, PeakAtS: 2, SaturatedS: 2, SaturatedFromS: 2, SaturatedToS: 5},
		{8 * time.Second, 0}:         {Peak: 1, PeakAtS: 8, SaturatedS: 2, SaturatedFromS: 8, SaturatedToS: 10}, // to the run's end
	} {
		m := peakMeter{capacity: 2}
		if m.change(burst.from, 2); burst.to > 0 {
			m.change(burst.to, 0)
		}
		sameValue(t, "CPU", m.finish(10*time.Second), want)
	}
}

// Two of four cores are always busy, and all four from 2 s to 5 s. A second averages 3.8 if it has at most
// 0.1 s of the lower load.
func TestSaturationBeginsAndEndsWhereTheSlidingMeanCrosses95Percent(t *testing.T) {
	m := peakMeter{capacity: 4}
	m.change(0, 2)
	m.change(2*time.Second, 4)
	m.change(5*time.Second, 2)
	m.finish(10 * time.Second)
	sameSeries(t, "stretches", m.saturated, func(s stretch) stretch { return stretch{s.from.Round(milli), s.to.Round(milli)} },
		stretch{1900 * milli, 5100 * milli})
}

// The loads were from 8 to 9 s, 1 to 6 s, 9 to 11 s and 2 to 3 s.
func TestSaturationThatOverlapsCountsOnce(t *testing.T) {
	var c CPU
	c.setSaturated([]stretch{
		{7950 * milli, 9050 * milli}, {950 * milli, 6050 * milli}, {8950 * milli, 11_050 * milli}, {1950 * milli, 3050 * milli},
	})
	sameValue(t, "CPU", c, CPU{SaturatedS: 5 + 3, SaturatedFromS: 1, SaturatedToS: 11})
}

func TestThePeakIsTheHighestSumOfTenTenthsOfASecond(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 2)), peakMeter{capacity: 8}
	var window [10]int
	most := 0
	for tenth := range 500 {
		window[tenth%10] = rng.IntN(9)
		m.change(time.Duration(tenth)*100*milli, float64(window[tenth%10]))
		sum := 0
		for _, level := range window {
			sum += level
		}
		most = max(most, sum)
	}
	if len(m.changes) > 2*len(window)+1 {
		t.Errorf("it keeps %d changes for a window of 10", len(m.changes))
	}
	near(t, "peak", m.finish(50*time.Second).Peak, float64(most)/80)
}
