package results

import (
	"testing"
	"time"
)

// Jobs wait from 0.5 s to 3.5 s with no core busy. One of two cores is busy from 4.5 s until the end at 7.5 s.
func TestLoadIsSpreadOverTheSecondsThatItLasts(t *testing.T) {
	r := recorderOf(5*time.Second, 2)
	r.Queued(500*milli, 0, 4)
	r.Queued(3500*milli, 0, 0)
	r.Busy(4500*milli, 0, 1)
	run := r.Finish(7500 * milli)
	sameSeries(t, "CPU", run.Seconds, func(s Second) float64 { return s.CPUMean }, 0, 0, 0, 0, 0.25, 0.5, 0.5, 0.25)
	sameSeries(t, "mean queue", run.Seconds, func(s Second) float64 { return s.QueueMean }, 2, 4, 4, 2, 0, 0, 0, 0)
	sameSeries(t, "longest queue", run.Seconds, func(s Second) uint32 { return s.QueueMax }, 4, 4, 4, 4, 0, 0, 0, 0)
	near(t, "the aggregator's mean CPU", run.Aggregators[0].CPU.Mean, 3/(2*7.5))
	near(t, "its mean queue", run.Aggregators[0].Queue.Mean, 12/7.5)
}

func TestBinsAreTheShortestRoundLengthThatKeepsThemFew(t *testing.T) {
	for _, c := range []struct {
		duration          time.Duration
		aggregators, binS int
	}{
		{6 * time.Minute, 1, 1}, {6*time.Minute + 1, 1, 2}, {6 * time.Hour, 1, 60},
		{time.Hour, 1000, 60},    // 72,000 bins in all are 72 each, of at least 50 s
		{time.Hour, 72_000, 300}, // but each may have 24, of at least 150 s
	} {
		var r Recorder
		r.duration = c.duration
		r.chooseBins(c.aggregators)
		sameValue(t, c.duration.String(), r.binS, c.binS)
	}
}

func TestBinsThatOneAggregatorOutgrowsAreMergedInPairsForAll(t *testing.T) {
	r := recorderOf(time.Minute, 1, 1) // with room for 720 bins of a second
	r.Busy(0, 1, 1)
	r.Queued(0, 1, 5)
	r.Connections(0, 1, 7)
	r.Queued(500*milli, 1, 2)
	r.Connections(500*milli, 1, 3)
	r.Busy(1500*milli, 1, 0)
	r.Queued(1500*milli, 1, 0)
	r.Connections(720*time.Second, 0, 1)
	run := r.Finish(720 * time.Second)
	sameSeries(t, "length and number", run.Aggregators, func(a Aggregator) [2]int { return [2]int{a.BinS, min(360, len(a.Bins))} },
		[2]int{2, 360}, [2]int{2, 360})
	sameValue(t, "the first bin", run.Aggregators[1].Bins[0], Bin{CPUMean: 0.75, CPUPeak: 1, QueueMax: 5, Connections: 7})
}
