package hardware

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/zhang"
)

// newProcess forgets what is in memory, and puts the user's cache under home.
func newProcess(t *testing.T, home string) {
	t.Helper()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	clear(hosts.byFile)
}

// quick returns a short bench with one extra operation, and its count of samples.
func quick() (Bench, *int) {
	samples := new(int)
	return Bench{Length: 1, Extra: []Measurement{{"dial", func(context.Context) (time.Duration, error) {
		*samples++
		return 250 * time.Microsecond, nil
	}}}}, samples
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("calibrates this machine")
	}
}

func loadHost(t *testing.T, b Bench) *Profile {
	t.Helper()
	p, err := b.Load(t.Context(), "host", "")
	if err != nil {
		t.Error(err)
		return &Profile{}
	}
	return p
}

func TestHostIsCalibratedOnceAndAgainIfDamaged(t *testing.T) {
	skipIfShort(t)
	home := t.TempDir()
	newProcess(t, home)
	bench, samples := quick()
	var all [3]*Profile
	var group sync.WaitGroup
	for i := range 2 {
		group.Go(func() { all[i] = loadHost(t, bench) })
	}
	group.Wait()
	newProcess(t, home)
	all[2] = loadHost(t, bench)
	if *samples != 5 || !reflect.DeepEqual(all[0], all[1]) || !reflect.DeepEqual(all[0], all[2]) || micros(all[0], "dial") != 250 {
		t.Fatalf("%d samples gave %+v", *samples, all)
	}

	path, text := all[0].cachedIn, all[0].YAML()
	if err := os.WriteFile(path, []byte(text[:strings.Index(text, "  - {op: pairing")]), 0o666); err != nil {
		t.Fatal(err)
	}
	newProcess(t, home)
	mended := loadHost(t, bench)
	if *samples != 10 || !reflect.DeepEqual(mended, bench.readCache(path)) {
		t.Errorf("after damage: %d samples, %+v", *samples, mended)
	}

	// A process that finishes second takes the first one's times.
	late := *all[0]
	late.Summary = "late"
	if err := bench.writeCache(path, &late); err != nil || !reflect.DeepEqual(bench.readCache(path), mended) {
		t.Errorf("the cache was replaced, or %v", err)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the cache holds %v", files)
	}
}

func TestHostWithoutACache(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, home := range []string{file, ""} {
		if testing.Short() && home == "" {
			break
		}
		newProcess(t, home)
		bench, samples := quick()
		p, again := loadHost(t, bench), loadHost(t, bench)
		if *samples != 5 || !reflect.DeepEqual(p.Ops, again.Ops) || !strings.Contains(strings.Join(p.Warnings(), ""), "was not saved") {
			t.Errorf("home %q: %d samples, warnings %q", home, *samples, p.Warnings())
		}
	}
}

func TestPlainLoadCalibratesOnlyForACost(t *testing.T) {
	skipIfShort(t)
	home := t.TempDir()
	newProcess(t, home)
	p, err := Load("Host", "")
	if files, _ := os.ReadDir(home); err != nil || len(files) > 0 || len(hosts.byFile) > 0 {
		t.Fatalf("Load calibrated, or %v", err)
	}
	want, _ := loadHost(t, Bench{Length: 1}).Cost(zhang.New(), Aggregator)
	if got, err := p.Cost(zhang.New(), Aggregator); err != nil || got.Total(Aggregator) == 0 || got.Basis != Measured || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v; want %+v", got, err, want)
	}
}

func TestFailedCalibrationIsNotKept(t *testing.T) {
	home := t.TempDir()
	newProcess(t, home)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	extra := func(op scheme.Op, d time.Duration, err error) Bench {
		return Bench{Length: 1, Extra: []Measurement{{op, func(context.Context) (time.Duration, error) { return d, err }}}}
	}
	for _, c := range []struct {
		Bench
		want string
	}{
		{extra("dial", 0, errors.New("no route")), "measuring dial: no route"},
		{extra("dial", 0, nil), "took no time"},
		{extra(scheme.Hash, 1, nil), "measured twice"},
		{Bench{Length: time.Hour, Progress: func(_, _ int64) { cancel() }}, "context canceled"},
	} {
		if testing.Short() && c.want == "took no time" { // which shows only after five rounds
			continue
		}
		if _, err := c.Load(ctx, "host", ""); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v, want %q", err, c.want)
		}
	}
	if files, _ := os.ReadDir(home); len(files) > 0 || len(hosts.byFile) > 0 {
		t.Error("something was kept")
	}
}

func TestProcessorOfARMBoard(t *testing.T) {
	core := "processor\t: 0\nBogoMIPS\t: 108.00\nCPU part\t: 0xd08\n\n"
	if got := processorIn(core + core + "Serial\t: 1234\nModel\t: Raspberry Pi 4\n"); got != "part 0xd08, Raspberry Pi 4" {
		t.Errorf("got %q", got)
	}
}

func TestWhatIsAddedToHostIsKept(t *testing.T) {
	skipIfShort(t)
	home := t.TempDir()
	newProcess(t, home)
	threads := runtime.GOMAXPROCS(0)
	loadHost(t, Bench{Length: 1, Progress: func(_, _ int64) {
		if n := runtime.GOMAXPROCS(0); n != threads {
			t.Errorf("between rounds, GOMAXPROCS went from %d to %d", threads, n)
		}
	}})
	for _, d := range []time.Duration{time.Millisecond, time.Second} {
		if err := AddToHost(t.Context(), ConnectionTiming(d)); err != nil {
			t.Fatal(err)
		}
		newProcess(t, home)
		if got := micros(loadHost(t, Bench{}), Connection); got != 1000 {
			t.Errorf("a connection takes %v µs, want the first time given", got)
		}
	}
}
