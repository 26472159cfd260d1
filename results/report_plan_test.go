package results

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results/internal/chart"
	"github.com/peaksim/peaksim/results/internal/page"
)

func drawnP99(e *Estimate) Assessment {
	return Assessment{SLO: "p99 < 2s", Unit: unitMs, Limit: 2000, Value: e}
}

// drawnPlan misses the SLO with one core, and meets it with as many as its answer, if that is not zero.
func drawnPlan(scheme string, answer int64) Plan {
	plan := Plan{Scheme: scheme, Kind: "protocol", Finding: OutOfRange}
	plan.Points = []Point{{Value: 1, Replications: 4, Met: 1, Standing: Misses, SLO: []Assessment{drawnP99(nil)}}}
	if answer > 0 {
		plan.Value, plan.Finding = &answer, Found
		plan.Points = append(plan.Points, Point{
			Value: answer, Replications: 5, Met: 5, Standing: Meets, SLO: []Assessment{drawnP99(&Estimate{500, 400, 600})},
			CPUPeak: Estimate{Mean: 0.5}, ActiveJ: Estimate{Mean: 2}, IdleJ: Estimate{Mean: 30},
		})
	}
	return plan
}

func drawnPlans(answers ...int64) *Plans {
	p := &Plans{Vary: "cores", Unit: "core", Engine: "model", Seed: 7, EveningsAsked: 0.95, Setting: Setting{Name: "depot", DurationS: 60}}
	for i, answer := range answers {
		p.Plans = append(p.Plans, drawnPlan(string(rune('a'+i)), answer))
	}
	return p
}

func TestTheReportOfAPlanLeadsWithItsAnswers(t *testing.T) {
	with := func(p *Plans, partial bool, c Confirmation) *Plans {
		p.Partial, p.Plans[0].Confirmation = partial, c
		return p
	}
	measured := drawnPlans(2) // its first point has a figure, which the headline leaves out
	measured.Plans[0].Points = measured.Plans[0].Points[1:]
	const meet = "To meet p99 < 2s: "
	for want, p := range map[string]*Plans{
		"good: " + meet + "2 cores with a, 3 cores with b and 4 cores with c.": with(drawnPlans(2, 3, 4), false, Confirmation{Ran: true, Held: true}),
		"good: " + meet + "cores from 2 to 5, by scheme.":                      drawnPlans(3, 5, 2, 4),
		"good: " + meet + "2 cores.":                                           drawnPlans(2, 2, 2, 2),
		"bad: " + meet + "2 cores with b. No answer for 1 scheme.":             drawnPlans(0, 2),
		"bad: " + meet + "2 cores with a. The engines differ on some answer.":  with(drawnPlans(2), false, Confirmation{Ran: true}),
		"bad: No value of cores was found that meets p99 < 2s.":                drawnPlans(0),
		meet + "2 cores with a.":                                               with(measured, true, Confirmation{}),
		"No answer was found before the interruption.":                         with(drawnPlans(0), true, Confirmation{}),
	} {
		drawnAs(t, pageVerdict(planHeadline(p)), want)
	}
	for _, c := range []struct {
		vary, unit string
		value      int64
		want       string
	}{
		{"n", "aggregator", 1, "1 aggregator"}, {"n", "EV", 2000, "2,000 EVs"}, {"client.timeout", "s", 0, "client.timeout at 0 s"},
		{startDelay, "s", 0, "no start delay"}, {startDelay, "s", 30, "a start delay of up to 30 s"},
	} {
		drawnAs(t, shortAnswer(&Plans{Vary: c.vary, Unit: c.unit}, c.value), c.want)
	}
}

func TestTheReportOfAPlanSaysHowFarEachAnswerHolds(t *testing.T) {
	p := drawnPlans(2, 3, 4, 0, 0)
	a, b, d, e := &p.Plans[0], &p.Plans[1], &p.Plans[3], &p.Plans[4]
	a.Evenings, a.Confirmation, a.Run = Evenings{60, 60, 0.9513}, Confirmation{Ran: true, Held: true}, new(drawnRun("a", 0))
	b.Evenings, b.Confirmation = Evenings{10, 10, 0.7419}, Confirmation{Ran: true}
	d.Run, e.Run, e.Finding = new(drawnRun("d", 9)), new(drawnRun("e", 9)), Interrupted
	p.Partial, p.AddedSLO = true, "messages.failed < 1%"
	report := plansPage(p)
	drawnAsLines(t, []string{report.Facts, report.Partial, report.Headline}, "planning cores · 00:00:00 to 00:01:00 · model engine · seed 7",
		"The search was interrupted.",
		"To meet p99 < 2s: 2 cores with a, 3 cores with b and 4 cores with c. No answer for 2 schemes. The engines differ on some answer.")
	for i, want := range [][]string{
		{"2 cores", "good: Holds on at least 95.1% of evenings", "good: Confirmed on libp2p"},
		{"3 cores", "Holds on at least 74.1% of evenings", "bad: Differs on libp2p"}, // rounded down
		{"4 cores", "Not run on libp2p"},
		{"no answer"},
	} {
		drawnAsLines(t, append([]string{report.Schemes[i].Answer}, pageBadges(report.Schemes[i].Badges)...), want...)
	}
	drawnAs(t, report.Schemes[0].Sentence, planSentence(p, a)+" No SLO covered all the messages, so the plan added messages.failed < 1%.")
	drawnAsLines(t, report.Estimates, pageCPUNote("measured for a, d and e"), pageEnergyNote, pageSecurityNote, pageIntervalNote)
	drawnAsLines(t, drawnFigures(report.Opening), "answers: the answers for cores")
	drawnAsLines(t, pageTitles(report.Sections)[:4], "The capacity curve | Every value tried, folded",
		"How often the SLOs are met | The answers, on fresh seeds", "One evening in detail", "The network at the worst moment")

	detail := report.Sections[2]
	drawnAs(t, drawnKeys(detail.Figures[0].Chart.(*chart.Bars).Rows), "a, d, e")
	const shown = "From here on, each scheme is shown in one replication at its own answer."
	before, _, _ := strings.Cut(detail.Text, " Shorter is better")
	drawnAs(t, before, shown+" d has none, and is shown at the least demanding value tried. e has none, and is shown where the search began.")
	drawnAs(t, shownSentence(&Plans{Setting: p.Setting, Others: []OtherWorkload{{}}}), shown+" The workload is depot.")

	nothingTried := plansPage(&Plans{Plans: []Plan{{Finding: Interrupted}}})
	drawnAsLines(t, append(pageTitles(nothingTried.Sections), drawnFigures(nothingTried.Opening)...))
}

func TestTheReportDrawsAnswersForOtherHardware(t *testing.T) {
	p := drawnPlans(4, 3, 0)
	p.Plans[1].IfHardwareDiffers = HardwareRange{Error: 1, Faster: new(int64(3))}
	section := answersSection(p, nil)
	drawnAsLines(t, append(drawnChart(section.Figures[0]), section.Text), "The answer (cores) 0..4 | 4=4 | 3=3 | 0=no answer!→", "")

	p.Plans[0].IfHardwareDiffers = HardwareRange{Error: 2, Faster: new(int64(2)), Slower: new(int64(8))}
	section = answersSection(p, nil)
	drawnAsLines(t, append(drawnChart(section.Figures[0]), section.Text),
		"The answer (cores) 0..8 | 4=4 | 3=3 | 0=no answer!→",
		"If the hardware is faster 0..8 | 2=2 | 0=not sought | 0=not sought",
		"If the hardware is slower 0..8 | 8=8 | 0=not sought | 0=not sought",
		"Faster and slower are the two ends of the error that the aggregators' hardware profile states.")

	// Where less is safer, a scheme without an answer must not get the longest bar.
	evs, less := drawnPlans(4, 0), drawnPlans(4, 0)
	evs.Unit, less.Plans[1].LessIsSafer = "EV", true
	for _, p := range []*Plans{evs, less} {
		drawnAsLines(t, drawnChart(answersSection(p, nil).Figures[0]), "The answer (cores) 0..4 | 4=4 | 0=no answer!")
	}
}

func TestTheReportCountsTheEveningsThatMetTheSLOs(t *testing.T) {
	const text = "An evening is one run with a seed of its own. The chart shows each value tried, some of them on only a few evenings."
	p := drawnPlans(2, 3, 0, 0)
	evenings := func() page.Section { return eveningsSection(p, drawnSchemes(4), chart.Axis{}, "") }
	section := evenings()
	drawnAsLines(t, append(drawnChart(section.Figures[0]), drawnStack(section.Figures[0]).Panels[0].Limit.Label, section.Text),
		"Evenings that met every SLO 0..1, limit 0.95 | a 1:0.25 2:1(2) | b 1:0.25 3:1(3) | c 1:0.25 | d 1:0.25", "95% asked", text)

	a, b, c, d := &p.Plans[0], &p.Plans[1], &p.Plans[2], &p.Plans[3]
	a.Evenings, a.NearestFailing, a.IfHardwareDiffers = Evenings{100, 99, 0.953}, new(int64(1)), HardwareRange{Error: 2, Faster: new(int64(1))}
	b.Evenings, b.Set, c.Evenings = Evenings{60, 60, 0.9519}, "cores=3", Evenings{Tried: 9}
	c.Remedies, d.Remedies, d.AllRemedies = []string{"x", "y"}, []string{"x", "y"}, true
	section = evenings()
	drawnAs(t, section.Text, text+
		" The table shows the answer on seeds that the search did not use, and the share of all evenings on which it holds, at 95% confidence.")
	drawnAsLines(t, drawnRows(section.Tables[0])[1:], "a | 2 | 100 | 99 | 95.3% | 1 | 1 to none", "b | cores=3 | 60 | 60 | 95.1% | - | -")
	drawnAsLines(t, drawnRows(section.Tables[1])[1:], "c | x\nor y", "d | x\nand y")

	p.EveningsAsked = 0
	drawnAsLines(t, drawnFigures(evenings()))
}

func TestTheReportDrawsACapacityCurveForEachSLO(t *testing.T) {
	p := drawnPlans(11)
	for i, queue := range []float64{400, 2} {
		q := &p.Plans[0].Points[i]
		q.SLO = append(q.SLO,
			Assessment{SLO: "queue.max ≤ 5", Workload: "storm", Unit: unitCount, Limit: 5, Value: &Estimate{queue, queue, queue}},
			Assessment{SLO: "failed < 40%", Unit: unitFraction, Limit: 0.4, Value: &Estimate{0.1, 0.1, 0.1}})
	}
	x, label := keyAxis(p)
	drawnAsLines(t, []string{label, drawnAxis(x), drawnTicks(x.Ticks(500))}, "cores", "0.5..11.5", "11=11, 1=1, 11=11") // the answer comes first
	section := capacitySection(p, drawnSchemes(1), x, label)
	drawnAsLines(t, drawnFigures(section),
		"capacity-1: p99 against cores", "capacity-2: queue.max in storm against cores", "capacity-3: failed against cores")
	drawnAsLines(t, slices.Concat(drawnChart(section.Figures[0]), drawnChart(section.Figures[1]), drawnChart(section.Figures[2])),
		"p99 0..2000, limit 2000 | a 1:∞ 11:500[400,600](11)",
		"queue.max in storm (jobs, log scale) 1..1000 log, limit 5 | a 1:400 11:2(11)",
		"failed 0..0.4, limit 0.4 | a 1:0.1 11:0.1(11)")
	panel := drawnStack(section.Figures[0]).Panels[0]
	drawnAs(t, fmt.Sprintln(panel.Limit.Label, panel.Beyond, panel.Height), "SLO: p99 < 2s unbounded: too many requests fail 250\n")
	drawnAsLines(t, drawnRows(section.Tables[0]),
		"scheme | standing | cores | evenings | p99 < 2s | queue.max ≤ 5\nstorm | failed < 40% | CPU peak | agg. active | agg. idle",
		"a | misses | 1 | 4 | unbounded | 400 | 10.0% | 0% | 0 J | 0 J",
		"a | meets: the answer | 11 | 5 | 500 ms\n(400 ms to 600 ms) | 2.00 | 10.0% | 50.0% | 2.00 J | 30.0 J")
}

func TestTheReportLeavesRoomAroundAKeysValues(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   string
		knee   float64
	}{
		{[]float64{4}, "3..5", 0}, {[]float64{-50, -50}, "-55..-45", 0}, // a tenth, or at least 1
		{[]float64{110, 10}, "5..115", 0}, {[]float64{-100, 1, 100}, "-110..110", 0}, // a twentieth of the range
		{[]float64{4, 4 << 20}, "2..8.38861e+06 log", 0}, {[]float64{0, 4, 4 << 20}, "-0.8..8.38861e+06 log", 4}, // one of 20 doublings
	} {
		a := valuesAxis(c.values, []chart.Tick{{}})
		drawnAs(t, fmt.Sprint(drawnAxis(a), " ", a.Knee), fmt.Sprint(c.want, " ", c.knee))
	}
	for _, c := range []struct {
		from, to float64
		want     string
	}{
		{95, 155, "100=100, 110=110, 120=120, 130=130, 140=140, 150=150"},
		{95, 195, "100=100, 120=120, 140=140, 160=160, 180=180"},
		{990, 1200, "1000=1,000, 1050=1,050, 1100=1,100, 1150=1,150, 1200=1,200"},
	} {
		drawnAs(t, drawnTicks(roundTicks(c.from, c.to, inMoney)(500)), c.want)
	}
}

func drawnSetUp(cost float64, holds bool, p99 *float64) SetUp {
	return SetUp{Values: map[string]int64{"x.n": int64(cost), "x.m": 1}, Cost: &cost, Holds: holds, Figure: p99}
}

// drawnPriced plans two keys. Each scheme's answer has that cost, or there is none if it is zero.
func drawnPriced(costs ...float64) *Plans {
	p := drawnPlans()
	p.Keys = []Key{{"x.n", "aggregator"}, {"x.m", "core"}}
	for i, cost := range costs {
		plan := Plan{Scheme: string(rune('a' + i)), Finding: OutOfRange}
		if s := drawnSetUp(cost, true, new(1000.0)); cost > 0 {
			plan.Finding, plan.Values, plan.Cost, plan.Deciding, plan.SetUps = Found, s.Values, s.Cost, new(drawnP99(nil)), []SetUp{s}
		}
		p.Plans = append(p.Plans, plan)
	}
	return p
}

func TestTheReportDrawsSetUpsNearTheAnswerInCost(t *testing.T) {
	p := drawnPriced(100, 0, 200)
	plan, unbounded := &p.Plans[0], drawnSetUp(60, false, nil)
	unbounded.Unbounded = true
	plan.SetUps = append(plan.SetUps, unbounded, drawnSetUp(90, false, new(40_000.0)), drawnSetUp(160, true, new(500.0)),
		drawnSetUp(201, true, new(100.0)), drawnSetUp(70, false, nil)) // over twice the cost, and never played to its end
	p.Plans[1].Deciding = plan.Deciding // but it has no answer
	section := costSection(p)
	drawnAsLines(t, drawnFigures(section), "cost: cost against p99 < 2s with a", "cost-3: cost against p99 < 2s with c")
	drawnAsLines(t, slices.Concat(drawnChart(section.Figures[0]), drawnChart(section.Figures[1])),
		"p99, with a (log scale) 100..100000 log, limit 2000 | failed 60:∞ 90:40000 | held 100:1000(100) 160:500",
		"p99, with c 0..2000, limit 2000 | failed | held 200:1000(200)")
	x := drawnStack(section.Figures[0]).X
	drawnAsLines(t, []string{drawnAxis(x), drawnTicks(x.Ticks(500)), x.Spell(99.5)},
		"55..165", "60=60, 80=80, 100=100, 120=120, 140=140, 160=160", "99.50")

	// Of those that fail, 7 are drawn within 1% of the answer's cost of each other, and 30 in all: the nearest.
	plan = &drawnPriced(1000).Plans[0]
	for i := range 40 {
		plan.SetUps = append(plan.SetUps, drawnSetUp(500+10*float64(i), false, new(3000.0)), drawnSetUp(999-float64(i)/8, false, new(3000.0)))
	}
	var costs, want []float64
	for _, point := range costChart(plan).Panels[0].Series[0].Points {
		costs = append(costs, point.X)
	}
	for cost := 670.0; cost <= 890; cost += 10 {
		want = append(want, cost)
	}
	drawnAs(t, fmt.Sprint(costs), fmt.Sprint(append(want, 998.25, 998.375, 998.5, 998.625, 998.75, 998.875, 999)))
}

func TestTheReportOfSeveralKeysLeadsWithTheCheapestSetUp(t *testing.T) {
	interrupted, confirmed, differing := drawnPriced(0), drawnPriced(3, 5), drawnPriced(3)
	interrupted.Partial = true
	confirmed.Plans[0].Confirmation, differing.Plans[0].Confirmation = Confirmation{Ran: true, Held: true}, Confirmation{Ran: true}
	for want, p := range map[string]*Plans{
		"good: The cheapest set-up that carries depot has 3 aggregators and 1 core in each aggregator, at a cost of 3.": drawnPriced(3),

		"good: With a the cheapest set-up costs 3. With b the cheapest set-up costs 5.": confirmed,
		"bad: With b the cheapest set-up costs 5. No answer for 1 scheme.":              drawnPriced(0, 5),
		"bad: No set-up was found that carries depot.":                                  drawnPriced(0),
		"No answer was found before the interruption.":                                  interrupted,
	} {
		report := plansPage(p)
		drawnAs(t, pageVerdict(report.Headline, report.Tone), want)
	}
	if _, tone := setUpHeadline(differing); tone != page.Bad {
		t.Errorf("an answer on which the engines differ is %q", tone)
	}
}

func TestTheReportTabulatesEverySetUp(t *testing.T) {
	p := drawnPriced(3, 0)
	plan, failing := &p.Plans[0], drawnSetUp(2, false, nil)
	failing.FailsIn, failing.Evenings = "storm", Evenings{Tried: 4, Met: 1}
	plan.SetUps, plan.Deciders = append(plan.SetUps, failing), []Decider{{}}
	report := plansPage(p)
	drawnAsLines(t, []string{report.Schemes[0].Answer, report.Schemes[1].Answer, report.Schemes[1].Sentence},
		"cost 3", "no answer", setUpSentence(p, &p.Plans[1]))
	drawnAs(t, report.Schemes[0].Sentence, setUpSentence(p, plan)+" "+paragraph(caveats(p, plan)))
	drawnAsLines(t, pageTitles(report.Sections),
		"Cost against the deciding figure", "What decides the answer with a | Each key | Every set-up tried, folded")
	drawnAsLines(t, drawnRows(report.Sections[1].Tables[1]),
		"n | m | cost | evenings met | fails in", "3 | 1 | 3 | 0 of 0 | "+nothing, "2 | 1 | 2 | 1 of 4 | storm")

	// One key has these tables only if it must carry other workloads.
	one := drawnPlans(2, 0)
	drawnAsLines(t, pageTitles(setUpSections(one)), "What decides the answer with a", "What decides the answer with b")
	one.Others = []OtherWorkload{{}}
	drawnAsLines(t, pageTitles(setUpSections(one)), "What decides the answer with a | Each key | The answer in each workload, on fresh seeds | "+
		"The next cheapest of other shapes, not tested on fresh seeds", "What decides the answer with b")
}
