package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/prose"
)

// runSentence says what held a run up and what the EVs suffered, with all its counts.
func runSentence(r *Run, s Setting) string {
	parts := slices.Concat(
		[]string{bottleneckSentence(r, s), imbalanceSentence(r), outcomeSentence(r), attemptsSentence(r), worstMinuteSentence(r, s)},
		recoverySentences(r, s), limitSentences(r))
	if l := r.limit(r.Bottleneck); l != limit.None && l != limit.CPU {
		parts = append(parts, saturationSentence(r, s))
	}
	if g := r.Gossip; g.Redirects > 0 {
		parts = append(parts, fmt.Sprintf("Gossip took %s and redirected %s; %s reached an aggregator that was already overloaded.",
			prose.Plural(g.Beacons, "beacon"), prose.Plural(g.Redirects, "EV"), prose.Count(g.Misdirected)))
	}
	if r.Replays > 0 {
		parts = append(parts, fmt.Sprintf("The load includes %s.", prose.Plural(r.Replays, "replayed message")))
	}
	parts = append(parts, r.Caveat, liveSentence(r))
	return paragraph(parts)
}

func paragraph(sentences []string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// briefSentence says what a table cannot: why, and when.
func briefSentence(r *Run, s Setting) string {
	parts := slices.Concat([]string{bottleneckSentence(r, s), imbalanceSentence(r)}, recoverySentences(r, s), []string{liveSentence(r), r.Caveat})
	if r.ServerUnseen {
		parts = append(parts, outcomeSentence(r))
	}
	if c := r.Clients; c != nil && shareOf(r.Failed, r.Requests) > tolerated && 2*c.FailedAtLimit < r.Failed && !r.ServerUnseen {
		parts = append(parts, "Most requests that failed met no limit, but a timeout, the link or an outage.", attemptsSentence(r))
	}
	return paragraph(parts)
}

func liveSentence(r *Run) string {
	if l := r.Live; l != nil && l.MeasuredMs > 0 {
		return fmt.Sprintf("A handshake cost this machine %s of CPU time; the profile %s predicts %s.", prose.Millis(l.MeasuredMs), r.Aggregators[0].Hardware, prose.Millis(l.PredictedMs))
	}
	return ""
}

func outageName(o Recovery) string { return strings.ReplaceAll(o.Kind, "-", " ") }

// client names what comes back after an outage: a charger, if connections are held.
func client(r *Run) string {
	if r.Offline != nil && r.Offline.Chargers > 0 || slices.ContainsFunc(r.Seconds, func(s Second) bool { return s.Online > 0 }) {
		return "charger"
	}
	return "EV"
}

func recoverySentences(r *Run, s Setting) (sentences []string) {
	const mostNamed = 6
	who := client(r)
	for _, o := range r.Recovery[:min(len(r.Recovery), mostNamed)] {
		after := fmt.Sprintf("After the %s that ended at %s, ", outageName(o), s.moment(int(o.EndS)))
		count, fate := prose.Count(o.Struck-o.Back), " never came back."
		if o.Left > 0 && o.Left == o.Struck-o.Back {
			fate = " were not back when their EVs left."
		}
		if r.Partial {
			fate = " were not yet back."
		}
		switch {
		case o.unfinished():
			after = fmt.Sprintf("The %s outlasts the run, until %s; lengthen duration to see the recovery.", outageName(o), s.moment(int(o.EndS)))
		case o.Struck == 0 && len(r.Recovery) > 1: // it may have merged with another
			continue
		case o.Struck == 0:
			after += "no " + who + " had to come back."
		case o.P99S == nil:
			after += count + " of " + prose.Plural(o.Struck, who) + fate
		case o.AllS == nil:
			after += fmt.Sprintf("99%% of %s were back in %s; %s", prose.Plural(o.Struck, who), recoveryText(o.P99S), count+fate)
		case o.Early > 0 && *o.P99S == 0:
			after = fmt.Sprintf("The %s that ended at %s struck %s. 99%% were back at other aggregators before it ended, within %s.",
				outageName(o), s.moment(int(o.EndS)), prose.Plural(o.Struck, who), inSeconds.spell(o.EarlyP99S))
		case o.Left > 0:
			after += fmt.Sprintf("an estimated 99%% of %s were back in %s; %s", prose.Plural(o.Struck, who), recoveryText(o.P99S), count+fate)
		case o.Struck == 1:
			after += fmt.Sprintf("the one %s that it struck was back in %s.", who, recoveryText(o.AllS))
		case *o.AllS == 0:
			after += fmt.Sprintf("all of the %s that it struck were already back.", prose.Plural(o.Struck, who))
		default:
			after += fmt.Sprintf("99%% of %s were back in %s, and all in %s.", prose.Plural(o.Struck, who), recoveryText(o.P99S), recoveryText(o.AllS))
		}
		sentences = append(sentences, after)
	}
	if more := len(r.Recovery) - mostNamed; more > 0 {
		sentences = append(sentences, fmt.Sprintf("summary.json has %s.", prose.Plural(more, "further outage")))
	}
	return sentences
}

// limitSentences count what the limits did, unless the bottleneck's sentence has.
func limitSentences(r *Run) (sentences []string) {
	if all := r.messages(); all.Lost > 0 {
		sentences = append(sentences, fmt.Sprintf("Of %s, %s got no answer.", prose.Plural(all.Sent, "message"), prose.Count(all.Lost)))
	}
	for _, l := range limit.All(0) {
		if row := l.Row(); row.Count != nil && row.Count(r.Connections) > 0 && l != r.limit(r.Bottleneck) {
			sentences = append(sentences, row.Subject+" "+turnedAway(r, row)+".")
		}
	}
	return sentences
}

func worstMinuteSentence(r *Run, s Setting) string {
	switch w := r.WorstMinute; {
	case w == nil || w.Requests == r.Requests:
		return ""
	case w.Failed > 0:
		return fmt.Sprintf("In the worst minute, from %s, %s failed (%s).", s.moment(w.FailedAtS), prose.Count(w.Failed), prose.Percent(w.FailedShare))
	default:
		return fmt.Sprintf("In the worst minute, from %s, p99 was %s.", s.moment(w.AtS), latencyText(w.P99Ms))
	}
}

func outcomeSentence(r *Run) string {
	if r.Requests == 0 {
		return "No EV asked to authenticate."
	}
	if !r.divided() {
		return groupSentence(r, "request")
	}
	var sentences []string
	for _, g := range r.groups() {
		sentences = append(sentences, groupSentence(g.Run, g.noun()))
	}
	return paragraph(sentences)
}

func (g groupView) noun() string {
	return map[string]string{"": "request", evRequests: "EV request", returns: "return"}[g.name]
}

func groupSentence(r *Run, noun string) string {
	var b strings.Builder
	switch {
	case r.lost() == 0 && r.Requests == 1:
		b.WriteString("The one " + noun + " succeeded")
	case r.lost() == 0:
		fmt.Fprintf(&b, "All %s succeeded", prose.Plural(r.Requests, noun))
	case r.Failed == 0:
		fmt.Fprintf(&b, "%s of %s did not finish", prose.Count(r.Unfinished), prose.Plural(r.Requests, noun))
	default:
		fmt.Fprintf(&b, "%s of %s failed (%s)", prose.Count(r.Failed), prose.Plural(r.Requests, noun), prose.Percent(float64(r.Failed)/float64(r.Requests)))
		if r.Unfinished > 0 {
			fmt.Fprintf(&b, " and %s did not finish", prose.Count(r.Unfinished))
		}
	}
	switch all := r.latencyAll(); {
	case r.lost() == 0:
		fmt.Fprintf(&b, ", 99%% within %s and the slowest in %s", latencyText(all.P99), prose.Millis(r.LatencyMs.Max))
	case all.P99 != nil:
		fmt.Fprintf(&b, "; 99%% of all succeeded within %s", latencyText(all.P99))
	case all.P50 != nil:
		fmt.Fprintf(&b, "; half of all succeeded within %s", latencyText(all.P50))
	}
	return b.String() + "."
}

func attemptsSentence(r *Run) string {
	var troubles []string
	for _, t := range []struct {
		n    int64
		what string
	}{{r.Attempts.TimedOut, "timed out"}, {r.Attempts.Rejected, "were turned away"}, {r.Attempts.Broken, "broke off"}} {
		if t.n > 0 {
			troubles = append(troubles, prose.Count(t.n)+" "+t.what)
		}
	}
	if len(troubles) == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s, %s.", prose.Plural(r.Attempts.Total, "attempt"), prose.List(troubles))
}

func verdictSentence(v Verdict) string {
	outcome := "missed"
	if v.Met {
		outcome = "met"
	}
	return fmt.Sprintf("SLO %s: %s (%s).", v.SLO, outcome, v.valueText())
}
