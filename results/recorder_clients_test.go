package results

import (
	"fmt"
	"math"
	"testing"
	"time"
)

// clientsAfter plays 300 s in which ten requests come each second. Each waits as long as a function of its time says.
func clientsAfter(waitS func(atS float64) float64) *Clients {
	seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	r := recorderOf(300*time.Second, 1)
	for n := range 3000 {
		if at := float64(n) / 10; waitS(at) >= 1 {
			r.Awaited(seconds(at), seconds(at+waitS(at)))
		}
	}
	return r.Finish(300 * time.Second).Clients
}

func TestOnlyABacklogThatStillRisesIsGrowing(t *testing.T) {
	for name, c := range map[string]struct {
		waitS   func(atS float64) float64
		growing bool
	}{
		"from the start":     {func(at float64) float64 { return at / 10 }, true},
		"in the last minute": {func(at float64) float64 { return at - 240 }, true},
		"under bursts":       {func(at float64) float64 { return at/5 + math.Mod(at, 10) }, true},
		"steady":             {func(float64) float64 { return 20 }, false},
		"settled":            {func(at float64) float64 { return 30 * (1 - math.Exp(-at/40)) }, false},
		"too slight":         {func(at float64) float64 { return 1 + at/50 }, false}, // 40 more in 200 s
		"worked off":         {func(at float64) float64 { return min(at/2, 300-at) * 0.6 }, false},
		"bursts":             {func(at float64) float64 { return math.Mod(at+5, 20) - 10 }, false},
	} {
		if got := clientsAfter(c.waitS); (got.Growth != nil) != c.growing {
			t.Errorf("%s: %+v, %+v", name, got, got.Growth)
		}
	}
	// Those from 272.8 s on are still waiting at 300 s, and those up to 299 s have waited a second.
	got := clientsAfter(func(at float64) float64 { return at / 10 })
	sameValue(t, "waiting", got.Waiting, 263)
	sameValue(t, "growth", *got.Growth, Growth{})
}

func TestPartsOfARunAddUpTheirClients(t *testing.T) {
	part := func() *Recorder {
		r := recorderOf(30*time.Second, 1)
		r.Requested(19*time.Second, 0)
		r.Requested(20*time.Second, 0)
		r.FailedAtLimit(20*time.Second - 1)
		r.FailedAtLimit(20 * time.Second)
		r.FailedAtLimit(29 * time.Second)
		r.Awaited(29*time.Second, time.Hour)
		r.Awaited(29*time.Second+1, time.Hour) // not yet a long wait at the end
		r.Awaited(0, 30*time.Second)           // just over
		r.ShutOut(3, 7)
		return r
	}
	r := part()
	r.Absorb(part(), []bool{false})
	sameValue(t, "clients", *r.Finish(30 * time.Second).Clients,
		Clients{Waiting: 2, FailedAtLimit: 6, LastThirdRequests: 2, LastThirdFailed: 4, Wanting: 14, ShutOut: 6})
}

func TestACountIsDrainingOnlyBelowWhatItsEarlierDipsExplain(t *testing.T) {
	for _, c := range []struct {
		counts []int64
		want   bool
	}{
		{[]int64{0, 100, 89}, true}, {[]int64{0, 100, 90}, false}, // by more than the margin of 10
		{[]int64{50, 30, 40, 60, 55, 100, 59}, true}, {[]int64{50, 30, 40, 60, 55, 100, 60}, false}, // than twice a dip of 20
	} {
		sameValue(t, fmt.Sprint(c.counts), draining(c.counts, 10), c.want)
	}
}

// Each waits 20 s, so the count follows the load up, and falls behind by nothing.
func TestMoreWorkThatTakesNoLongerIsNoBacklog(t *testing.T) {
	r := recorderOf(300*time.Second, 1)
	for second := range time.Duration(300) {
		for range second / 5 {
			r.Awaited(second*time.Second, (second+20)*time.Second)
		}
	}
	sameValue(t, "growth", r.Finish(300*time.Second).Clients.Growth, nil)
	sameValue(t, "the age of the oldest long wait", r.clients.oldestS(200), 18) // of those due at 181 s
}

// Each wait is 20 s, and from 200 s on hardly any ends.
func TestGrowthSaysFromWhere(t *testing.T) {
	g := clientsAfter(func(at float64) float64 { return 20 + max(0, at-200)*10 }).Growth
	if g == nil || g.From != 236 || g.FromS != 225 { // the last quarter begins with those from 200.5 s to 224 s waiting
		t.Errorf("%+v", g)
	}
}
