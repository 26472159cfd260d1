package sim

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/testdata/psk"
)

// Each test here holds a part of a plan's record to what the plan says of it.

func instantPlan(t *testing.T, o PlanOptions, sets ...string) results.Plan {
	t.Helper()
	o.Replications = 2
	p, err := NewPlanner(t.Context(), instantWorkload(t, sets...), o)
	if err != nil {
		t.Fatal(err)
	}
	plans, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return plans.Plans[0]
}

// lightLoad meets its SLO on any evening, and no two evenings do the same work.
var lightLoad = []string{"duration=5s", "arrivals=[{kind: poisson, rate: 10}]", "synthetic={mean: 1ms}", "slo=[max < 1h]"}

// A sweep plays the seeds that a search does. So it repeats the figures of a value that
// was only searched, and cannot repeat those of the answer.
func TestAnAnswerRestsOnEveningsThatTheSearchDidNotPlay(t *testing.T) {
	t.Parallel()
	p := instantPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 2, SkipConfirm: true}, lightLoad...)
	s := sweepOf(t, instantWorkload(t, lightLoad...), SweepOptions{Vary: []string{"aggregator.cores=1,2"}, Replications: 2})
	if *p.Value != 1 || len(p.Points) != 2 {
		t.Fatalf("the answer is %d, among %+v", *p.Value, p.Points)
	}
	within(t, "the energy on two cores", p.Points[1].ActiveJ.Mean, figure(s.Rows[1], "aggregator_active_j").Mean, 1e-9)
	if searched := figure(s.Rows[0], "aggregator_active_j").Mean; p.Points[0].ActiveJ.Mean == searched {
		t.Errorf("the answer's evenings took %v J, as the search's did", searched)
	}
}

func TestAPlanShowsTheEveningThatARunPlays(t *testing.T) {
	t.Parallel()
	p := instantPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 1, SkipConfirm: true}, lightLoad...)
	if shown, run := asJSON(t, []results.Run{*p.Run}), asJSON(t, []results.Run{instantRun(t, lightLoad...)}); shown != run {
		t.Errorf("the plan shows\n%s\nand the run is\n%s", shown, run)
	}
}

// A mistrustful scheme's aggregators check EVs against another's secret, and so admit
// none. Only an engine that runs the handshake can find that out.
type (
	mistrustful           struct{ scheme.Scheme }
	mistrustfulAuthority  struct{ scheme.Authority }
	mistrustfulAggregator struct {
		scheme.Aggregator
		other scheme.Aggregator
	}
)

func (s mistrustful) Setup(random io.Reader) (scheme.Authority, error) {
	a, err := s.Scheme.Setup(random)
	return mistrustfulAuthority{a}, err
}

func (a mistrustfulAuthority) RegisterAggregator(id string, random io.Reader) (scheme.Aggregator, error) {
	own, err := a.Authority.RegisterAggregator(id, random)
	if err != nil {
		return nil, err
	}
	other, err := a.Authority.RegisterAggregator("other", random)
	return mistrustfulAggregator{own, other}, err
}

func (a mistrustfulAggregator) Accept(random io.Reader) scheme.Session { return a.other.Accept(random) }

func TestConfirmingFindsEnginesThatDisagree(t *testing.T) {
	t.Parallel()
	o := PlanOptions{Vary: "aggregator.cores", Max: 1, Schemes: []scheme.Scheme{mistrustful{psk.New()}}}
	c := instantPlan(t, o, "schemes=psk", "arrivals=[{kind: burst, count: 3}]", "slo=[failed < 1%]").Confirmation
	if !c.Ran || c.Held || !strings.Contains(c.Reason, "succeeded is 3 on the model and 0 on libp2p") || len(c.SLO) != 1 || c.SLO[0].Met {
		t.Errorf("%+v", c)
	}
}

// TCP's opening and the scheme's two messages cross the link four times.
func TestAHopelessPlanCountsJitterAsTimeOnTheLink(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := instantPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 1},
		"arrivals=[{kind: burst, count: 1}]", "topology.latency=100ms", "topology.jitter=20ms", "slo=[max < 300ms]")
	if p.Finding != results.Hopeless {
		t.Fatalf("the finding is %s", p.Finding)
	}
	within(t, "the time on the link", p.Floor.LinkMs, 4*(100+20), 1e-9)
}

// Twenty requests come at once. One core takes 200 ms over them, and so does a pool of one.
func TestAPlanNamesEveryLimitThatMustGo(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, c := range []struct {
		sets, remedies []string
		all            bool
	}{
		{[]string{"aggregator.max_connections=5", "slo=[failed < 1%]"}, []string{"aggregator.max_connections"}, false},
		{
			[]string{"services=[{name: db, pool: 1, time: 10ms, distribution: constant}]", "aggregator.authorize.calls=db", "slo=[max < 50ms]"},
			[]string{"aggregator.cores", "services.0.pool"}, true,
		},
	} {
		sets := append(c.sets, "arrivals=[{kind: burst, count: 20}]", "synthetic.mean=10ms")
		p := instantPlan(t, PlanOptions{Vary: "aggregator.cores", Max: 1}, sets...)
		if !slices.Equal(p.Remedies, c.remedies) || p.AllRemedies != c.all {
			t.Errorf("%q: the remedies are %q, and that all are needed is %v", c.sets, p.Remedies, p.AllRemedies)
		}
	}
}

// An EV is refused 300 ms before a crash ends, and has one retry. A shorter wait is refused
// again, and one of 900 ms or more is too slow.
func TestAPlanSaysWhereALargerValueFailsAgain(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	p := instantPlan(t, PlanOptions{Vary: "client.backoff.base", Max: 8000, SkipConfirm: true},
		"duration=2s", "arrivals=[{kind: burst, count: 1, at: '18:00:01'}]", "client={retries: 1, backoff: {kind: fixed, base: 500ms}}",
		"events=[{kind: crash, at: '18:00', duration: 1299ms, spread: 0s, connections: reset}]", "slo=[max < 900ms]")
	if p.Value == nil || *p.Value != 300 || p.FailsAgain == nil || *p.FailsAgain < 900 || *p.FailsAgain > 2*900 {
		t.Errorf("%q, among %+v", p.Set, p.Points)
	}
}
