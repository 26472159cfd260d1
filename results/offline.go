package results

import "time"

// Offline is how long chargers that had power were without their held connection. A spell
// runs from when one loses that, or gets its power back, until it is online. One whose first dial
// fails has been offline since it wanted a connection.
type Offline struct {
	Spells int64 `json:"spells"`
	// Mean and Peak are shares of the chargers that have power and should be connected:
	// over the workload's duration, and in its worst second.
	Mean    float64 `json:"mean"`
	Peak    float64 `json:"peak"`
	PeakAtS int     `json:"peak_at_s"`
	// P99S is the length within which 99% of the spells ended. It is nil if over 1% were
	// not seen to end.
	P99S     *float64 `json:"p99_s"`
	Chargers int64    `json:"chargers"` // the most that should be connected at one time
	// AllS counts the seconds in which 99% or more were offline, except while they booted after a power cut.
	AllS int `json:"all_s,omitempty"`
}

// A gauge is a count that goes up and down, kept by the second. Gauges add up exactly, in any order.
type gauge []gaugeSecond

type gaugeSecond struct {
	change int64
	area   int64 // that the changes add to this second, in nanoseconds
}

func (g *gauge) add(at time.Duration, change int) {
	s := grown((*[]gaugeSecond)(g), int(at/time.Second))
	s.change += int64(change)
	s.area += int64(change) * int64(time.Second-at%time.Second)
}

func (g *gauge) merge(other gauge) {
	for n, from := range other {
		s := grown((*[]gaugeSecond)(g), n)
		s.change, s.area = s.change+from.change, s.area+from.area
	}
}

// step returns the mean in second n and the count at its end, given that at its start.
func (g gauge) step(n int, before int64) (mean float64, after int64) {
	if n >= len(g) {
		return float64(before), before
	}
	return float64(before) + float64(g[n].area)/1e9, before + g[n].change
}

// Online records that one charger more, or one fewer, is online.
func (r *Recorder) Online(at time.Duration, change int) {
	r.second(int(at / time.Second))
	r.online.add(at, change)
}

// WentOffline records the start of a spell.
func (r *Recorder) WentOffline(at time.Duration) {
	r.spells.begun++
	r.offline.add(at, +1)
}

// OfflineEnded records the end of a spell. If the charger is not back, it has lost its
// power or its EV, and how long the spell would have lasted is unknown.
func (r *Recorder) OfflineEnded(at, length time.Duration, back bool) {
	r.offline.add(at, -1)
	if back {
		r.spells.ended.add(length)
	} else {
		r.spells.censored.add(length)
	}
}

func (r *Recorder) finishOffline(run *Run) {
	o := &Offline{Spells: r.spells.begun, P99S: r.spells.percentileS(99)}
	var online, offline int64
	var offlineS, chargerS float64
	var booting bool
	for n := range run.Seconds {
		var on, off float64
		on, online = r.online.step(n, online)
		off, offline = r.offline.step(n, offline)
		run.Seconds[n].Online = uint32(online)
		if time.Duration(n)*time.Second >= r.duration || on+off == 0 {
			continue
		}
		offlineS, chargerS, o.Chargers = offlineS+off, chargerS+on+off, max(o.Chargers, online+offline, 1)
		share := off / (on + off)
		if share > o.Peak {
			o.Peak, o.PeakAtS = share, n
		}
		if share < 1-tolerated {
			booting = false
		} else if booting = booting || r.powerReturns(n); !booting && off > 1 {
			o.AllS++
		}
	}
	if chargerS > 0 {
		o.Mean = offlineS / chargerS
	}
	run.Offline = o
}

func (r *Recorder) powerReturns(second int) bool {
	for i := range r.recoveries {
		if o := &r.recoveries[i]; o.Kind == "power-cut" && int(o.EndS) == second {
			return true
		}
	}
	return false
}
