package sim

import (
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/cputime"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/workloads"
)

// spend plays a workload, and returns the process's CPU time for it.
func spend(b *testing.B, e Engine, workload string, sets ...string) (results.Run, time.Duration) {
	w := mustLoad(b, workload, sets...)
	runtime.GC()
	start := cputime.Process()
	r := mustRun(b, e, w)[0]
	return r, cputime.Process() - start
}

// simpy returns the customers that SimPy serves in a CPU-second, or 0 without it.
func simpy(b *testing.B) float64 {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if out, err := exec.CommandContext(b.Context(), python, "testdata/simpy_mm4.py").Output(); err == nil {
			rate, _ := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
			return rate
		}
	}
	return 0
}

// BenchmarkMM4 sets the model engine beside SimPy on one queue, each at its best.
func BenchmarkMM4(b *testing.B) {
	var ours, theirs float64
	for b.Loop() {
		theirs = max(theirs, simpy(b))
		for range 2 {
			r, cpu := spend(b, Model, "testdata/mm4.yaml")
			ours = max(ours, float64(r.Requests)/cpu.Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, "customers/cpu-s")
	if theirs == 0 {
		b.Log("SimPy is not installed, so there is no ratio")
		return
	}
	b.ReportMetric(theirs, "simpy/cpu-s")
	b.ReportMetric(ours/theirs, "ratio")
}

// BenchmarkTenfold sets an evening beside the same with ten times the EVs. Small
// runs come before and after the large one, as the machine's speed may drift.
func BenchmarkTenfold(b *testing.B) {
	for _, c := range []struct {
		name         string
		engine       Engine
		workload     string
		small, large []string
	}{
		{"model", Model, "city", nil, []string{"fleet.evs=1e7"}},
		{"model-2000-aggregators", Model, "city", nil, []string{"fleet.evs=1e7", "topology.aggregators=2000"}},
		{"libp2p", Libp2p, "testdata/curve.yaml", []string{"fleet.evs=1e5"}, []string{"fleet.evs=1e6"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			cost := func(sets []string) float64 {
				_, cpu := spend(b, c.engine, c.workload, append(sets, "schemes=zhang")...)
				return cpu.Seconds()
			}
			var small, large, ratio cputime.Series
			for b.Loop() {
				before, l, after := cost(c.small), cost(c.large), cost(c.small)
				small, large, ratio = append(small, before, after), append(large, l), append(ratio, 2*l/(before+after))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small.Median(), "small-cpu-s")
			b.ReportMetric(large.Median(), "large-cpu-s")
			b.ReportMetric(ratio.Median(), "ratio")
		})
	}
}

// BenchmarkMessage sets a message on a held connection beside an M/M/4 customer, on the
// model engine.
func BenchmarkMessage(b *testing.B) {
	var ratio cputime.Series
	for b.Loop() {
		queue, queueCPU := spend(b, Model, "testdata/mm4.yaml")
		held, heldCPU := spend(b, Model, "testdata/heartbeats.yaml")
		ratio = append(ratio, heldCPU.Seconds()/float64(held.Messages[0].Answered)/(queueCPU.Seconds()/float64(queue.Requests)))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratio.Median(), "ratio")
}

// BenchmarkTwoCores sets one scheme's run of four regions on two cores beside the
// same on one, by the wall clock.
func BenchmarkTwoCores(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	w := mustLoad(b, "testdata/curve.yaml", "fleet.evs=10_000")
	on := func(cores int) float64 {
		runtime.GOMAXPROCS(cores)
		start := time.Now()
		mustRun(b, Libp2p, w)
		return time.Since(start).Seconds()
	}
	var ratio cputime.Series
	for b.Loop() {
		ratio = append(ratio, on(1)/on(2))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratio.Median(), "speed-up")
}

// BenchmarkPlans sets three keys and three workloads beside one of each, with 40,000 chargers in both.
func BenchmarkPlans(b *testing.B) {
	const folder = "testdata/priced/"
	cpuOf := func(o PlanOptions, workload string) float64 {
		start := cputime.Process()
		mustPlans(b, o, workload)
		return (cputime.Process() - start).Seconds()
	}
	b.Run("one-key", func(b *testing.B) {
		for b.Loop() {
			b.ReportMetric(cpuOf(PlanOptions{Vary: "services.db.pool"}, "restart"), "cpu-s")
		}
	})
	b.Run("three-keys", func(b *testing.B) {
		for b.Loop() {
			b.ReportMetric(cpuOf(PlanOptions{
				Vary: "topology.aggregators", VaryAlso: []string{"aggregator.cores", "services.db.pool"},
				Others: []*workloads.Workload{mustLoad(b, folder+"deploy.yaml"), mustLoad(b, folder+"outage.yaml")},
			}, folder+"evening.yaml"), "cpu-s")
		}
	})
}
