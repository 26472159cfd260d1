package results

import "testing"

// pairOf is a set-up of two keys. Its cost is the sum of their values.
func pairOf(cores, pool int64) *SetUp {
	return &SetUp{
		Values: map[string]int64{"aggregator.cores": cores, "db.pool": pool}, Cost: new(float64(cores + pool)), Evenings: Evenings{Tried: 5, Met: 4},
	}
}

func pairPlans(plans ...Plan) *Plans {
	p := coresPlans(plans...)
	p.Vary, p.Keys = "aggregator.cores,db.pool", []Key{{"aggregator.cores", "core"}, {"db.pool", ""}}
	return p
}

func TestAPlanOfSeveralKeysGivesItsAnswerReasonsAndAlternatives(t *testing.T) {
	slow := &Verdict{SLO: "p99 < 2s", Unit: "ms", Value: new(3000.0)}
	p := pairPlans(Plan{Scheme: "a", Finding: Interrupted, SetUps: make([]SetUp, 2), BestSoFar: pairOf(8, 30)}, Plan{
		Scheme: "b", Finding: Found, Values: pairOf(4, 20).Values, Cost: new(24.0), Evenings: Evenings{59, 59, 0.9505},
		Sets: []string{"aggregator.cores=4", "db.pool=20"}, SetUps: make([]SetUp, 9), Alternatives: []SetUp{*pairOf(2, 40)},
		Deciders: []Decider{{Less: new(int64(3)), Shortfall: &Shortfall{Workload: "storm", Evenings: Evenings{Tried: 5, Met: 3}, Missed: slow}}, {}},
		Workloads: []Carried{{Name: "storm", Evenings: Evenings{Tried: 60, Met: 59}, SLO: []Assessment{
			{SLO: "p99 < 2s", Unit: "ms", Value: &Estimate{Mean: 900}}, {SLO: "max < 9s"},
		}}},
		Confirmation: Confirmation{Reason: "it is too large"},
	})
	p.Others, p.RangeNote = []OtherWorkload{{Name: "storm"}}, "Memory ran out."
	sameText(t, flowed(p.Text()), flowed(`depot and storm: planning aggregator.cores,db.pool on the model engine, from seed 7
		a: Interrupted after trying 2 set-ups. The best so far has 8 cores in each aggregator and db.pool at 30, at a cost of 38.
		It met the SLOs on 4 of 5 evenings, which promises nothing.
		b: The cheapest set-up has 4 cores in each aggregator and db.pool at 20, at a cost of 24. In each workload it meets every SLO on at
		least 95% of evenings, at 95% confidence: it did on 59 of 59 in the worst workload, with seeds that the search did not use.
		key               answer  one step less  fails in
		aggregator.cores       4              3     storm
		db.pool               20              -         -
		workload  SLO         mean  evenings met
		storm     p99 < 2s  900 ms      59 of 60
		          max < 9s       -
		With 3 cores in each aggregator, storm misses p99 < 2s (3.00 s) on 2 of 5 evenings. db.pool is at the bottom of its range.
		The next cheapest of other shapes follow. They were not tested on fresh seeds.
		cores  pool  cost  evenings met
		    2    40    42        4 of 5
		It tried 9 set-ups, and took other cheaper ones to fail because a larger one did. Memory ran out.
		Not compared with the libp2p engine: it is too large.
		To run it, add: --set aggregator.cores=4 --set db.pool=20
		An evening is one run with a seed of its own.`))
	sameRows(t, deciderRows(p, &p.Plans[1], true)[1:], "aggregator.cores|4|3|storm|p99 < 2s (3.00 s)", "db.pool|20|-|-|-")
	sameText(t, p.Brief(pairOf(4, 20)), "4/20, at a cost of 24")
	sameText(t, p.Brief(&SetUp{Values: pairOf(4, 20).Values}), "4/20")

	sameText(t, setUpSentence(pairPlans(), &p.Plans[1]), "The cheapest set-up has 4 cores in each aggregator and db.pool at 20, at a cost of 24. "+
		"It meets every SLO on at least 95% of evenings, at 95% confidence: it did on 59 of 59, with seeds that the search did not use.")
	sameText(t, setUpSentence(pairPlans(), &Plan{Finding: OutOfRange}),
		"No set-up in the range searched was shown to meet the SLOs on 95% of evenings. A lower --evenings may give an answer.")
	sameText(t, alternativesSentence(&Plan{}),
		"No set-up of another shape was found to hold: less of one key was not made up for by more of the others.")
}

func TestOneStepLessMayPassBeRefusedOrNotBeCarried(t *testing.T) {
	for _, c := range []struct {
		shortfall     *Shortfall
		row, sentence string
	}{
		{nil, "-|-", " it passed the search's evenings too."},
		{&Shortfall{Reason: "too few"}, "-|-", ", the workload is refused: too few."},
		{&Shortfall{Workload: "storm", Reason: "a queue grew", Evenings: Evenings{Tried: 2}},
			"storm|a queue grew", ", storm is not carried on 2 of 2 evenings: a queue grew."},
	} {
		plan := &Plan{Values: pairOf(4, 20).Values, Deciders: []Decider{{Less: new(int64(3)), Shortfall: c.shortfall}}}
		sameRows(t, deciderRows(pairPlans(), plan, true)[1:], "aggregator.cores|4|3|"+c.row)
		sameText(t, paragraph(deciderSentences(pairPlans(), plan)), "With 3 cores in each aggregator"+c.sentence)
	}
}

func TestSetUpsAreHeadedByTheShortestWordsThatTellTheirKeysApart(t *testing.T) {
	p := &Plans{Keys: []Key{{Key: "db.pool"}, {Key: "cache.pool"}, {Key: "aggregators"}}}
	sameRows(t, setUpRows(p, []SetUp{{}}), "pool|cache.pool|aggregators|cost|evenings met", "0|0|0|-|0 of 0")
}

func TestASetUpSaysWhatSlowerHardwareWouldTake(t *testing.T) {
	const slower = " If the back end is 2 times slower, as its stated error allows, "
	for want, h := range map[string]HardwareRange{
		"":                                      {Error: 1},
		slower + "no set-up was found to hold.": {Error: 2},
		slower + "the answer still held.":       {Error: 2, SlowerSetUp: pairOf(4, 20)},
		slower + "it would take about 8 cores in each aggregator and db.pool at 20, at a cost of 28.": {Error: 2, SlowerSetUp: pairOf(8, 20)},
	} {
		plan := &Plan{
			Cost: new(24.0), Exhaustive: true, SetUps: make([]SetUp, 3), IfHardwareDiffers: h,
			Confirmation: Confirmation{Reason: "that was not asked for"},
		}
		sameText(t, paragraph(caveats(pairPlans(), plan)), "It tried 3 set-ups, among them every cheaper one in range."+want)
	}
}
