package workloads

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const sessions = "arrivals: [{kind: log, file: sessions.csv, timezone: Europe/Oslo, date: 2021-03-01}]"

func minutes(all []Arrival) (m []int) {
	for _, a := range all {
		m = append(m, int(a.At/time.Minute))
	}
	return m
}

func TestLogGivesTimesStaysAndSites(t *testing.T) {
	all := arrivalsOf(t, sessions, "topology.aggregators=2")
	if got := minutes(all); !slices.Equal(got, []int{63, 63, 359}) {
		t.Fatalf("plug-ins in minutes %v", got)
	}
	// North has more sessions, so it is aggregator 0.
	var got []string
	for _, a := range all[:2] {
		got = append(got, fmt.Sprint(a.Aggregator, (a.Until-a.At).Round(time.Second)))
	}
	if slices.Sort(got); !slices.Equal(got, []string{"0 13h57m0s", "1 1h0m0s"}) || all[2].Until != never {
		t.Errorf("aggregators and stays %q, then %+v", got, all[2])
	}
	for _, a := range arrivalsOf(t, sessions, "topology.aggregators=3", "arrivals.0.scale=5") {
		if a.Aggregator != int32(a.EV%3) {
			t.Fatalf("with fewer sites than aggregators, %+v is not at home", a)
		}
	}
}

func TestTimerFindsSessionsFromBeforeTheRun(t *testing.T) {
	// At 19:00 the sessions of 15:11 and one of 17:03 are under way; at 21:00 only the latter.
	all := arrivalsOf(t, sessions, "arrivals.0.scale=10", "arrivals.1={kind: timer, at: 19:00}", "arrivals.2={kind: timer, at: 21:00}")
	count(t, "19:00", between(all, 3*time.Hour, 4*time.Hour), 20)
	count(t, "21:00", between(all, 5*time.Hour, 5*time.Hour+time.Minute), 10)
}

func TestLogScales(t *testing.T) {
	for scale, want := range map[string]int{"0": 0, "0.34": 1, "0.5": 2, "2.5": 8, "1000": 3000} {
		count(t, scale, arrivalsOf(t, sessions, "arrivals.0.scale="+scale), want)
	}
	fits(t, seconds(arrivalsOf(t, sessions, "arrivals.0.scale=1000")[:2000]), uniform(3780, 3840))
}

func TestLogInSecondsIsSpreadOverAMinuteOnlyWhenScaled(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	writeFile(t, path, "start\n2021-03-01 16:00:07\n2021-03-01 21:59:58\n")
	text := fmt.Sprintf("arrivals: [{kind: log, file: '%s'}]", path)
	if s := seconds(arrivalsOf(t, text)); len(s) != 2 || int(s[0]) != 7 || int(s[1]) != 21598 {
		t.Errorf("plug-ins at %v", s)
	}
	all := arrivalsOf(t, text, "arrivals.0.scale=2000")
	count(t, "copies", all, 4000)
	fits(t, seconds(all[:2000]), uniform(0, 60))
}

func TestBusiestDateFollowsTheWindow(t *testing.T) {
	for window, want := range map[[2]string]string{{"16:00", "6h"}: "2021-03-01", {"00:00", "12h"}: "2021-10-31", {"23:00", "12h"}: "2021-10-30"} {
		w := parse(t, sessions, "arrivals.0.date=Busiest", "start="+window[0], "duration="+window[1])
		if got := w.Arrivals[0].Date; got != want {
			t.Errorf("%v: %s, want %s", window, got, want)
		}
	}
}

func TestClockChangeDays(t *testing.T) {
	for _, c := range []struct {
		date, duration string
		minutes        []int
		noon           time.Duration
	}{
		{"2021-03-28", "23h", []int{91, 151}, 11 * time.Hour},
		{"2021-10-31", "25h", []int{91, 331, 391, 451, 511, 1471}, 13 * time.Hour},
	} {
		w := parse(t, sessions, "start=00:00", "duration="+c.duration, "arrivals.0.date="+c.date)
		if got := minutes(collect(t, w, 1)); !slices.Equal(got, c.minutes) {
			t.Errorf("%s: plug-ins in minutes %v, want %v", c.date, got, c.minutes)
		}
		if got := w.Offset(TimeOfDay(12 * time.Hour)); got != c.noon {
			t.Errorf("%s: noon is after %v, want %v", c.date, got, c.noon)
		}
		// 02:30 is skipped in March, and comes twice in October.
		if got := w.Offset(TimeOfDay(150 * time.Minute)); got != min(c.noon-9*time.Hour, 150*time.Minute) {
			t.Errorf("%s: 02:30 is after %v", c.date, got)
		}
		if got := strings.Join(w.Warnings(), "\n"); !strings.Contains(got, "end at 00:00 local time") {
			t.Errorf("%s: warnings %q", c.date, got)
		}
	}
}

func TestSkippedRowsAreReported(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	writeFile(t, path, "start\n2021-03-01 17:01\n2021-02-30 17:02\n2021-03-01 17:03\n2021-03-01 17:04\n2021-03-01 17:05\n")
	got := strings.Join(parse(t, fmt.Sprintf("arrivals: [{kind: log, file: '%s'}]", path)).Warnings(), "\n")
	if !strings.Contains(got, "skipped 1 of the 5 rows") || !strings.Contains(got, "line 3") {
		t.Errorf("warnings %q", got)
	}
}

func TestLogFaultsAreBlamedOnTheirKey(t *testing.T) {
	for set, want := range map[string]string{
		"arrivals.0.timezone=Europe/Olso": "unknown zone",
		"arrivals.0.site_column=depot":    "depot",
		"arrivals.0.file=curve.csv":       "use {kind: curve, curve: curve.csv}",
	} {
		_, err := Parse("testdata/w.yaml", []byte(sessions), set)
		if err == nil || !strings.HasPrefix(err.Error(), "--set "+set) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", set, err, want)
		}
	}
}

func TestAWholeDayOfALog(t *testing.T) {
	w, err := Load("testdata/garages.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for set, want := range map[string]int{"arrivals.0.scale=1": 12, "arrivals.0.scale=100": 1200, "arrivals.0.date=busiest": 12} {
		v, err := w.With(set)
		if err != nil {
			t.Fatal(err)
		}
		count(t, set, collect(t, v, 1), want)
		if got := v.ExpectedRequests(); got != int64(want) {
			t.Errorf("%s: expected %d requests, want %d", set, got, want)
		}
	}
}
