package results

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/prose"
)

// This file says what was busy, and what held the work up.

func bottleneckSentence(r *Run, s Setting) string {
	l, none := r.limit(r.Bottleneck), r.Bottleneck == limit.None.Name(nil)
	switch service, isPool := l.Service(); {
	case r.ServerUnseen:
		return ""
	case isPool:
		return poolSentence(r, &r.Services[service])
	case l.Row().Count != nil:
		return fmt.Sprintf("The bottleneck is %s, which %s.", l.Row().Title, turnedAway(r, l.Row()))
	case l == limit.CPU && r.CPU.SaturatedS > 0:
		return "The bottleneck is the CPU. " + saturationSentence(r, s)
	case l == limit.CPU && (r.Queue.Max == 0 || r.Attempts.Rejected > 0) && len(r.Delays) > 0:
		return "The bottleneck is the CPU: work that found it busy was turned away. " + saturationSentence(r, s)
	case l == limit.CPU && len(r.Delays) > 0:
		return fmt.Sprintf("The bottleneck is the CPU, %s. %s", holdupPhrase(r), saturationSentence(r, s))
	case none && max(figureOf("messages.failed").read(r), figureOf("failed").read(r)) > tolerated:
		return "There is no bottleneck: nothing waited to speak of, so more capacity would not stop the failures. " + saturationSentence(r, s)
	case none && r.CPU.Peak > 0:
		return "There is no bottleneck: nothing waited to speak of. " + saturationSentence(r, s)
	}
	return saturationSentence(r, s)
}

// turnedAway says what a limit did, as in "dropped 3 dials".
func turnedAway(r *Run, l limit.Row) string {
	return l.Verb + " " + prose.Plural(l.Count(r.Connections), l.Noun)
}

func holdupPhrase(r *Run) string {
	d := r.worstDelay()
	who := "requests"
	if d.Message != "" {
		who = d.Message + " messages"
	}
	return fmt.Sprintf("which held %s up by at most %s", who, inSeconds.spell(d.LongestS))
}

func poolSentence(r *Run, v *Service) string {
	places := "its " + prose.Plural(v.Pool, "place")
	if v.PerAggregator {
		places = "an aggregator's " + prose.Plural(v.Pool, "place")
	}
	switch verb := map[bool]string{true: "was", false: "were"}[v.Pool == 1]; {
	case v.SaturatedS > 0:
		return fmt.Sprintf("The bottleneck is the pool of %s: %s %s in use for %s s, with up to %s waiting.",
			v.Name, places, verb, prose.Count(v.SaturatedS), prose.Plural(v.QueueMax, "call"))
	case len(r.Delays) == 0: // it is only what was busiest
		return fmt.Sprintf("Nothing saturated. The pool of %s came nearest to being the bottleneck, at %s in its busiest second.",
			v.Name, prose.Percent(v.Peak))
	case v.Failed > 0:
		return fmt.Sprintf("The bottleneck is the pool of %s, which turned away %s.", v.Name, prose.Plural(v.Failed, "call"))
	}
	return fmt.Sprintf("The bottleneck is the pool of %s, %s. Its busiest second used %s of it.", v.Name, holdupPhrase(r), prose.Percent(v.Peak))
}

func saturationSentence(r *Run, s Setting) string {
	if r.CPU.Peak == 0 && r.Succeeded == 0 && r.Failed > 0 && !slices.ContainsFunc(r.Services, func(v Service) bool { return v.Calls > 0 }) {
		return "The aggregators stayed idle: no attempt reached them in time."
	}
	if r.CPU.Peak == 0 {
		return "The aggregators stayed idle."
	}
	if r.CPU.SaturatedS == 0 {
		at := r.CPU.PeakAtS // of a sliding second, which a short burst ends
		if at+1 < len(r.Seconds) && asSaved(r.Seconds[at+1].CPUPeak) > asSaved(r.Seconds[at].CPUPeak) {
			at++
		}
		return fmt.Sprintf("No aggregator saturated; the busiest second, at %s, used %s of one.", s.moment(at), prose.Percent(r.CPU.Peak))
	}
	first, end := r.CPU.SaturatedFromS, r.CPU.SaturatedToS
	for n := 0; n < len(r.Seconds) && r.CPU.SaturatedToS == 0; n++ { // earlier releases went by these
		if r.Seconds[n].CPUPeak >= saturation {
			if end == 0 {
				first = n
			}
			end = n + 1
		}
	}
	var each []int
	for _, a := range r.Aggregators {
		if a.CPU.SaturatedS > 0 {
			each = append(each, a.CPU.SaturatedS)
		}
	}
	who := fmt.Sprintf("%s of %s saturated", prose.Count(len(each)), prose.Plural(len(r.Aggregators), "aggregator"))
	switch {
	case len(r.Aggregators) == 1:
		who = "The aggregator saturated"
	case len(each) > 1 && slices.Min(each) < r.CPU.SaturatedS:
		lengths := prose.Count(slices.Max(each))
		if slices.Min(each) < slices.Max(each) {
			lengths = prose.Count(slices.Min(each)) + " to " + lengths
		}
		who += ", each for " + lengths + " s. At least one was saturated"
	}
	when := "from " + s.moment(first)
	if end-first > r.CPU.SaturatedS+1 {
		when = fmt.Sprintf("in all, between %s and %s", s.moment(first), s.moment(end))
	}
	if r.Queue.Max > 0 {
		when += fmt.Sprintf(", with up to %s waiting", prose.Plural(r.Queue.Max, "job"))
	}
	return fmt.Sprintf("%s for %s s %s.", who, prose.Count(r.CPU.SaturatedS), when)
}

// imbalanceSentence sets the busiest aggregator beside the mean, where it is a fifth above that.
func imbalanceSentence(r *Run) string {
	const above = 1.2
	if len(r.Aggregators) == 1 || r.ServerUnseen {
		return ""
	}
	var sentences []string
	busiest := slices.MaxFunc(r.Aggregators, func(a, b Aggregator) int { return cmp.Compare(a.CPU.Mean, b.CPU.Mean) })
	if use := busiest.CPU.Mean; use > above*r.CPU.Mean && use >= 0.01 {
		sentences = append(sentences, fmt.Sprintf("The busiest aggregator, %s, used %s of its CPU over the run, beside a mean of %s.",
			busiest.Name, prose.Percent(use), prose.Percent(r.CPU.Mean)))
	}
	open := func(a Aggregator) int { return cmp.Or(a.Connections, &OpenConnections{}).End }
	var mean float64
	for _, a := range r.Aggregators {
		mean += float64(open(a)) / float64(len(r.Aggregators))
	}
	fullest := slices.MaxFunc(r.Aggregators, func(a, b Aggregator) int { return cmp.Compare(open(a), open(b)) })
	if most := float64(open(fullest)); most > above*mean && most >= mean+10 {
		sentences = append(sentences, fmt.Sprintf("At the end %s held %s, beside a mean of %s.",
			fullest.Name, prose.Plural(open(fullest), "connection"), prose.Count(int(mean+0.5))))
	}
	return paragraph(sentences)
}
