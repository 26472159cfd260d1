package results

import (
	"slices"
	"strings"
	"testing"
)

// queuedUp is a run whose CPU and database are calm for some seconds, and then just saturated with these queues.
func queuedUp(calm int, queues ...int) *Run {
	r := &Run{Services: []Service{{Name: "db"}}, Delays: []Delay{{Limit: "cpu", LongestS: 1}, {Limit: "db", LongestS: 1}}}
	for n, queue := range append(make([]int, calm), queues...) {
		use := 0.95
		if n < calm {
			use = 0.94
		}
		r.Seconds = append(r.Seconds, Second{CPUPeak: use, QueueMax: uint32(queue)})
		r.Services[0].Seconds = append(r.Services[0].Seconds, ServiceSecond{use, queue})
	}
	return r
}

func TestAQueueGrowsIfItsLastThirdIsAboveItsFirst(t *testing.T) {
	for _, c := range []struct {
		calm    int
		queues  []int
		growing bool
	}{
		{30, []int{1, 2, 4, 0, 0, 0, 0, 5, 6, 7}, true},
		{30, []int{1, 2, 5, 5, 5, 5, 5, 5, 6, 7}, false},
		{30, []int{1, 2, 3, 4, 5, 6, 100, 95, 92, 90}, true},
		{30, []int{1, 2, 3, 4, 5, 6, 100, 95, 92, 89}, false}, // over a tenth has drained
		// It takes ten seconds of saturation, or half of a short run, but at least three.
		{30, []int{1, 2, 3, 4, 5, 6, 7, 8, 9}, false},
		{4, []int{1, 2, 3, 4}, true}, {5, []int{1, 2, 3}, false}, {0, []int{1, 2, 3}, true}, {0, []int{1, 2}, false},
	} {
		r := queuedUp(c.calm, c.queues...)
		r.FindGrowingQueues(float64(len(r.Seconds)), [3]int64{})
		if want := map[bool][]string{true: {"cpu", "db"}}[c.growing]; !slices.Equal(r.Growing, want) {
			t.Errorf("%+v: %q are growing", c, r.Growing)
		}
	}
}

func TestAQueueGrowsOnlyIfAJobWaitedASecondAndTheRunReachedItsEnd(t *testing.T) {
	for held, want := range []string{"db", "cpu"} {
		r := queuedUp(0, 1, 2, 3)
		r.Delays[held].LongestS = 0.99
		r.FindGrowingQueues(3, [3]int64{})
		sameText(t, strings.Join(r.Growing, " "), want)
	}
	r := queuedUp(0, 1, 2, 3)
	r.FindGrowingQueues(4, [3]int64{0, 50, 100})
	sameText(t, strings.Join(r.Growing, " "), "")
}

// A backlog that ends at 100 must have risen at each count, and by over 5 × √100 in all.
func TestABacklogAtTheChargersMustRiseByMoreThanChance(t *testing.T) {
	for unsent, want := range map[[3]int64]string{{49, 75, 100}: "chargers", {50, 75, 100}: "", {0, 0, 100}: "", {0, 100, 100}: ""} {
		var r Run
		r.FindGrowingQueues(0, unsent)
		sameText(t, strings.Join(r.Growing, " "), want)
	}
}

func TestARunIsNotCarriedIfAQueueGrowsOrARolloutOutlastsIt(t *testing.T) {
	for want, r := range map[string]Run{
		"": {Recovery: []Recovery{{Kind: "rollout"}, {Kind: "crash", OutlastsRun: true}}},
		"the rollout outlasts the run, so lengthen duration":    {Recovery: []Recovery{{Kind: "rollout", OutlastsRun: true}}},
		"the queue for db was still growing when the run ended": {Growing: []string{"db"}},
	} {
		sameText(t, r.Uncarried(), want)
	}
}
