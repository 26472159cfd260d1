package results

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

func TestTheBucketsAreThoseOfAnHdrHistogram(t *testing.T) {
	for _, digits := range []int{2, 3} {
		rng := rand.New(rand.NewPCG(30, uint64(digits)))
		ours, half, theirs := &histogram{digits: digits}, &histogram{digits: digits}, hdrhistogram.New(1, 1<<51, digits)
		for i := range 4000 { // from no time to two weeks
			ns := int64(math.Exp2(50*rng.Float64())) - 1
			if err := theirs.RecordValue(ns); err != nil {
				t.Fatal(err)
			}
			[]*histogram{ours, half}[i%2].add(time.Duration(ns))
		}
		ours.merge(half)
		var want []bar
		for _, b := range theirs.Distribution() {
			if b.Count > 0 {
				want = append(want, bar{time.Duration(b.To), b.Count})
			}
		}
		if !slices.Equal(ours.bars(), want) {
			t.Errorf("with %d digits the buckets differ", digits)
		}
		for _, p := range []float64{1, 25, 50, 99} {
			if got, want := ours.percentileMs(p), float64(theirs.ValueAtPercentile(p))/1e6; got != want {
				t.Errorf("with %d digits p%v is %v, not %v", digits, p, got, want)
			}
		}
	}
}
