package results

import (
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
		r.Awaited(29*time.Second, time.Hour)
		r.Awaited(29*time.Second+1, time.Hour) // not yet a long wait at the end
		r.Awaited(0, 30*time.Second)           // just over
		r.ShutOut(3, 7)
		return r
	}
	r := part()
	r.Absorb(part(), []bool{false})
	sameValue(t, "clients", *r.Finish(30 * time.Second).Clients,
		Clients{Waiting: 2, FailedAtLimit: 4, LastThirdRequests: 2, LastThirdFailed: 2, Wanting: 14, ShutOut: 6})
}
