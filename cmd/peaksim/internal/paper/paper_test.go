package paper

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/node/hardware"
	"github.com/peaksim/peaksim/sim"
	"github.com/peaksim/peaksim/workloads"
)

// All plug in at once, and meet one of the paper's cores over an instant link.
const burst = `
name: burst
start: "18:00"
duration: 10s
schemes: [zhang, abbasinezhad, wazid, odelu, mahmood, kumar]
fleet: {hardware: paper}
arrivals: [{kind: burst, at: "18:00", count: 100, spread: 0s}]
topology: {aggregators: 1, latency: 0s}
aggregator: {hardware: paper, cores: 1, idle_w: 2, max_w: 5}
client: {timeout: 1m, retries: 0}
`

func TestBurstOnPaperHardwareGivesTablesIVAndV(t *testing.T) {
	if testing.Short() {
		t.Skip("starts 600 real hosts")
	}
	w, err := workloads.Parse("burst.yaml", []byte(burst))
	if err != nil {
		t.Fatal(err)
	}
	summary, err := sim.Run(t.Context(), w, sim.Options{})
	if err != nil || len(summary.Runs) != 6 {
		t.Fatal(summary, err)
	}
	for _, r := range summary.Runs {
		want := tablesIVAndV[r.Scheme]
		if r.Succeeded != 100 || math.Abs(r.CPU.BusyS-100*want.AggregatorMs/1000) > 1e-9 || 8*r.Bytes.Scheme != int64(100*want.Bits) {
			t.Errorf("%s: %d succeeded in %g s with %d bytes, want %+v each", r.Scheme, r.Succeeded, r.CPU.BusyS, r.Bytes.Scheme, want)
		}
	}
}

func TestMeasureCoversEveryScheme(t *testing.T) {
	if testing.Short() {
		t.Skip("times every scheme on this machine")
	}
	server, err := hardware.Load("server", "")
	if err != nil {
		t.Fatal(err)
	}
	r, err := Measure(t.Context(), hardware.Bench{Length: 1}, server, sim.Schemes())
	if err != nil || len(r.Schemes) != len(sim.Schemes())-1 || len(r.inPaper()) != 6 {
		t.Fatal(r, err)
	}
	for _, h := range r.Schemes {
		// So loose that no noise matters, but a clock that missed TLS's goroutine would fail.
		if ratio := h.Measured.AggregatorMs / h.RetimedMs; ratio < 0.2 || h.HostMs <= 0 || h.Measured.EVMs <= 0 {
			t.Errorf("%+v", h)
		}
		if h.Published != nil && h.Measured.Bits != h.Published.Bits {
			t.Errorf("%s sent %d bits", h.Scheme, h.Measured.Bits)
		}
	}
	for line := range strings.SplitSeq(r.Text(), "\n") {
		if utf8.RuneCountInString(line) > termtext.Width {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestFindingsFollowTheFigures(t *testing.T) {
	for zhangMs, wants := range map[float64][]string{
		1: {
			"for the aggregator holds here: it takes 50% as long as the nearest cost model, kumar", "wazid 75.0% (80.6%)",
			"None of the others clearly", "host is within 15% for 4 of 6 schemes, but not for zhang (+100.0%), zhang-128 (+100.0%).",
		},
		2.04: {"is too close to call here: it takes about as long as", "None of the others clearly", "host is within 15% for 6 of 6 schemes."},
		3: {
			"for the aggregator does not hold here: it takes 1.5 times as long as", "kumar -50.0% (79.2%)",
			"loses to 1 of the other 2: noise-ik.", "1.5 times as long as noise-ik", "zhang (-33.3%)",
		},
	} {
		r := Report{Chebyshev: []Evaluation{{256, 0.4, 0.8, 0.01}}}
		add := func(name string, bits int, ms, predicted float64) {
			h := Handshake{Scheme: name, SecurityBits: bits, Measured: Cost{ms, ms, 800}, HostMs: predicted, RetimedMs: ms}
			if published, ok := tablesIVAndV[name]; ok {
				h.Published = &published
			}
			r.Schemes = append(r.Schemes, h)
		}
		add("zhang", 50, zhangMs, 2)
		add("zhang-128", 128, zhangMs, 2)
		add("wazid", 0, 4, 4)
		add("kumar", 0, 2, 2)
		add("tls13", 128, 5, 5)
		add("noise-ik", 128, 2, 2)
		text := fmt.Sprint(r.find())
		for _, want := range append(wants, "2.0 times as long as published, and 80.0 times as long as the ladder") {
			if !strings.Contains(text, want) {
				t.Errorf("with zhang at %g ms, %q is not in %s", zhangMs, want, text)
			}
		}
	}
}
