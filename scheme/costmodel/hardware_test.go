package costmodel

import (
	"strings"
	"testing"
)

func TestATimeForUnknownHardwareIsWarnedOf(t *testing.T) {
	s, err := Parse("t.yaml", []byte(`
name: t
steps: [{ops: {lat: 1}, bits: 8}, {}]
times: [{op: lat, us: 900}, {op: lat, us: 70, hardware: servr}, {op: lat, us: 5, hardware: Mine}]`))
	if err != nil {
		t.Fatal(err)
	}
	// The first time is for any hardware, and the third's is known but for its case.
	got := HardwareWarnings(s, []string{"server", "MINE"})
	if len(got) != 1 || !strings.Contains(got[0], "times.1.hardware") || !strings.HasSuffix(got[0], `did you mean "server"?`) {
		t.Errorf("got %q", got)
	}
}
