package ratelimit

import (
	"testing"
	"time"
)

func TestALimitAllowsASecondsWorthAtOnceAndThenItsRate(t *testing.T) {
	const ms, offered = time.Millisecond, 10
	type burst struct {
		at      time.Duration
		allowed int
	}
	for rate, bursts := range map[float64][]burst{
		0:   {{0, offered}, {0, offered}},
		4:   {{0, 4}, {250*ms - 1, 0}, {250 * ms, 1}, {750 * ms, 2}, {time.Minute, 4}},
		0.5: {{0, 1}, {2000*ms - 1, 0}, {2000 * ms, 1}, {time.Minute, 1}},
	} {
		limit := PerSecond(rate)
		for _, b := range bursts {
			allowed := 0
			for range offered {
				if limit.Allows(b.at) {
					allowed++
				}
			}
			if allowed != b.allowed {
				t.Errorf("%v a second allows %d at %v, want %d", rate, allowed, b.at, b.allowed)
			}
		}
	}
}
