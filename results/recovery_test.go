package results

import (
	"testing"
	"time"
)

// Of four that are struck, one is back at once, which leaves 3/4 waiting. One then leaves. At 2 s one of the
// other two is back, which leaves 3/8, and the last is back at 4 s.
func TestThoseThatLeftAreCensored(t *testing.T) {
	r := recorderOf(10*time.Second, 1)
	r.Expect(nil, nil, []Recovery{{Event: 2}, {Event: 5, Struck: 1}})
	r.Struck(5, 3)
	r.Left(5, time.Second)
	for _, after := range []time.Duration{0, 2, 4} {
		r.Recovered(5, after*time.Second)
	}
	all := r.Finish(r.Span()).Recovery
	sameSeries(t, "struck, back and left", all, func(o Recovery) [3]int64 { return [3]int64{o.Struck, o.Back, o.Left} },
		[3]int64{}, [3]int64{4, 3, 1})
	percentileIs(t, "half back", all[1].P50S, 2)
	percentileIs(t, "all back", all[1].AllS, 4)
}
