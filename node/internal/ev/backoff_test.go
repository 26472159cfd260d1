package ev

import (
	"math"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/node/internal/spec"
)

func TestBackoffRules(t *testing.T) {
	const s = time.Second
	for name, c := range map[string]struct {
		rule        spec.Backoff
		least, most []float64 // seconds, by retry; the means lie midway
	}{
		"fixed":       {spec.Backoff{Kind: "fixed", Base: s, Doublings: 5}, []float64{1, 1}, []float64{1, 1}},
		"full jitter": {spec.Backoff{Kind: "full-jitter", Base: s, Doublings: 2}, []float64{0, 0, 0, 0}, []float64{1, 2, 4, 4}},
		"ocpp":        {spec.Backoff{Kind: "ocpp", Base: s, Range: 2 * s, Doublings: 2}, []float64{1, 2, 4, 4}, []float64{3, 8, 18, 18}},
	} {
		for n := range c.least {
			const draws = 20_000
			mean := 0.0
			for i := range uint64(draws) {
				wait := backoffWait(c.rule, n, seeded.Key(7).With(i)).Seconds()
				mean += wait / draws
				if wait < c.least[n] || wait > c.most[n] {
					t.Fatalf("%s: retry %d waited %v s", name, n, wait)
				}
			}
			if midway := (c.least[n] + c.most[n]) / 2; math.Abs(mean/midway-1) > 0.02 {
				t.Errorf("%s: retry %d waits %.3f s on average, want %.3f", name, n, mean, midway)
			}
		}
	}
}

// EVerest 2.x waits 1, 2 and 4 s without jitter, then 2 s, and begins again.
func TestARestartBeginsTheWaitsAgain(t *testing.T) {
	rule := spec.Backoff{Kind: "ocpp", Base: time.Second, Doublings: 2, Restart: 2 * time.Second}
	for n, want := range []time.Duration{1, 2, 4, 2, 1, 2, 4, 2} {
		if got := backoffWait(rule, n, 7); got != want*time.Second {
			t.Errorf("retry %d waits %v, want %d s", n, got, want)
		}
	}
}

func TestWholeSecondsAreDrawnEvenlyFromZeroToTheRange(t *testing.T) {
	rule, counts := spec.Backoff{Kind: "ocpp", Base: 5 * sec, Range: 2 * sec, WholeSeconds: true}, map[time.Duration]float64{}
	for i := range uint64(3000) {
		counts[backoffWait(rule, 0, seeded.Key(7).With(i))]++
	}
	for _, wait := range []time.Duration{5 * sec, 6 * sec, 7 * sec} {
		if len(counts) != 3 || math.Abs(counts[wait]-1000) > 104 { // 4 × √(3000 × ⅓ × ⅔)
			t.Fatalf("the waits are %v", counts)
		}
	}
}

func TestEachCycleOfWaitsIsDrawnAfresh(t *testing.T) {
	rule, distinct := spec.Backoff{Kind: "ocpp", Range: sec, Doublings: 1, Restart: sec}, map[time.Duration]bool{}
	for n := 0; n < 30; n += 3 {
		first, second := backoffWait(rule, n, 7), backoffWait(rule, n+1, 7)
		if added := second - 2*first; added < 0 || added > rule.Range {
			t.Errorf("a wait of %v is followed by one of %v", first, second)
		}
		distinct[first] = true
	}
	want(t, "distinct first waits", len(distinct), 10)
}

func TestNoWaitIsLongerThanThirtyDays(t *testing.T) {
	want(t, "the wait after 100 doublings", backoffWait(spec.Backoff{Kind: "ocpp", Base: sec, Doublings: 100}, 100, 7), 30*24*time.Hour)
}
