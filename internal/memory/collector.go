package memory

import (
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// LimitGarbage has Go collect rarely while the heap is small, and early once it is
// large. By default a quiet evening would spend much of its time collecting, and a
// burst's garbage would double the peak of memory. It lasts as long as the process.
func LimitGarbage() {
	go func() {
		samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}}
		for tick, percent := time.Tick(50*time.Millisecond), 0; ; <-tick {
			metrics.Read(samples)
			if p := garbagePercent(samples[0].Value.Uint64() + samples[1].Value.Uint64()); p != percent {
				debug.SetGCPercent(p)
				percent = p
			}
		}
	}()
}

// garbagePercent lets a heap grow to about 100 MB, or else by 15%.
func garbagePercent(live uint64) int {
	const small = 100 << 20
	return max(15, int(100*small/max(live, small/4))/25*25-100)
}
