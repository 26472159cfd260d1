package sim

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

var (
	fullSize = flag.Bool("full", false, "compare the engines on the presets at full size, which takes some minutes")
	random   = flag.Int("workloads", 40, "compare the engines on so many random workloads")
)

// compareEngines requires equal runs.
func compareEngines(t *testing.T, name string, w *workloads.Workload) {
	t.Helper()
	model := mustRun(t, Model, w)
	for i, real := range mustRun(t, Libp2p, w) {
		if differs := search.Difference(&model[i], &real); differs != "" || !slices.Equal(model[i].Seconds, real.Seconds) {
			t.Errorf("%s, %s: the runs or their seconds differ: %s", name, real.Scheme, differs)
		}
	}
}

func TestTheModelAgreesWithRealHostsOnThePresets(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, p := range workloads.Presets() {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			w := mustLoad(t, p.Name)
			switch {
			case *fullSize && Check(t.Context(), w, Libp2p) != nil:
				t.Skip("too big for the libp2p engine")
			case *fullSize:
			case p.Name == "replay-flood":
				w = mustLoad(t, p.Name, "schemes=zhang", "arrivals.0.rate=1", "arrivals.1.duration=500ms", "aggregator.queue_limit=20")
			case p.Name == "power-restored":
				w = mustLoad(t, p.Name, "fleet.evs=100", "schemes=synthetic", "synthetic.mean=200ms", "arrivals.0.rate=0.01")
			case p.Name == "deploy":
				w = mustLoad(t, p.Name, "fleet.evs=20", "services.1.pool=1", "arrivals.0.rate=0.01")
			case w.Client.Holds():
				w = mustLoad(t, p.Name, "fleet.evs=10", "services.0.pool=1")
			default: // a small fleet, with costly enough handshakes to overload it still
				w = mustLoad(t, p.Name, "fleet.evs=100", "schemes=synthetic", "synthetic.mean=200ms",
					fmt.Sprint("topology.aggregators=", min(4, w.Topology.Aggregators)))
			}
			compareEngines(t, p.Name, w)
		})
	}
}

func TestTheModelAgreesWithRealHostsOnTiesAndBytes(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, name := range []string{figures("engines-tie"), figures("engines-wire"), "testdata/figures/engines-burst.json"} {
		compareEngines(t, name, mustLoad(t, name))
	}
}

func TestTheModelAgreesWithRealHostsAtRandom(t *testing.T) {
	t.Parallel()
	for i := range uint64(casesToTry(*random)) {
		sets := randomWorkload(rand.New(rand.NewPCG(9, i)), 16)
		compareEngines(t, fmt.Sprintf("%d, %q", i, sets), mustLoad(t, "smoke", sets...))
	}
}

// randomWorkload draws settings for the preset smoke. Its times are round, so that
// many events fall on the same instant.
func randomWorkload(rng *rand.Rand, evs int) (sets []string) {
	set := func(key string, values ...string) { sets = append(sets, key+"="+pick(rng, values...)) }
	seldom := func(key string, values ...string) {
		if rng.IntN(3) == 0 {
			set(key, values...)
		}
	}
	aggregators := 1 + rng.IntN(4)
	set("seed", fmt.Sprint(rng.IntN(1000)))
	set("slo", "[p99 < 1s, worst_minute.p99 < 1s, recovery < 5s]")
	set("schemes", "zhang", "synthetic", "synthetic", "tls13", "noise-ik", "wazid")
	set("synthetic", "{mean: 30ms}", "{mean: 50ms, distribution: constant}")
	seldom("tls13.resumption", "true")
	set("fleet", fmt.Sprintf("{evs: %d, radio: %s, hardware: %s}", evs, pick(rng, "none", "wifi", "lte"), pick(rng, "cortex-a7", "server")))
	seldom("fleet.stay", "{median: 20s}", "{median: 10s, sigma: 0}")
	seldom("fleet.alternates", "0", "1")
	seldom("arrivals.0", "{kind: curve}", "{kind: poisson, rate: 0.3}", "{kind: burst, count: 8, spread: 1s}",
		"{kind: gaussian, peak: '18:00:10', sd: 30s, per: day}", "{kind: curve, per: "+pick(rng, "day", "run")+"}")
	seldom("arrivals.1", "{kind: timer, at: '18:00:25', every: 20s, spread: 0s}")
	set("arrivals.2", "{kind: replay, rate: 0.5}", "{kind: periodic, every: 25s}", "{kind: burst, count: 15, at: '18:00:45'}")
	set("events", "[]", "[{kind: background, share: 90%}]", "[{kind: power-cut, at: '18:00:30', duration: 5s, spread: 0s}]",
		"[{kind: crash, at: '18:00:45.3', duration: 3s, spread: 50ms, connections: silent}]", "[{kind: crash, at: '18:00:45.2', duration: 1s, connections: reset, aggregator: 0}]",
		"[{kind: power-cut, at: '18:00:20', duration: 25s, spread: 1s, region: 1}, {kind: crash, at: '18:00:40', duration: 6s}]")

	seldom("events.0", "{kind: rollout, at: '18:00:20', duration: 3s, pause: "+pick(rng, "0s", "2s")+", at_once: "+pick(rng, "1", "2")+"}",
		"{kind: disconnect, at: '18:00:42', duration: 4s, share: "+pick(rng, "50%", "1")+", connections: "+pick(rng, "reset", "silent")+"}")
	seldom("error", "1.5")

	set("topology", fmt.Sprintf("{aggregators: %d, regions: %d}", aggregators, 1+rng.IntN(min(2, aggregators))))
	set("topology.link", "ideal", "ideal", "lte", "wifi", "ethernet")
	set("topology.channel", "noise", "plain", "plain")
	seldom("topology.latency", "0s", "50ms")
	seldom("topology.jitter", "0s", "20ms")
	seldom("topology.bandwidth", "64 kbit/s")
	seldom("topology.loss", "20%")
	seldom("topology.syn_linear_timeouts", "4")
	seldom("topology.neighbours", "ring", "star")
	if rng.IntN(2) == 0 {
		seldom("topology.shares", "[3"+strings.Repeat(", 1", aggregators-1)+"]")
	} else {
		seldom("topology.zipf", "2")
	}
	seldom("topology.mix", "[{hardware: pi4, cores: 2, idle_w: 1, max_w: 9}, {}]")
	set("gossip", "{enabled: false}", "{enabled: true, redirect_above: 50ms, interval: 50ms, latency: "+pick(rng, "0s", "25ms")+"}")

	set("aggregator", "{cores: 1}", "{cores: 2, hardware: cortex-a53, idle_w: 1, max_w: 9}")
	seldom("aggregator.queue_limit", "0", "3")
	seldom("aggregator.discipline", "lifo", "finish-first")
	seldom("aggregator.drop_expired", "true")
	seldom("aggregator.precompute", "5")
	seldom("aggregator.charge_channel", "true")
	seldom("aggregator.listen_backlog", "0", "2")
	set("aggregator.syn_cookies", "false", "true")
	seldom("aggregator.max_connections", "3", "10")
	seldom("aggregator.timeout", "5ms", "50ms", "300ms")
	calls := "[]"
	if rng.IntN(2) == 0 {
		calls = pick(rng, "[db]", "[db, ocsp, db]")
		set("services", "[{name: db, pool: 2, time: 50ms, distribution: "+pick(rng, "constant", "exponential")+"}, {name: ocsp, pool: 1, time: 25ms}, {name: cache, pool: 9, time: 1ms}]")
		seldom("services.0.timeout", "100ms")
		seldom("services.0.queue_limit", "0", "2")
		seldom("services.0.per_aggregator", "true")
		seldom("services.0.calls", "[ocsp]", "[OCSP, cache]")
		seldom("events.0", "{kind: background, service: db, at: '18:00:30', duration: 20s, share: 75%}")
	}
	seldom("aggregator.connect", "{cpu: 25ms, calls: "+calls+"}")
	set("aggregator.authorize", "null", "{cpu: 10ms, calls: "+calls+"}", "{calls: "+calls+"}")

	set("client", "{timeout: 100ms}", "{timeout: 300ms}", "{timeout: 2s}", "{like: everest-2}", "{like: microocpp}",
		"{timeout: 300ms, mix: [{share: 50%}, {share: 50%, like: ocpp-go, retries: 3}]}",
		"{timeout: 1s, mix: [{share: 50%, like: everest-2, retries: 2}, {share: 50%, backoff: {kind: ocpp, whole_seconds: false}}]}",
		"{mix: [{share: 50%, like: iso15118}, {share: 50%, setup_timeout: 300ms, call_retries: 1, message_attempts: 2}]}")
	set("client.retries", "0", "3", "3")
	seldom("client.backoff", "{kind: fixed, base: 100ms}", "{kind: full-jitter, doublings: 1}", "{kind: ocpp, base: 100ms, range: 1s}", "{kind: ocpp, base: 0s, range: 1s, whole_seconds: true, restart: 1s, doublings: 0}")
	seldom("client.failover", "true")
	seldom("client.start_delay", "1s", "15s")
	seldom("client.dial_timeout", "200ms", "3s")
	seldom("client.setup_timeout", "250ms", "2s")
	seldom("client.call_retries", "0", "2")
	seldom("client.message_attempts", "1", "2")
	seldom("client.on_timeout", "keep", "keep", "reconnect")
	if rng.IntN(3) == 0 {
		sets = append(sets, "topology.zipf=null", "topology.shares=null", "gossip=null", "client.failover=null", "fleet.alternates=null")
		set("topology.balancer.kind", "round-robin", "least-connections", "random", "hash")
		seldom("topology.balancer.detect", "500ms", "10s")
		seldom("topology.balancer.rate", "2")
	}
	if rng.IntN(2) == 0 {
		set("client.connection", "always", "while-plugged-in")
		seldom("client.ping", "2s")
		seldom("client.pong_timeout", "1s")
		seldom("aggregator.ping", "{cpu: 5ms}", "{calls: "+calls+"}")
		seldom("aggregator.idle_timeout", "1500ms", "10s")
		seldom("aggregator.max_age", "15s")
		seldom("aggregator.admission", "{rate: 2, interval: 1s}", "{backlog: 1, interval: 2s, spread: 1s}")
		set("messages", "[{name: heartbeat, every: 20s, cpu: 5ms, calls: "+calls+", action: heartbeat}, {name: boot, when: "+pick(rng, "power-up", "connect")+", cpu: 50ms, calls: "+calls+"}]")
		seldom("messages.2", "{name: meter, every: 15s, aligned: true, buffered: true, while: plugged-in, cpu: 25ms, bytes: 2000, reply_bytes: 0}",
			"{name: start, when: plug-in}", "{name: stop, when: unplug, buffered: true}")
	}
	if seldom("prices", "{aggregator: 40, core: 25}"); calls != "[]" {
		seldom("prices.services", "{db: 2}")
	}
	return sets
}

// A key that no random workload changes would go unchecked.
func TestTheRandomWorkloadsUseEveryKey(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	values := map[string]map[string]bool{}
	index := regexp.MustCompile(`\.\d+`)
	for i := range uint64(300) {
		for _, k := range yamlfile.Keys(mustLoad(t, "smoke", randomWorkload(rand.New(rand.NewPCG(9, i)), 1+int(i%2))...)) {
			key := index.ReplaceAllString(k.Path, "")
			if values[key] == nil {
				values[key] = map[string]bool{}
			}
			values[key][fmt.Sprint(k.Value)] = true
		}
	}
	fixed := regexp.MustCompile(`^(version|name|start|duration|live\..*|arrivals\.(peak|sd|column|duration)|client\.mix\.share)$`)
	for key, seen := range values {
		if len(seen) < 2 && !fixed.MatchString(key) {
			t.Errorf("%s is always %v", key, seen)
		}
	}
}
