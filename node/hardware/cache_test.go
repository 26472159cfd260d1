package hardware

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/zhang"
)

// flat returns a calibration in which each of the operations took the same time.
func flat(us float64) *Profile {
	p := &Profile{Version: 1, Name: hostName, Power: VCPUs(1)}
	for _, op := range (Bench{}).ops() {
		p.Ops = append(p.Ops, Timing{Op: op, Micros: us, Basis: Measured})
	}
	return p
}

// cachePath returns where a bench's calibration is kept, in a new process with an empty cache.
func cachePath(t *testing.T, b Bench) string {
	t.Helper()
	newProcess(t, t.TempDir())
	dir, err := os.UserCacheDir()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "peaksim", b.cacheFile())
}

// interrupted returns a context in which nothing can be calibrated.
func interrupted(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

func TestOneCalibration(t *testing.T) {
	bench, samples := quick()
	bench.Connection = func(_ context.Context, p *Profile) (time.Duration, error) {
		return time.Duration(micros(p, "dial"))*time.Microsecond + 1_000_449, nil
	}
	path := cachePath(t, bench)
	p := loadHost(t, bench)
	dial, _ := p.Timing("dial")
	messages, _ := p.Timing(scheme.TLSMessages)
	if *samples != 5 || dial != (Timing{Op: "dial", Micros: 250, Basis: Measured, Source: "first decile of 5 rounds"}) ||
		messages.Source != dial.Source+", less the cryptography" || micros(p, Connection) != 1250 {
		t.Errorf("%d samples gave %+v", *samples, p.Ops)
	}
	if p.Name != "host" || p.Power != VCPUs(1) || !strings.HasSuffix(p.Summary, runtime.Version()) ||
		!reflect.DeepEqual(p, bench.readCache(path)) {
		t.Errorf("%+v", p)
	}
	// A pairing is thousands of times the work of a hash.
	if micros(p, scheme.Pairing) < 10*micros(p, scheme.Hash) {
		t.Errorf("the times are not those of their operations: %+v", p.Ops)
	}
}

func TestTheFirstSoundCalibrationStaysInTheCache(t *testing.T) {
	var b Bench
	path := cachePath(t, b)
	short, swapped, longer := flat(1), flat(2), flat(3)
	short.Ops = short.Ops[:len(short.Ops)-1]
	slices.Reverse(swapped.Ops)
	longer.Ops = append(longer.Ops, ConnectionTiming(time.Millisecond))
	for i, c := range []struct {
		written *Profile
		want    float64
	}{{short, 0}, {swapped, 0}, {longer, 3}, {flat(4), 3}} {
		if err := b.writeCache(path, c.written); err != nil {
			t.Fatal(err)
		}
		p, err := b.Load(interrupted(t), "host", "")
		if c.want == 0 && !errors.Is(err, context.Canceled) || c.want > 0 && (err != nil || micros(p, scheme.Hash) != c.want) {
			t.Errorf("after write %d: %+v, %v", i, p, err)
		}
		clear(hosts.byFile)
	}
	if other, _ := quick(); other.cacheFile() == b.cacheFile() {
		t.Error("benches with other operations share a file")
	}
}

func TestHostIsReadOnceAndEachCallerHasACopy(t *testing.T) {
	var b Bench
	path := cachePath(t, b)
	if err := b.writeCache(path, flat(3)); err != nil {
		t.Fatal(err)
	}
	pending, err := Load("Host", "")
	if err != nil || len(pending.Ops) > 0 || len(hosts.byFile) > 0 {
		t.Fatalf("%+v, %v", pending, err)
	}
	clear(loadHost(t, b).Ops)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	// Zhang's aggregator does two Chebyshev maps and five hashes.
	cost, err := pending.Cost(zhang.New(), Aggregator)
	if err != nil || cost.Total(Aggregator) != 7*3*time.Microsecond || cost.Basis != Measured {
		t.Errorf("%+v, %v", cost, err)
	}
}

func TestTheFirstTimeAddedToHostStays(t *testing.T) {
	var b Bench
	path := cachePath(t, b)
	if err := AddToHost(interrupted(t), ConnectionTiming(time.Second)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	if err := b.writeCache(path, flat(3)); err != nil {
		t.Fatal(err)
	}
	for _, d := range []time.Duration{time.Millisecond, time.Second} {
		// The second time, this is a process that read the cache before the first was added.
		hosts.byFile[b.cacheFile()] = flat(3)
		hosts.byFile[b.cacheFile()].cachedIn = path
		if err := AddToHost(t.Context(), ConnectionTiming(d)); err != nil {
			t.Fatal(err)
		}
		if p := loadHost(t, b); micros(p, Connection) != 1000 || len(p.Ops) != len(b.ops())+1 || !reflect.DeepEqual(p, b.readCache(path)) {
			t.Errorf("after adding %v: %+v", d, p)
		}
	}
	hosts.byFile[b.cacheFile()] = flat(3)
	if err := AddToHost(t.Context(), ConnectionTiming(time.Second)); err != nil || loadHost(t, b).Warnings() != nil {
		t.Errorf("with no cache: %v, %q", err, loadHost(t, b).Warnings())
	}
}
