package sim

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os/exec"
	"testing"

	"github.com/peaksim/peaksim/internal/target/targettest"
)

var (
	clusterChargers = flag.Int("chargers", 150, "how many connect to the real cluster")
	clusterPause    = flag.String("pause", "1", "the `seconds` between its restarts")
	serverOptions   = flag.String("nginx", "max_fails=0", "nginx's `options` for each replica")
)

func TestARealClusterEndsARolloutAsPredicted(t *testing.T) {
	targettest.External(t, "NGINX") // so nginx and ocpp-rpc are installed
	t.Parallel()
	nginx, _ := exec.LookPath("nginx")
	for kind, method := range map[string]string{"round-robin": "", "least-connections": "least_conn;"} {
		script := exec.CommandContext(t.Context(), "node", "../.ci/servers/rolling-restart.js",
			cmp.Or(nginx, "/usr/sbin/nginx"), fmt.Sprint(*clusterChargers), "3", *clusterPause, method, *serverOptions)
		script.Stderr = t.Output()
		text, err := script.Output()
		var measured struct {
			Reconnections float64
			Connections   [3]int
		}
		if err = cmp.Or(err, json.Unmarshal(text, &measured)); err != nil {
			t.Fatal(err)
		}
		predicted := instantRun(t, fmt.Sprint("fleet.evs=", *clusterChargers), "duration=5m",
			"topology={aggregators: 3, latency: 0s, channel: plain, balancer: {kind: "+kind+"}}",
			"client={connection: always, retries: forever, backoff: {kind: ocpp, base: 200ms, range: 1s, doublings: 0}}",
			"events=[{kind: rollout, at: '18:00:01', duration: 3s, pause: "+*clusterPause+"s}]")
		within(t, kind+": reconnections", float64(predicted.Offline.Spells), measured.Reconnections, 0.1)
		for i, a := range predicted.Aggregators {
			t.Logf("%s: %s was to end with %d connections, and had %d", kind, a.Name, a.Connections.End, measured.Connections[i])
			if math.Abs(float64(a.Connections.End-measured.Connections[i])) > float64(*clusterChargers)/30 {
				t.Fail()
			}
		}
	}
}
