package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/results/internal/record"
)

// RunSentence says what held a run up and what the EVs suffered, with all its counts.
func RunSentence(r *record.Run, s record.Setting) string {
	parts := slices.Concat([]string{bottleneckSentence(r, s), outcomeSentence(r), attemptsSentence(r), worstMinuteSentence(r, s)}, recoverySentences(r, s), limitSentences(r))
	if r.Service(r.Bottleneck) != nil || strings.Contains(r.Bottleneck, "_") || r.Bottleneck == "admission" {
		parts = append(parts, saturationSentence(r, s))
	}
	if g := r.Gossip; g.Redirects > 0 {
		parts = append(parts, fmt.Sprintf("Gossip took %s and redirected %s; %s reached an aggregator that was already overloaded.",
			Plural(g.Beacons, "beacon"), Plural(g.Redirects, "EV"), Count(g.Misdirected)))
	}
	if r.Replays > 0 {
		parts = append(parts, fmt.Sprintf("The load includes %s.", Plural(r.Replays, "replayed message")))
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
func briefSentence(r *record.Run, s record.Setting) string {
	parts := slices.Concat([]string{bottleneckSentence(r, s)}, recoverySentences(r, s), []string{lostSentence(r), liveSentence(r), r.Caveat})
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

func liveSentence(r *record.Run) string {
	if l := r.Live; l != nil && l.MeasuredMs > 0 {
		return fmt.Sprintf("A handshake cost this machine %s of CPU time; the profile %s predicts %s.", Millis(l.MeasuredMs), r.Aggregators[0].Hardware, Millis(l.PredictedMs))
	}
	return ""
}

func bottleneckSentence(r *record.Run, s record.Setting) string {
	c := r.Connections
	switch v := r.Service(r.Bottleneck); {
	case r.ServerUnseen:
		return ""
	case v != nil && v.SaturatedS > 0:
		return fmt.Sprintf("The bottleneck is the pool of %s: its %s were in use for %s s, with up to %s waiting.", v.Name, Plural(v.Pool, "place"), Count(v.SaturatedS), Plural(v.QueueMax, "call"))
	case v != nil:
		return fmt.Sprintf("Nothing saturated. The pool of %s came nearest to being the bottleneck, at %s in its busiest second.", v.Name, Percent(v.Peak))
	case r.Bottleneck == "max_connections":
		return fmt.Sprintf("The bottleneck is max_connections, which reset %s.", Plural(c.Refused, "connection"))
	case r.Bottleneck == "listen_backlog":
		return fmt.Sprintf("The bottleneck is listen_backlog, which dropped %s.", Plural(c.Dropped, "dial"))
	case r.Bottleneck == "admission":
		return fmt.Sprintf("The bottleneck is admission control, which put off %s.", Plural(c.Deferred, "boot"))
	case r.Bottleneck == "cpu" && r.CPU.SaturatedS > 0:
		return "The bottleneck is the CPU. " + saturationSentence(r, s)
	}
	return saturationSentence(r, s)
}

func outageName(o record.Recovery) string { return strings.ReplaceAll(o.Kind, "-", " ") }

// client names what comes back after an outage: a charger, if connections are held.
func client(r *record.Run) string {
	if slices.ContainsFunc(r.Seconds, func(s record.Second) bool { return s.Online > 0 }) {
		return "charger"
	}
	return "EV"
}

func recoverySentences(r *record.Run, s record.Setting) (sentences []string) {
	const mostNamed = 6
	who := client(r)
	for _, o := range r.Recovery[:min(len(r.Recovery), mostNamed)] {
		after := fmt.Sprintf("After the %s that ended at %s, ", outageName(o), s.Moment(int(o.EndS)))
		switch {
		case o.Struck == 0:
			after += "no " + who + " had to come back."
		case o.P99S == nil:
			after += fmt.Sprintf("%s of %s never came back.", Count(o.Struck-o.Back), Plural(o.Struck, who))
		case o.AllS == nil:
			after += fmt.Sprintf("99%% of %s were back in %s; %s never came back.", Plural(o.Struck, who), Seconds(o.P99S), Count(o.Struck-o.Back))
		default:
			after += fmt.Sprintf("99%% of %s were back in %s, and all in %s.", Plural(o.Struck, who), Seconds(o.P99S), Seconds(o.AllS))
		}
		sentences = append(sentences, after)
	}
	if more := len(r.Recovery) - mostNamed; more > 0 {
		sentences = append(sentences, fmt.Sprintf("summary.json has %s.", Plural(more, "further outage")))
	}
	return sentences
}

func messagesSent(r *record.Run) (n int64) {
	for _, m := range r.Messages {
		n += m.Sent
	}
	return n
}

func lostSentence(r *record.Run) string {
	var lost int64
	for _, m := range r.Messages {
		lost += m.Lost
	}
	if lost == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s, %s got no answer.", Plural(messagesSent(r), "message"), Count(lost))
}

// limitSentences count what the limits did, unless the bottleneck's sentence has.
func limitSentences(r *record.Run) []string {
	sentences := []string{lostSentence(r)}
	for _, l := range []struct {
		key, format, noun string
		n                 int64
	}{
		{"listen_backlog", "The listen backlog dropped %s.", "dial", r.Connections.Dropped},
		{"admission", "Admission control put off %s.", "boot", r.Connections.Deferred},
	} {
		if l.n > 0 && r.Bottleneck != l.key {
			sentences = append(sentences, fmt.Sprintf(l.format, Plural(l.n, l.noun)))
		}
	}
	return sentences
}

func worstMinuteSentence(r *record.Run, s record.Setting) string {
	switch w := r.WorstMinute; {
	case w == nil || w.Requests == r.Requests:
		return ""
	case w.Failed > 0:
		return fmt.Sprintf("In the worst minute, from %s, %s failed (%s).", s.Moment(w.FailedAtS), Count(w.Failed), Percent(w.FailedShare))
	default:
		return fmt.Sprintf("In the worst minute, from %s, p99 was %s.", s.Moment(w.AtS), Latency(w.P99Ms))
	}
}

func saturationSentence(r *record.Run, s record.Setting) string {
	if r.CPU.Peak == 0 {
		return "The aggregators stayed idle."
	}
	if r.CPU.SaturatedS == 0 {
		return fmt.Sprintf("No aggregator saturated; the busiest second, at %s, used %s of one.", s.Moment(r.CPU.PeakAtS), Percent(r.CPU.Peak))
	}
	first, end, saturated := r.CPU.SaturatedFromS, r.CPU.SaturatedToS, 0
	for n := 0; n < len(r.Seconds) && r.CPU.SaturatedToS == 0; n++ { // earlier releases went by these
		if r.Seconds[n].CPUPeak >= record.Saturation {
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
	who := fmt.Sprintf("%s of %s", Count(saturated), Plural(len(r.Aggregators), "aggregator"))
	if len(r.Aggregators) == 1 {
		who = "The aggregator"
	}
	when := "from " + s.Moment(first)
	if end-first > r.CPU.SaturatedS+1 {
		when = fmt.Sprintf("in all, between %s and %s", s.Moment(first), s.Moment(end))
	}
	return fmt.Sprintf("%s saturated for %s s %s, with up to %s waiting.", who, Count(r.CPU.SaturatedS), when, Plural(r.Queue.Max, "job"))
}

func outcomeSentence(r *record.Run) string {
	if r.Requests == 0 {
		return "No EV asked to authenticate."
	}
	var b strings.Builder
	switch {
	case r.Lost() == 0 && r.Requests == 1:
		b.WriteString("The one request succeeded")
	case r.Lost() == 0:
		fmt.Fprintf(&b, "All %s succeeded", Plural(r.Requests, "request"))
	default:
		fmt.Fprintf(&b, "%s of %s failed (%s)", Count(r.Failed), Plural(r.Requests, "request"), Percent(float64(r.Failed)/float64(r.Requests)))
		if r.Unfinished > 0 {
			fmt.Fprintf(&b, " and %s did not finish", Count(r.Unfinished))
		}
	}
	switch all := r.LatencyAll(); {
	case r.Lost() == 0:
		fmt.Fprintf(&b, ", 99%% within %s and the slowest in %s", Latency(all.P99), Millis(r.LatencyMs.Max))
	case all.P99 != nil:
		fmt.Fprintf(&b, "; 99%% of all succeeded within %s", Latency(all.P99))
	case all.P50 != nil:
		fmt.Fprintf(&b, "; half of all succeeded within %s", Latency(all.P50))
	}
	return b.String() + "."
}

func attemptsSentence(r *record.Run) string {
	var troubles []string
	for _, t := range []struct {
		n    int64
		what string
	}{{r.Attempts.TimedOut, "timed out"}, {r.Attempts.Rejected, "were turned away"}, {r.Attempts.Broken, "broke off"}} {
		if t.n > 0 {
			troubles = append(troubles, Count(t.n)+" "+t.what)
		}
	}
	if len(troubles) == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s, %s.", Plural(r.Attempts.Total, "attempt"), List(troubles))
}

func verdictSentence(v record.Verdict) string {
	outcome, value := "missed", NoValue(v.SLO)
	if v.Met {
		outcome = "met"
	}
	if v.Value != nil {
		value = Quantity(*v.Value, v.Unit)
	}
	return fmt.Sprintf("SLO %s: %s (%s).", v.SLO, outcome, value)
}

// NoValue says why an SLO's figure has no value.
func NoValue(slo string) string {
	if strings.HasPrefix(strings.ToLower(slo), "recovery") {
		return "over 1% never came back"
	}
	return "too many requests fail"
}

// Headline gives the verdict on a run in one sentence, and its sign: +1 if all is
// well, -1 if not, and 0 if that is unclear.
func Headline(s *record.Summary) (string, int) {
	those := func(test func(record.Run) bool) string {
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
		return List(names)
	}
	soFar, good := "", +1
	if s.Partial {
		soFar, good = " before the interruption", 0
	}
	missed, failed := those(func(r record.Run) bool { return !record.AllMet(r.SLO) }), those(func(r record.Run) bool { return r.Failed > 0 })
	saturated := those(func(r record.Run) bool {
		return r.CPU.SaturatedS > 0 || slices.ContainsFunc(r.Services, func(v record.Service) bool { return v.SaturatedS > 0 })
	})
	switch {
	case those(func(r record.Run) bool { return r.Requests > 0 || messagesSent(&r) > 0 }) == "" && missed == "":
		return "No EV asked to authenticate" + soFar + ".", 0
	case missed != "":
		return "An SLO was missed with " + missed + soFar + ".", -1
	case len(s.Runs[0].SLO) > 0:
		return "Every SLO was met" + soFar + ".", good
	case failed != "":
		return "Requests failed with " + failed + soFar + ".", -1
	case those(func(r record.Run) bool { return r.Unfinished > 0 }) != "":
		return "Some requests did not finish" + soFar + ".", -good
	case those(func(r record.Run) bool {
		return slices.ContainsFunc(r.Recovery, func(o record.Recovery) bool { return o.AllS == nil })
	}) != "":
		return "No request failed" + soFar + ", but not every " + client(&s.Runs[0]) + " came back after an outage.", -1
	case those(func(r record.Run) bool {
		return slices.ContainsFunc(r.Messages, func(m record.Message) bool { return m.Lost > 0 })
	}) != "":
		return "No request failed" + soFar + ", but some messages were lost.", 0
	case s.Runs[0].ServerUnseen:
		return "Every request succeeded" + soFar + ".", good
	case saturated != "":
		return "Every request succeeded" + soFar + ", though something saturated with " + saturated + ".", 0
	}
	return "Every request succeeded" + soFar + ", and nothing saturated.", good
}
