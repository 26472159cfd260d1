package measure

import (
	"cmp"
	"flag"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/workloads"
)

// The tests spend their time waiting for servers, so they need not take turns for the cores.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "32")
	m.Run()
}

// skipIfShort leaves out a whole measurement, whose chargers rest for a second each time that they hang up.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("measures a server on the wall clock")
	}
}

// measureOwn measures a server of the test's own, whose rules the chargers must keep.
func measureOwn(t *testing.T, o targettest.Options, chargers int, length time.Duration) (*Result, *workloads.Workload, targettest.Tally) {
	t.Helper()
	o.Delay = cmp.Or(o.Delay, 50*time.Millisecond) // which keeps the load light
	return measureStarted(t, targettest.Start(t, o), chargers, length)
}

func measureStarted(
	t *testing.T, s *targettest.Server, chargers int, length time.Duration,
) (*Result, *workloads.Workload, targettest.Tally) {
	t.Helper()
	skipIfShort(t)
	r, err := run(t.Context(), t, s.Target(), Options{Chargers: chargers, Length: length})
	if err != nil {
		t.Fatal(err)
	}
	seen := s.Tally()
	if len(seen.Breaches) > 0 || seen.Transactions > 0 || seen.Abrupt > 0 {
		t.Errorf("%+v", seen)
	}
	text := strings.Join(strings.Fields(strings.ReplaceAll(r.YAML("x"), "\n# ", " ")), " ")
	for _, warning := range r.Warnings {
		if !strings.Contains(text, warning) {
			t.Errorf("the file lacks the warning %q", warning)
		}
	}
	return r, parse(t, r), seen
}

func near(got, want, share float64) bool { return math.Abs(got/want-1) <= share }

func TestAServerThatHoldsOldConnectionsIsMeasured(t *testing.T) {
	t.Parallel()
	for _, way := range []targettest.Duplicate{targettest.Conflict, targettest.CloseNew, targettest.EvictOld} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			r, _, seen := measureOwn(t, targettest.Options{Duplicate: way, Linger: 1800 * time.Millisecond}, 10, time.Second)
			if seen.Duplicates == 0 || r.MaxConnections != nil || r.DialLimit != nil || strings.Contains(r.YAML("x"), "failed") {
				t.Errorf("%+v\n%s", seen, r.YAML("x"))
			}
		})
	}
}

func TestRefusedDialsAreALimit(t *testing.T) {
	t.Parallel()
	for status, retryAfter := range map[int]time.Duration{http.StatusTooManyRequests: 2 * time.Second, http.StatusServiceUnavailable: 0} {
		t.Run(http.StatusText(status), func(t *testing.T) {
			t.Parallel()
			r, w, _ := measureOwn(t, targettest.Options{DialRate: 30, DialStatus: status, RetryAfter: retryAfter}, 150, 8*time.Second)
			if b := w.Topology.Balancer; b == nil || !near(b.Rate, 30, 0.2) || r.MaxConnections != nil || !r.Connection.Limit.IsBound() {
				t.Errorf("%+v\n%s", r.DialLimit, r.YAML("x"))
			}
		})
	}
}

func TestAFirstBootThatIsPendingIsNoAdmissionControl(t *testing.T) {
	t.Parallel()
	r, w, seen := measureOwn(t, targettest.Options{PendingFirst: true, Interval: 2 * time.Second}, 30, 6*time.Second)
	// A fifth of so small a fleet stays out, and never boots.
	if seen.Deferred != 30-6 || r.Admission != nil || w.Fleet.EVs != 30 || len(r.Calls) != 5 {
		t.Errorf("%+v\n%s", seen, r.YAML("x"))
	}
}

func TestAdmissionByRate(t *testing.T) {
	t.Parallel()
	for name, chargers := range map[string]int{"many chargers": 150, "hardly more than its burst": 42} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, w, _ := measureOwn(t, targettest.Options{BootRate: 30, Interval: 2 * time.Second}, chargers, 8*time.Second)
			if a := w.Aggregator.Admission; a == nil || !near(a.Rate, 30, 0.2) || a.Backlog != 0 ||
				time.Duration(a.Interval) != 2*time.Second {
				t.Error(r.YAML("x"))
			}
		})
	}
}

func TestAdmissionByWaitingBoots(t *testing.T) {
	t.Parallel()
	o := targettest.Options{BootsAtOnce: 44, Pool: 4, Delay: 40 * time.Millisecond, Interval: 2 * time.Second}
	r, w, _ := measureOwn(t, o, 100, 6*time.Second)
	if a := w.Aggregator.Admission; a == nil || !near(float64(a.Backlog), 40, 0.25) || a.Rate != 0 {
		t.Error(r.YAML("x"))
	}
}

func TestAPoolsLongestWait(t *testing.T) {
	t.Parallel()
	o := targettest.Options{Pool: 2, Delay: 40 * time.Millisecond, PoolWait: time.Second}
	r, w, _ := measureOwn(t, o, 100, 8*time.Second)
	// The generator's CPU time is this process's, with every other test and its server. If that is what
	// seemed to limit connections, the result rightly has no pool for them, and asks for another try.
	for tries := 1; r.Connection.Limit == Generator && tries < 4; tries++ {
		t.Log("the machine was too busy to tell a pool from the load generator, so it is measured again")
		r, w, _ = measureOwn(t, o, 100, 8*time.Second)
	}
	// A busy machine really does add a delay, which is no call to the pool.
	calls := slices.DeleteFunc(w.Messages[0].Calls, func(name string) bool { return name == "connection-delay" })
	if len(w.Services) == 0 || !near(time.Duration(w.Services[0].Timeout).Seconds(), 1, 0.25) || len(calls) != 1 ||
		strings.Contains(r.YAML("x"), "does not have") {
		t.Error(r.YAML("x"))
	}
}

func TestADelayIsNoPool(t *testing.T) {
	t.Parallel()
	r, w, _ := measureOwn(t, targettest.Options{Delay: 100 * time.Millisecond}, 40, 3*time.Second)
	for _, s := range w.Services {
		if s.Pool != Unlimited {
			t.Error(r.YAML("x"))
		}
	}
	if !r.Connection.Limit.IsBound() || !strings.Contains(r.YAML("x"), "it never filled, and has at least") {
		t.Error(r.YAML("x"))
	}
}
