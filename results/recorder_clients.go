package results

import (
	"math"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/observe"
)

// Clients is how a run ends, as its clients see it. Overload is judged by these figures, so it makes no
// difference where in the back end the work waits.
type Clients struct {
	// Waiting counts the requests and messages that had waited a second or more when the workload ended.
	// Waits that an outage or the link caused are left out.
	Waiting int64 `json:"waiting"`
	// Growth is nil unless that count was still growing.
	Growth *Growth `json:"growth,omitempty"`
	// FailedAtLimit counts the requests whose last attempt a limit refused or held up.
	FailedAtLimit int64 `json:"failed_at_limit"`
	// Of the requests begun in the workload's last third, so many failed in that way.
	LastThirdRequests int64 `json:"last_third_requests"`
	LastThirdFailed   int64 `json:"last_third_failed"`
	// Of the chargers that wanted a connection at the end, so many had tried in vain, outside an outage.
	Wanting int64 `json:"wanting"`
	ShutOut int64 `json:"shut_out"`
}

// Growth gives the count of waiting work from which it grew.
type Growth struct {
	From  int64 `json:"from"`
	FromS int   `json:"from_s"`
}

// A clientRecord is the running record of Clients.
type clientRecord struct {
	Clients
	seconds []waitSecond
	long    int64 // waits in all
}

type waitSecond struct {
	change  int64 // in the long waits under way, up to the second's start
	lastEnd int   // the second by which all that began in this one had ended
}

// lastThird returns its first second.
func (r *Recorder) lastThird() int { return int(r.duration * 2 / 3 / time.Second) }

// FailedAtLimit records that a limit refused or held up the last attempt of a request.
func (r *Recorder) FailedAtLimit(planned time.Duration) {
	if r.clients.FailedAtLimit++; int(planned/time.Second) >= r.lastThird() {
		r.clients.LastThirdFailed++
	}
}

// Awaited records a client's wait of a second or more.
func (r *Recorder) Awaited(from, to time.Duration) {
	if from += observe.LongWait; from > r.duration {
		return
	}
	secondAfter := func(t time.Duration) int {
		return int((min(t, r.duration+time.Second) + time.Second - 1) / time.Second)
	}
	c, first, last := &r.clients, secondAfter(from), secondAfter(to)
	c.long++
	grown(&c.seconds, last).change--
	c.seconds[first].change++
	c.seconds[first].lastEnd = max(c.seconds[first].lastEnd, last)
}

// ShutOut records the chargers that end without a connection, having tried, and all that want one.
func (r *Recorder) ShutOut(chargers, of int) {
	r.clients.ShutOut, r.clients.Wanting = int64(chargers), int64(of)
}

func (c *clientRecord) merge(other *clientRecord) {
	c.LastThirdFailed, c.long = c.LastThirdFailed+other.LastThirdFailed, c.long+other.long
	c.FailedAtLimit += other.FailedAtLimit
	c.ShutOut, c.Wanting = c.ShutOut+other.ShutOut, c.Wanting+other.Wanting
	for n, from := range other.seconds {
		s := grown(&c.seconds, n)
		s.change, s.lastEnd = s.change+from.change, max(s.lastEnd, from.lastEnd)
	}
}

func (r *Recorder) finishClients(run *Run) {
	c := &r.clients
	for _, s := range run.Seconds[min(r.lastThird(), len(run.Seconds)):] {
		c.LastThirdRequests += int64(s.Requests)
	}
	if end := int(r.duration / time.Second); c.long > 0 {
		grown(&c.seconds, end)
		waiting := make([]int64, end+1)
		for n := range waiting {
			c.Waiting += c.seconds[n].change
			waiting[n] = c.Waiting
		}
		c.Growth = c.growth(waiting)
	}
	run.Clients = new(c.Clients)
}

// growth takes the count of long waits at each second. It looks at the whole run, then at its last half,
// quarter and so on, since an overload may begin late. It goes by the least count in each third of such a
// stretch, so that bursts which are worked off between times do not count.
//
// A queue at the very edge of its capacity wanders by about √n in n jobs, and a stable one by far less.
func (c *clientRecord) growth(waiting []int64) *Growth {
	const fewestSeconds = 10
	end, n := len(waiting)-1, float64(c.long)
	margin := int64(max(3, math.Sqrt(n), min(n/4, 60)))
	for length := end; length >= max(3, min(end, fewestSeconds)); length /= 2 {
		from, third := end-length, length/3
		first, middle, last := slices.Min(waiting[from:][:third]), slices.Min(waiting[from+third:end-third]), slices.Min(waiting[end-third:])
		// More work that takes no longer, as on a rising curve, is no backlog.
		slower := c.oldestS(end) >= c.oldestS(from+third)+min(2, third-1)
		// Steady growth makes half of its rise in the second step. A queue that has settled at its level makes hardly any.
		if first < middle && 4*(last-middle) >= last-first && last-first >= margin && slower && !draining(waiting[from:], margin) {
			return &Growth{From: first, FromS: from + slices.Index(waiting[from:], first)}
		}
	}
	return nil
}

// oldestS returns for how long the oldest long wait had been one, at the start of a second.
func (c *clientRecord) oldestS(second int) int {
	if began := slices.IndexFunc(c.seconds[:second], func(s waitSecond) bool { return s.lastEnd > second }); began >= 0 {
		return second - began
	}
	return 0
}

// draining reports whether a count ends further below its peak than chance, or any earlier dip, explains.
func draining(waiting []int64, margin int64) bool {
	var peak, dip, deepest int64
	for _, n := range waiting {
		if n >= peak {
			peak, deepest, dip = n, max(deepest, dip), 0
		}
		dip = max(dip, peak-n)
	}
	return peak-waiting[len(waiting)-1] > max(margin, 2*deepest)
}
