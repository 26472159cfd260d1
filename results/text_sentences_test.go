package results

import (
	"slices"
	"strings"
	"testing"
)

func TestEachOutageIsToldAsItWent(t *testing.T) {
	const after = "After the power cut that ended at 18:01:00, "
	for _, c := range []struct {
		outage Recovery
		want   string
	}{
		{Recovery{Struck: 5, OutlastsRun: true}, "The power cut outlasts the run, until 18:01:00; lengthen duration to see the recovery."},
		{Recovery{}, after + "no EV had to come back."},
		{Recovery{Struck: 200, Back: 190, Left: 4}, after + "10 of 200 EVs never came back."},
		{Recovery{Struck: 200, Back: 190, Left: 10}, after + "10 of 200 EVs were not back when their EVs left."},
		{Recovery{Struck: 200, Back: 198, P99S: new(8.0)}, after + "99% of 200 EVs were back in 8.00 s; 2 never came back."},
		{Recovery{Struck: 200, Back: 198, Left: 2, P99S: new(8.0), AllS: new(9.0)},
			after + "an estimated 99% of 200 EVs were back in 8.00 s; 2 were not back when their EVs left."},
		{Recovery{Struck: 1, Back: 1, P99S: new(0.5), AllS: new(0.5)}, after + "the one EV that it struck was back in 500 ms."},
		{Recovery{Struck: 2, Back: 2, P99S: new(0.0), AllS: new(0.0)}, after + "all of the 2 EVs that it struck were already back."},
		{Recovery{Struck: 200, Back: 200, P99S: new(8.0), AllS: new(9.0), OutlastsRun: true},
			after + "99% of 200 EVs were back in 8.00 s, and all in 9.00 s."},
	} {
		c.outage.Kind, c.outage.EndS = "power-cut", 60
		sameText(t, paragraph(recoverySentences(&Run{Recovery: []Recovery{c.outage}}, fromSix)), c.want)
	}
}

func TestOnlySixOutagesAreNamedAndNoneThatStruckNobody(t *testing.T) {
	const one = "After the crash that ended at 18:00:00, the one EV that it struck was back in 1.00 s. "
	struck := []Recovery{{Kind: "crash", Struck: 1, Back: 1, P99S: new(1.0), AllS: new(1.0)}}
	for _, c := range []struct {
		outages []Recovery
		want    string
	}{
		{append([]Recovery{{Kind: "crash"}}, struck...), one},
		{slices.Repeat(struck, 6), strings.Repeat(one, 6)},
		{slices.Repeat(struck, 7), strings.Repeat(one, 6) + "summary.json has 1 further outage."},
	} {
		sameText(t, paragraph(recoverySentences(&Run{Recovery: c.outages}, fromSix)), strings.TrimSpace(c.want))
	}
}

func TestClientsAreChargersIfAnyHeldAConnection(t *testing.T) {
	sameText(t, client(&Run{Offline: &Offline{}, Seconds: []Second{{}}}), "EV")
	sameText(t, client(&Run{Offline: &Offline{Chargers: 1}}), "charger")
	sameText(t, client(&Run{Seconds: []Second{{}, {Online: 1}}}), "charger")
}

func TestTheOutcomeGivesTheHighestPercentileThatSucceeded(t *testing.T) {
	with := func(o Outcome, p50, p99 *float64) Run {
		o.LatencyMs.Max, o.LatencyAllMs = 90, &LatencyAll{P50: p50, P99: p99}
		return Run{Outcome: o}
	}
	p50, p99 := new(20.0), new(70.0)
	divided := with(ofThousand(100, 0), p50, nil)
	divided.Groups = []Group{
		{Name: "ev_requests", Requests: 900, Succeeded: 900, LatencyMs: Latency{Max: 80}, LatencyAllMs: LatencyAll{P99: p99}},
		{Name: "returns", Requests: 100, Failed: 100},
	}
	onlyReturns := with(ofThousand(1000, 0), nil, nil)
	onlyReturns.Groups = []Group{{Name: "ev_requests"}, {Name: "returns", Requests: 1000, Failed: 1000}}
	for _, c := range []struct {
		run  Run
		want string
	}{
		{Run{}, "No EV asked to authenticate."},
		{with(Outcome{Requests: 1}, p50, p99), "The one request succeeded, 99% within 70.0 ms and the slowest in 90.0 ms."},
		{with(ofThousand(0, 0), p50, p99), "All 1,000 requests succeeded, 99% within 70.0 ms and the slowest in 90.0 ms."},
		{with(ofThousand(5, 0), p50, p99), "5 of 1,000 requests failed (0.500%); 99% of all succeeded within 70.0 ms."},
		{with(ofThousand(50, 1), p50, nil), "50 of 1,000 requests failed (5.00%) and 1 did not finish; half of all succeeded within 20.0 ms."},
		{with(Outcome{Requests: 1, Failed: 1}, nil, nil), "1 of 1 request failed (100%)."},
		{onlyReturns, "1,000 of 1,000 requests failed (100%)."},
		{divided, "All 900 EV requests succeeded, 99% within 70.0 ms and the slowest in 80.0 ms. 100 of 100 returns failed (100%)."},
	} {
		sameText(t, outcomeSentence(&c.run), c.want)
	}
}

func TestTheWorstMinuteIsToldUnlessItIsTheWholeRun(t *testing.T) {
	for want, w := range map[string]WorstMinute{
		"": {Requests: 1000, Failed: 3},
		"In the worst minute, from 18:00:20, 1 failed (2.50%).": {Requests: 40, AtS: 10, FailedAtS: 20, Failed: 1, FailedShare: 0.025},
		"In the worst minute, from 18:00:10, p99 was 1.50 s.":   {Requests: 40, AtS: 10, P99Ms: new(1500.0)},
	} {
		sameText(t, worstMinuteSentence(&Run{Outcome: ofThousand(0, 0), WorstMinute: &w}, fromSix), want)
	}
}

func TestAParagraphCountsEachThingOnceAndItsBriefFormOnlyExplains(t *testing.T) {
	r := Run{
		Bottleneck: "admission", Connections: Connections{Refused: 1, Dropped: 2, Deferred: 3, Throttled: 4},
		Outcome:  Outcome{Attempts: Attempts{Total: 20, TimedOut: 5, Rejected: 6, Broken: 1}},
		Messages: []Message{{Sent: 10, Lost: 1}, {Sent: 30, Lost: 2}}, Gossip: Gossip{Beacons: 9, Redirects: 1}, Replays: 1,
		Caveat: "It is broken.", Aggregators: []Aggregator{{Machine: Machine{Hardware: "pi4"}}}, Live: &Live{MeasuredMs: 3, PredictedMs: 2},
		SLO: []Verdict{{SLO: "p99 < 2s", Unit: "ms", Value: new(40.0), Met: true}, {SLO: "failed < 1%", Unit: "fraction", Value: new(0.02)}},
	}
	const (
		bottleneck = "The bottleneck is admission control, which put off 3 boots. "
		live       = "A handshake cost this machine 3.00 ms of CPU time; the profile pi4 predicts 2.00 ms."
	)
	sameText(t, runSentence(&r, fromSix), bottleneck+"No EV asked to authenticate. "+
		"Of 20 attempts, 5 timed out, 6 were turned away and 1 broke off. Of 40 messages, 3 got no answer. "+
		"The listen backlog dropped 2 dials. max_connections reset 1 connection. The balancer's rate limit refused 4 dials. "+
		"The aggregators stayed idle. Gossip took 9 beacons and redirected 1 EV; 0 reached an aggregator that was already overloaded. "+
		"The load includes 1 replayed message. It is broken. "+live)
	sameText(t, briefSentence(&r, fromSix), bottleneck+live+" It is broken.")

	quiet := Run{Aggregators: r.Aggregators, Live: &Live{}, Messages: []Message{{Sent: 10}}, Connections: Connections{Deferred: 1}}
	sameText(t, runSentence(&quiet, fromSix), "The aggregators stayed idle. No EV asked to authenticate. Admission control put off 1 boot.")
	quiet.ServerUnseen = true
	sameText(t, briefSentence(&quiet, fromSix), "No EV asked to authenticate.")
}
