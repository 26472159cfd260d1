package simtest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/scheme/testdata/psk"
)

// A recorder keeps the errors that would fail a test.
type recorder struct {
	testing.TB
	errors []string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.errors = append(r.errors, fmt.Sprintf(format, args...))
}

func TestAnOutsideSchemeReplacesTheDefault(t *testing.T) {
	r := Run(t, "{duration: 1m, arrivals: [{kind: burst, count: 20}], topology: {aggregators: 2}}", psk.New())
	r.Of("psk").Meets("failed <= 0%", "max < 1s")
	if len(r.Runs) != 1 || r.Runs[0].Libp2p.Hosts != 22 {
		t.Errorf("%d runs, the first with %+v", len(r.Runs), r.Runs[0].Libp2p)
	}
}

// Ten handshakes of 100 ms on one core end after a second.
func TestWrongExpectationsFailTheTest(t *testing.T) {
	fake := &recorder{TB: t}
	r := Run(fake, `{duration: 1m, schemes: synthetic, synthetic: {mean: 100ms, distribution: constant},
 arrivals: [{kind: burst, count: 10}], topology: {latency: 0s}, slo: ["max < 1s"]}`)
	r.Meets("max <= 1s")
	r.Misses("p50 < 400ms", "failed < 1%")
	Run(fake, "{arrivals: []}")
	if len(fake.errors) != 3 || fake.errors[0] != "synthetic misses max < 1s (1000 ms)" || !strings.HasPrefix(fake.errors[1], "synthetic meets failed < 1%") {
		t.Errorf("%q", fake.errors)
	}
}

func TestAWorkloadThatNamesASchemeKeepsItsOthers(t *testing.T) {
	fake := &recorder{TB: t}
	r := Run(fake, "{duration: 1m, schemes: [synthetic, psk], arrivals: [{kind: burst, count: 1}], client: {timeout: 1ms, retries: 0}}",
		psk.New())
	r.Of("psk").Meets("p99 < 1s")
	if want := []string{"psk misses p99 < 1s (too many requests fail)"}; len(r.Runs) != 2 || !slices.Equal(fake.errors, want) {
		t.Errorf("%d runs, %q", len(r.Runs), fake.errors)
	}
}
