package seeded

import (
	"math"
	"testing"
)

func TestWithIsSplitMix64(t *testing.T) {
	// The generator's reference outputs for the state 1234567.
	want := []Key{6457827717110365317, 3203168211198807973, 9817491932198370423}
	for n, w := range want {
		if got := Key(1234567).With(uint64(n)); got != w {
			t.Errorf("output %d = %d, want %d", n, got, w)
		}
	}
}

func TestPurposesAreUniformAndUncorrelated(t *testing.T) {
	const n = 100_000
	a, b := New(1, "a"), New(1, "b")
	var sum, product float64
	for i := range uint64(n) {
		sum += a.With(i).Uniform()
		product += a.With(i).Uniform() * b.With(i).Uniform()
	}
	// Both standard errors are under 0.001.
	if math.Abs(sum/n-0.5) > 0.004 || math.Abs(product/n-0.25) > 0.004 {
		t.Errorf("E[a] = %.4f, E[ab] = %.4f, want 0.5 and 0.25", sum/n, product/n)
	}
}

func TestExponentialIsTheLogarithmOfUniform(t *testing.T) {
	keys := []Key{0, 1 << 12, 1 << 63, 1<<63 - 1, math.MaxUint64}
	for n := range uint64(100_000) {
		keys = append(keys, New(1, "log").With(n)>>(n%52))
	}
	for _, k := range keys {
		if got, want := k.Exponential(), -math.Log(k.Uniform()); got < 0 || math.Abs(got-want) > 1e-14 {
			t.Fatalf("key %x gives %.17g, not %.17g", k, got, want)
		}
	}
}
