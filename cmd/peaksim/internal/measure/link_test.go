package measure

import (
	"testing"
	"time"

	"github.com/peaksim/peaksim/workloads"
)

func TestALinkReplacesTheLoadGeneratorsLatency(t *testing.T) {
	r := &Result{RoundTripMS: 2, Held: 1, Model: Model{Cores: 1, HandshakeMS: 1, Jobs: []Job{{Name: "boot"}}}}
	for set, want := range map[string]time.Duration{"seed=1": time.Millisecond, "topology.link=lte": 40 * time.Millisecond} {
		w, err := workloads.Parse("server.yaml", []byte(r.YAML("server")), set)
		if err != nil {
			t.Fatal(err)
		}
		if got := time.Duration(w.Topology.Latency); got != want {
			t.Errorf("with %s the latency is %v, want %v", set, got, want)
		}
	}
}
