package results

import (
	"fmt"
	"testing"
	"time"
)

func watching(t *testing.T, slo string) *Recorder {
	t.Helper()
	r := recorderOf(time.Minute, 2, 2)
	r.Watch([]SLO{mustParse(t, "cpu.mean < 1%"), mustParse(t, slo)}) // a mean can always fall again
	return r
}

// doomedAt asks of a run that will have 200 requests.
func doomedAt(r *Recorder, now time.Duration) bool {
	return r.CertainlyMissed(now, 0, func() int64 { return 200 })
}

func TestARunIsStoppedOnceTooManyRequestsHaveFailedOrAreLate(t *testing.T) {
	const slow = time.Second + 1
	for _, c := range []struct {
		slo     string
		cohorts []cohort
		held    bool // chargers hold connections, so there may be any number of further returns
		missed  bool
	}{
		{"failed < 1%", []cohort{{0, 1, givesUp, false}, {0, 5, slow, false}}, false, false},
		{"failed < 1%", []cohort{{0, 2, givesUp, false}}, false, true},
		{"failed < 1%", []cohort{{0, 1, givesUp, false}, {0, 1, givesUp, true}}, false, true},
		{"failed < 1%", []cohort{{0, 1, givesUp, false}, {0, 9, givesUp, true}}, true, false},
		{"failed < 1%", []cohort{{0, 2, givesUp, false}, {0, 400, milli, true}}, true, true},
		{"mean < 1s", []cohort{{0, 5, slow, false}}, false, false},
		{"mean < 1s", []cohort{{0, 1, givesUp, false}}, false, true},
		{"max <= 1s", []cohort{{0, 1, time.Second, false}, {0, 1, 0, false}}, false, false},
		{"max <= 1s", []cohort{{0, 1, slow, false}}, false, true},
		// Two of 200 may be late.
		{"p99 < 1s", []cohort{{0, 1, slow, false}, {0, 1, givesUp, false}, {0, 1, neverEnds, false}}, false, true},
		{"p99 < 1s", []cohort{{0, 1, slow, false}, {0, 1, givesUp, true}, {0, 1, neverEnds, true}}, false, true},
		{"p99 < 1s", []cohort{{0, 1, slow, false}, {0, 1, neverEnds, true}}, false, false},
		{"p99 < 1s", []cohort{{0, 2, slow, false}, {0, 9, slow, true}}, true, false},
	} {
		r := playCohorts(watching(t, c.slo), c.cohorts...)
		if c.held {
			r.Online(0, 1)
		}
		sameValue(t, fmt.Sprint(c), doomedAt(r, time.Minute), c.missed)
	}
}

func TestTheTotalIsNotAskedForWhileTheRequestsSoFarMeetTheSLO(t *testing.T) {
	r := playCohorts(watching(t, "failed < 1%"), cohort{n: 100}, cohort{n: 1, latency: givesUp})
	sameValue(t, "missed", r.CertainlyMissed(time.Second, 0, func() int64 { t.Error("the total was asked for"); return 0 }), false)
}

// A request of the second that ends at 4 s has surely taken 2 s by 6 s, but its success may go unheard for another.
func TestARequestUnderWayIsLateOnceItsWholeSecondIs(t *testing.T) {
	r := playCohorts(watching(t, "max < 2s"), cohort{second: 1, n: 1}, cohort{second: 3, n: 1, latency: neverEnds}, cohort{second: 9, n: 1})
	for _, now := range []time.Duration{0, 6 * time.Second, 6999 * milli, 7 * time.Second, 8 * time.Second, time.Hour} {
		sameValue(t, now.String(), r.CertainlyMissed(now, time.Second, func() int64 { return 3 }), now >= 7*time.Second)
	}
}

func TestARunIsStoppedOnceOverOnePercentOfAWholeMinuteIsLate(t *testing.T) {
	const slow = 1010 * milli
	for _, c := range []struct {
		cohorts []cohort
		nowS    time.Duration // less the limit of a second, this must reach the minute's end
		missed  bool
	}{
		{[]cohort{{5, 99, milli, false}, {64, 1, slow, false}}, 66, false},
		{[]cohort{{5, 98, milli, false}, {64, 2, slow, false}}, 66, true},
		{[]cohort{{5, 98, milli, false}, {64, 2, slow, false}}, 65, false},
		{[]cohort{{5, 98, milli, false}, {65, 2, slow, false}}, 66, false},
		{[]cohort{{5, 98, milli, false}, {6, 2, time.Second, false}}, 66, false},
		{[]cohort{{5, 98, milli, false}, {6, 1, givesUp, false}, {7, 1, neverEnds, false}}, 66, true},
		{[]cohort{{5, 200, milli, false}, {5, 1, slow, true}}, 66, true},
		{[]cohort{{5, 200, milli, false}, {15, 1, slow, false}}, 75, false},
		{[]cohort{{5, 200, milli, false}, {15, 1, slow, false}}, 76, true},
	} {
		r := playCohorts(watching(t, "worst_minute.p99 <= 1s"), append(c.cohorts, cohort{100, 1, neverEnds, false})...)
		sameValue(t, fmt.Sprint(c), doomedAt(r, c.nowS*time.Second), c.missed)
	}
}

func TestARunIsStoppedOnceAnyAggregatorHasPeakedTooHigh(t *testing.T) {
	for slo, missed := range map[string]bool{"cpu.peak < 74%": true, "cpu.peak < 76%": false, "queue.max < 5": true, "queue.max <= 5": false} {
		r := watching(t, slo)
		r.Busy(0, 0, 2)
		r.Queued(0, 0, 5)
		r.Busy(750*milli, 0, 0)
		r.Queued(time.Second, 0, 0)
		sameValue(t, slo, doomedAt(r, time.Second), missed)
	}
}

// Two have failed of at most 100 meter messages, of 400 status messages, and of untold boots.
func TestARunIsStoppedOnceTooManyOfAllPossibleMessagesHaveFailed(t *testing.T) {
	for slo, missed := range map[string]bool{
		"messages.failed < 2%": true, "messages.failed <= 2%": false, "messages.status.failed < 0.5%": true, "messages.status.failed < 1%": false,
		"messages.boot.failed < 1%": false, "messages.lost < 1%": false,
	} {
		r := watching(t, slo)
		r.Expect(nil, []string{"Meter", "Status", "Boot"}, nil)
		r.ExpectAtMost([]int64{100, 400, 0})
		for i := range 6 {
			r.MessageFailed(i % 3)
		}
		sameValue(t, slo, doomedAt(r, 0), missed)
	}
}

// The outage ends at 20 s, and 99% of those struck are to be back within 10 s.
func TestARunIsStoppedOnceItsRecoveryIsTooSlow(t *testing.T) {
	for _, c := range []struct {
		struck, back, left int
		after, now         time.Duration
		missed             bool
	}{
		{100, 98, 0, time.Second, 29 * time.Second, false}, {100, 98, 0, time.Second, 30 * time.Second, true},
		{100, 98, 1, time.Second, time.Hour, false}, {0, 0, 0, 0, time.Hour, false},
		{100, 99, 0, 9999 * milli, time.Hour, false}, {100, 99, 0, 10_030 * milli, time.Hour, true},
	} {
		r := watching(t, "recovery < 10s")
		r.Expect(nil, nil, []Recovery{{EndS: 20}})
		r.Struck(0, c.struck)
		for range c.back {
			r.Recovered(0, c.after)
		}
		for range c.left {
			r.Left(0, 0)
		}
		sameValue(t, fmt.Sprint(c), doomedAt(r, c.now), c.missed)
	}
}
