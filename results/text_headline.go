package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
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

// first returns the signs of the first run that has any. If there are several runs, it says whose they are.
func (s *Summary) first(signs func(*Run) []string) string {
	for i := range s.Runs {
		if found := signs(&s.Runs[i]); len(found) > 0 && len(s.Runs) == 1 {
			return strings.Join(found, ", and ")
		} else if len(found) > 0 {
			return "with " + s.Runs[i].Scheme + ", " + strings.Join(found, ", and ")
		}
	}
	return ""
}

// headline gives the verdict on a run. It tells the worst that happened, whatever the SLOs cover.
func headline(s *Summary) (string, page.Tone) {
	soFar, good, bad := "", page.Good, page.Bad
	if s.Partial {
		soFar, good, bad = " before the interruption", page.Plain, page.Plain
	}
	missed, judged := s.those((*Run).Missed), len(s.Runs[0].SLO) > 0
	overload, harm := s.first((*Run).overload), s.first(func(r *Run) []string { return r.harm(s.Partial) })
	lost := s.first((*Run).losses)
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
	switch failed := s.those(func(r *Run) bool { return r.Failed > 0 }); {
	case failed != "":
		return "Requests failed with " + failed + soFar + ".", page.Bad
	case s.those(func(r *Run) bool { return r.Unfinished > 0 }) != "":
		return "Some requests did not finish" + soFar + ".", bad
	case harm != "":
		return "No request failed" + soFar + ", but " + harm + ".", page.Bad
	case s.those(func(r *Run) bool { return r.Requests > 0 || r.messages().Sent > 0 }) == "":
		return "No EV asked to authenticate" + soFar + ".", page.Plain
	case s.those(func(r *Run) bool {
		return slices.ContainsFunc(r.Recovery, func(o Recovery) bool { return o.AllS == nil })
	}) != "":
		return "No request failed" + soFar + ", but not every " + client(&s.Runs[0]) + " came back after an outage.", page.Bad
	case lost != "":
		return "No request failed" + soFar + ", but " + lost + ".", page.Plain
	case s.those(func(r *Run) bool { return r.messages().Lost > 0 }) != "":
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
		return all + soFar + ", though something saturated with " + saturated + ".", page.Plain
	}
	return all + soFar + ", and nothing saturated.", good
}

// harm names the worst that EVs suffered, if it befell over 1% of them.
func (r *Run) harm(partial bool) []string {
	for _, g := range r.groups() {
		lost := g.lost()
		if partial {
			lost = g.Failed
		}
		if share := float64(lost) / float64(max(1, g.Requests)); share > tolerated {
			return []string{fmt.Sprintf("%s of the %ss failed", prose.Percent(share), g.noun())}
		}
	}
	for _, o := range r.Recovery {
		switch {
		case partial:
		case o.unfinished():
			return []string{"the " + outageName(o) + " outlasts the run, so lengthen duration"}
		case o.P99S == nil:
			return []string{fmt.Sprintf("%s of %s never came back after the %s",
				prose.Count(o.Struck-o.Back), prose.Plural(o.Struck, client(r)), outageName(o))}
		}
	}
	return nil
}

// losses names what an outage costs even a sound back end, where that is over 1%.
func (r *Run) losses() (signs []string) {
	if o := r.Offline; o != nil && o.Mean > tolerated {
		signs = append(signs, fmt.Sprintf("chargers were offline for %s of the time", prose.Percent(o.Mean)))
	}
	if m, share := worstMessage(r, "", lostShare); share > tolerated {
		signs = append(signs, fmt.Sprintf("%s of %s messages were lost", prose.Percent(share), m.Name))
	}
	return signs
}
