package results

import (
	"testing"
	"time"
)

func TestASharedPoolByHand(t *testing.T) {
	r := recorderOf(8*time.Second, 1)
	r.Expect([]Service{{Pool: 4}}, nil, nil)
	// From so many ms, so many calls hold a place and so many wait.
	for _, c := range [][3]int{{500, 4, 3}, {3250, 2, 1}, {3500, 0, 0}, {3750, 4, 0}, {3875, 0, 0}, {5250, 4, 0}, {5500, 0, 0}, {6500, 2, 2}} {
		r.ServiceLoad(time.Duration(c[0])*milli, 0, c[1], c[2])
	}
	r.ServiceWaited(0, 10*milli, true)
	r.ServiceWaited(0, 20*milli, true)
	r.ServiceWaited(0, 60*milli, false)
	v := r.Finish(r.Span()).Services[0]
	sameSeries(t, "use", v.Seconds, func(s ServiceSecond) float64 { return s.Utilisation }, 0.5, 1, 1, 0.25+0.125+0.125, 0, 0.25, 0.25, 0.5)
	sameSeries(t, "queue", v.Seconds, func(s ServiceSecond) int { return s.QueueMax }, 3, 3, 3, 3, 0, 0, 2, 2)
	near(t, "mean use", v.Utilisation, 4.0/8)
	near(t, "mean queue", v.QueueMean, (3*2.75+1*0.25+2*1.5)/8)
	near(t, "peak", v.Peak, 1)
	sameValue(t, "calls, failed, seconds saturated and longest queue",
		[4]int{int(v.Calls), int(v.Failed), v.SaturatedS, v.QueueMax}, [4]int{3, 1, 2, 3})
	sameValue(t, "wait", v.WaitMs, Wait{Mean: 30, P99: 60})
}

// The first aggregator uses both of its places for the first second. The second uses one from 0.5 s to 2 s.
func TestOfSeveralPoolsTheBusiestGivesThePeak(t *testing.T) {
	r := recorderOf(4*time.Second, 1, 1)
	r.Expect([]Service{{Pool: 2, PerAggregator: true}}, nil, nil)
	for _, c := range []struct {
		ms                      time.Duration
		aggregator, busy, inAll int
	}{{0, 0, 2, 2}, {500, 1, 1, 3}, {1000, 0, 0, 1}, {2000, 1, 0, 0}} {
		r.PoolBusy(c.ms*milli, 0, c.aggregator, c.busy)
		r.ServiceLoad(c.ms*milli, 0, c.inAll, 0)
	}
	r.ServiceLoad(3*time.Second, 0, 0, 5) // a queue that lasts no time still shows
	r.ServiceLoad(3*time.Second, 0, 0, 0)
	v := r.Finish(r.Span()).Services[0]
	sameSeries(t, "seconds", v.Seconds, func(s ServiceSecond) ServiceSecond { return s }, []ServiceSecond{{1, 0}, {0.5, 0}, {0, 0}, {0, 5}}...)
	near(t, "mean use", v.Utilisation, (2+1.5)/(4*4))
	near(t, "peak", v.Peak, 1)
	sameValue(t, "saturated", v.SaturatedS, 1)
}
