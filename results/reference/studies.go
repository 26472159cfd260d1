package main

import (
	"context"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

// impatient is a client that waits 2 s for a reply, and gives up after five retries.
const impatient = "client={timeout: 2s, retries: 5, backoff: {kind: ocpp, base: 1s, range: 2s, doublings: 2}}"

const (
	resumed    = "tls13.resumption=true"
	overloaded = "schemes=[zhang-128, tls13, tls13-pq, noise-ik]"
)

var studies = []study{
	{"after-work", true, compare(
		[]string{"failed_share", "latency_all_p99_ms", "cpu_busy_s", "saturated_s", "aggregator_active_j", "aggregator_idle_j", "ev_cpu_j", "radio_j"},
		[]string{"arrivals.1.share=0"}, []string{"client.timeout=2s"}, []string{"client={like: ocpp-go}"},
		[]string{"schemes=tls13", resumed, "arrivals.1.share=0"}, []string{"schemes=tls13", resumed},
		[]string{"schemes=tls13", resumed, "client={like: ocpp-go}"},
		[]string{overloaded, "aggregator.queue_limit=20"}, []string{overloaded, "aggregator.queue_limit=200"},
		[]string{overloaded, "aggregator.queue_limit=unlimited"},
	)},
	{"other-work", true, compare([]string{"cpu_busy_s"}, otherWork()...)},
	{"power-restored", false, compare(
		[]string{"failed_share", "recovery_s", "attempts", "cpu_busy_s", "saturated_s", "radio_j"},
		[]string{"client.like=everest-2"},
		[]string{"client.like=everest-1.6"},
		[]string{"client.like=ocpp-go"},
		[]string{"client.like=microocpp"},
		[]string{"client.like=iso15118"},
		[]string{"aggregator.queue_limit=50"},
		[]string{"aggregator.queue_limit=500"},
		[]string{"aggregator.drop_expired=true"},
		[]string{"client.start_delay=600s"},
		[]string{impatient},
		[]string{impatient, "client.backoff={kind: ocpp, base: 10s, range: 15s, doublings: 4, whole_seconds: true}"},
		[]string{impatient, "aggregator.queue_limit=50"},
		[]string{impatient, "aggregator.queue_limit=500"},
		[]string{"client.dial_timeout=60s"},
		[]string{"schemes=tls13", resumed},
		[]string{impatient, "aggregator.discipline=lifo"},
		[]string{impatient, "aggregator.drop_expired=true"},
		// Gossip needs somewhere to go: three more aggregators, with no EVs of their own.
		[]string{impatient, "topology.aggregators=4", "topology.shares=[1, 0, 0, 0]", "gossip.enabled=true"},
		[]string{impatient, "client.start_delay=600s"},
	)},
	{"burst-per-core", false, plan("arrivals.0.count",
		[]string{"aggregator.hardware=paper", "fleet.hardware=paper", "schemes=[zhang, abbasinezhad, wazid, odelu, mahmood, kumar]"},
		[]string{"aggregator.hardware=cortex-a7"},
		[]string{"aggregator.hardware=pi4"},
		[]string{"aggregator.hardware=cortex-a7", "schemes=tls13", resumed},
		[]string{"aggregator.hardware=pi4", "schemes=tls13", resumed},
	)},
	{"cores-to-buy", false, plan("aggregator.cores",
		[]string{"aggregator.hardware=pi4", "aggregator.connect=null", "services=[]"},
		[]string{"aggregator.connect=null", "services=[]"},
		[]string{"aggregator.connect.cpu=1ms"},
		nil,
		[]string{"fleet.evs=11000", "schemes=[zhang, zhang-128, noise-ik, tls13]"},
		[]string{"services.0.time=15ms", "schemes=[zhang, tls13]"},
	)},
	{"cheapest-gateways", false, cheapest(
		nil,
		[]string{"schemes=tls13", resumed},
		[]string{"schemes=[zhang, zhang-128, tls13]", "aggregator.hardware=pi4"},
		[]string{"schemes=[zhang, zhang-128, tls13]", "client={like: ocpp-go}", "slo=[p99 < 30s, failed < 0.1%]"},
		[]string{"schemes=[zhang-128, tls13]", "prices={aggregator: 10, core: 100}"},
	)},
}

// otherWork gives the aggregator's CPU time for a connection, as the back end's own grows, and on each profile.
func otherWork() (variants [][]string) {
	for _, set := range []string{
		"aggregator.connect.cpu=0ms", "aggregator.connect.cpu=0.25ms", "aggregator.connect.cpu=1ms", "aggregator.connect.cpu=4ms",
		"aggregator.connect.cpu=16ms", "aggregator.hardware=cortex-a7", "aggregator.hardware=cortex-a53", "aggregator.hardware=pi4",
	} {
		variants = append(variants, []string{set}, []string{set, "schemes=tls13", resumed})
	}
	return variants
}

func number(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 3, 64), 64) // its own output
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// compare gives some of a sweep's figures for each variant of a workload.
func compare(figures []string, variants ...[]string) func(context.Context, *workloads.Workload) ([][]string, error) {
	return func(ctx context.Context, w *workloads.Workload) ([][]string, error) {
		rows := [][]string{{"set", "scheme", "kind", "security_bits"}}
		for _, name := range figures {
			rows[0] = append(rows[0], name, name+"_low", name+"_high")
		}
		for _, sets := range variants {
			swept, err := replicate(ctx, w, sets)
			if err != nil {
				return nil, err
			}
			for _, r := range swept.Rows {
				row := []string{strings.Join(sets, "; "), r.Scheme, r.Kind, strconv.Itoa(r.SecurityBits)}
				for _, name := range figures {
					if e := r.Figures[slices.IndexFunc(r.Figures, func(f results.Figure) bool { return f.Name == name })].Value; e != nil {
						row = append(row, number(e.Mean), number(e.Low), number(e.High))
					} else {
						row = append(row, "", "", "")
					}
				}
				rows = append(rows, row)
			}
		}
		return rows, nil
	}
}

// replicate is a sweep of one point, with five replications.
func replicate(ctx context.Context, w *workloads.Workload, sets []string) (*results.Sweep, error) {
	w, err := w.With(sets...)
	if err != nil {
		return nil, err
	}
	sweep, err := sim.NewSweep(ctx, w, sim.SweepOptions{Vary: []string{"seed=1"}, Replications: 5})
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "peaksim-reference")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	folder, err := results.ClaimSweep(dir, sweep.Design, false)
	if err != nil {
		return nil, err
	}
	if err := sweep.Run(ctx, folder, results.Shard{}, nil); err != nil {
		return nil, err
	}
	return folder.Read()
}

// plan gives the answer for a key in each variant of a workload.
func plan(key string, variants ...[]string) func(context.Context, *workloads.Workload) ([][]string, error) {
	whole := func(n *int64) string {
		if n == nil {
			return ""
		}
		return strconv.FormatInt(*n, 10)
	}
	return func(ctx context.Context, w *workloads.Workload) ([][]string, error) {
		rows := [][]string{{"set", "scheme", "kind", "security_bits", "aggregator_ms", "basis", "finding", key, "if_slower", "if_faster", "remedies"}}
		for _, sets := range variants {
			plans, err := planWith(ctx, w, sets, key)
			if err != nil {
				return nil, err
			}
			for _, p := range plans.Plans {
				h, doubt := p.Run.Handshake, p.IfHardwareDiffers
				rows = append(rows, []string{
					strings.Join(sets, "; "), p.Scheme, p.Kind, strconv.Itoa(p.SecurityBits), number(h.AggregatorMs), h.Basis,
					string(p.Finding), whole(p.Value), whole(doubt.Slower), whole(doubt.Faster), strings.Join(p.Remedies, " "),
				})
			}
		}
		return rows, nil
	}
}

func planWith(ctx context.Context, w *workloads.Workload, sets []string, keys ...string) (*results.Plans, error) {
	w, err := w.With(sets...)
	if err != nil {
		return nil, err
	}
	planner, err := sim.NewPlanner(ctx, w, sim.PlanOptions{Vary: keys[0], VaryAlso: keys[1:], SkipConfirm: true})
	if err != nil {
		return nil, err
	}
	return planner.Run(ctx)
}

// cheapest gives the cheapest gateways of up to four cores in each variant of a workload, and their energy.
func cheapest(variants ...[]string) func(context.Context, *workloads.Workload) ([][]string, error) {
	const aggregators, cores = "topology.aggregators", "aggregator.cores"
	return func(ctx context.Context, w *workloads.Workload) ([][]string, error) {
		rows := [][]string{{"set", "scheme", "security_bits", "finding", aggregators, cores, "cost", "cost_if_slower", "active_j", "idle_j"}}
		for _, sets := range variants {
			plans, err := planWith(ctx, w, sets, aggregators+"=1..200", cores+"=1..4")
			if err != nil {
				return nil, err
			}
			for _, p := range plans.Plans {
				row := make([]string, len(rows[0]))
				copy(row, []string{strings.Join(sets, "; "), p.Scheme, strconv.Itoa(p.SecurityBits), string(p.Finding)})
				if e := p.Run.EnergyJ; p.Cost != nil {
					copy(row[4:], []string{
						number(float64(p.Values[aggregators])), number(float64(p.Values[cores])), number(*p.Cost), "",
						number(e.AggregatorActive), number(e.AggregatorIdle),
					})
				}
				if slower := p.IfHardwareDiffers.SlowerSetUp; slower != nil {
					row[7] = number(*slower.Cost)
				}
				rows = append(rows, row)
			}
		}
		return rows, nil
	}
}
