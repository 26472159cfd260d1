package scenario

import (
	"math"
	"testing"
	"time"

	"github.com/peaksim/peaksim/node"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/topology"
)

func configOf(s *Scenario) node.Config { return s.NodeConfig(s.Costs[0], s.Seed) }

func TestByDefaultTheNodesHaveNoLimitsAndNoExtras(t *testing.T) {
	c := configOf(resolve(t))
	equal(t, "queueing", c.Queueing, node.Queueing{Limit: math.MaxInt, Discipline: node.FIFO})
	equal(t, "the link", c.Link, topology.Link{Latency: 25 * ms})
	equal(t, "the back end", c.Backend, node.Backend{})
	equal(t, "gossip", c.Gossip, node.Gossip{})
	equal(t, "the balancer", c.Balancer, node.Balancer{})
	equal(t, "held connections", c.Held, nil)
}

func TestTheNetworksKeysReachTheNodes(t *testing.T) {
	s := resolve(t, "topology={aggregators: 4, regions: 2, neighbours: ring, zipf: 1, latency: 7ms, jitter: 2ms, loss: 3%, channel: plain}",
		"topology.bandwidth=5 Mbit/s", "fleet.alternates=1", "gossip={enabled: true, interval: 1s, latency: 2s, redirect_above: 3s}",
		"aggregator.queue_limit=9", "aggregator.discipline=lifo", "aggregator.drop_expired=true", "aggregator.precompute=6")
	c := s.NodeConfig(s.Costs[0], 42)
	equal(t, "the seed", c.Seed, 42)
	equal(t, "the map", c.Map,
		topology.NewMap(topology.Spec{Seed: 42, Aggregators: 4, Regions: 2, Shape: topology.Ring, Zipf: 1, Alternates: 1}))
	equal(t, "the link", c.Link, topology.Link{Latency: 7 * ms, Jitter: 2 * ms, BitsPerSecond: 5e6, Loss: 0.03, Plain: true})
	equal(t, "gossip", c.Gossip, node.Gossip{Interval: second, Latency: 2 * second, RedirectAbove: 3 * second})
	equal(t, "queueing", c.Queueing, node.Queueing{Limit: 9, Discipline: node.LIFO, DropExpired: true, Precompute: 6})

	c = configOf(resolve(t, "topology.balancer={kind: hash, detect: 4s, rate: 50}"))
	equal(t, "the balancer", c.Balancer, node.Balancer{Kind: "hash", Detect: 4 * second, Rate: 50})
}

func TestMachinesAreDealtToTheAggregatorsInTurn(t *testing.T) {
	s := resolve(t, "topology={aggregators: 3, regions: 2, mix: [{cores: 2}, {hardware: slow.yaml}]}")
	quick := node.Aggregator{Cores: 2, Steps: []time.Duration{0, 4 * ms, 0, ms}, Ahead: ms}
	slow := node.Aggregator{Cores: 1, Steps: []time.Duration{0, 12 * ms, 0, 3 * ms}, Ahead: 3 * ms}
	equal(t, "for the nodes", configOf(s).Machines, []node.Aggregator{quick, slow, quick})
	equal(t, "for the record", s.resultMachines(s.Layout(1)), []results.Machine{
		{Name: "agg-1", Region: 1, Hardware: "quick", Cores: 2, IdleW: 10, MaxW: 20},
		{Name: "agg-2", Region: 1, Hardware: "slow", Cores: 1, IdleW: 1, MaxW: 3},
		{Name: "agg-3", Region: 2, Hardware: "quick", Cores: 2, IdleW: 10, MaxW: 20},
	})
	equal(t, "a charged channel", configOf(resolve(t, "aggregator.charge_channel=true")).Machines[0].Connection, ms/2)
}

func TestOnlyTheSyntheticSchemeHasRandomTimes(t *testing.T) {
	for distribution, want := range map[string]bool{"exponential": true, "constant": false} {
		s := resolve(t, "schemes=[synthetic, toy.yaml]", "synthetic.distribution="+distribution)
		equal(t, distribution, s.NodeConfig(s.Costs[0], 1).Machines[0].Exponential, want)
		equal(t, "another scheme", s.NodeConfig(s.Costs[1], 1).Machines[0].Exponential, false)
	}
}

func TestABackgroundLoadStrikesItsScopeAndEndsWithTheRun(t *testing.T) {
	c := configOf(resolve(t, "topology={aggregators: 4, regions: 2}",
		"services=[{name: db, pool: 1, time: 1ms}, {name: log, pool: 1, time: 1ms}]", `events=[
		{kind: background, at: '18:10', duration: 5m, share: 10%, aggregator: 1},
		{kind: background, at: '18:50', duration: 1h, share: 20%, region: 2},
		{kind: background, at: '18:20', duration: 1m, share: 30%, service: db},
		{kind: crash, at: '18:30', duration: 1m}]`))
	first := []node.Window{{From: 10 * minute, To: 15 * minute, Share: 0.1}}
	late := []node.Window{{From: 50 * minute, To: time.Hour, Share: 0.2}}
	for i, want := range [][]node.Window{first, nil, late, late} {
		equal(t, "an aggregator", c.Machines[i].Background, want)
	}
	equal(t, "db", *c.Backend.Services[0].Background, []node.Window{{From: 20 * minute, To: 21 * minute, Share: 0.3}})
	equal(t, "log", *c.Backend.Services[1].Background, nil)
	equal(t, "the start of the crash", c.Outages[0].From, 30*minute)
}

func TestTheBackEndsKeysReachTheNodes(t *testing.T) {
	c := configOf(resolve(t, "topology.syn_linear_timeouts=4", `aggregator={hardware: quick.yaml,
		connect: {cpu: 1ms, calls: [db, proxy]}, authorize: {cpu: 2ms}, ping: {cpu: 3ms}, listen_backlog: 5, max_connections: 6,
		syn_cookies: true, timeout: 7s, idle_timeout: 8s, max_age: 9s, admission: {rate: 10, backlog: 11, interval: 12s, spread: 13s}}`,
		`services=[{name: proxy, pool: 2, calls: [db], per_aggregator: true, queue_limit: 3, timeout: 4s},
		{name: db, pool: 5, time: 6ms, distribution: constant}]`))
	equal(t, "the back end", c.Backend, node.Backend{
		Connect: node.Work{CPU: ms, Calls: []int{1, 0}}, Authorize: node.Work{CPU: 2 * ms}, Ping: &node.Work{CPU: 3 * ms},
		LinearResends: 4, ListenBacklog: new(5), MaxConnections: new(6), SynCookies: true,
		Timeout: 7 * second, IdleTimeout: 8 * second, MaxAge: 9 * second,
		Admission: node.Admission{Rate: 10, Backlog: 11, Interval: 12 * second, Spread: 13 * second},
		Services: []node.Service{
			{Name: "proxy", Pool: 2, Exponential: true, Timeout: 4 * second, QueueLimit: 3, PerAggregator: true,
				Calls: &[]int{1}, Background: new([]node.Window)},
			{Name: "db", Pool: 5, Time: 6 * ms, QueueLimit: math.MaxInt, Calls: new([]int), Background: new([]node.Window)},
		},
	})
}

func TestEachShareOfTheClientsHasAPolicy(t *testing.T) {
	c := configOf(resolve(t, "fleet.radio=lte", `client={failover: true, mix: [
		{share: 50%, timeout: 1s, retries: 2, dial_timeout: 3s, ping: 4s, pong_timeout: 6s, backoff: {kind: fixed, base: 7s}},
		{share: 25%, on_timeout: keep, backoff: {kind: ocpp, base: 1s, range: 3s, doublings: 4, whole_seconds: true, restart: 9s}},
		{share: 25%, like: iso15118}]}`))
	equal(t, "the client", c.Client, node.Client{
		Steps: []time.Duration{ms, 0, 2 * ms, 0}, Failover: true, RadioTail: 11600 * ms,
		Mix: []node.Policy{
			{Share: 0.5, Timeout: second, Retries: 2, DialTimeout: 3 * second, Ping: 4 * second, PongTimeout: 6 * second,
				Backoff: node.Backoff{Kind: node.Fixed, Base: 7 * second}},
			// The timers of real clients, and of those that wait whole seconds, are a little apart.
			{Share: 0.25, Timeout: 2 * second, Retries: 5, KeepsConnection: true, PongTimeout: 5 * second, ClockOffset: 100 * ms,
				Backoff: node.Backoff{Kind: node.OCPP, Base: second, Range: 3 * second, Doublings: 4, WholeSeconds: true, Restart: 9 * second}},
			{Share: 0.25, Timeout: 2 * second, PongTimeout: 5 * second, ClockOffset: 100 * ms, SetupTimeout: 20 * second, CallRetries: new(0),
				Backoff: node.Backoff{Kind: node.FullJitter, Base: second, Doublings: 5}},
		},
	})
}

func TestMessagesReachTheChargers(t *testing.T) {
	sets := []string{"start=17:58", "client={connection: always, start_delay: 3s}", "services=[{name: db, pool: 1, time: 1ms}]", `messages=[
		{name: meter, every: 15m, aligned: true, while: plugged-in, buffered: true, cpu: 2ms, calls: [db], bytes: 10, reply_bytes: 20},
		{name: boot, when: power-up}]`}
	h := configOf(resolve(t, sets...)).Held
	h.Chargers = nil
	equal(t, "held", *h, node.Held{Always: true, StartDelay: 3 * second, End: time.Hour, Messages: []node.Message{
		{Name: "meter", Work: node.Work{CPU: 2 * ms, Calls: []int{0}}, Every: 15 * minute, Aligned: true, First: 2 * minute,
			WhilePluggedIn: true, Buffered: true, Bytes: 10, ReplyBytes: 20},
		{Name: "boot", When: node.PowerUp, Bytes: 200, ReplyBytes: 80},
	}})
	// A slice's first aligned message comes at the next quarter of an hour.
	for from, want := range map[string]time.Duration{"18:05": 10 * minute, "18:15": 0} {
		h := configOf(sliced(t, append(sets, "live.from="+from)...)).Held
		equal(t, from, [2]time.Duration{h.Messages[0].First, h.End}, [2]time.Duration{want, 20 * second})
	}
}

func TestChargersAreFoundAsTheEveningHasLeftThem(t *testing.T) {
	// Every EV's home is the second aggregator, and replays have no charger.
	sets := []string{sessions, "arrivals.1={kind: replay, rate: 0.01}", "topology={aggregators: 2, shares: [0, 1]}",
		"client.connection=while-plugged-in", "messages=[{name: meter, every: 1m}]"}
	chargers := func(s *Scenario) []node.Charger {
		all := configOf(s).Held.Chargers
		for i := range all {
			all[i].Until = all[i].Until.Round(minute)
		}
		return all
	}
	away := node.Charger{Home: 1}
	early := node.Charger{Home: 1, PluggedIn: true, Until: time.Hour}
	equal(t, "at 18:00", chargers(resolve(t, sets...)), []node.Charger{early, away, away})
	equal(t, "at 18:30", chargers(sliced(t, append(sets, "live.from=18:30")...)),
		[]node.Charger{{Home: 1, PluggedIn: true, Until: 30 * minute}, {Home: 1, Until: -10 * minute}, away})

	for connection, want := range map[string][]node.Charger{"always": {away, away}, "while-plugged-in": {}} {
		s := resolve(t, append(sets, "fleet.evs=2", "arrivals=[{kind: curve, share: 0}]", "client.connection="+connection)...)
		equal(t, "of EVs that stay away", chargers(s), want)
	}
}

func TestRecoveriesAreOfTheOutagesThatArePlayed(t *testing.T) {
	const events = `events=[{kind: background, share: 10%}, {kind: crash, at: '18:10', duration: 1m},
		{kind: power-cut, at: '18:50', duration: 10m}]`
	equal(t, "the evening", resolve(t, events).Recoveries(), []results.Recovery{
		{Event: 1, Kind: "crash", EndS: 11 * 60}, {Event: 2, Kind: "power-cut", EndS: 3600, OutlastsRun: true},
	})
	equal(t, "a slice", sliced(t, events, "live={from: '18:45', duration: 10m}", "client.connection=always").Recoveries(),
		[]results.Recovery{{Event: 2, Kind: "power-cut", EndS: 15 * 60, OutlastsRun: true}})
	equal(t, "a slice without held connections", sliced(t, events, "live={from: '18:45', duration: 10m}").Recoveries(), nil)
}

func TestARecorderExpectsWhatIsPlayed(t *testing.T) {
	s := sliced(t, "topology.aggregators=3", "live.aggregator=2", "client.connection=always", "messages=[{name: boot, when: power-up}]",
		"services=[{name: db, pool: 7, time: 1ms, per_aggregator: true}]", "events=[{kind: power-cut, at: '18:10', duration: 1s}]")
	r := s.NewRecorder(s.Layout(1))
	run := r.Finish(r.Span())
	if len(run.Aggregators) != 1 || run.Aggregators[0].Name != "agg-2" || run.SpanS != 20 || run.Recovery[0].Kind != "power-cut" {
		t.Errorf("%+v", run)
	}
	if db := run.Services[0]; db.Name != "db" || db.Pool != 7 || !db.PerAggregator || run.Messages[0].Name != "boot" {
		t.Errorf("%+v, %+v", db, run.Messages)
	}
}
