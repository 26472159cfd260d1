package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/prose"
)

// runSentence says what held a run up and what the EVs suffered, with all its counts.
func runSentence(r *Run, s Setting) string {
	parts := slices.Concat([]string{bottleneckSentence(r, s), outcomeSentence(r), attemptsSentence(r), worstMinuteSentence(r, s)}, recoverySentences(r, s), limitSentences(r))
	if r.service(r.Bottleneck) != nil || strings.Contains(r.Bottleneck, "_") || r.Bottleneck == "admission" {
		parts = append(parts, saturationSentence(r, s))
	}
	if g := r.Gossip; g.Redirects > 0 {
		parts = append(parts, fmt.Sprintf("Gossip took %s and redirected %s; %s reached an aggregator that was already overloaded.",
			prose.Plural(g.Beacons, "beacon"), prose.Plural(g.Redirects, "EV"), prose.Count(g.Misdirected)))
	}
	if r.Replays > 0 {
		parts = append(parts, fmt.Sprintf("The load includes %s.", prose.Plural(r.Replays, "replayed message")))
	}
	if r.Caveat != "" {
		parts = append(parts, r.Caveat)
	}
	parts = append(parts, liveSentence(r))
	for _, v := range r.SLO {
		parts = append(parts, verdictSentence(v))
	}
	return paragraph(parts)
}

func paragraph(sentences []string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// briefSentence says what a table cannot: why, and when.
func briefSentence(r *Run, s Setting) string {
	parts := slices.Concat([]string{bottleneckSentence(r, s)}, recoverySentences(r, s), []string{liveSentence(r), r.Caveat})
	if r.ServerUnseen {
		parts = append(parts, outcomeSentence(r))
	}
	for _, v := range r.SLO {
		if !v.Met {
			parts = append(parts, verdictSentence(v))
		}
	}
	return paragraph(parts)
}

func liveSentence(r *Run) string {
	if l := r.Live; l != nil && l.MeasuredMs > 0 {
		return fmt.Sprintf("A handshake cost this machine %s of CPU time; the profile %s predicts %s.", prose.Millis(l.MeasuredMs), r.Aggregators[0].Hardware, prose.Millis(l.PredictedMs))
	}
	return ""
}

func bottleneckSentence(r *Run, s Setting) string {
	c := r.Connections
	switch v := r.service(r.Bottleneck); {
	case r.ServerUnseen:
		return ""
	case v != nil && v.SaturatedS > 0:
		return fmt.Sprintf("The bottleneck is the pool of %s: its %s were in use for %s s, with up to %s waiting.", v.Name, prose.Plural(v.Pool, "place"), prose.Count(v.SaturatedS), prose.Plural(v.QueueMax, "call"))
	case v != nil:
		return fmt.Sprintf("Nothing saturated. The pool of %s came nearest to being the bottleneck, at %s in its busiest second.", v.Name, prose.Percent(v.Peak))
	case r.Bottleneck == "max_connections":
		return fmt.Sprintf("The bottleneck is max_connections, which reset %s.", prose.Plural(c.Refused, "connection"))
	case r.Bottleneck == "listen_backlog":
		return fmt.Sprintf("The bottleneck is listen_backlog, which dropped %s.", prose.Plural(c.Dropped, "dial"))
	case r.Bottleneck == "admission":
		return fmt.Sprintf("The bottleneck is admission control, which put off %s.", prose.Plural(c.Deferred, "boot"))
	case r.Bottleneck == "cpu" && r.CPU.SaturatedS > 0:
		return "The bottleneck is the CPU. " + saturationSentence(r, s)
	}
	return saturationSentence(r, s)
}

func outageName(o Recovery) string { return strings.ReplaceAll(o.Kind, "-", " ") }

// client names what comes back after an outage: a charger, if connections are held.
func client(r *Run) string {
	if slices.ContainsFunc(r.Seconds, func(s Second) bool { return s.Online > 0 }) {
		return "charger"
	}
	return "EV"
}

func recoverySentences(r *Run, s Setting) (sentences []string) {
	const mostNamed = 6
	who := client(r)
	for _, o := range r.Recovery[:min(len(r.Recovery), mostNamed)] {
		after := fmt.Sprintf("After the %s that ended at %s, ", outageName(o), s.moment(int(o.EndS)))
		switch {
		case o.Struck == 0:
			after += "no " + who + " had to come back."
		case o.P99S == nil:
			after += fmt.Sprintf("%s of %s never came back.", prose.Count(o.Struck-o.Back), prose.Plural(o.Struck, who))
		case o.AllS == nil:
			after += fmt.Sprintf("99%% of %s were back in %s; %s never came back.", prose.Plural(o.Struck, who), recoveryText(o.P99S), prose.Count(o.Struck-o.Back))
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

func lostSentence(r *Run) string {
	if all := r.messages(); all.Lost > 0 {
		return fmt.Sprintf("Of %s, %s got no answer.", prose.Plural(all.Sent, "message"), prose.Count(all.Lost))
	}
	return ""
}

// limitSentences count what the limits did, unless the bottleneck's sentence has.
func limitSentences(r *Run) []string {
	sentences := []string{lostSentence(r)}
	for _, l := range []struct {
		key, format, noun string
		n                 int64
	}{
		{"listen_backlog", "The listen backlog dropped %s.", "dial", r.Connections.Dropped},
		{"admission", "Admission control put off %s.", "boot", r.Connections.Deferred},
	} {
		if l.n > 0 && r.Bottleneck != l.key {
			sentences = append(sentences, fmt.Sprintf(l.format, prose.Plural(l.n, l.noun)))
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

func saturationSentence(r *Run, s Setting) string {
	if r.CPU.Peak == 0 {
		return "The aggregators stayed idle."
	}
	if r.CPU.SaturatedS == 0 {
		return fmt.Sprintf("No aggregator saturated; the busiest second, at %s, used %s of one.", s.moment(r.CPU.PeakAtS), prose.Percent(r.CPU.Peak))
	}
	first, end, saturated := r.CPU.SaturatedFromS, r.CPU.SaturatedToS, 0
	for n := 0; n < len(r.Seconds) && r.CPU.SaturatedToS == 0; n++ { // earlier releases went by these
		if r.Seconds[n].CPUPeak >= saturation {
			if end == 0 {
				first = n
			}
			end = n + 1
		}
	}
	for _, a := range r.Aggregators {
		if a.CPU.SaturatedS > 0 {
			saturated++
		}
	}
	who := fmt.Sprintf("%s of %s", prose.Count(saturated), prose.Plural(len(r.Aggregators), "aggregator"))
	if len(r.Aggregators) == 1 {
		who = "The aggregator"
	}
	when := "from " + s.moment(first)
	if end-first > r.CPU.SaturatedS+1 {
		when = fmt.Sprintf("in all, between %s and %s", s.moment(first), s.moment(end))
	}
	return fmt.Sprintf("%s saturated for %s s %s, with up to %s waiting.", who, prose.Count(r.CPU.SaturatedS), when, prose.Plural(r.Queue.Max, "job"))
}

func outcomeSentence(r *Run) string {
	if r.Requests == 0 {
		return "No EV asked to authenticate."
	}
	var b strings.Builder
	switch {
	case r.lost() == 0 && r.Requests == 1:
		b.WriteString("The one request succeeded")
	case r.lost() == 0:
		fmt.Fprintf(&b, "All %s succeeded", prose.Plural(r.Requests, "request"))
	default:
		fmt.Fprintf(&b, "%s of %s failed (%s)", prose.Count(r.Failed), prose.Plural(r.Requests, "request"), prose.Percent(float64(r.Failed)/float64(r.Requests)))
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
	outcome, value := "missed", noValue(v.SLO)
	if v.Met {
		outcome = "met"
	}
	if v.Value != nil {
		value = quantityText(*v.Value, v.Unit)
	}
	return fmt.Sprintf("SLO %s: %s (%s).", v.SLO, outcome, value)
}
