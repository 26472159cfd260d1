package sim

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/engine"
	"github.com/peaksim/peaksim/workloads"
)

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// cause returns an error's text, without the place in a workload.
func cause(err error) string {
	if e, ok := errors.AsType[*workloads.Error](err); ok {
		return e.Err.Error()
	} else if err != nil {
		return err.Error()
	}
	return ""
}

func interrupted(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return ctx
}

// Three requests of 100 ms come at once.
var threeAtOnce = []string{"arrivals=[{kind: burst, count: 3}]", "synthetic.mean=100ms"}

func TestARunPlaysEachSchemeAndCountsItsRequests(t *testing.T) {
	for e, name := range map[Engine]string{"": "libp2p", Model: "model"} {
		var last [2]int64
		s, err := Run(t.Context(), instantWorkload(t, append(threeAtOnce, "schemes=[synthetic, noise-ik]", "seed=7")...), Options{
			Engine: e, Progress: func(done, total int64) { last = [2]int64{done, total} }, Notice: func(text string) { t.Error(text) },
		})
		if err != nil {
			t.Fatal(err)
		}
		if s.Engine != name || s.Seed != 7 || s.Partial || s.Runs[0].LatencyMs.Max != 300 || s.Runs[1].Scheme != "noise-ik" {
			t.Errorf("%+v", s)
		}
		equal(t, "the last progress", last, [2]int64{6, 6})
		equal(t, "warnings", s.Setting.Warnings, []string{})
		equal(t, "the platform", s.Host.Platform, runtime.GOOS+"/"+runtime.GOARCH)
	}
}

func TestARunThatIsInterruptedAtOnceHasOnlyItsFirstScheme(t *testing.T) {
	w := instantWorkload(t, "schemes=[synthetic, noise-ik]")
	s, err := Run(interrupted(t), w, Options{Engine: Model})
	if err != nil || !s.Partial || len(s.Runs) != 1 || s.Runs[0].Scheme != "synthetic" {
		t.Errorf("%+v, %v", s, err)
	}
	equal(t, "a check", Check(interrupted(t), w, Model), context.Canceled)
}

func TestASummaryWarnsOfWhatItsRunsHide(t *testing.T) {
	w := instantWorkload(t, append(threeAtOnce, "client.retries=forever", "slo=[failed < 5%]")...)
	diluted := results.Run{
		Outcome: results.Outcome{Requests: 100, Succeeded: 99, Failed: 1}, WorstMinute: &results.WorstMinute{Failed: 1, FailedShare: 0.5},
	}
	unfinished := results.Run{Outcome: results.Outcome{Requests: 4, Unfinished: 4}}
	for _, c := range []struct {
		engine Engine
		run    results.Run
		cause  error
		want   string
	}{
		{Model, diluted, nil, "toy: the run as a whole meets failed < 5%, but its worst minute misses it"},
		{Model, results.Run{TraceCut: true}, nil, "toy: the trace stops early, at its limit of rows; follow fewer EVs"},
		{Model, unfinished, nil,
			"toy: the storm had not ended 10m after the run's duration, so the run was stopped; 4 requests count as unfinished"},
		{Live, unfinished, nil, "toy: 4 requests were still under way when the engine stopped, and count as unfinished"},
		{Live, results.Run{Live: &results.Live{Scheme: "toy"}}, nil,
			"toy: the aggregator could not be given cores of its own, so it may have shared them with the EVs"},
		{Model, unfinished, memory.ErrLow,
			"it was stopped because memory ran low; limit the queue or the retries, or simulate a part of the area"},
	} {
		s, err := engine.Prepare(t.Context(), w, string(c.engine), nil)
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithCancelCause(t.Context())
		if c.run.Scheme = "toy"; c.cause != nil {
			stop(c.cause)
		}
		summary, err := summarise(ctx, s, []*results.Run{nil, &c.run}, time.Now())
		if stop(nil); err != nil || len(summary.Runs) != 1 || (len(summary.Host.Live) == 1) != (c.run.Live != nil) {
			t.Fatalf("%+v, %v", summary, err)
		}
		equal(t, "warnings", summary.Setting.Warnings, []string{c.want})
	}
}

func TestTheLongestSchemesArePlayedFirst(t *testing.T) {
	equal(t, "by effort", longestFirst(4, []time.Duration{2, 9, 2, 5}), []int{1, 3, 0, 2})
	equal(t, "without any", longestFirst(3, nil), []int{0, 1, 2})
}

// The estimate follows this machine's speed, so the efforts are far to either side of two minutes.
func TestOnlyALongRunOnRealHostsIsAnnounced(t *testing.T) {
	notice := regexp.MustCompile(`^This run will take about \d+ minutes on real libp2p hosts\. ` +
		`--engine model gives the same answer in seconds\.$`)
	for cores, want := range map[int]bool{1: true, 1e9: false} {
		var got string
		announce([]time.Duration{100 * time.Hour, time.Hour}, func(text string) { got = text }, cores)
		equal(t, fmt.Sprintf("on %d cores, %q", cores, got), notice.MatchString(got), want)
	}
}

func TestProgressIsReportedTenTimesASecondAndOnceAtTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, reported := time.Now(), []int64(nil)
		stop := watch(func(done, _ int64) { reported = append(reported, done) },
			func() (int64, int64) { return time.Since(start).Milliseconds(), 0 })
		time.Sleep(250 * time.Millisecond)
		stop()
		time.Sleep(time.Second)
		equal(t, "reported at", reported, []int64{100, 200, 250})
	})
}

func TestEnginesAreParsedByName(t *testing.T) {
	for name, want := range map[string]Engine{"libp2p": Libp2p, "model": Model, "live": Live, "other": ""} {
		if e, err := ParseEngine(name); e != want || (err != nil) != (want == "") {
			t.Errorf("%s: %q, %v", name, e, err)
		}
	}
}

func TestOnlyTheLiveEngineTakesATarget(t *testing.T) {
	_, err := Run(t.Context(), instantWorkload(t), Options{Engine: Model, Target: &Target{}})
	equal(t, "the error", cause(err), "only the live engine takes a target")
}
