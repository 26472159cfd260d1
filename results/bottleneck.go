package results

import (
	"cmp"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
)

// A Delay is what one limit cost one kind of work. Each job's delay is charged to the limit
// whose lifting would spare it most. A refusal counts as the back-off that follows it.
type Delay struct {
	Message  string  `json:"message,omitempty"` // its name; empty for requests, and all that being online takes
	Limit    string  `json:"limit"`             // named as a bottleneck is
	TotalS   float64 `json:"total_s"`
	LongestS float64 `json:"longest_s"`
}

// Delays are nothing to speak of if they are below both of these.
const (
	slightShare = 0.05 // of the latency of that kind of work
	slightS     = 0.1  // for any one job
)

// A workDelay is all that one kind of work was delayed by.
type workDelay struct {
	message string
	meanS   float64 // for each request or message
	worst   Delay
}

// FindBottleneck sets Bottleneck from the Delays. It goes by the work that missed an SLO or, if
// none did, by the work that waited longest. If Delays is nil, it can only guess from the loads.
func (r *Run) FindBottleneck() {
	if r.Delays == nil && r.Bottleneck == "" {
		r.Bottleneck = r.mostLoaded()
	} else {
		r.Bottleneck = cmp.Or(r.worstDelay().Limit, limit.None.Name(nil))
	}
}

func (r *Run) worstDelay() Delay {
	var all []workDelay
	for _, m := range append([]Message{{Sent: r.Requests}}, r.Messages...) {
		if s, matters := r.delayOf(m); matters {
			all = append(all, s)
		}
	}
	slices.SortStableFunc(all, func(a, b workDelay) int { return cmp.Compare(b.meanS, a.meanS) })
	for _, v := range r.SLO {
		slo, err := ParseSLO(v.SLO)
		if i := slices.IndexFunc(all, func(s workDelay) bool { return err == nil && slo.figure.covers(s.message) }); !v.Met && i >= 0 {
			return all[i].worst
		}
	}
	if len(all) == 0 {
		return Delay{}
	}
	return all[0].worst
}

// covers reports whether the figure is of a kind of message or, if that is empty, of requests.
func (f *figure) covers(message string) bool {
	if f.ofMessages {
		return message != "" && (f.message == "" || strings.EqualFold(f.message, message))
	}
	return message == ""
}

// delayOf takes a kind of message, or one without a name that stands for the requests.
func (r *Run) delayOf(m Message) (s workDelay, matters bool) {
	latencyS := m.LatencyMs.P50 / 1000
	if m.Name == "" {
		latencyS = r.LatencyMs.Mean / 1000
	}
	delays := slices.DeleteFunc(slices.Clone(r.Delays), func(d Delay) bool { return d.Message != m.Name })
	var longestS float64
	for _, d := range delays {
		s.meanS, longestS = s.meanS+d.TotalS/float64(max(1, m.Sent)), max(longestS, d.LongestS)
		if d.TotalS > s.worst.TotalS {
			s.worst = d
		}
	}
	if r.limit(s.worst.Limit).Row().NeedsBusyCores && r.CPU.SaturatedS > 0 { // lifting it would only move the wait to the cores
		s.worst.Limit = limit.CPU.Name(nil)
	}
	s.message = m.Name
	return s, s.meanS > slightShare*latencyS || longestS >= slightS
}

// mostLoaded returns a limit on connections that was reached, or else what was saturated longest
// or busiest. Dropped dials and deferred boots only follow from saturation, if there is any.
func (r *Run) mostLoaded() string {
	top := slices.MaxFunc(append([]Service{{Name: limit.CPU.Name(nil), SaturatedS: r.CPU.SaturatedS, Peak: r.CPU.Peak}}, r.Services...), func(a, b Service) int {
		return cmp.Or(cmp.Compare(a.SaturatedS, b.SaturatedS), cmp.Compare(a.Peak, b.Peak))
	})
	switch c := r.Connections; {
	case c.Refused > 0:
		return limit.MaxConnections.Name(nil)
	case top.SaturatedS == 0 && c.Deferred > 0:
		return limit.Admission.Name(nil)
	case top.SaturatedS == 0 && c.Dropped > 0:
		return limit.ListenBacklog.Name(nil)
	case top.Peak > 0:
		return top.Name
	}
	return limit.None.Name(nil)
}
