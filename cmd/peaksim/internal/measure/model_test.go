package measure

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/workloads"
)

// seen is what an ideal observer would record of an operation. Negative cores were not read.
func seen(name string, limit Limit, perSecond, unloadedMS, cores float64) Operation {
	o := Operation{Name: name, Limit: limit, PerSecond: perSecond, UnloadedMS: unloadedMS}
	if cores >= 0 {
		o.ServerCores = &cores
	}
	return o
}

// parse reads the result's workload, which must give no warning.
func parse(t *testing.T, r *Result, sets ...string) *workloads.Workload {
	t.Helper()
	w, err := workloads.Parse("measured.yaml", []byte(r.YAML("measured")), sets...)
	if err != nil {
		t.Fatalf("%v\n%s", err, r.YAML("measured"))
	}
	if len(w.Warnings()) > 0 {
		t.Errorf("%q\n%s", w.Warnings(), r.YAML("measured"))
	}
	return w
}

// capacity applies the bottleneck law to a job of the model, and adds up its times.
func capacity(m Model, job int) (perSecond, unloadedMS float64) {
	unloadedMS = m.Jobs[job].CPUMS
	if job == 0 {
		unloadedMS += m.HandshakeMS
	}
	perSecond = 1000 * float64(m.Cores) / unloadedMS
	for _, s := range m.Services {
		var demand float64
		for _, name := range m.Jobs[job].Calls {
			if name == s.Name {
				demand += s.TimeMS
			}
		}
		perSecond, unloadedMS = min(perSecond, 1000*float64(s.Pool)/demand), unloadedMS+demand
	}
	return perSecond, unloadedMS
}

func TestTheModelHasTheServersRatesAndLatencies(t *testing.T) {
	for name, c := range map[string]struct {
		result Result
		cores  int
		pools  []int
	}{
		"a terminator on 2 of 8 cores, 1 ms each": {Result{ReadCPU: true, CPUsAllowed: 8,
			Connection: seen("connection", ServerCPU, 2000, 1, 2)}, 2, nil},
		"a pool of 20 and a 15 ms query, 40 ms away": {Result{ReadCPU: true, CPUsAllowed: 4, RoundTripMS: 40,
			Handshake:  new(seen("handshake", ServerCPU, 4000, 121, 4)),
			Connection: seen("connection", Waiting, 1333, 176.5, 2),
			Calls: []Operation{seen("authorize", Waiting, 1333, 55.5, 0.67),
				seen("heartbeat", ServerCPU, 8000, 40.5, 4)}}, 4, []int{20}},
		"one pool of 4, for two queries of 20 ms and for one": {Result{ReadCPU: true, CPUsAllowed: 2,
			Handshake:  new(seen("handshake", ServerCPU, 1000, 1, 1)),
			Connection: seen("connection", Waiting, 100, 42, 0.2),
			Calls:      []Operation{seen("authorize", Waiting, 200, 21, 0.2)}}, 1, []int{4}},
		"4 places, for 30 ms and 20 ms": {Result{ReadCPU: true, CPUsAllowed: 2,
			Handshake:  new(seen("handshake", ServerCPU, 1000, 1, 1)),
			Connection: seen("connection", Waiting, 133.3, 32, 0.267),
			Calls:      []Operation{seen("authorize", Waiting, 200, 21, 0.2)}}, 1, []int{4, 4}},
		"a delay in a call that is written as a comment": {Result{ReadCPU: true, CPUsAllowed: 1,
			Handshake:  new(seen("handshake", ServerCPU, 1000, 1, 1)),
			Connection: seen("connection", ServerCPU, 500, 2, 1),
			Calls:      []Operation{seen("status", ServerCPU, 1000, 31, 1)}}, 1, nil},
		"a pool that only the cheaper call fills": {Result{ReadCPU: true, CPUsAllowed: 1,
			Handshake:  new(seen("handshake", ServerCPU, 200, 5, 1)),
			Connection: seen("connection", ServerCPU, 125, 28, 1),
			Calls:      []Operation{seen("authorize", Waiting, 200, 21, 0.2)}}, 1, []int{4}},
		"pools of 2 and 50": {Result{ReadCPU: true, CPUsAllowed: 1,
			Handshake:  new(seen("handshake", ServerCPU, 1000, 1, 1)),
			Connection: seen("connection", Waiting, 100, 22, 0.2),
			Calls:      []Operation{seen("meter", Waiting, 500, 101, 0.5)}}, 1, []int{2, 50}},
		"a pool of 2 and a 20 ms query, without CPU time": {Result{
			Handshake:  new(seen("handshake", Server, 500, 2, -1)),
			Connection: seen("connection", Server, 100, 22, -1),
			Calls:      []Operation{seen("authorize", Server, 100, 20, -1)}}, 1, []int{2}},
		"busy cores and a query that never queues, without CPU time": {Result{
			Handshake:  new(seen("handshake", Server, 600, 2, -1)),
			Connection: seen("connection", Server, 400, 32.5, -1),
			Calls:      []Operation{seen("authorize", Server, 2000, 30.5, -1)}}, 1, nil},
	} {
		t.Run(name, func(t *testing.T) {
			r := &c.result
			r.Target, r.Held = "wss://127.0.0.1/", 1000
			r.derive()
			var pools []int
			for _, s := range r.Model.Services {
				if s.Pool != Unlimited {
					pools = append(pools, s.Pool)
				}
			}
			if r.Model.Cores != c.cores || !slices.Equal(pools, c.pools) {
				t.Errorf("%d cores and pools %v", r.Model.Cores, pools)
			}
			for i, o := range append([]Operation{r.Connection}, r.Calls...) {
				perSecond, ms := capacity(r.Model, i)
				ms += r.modelledNetworkMS(o)
				if math.Abs(perSecond/o.PerSecond-1) > 0.01 || math.Abs(ms/o.UnloadedMS-1) > 0.02 {
					t.Errorf("%s: %.1f a second and %.1f ms, want %.1f and %.1f", o.Name, perSecond, ms, o.PerSecond, o.UnloadedMS)
				}
			}
			if r.RoundTripMS == 0 && len(pools) > 0 && len(r.Model.Services) > len(pools) {
				t.Errorf("a delay besides the pools: %+v", r.Model.Services)
			}
			parse(t, r)
			parse(t, r, "events=[]", "fleet.evs=0", "arrivals=[{kind: burst, count: 4000}]", "client.connection=while-plugged-in")
			if !r.ReadCPU && !strings.Contains(r.Text(), "Without --pid") {
				t.Error(r.Text())
			}
		})
	}
}

func TestABoundIsCalledOne(t *testing.T) {
	r := &Result{Held: 10, Connection: seen("connection", Generator, 500, 2, -1)}
	r.derive()
	if !strings.Contains(r.Text(), "at least 500") || !strings.Contains(r.YAML("x"), "# a bound") ||
		len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "load generator was the limit") {
		t.Error(r.Text(), r.YAML("x"), r.Warnings)
	}
}

func TestNoiseDoesNotSplitAQuery(t *testing.T) {
	r := &Result{ReadCPU: true, CPUsAllowed: 1, Held: 10,
		Handshake: new(seen("handshake", ServerCPU, 1000, 1, 1)), Connection: seen("connection", Waiting, 84, 22, 0.1),
		Calls: []Operation{seen("authorize", Waiting, 100, 20.5, 0.05), seen("heartbeat", Waiting, 97, 20.5, 0.05)},
	}
	r.derive()
	for _, job := range r.Model.Jobs {
		if !slices.Equal(job.Calls, []string{"backend"}) {
			t.Error(r.YAML("x"))
		}
	}
}

// These are the figures of nginx, ocpp-rpc and a pool of 4. A handshake alone takes twice its CPU time under load.
func TestABootWaitsInAPoolThoughItsHandshakeIsTheLimit(t *testing.T) {
	r := &Result{ReadCPU: true, CPUsAllowed: 1, Held: 10, BootOverflow: &Overflow{Crowd: 500, Failed: 160, WaitMS: 1000},
		Handshake: new(seen("handshake", ServerCPU, 320, 6.3, 1)), Connection: seen("connection", ServerCPU, 290, 19.6, 1),
		Calls: []Operation{seen("authorize", Waiting, 318, 13.3, 0.21)},
	}
	r.derive()
	if w := parse(t, r); !slices.Equal(w.Messages[0].Calls, []string{"backend"}) || time.Duration(w.Services[0].Timeout) != time.Second {
		t.Error(r.YAML("x"))
	}
}

func TestWhichBacklogIsWritten(t *testing.T) {
	for name, c := range map[string]struct {
		dropped *int
		socket  *Socket
		want    int // zero for none
		mark    string
	}{
		"drops, from afar":               {new(300), nil, 300, "measured: handshakes"},
		"drops past the socket's":        {new(300), &Socket{100, true}, 300, "measured: handshakes"},
		"drops short of the socket's":    {new(300), &Socket{4096, true}, 4096, "read from its listening socket"},
		"no drops, in a larger one":      {nil, &Socket{511, false}, 511, "read from its listening socket"},
		"no drops, in a far smaller one": {nil, &Socket{128, true}, 0, "assumed unlimited: it took 500"},
		"no drops, from afar":            {nil, nil, 0, "assumed unlimited: it took 500"},
	} {
		r := &Result{Held: 500, Burst: 500, ListenBacklog: c.dropped, Socket: c.socket, Connection: seen("connection", Server, 500, 2, -1)}
		r.derive()
		a, warned := parse(t, r).Aggregator, strings.Contains(strings.Join(r.Warnings, ""), "set aggregator.listen_backlog")
		if *cmp.Or(a.ListenBacklog, new(0)) != c.want || warned != (c.want == 0) || !strings.Contains(r.YAML("x"), c.mark) ||
			a.SynCookies != (c.socket == nil || c.socket.SynCookies) {
			t.Errorf("%s:\n%s", name, r.YAML("x"))
		}
	}
}

func TestBehindABootRateAConnectionCostsTheCPUTimeThatWasRead(t *testing.T) {
	r := &Result{ReadCPU: true, CPUsAllowed: 1, Held: 10, Admission: &Admission{Rate: &RateLimit{400, 400}, IntervalS: 5},
		Handshake: new(seen("handshake", Generator, 1000, 1, 0.15)), Connection: seen("connection", Generator, 1000, 1, 0.2)}
	if r.derive(); math.Abs(r.Model.HandshakeMS+r.Model.Jobs[0].CPUMS-0.2) > 0.001 {
		t.Error(r.YAML("x"))
	}
}

func TestCoresThatWereNeverFullAreNotCalledMeasured(t *testing.T) {
	r := &Result{ReadCPU: true, CPUsAllowed: 1, Held: 10, Connection: seen("connection", Generator, 500, 2, 0.4)}
	if r.derive(); r.Model.CoresBasis != Assumed || strings.Contains(r.YAML("x"), "could keep busy") {
		t.Error(r.YAML("x"))
	}
}

func TestWhatLimitedARound(t *testing.T) {
	const ms = time.Millisecond
	idle := usage{100 * ms, 100 * ms, 100 * ms, 2}
	for name, c := range map[string]struct {
		server, generator usage
		latency           time.Duration
		want              Limit
	}{
		"one thread on 8 cores":         {usage{990 * ms, 1000 * ms, 1000 * ms, 8}, idle, 50 * ms, ServerCPU},
		"many threads on 2":             {usage{1950 * ms, 6000 * ms, 400 * ms, 2}, idle, 50 * ms, ServerCPU},
		"half of a core":                {usage{500 * ms, 1000 * ms, 1000 * ms, 1}, idle, 50 * ms, SharedCPU},
		"a queue and spare time":        {idle, idle, 50 * ms, Waiting},
		"a queue at a nearly full core": {usage{750 * ms, 780 * ms, 780 * ms, 1}, idle, 50 * ms, Unclear},
		"no queue":                      {idle, idle, 11 * ms, TooFew},
		"a busy generator":              {idle, usage{1900 * ms, 2000 * ms, 700 * ms, 2}, 50 * ms, Generator},
	} {
		r := round{count: 1, elapsed: time.Second, latency: c.latency, server: c.server, generator: c.generator, level: true}
		if got := r.limit(true, 10); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
		if r.level = false; r.limit(true, 10) == Waiting {
			t.Errorf("%s: a pool, though the rate still rose", name)
		}
	}
}

func TestMostAtOnce(t *testing.T) {
	from := func(start, end int64) attempt { return attempt{start: time.Unix(start, 0), end: time.Unix(end, 0)} }
	if got := (attempts{from(0, 4), from(1, 2), {}, from(2, 6), from(3, 5), from(6, 7)}).mostAtOnce(); got != 3 {
		t.Error(got)
	}
}
