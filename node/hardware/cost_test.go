package hardware

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/scheme"
)

// A toy has five steps, of which step i does the operation i+1 times. The aggregator can do one ahead.
type toy struct {
	scheme.Scheme
	op, ahead   scheme.Op
	kind        scheme.Kind
	times       []scheme.OpTime
	unavailable error
}

func (s toy) Info() scheme.Info      { return scheme.Info{Name: "toy", Kind: s.kind} }
func (s toy) Times() []scheme.OpTime { return s.times }
func (s toy) Available() error       { return s.unavailable }

func (s toy) Steps() (steps []scheme.Step) {
	for i := range 5 {
		steps = append(steps, scheme.Step{Ops: scheme.Ops{s.op: i + 1}})
	}
	steps[1].Ahead = scheme.Ops{cmp.Or(s.ahead, s.op): 1}
	return steps
}

func TestWhichTimeAnOperationIsGiven(t *testing.T) {
	p := &Profile{Name: "mine", Ops: []Timing{{Op: scheme.Hash, Micros: 2, Basis: Measured}, {Op: "tiny", Micros: 0.0016, Basis: Published}}}
	type times = []scheme.OpTime
	for name, c := range map[string]struct {
		toy
		one   time.Duration
		basis Basis
		fault string
	}{
		"the profile's":       {toy{op: scheme.Hash, times: times{{Op: scheme.Hash, Micros: 9}}}, 2000, Measured, ""},
		"rounded":             {toy{op: "tiny"}, 2, Published, ""},
		"the scheme's":        {toy{op: "x", times: times{{Op: "y", Micros: 1}, {Op: "x", Micros: 9}}}, 9000, Estimated, ""},
		"for this profile":    {toy{op: "x", times: times{{Op: "x", Micros: 9}, {Op: "x", Micros: 7, Hardware: "Mine"}}}, 7000, Estimated, ""},
		"by an anchor":        {toy{op: "x", times: times{{Op: "x", Anchor: scheme.Hash, Factor: 2.5}}}, 5000, Estimated, ""},
		"synthetic":           {toy{op: "x", kind: scheme.Synthetic}, 0, Measured, ""},
		"for another profile": {toy{op: "x", times: times{{Op: "x", Micros: 7, Hardware: "pi4"}}}, 0, "", "operation x, which the scheme toy"},
		"a missing anchor":    {toy{op: "x", times: times{{Op: "x", Anchor: "y", Factor: 2}}}, 0, "", "no time for the operation x"},
		"missing ahead":       {toy{op: scheme.Hash, ahead: "y"}, 0, "", "no time for the operation y"},
		"unavailable":         {toy{op: scheme.Hash, unavailable: errors.New("forbidden")}, 0, "", "forbidden"},
	} {
		got, err := p.Cost(c.toy, Aggregator)
		if got.Ahead != c.one || got.Basis != c.basis || (err != nil) != (c.fault != "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestAWholeSidesTimeIsSplitByItsOperations(t *testing.T) {
	hash := []Timing{{Op: scheme.Hash, Micros: 1, Basis: Measured}}
	total := Totals{Scheme: "toy", EVMs: 0.01, AggregatorMs: 0.012, Basis: Estimated}
	for name, c := range map[string]struct {
		schemes []Totals
		kind    scheme.Kind
		want    [2]Cost
	}{
		"no total": {nil, scheme.Protocol, [2]Cost{
			{[]time.Duration{1000, 0, 3000, 0, 5000}, 0, Measured}, {[]time.Duration{0, 2000, 0, 4000, 0}, 1000, Measured},
		}},
		// The EV's 9 µs become 10, and its first step gets what rounding down leaves. The aggregator's 6 are doubled.
		"its own": {[]Totals{total}, scheme.Protocol, [2]Cost{
			{[]time.Duration{1112, 0, 3333, 0, 5555}, 0, Estimated}, {[]time.Duration{0, 4000, 0, 8000, 0}, 2000, Estimated},
		}},
		"only another's, for a cost model": {[]Totals{{Scheme: "other"}}, scheme.CostModel, [2]Cost{
			{[]time.Duration{1000, 0, 3000, 0, 5000}, 0, Measured}, {[]time.Duration{0, 2000, 0, 4000, 0}, 1000, Measured},
		}},
		"only another's": {[]Totals{{Scheme: "other"}}, scheme.Protocol, [2]Cost{}},
	} {
		for side, want := range c.want {
			got, err := (&Profile{Ops: hash, Schemes: c.schemes}).Cost(toy{op: scheme.Hash, kind: c.kind}, Side(side))
			if !reflect.DeepEqual(got, want) || (err != nil) != (want.Steps == nil) {
				t.Errorf("%s, side %d: %+v, %v", name, side, got, err)
			}
		}
	}
}

func TestWarningsOfACalibration(t *testing.T) {
	spreads := func(median float64) []Timing { return []Timing{{Spread: 9}, {Spread: median}, {}} }
	for _, c := range []struct {
		Profile
		begins, ends string
	}{
		{Profile{Ops: spreads(0.25), cachedIn: "file"}, "", ""},
		{Profile{Ops: spreads(0.26)}, "the machine's speed varied by 26%", "when it is idle"},
		{Profile{Ops: spreads(0.5), cachedIn: "file"}, "the machine's speed varied by 50%", "when it is idle, by deleting file"},
		{Profile{Name: "host", uncached: errors.New("full")}, "the calibration of host was not saved",
			"(full); to keep one, use 'peaksim calibrate'"},
	} {
		got := strings.Join(c.Warnings(), "\n")
		if !strings.HasPrefix(got, c.begins) || !strings.HasSuffix(got, c.ends) || (got == "") != (c.ends == "") {
			t.Errorf("%q, want %q ... %q", got, c.begins, c.ends)
		}
	}
}

func TestEnergyAndPower(t *testing.T) {
	radios := Radios()
	// Two wake-ups, a megabyte up and two down.
	for i, want := range []float64{0, 2*0.04 + 2.3 + 2*1.1, 2*12.76 + 3.5 + 2*0.42} {
		if got := radios[i].Joules(2, 1e6, 2e6); math.Abs(got-want) > 1e-9 {
			t.Errorf("%s spends %v J, want %v", radios[i].Name, got, want)
		}
	}
	if radios[1].Tail != 240*time.Millisecond || radios[2].Tail != 11_600*time.Millisecond {
		t.Errorf("%+v", radios)
	}
	if p := VCPUs(3); p.IdleW != 2.22 || p.MaxW != 10.5 || p.Cores != 3 || p.Basis != Estimated {
		t.Errorf("%+v", p)
	}
}

func TestWhichNamesAndPowersAProfileMayHave(t *testing.T) {
	for name, ok := range map[string]bool{strings.Repeat("å", 64): true, strings.Repeat("a", 65): false, "": false, "a\x1b": false} {
		if err := CheckName(name); (err == nil) != ok {
			t.Errorf("%q: %v", name, err)
		}
	}
	if _, err := loadText(t, "name: mine\npower: {idle_w: 2, max_w: 2}\n"); err != nil {
		t.Error(err)
	}
}

func TestABuiltInProfileIsEachCallersOwn(t *testing.T) {
	for range 2 {
		p, err := Load("Paper", "")
		if err != nil || p.Ops[0].Micros == 0 || p.Schemes[0].EVMs == 0 {
			t.Fatalf("%+v, %v", p, err)
		}
		clear(p.Ops)
		clear(p.Schemes)
	}
}

func TestAnEstimateSaysWhereItComesFrom(t *testing.T) {
	// The A7's published X25519 and P-256 take 2,767 and 3,045 µs.
	p, err := loadText(t, head+"- {op: p256-ecdh, us: 1}\n- {op: x25519, anchor: p256-ecdh, from: cortex-a7}\n"+
		"- {op: hash, anchor: p256-ecdh, source: mine}\n- {op: libp2p-connection, us: 5}\n")
	if err != nil || p.Ops[1].Source != "0.909 × p256-ecdh, their ratio in cortex-a7" ||
		p.Ops[2].Source != "mine" || p.Ops[2].From != "server" {
		t.Errorf("%+v, %v", p, err)
	}
}
