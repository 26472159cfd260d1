package scenario

import (
	"slices"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/workloads"
)

func limitedScenario(t *testing.T, text string) *Scenario {
	t.Helper()
	w, err := workloads.Parse("limited", []byte("{version: 1, schemes: [synthetic], "+text+"}"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := Resolve(w, Model, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func liftedScenario(t *testing.T, s *Scenario, keys ...string) *Scenario {
	t.Helper()
	var limits []limit.Limit
	for _, key := range keys {
		limits = append(limits, limit.WithKey(key))
	}
	lifted, err := s.Without(limits...)
	if err != nil {
		t.Fatal(err)
	}
	return lifted
}

const everyLimit = `services: [{name: db, pool: 4, time: 1ms}, {name: huge, pool: 2000000, time: 1ms}],
	aggregator: {cores: 2, listen_backlog: 0, max_connections: 9, queue_limit: 5, admission: {backlog: 3}},
	topology: {aggregators: 2, balancer: {kind: hash, rate: 7}}, client: {start_delay: 1m}`

func TestOnlyLimitsInForceAreListed(t *testing.T) {
	for text, want := range map[string][2][]string{
		"topology: {balancer: {kind: hash}}, client: {retries: forever}": {{"aggregator.cores"}, {"client.backoff", "client.timeout", "client.ping"}},
		"client: {retries: 20, timeout: 24h}":                            {{"aggregator.cores"}, {"client.backoff", "client.ping"}},
		everyLimit: {{
			"aggregator.cores", "services.0.pool", "services.1.pool", "aggregator.admission", "aggregator.listen_backlog",
			"aggregator.max_connections", "aggregator.queue_limit", "topology.balancer.rate",
		}, {"client.backoff", "client.retries", "client.timeout", "client.start_delay", "client.ping"}},
	} {
		backend, clients := limitedScenario(t, text).Limits()
		for i, limits := range [][]limit.Limit{backend, clients} {
			var keys []string
			for _, l := range limits {
				keys = append(keys, l.Row().Key)
			}
			if !slices.Equal(keys, want[i]) {
				t.Errorf("%s: %q, not %q", text, keys, want[i])
			}
		}
	}
}

func TestLiftingALimitLeavesTheOthersAndTheOriginal(t *testing.T) {
	s := limitedScenario(t, everyLimit)
	one := liftedScenario(t, s, "aggregator.queue_limit")
	if a := one.Aggregator; a.QueueLimit != nil || *a.MaxConnections != 9 || one.Machines[0].Cores != 2 || one.Services[0].Pool != 4 {
		t.Errorf("without the queue's limit: %+v", a)
	}
	backend, _ := s.Limits()
	all, err := s.Without(backend...)
	if err != nil {
		t.Fatal(err)
	}
	if a, b := all.Aggregator, all.Topology.Balancer; a.ListenBacklog != nil || a.MaxConnections != nil || a.Admission != nil || b.Rate != 0 || b.Kind != "hash" {
		t.Errorf("without any: %+v and %+v", a, b)
	}
	// A pool that is larger than plenty stays as it is.
	if got := []int{all.Machines[0].Cores, all.Services[0].Pool, all.Services[1].Pool}; !slices.Equal(got, []int{1 << 20, 1 << 20, 2_000_000}) {
		t.Errorf("the cores and pools are %v", got)
	}
	if s.Machines[0].Cores != 2 || s.Services[0].Pool != 4 || s.Aggregator.QueueLimit == nil {
		t.Error("the original has changed")
	}
}

func TestAClientsLimitIsLiftedInEachPartOfItsMix(t *testing.T) {
	const second = workloads.Duration(time.Second)
	s := limitedScenario(t, `client: {start_delay: 1m, mix: [{share: 50%, timeout: 150ms, retries: 0}, {share: 25%, timeout: 3h, retries: 3},
		{share: 25%, like: ocpp-go}]}`)
	for key, want := range map[string][3]int{"client.retries": {20, 20, workloads.Forever}, "client.backoff": {0, 1000, workloads.Forever}} {
		for i, c := range liftedScenario(t, s, key).Client.Shares() {
			if c.Retries != want[i] {
				t.Errorf("without %s, part %d retries %d times", key, i, c.Retries)
			}
		}
	}
	lifted := liftedScenario(t, s, "client.timeout", "client.backoff", "client.ping", "client.start_delay")
	for i, timeout := range []workloads.Duration{3 * second / 2, 24 * 3600 * second, 300 * second} { // ten times as long, up to a day
		c := lifted.Client.Shares()[i]
		if c.Timeout != timeout || c.Backoff != (workloads.Backoff{Kind: "full-jitter", Base: second}) || c.Ping != 5*second || c.PongTimeout != 5*second {
			t.Errorf("part %d is %+v", i, c)
		}
	}
	if lifted.Client.StartDelay != 0 {
		t.Errorf("the start delay is %v", lifted.Client.StartDelay)
	}
}

func TestABottleneckIsFoundAmongTheServices(t *testing.T) {
	if s := limitedScenario(t, everyLimit); s.Limit("huge") != limit.Pool(1) || s.Limit("balancer") != limit.BalancerRate {
		t.Errorf("they are %v and %v", s.Limit("huge").Row().Key, s.Limit("balancer").Row().Key)
	}
}
