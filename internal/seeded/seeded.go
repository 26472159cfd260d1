// Package seeded derives independent, repeatable random streams from one seed.
//
// A draw is named by what it is for rather than by its place in a shared
// sequence. It is therefore the same whatever the order of events, the engine
// or the scheme, which is what common random numbers need.
package seeded

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
)

// A Key names a random stream.
type Key uint64

// New returns the key of one purpose, such as "backoff", under a seed.
func New(seed uint64, purpose string) Key {
	k := Key(0).With(seed)
	for _, b := range []byte(purpose) {
		k = k.With(uint64(b))
	}
	return k
}

// With returns the key of k's nth sub-stream. It is the nth output of
// SplitMix64 started at k.
func (k Key) With(n uint64) Key {
	z := uint64(k) + (n+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return Key(z ^ z>>31)
}

// Uniform reads k as one draw from the open interval (0, 1).
func (k Key) Uniform() float64 {
	return (float64(k>>12) + 0.5) / (1 << 52)
}

// Exponential reads k as one draw of mean 1. It is -ln(k.Uniform()) to within 1e-14,
// in a third of the time that math.Log takes.
func (k Key) Exponential() float64 {
	// The draw is 2^e × m, with m between 1 and 2, and m is c × (1+r) for a c in the table.
	u := math.Float64bits(k.Uniform())
	e, m, c := int(u>>52)-1023, math.Float64frombits(u<<12>>12|1023<<52), &logTable[uint8(u>>44)]
	r := m*c.inverse - 1
	r2 := r * r
	series := r + r2*(r*(1.0/3)-0.5) + r2*r2*(r*0.2-0.25)
	if log := float64(e)*math.Ln2 + c.log + series; log < 0 { // max would take longer, for the sake of NaNs
		return -log
	}
	return 0
}

var logTable = func() (table [256]struct{ inverse, log float64 }) {
	for i := range table {
		table[i].inverse = 1 / (1 + (float64(i)+0.5)/256)
		table[i].log = -math.Log(table[i].inverse)
	}
	return table
}()

// Rand returns a generator for a sequence of draws.
func (k Key) Rand() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(k.With(0)), uint64(k.With(1))))
}

// Bytes returns a stream that stands in for crypto/rand in a simulation. It
// has 64 bits of entropy at most, so keys made from it protect nothing.
func (k Key) Bytes() *rand.ChaCha8 {
	var seed [32]byte
	for i := range 4 {
		binary.LittleEndian.PutUint64(seed[8*i:], uint64(k.With(uint64(i))))
	}
	return rand.NewChaCha8(seed)
}
