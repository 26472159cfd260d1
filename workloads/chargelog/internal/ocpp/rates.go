package ocpp

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// A Rhythm counts the gaps between a sender's messages that are like the gap before,
// and those that are not. One charger's heartbeats are steady, and a mix of several is not.
type Rhythm struct{ Steady, Unsteady int }

// Add takes one sender's times, in rising order.
func (r *Rhythm) Add(unixMs []int64) {
	const jitterMs, shortestMs = 1500, 5000
	for i := 2; i < len(unixMs); i++ {
		gap, before := unixMs[i]-unixMs[i-1], unixMs[i-1]-unixMs[i-2]
		if gap >= shortestMs && max(gap-before, before-gap) <= jitterMs+gap/100 {
			r.Steady++
		} else {
			r.Unsteady++
		}
	}
}

// A tally is the rate of one charger or connector.
type tally struct {
	perMs     float64 // 0 if it sent too little to tell
	weight    float64
	longestMs int64 // for which it could have sent without a break
}

// meters holds the tallies that the fleet's rates are means of.
type meters struct {
	beats, idle           []tally // for each charger
	inSession, besides    []tally // for each connector: all that it sends in sessions, and what it sends between them
	sessionChargers       int
	idleTimes, otherTimes [24 * 60 * 2]int // meter values by the half minute of the day
}

// silence is how many periods without a message are more than a matter of phase.
const silence = 2.5

// count returns the calls of one timer within some spans, and the time in which they
// could be sent. That leaves out the wait for a span's first call, the time after its last,
// and outages with the backlog that follows them. An outage is a time in which the charger
// sends nothing at all, for longer than both quietMs and the limit that count returns.
func (c *charger) count(sent []int32, spans []span, quietMs int64) (calls int, ms, limitMs int64) {
	const burstMs = 2000
	within := func(s span) []int32 {
		from, _ := slices.BinarySearch(sent, s.from)
		to, _ := slices.BinarySearch(sent, s.to+1)
		return sent[from:to]
	}
	var gaps []int64
	for _, s := range spans {
		for in := within(s); len(in) > 1; in = in[1:] {
			if gap := c.calls[in[1]].UnixMs - c.calls[in[0]].UnixMs; gap > burstMs/4 {
				gaps = append(gaps, gap)
			}
		}
	}
	if len(gaps) == 0 {
		return 0, 0, quietMs
	}
	slices.Sort(gaps)
	usualMs := gaps[(len(gaps)-1)*3/4]
	limitMs = max(quietMs, int64(silence*float64(usualMs)))
	// wait adds the part of a wait that is more than a period, if it is a silence.
	wait := func(onlineMs int64) {
		if float64(onlineMs) > silence*float64(usualMs) {
			ms += onlineMs - usualMs
		}
	}
	for _, s := range spans {
		previous, backlog := s.from, true
		for n, i := range within(s) {
			switch gap, online := c.calls[i].UnixMs-c.calls[previous].UnixMs, c.online(previous, i, limitMs); {
			case n == 0 || online < gap:
				wait(online)
				backlog = true
			case !backlog || gap > min(usualMs/4, 2*burstMs):
				calls, ms, backlog = calls+1, ms+gap, false
			}
			previous = i
		}
		if s.stopped || !s.inSession { // a session whose stop is lost may have ended at any time
			wait(c.online(previous, s.to, limitMs))
		}
	}
	return calls, ms, limitMs
}

// online returns the time between two calls, less any silence longer than limitMs.
func (c *charger) online(from, to int32, limitMs int64) (ms int64) {
	if ms = c.calls[to].UnixMs - c.calls[from].UnixMs; ms <= limitMs {
		return ms
	}
	for i := from; i < to; i++ {
		if gap := c.calls[i+1].UnixMs - c.calls[i].UnixMs; gap > limitMs {
			ms -= gap
		}
	}
	return ms
}

func perMs(calls int, ms int64) float64 {
	const shortestMs = 60_000
	if ms < shortestMs {
		return 0
	}
	return float64(calls) / float64(ms)
}

func (c *charger) times(sent []int32) []int64 {
	unixMs := make([]int64, len(sent))
	for i, at := range sent {
		unixMs[i] = c.calls[at].UnixMs
	}
	return unixMs
}

// measure adds a charger's rates to the fleet's.
func (f *Fleet) measure(c *charger) {
	last := int32(len(c.calls) - 1)
	seenMs := c.calls[last].UnixMs - c.calls[0].UnixMs
	beats, ms, quietMs := c.count(c.beats, []span{{to: last}}, 5*time.Minute.Milliseconds())
	f.beats = append(f.beats, tally{perMs(beats, ms), 1, seenMs})
	if f.Rhythm.Add(c.times(c.beats)); beats == 0 {
		quietMs = time.Hour.Milliseconds()
	}
	idle, metersSessions := tally{weight: 1}, false
	for _, k := range c.connectors {
		between, inSession := c.meterRate(k, false, quietMs), c.meterRate(k, true, quietMs)
		idle.perMs, idle.longestMs = idle.perMs+between.perMs, max(idle.longestMs, between.longestMs)
		between.weight = inSession.weight
		f.inSession, f.besides = append(f.inSession, inSession), append(f.besides, between)
		metersSessions = metersSessions || inSession.perMs > 0
	}
	if len(c.connectors) == 0 {
		idle.longestMs = seenMs
	}
	if f.idle = append(f.idle, idle); metersSessions {
		f.sessionChargers++
	}
}

// meterRate adds up a connector's timers, either in its sessions or between them. Its weight is that time.
func (c *charger) meterRate(k *connector, inSession bool, quietMs int64) (t tally) {
	spans := slices.DeleteFunc(slices.Clone(k.spans), func(s span) bool { return s.inSession != inSession })
	for _, s := range spans {
		if ms := c.online(s.from, s.to, quietMs); s.stopped || !inSession {
			t.weight, t.longestMs = t.weight+float64(ms), max(t.longestMs, ms)
		}
	}
	// A fixed order gives a fixed sum.
	for _, sent := range slices.SortedFunc(maps.Values(k.timers), func(a, b []int32) int { return cmp.Compare(a[0], b[0]) }) {
		calls, ms, _ := c.count(sent, spans, quietMs)
		if t.perMs, t.weight = t.perMs+perMs(calls, ms), max(t.weight, float64(ms)); perMs(calls, ms) == 0 {
			continue
		}
		times, byTime := c.times(sent), &c.idleTimes
		if inSession {
			byTime = &c.otherTimes
		}
		for _, unixMs := range times {
			byTime[unixMs/30_000%int64(len(byTime))]++
		}
		if len(c.beats) < 3 {
			c.Rhythm.Add(times)
		}
	}
	return t
}

// mean returns the weighted mean rate, and how many tallies showed one. Those that
// showed none count as zero if they had the time to.
func mean(tallies []tally) (perMs float64, measured int) {
	var sum, weight, silent float64
	for _, t := range tallies {
		if t.perMs > 0 {
			sum, weight, measured = sum+t.perMs*t.weight, weight+t.weight, measured+1
		}
	}
	if sum == 0 {
		return 0, 0
	}
	for _, t := range tallies {
		if t.perMs == 0 && float64(t.longestMs) > silence*weight/sum {
			silent += t.weight
		}
	}
	return sum / (weight + silent), measured
}

// A Rate is how often chargers send a periodic message.
type Rate struct {
	// Every gives the fleet's mean rate: chargers at 60 s and 300 s make 100 s.
	Every    time.Duration
	Chargers int  // that it was measured on; 0 if it could not be
	Aligned  bool // they send it together, at multiples of Every
}

// Rates returns the rates of heartbeats, of the meter values that a session adds, and of those sent at any time.
func (f *Fleet) Rates() (heartbeat, meter, idleMeter Rate) {
	all, _ := mean(f.inSession)
	if besides, _ := mean(f.besides); all-besides > all/20 {
		meter = newRate(all-besides, f.sessionChargers).alignedTo(f.otherTimes[:])
	}
	return newRate(mean(f.beats)), meter, newRate(mean(f.idle)).alignedTo(f.idleTimes[:])
}

func newRate(perMs float64, chargers int) Rate {
	if chargers == 0 {
		return Rate{}
	}
	return Rate{Every: time.Duration(min(max(1, math.Round(0.001/perMs)), math.MaxUint32)) * time.Second, Chargers: chargers}
}

// alignedTo rounds r to minutes if nine calls in ten came just after a multiple of that.
func (r Rate) alignedTo(byHalfMinute []int) Rate {
	const fewestChargers = 3
	step := r.Every.Round(time.Minute)
	if r.Chargers < fewestChargers || step < 5*time.Minute {
		return r
	}
	all, onStep := 0, 0
	for i, n := range byHalfMinute {
		if all += n; time.Duration(i)*30*time.Second%step == 0 {
			onStep += n
		}
	}
	if 10*onStep >= 9*all {
		r.Every, r.Aligned = step, true
	}
	return r
}
