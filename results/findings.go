package results

import (
	"slices"

	"github.com/peaksim/peaksim/internal/reason"
)

// This file judges a run, whatever its SLOs. The headline, the report, plans and sweeps have no rules of their own.

// A RunFinding is something wrong with a run. A run has at most one of each code.
type RunFinding struct {
	Code reason.Code `json:"code"`
	// Sign says how an overload shows: growing, requests-fail or messages-fail.
	Sign reason.Code `json:"sign,omitempty"`
	Of   string      `json:"of,omitempty"` // the kind of message, outage or request, or the queue
	// Value is what was found, and Limit the most that would have passed. Unit is as in a Verdict.
	Value float64 `json:"value"`
	Limit float64 `json:"limit"`
	Unit  string  `json:"unit"`

	// In a plan or a sweep, it was found on so many Evenings, and the rest describes the first of those.
	Workload string `json:"workload,omitempty"`
	Evenings int    `json:"evenings,omitempty"`
}

// tolerated is the share of a kind of work, or of the chargers, that may fail without a finding.
const tolerated = 0.01

// Judge sets Findings, the gravest first. It needs the Delays. From a run that is Partial it
// removes the verdicts on what was not played.
func (r *Run) Judge() {
	if r.Partial {
		r.SLO = slices.DeleteFunc(slices.Clone(r.SLO), func(v Verdict) bool {
			certain := v.code == reason.MessagesFail || v.code == reason.RequestsFail && r.Failed > r.Unfinished
			return v.Value == nil && !certain
		})
	}
	r.Findings = []RunFinding{}
	for _, rule := range []func(*Run) *RunFinding{overloaded, shutOut, outlasted, failing, neverBack, allOffline, offline, messagesLost} {
		if f := rule(r); f != nil {
			r.Findings = append(r.Findings, *f)
		}
	}
}

// findings judges a run of an earlier release by the figures that it has.
func (r *Run) findings() []RunFinding {
	if r.Findings != nil {
		return r.Findings
	}
	judged := *r
	judged.Judge()
	return judged.Findings
}

// disqualifies reports whether no plan may count the run as carried. A rollout that goes on after
// the workload meets no load, so it would flatter.
func (f RunFinding) disqualifies() bool {
	return f.Code == reason.Overloaded || f.Code == reason.ShutOut || f.Code == reason.OutlastsRun && f.Of == "rollout"
}

// Uncarried says why no plan may count the run as carried, whatever SLOs it met: it was overloaded,
// it shut chargers out, or a rollout outlasts it. It is empty if none of that is so.
func (r *Run) Uncarried() string {
	if f := find(r.findings(), RunFinding.disqualifies); f != nil {
		return f.words()
	}
	return ""
}

// PoolFindings returns the findings of some evenings, each with the number of those that had it.
func PoolFindings(evenings []*Run) []RunFinding { return pool(evenings, (*Run).findings) }

// pool returns the first finding of each code, with the number of the items that had it as its Evenings.
func pool[T any](items []T, findings func(T) []RunFinding) []RunFinding {
	pooled := []RunFinding{}
	for _, item := range items {
		for _, f := range findings(item) {
			if same := find(pooled, func(p RunFinding) bool { return p.Code == f.Code }); same != nil {
				same.Evenings++
			} else {
				f.Evenings = 1
				pooled = append(pooled, f)
			}
		}
	}
	return pooled
}

// overShare returns a finding if a share is more than is tolerated.
func overShare(f RunFinding, share float64) *RunFinding {
	if share <= tolerated {
		return nil
	}
	f.Value, f.Limit, f.Unit = share, tolerated, unitFraction
	return &f
}

func shareOf(n, all int64) float64 { return float64(n) / float64(max(1, all)) }

func overloaded(r *Run) *RunFinding {
	f := RunFinding{Code: reason.Overloaded, Sign: reason.Growing, Unit: unitCount}
	switch c := r.Clients; {
	case c == nil && len(r.Growing) > 0: // an earlier release looked at the back end's queues, and kept no count
		if f.Of = r.Growing[0]; f.Of == atChargers && r.service(atChargers) == nil {
			f.Of = ""
		}
		return &f
	case c == nil:
	case c.Growth != nil:
		f.Value, f.Limit = float64(c.Waiting), float64(c.Growth.From)
		return &f
	case r.heldUp(Message{Sent: r.Requests}) && shareOf(c.LastThirdFailed, c.LastThirdRequests) > tolerated:
		f.Sign = reason.RequestsFail
		return overShare(f, shareOf(c.LastThirdFailed, c.LastThirdRequests))
	}
	m, share := worstMessage(r, "", failedShare)
	if m == nil || r.Clients != nil && !r.heldUp(*m) {
		return nil
	}
	return overShare(RunFinding{Code: reason.Overloaded, Sign: reason.MessagesFail, Of: m.Name}, share)
}

// heldUp reports whether any limit delayed a kind of work, as delayOf takes it. If none did, work that took too long was only slow.
func (r *Run) heldUp(work Message) bool {
	_, matters := r.delayOf(work)
	return matters || r.ServerUnseen
}

func shutOut(r *Run) *RunFinding {
	if r.Clients == nil {
		return nil
	}
	return overShare(RunFinding{Code: reason.ShutOut}, shareOf(r.Clients.ShutOut, r.Clients.Wanting))
}

func outlasted(r *Run) (f *RunFinding) {
	for _, o := range r.Recovery {
		if o.unfinished() && (f == nil || o.Kind == "rollout") {
			f = &RunFinding{Code: reason.OutlastsRun, Of: o.Kind, Value: 1, Unit: unitCount}
		}
	}
	return f
}

func failing(r *Run) (worse *RunFinding) {
	for _, g := range r.groups() {
		lost := g.lost()
		if r.Partial {
			lost = g.Failed
		}
		if f := overShare(RunFinding{Code: reason.RequestsFail, Of: g.name}, shareOf(lost, g.Requests)); f != nil && (worse == nil || f.Value > worse.Value) {
			worse = f
		}
	}
	return worse
}

func neverBack(r *Run) *RunFinding {
	o := find(r.Recovery, func(o Recovery) bool { return o.P99S == nil && !o.unfinished() })
	if o == nil || r.Partial {
		return nil
	}
	return &RunFinding{Code: reason.NeverBack, Of: o.Kind, Value: shareOf(o.Struck-o.Back, o.Struck), Limit: tolerated, Unit: unitFraction}
}

func allOffline(r *Run) *RunFinding {
	if r.Offline == nil || r.Offline.AllS == 0 {
		return nil
	}
	return &RunFinding{Code: reason.AllOffline, Value: 1000 * float64(r.Offline.AllS), Unit: unitMs}
}

func offline(r *Run) *RunFinding {
	if r.Offline == nil {
		return nil
	}
	return overShare(RunFinding{Code: reason.OftenOffline}, r.Offline.Mean)
}

func messagesLost(r *Run) *RunFinding {
	m, share := worstMessage(r, "", lostShare)
	if m == nil || r.Partial { // those under way would count
		return nil
	}
	return overShare(RunFinding{Code: reason.MessagesLost, Of: m.Name}, share)
}
