package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/results/internal/page"
)

// those names the schemes whose runs pass a test.
func (s *Summary) those(test func(*Run) bool) string {
	var names []string
	for i := range s.Runs {
		if test(&s.Runs[i]) {
			names = append(names, s.Runs[i].Scheme)
		}
	}
	switch {
	case len(names) > 1 && len(names) == len(s.Runs):
		return "every scheme"
	case len(names) > 3:
		return fmt.Sprintf("%d of %d schemes", len(names), len(s.Runs))
	}
	return prose.List(names)
}

// first returns the first run's first finding that passes a test. If there are several runs, it says whose it is.
func (s *Summary) first(test func(RunFinding) bool) string {
	for i := range s.Runs {
		if f := find(s.findingsOf(&s.Runs[i]), test); f != nil && len(s.Runs) == 1 {
			return f.words()
		} else if f != nil {
			return "with " + s.Runs[i].Scheme + ", " + f.words()
		}
	}
	return ""
}

// isLoss reports whether a finding is of what an outage costs even a sound back end.
func isLoss(f RunFinding) bool {
	return f.Code == reason.AllOffline || f.Code == reason.OftenOffline || f.Code == reason.MessagesLost
}

// headline gives the verdict on a run. It tells the worst that happened, whatever the SLOs cover.
func headline(s *Summary) (string, page.Tone) {
	soFar, good, bad := "", page.Good, page.Bad
	if s.Partial {
		soFar, good, bad = " before the interruption", page.Plain, page.Plain
	}
	missed, judged := s.those((*Run).Missed), s.those(func(r *Run) bool { return len(r.SLO) > 0 }) != ""
	overload := s.first(func(f RunFinding) bool { return f.Code == reason.Overloaded })
	harm, lost := s.first(func(f RunFinding) bool { return !isLoss(f) }), s.first(isLoss)
	saturated := s.those(func(r *Run) bool {
		return r.CPU.SaturatedS > 0 || slices.ContainsFunc(r.Services, func(v Service) bool { return v.SaturatedS > 0 })
	})
	switch {
	case overload != "" && missed != "":
		return "An SLO was missed with " + missed + soFar + ". The back end was overloaded: " + overload + ".", page.Bad
	case overload != "" && judged:
		return "The back end was overloaded" + soFar + ", though no SLO caught it: " + overload + ".", page.Bad
	case overload != "":
		return "The back end was overloaded" + soFar + ": " + overload + ".", page.Bad
	case missed != "" && harm != "":
		return "An SLO was missed with " + missed + soFar + ". " + strings.ToUpper(harm[:1]) + harm[1:] + ".", page.Bad
	case missed != "":
		return "An SLO was missed with " + missed + soFar + ".", page.Bad
	case judged && harm != "":
		return "Every SLO was met" + soFar + ", but " + harm + ".", page.Bad
	case judged && lost != "":
		return "Every SLO was met" + soFar + ". However, " + lost + ".", page.Plain
	case judged:
		return "Every SLO was met" + soFar + ".", good
	}
	shutOut := s.first(func(f RunFinding) bool { return f.Code == reason.ShutOut })
	switch failed := s.those(func(r *Run) bool { return r.Failed > 0 }); {
	case shutOut != "":
		return "Chargers were shut out: " + shutOut + ".", page.Bad
	case failed != "":
		return "Requests failed with " + failed + soFar + ".", page.Bad
	case s.those(func(r *Run) bool { return r.Unfinished > 0 }) != "":
		return "Some requests did not finish" + soFar + ".", bad
	case harm != "":
		return "No request failed" + soFar + ", but " + harm + ".", page.Bad
	case s.those(func(r *Run) bool { return r.Requests > 0 || r.messages().Sent > 0 }) == "":
		return "No EV asked to authenticate" + soFar + ".", page.Plain
	case s.those(func(r *Run) bool {
		return slices.ContainsFunc(r.Recovery, func(o Recovery) bool { return o.AllS == nil && !s.Partial })
	}) != "":
		return "No request failed" + soFar + ", but not every " + client(&s.Runs[0]) + " came back after an outage.", page.Bad
	case lost != "":
		return "No request failed" + soFar + ", but " + lost + ".", page.Plain
	case s.those(func(r *Run) bool { return r.messages().Lost > 0 && !s.Partial }) != "":
		return "No request failed" + soFar + ", but some messages were lost.", page.Plain
	}
	all := "Every request succeeded"
	if s.those(func(r *Run) bool { return r.Requests > 0 }) == "" {
		all = "Every message was answered"
	}
	switch {
	case s.Runs[0].ServerUnseen:
		return all + soFar + ".", good
	case saturated != "":
		return all + soFar + ", though the CPU or a pool saturated with " + saturated + ".", page.Plain
	}
	return all + soFar + ", and nothing saturated.", good
}
