package hardware

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/costmodel"
	"github.com/peaksim/peaksim/scheme/zhang"
)

var scaled = []string{"cortex-m4", "cortex-a7", "cortex-a53", "pi4"}

func builtInProfile(t *testing.T, name string) *Profile {
	t.Helper()
	p, err := embedded(name)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func loadText(t *testing.T, text string) (*Profile, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Load("mine.yaml", path)
}

func micros(p *Profile, op scheme.Op) float64 {
	timing, _ := p.Timing(op)
	return timing.Micros
}

func TestBuiltInProfilesPriceEveryOpWithASource(t *testing.T) {
	for _, name := range append(scaled, serverName) {
		p := builtInProfile(t, name)
		if p.Name != name || p.Historic || p.Power.Source == "" || len(p.Summary) > 80 {
			t.Errorf("%s: %+v", name, p)
		}
		for _, op := range costmodel.Ops() {
			timing, _ := p.Timing(op)
			if timing.Micros <= 0 || timing.Source == "" || (timing.Basis == Measured) != (name == serverName) {
				t.Errorf("%s has for %s %+v", name, op, timing)
			}
		}
	}
}

func TestX86AssemblyCannotReachScaledChebyshevTimes(t *testing.T) {
	for _, name := range scaled {
		for _, timing := range builtInProfile(t, name).Ops {
			if op := string(timing.Op); (strings.HasPrefix(op, "cheb") || strings.HasPrefix(op, "jacobi")) && timing.From != "portable" {
				t.Errorf("%s takes %s from %q", name, op, timing.From)
			}
		}
	}
}

// The bound is the one that docs/hardware.md states. Run with -v for its table.
func TestScalingPredictsPublishedTimesWithinAFactorOfTwo(t *testing.T) {
	server := builtInProfile(t, serverName)
	for _, name := range scaled {
		p := builtInProfile(t, name)
		for _, published := range p.Ops {
			if published.Basis != Published || published.Op == scheme.P256ECDH {
				continue
			}
			guess := Timing{Op: published.Op, Anchor: scheme.P256ECDH}
			if err := p.estimate(&guess, server); err != nil {
				t.Fatal(err)
			}
			ratio := guess.Micros / published.Micros
			t.Logf("%s %s %+.0f%%", name, published.Op, 100*(ratio-1))
			if name == "pi4" && published.Op == scheme.P521Verify { // the one miss, which that page gives
				if math.Abs(ratio-2.31) > 0.01 {
					t.Errorf("pi4: %s would be estimated at %.2f of its published time, not 2.31", published.Op, ratio)
				}
			} else if ratio < 0.5 || ratio > 2 {
				t.Errorf("%s: %s would be estimated at %.2f of its published time", name, published.Op, ratio)
			}
		}
	}
}

// An evaluation is 512 Montgomery products of 1,536 bits. Published times, scaled by the square of the size and by the clock:
//   - pi4: a 2,048-bit product in 8.1 µs (github.com/lelegard/cryptobench, reports/220-raspberrypi4-cortex-a72-linux.txt);
//   - cortex-a7: an RSA-2048 signature in 45.5 ms at 900 MHz (finnie.org, 2015-02-21; read second-hand);
//   - cortex-m4: DH-2048 in 590 ms and P-256 ECDH in 59.5 ms (github.com/wolfSSL/wolfssl, IDE/STM32Cube/STM32_Benchmarks.md).
func TestChebyshevEstimatesAgreeWithPublishedArithmetic(t *testing.T) {
	const products, fromBits2048 = 512, 0.75 * 0.75
	for name, implied := range map[string]float64{
		"pi4": products * 8.1 * fromBits2048,
		// An RSA-2048 signature is some 2,460 products of 1,024 bits. The clocks are 900 and 528 MHz.
		"cortex-a7": products * 45_500 / 2460.0 * 1.5 * 1.5 * 900 / 528,
	} {
		if ratio := micros(builtInProfile(t, name), scheme.Cheb1536) / implied; ratio < 0.8 || ratio > 1.25 {
			t.Errorf("%s's estimate is %.2f of the %.0f µs that published times imply", name, ratio, implied)
		}
	}
}

func TestP521TimesAreInOrder(t *testing.T) {
	for _, name := range append(scaled, serverName) {
		p := builtInProfile(t, name)
		times := []float64{micros(p, scheme.P521Keygen), micros(p, scheme.P521Sign), micros(p, scheme.P521ECDH), micros(p, scheme.P521Verify)}
		if !slices.IsSorted(times) {
			t.Errorf("%s: a key, a signature, ECDH and a verification take %v µs", name, times)
		}
	}
}

func TestTheManualsExamplePricesZhang(t *testing.T) {
	page, err := os.ReadFile("../../docs/hardware.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```yaml")
	example, _, _ = strings.Cut(example, "```")
	p, err := loadText(t, example)
	if err != nil {
		t.Fatal(err)
	}
	for _, side := range []Side{EV, Aggregator} {
		if cost, err := p.Cost(zhang.New(), side); err != nil || cost.Total(side) <= 0 {
			t.Errorf("side %d: %+v, %v", side, cost, err)
		}
	}
}

func TestErrorFactor(t *testing.T) {
	stated, err := Load("stated-error.yaml", "testdata/stated-error.yaml")
	if err != nil {
		t.Fatal(err)
	}
	unstated := builtInProfile(t, "pi4")
	for basis, want := range map[Basis]float64{Measured: 1.3, Published: 1.3, Estimated: 2} {
		if got := unstated.ErrorFactor(basis); got != want {
			t.Errorf("a %s cost may be out by %g, want %g", basis, got, want)
		}
		if got := stated.ErrorFactor(basis); got != 1.5 {
			t.Errorf("with error: 1.5, a %s cost may be out by %g", basis, got)
		}
	}
}

func TestPaperChargesTableIV(t *testing.T) {
	p := builtInProfile(t, "paper")
	if !p.Historic {
		t.Error("paper is not marked as historic")
	}
	for _, c := range []struct {
		scheme.Scheme
		micros [2]time.Duration
	}{
		{zhang.New(), [2]time.Duration{1915, 892}},
		{costmodel.Abbasinezhad(), [2]time.Duration{1419, 3240}},
		{costmodel.Wazid(), [2]time.Duration{9571, 4867}},
		{costmodel.Odelu(), [2]time.Duration{13053, 7842}},
		{costmodel.Mahmood(), [2]time.Duration{9349, 6415}},
		{costmodel.Kumar(), [2]time.Duration{6647, 6876}},
	} {
		for side, want := range c.micros {
			cost, err := p.Cost(c, Side(side))
			if err != nil || cost.Total(Side(side)) != want*time.Microsecond || cost.Basis != Published || cost.Steps[side+2] <= 0 {
				t.Errorf("%s, side %d: %+v, %v", c.Info().Name, side, cost, err)
			}
		}
	}
	if _, err := p.Cost(zhang.New128(), Aggregator); err == nil || !strings.Contains(err.Error(), "no figure for the scheme zhang-128") {
		t.Errorf("zhang-128: %v", err)
	}
}

const head = "name: mine\npower: {idle_w: 1, max_w: 2}\nops:\n"

func TestCostIsOperationsTimesTheirTimes(t *testing.T) {
	p, err := loadText(t, head+"- {op: cheb-256, us: 100, basis: measured}\n- {op: cheb-256-fixed, us: 40, basis: measured}\n- {op: hash, us: 2, basis: published}\n")
	if err != nil {
		t.Fatal(err)
	}
	got, err := p.Cost(zhang.New(), Aggregator)
	want := Cost{Steps: []time.Duration{0, 146_000, 0, 4_000}, Ahead: 40_000, Basis: Published}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v; want %+v", got, err, want)
	}
	if _, err := p.Cost(zhang.New(), EV); err == nil || !strings.Contains(err.Error(), "cheb-256-short, which the scheme zhang needs") {
		t.Errorf("the EV: %v", err)
	}
}

func TestAnchorsScaleByTheirRecording(t *testing.T) {
	// The A7's published hash and P-256 take 11.83 and 3,045 µs, and its X25519 2,767.
	p, err := loadText(t, head+"- {op: hash, anchor: p256-ecdh, from: cortex-a7}\n- {op: p256-ecdh, us: 6090}\n- {op: x25519, anchor: hash, from: cortex-a7}\n")
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(micros(p, scheme.Hash)-23.66) > 1e-9 || math.Abs(micros(p, scheme.X25519)-5534) > 1e-9 || p.Ops[0].Basis != Estimated {
		t.Errorf("%+v", p.Ops)
	}
}

func TestFaultsAreLocated(t *testing.T) {
	for _, c := range []struct {
		text string
		line int
		want string
	}{
		{"version: 2\n" + head, 1, "version"},
		{"error: 0.5\n" + head, 1, "error"},
		{"error: 101\n" + head, 1, "error"},
		{"name: ' '\npower: {idle_w: 1, max_w: 2}\n", 1, "printable"},
		{"name: mine\npower: {idle_w: 3, max_w: 2}\n", 2, "below idle_w"},
		{head + "- {op: hash, us: 1}\n- {op: x25591, us: 1}\n", 5, "x25519"},
		{head + "- {op: hash, us: 1}\n- {op: hash, us: 2}\n", 5, "listed twice"},
		{head + "- {op: hash}\n", 4, "needs its time"},
		{head + "- {op: hash, us: -1}\n", 4, "us"},
		{head + "- {op: hash, ms: 1}\n", 4, "ms"},
		{head + "- {op: hash, us: 1, from: server}\n", 4, "has an anchor"},
		{head + "- {op: hash, us: 1, anchor: hmac}\n", 4, "not both"},
		{head + "- {op: hash, anchor: hash}\n", 4, "a time of its own"},
		{head + "- {op: hash, us: 1}\n- {op: hmac, anchor: hash, basis: measured}\n", 5, "is estimated"},
		{head + "- {op: hash, us: 1}\n- {op: hmac, anchor: hash, from: portable}\n", 5, "portable has no time for hmac"},
		{head + "- {op: hash, us: 3e9}\n- {op: pairing, anchor: hash}\n", 5, "over an hour"},
		{head + "schemes:\n- {scheme: a, ev_ms: 1, aggregator_ms: 1}\n- {scheme: a, ev_ms: 1, aggregator_ms: 1}\n", 6, "listed twice"},
	} {
		_, err := loadText(t, c.text)
		if e, ok := errors.AsType[*yamlfile.Error](err); !ok || e.Line != c.line || !strings.Contains(strings.TrimPrefix(e.Error(), e.File), c.want) {
			t.Errorf("%q: %v; want %q on line %d", c.text, err, c.want, c.line)
		}
	}
	for name, want := range map[string]string{"cortex-a8": "cortex-a7", "portable": "no profile", "gone.yaml": "there is no file"} {
		if _, err := Load(name, filepath.Join(t.TempDir(), name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestYAMLReadsBack(t *testing.T) {
	for _, name := range []string{"paper", serverName} {
		want := builtInProfile(t, name)
		want.Name, want.Error = `null: "Süd" #1 \`, 1.25
		if got, err := loadText(t, want.YAML()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestPowerWithOtherCores(t *testing.T) {
	p := Power{IdleW: 2, MaxW: 6, Cores: 4}
	for cores, want := range map[int][2]float64{1: {2, 3}, 4: {2, 6}, 8: {4, 12}} {
		if idle, loaded := p.With(cores); [2]float64{idle, loaded} != want {
			t.Errorf("%d cores draw %g and %g W, want %v", cores, idle, loaded, want)
		}
	}
}
