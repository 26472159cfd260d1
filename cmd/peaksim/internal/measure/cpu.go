package measure

import (
	"math"
	"time"
)

// A reading is the CPU time of some processes so far.
type reading struct {
	cpu time.Duration
	// runnable is each thread's time on a core or waiting for one, by its id. It is
	// empty where the system does not tell.
	runnable map[int]time.Duration
	cpus     int // that the processes may use
}

// A usage is the difference of two readings.
type usage struct {
	cpu, runnable time.Duration
	busiest       time.Duration // the most that any one thread was runnable
	cpus          int
}

func (r reading) since(before reading) usage {
	u := usage{cpu: max(0, r.cpu-before.cpu), cpus: r.cpus}
	for thread, t := range r.runnable {
		t -= before.runnable[thread]
		u.runnable, u.busiest = u.runnable+t, max(u.busiest, t)
	}
	return u
}

func (u *usage) add(v usage) {
	*u = usage{u.cpu + v.cpu, u.runnable + v.runnable, u.busiest + v.busiest, v.cpus}
}

func (u usage) cores(elapsed time.Duration) float64 { return u.cpu.Seconds() / elapsed.Seconds() }

// saturation is the share of the time from which a core or a thread counts as never resting.
const saturation = 0.85

// nearlyFull is the share from which a queue may be for the CPU, and so shows no pool.
const nearlyFull = 0.7

// busy returns the share of the time for which the cores, or the busiest thread, had work.
func (u usage) busy(elapsed time.Duration) float64 {
	return max(max(u.cpu, u.runnable)/time.Duration(max(1, u.cpus)), u.busiest).Seconds() / elapsed.Seconds()
}

// saturated reports whether CPU time was the limit: the processes filled their
// cores, or would have but for others, or one thread never rested.
func (u usage) saturated(elapsed time.Duration) bool {
	filled := u.cores(elapsed) / float64(max(1, u.cpus))
	wanted := u.runnable.Seconds() / elapsed.Seconds() / float64(max(1, u.cpus))
	return filled >= saturation || (filled >= 0.6 && wanted >= 1) || u.busiest.Seconds() >= saturation*elapsed.Seconds()
}

// starved reports whether saturated processes got clearly less than the whole
// cores that the model will give them, because they had to wait for those.
func (u usage) starved(elapsed time.Duration) bool {
	return u.cores(elapsed) < 0.8*float64(wholeCores(u.cores(elapsed))) && u.runnable > u.cpu*5/4
}

// wholeCores rounds a saturated server's use, such as 1.3 cores, to the model's cores.
func wholeCores(used float64) int { return max(1, int(math.Round(used))) }
