package results

import (
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/results/internal/page"
)

// headline gives the verdict on a run in one sentence.
func headline(s *Summary) (string, page.Tone) {
	those := func(test func(Run) bool) string {
		var names []string
		for _, r := range s.Runs {
			if test(r) {
				names = append(names, r.Scheme)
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
	soFar, good, bad := "", page.Good, page.Bad
	if s.Partial {
		soFar, good, bad = " before the interruption", page.Plain, page.Plain
	}
	missed, failed := those(func(r Run) bool { return !allMet(r.SLO) }), those(func(r Run) bool { return r.Failed > 0 })
	saturated := those(func(r Run) bool {
		return r.CPU.SaturatedS > 0 || slices.ContainsFunc(r.Services, func(v Service) bool { return v.SaturatedS > 0 })
	})
	switch {
	case those(func(r Run) bool { return r.Requests > 0 || r.messages().Sent > 0 }) == "" && missed == "":
		return "No EV asked to authenticate" + soFar + ".", page.Plain
	case missed != "":
		return "An SLO was missed with " + missed + soFar + ".", page.Bad
	case len(s.Runs[0].SLO) > 0:
		return "Every SLO was met" + soFar + ".", good
	case failed != "":
		return "Requests failed with " + failed + soFar + ".", page.Bad
	case those(func(r Run) bool { return r.Unfinished > 0 }) != "":
		return "Some requests did not finish" + soFar + ".", bad
	case those(func(r Run) bool {
		return slices.ContainsFunc(r.Recovery, func(o Recovery) bool { return o.AllS == nil })
	}) != "":
		return "No request failed" + soFar + ", but not every " + client(&s.Runs[0]) + " came back after an outage.", page.Bad
	case those(func(r Run) bool {
		return slices.ContainsFunc(r.Messages, func(m Message) bool { return m.Lost > 0 })
	}) != "":
		return "No request failed" + soFar + ", but some messages were lost.", page.Plain
	case s.Runs[0].ServerUnseen:
		return "Every request succeeded" + soFar + ".", good
	case saturated != "":
		return "Every request succeeded" + soFar + ", though something saturated with " + saturated + ".", page.Plain
	}
	return "Every request succeeded" + soFar + ", and nothing saturated.", good
}
