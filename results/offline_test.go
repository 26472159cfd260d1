package results

import (
	"testing"
	"time"
)

// Two of four chargers go offline at 1.5 s, and are back at 2.5 s and 3 s. After the workload's four seconds,
// three go offline, and lose their power a quarter of a second later.
func TestTimeOfflineByHand(t *testing.T) {
	r := recorderOf(4*time.Second, 1)
	r.Online(0, 4)
	for _, spell := range []stretch{{1500, 2500}, {1500, 3000}, {4250, 4500}, {4250, 4500}, {4250, 4500}} {
		from, to, back := spell.from*milli, spell.to*milli, spell.to < 4000
		r.Online(from, -1)
		r.WentOffline(from)
		if r.OfflineEnded(to, to-from, back); back {
			r.Online(to, +1)
		}
	}
	run := r.Finish(6 * time.Second)
	sameSeries(t, "online", run.Seconds, func(s Second) uint32 { return s.Online }, 4, 2, 3, 4, 1, 1)
	o := *run.Offline
	percentileIs(t, "p99", o.P99S, 1.5)
	sameValue(t, "offline", o, Offline{Spells: 5, Mean: 2.5 / 16, Peak: 1.5 / 4, PeakAtS: 2, P99S: o.P99S, Chargers: 4})
}

func TestChargersThatNeverConnectAreOfflineAllTheirTime(t *testing.T) {
	r := recorderOf(4*time.Second, 1)
	r.WentOffline(1500 * milli)
	r.WentOffline(1500 * milli)
	sameValue(t, "offline", *r.Finish(r.Span()).Offline, Offline{Spells: 2, Mean: 1, Peak: 1, PeakAtS: 1, Chargers: 2, AllS: 2})
}

func TestOneChargerOfTwoOfflineIsAHalf(t *testing.T) {
	r := recorderOf(4*time.Second, 1)
	r.Online(0, 1)
	r.WentOffline(0)
	sameValue(t, "offline", *r.Finish(r.Span()).Offline, Offline{Spells: 1, Mean: 0.5, Peak: 0.5, Chargers: 2})
}
