package results

import "testing"

func TestATimeOutOfRangeIsDamage(t *testing.T) {
	for _, change := range []func(*Summary){
		func(s *Summary) { s.Setting.ClockS = -1 },
		func(s *Summary) { s.Setting.DurationS = 2e9 },
		func(s *Summary) { s.Setting.Marks[0].FromS = -1 },
		func(s *Summary) { s.Setting.Marks[0].ToS = 4 },
		func(s *Summary) { s.Runs[0].SpanS = -1 },
		func(s *Summary) { s.Runs[0].CPU.PeakAtS = -1 },
	} {
		s := &Summary{Setting: Setting{DurationS: 1e9, Marks: []Mark{{FromS: 5, ToS: 5}}}, Runs: []Run{{Aggregators: []Aggregator{{}}}}}
		mustWork(t, checkSummary(s))
		change(s)
		failsWith(t, checkSummary(s), "is out of range")
	}
}

func TestAFindingMustAgreeWithTheValuesTried(t *testing.T) {
	untried := new(int64(9))
	for name, c := range map[string]struct {
		change func(*Plan)
		sound  bool
	}{
		"as found":                {func(*Plan) {}, true},
		"an untried answer":       {func(p *Plan) { p.Value = untried }, false},
		"an untried failure":      {func(p *Plan) { p.NearestFailing = untried }, false},
		"found, with no answer":   {func(p *Plan) { p.Value = nil }, false},
		"an unknown finding":      {func(p *Plan) { p.Finding = "maybe" }, false},
		"out of an empty range":   {func(p *Plan) { *p = Plan{Finding: OutOfRange} }, false},
		"hopeless for no reason":  {func(p *Plan) { p.Finding = Hopeless }, false},
		"an SLO too many":         {func(p *Plan) { p.Points[1].SLO = append(p.Points[1].SLO, Assessment{}) }, false},
		"missing no SLO":          {func(p *Plan) { p.Points[1].Standing = Misses }, false},
		"not carried":             {func(p *Plan) { p.Points[1].Standing, p.Points[1].Uncarried = Misses, "a queue grew" }, true},
		"differing for no reason": {func(p *Plan) { p.Confirmation = Confirmation{Ran: true} }, false},
		"differing for a reason":  {func(p *Plan) { p.Confirmation = Confirmation{Ran: true, Reason: "p99"} }, true},
		"a decider too many":      {func(p *Plan) { p.Deciders = make([]Decider, 2) }, false},
		"safest, but not failing": {func(p *Plan) { p.Safest = &SetUp{} }, false},
		"no prices":               {func(p *Plan) { p.SetUps = []SetUp{{}} }, true},
		"a price for some":        {func(p *Plan) { p.SetUps, p.Cost = []SetUp{{}}, new(1.0) }, false},
	} {
		plan := fourCores()
		c.change(&plan)
		sameValue(t, name, checkPlans(coresPlans(plan)) == nil, c.sound)
	}
}

func TestEverySetUpOfSeveralKeysHasACost(t *testing.T) {
	answer, cost := pairOf(4, 20).Values, new(24.0)
	sameSeries(t, "sound", []Plan{
		{}, {Values: answer, Cost: cost, SetUps: []SetUp{{Cost: cost}}},
		{Values: answer, IfHardwareDiffers: HardwareRange{SlowerSetUp: pairOf(8, 20)}},
		{Values: answer, Cost: cost, IfHardwareDiffers: HardwareRange{SlowerSetUp: &SetUp{}}},
		{SetUps: []SetUp{{}}},
	}, func(p Plan) bool { return checkPlans(pairPlans(p)) == nil }, true, true, false, false, false)
}
