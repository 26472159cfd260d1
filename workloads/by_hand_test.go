package workloads

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// Each test here holds a workload to a sentence of docs/workloads.md.

func TestAPartOfAClientMixInheritsEveryKeyThatItOmits(t *testing.T) {
	w := parse(t, "client: {connection: always, timeout: 9s, retries: 4, ping: 8s, pong_timeout: 3s, mix: [{share: 1}]}",
		"client.backoff={kind: fixed, base: 6s}")
	const second = Duration(time.Second)
	want := ClientShare{
		Share: 1, Timeout: 9 * second, Retries: 4, Backoff: Backoff{Kind: "fixed", Base: 6 * second}, Ping: 8 * second, PongTimeout: 3 * second,
	}
	if got := w.Client.Shares()[0]; got != want {
		t.Errorf("the client is %+v, want %+v", got, want)
	}
}

func TestACrashResetsTheConnectionsThatAreHeld(t *testing.T) {
	for connection, want := range map[string]string{"per-request": "silent", "while-plugged-in": "reset", "always": "reset"} {
		if got := parse(t, "events: [{kind: crash, at: 17:00, duration: 1m}]", "client.connection="+connection).Events[0].Connections; got != want {
			t.Errorf("with connection %s a crash is %s, want %s", connection, got, want)
		}
	}
}

// Three EVs plug in at 1.5 s and two at 2.5 s. Each stays for two seconds.
func TestOccupancyFallsAsEVsLeave(t *testing.T) {
	s := parse(t, `
duration: 6s
fleet: {stay: {median: 2s, sigma: 0}}
arrivals: [{kind: burst, at: "16:00:01.5", count: 3}, {kind: burst, at: "16:00:02.5", count: 2}]`).Stream(1, dealt(1))
	occupancy := s.CountOccupancy()
	for more := true; more; {
		_, more = s.Next()
	}
	if got, want := occupancy(), []int32{0, 3, 5, 2, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("plugged in at the end of each second: %v, want %v", got, want)
	}
}

// Each aggregator has 100 EVs and a region to itself. The second loses power for a minute,
// and the first for the rest of the run. The second's EVs ask once, when their power is back.
func TestADelayedRequestWaitsOnlyForItsOwnPower(t *testing.T) {
	back := 0
	for _, a := range arrivalsOf(t, `
duration: 10m
arrivals: [{kind: burst, count: 200}]
events:
  - {kind: power-cut, at: "16:00:10", duration: 1m, spread: 0s, region: 2}
  - {kind: power-cut, at: "16:00:20", duration: 1h, region: 1}
topology: {aggregators: 2, regions: 2}
client: {start_delay: 1m}`) {
		if a.Aggregator == 1 && a.At >= 10*time.Second {
			if a.At < 70*time.Second {
				t.Fatalf("%+v comes while its power is off", a)
			}
			back++
		}
	}
	if back != 100 {
		t.Errorf("%d of the second region's 100 EVs asked when their power was back", back)
	}
}

func TestTheSharesOfAClientMixAddUpToWithinOnePercent(t *testing.T) {
	for last, refused := range map[string]bool{"32%": true, "33%": false, "35%": false, "36%": true} {
		_, err := Parse("w.yaml", []byte("client: {mix: [{share: 33%}, {share: 33%}, {share: "+last+"}]}"))
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "add up to") {
			t.Errorf("33%% + 33%% + %s: error %v", last, err)
		}
	}
}

// The timer fired at 15:50, so it fires at 16:15 and 16:40. Its period does not divide a day.
func TestARepeatingTimerCountsFromWhenItLastBegan(t *testing.T) {
	w := parse(t, "{duration: 1h, fleet: {evs: 1}, arrivals: [{kind: timer, at: 15:50, every: 25m}]}")
	if got, want := w.Firings(w.Arrivals[0]), []time.Duration{15 * time.Minute, 40 * time.Minute}; !slices.Equal(got, want) {
		t.Errorf("it fires after %v, want %v", got, want)
	}
}
