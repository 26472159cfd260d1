package sim

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/search"
	"github.com/peaksim/peaksim/workloads"
)

func traced(t *testing.T, e Engine, w *workloads.Workload, evs int) results.Run {
	t.Helper()
	s, err := Run(t.Context(), w, Options{Engine: e, Trace: evs})
	if err != nil {
		t.Fatal(err)
	}
	return s.Runs[0]
}

func TestATraceChangesNoResultAndAddsUpToIt(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for i := range uint64(40) {
		w := mustLoad(t, "smoke", randomWorkload(rand.New(rand.NewPCG(4, i)), 16)...)
		plain, all := traced(t, Model, w, 0), traced(t, Model, w, 1000)
		if differs := search.Difference(&plain, &all); differs != "" || plain.Trace != nil {
			t.Errorf("workload %d: %s", i, differs)
		}
		counts := map[string]int64{}
		for _, e := range all.Trace {
			counts[e.Event]++
		}
		if counts["request"] != all.Requests || counts["request succeeded"] != all.Succeeded || counts["request failed"] != all.Failed {
			t.Errorf("workload %d: the trace has %v, and the run %+v", i, counts, all.Outcome)
		}
	}
}

func TestTheSeedChoosesWhomToFollow(t *testing.T) {
	t.Parallel()
	followed := func(r results.Run) (evs []uint32) {
		for _, e := range r.Trace {
			evs = append(evs, e.EV)
		}
		slices.Sort(evs)
		return slices.Compact(evs)
	}
	w := mustLoad(t, "smoke", "topology.aggregators=4", "schemes=zhang", "fleet.evs=40")
	model, hosts := traced(t, Model, w, 3), traced(t, Libp2p, w, 3)
	other := traced(t, Model, mustLoad(t, "smoke", "seed=2", "fleet.evs=40"), 3)
	if len(followed(model)) != 3 || !reflect.DeepEqual(model.Trace, hosts.Trace) || slices.Equal(followed(model), followed(other)) {
		t.Errorf("followed %v, on hosts %v, and under another seed %v", followed(model), followed(hosts), followed(other))
	}
}
