package results

import (
	"strings"
	"testing"
)

// coresPlans asks for cores that hold on 95% of evenings.
func coresPlans(plans ...Plan) *Plans {
	return &Plans{
		Setting: fromSix, Engine: "model", Seed: 7, Vary: "cores", Unit: "core", Keys: []Key{{"cores", "core"}}, EveningsAsked: 0.95, Plans: plans,
	}
}

// fourCores met its SLO on 59 of 59 evenings. Three cores met it on 8 of 10.
func fourCores() Plan {
	return Plan{
		Scheme: "a", SecurityBits: 128, Finding: Found, Value: new(int64(4)), NearestFailing: new(int64(3)), Evenings: Evenings{59, 59, 0.9505},
		Confirmation: Confirmation{Reason: "that was not asked for"},
		Points: []Point{
			{Value: 3, Replications: 10, Met: 8, Standing: Undecided, SLO: []Assessment{{SLO: "p99 < 2s", MetIn: 8, Standing: Undecided}}},
			{
				Value: 4, Replications: 10, Met: 10, Standing: Meets,
				CPUPeak: Estimate{Mean: 0.8}, ActiveJ: Estimate{Mean: 30}, IdleJ: Estimate{Mean: 500},
				SLO: []Assessment{{SLO: "p99 < 2s", Unit: "ms", Value: &Estimate{900, 800, 1000}, Standing: Meets}},
			},
		},
	}
}

const (
	fourCoresMeet = "With 4 cores in each aggregator it meets p99 < 2s (900 ms; 800 ms to 1.00 s) on at least 95% of evenings, " +
		"at 95% confidence: it did on 59 of 59, with seeds that the search did not use. "
	threeCoresMiss = "With 3 cores in each aggregator it misses p99 < 2s on 2 of 10 evenings. "
	fourCoresSpend = "The busiest second uses 80.0% of an aggregator, and the aggregators spend 30.0 J on work and 500 J idle."
)

func TestAPlanOfOneKeyIsATableAndAParagraphForEachScheme(t *testing.T) {
	found := fourCores()
	found.Confirmation = Confirmation{Ran: true, Held: true}
	p := coresPlans(found, Plan{Scheme: "b", Kind: "cost model", Finding: Interrupted, Points: make([]Point, 2)})
	p.Partial, p.AddedSLO = true, "messages.failed < 1%"
	sameText(t, flowed(p.Text()), flowed(`depot: planning cores on the model engine, from seed 7. PARTIAL: the search was interrupted
		scheme  security  cores  fails at  evenings met  if hardware differs  engines
		a       128-bit       4         3      59 of 59                    -    agree
		b       none       none         -             -                    -        -
		a: `+fourCoresMeet+threeCoresMiss+fourCoresSpend+` Confirmed: the libp2p engine gives the same figures for a whole evening.
		b (cost model): Interrupted after trying 2 values.
		No SLO covered all the messages, so the plan added messages.failed < 1%. An evening is one run with a seed of its own.
		Figures in brackets are means over evenings, with 95% intervals. Energy and security levels are estimates.`))
}

func TestAnAnswerSaysWhatFailsAroundIt(t *testing.T) {
	inTwo := strings.Replace(fourCoresMeet, "59 of 59", "59 of 59 in the worst workload", 1)
	for want, change := range map[string]func(*Plans, *Plan){
		fourCoresMeet + "Nothing in the range searched fails. ": func(_ *Plans, a *Plan) { a.NearestFailing = nil },
		fourCoresMeet + "It fails again with 9 cores in each aggregator. ": func(_ *Plans, a *Plan) {
			a.NearestFailing, a.FailsAgain = nil, new(int64(9))
		},
		fourCoresMeet + threeCoresMiss + "It also met the SLOs with 1 core in each aggregator, though settings between fail; " +
			"that was not tested on fresh seeds. ": func(_ *Plans, a *Plan) { a.Islands = []int64{1} },
		strings.Replace(fourCoresMeet, " it meets", ", at a cost of 40, it meets", 1) + threeCoresMiss: func(_ *Plans, a *Plan) {
			a.Cost = new(40.0)
		},
		inTwo + "With 3 cores in each aggregator, storm is not carried on its first evening: a queue grew. ": func(p *Plans, a *Plan) {
			p.Others = []OtherWorkload{{Name: "storm"}}
			a.Deciders = []Decider{{
				Less: a.NearestFailing, Shortfall: &Shortfall{Workload: "storm", Evenings: Evenings{Tried: 1}, Reason: "a queue grew"},
			}}
		},
		inTwo + "Nothing in the range searched fails. ": func(p *Plans, a *Plan) { p.Others, a.NearestFailing = []OtherWorkload{{}}, nil },
	} {
		p, plan := coresPlans(), fourCores()
		change(p, &plan)
		sameText(t, planSentence(p, &plan), want+fourCoresSpend)
	}
}

func TestAPlanPromisesNoMoreThanItsEveningsShow(t *testing.T) {
	const did = "% of evenings, at 95% confidence: it did on 3 of 3, with seeds that the search did not use."
	for want, e := range map[string]Evenings{
		" on average over 5 replications, which promises nothing of a single evening.": {},
		" on at least 36.8" + did + " So few replications cannot show 95%.":            {3, 3, 0.3689}, // rounded down
		" on at least 95" + did: {3, 3, 0.95},
	} {
		sameText(t, promise(coresPlans(), e, Point{Replications: 5}), want)
	}
}

func TestAValueIsWrittenInItsKeysUnit(t *testing.T) {
	for key, want := range map[Key]string{
		{"timeout", "ms"}: "timeout at 1,500 ms", {"loss", "%"}: "loss at 1,500%", {"factor", "thousandth"}: "factor at 1.5",
		{"pool", ""}: "pool at 1,500", {"n", "aggregator"}: "1,500 aggregators", {"n", "EV"}: "1,500 EVs",
		{"client.start_delay", "s"}: "a random start delay of up to 1,500 s",
	} {
		sameText(t, valuePhrase(&Plans{Vary: key.Key, Unit: key.Unit}, 1500), want)
	}
	sameText(t, valuePhrase(&Plans{Vary: "client.start_delay", Unit: "s"}, 0), "no random start delay")
	sameText(t, valuePhrase(&Plans{Unit: "EV", Setting: Setting{Chargers: true}}, 0), "0 chargers")
	sameText(t, valuePhrase(&Plans{Unit: "aggregator", Setting: Setting{Chargers: true}}, 1), "1 aggregator")
}

func TestTheHardwareRangeRunsFromLowToHigh(t *testing.T) {
	two, eight := new(int64(2)), new(int64(8))
	for _, c := range []struct {
		h              HardwareRange
		cell, sentence string
	}{
		{HardwareRange{Faster: two, Slower: eight, Error: 1}, "", ""},
		{HardwareRange{Error: 2}, "", ""},
		{HardwareRange{Faster: two, Slower: eight, Error: 1.5}, "2 to 8",
			"The real figure may be anything from 2 to 8, as this profile is good only to a factor of 1.5."},
		{HardwareRange{Faster: eight, Slower: two, Error: 2, Basis: "estimated"}, "2 to 8",
			"The real figure may be anything from 2 to 8, as this profile is an estimate, good to a factor of 2."},
		{HardwareRange{Faster: two, Slower: two, Error: 2, Basis: "as given"}, "the same",
			"Although the workload's own times are good only to a factor of 2, the answer is the same at both ends of that."},
		{HardwareRange{Faster: two, Error: 2}, "2 to none",
			"As this profile is good only to a factor of 2, faster hardware could do with 2, and on slower hardware no value would meet the SLOs."},
	} {
		sameText(t, hardwareRange(coresPlans(), &Plan{IfHardwareDiffers: c.h}), c.cell)
		sameText(t, hardwareSentence(coresPlans(), &Plan{IfHardwareDiffers: c.h}), c.sentence)
	}
}

// assessedOn is how one run stands towards an SLO.
func assessedOn(r Run, slo string) Assessment { return NewPoint(0, []*Run{judgedBy(r, slo)}).SLO[0] }

func TestAHopelessPlanSaysWhy(t *testing.T) {
	const floor = ". On average the link takes 1.00 ms, the EV's own CPU 2.00 ms and one core of the aggregator 3.00 ms. " +
		"Change those, the scheme, the clients or the SLO."
	slow := Assessment{SLO: "p99 < 5ms", Unit: "ms", Value: &Estimate{6, 6, 6}, MetIn: 3}
	outlasted := Run{Recovery: []Recovery{{OutlastsRun: true}}}
	storm := &Shortfall{Workload: "storm"}
	for _, c := range []struct {
		missed        Assessment
		tried, others int
		shortfall     *Shortfall
		want          string
	}{
		{slow, 10, 0, storm, "Nothing would help: even if no job ever waits, it misses p99 < 5ms (6.00 ms) on 7 of 10 evenings" + floor},
		{slow, 0, 1, storm, "Nothing would help: even if no job ever waits, it misses p99 < 5ms (6.00 ms) in storm" + floor},
		{assessedOn(Run{}, "p99 < 2s"), 1, 1, nil,
			"No value can meet p99 < 2s, which has nothing to judge: the run has no request. Change the SLO or the workload."},
		{assessedOn(outlasted, "recovery < 1m"), 1, 1, storm,
			"No value can meet recovery < 1m in storm: an outage outlasts the run, so lengthen duration."},
	} {
		p := coresPlans()
		p.Others = make([]OtherWorkload, c.others)
		f := &Floor{Missed: c.missed, Evenings: Evenings{Tried: c.tried}, LinkMs: 1, EVMs: 2, AggregatorMs: 3}
		sameText(t, planSentence(p, &Plan{Finding: Hopeless, Floor: f, Shortfall: c.shortfall}), c.want)
	}
}

func TestAPlanWithoutAnAnswerSaysWhatWouldHelp(t *testing.T) {
	const (
		none    = "No value in the range searched was shown to meet the SLOs on 95% of evenings. "
		most    = none + "Even with 8 cores in each aggregator it misses p99 < 2s on 10 of 10 evenings."
		lower   = "A lower --evenings may give an answer."
		noSetUp = "No set-up in the range searched was shown to meet the SLOs on 95% of evenings. Even with 8 cores in each aggregator, "
	)
	inStorm := func(met int, asked float64) func(*Plans, *Plan) {
		return func(p *Plans, a *Plan) {
			p.Others, p.EveningsAsked, a.Safest = []OtherWorkload{{}}, asked, &SetUp{Values: map[string]int64{"cores": 8}}
			a.Shortfall = &Shortfall{Workload: "storm", Evenings: Evenings{Tried: 10, Met: met}, Reason: "a queue grew"}
		}
	}
	for _, c := range []struct {
		change func(*Plans, *Plan)
		want   string
	}{
		{func(p *Plans, _ *Plan) { p.RangeNote = "Memory ran out." }, most + " Memory ran out."},
		{func(p *Plans, _ *Plan) { p.EveningsAsked = 0 }, "No value in the range searched meets the SLOs. " + most[len(none):]},
		{func(_ *Plans, a *Plan) { a.Points[1].Standing = Meets }, none + lower},
		{func(_ *Plans, a *Plan) { a.LessIsSafer = true },
			none + "Even with 3 cores in each aggregator it misses p99 < 2s on 2 of 10 evenings. " + lower},
		{func(p *Plans, _ *Plan) { p.Unit = "EV" }, none + "Even with 3 EVs it misses p99 < 2s on 2 of 10 evenings. " + lower},
		{func(_ *Plans, a *Plan) { a.Remedies = []string{"aggregator.admission", "aggregator.cores"} },
			most + " What would help is raising aggregator.admission, or more cores; plan with --vary aggregator.admission.rate."},
		{func(_ *Plans, a *Plan) {
			a.Remedies, a.AllRemedies = []string{"services.0.pool", "services.1.pool", "client.timeout"}, true
		},
			most + " It would take all of these: a larger pool for db, raising services.1.pool and a longer client.timeout."},
		{func(_ *Plans, a *Plan) { a.Remedies, a.Run = []string{"services.0.pool"}, nil },
			most + " What would help is raising services.0.pool; plan with --vary services.0.pool."},
		{func(_ *Plans, a *Plan) { a.Remedies, a.Floor = []string{"client.backoff"}, &Floor{} }, most + " More capacity alone would not help. " +
			"What would is a shorter back-off (client.backoff)."},
		{func(_ *Plans, a *Plan) {
			a.Remedies, a.AllRemedies, a.Floor = []string{"client.timeout", "client.dial_timeout"}, true, &Floor{}
		}, most + " More capacity alone would not help. It would take all of these: a longer client.timeout and a longer client.dial_timeout."},
		{func(_ *Plans, a *Plan) { a.Floor = &Floor{} }, most},
		// With 9 of 10 met the true share may be 99.5%, with 5 at most 78%, and with none at most 26%.
		{inStorm(9, 0.95), noSetUp + "storm is not carried on 1 of 10 evenings: a queue grew. " + lower},
		{inStorm(5, 0.95), noSetUp + "storm is not carried on 5 of 10 evenings: a queue grew."},
		{inStorm(0, 0.2), strings.Replace(noSetUp, "95%", "20%", 1) + "storm is not carried on 10 of 10 evenings: a queue grew."},
	} {
		p, plan := coresPlans(), Plan{Finding: OutOfRange, Run: &Run{Services: []Service{{Name: "db"}}}, Points: []Point{
			fourCores().Points[0], {Value: 8, Replications: 10, Standing: Misses, SLO: []Assessment{{SLO: "p99 < 2s", Standing: Misses}}},
		}}
		c.change(p, &plan)
		sameText(t, planSentence(p, &plan), c.want)
	}
}

func TestAFailingValueCountsTheEveningsThatItMissed(t *testing.T) {
	meets, slow := Assessment{SLO: "max < 9s", MetIn: 10, Standing: Meets}, Assessment{SLO: "p99 < 2s", MetIn: 7, Standing: Undecided}
	for want, slos := range map[string][]Assessment{
		"is not carried on 4 of 10 evenings: a queue grew": {meets},
		"misses p99 < 2s on 3 of 10 evenings":              {meets, slow},
		"misses p99 < 2s or failed < 1% on 4 of 10 evenings": {
			slow, {SLO: "failed < 1%", Standing: Misses, Reason: "too slow"},
		},
		"misses p50 < 1s on 10 of 10 evenings (nothing to judge: the run has no request)": {assessedOn(Run{}, "p50 < 1s")},
		"misses recovery < 1m on 10 of 10 evenings (an outage outlasts the run, so lengthen duration)": {
			assessedOn(Run{Recovery: []Recovery{{OutlastsRun: true}}}, "recovery < 1m"),
		},
	} {
		sameText(t, shortfall(Point{Replications: 10, Met: 6, SLO: slos, Uncarried: "a queue grew"}), want)
	}
	sameText(t, sloPhrase(Assessment{SLO: "p99 < 2s", Workload: "storm"}), "p99 < 2s in storm")
}

func TestAConfirmationSaysWhatWasCompared(t *testing.T) {
	const same = "Confirmed: the libp2p engine gives the same figures for "
	missed := []Verdict{{SLO: "queue.max < 5", Unit: "count", Value: new(120.0)}, {Met: true}}
	for _, c := range []struct {
		Confirmation
		word, sentence string
	}{
		{Confirmation{Ran: true, Held: true, Requests: 1}, "agree", same + "1 request from the busiest part of an evening."},
		{Confirmation{Ran: true, Held: true, Requests: 9, Whole: true}, "agree", same + "a whole evening."},
		{Confirmation{Ran: true, SLO: missed}, "DIFFER", "NOT confirmed: one run on the libp2p engine gave this. SLO queue.max < 5: missed (120)."},
		{Confirmation{Ran: true, Requests: 9, SLO: missed, Reason: "p99 does"}, "DIFFER", "NOT confirmed, as the engines differ: p99 does."},
		{Confirmation{Reason: "it is too large"}, "not compared", "Not compared with the libp2p engine: it is too large."},
	} {
		sameText(t, confirmationWord(c.Confirmation), c.word)
		sameText(t, confirmationSentence(c.Confirmation), c.sentence)
	}
}

func TestAPlansSentencesGoByCodesWhateverTheWords(t *testing.T) {
	missed := Assessment{SLO: "recovery < 1m", Reason: "reworded", ReasonCode: "nothing-to-judge", Standing: Misses}
	sameText(t, noAnswer(&Plans{}, &Plan{Finding: Hopeless, Floor: &Floor{Missed: missed}}),
		"No value can meet recovery < 1m, which has nothing to judge: no outage struck anybody. Change the SLO or the workload.")
	sameText(t, shortfall(Point{Replications: 2, SLO: []Assessment{missed}}), "misses recovery < 1m on 2 of 2 evenings (reworded)")
	sameText(t, confirmationSentence(Confirmation{Reason: "reworded", ReasonCode: "not-asked"}), "")
}

func TestAnAssessmentKeepsTheFirstReasonWithItsCode(t *testing.T) {
	slo, _ := ParseSLO("recovery < 1m")
	var runs []*Run
	for _, r := range []*Run{{Recovery: []Recovery{{Struck: 1, P99S: new(1.0)}}}, {Recovery: []Recovery{{Struck: 1, OutlastsRun: true}}}, {}} {
		r.SLO = []Verdict{slo.Judge(r)}
		runs = append(runs, r)
	}
	a := NewPoint(1, runs).SLO[0]
	sameText(t, string(a.ReasonCode)+": "+a.Reason, "outlasts-run: an outage outlasts the run, so lengthen duration")
}
