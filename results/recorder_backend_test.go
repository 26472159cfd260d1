package results

import (
	"testing"
	"time"
)

func TestConnectionsAreTheMostOpenInEachSecond(t *testing.T) {
	r := recorderOf(10*time.Second, 1, 1)
	for _, c := range []struct {
		ms               time.Duration
		aggregator, open int
	}{{500, 0, 3}, {700, 0, 1}, {2200, 0, 6}, {5500, 0, 2}, {10_000, 0, 5}, {11_500, 0, 0}, {2500, 1, 10}, {3500, 1, 0}, {9500, 1, 1}} {
		r.Connections(c.ms*milli, c.aggregator, c.open)
	}
	run := r.Finish(12 * time.Second)
	open := func(b Bin) int { return b.Connections }
	sameSeries(t, "the first's", run.Aggregators[0].Bins, open, 3, 1, 6, 6, 6, 6, 2, 2, 2, 2, 5, 5)
	sameSeries(t, "the second's", run.Aggregators[1].Bins, open, 0, 0, 10, 10, 0, 0, 0, 0, 0, 1, 1, 1)
	sameSeries(t, "both", run.Seconds, func(s Second) uint32 { return s.Connections }, 3, 1, 16, 16, 6, 6, 2, 2, 2, 3, 6, 6)
	sameValue(t, "the most", run.Connections.Max, 16)
	sameSeries(t, "the most, and at 10 s", run.Aggregators, func(a Aggregator) OpenConnections { return *a.Connections },
		OpenConnections{6, 5}, OpenConnections{10, 1})
}

func TestSteadyConnectionsShowInEveryLongBin(t *testing.T) {
	r := recorderOf(30*time.Minute, 1) // in 360 bins of 5 s
	for _, c := range [][2]int{{3, 2}, {16, 7}, {17, 1}, {25, 0}} {
		r.Connections(time.Duration(c[0])*time.Second+milli, 0, c[1])
	}
	sameSeries(t, "bins", r.Finish(35 * time.Second).Aggregators[0].Bins, func(b Bin) int { return b.Connections }, 2, 2, 2, 7, 1, 1, 0)
}

// Of 210 messages, 198 are answered in 1 to 198 ms, one of them after it had failed. With two that failed
// for good, the 99th percentile is the 198th of 200. With three it is the 199th of 201.
func TestOnlyMessagesThatFailedForGoodCountAsSlowerThanAny(t *testing.T) {
	for failed, p99 := range map[int64]float64{3: 198, 4: unbounded} {
		r := recorderOf(2*time.Second, 1)
		r.Expect(nil, []string{"boot", "meter"}, nil)
		for i := range time.Duration(210) {
			if r.MessageDue(time.Second, 1); i < 198 {
				r.MessageAnswered(time.Second, 1, (i+1)*milli)
			}
		}
		for range failed {
			r.MessageFailed(1)
		}
		r.MessageRetried(1)
		run := r.Finish(r.Span())
		m := run.Messages[1]
		sameValue(t, "sent, answered, lost and failed", [4]int64{m.Sent, m.Answered, m.Lost, m.Failed}, [4]int64{210, 198, 12, failed})
		sameSeries(t, "due", run.Seconds, func(s Second) uint32 { return s.Messages }, 0, 210)
		percentileIs(t, "p99 of all", m.P99AllMs, p99)
	}
}
