package results

import (
	"testing"
	"time"
)

// A cohort is so many requests that begin in one second and fare alike.
type cohort struct {
	second, n int
	latency   time.Duration
	returning bool
}

// The latencies of requests that do not succeed.
const (
	givesUp   time.Duration = -1
	neverEnds time.Duration = -2
)

func playCohorts(r *Recorder, cohorts ...cohort) *Recorder {
	for _, c := range cohorts {
		at, ended := time.Duration(c.second)*time.Second, r.Ended
		for range c.n {
			if r.Requested(at, 0); c.returning {
				r.Returning(at)
				ended = r.Returned
			}
			switch c.latency {
			case neverEnds:
				continue
			case givesUp:
				r.Failed(at, 0)
			default:
				r.Succeeded(at+c.latency, 0, c.latency)
			}
			ended(at, c.latency)
		}
	}
	return r
}

func runOfCohorts(cohorts ...cohort) Run {
	return playCohorts(recorderOf(time.Second, 1), cohorts...).Finish(0)
}

func TestReturnsAreCountedApartAndTheWorseGroupIsJudged(t *testing.T) {
	run := runOfCohorts(
		cohort{0, 10, 10 * milli, false},
		cohort{70, 1, 100 * milli, true}, cohort{70, 1, 300 * milli, true}, cohort{70, 1, givesUp, true}, cohort{70, 1, neverEnds, true},
		cohort{71, 10, 30 * milli, false})
	type counts struct {
		name                                    string
		requests, succeeded, failed, unfinished int64
		meanMs                                  float64
	}
	sameSeries(t, "groups", run.Groups, func(g Group) counts {
		return counts{g.Name, g.Requests, g.Succeeded, g.Failed, g.Unfinished, g.LatencyMs.Mean}
	}, counts{"ev_requests", 20, 20, 0, 0, 20}, counts{"returns", 4, 2, 1, 1, 200})
	sameValue(t, "the worst minute", *run.WorstMinute, WorstMinute{AtS: 70, Requests: 4, FailedAtS: 70, Failed: 2, FailedShare: 0.5})
	for slo, want := range map[string]float64{"failed < 1%": 0.5, "p25 < 1s": 100, "p50 < 1s": 300, "p51 < 1s": unbounded} {
		percentileIs(t, slo, mustParse(t, slo).Judge(&run).Value, want)
	}
}

func TestTheWorstMinuteMayBeOfTheEVsOwnRequests(t *testing.T) {
	run := runOfCohorts(cohort{5, 3, milli, false}, cohort{5, 1, neverEnds, false}, cohort{100, 9, milli, true})
	sameValue(t, "the worst minute", *run.WorstMinute, WorstMinute{AtS: 5, Requests: 4, FailedAtS: 5, Failed: 1, FailedShare: 0.25})
}

func TestTheRunsCurveStandsInOnlyForAGroupThatIsAllOfIt(t *testing.T) {
	for requests, want := range map[int64]float64{100: 75, 200: 900} {
		r := Run{
			Outcome: Outcome{Requests: requests}, Percentiles: []Percentile{{75, 75}},
			Groups: []Group{{}, {Requests: 100, Succeeded: 100, LatencyMs: Latency{Max: 900}}},
		}
		percentileIs(t, "p60", mustParse(t, "p60 < 1s").Judge(&r).Value, want)
	}
}
