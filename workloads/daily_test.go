package workloads

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
)

// evenDay has 1,000 EVs plug in each hour and stay for three, so that 3,000 are there at any time.
const evenDay = `
start: "16:00"
duration: 1h
fleet: {evs: 24000, stay: {median: 3h, sigma: 0}}
arrivals: [{kind: curve, curve: [1], per: day}]`

func occupancyOf(w *Workload) []int32 {
	s := w.Stream(1, dealt(1))
	occupancy := s.CountOccupancy()
	for a := new(Arrival); s.Read(a); {
	}
	return occupancy()
}

func TestAnHourOfADaySeesItsOwnPlugInsAndThoseStillThere(t *testing.T) {
	w := parse(t, evenDay, "arrivals.1={kind: timer, at: '16:00:01'}")
	all := collect(t, w, 1)
	about(t, "the timer", len(between(all, time.Second, 3*time.Second)), 3000)
	about(t, "plug-ins", len(between(all, 3*time.Second, time.Hour)), 1000)
	// The timer's 3,000 are spread over 2 s.
	if got, want := w.Size(), (Size{Requests: 4000, InSecond: 1500, EVs: 4000}); got != want || len(w.Warnings()) > 0 {
		t.Errorf("%+v, want %+v; warnings %v", got, want, w.Warnings())
	}
	// Those who came evenly from 13:00 to 16:00 leave evenly from 16:00 to 19:00.
	var leave []float64
	for a := range w.Stream(1, dealt(1)).PluggedIn() {
		leave = append(leave, a.Until.Hours())
	}
	about(t, "plugged in already", len(leave), 3000)
	fits(t, leave, uniform(0, 3))
}

func TestDailyEVsAreCountedThoughNothingAsksForThem(t *testing.T) {
	levels := occupancyOf(parse(t, evenDay))
	about(t, "at first", int(levels[0]), 3000)
	about(t, "at last", int(levels[3599]), 3000)
}

func TestDailyRequestsByHand(t *testing.T) {
	const timer, gaussian = "arrivals.1={kind: timer, at: '16:00'}", "arrivals.0={kind: gaussian, per: day, sd: 1h, peak: "
	for name, c := range map[string]struct {
		sets          []string
		requests, evs float64
	}{
		"a quarter of the fleet": {[]string{"arrivals.0.share=25%"}, 250, 1000},
		"two and a half days":    {[]string{"duration=60h"}, 60_000, 24_000},
		// The quarters of the day bring 6,000, 0, 15,000 and 3,000. The run has 2 h of the last and 1 h of
		// the first. 3 h of the last are there already.
		"across midnight": {[]string{"start=22:00", "duration=3h", "arrivals.0.curve=[2, 0, 5, 1]"}, 1000 + 1000, 2000 + 1500},
		// 4,000 an hour come from 06:00 to 12:00, and the timer finds the last two hours' worth.
		"a curve that is zero in the run": {[]string{"fleet.stay.median=6h", "arrivals.0.curve=[0, 1, 0, 0]", timer}, 8000, 8000},
		// Φ(-1) - Φ(-2) = 0.135905 plug in, and Φ(-2) - Φ(-5) = 0.022750 are there already.
		"before a peak": {[]string{gaussian + "'18:00'}"}, 3261.7, 3807.7},
		// Φ(2) - Φ(1) plug in, and Φ(1) - Φ(-2) = 0.818595 are there already.
		"after yesterday's peak": {[]string{"start=00:30", gaussian + "'23:30'}"}, 3261.7, 22908},
		// All came about 10 h ago, and stay for 12.
		"far from a peak": {[]string{gaussian + "'06:00'}", "arrivals.0.sd=1m", "fleet.stay.median=12h", timer}, 24_000, 24_000},
		// By Little's law the timer finds 1,000 an hour × the mean stay, 3 h × exp(0.5²/2) = 3.3994 h.
		"stays that vary": {[]string{"fleet.stay.sigma=0.5", timer}, 1000 + 3399.4, 1000 + 3399.4},
		"short stays":     {[]string{"fleet.stay.median=3m", timer}, 1000 + 50, 1000 + 50},
		"no stay":         {[]string{"fleet.stay=null", timer}, 1000 + 24_000, 24_000},
		"stays of a week": {[]string{"fleet.stay.median=7d", timer}, 1000 + 24_000, 24_000},
		// A stay of 3 h has turns after 50, 100 and 150 min.
		"periodic": {[]string{"arrivals.1={kind: periodic, every: 50m}"}, 1000 * (1 + 3), 4000},
		// Each day has a plug-in, and turns after 7, 14 and 21 h. The turn after 28 h belongs to no stay.
		"periodic for days": {[]string{"duration=3d", "fleet.stay=null", "arrivals.1={kind: periodic, every: 7h}"}, 3 * 24_000 * 4, 24_000},
		"half are periodic": {[]string{"arrivals.1={kind: periodic, every: 50m, share: 50%}"}, 1000 * (1 + 1.5), 4000},
		"a crash":           {[]string{"events=[{kind: crash, at: '16:30', duration: 1s}]"}, 1000 + 3000, 4000},
		// 500 + 12,000 plug in, and the timer at the start finds 1,500 of the daily half.
		"beside a source for the run": {[]string{"arrivals.0.share=50%", timer, "arrivals.2={kind: curve, share: 50%}"}, 14_000, 14_000},
	} {
		t.Run(name, func(t *testing.T) {
			w := parse(t, evenDay, c.sets...)
			size := w.Size()
			if math.Abs(float64(size.Requests)/c.requests-1) > 0.002 || math.Abs(float64(size.EVs)/c.evs-1) > 0.002 || len(w.Warnings()) > 0 {
				t.Errorf("%+v, want %v requests of %v EVs; warnings %v", size, c.requests, c.evs, w.Warnings())
			}
			all, evs := collect(t, w, 1), map[uint32]bool{}
			about(t, "requests", len(all), c.requests)
			for _, a := range slices.AppendSeq(all, w.Stream(1, dealt(1)).PluggedIn()) {
				evs[a.EV] = true
			}
			about(t, "EVs", len(evs), c.evs)
			for ev := range uint32(len(evs)) {
				if !evs[ev] {
					t.Fatalf("no EV has the number %d", ev)
				}
			}
		})
	}
}

func TestEveryDayIsAlike(t *testing.T) {
	w := parse(t, evenDay, "duration=3d", "fleet={evs: 200, stay: {median: 10h, sigma: 1}}", "arrivals.0.curve=home-weekday",
		"arrivals.1={kind: periodic, every: 5h}", "arrivals.2={kind: gaussian, peak: '15:00', sd: 2h, per: day}")
	all := collect(t, w, 1)
	n := len(all) / 3
	count(t, "the first day", between(all, 0, day), n)
	for i, a := range all[n:] {
		if before := all[i]; a.EV != before.EV || a.At != before.At+day || a.Until != before.Until+day {
			t.Fatalf("%+v comes a day after %+v", a, before)
		}
	}
	if levels := occupancyOf(w); !slices.Equal(levels[:86400], levels[2*86400:]) {
		t.Error("the third day's occupancy is not the first's")
	}
}

func TestWithoutAStayEachDailyEVIsPluggedInOnce(t *testing.T) {
	w := parse(t, evenDay, "duration=2d", "fleet={evs: 500}")
	count(t, "two days", collect(t, w, 1), 1000)
	if levels := occupancyOf(w); slices.Min(levels) != 500 || slices.Max(levels) != 500 {
		t.Errorf("from %d to %d of 500 are plugged in", slices.Min(levels), slices.Max(levels))
	}
}

func TestATimerWarnsIfTheDaysEVsHaveLeft(t *testing.T) {
	// They come by 12:00, and so have left by 15:00.
	w := parse(t, evenDay, "arrivals.0.curve=[0, 1, 0, 0]", "arrivals.1={kind: timer, at: '16:30'}", "arrivals.2={kind: periodic, every: 1h}")
	count(t, "the run", collect(t, w, 1), 0)
	if len(w.warnings) != 3 || slices.ContainsFunc(w.warnings, func(v reason.Warning) bool { return v.Code != reason.NoRequests }) {
		t.Errorf("want one warning each for the timer, the periodic source and the run: %v", w.Warnings())
	}
	count(t, "no fleet", arrivalsOf(t, evenDay, "fleet.evs=0"), 0)
}

func TestDailySourcesThatAreRefused(t *testing.T) {
	for _, text := range []string{
		"arrivals: [{kind: curve, curve: [0], per: day}]",
		"arrivals: [{kind: curve, per: week}]",
		"arrivals: [{kind: poisson, rate: 1, per: day}]",
		"{duration: 1s, fleet: {evs: 60_000_000, stay: {median: 1s}}, arrivals: [{kind: curve, per: day}, {kind: curve, per: day}]}",
	} {
		if _, err := Parse("w.yaml", []byte(text)); err == nil {
			t.Errorf("%s is accepted", text)
		}
	}
}
