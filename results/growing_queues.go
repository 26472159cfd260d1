package results

import (
	"math"
	"slices"

	"github.com/peaksim/peaksim/internal/limit"
)

// This file names the back end's queues that grow. Whether it is overloaded is judged in findings.go.

const atChargers = "chargers"

// FindGrowingQueues sets Growing for a workload of so many seconds. Unsent counts the messages
// that waited at connected chargers at 80%, 90% and 100% of that time.
func (r *Run) FindGrowingQueues(durationS float64, unsent [3]int64) {
	end := int(durationS)
	if end > len(r.Seconds) { // the run was cut short
		return
	}
	heldUp := func(name string) bool {
		return slices.ContainsFunc(r.Delays, func(d Delay) bool { return d.Limit == name && d.LongestS >= 1 })
	}
	cpu := limit.CPU.Name(nil)
	if growing(end, func(n int) (float64, int) { return r.Seconds[n].CPUPeak, int(r.Seconds[n].QueueMax) }) && heldUp(cpu) {
		r.Growing = append(r.Growing, cpu)
	}
	for _, s := range r.Services {
		if growing(end, func(n int) (float64, int) { return s.Seconds[n].Utilisation, s.Seconds[n].QueueMax }) && heldUp(s.Name) {
			r.Growing = append(r.Growing, s.Name)
		}
	}
	// Two counts of a steady backlog differ by about √(2n).
	if rise := float64(unsent[2] - unsent[0]); unsent[0] < unsent[1] && unsent[1] < unsent[2] && rise > 5*math.Sqrt(float64(unsent[2])) {
		r.Growing = append(r.Growing, atChargers)
	}
}

// growing looks at the stretch of saturation with which a run ends. A queue is growing if it was
// longer all through the last third of that than ever in the first, and has not begun to drain.
func growing(end int, second func(n int) (use float64, queue int)) bool {
	var queues []int // backwards from the end
	for n := end - 1; n >= 0; n-- {
		use, queue := second(n)
		if use < saturation {
			break
		}
		queues = append(queues, queue)
	}
	third := len(queues) / 3
	if len(queues) < max(3, min(10, end/2)) {
		return false
	}
	first, last := queues[len(queues)-third:], queues[:third]
	return slices.Min(last) > slices.Max(first) && 10*queues[0] >= 9*slices.Max(queues)
}
