package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/internal/prose"
	"github.com/peaksim/peaksim/internal/reason"

	"github.com/peaksim/peaksim/internal/termtext"
)

// Text returns the plans for a terminal: a table, then a paragraph a scheme.
func (p *Plans) Text() string {
	heading := fmt.Sprintf("%s: planning %s on the %s engine, from seed %d", prose.List(p.names()), p.Vary, p.Engine, p.Seed)
	if p.Partial {
		heading += ". PARTIAL: the search was interrupted"
	}
	text := termtext.Wrap(heading)
	if p.several() {
		return text + p.setUpsText() + "\n" + termtext.Wrap(paragraph([]string{p.addedSentence(), "An evening is one run with a seed of its own."}))
	}
	rows := [][]string{{"scheme", "security", p.Vary, "fails at", "evenings met", "if hardware differs", "engines"}}
	for _, plan := range p.Plans {
		row := []string{plan.Scheme, termtext.Security(plan.SecurityBits), "none", "-", "-", "-", "-"}
		if plan.Value != nil {
			row[2], row[5], row[6] = valueText(p, *plan.Value), cmp.Or(hardwareRange(p, &plan), "-"), confirmationWord(plan.Confirmation)
		}
		if plan.NearestFailing != nil {
			row[3] = valueText(p, *plan.NearestFailing)
		}
		if e := plan.Evenings; e.Tried > 0 {
			row[4] = eveningsText(e)
		}
		rows = append(rows, row)
	}
	text += "\n" + termtext.Fitted(2, rows, "security", "engines", "fails at", "evenings met")
	for i := range p.Plans {
		plan := &p.Plans[i]
		text += "\n" + termtext.Wrap(schemeLabel(plan.Scheme, plan.Kind)+": "+planSentence(p, plan)) + p.findingLines(plan)
	}
	return text + "\n" + termtext.Wrap(paragraph([]string{
		p.addedSentence(), "An evening is one run with a seed of its own. Figures in brackets are means over evenings, with 95% intervals.",
		"Energy and security levels are estimates.",
	}))
}

func (p *Plans) addedSentence() string {
	if p.AddedSLO == "" {
		return ""
	}
	return "No SLO covered all the messages, so the plan added " + p.AddedSLO + "."
}

// key returns the one varied key. Its EVs are chargers, if each stands for one.
func (p *Plans) key() Key {
	if p.Unit == "EV" && p.Setting.Chargers {
		return Key{p.Vary, "charger"}
	}
	return Key{p.Vary, p.Unit}
}

// valueText writes a value of the one varied key where a heading has named it.
func valueText(p *Plans, value int64) string { return p.key().text(value) }

// valuePhrase writes it within a sentence.
func valuePhrase(p *Plans, value int64) string { return p.key().phrase(value) }

func (k Key) text(value int64) string {
	switch k.Unit {
	case "s", "ms", "µs", "kbit/s":
		return prose.Count(value) + " " + k.Unit
	case "%":
		return prose.Count(value) + "%"
	case "thousandth":
		return strconv.FormatFloat(float64(value)/1000, 'f', -1, 64)
	}
	return prose.Count(value)
}

func (k Key) phrase(value int64) string {
	switch {
	case k.Key == startDelay && value == 0:
		return "no random start delay"
	case k.Key == startDelay:
		return "a random start delay of up to " + k.text(value)
	case k.Unit == "core":
		return prose.Plural(value, "core") + " in each aggregator"
	case k.Unit == "aggregator" || k.Unit == "EV" || k.Unit == "charger":
		return prose.Plural(value, k.Unit)
	}
	return k.Key + " at " + k.text(value)
}

// hardwareRange writes the answers for faster and slower hardware, if they were sought.
func hardwareRange(p *Plans, plan *Plan) string {
	switch h := plan.IfHardwareDiffers; {
	case h.Error <= 1 || h.Faster == nil:
		return ""
	case h.Slower == nil:
		return valueText(p, *h.Faster) + " to none"
	case *h.Slower == *h.Faster:
		return "the same"
	default:
		return valueText(p, min(*h.Faster, *h.Slower)) + " to " + valueText(p, max(*h.Faster, *h.Slower))
	}
}

// planSentence gives one scheme's answer, how far it can be trusted, and what fails.
func planSentence(p *Plans, plan *Plan) string {
	if plan.Finding == Interrupted {
		return interruptedSentence(p, plan, prose.Plural(len(plan.Points), "value"))
	}
	if plan.Value == nil {
		return noAnswer(p, plan)
	}
	at := plan.point(*plan.Value)
	var met []string
	for _, a := range at.SLO {
		met = append(met, sloPhrase(a))
	}
	answer := valuePhrase(p, at.Value)
	if plan.Cost != nil {
		answer += costPhrase(plan.Cost) + ","
	}
	parts := []string{fmt.Sprintf("With %s it meets %s%s", answer, prose.List(met), promise(p, plan.Evenings, at)), hardwareSentence(p, plan)}
	if len(p.Others) > 0 && plan.NearestFailing != nil {
		parts = append(parts, deciderSentences(p, plan)...)
	} else if plan.NearestFailing != nil {
		parts = append(parts, fmt.Sprintf("With %s it %s.", valuePhrase(p, *plan.NearestFailing), shortfall(plan.point(*plan.NearestFailing))))
	} else if plan.FailsAgain == nil {
		parts = append(parts, "Nothing in the range searched fails.")
	}
	if plan.FailsAgain != nil {
		parts = append(parts, fmt.Sprintf("It fails again with %s.", valuePhrase(p, *plan.FailsAgain)))
	}
	var islands []string
	for _, v := range plan.Islands {
		islands = append(islands, valuePhrase(p, v))
	}
	if len(islands) > 0 {
		parts = append(parts, fmt.Sprintf("It also met the SLOs with %s, though settings between fail; that was not tested on fresh seeds.", prose.List(islands)))
	}
	parts = append(parts, fmt.Sprintf("The busiest second uses %s of an aggregator, and the aggregators spend %s on work and %s idle.",
		prose.Percent(at.CPUPeak.Mean), prose.Joules(at.ActiveJ.Mean), prose.Joules(at.IdleJ.Mean)))
	return paragraph(append(parts, confirmationSentence(plan.Confirmation)))
}

// promise ends the sentence that gives the answer.
func promise(p *Plans, e Evenings, at Point) string {
	if e.Tried == 0 {
		return fmt.Sprintf(" on average over %s, which promises nothing of a single evening.", prose.Plural(at.Replications, "replication"))
	}
	share, caveat := p.EveningsAsked, ""
	if e.AtLeast < share {
		share = math.Floor(1000*e.AtLeast) / 1000
		caveat = fmt.Sprintf(" So few replications cannot show %.4g%%.", 100*p.EveningsAsked)
	}
	count := eveningsText(e)
	if len(p.Others) > 0 {
		count += " in the worst workload"
	}
	return fmt.Sprintf(" on at least %.4g%% of evenings, at 95%% confidence: it did on %s, with seeds that the search did not use.%s",
		100*share, count, caveat)
}

func hardwareSentence(p *Plans, plan *Plan) string {
	h := plan.IfHardwareDiffers
	if hardwareRange(p, plan) == "" {
		return ""
	}
	why := fmt.Sprintf("this profile is good only to a factor of %.3g", h.Error)
	switch h.Basis {
	case "estimated":
		why = fmt.Sprintf("this profile is an estimate, good to a factor of %.3g", h.Error)
	case "as given":
		why = fmt.Sprintf("the workload's own times are good only to a factor of %.3g", h.Error)
	}
	switch {
	case h.Slower == nil:
		return fmt.Sprintf("As %s, faster hardware could do with %s, and on slower hardware no value would meet the SLOs.", why, valueText(p, *h.Faster))
	case *h.Slower == *h.Faster:
		return fmt.Sprintf("Although %s, the answer is the same at both ends of that.", why)
	}
	return fmt.Sprintf("The real figure may be anything from %s, as %s.", hardwareRange(p, plan), why)
}

func noAnswer(p *Plans, plan *Plan) string {
	if f := plan.Floor; plan.Finding == Hopeless {
		where := ""
		if len(p.Others) > 0 && plan.Shortfall != nil {
			where = " in " + plan.Shortfall.Workload
		}
		switch slo, err := ParseSLO(f.Missed.SLO); {
		case f.Missed.code() == reason.NothingToJudge && err == nil:
			return fmt.Sprintf("No value can meet %s%s, which has nothing to judge: %s. Change the SLO or the workload.", slo, where, slo.figure.samples.none)
		case f.Missed.code() == reason.OutlastsRun:
			return fmt.Sprintf("No value can meet %s%s: %s.", f.Missed.SLO, where, f.Missed.Reason)
		}
		often := ""
		if e := f.Evenings; e.Tried > 0 {
			often = " " + onEvenings(e.Tried-f.Missed.MetIn, e.Tried)
		}
		return fmt.Sprintf("Nothing would help: even if no job ever waits, it misses %s%s. "+
			"On average the link takes %s, the EV's own CPU %s and one core of the aggregator %s. Change those, the scheme, the clients or the SLO.",
			sloPhrase(f.Missed)+where, often, prose.Millis(f.LinkMs), prose.Millis(f.EVMs), prose.Millis(f.AggregatorMs))
	}
	ofSetUps, subject, outcome := p.several() || len(p.Others) > 0, "No value", "meets the SLOs."
	if ofSetUps {
		subject = "No set-up"
	}
	if p.EveningsAsked > 0 {
		outcome = fmt.Sprintf("was shown to meet the SLOs on %.4g%% of evenings.", 100*p.EveningsAsked)
	}
	parts := []string{subject + " in the range searched " + outcome}
	clearly := false // it misses even at the safest
	if ofSetUps {
		if s := plan.Shortfall; s != nil {
			parts = append(parts, fmt.Sprintf("Even with %s, %s.", p.phrase(plan.Safest.Values), s.phrase()))
			clearly = s.Evenings.Met == 0 || s.Evenings.AtMost() < p.EveningsAsked
		}
	} else {
		safest := plan.Points[len(plan.Points)-1]
		if plan.LessIsSafer || p.Unit == "EV" {
			safest = plan.Points[0]
		}
		if clearly = safest.Standing == Misses; safest.Standing != Meets {
			parts = append(parts, fmt.Sprintf("Even with %s it %s.", valuePhrase(p, safest.Value), shortfall(safest)))
		}
	}
	var remedies []string
	for _, key := range plan.Remedies {
		remedies = append(remedies, remedyPhrase(plan, key))
	}
	switch {
	case plan.Floor != nil && plan.AllRemedies:
		parts = append(parts, fmt.Sprintf("More capacity alone would not help. It would take all of these: %s.", prose.List(remedies)))
	case plan.Floor != nil && len(remedies) > 0:
		parts = append(parts, fmt.Sprintf("More capacity alone would not help. What would is %s.", strings.Join(remedies, ", or ")))
	case plan.AllRemedies:
		parts = append(parts, fmt.Sprintf("It would take all of these: %s.", prose.List(remedies)))
	case len(remedies) > 0:
		key := cmp.Or(limit.WithKey(plan.Remedies[0]).Row().Number(), plan.Remedies[0])
		parts = append(parts, fmt.Sprintf("What would help is %s; plan with --vary %s.", strings.Join(remedies, ", or "), key))
	case !clearly:
		parts = append(parts, "A lower --evenings may give an answer.")
	}
	return paragraph(append(parts, p.RangeNote))
}

func remedyPhrase(plan *Plan, key string) string {
	l := limit.WithKey(key)
	if service, isPool := l.Service(); isPool && plan.Run != nil && service < len(plan.Run.Services) {
		return "a larger pool for " + plan.Run.Services[service].Name
	}
	return cmp.Or(l.Row().Remedy, "raising "+key)
}

// shortfall says how a value that is no answer fared.
func shortfall(q Point) string {
	var missed []string
	for _, a := range q.SLO {
		if a.Standing != Meets {
			missed = append(missed, a.SLO)
		}
	}
	met := q.Met
	if len(missed) == 0 {
		return fmt.Sprintf("is not carried %s: %s", onEvenings(q.Replications-met, q.Replications), q.Uncarried)
	}
	if len(missed) == 1 { // this also holds for plans of earlier releases, which lack Met
		met = find(q.SLO, func(a Assessment) bool { return a.SLO == missed[0] }).MetIn
	}
	text := fmt.Sprintf("misses %s %s", strings.Join(missed, " or "), onEvenings(q.Replications-met, q.Replications))
	for _, a := range q.SLO {
		if a.code() == reason.OutlastsRun || a.code() == reason.NothingToJudge {
			return text + " (" + a.Reason + ")"
		}
	}
	return text
}

// sloPhrase writes the SLO with its figure, if it has one.
func sloPhrase(a Assessment) string {
	if a.Workload != "" {
		a.SLO += " in " + a.Workload
	}
	if a.Value == nil {
		return a.SLO
	}
	spell := verdictUnit(a.Unit).spell
	mean, low, high := spell(a.Value.Mean), spell(a.Value.Low), spell(a.Value.High)
	if low == high {
		return fmt.Sprintf("%s (%s)", a.SLO, mean)
	}
	return fmt.Sprintf("%s (%s; %s to %s)", a.SLO, mean, low, high)
}

func confirmationWord(c Confirmation) string {
	switch {
	case c.Held:
		return "agree"
	case c.Ran:
		return "DIFFER"
	}
	return "not compared"
}

func confirmationSentence(c Confirmation) string {
	switch missed := slices.IndexFunc(c.SLO, func(v Verdict) bool { return !v.Met }); {
	case c.Held && c.Requests > 0 && !c.Whole:
		return fmt.Sprintf("Confirmed: the libp2p engine gives the same figures for %s from the busiest part of an evening.", prose.Plural(c.Requests, "request"))
	case c.Held:
		return "Confirmed: the libp2p engine gives the same figures for a whole evening."
	case c.Ran && c.Reason == "" && missed >= 0: // earlier releases judged one evening instead
		return "NOT confirmed: one run on the libp2p engine gave this. " + verdictSentence(c.SLO[missed])
	case c.Ran:
		return "NOT confirmed, as the engines differ: " + c.Reason + "."
	}
	if reason.OfStored(c.ReasonCode, c.Reason) == reason.NotAsked {
		return ""
	}
	return "Not compared with the libp2p engine: " + c.Reason + "."
}
