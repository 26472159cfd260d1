package results

import (
	"testing"
	"time"
)

func TestTheWorstMinuteByHand(t *testing.T) {
	at := func(second, n int, latency time.Duration) cohort {
		return cohort{second: second, n: n, latency: latency}
	}
	const quick, slow = 10 * milli, 50 * milli
	for name, c := range map[string]struct {
		cohorts []cohort
		p99     float64
		want    WorstMinute
	}{
		"one slow request in 100 is beyond p99, and two are not": {
			[]cohort{at(10, 100, quick), at(100, 98, quick), at(100, 2, slow), at(200, 99, 2*quick), at(200, 1, time.Second)},
			50, WorstMinute{AtS: 100, Requests: 100},
		},
		"a minute has a sixtieth second": {[]cohort{at(10, 1, slow), at(69, 99, quick)}, 10, WorstMinute{AtS: 10, Requests: 100}},
		"but no more":                    {[]cohort{at(10, 1, slow), at(70, 99, quick)}, 50, WorstMinute{AtS: 10, Requests: 1}},
		"a share counts from 30 requests, and p99 is where most failed": {
			[]cohort{at(10, 25, quick), at(10, 4, givesUp), at(100, 27, quick), at(100, 3, givesUp), at(200, 95, quick), at(200, 5, givesUp)},
			unbounded, WorstMinute{AtS: 200, Requests: 100, FailedAtS: 100, Failed: 3, FailedShare: 0.1},
		},
		"or from fewer if no minute has so many": {
			[]cohort{at(10, 1, quick), at(10, 1, givesUp), at(100, 3, quick), at(100, 1, givesUp)},
			unbounded, WorstMinute{AtS: 10, Requests: 2, FailedAtS: 10, Failed: 1, FailedShare: 0.5},
		},
		"of equal shares, the first with the most failures": {
			[]cohort{at(10, 30, givesUp), at(100, 40, givesUp), at(200, 40, givesUp), at(300, 30, givesUp)},
			unbounded, WorstMinute{AtS: 100, Requests: 40, FailedAtS: 100, Failed: 40, FailedShare: 1},
		},
		"a request that never ends has failed": {
			[]cohort{at(0, 2, quick), at(0, 2, neverEnds), at(100, 39, quick), at(100, 1, neverEnds)},
			unbounded, WorstMinute{AtS: 0, Requests: 4, FailedAtS: 100, Failed: 1, FailedShare: 0.025},
		},
	} {
		got := *runOfCohorts(c.cohorts...).WorstMinute
		percentileIs(t, name, got.P99Ms, c.p99)
		got.P99Ms = nil
		sameValue(t, name, got, c.want)
	}
}

func TestTheWorstMinuteIsNoSlowerThanTheSlowestRequest(t *testing.T) {
	sameValue(t, "p99", *runOfCohorts(cohort{n: 1, latency: 50 * milli}).WorstMinute.P99Ms, 50)
}

func TestALatencyInTwoBytesIsRoundedUpByATenthOfAPercentAtMost(t *testing.T) {
	for _, d := range []time.Duration{1, 1024, 2049, 50 * milli, 7 * 24 * time.Hour} {
		percentileIs(t, d.String(), new(codeMs(int(latencyCode(d)))), ms(d))
	}
	sameValue(t, "a power of two", codeMs(int(latencyCode(1<<20))), ms(1<<20))
	sameValue(t, "no time", latencyCode(0), 0)
}

// On the wall clock, a request planned for 10 s may begin at 11 s. It has ended all the same.
func TestARequestThatBeganLateIsNotTakenForUnfinished(t *testing.T) {
	r := playCohorts(recorderOf(time.Minute, 1), cohort{second: 20, n: 1, latency: neverEnds})
	r.Requested(11*time.Second, 0)
	r.Succeeded(11*time.Second, 0, time.Second)
	r.Ended(10*time.Second, time.Second)
	sameValue(t, "the worst minute", *r.Finish(0).WorstMinute, WorstMinute{AtS: 10, Requests: 2, FailedAtS: 20, Failed: 1, FailedShare: 1})
}
