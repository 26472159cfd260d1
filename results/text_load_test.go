package results

import (
	"fmt"
	"testing"
)

func TestTheBottleneckIsNamedWithWhatItDid(t *testing.T) {
	const half = " No aggregator saturated; the busiest second, at 18:00:07, used 50.0% of one."
	busy := func(queue int, rejected int64) Outcome {
		return Outcome{CPU: CPU{Peak: 0.5, PeakAtS: 7}, Queue: Queue{Max: queue}, Attempts: Attempts{Rejected: rejected}}
	}
	failing := func(failed int64) Outcome {
		o := ofThousand(failed, 0)
		o.CPU = busy(0, 0).CPU
		return o
	}
	held := []Delay{{Limit: "cpu", TotalS: 9, LongestS: 0.25}}
	for _, c := range []struct {
		run  Run
		want string
	}{
		{Run{Bottleneck: "cpu", ServerUnseen: true}, ""},
		{Run{Bottleneck: "max_connections"}, "The bottleneck is max_connections, which reset 1 connection."},
		{Run{Bottleneck: "listen_backlog"}, "The bottleneck is listen_backlog, which dropped 2 dials."},
		{Run{Bottleneck: "admission"}, "The bottleneck is admission control, which put off 3 boots."},
		{Run{Bottleneck: "balancer"}, "The bottleneck is the balancer's rate limit, which refused 4 dials."},
		{Run{Bottleneck: "cpu", Aggregators: []Aggregator{{}}, Outcome: Outcome{
			CPU: CPU{Peak: 1, SaturatedS: 1, SaturatedFromS: 3, SaturatedToS: 4},
		}},
			"The bottleneck is the CPU. The aggregator saturated for 1 s from 18:00:03."},
		{Run{Bottleneck: "cpu", Outcome: busy(0, 0), Delays: held}, "The bottleneck is the CPU: work that found it busy was turned away." + half},
		{Run{Bottleneck: "cpu", Outcome: busy(5, 1), Delays: held}, "The bottleneck is the CPU: work that found it busy was turned away." + half},
		{Run{Bottleneck: "cpu", Outcome: busy(5, 0), Delays: held}, "The bottleneck is the CPU, which held requests up by at most 250 ms." + half},
		{Run{Bottleneck: "cpu", Outcome: busy(0, 0)}, half[1:]}, // without delays, it was only the busiest
		{Run{Bottleneck: "none", Outcome: failing(10)}, "There is no bottleneck: nothing waited to speak of." + half},
		{Run{Bottleneck: "none", Outcome: failing(11), Offline: &Offline{}},
			"There is no bottleneck: nothing waited to speak of, so more capacity would not stop the failures." + half},
		{Run{Bottleneck: "none", Outcome: failing(0), Offline: &Offline{}, Messages: []Message{{Sent: 100, Failed: 2}}},
			"There is no bottleneck: nothing waited to speak of, so more capacity would not stop the failures." + half},
		{Run{Bottleneck: "none"}, "The aggregators stayed idle."},
		{Run{Outcome: ofThousand(1000, 0)}, "The aggregators stayed idle: no attempt reached them in time."},
		{Run{Outcome: ofThousand(999, 0)}, "The aggregators stayed idle."},
		{Run{Outcome: failing(1000)}, half[1:]},
	} {
		if c.run.Offline == nil {
			c.run.Offline = &Offline{}
		}
		c.run.Connections = Connections{Refused: 1, Dropped: 2, Deferred: 3, Throttled: 4}
		sameText(t, bottleneckSentence(&c.run, fromSix), c.want)
	}
}

func TestAPoolIsNamedWithWhatItDid(t *testing.T) {
	held := []Delay{{Message: "meter", Limit: "db", TotalS: 9, LongestS: 2}}
	for _, c := range []struct {
		pool   Service
		delays []Delay
		want   string
	}{
		{Service{Pool: 1, SaturatedS: 1, QueueMax: 7}, held,
			"The bottleneck is the pool of db: its 1 place was in use for 1 s, with up to 7 calls waiting."},
		{Service{Pool: 4, PerAggregator: true, SaturatedS: 30, QueueMax: 1}, nil,
			"The bottleneck is the pool of db: an aggregator's 4 places were in use for 30 s, with up to 1 call waiting."},
		{Service{Peak: 0.4}, nil, "Nothing saturated. The pool of db came nearest to being the bottleneck, at 40.0% in its busiest second."},
		{Service{Failed: 1}, held, "The bottleneck is the pool of db, which turned away 1 call."},
		{Service{Peak: 0.4}, held,
			"The bottleneck is the pool of db, which held meter messages up by at most 2.00 s. Its busiest second used 40.0% of it."},
	} {
		c.pool.Name = "db"
		r := Run{Bottleneck: "db", Services: []Service{c.pool, {Name: "cache"}}, Delays: c.delays, Messages: []Message{{Name: "meter", Sent: 1}}}
		sameText(t, bottleneckSentence(&r, fromSix), c.want)
	}
}

func secondsAt(uses ...float64) (seconds []Second) {
	for _, use := range uses {
		seconds = append(seconds, Second{CPUPeak: use})
	}
	return seconds
}

func TestTheBusiestSecondIsTheOneThatTheTimeSeriesShows(t *testing.T) {
	for _, c := range []struct {
		seconds []Second
		want    string
	}{
		{secondsAt(0, 0.1, 0.4), "18:00:02"}, {secondsAt(0, 0.4, 0.1), "18:00:01"},
		{secondsAt(0, 0.25, 0.25), "18:00:01"}, {secondsAt(0, 0.5), "18:00:01"},
	} {
		r := Run{Outcome: Outcome{CPU: CPU{Peak: 0.5, PeakAtS: 1}}, Seconds: c.seconds}
		sameText(t, saturationSentence(&r, fromSix), "No aggregator saturated; the busiest second, at "+c.want+", used 50.0% of one.")
	}
}

func TestSaturationSaysWhoWhenAndForHowLong(t *testing.T) {
	for _, c := range []struct {
		each     []int // the seconds for which each aggregator was saturated, of 3 in all
		from, to int
		seconds  []Second
		queue    int
		want     string
	}{
		{[]int{3}, 10, 14, nil, 1, "The aggregator saturated for 3 s from 18:00:10, with up to 1 job waiting."}, // a second is rounding
		{[]int{3}, 10, 15, nil, 0, "The aggregator saturated for 3 s in all, between 18:00:10 and 18:00:15."},
		{[]int{3, 0, 3}, 10, 13, nil, 0, "2 of 3 aggregators saturated for 3 s from 18:00:10."},
		{[]int{2, 0}, 10, 13, nil, 0, "1 of 2 aggregators saturated for 3 s from 18:00:10."},
		{[]int{2, 2}, 10, 13, nil, 0, "2 of 2 aggregators saturated, each for 2 s. At least one was saturated for 3 s from 18:00:10."},
		{[]int{3, 1}, 10, 13, nil, 0, "2 of 2 aggregators saturated, each for 1 to 3 s. At least one was saturated for 3 s from 18:00:10."},
		{[]int{3}, 10, 13, secondsAt(1, 1, 1), 0, "The aggregator saturated for 3 s from 18:00:10."},
		// Older results have no start and end, so those come from the seconds at 95% or more.
		{[]int{3}, 0, 0, secondsAt(0.94, 0.95, 1, 0, 0, 1, 0.5), 0, "The aggregator saturated for 3 s in all, between 18:00:01 and 18:00:06."},
	} {
		cpu := CPU{Peak: 1, SaturatedS: 3, SaturatedFromS: c.from, SaturatedToS: c.to}
		r := Run{Outcome: Outcome{CPU: cpu, Queue: Queue{Max: c.queue}}, Seconds: c.seconds}
		for _, s := range c.each {
			r.Aggregators = append(r.Aggregators, Aggregator{Outcome: Outcome{CPU: CPU{SaturatedS: s}}})
		}
		sameText(t, saturationSentence(&r, fromSix), c.want)
	}
}

func TestAnAggregatorIsSingledOutAFifthAboveTheMean(t *testing.T) {
	for _, c := range []struct {
		use  [2]float64
		open [2]int
		want string
	}{
		{[2]float64{0.4, 0.6}, [2]int{80, 120}, ""}, // exactly a fifth above
		{[2]float64{0, 0.009}, [2]int{0, 18}, ""},   // under 1%, and under ten connections above
		{[2]float64{0.39, 0.61}, [2]int{}, "The busiest aggregator, agg-2, used 61.0% of its CPU over the run, beside a mean of 50.0%."},
		{[2]float64{}, [2]int{79, 122}, "At the end agg-2 held 122 connections, beside a mean of 101."},
		{[2]float64{0.01, 0}, [2]int{20, 0}, "The busiest aggregator, agg-1, used 1.00% of its CPU over the run, beside a mean of 0.500%. " +
			"At the end agg-1 held 20 connections, beside a mean of 10."},
	} {
		r := Run{Outcome: Outcome{CPU: CPU{Mean: (c.use[0] + c.use[1]) / 2}}}
		for i := range 2 {
			r.Aggregators = append(r.Aggregators, Aggregator{
				Machine: Machine{Name: fmt.Sprint("agg-", i+1)}, Outcome: Outcome{CPU: CPU{Mean: c.use[i]}},
				Connections: &OpenConnections{End: c.open[i]},
			})
		}
		sameText(t, imbalanceSentence(&r), c.want)
		r.ServerUnseen = true
		sameText(t, imbalanceSentence(&r), "")
	}
}
