package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/results"
)

// Twenty EVs ask at once, on connections of their own.
var atOnce = []string{
	"schemes=synthetic", "fleet.evs=20", "arrivals=[{kind: timer, at: '18:00:01', spread: 0s}]", "slo=[]",
	"live={from: '18:00:01', duration: 100ms}", "client={timeout: 20s, retries: 0}",
}

// Twenty chargers hold their connections through a short crash.
var restarting = slices.Clip(append(slices.Clone(atOnce),
	"arrivals=[]", "events=[{kind: crash, at: '18:00:01.1', duration: 100ms}]", "live.duration=400ms",
	"client={timeout: 20s, retries: 20, connection: always, backoff: {kind: fixed, base: 150ms}}"))

func against(ctx context.Context, t *testing.T, o target.Options, sets ...string) (*results.Summary, error) {
	t.Helper()
	return Run(ctx, mustLoad(t, "testdata/burst.yaml", sets...), Options{Engine: Live, Target: (*Target)(&o)})
}

func mustRunAgainst(t *testing.T, o target.Options, sets ...string) *results.Summary {
	t.Helper()
	s, err := against(t.Context(), t, o, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func received(s *targettest.Server, name string) (n int64) {
	for _, m := range s.Messages() {
		if m.Name == name {
			n++
		}
	}
	return n
}

func TestARequestToARealServerConnectsBootsAndAuthorises(t *testing.T) {
	t.Parallel()
	server := targettest.Start(t, targettest.Options{Scheme: "wss", Password: "hunter2hunter2", Delay: 5 * time.Millisecond, Pool: 1})
	s := mustRunAgainst(t, server.Target(), atOnce...)
	r := s.Runs[0]
	// 40 calls of 5 ms pass through one place. The probe adds a boot.
	if r.Succeeded != 20 || r.LatencyMs.Max < 200 || received(server, "Authorize") != 20 || received(server, "BootNotification") != 21 ||
		r.Bytes.Wire < 20*1000 {
		t.Errorf("%+v, %+v", r.Outcome, r.Bytes)
	}
	text, err := json.Marshal(s)
	if err != nil || strings.Contains(string(text), "hunter2") || !strings.Contains(string(text), `"cpu":null`) ||
		s.Predicted[0].Succeeded != 20 {
		t.Errorf("%s, error %v", text, err)
	}
	if text := s.Brief(); !strings.Contains(text, "unknown") || !strings.Contains(text, "predicted") {
		t.Error(text)
	}
	folder, err := results.Claim(t.TempDir(), false)
	if err == nil {
		err = s.Save(folder)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := results.OpenReport(folder.Path()); err != nil {
		t.Error(err)
	}
}

// together runs subtests all at once. Those that mostly sleep would otherwise queue for the few places of t.Parallel.
func together(t *testing.T, tests map[string]func(*testing.T)) {
	var group sync.WaitGroup
	for name, test := range tests {
		group.Go(func() { t.Run(name, test) })
	}
	group.Wait()
}

// Each of these has a server of its own, and waits for seconds on the wall clock. No other test runs beside them,
// so none takes the cores that they need to keep time.
func TestOnARealServer(t *testing.T) {
	skipIfShort(t)
	together(t, map[string]func(*testing.T){
		"ChargersComeBackToARealServer":                testChargersComeBackToARealServer,
		"APendingChargerBootsAgainOnTheSameConnection": testAPendingChargerBootsAgainOnTheSameConnection,
		"ARealServerIsSentTheWorkloadsPings":           testARealServerIsSentTheWorkloadsPings,
		"ARealServersLatePongsAreAWarning":             testARealServersLatePongsAreAWarning,
		"ALoadThatOverflowsTheBacklogIsAWarning":       testALoadThatOverflowsTheBacklogIsAWarning,
		"RefusedDialsWaitForRetryAfter":                testRefusedDialsWaitForRetryAfter,
		"ChargersThatADisconnectSparesAreConnected":    testChargersThatADisconnectSparesAreConnected,
		"EveryTransactionOfARunIsStopped":              testEveryTransactionOfARunIsStopped,
		"ARefusedStartIsNotSentForEver":                testARefusedStartIsNotSentForEver,
		"ARealServersFailuresAreNamed":                 testARealServersFailuresAreNamed,
	})
}

func testChargersComeBackToARealServer(t *testing.T) {
	server := targettest.Start(t, targettest.Options{Linger: 500 * time.Millisecond, Duplicate: targettest.Conflict})
	s := mustRunAgainst(t, server.Target(), append(restarting, "messages=[{name: hello, when: connect}]")...)
	accepted, _ := server.Connections()
	// Besides the probe, some chargers connect after each hang-up of all, to see that the server has caught up.
	scouts := accepted - (1 + 20 + 20)
	if r := s.Runs[0].Recovery[0]; r.Struck != 20 || r.Back != 20 || scouts < 2 || scouts > 2*target.Scouts {
		t.Errorf("%+v on %d connections", r, accepted)
	}
	seen := server.Tally()
	if seen.Duplicates+seen.Abrupt > 0 || received(server, "StatusNotification") != 20 || strings.Contains(warnings(s), "delayed") {
		t.Errorf("%+v, %s", seen, warnings(s))
	}
	if r := s.Predicted[0].Recovery[0]; r.Back != 20 {
		t.Errorf("predicted: %+v", r)
	}
}

func warnings(s *results.Summary) string { return strings.Join(s.Setting.Warnings, "\n") }

// Five EVs plug in at once.
var pluggingIn = append(slices.Clone(atOnce), "arrivals=[{kind: burst, count: 5, at: '18:00:01'}]", "fleet.evs=0")

func testAPendingChargerBootsAgainOnTheSameConnection(t *testing.T) {
	cases := map[string]func(*testing.T){}
	for name, sets := range map[string][]string{
		"as a message":     {"client.connection=while-plugged-in", "messages=[{name: boot, when: connect}]"},
		"in the handshake": {"client.connection=while-plugged-in", "client.dial_timeout=1500ms"},
		"for one request":  {"client.dial_timeout=1500ms"},
		"before the run":   {"client.connection=always"},
	} {
		cases[name] = func(t *testing.T) {
			server := targettest.Start(t, targettest.Options{PendingFirst: true, Interval: 2 * time.Second})
			s := mustRunAgainst(t, server.Target(), slices.Concat(pluggingIn, sets)...)
			accepted, _ := server.Connections()
			seen, boots := server.Tally(), received(server, "BootNotification")
			// The probe is charger 1, so that one boots three times.
			if r := s.Runs[0]; r.Succeeded != 5 || seen.Deferred != 5 || boots != 11 || accepted > 1+5+target.Scouts ||
				seen.Breaches != nil {
				t.Errorf("%+v, %+v, %d boots on %d connections", r.Outcome, seen, boots, accepted)
			}
		}
	}
	together(t, cases)
}

func testARealServerIsSentTheWorkloadsPings(t *testing.T) {
	server := targettest.Start(t, targettest.Options{IdleTimeout: time.Second})
	s := mustRunAgainst(t, server.Target(), append(restarting, "events=[]", "live.duration=2500ms", "client.ping=100ms")...)
	if r := s.Runs[0]; r.Requests > 0 || server.Tally().Pings < 20*10 {
		t.Errorf("%+v, %+v", r.Outcome, server.Tally())
	}
}

func testARealServersLatePongsAreAWarning(t *testing.T) {
	server := targettest.Start(t, targettest.Options{NoPongs: true})
	s := mustRunAgainst(t, server.Target(), append(restarting, "events=[]", "client.ping=50ms", "client.pong_timeout=10ms")...)
	if s.Runs[0].Requests > 0 || !strings.Contains(warnings(s), "client.pong_timeout") {
		t.Errorf("%+v, %s", s.Runs[0].Outcome, warnings(s))
	}
}

func testALoadThatOverflowsTheBacklogIsAWarning(t *testing.T) {
	for backlog, want := range map[string]bool{"10": true, "20": false} {
		server := targettest.Start(t, targettest.Options{})
		s := mustRunAgainst(t, server.Target(), append(slices.Clone(atOnce), "aggregator.listen_backlog="+backlog)...)
		if strings.Contains(warnings(s), "overflows the listen backlog") != want {
			t.Errorf("%s: %s", backlog, warnings(s))
		}
	}
}

func testRefusedDialsWaitForRetryAfter(t *testing.T) {
	server := targettest.Start(t, targettest.Options{DialRate: 8, DialStatus: 429, RetryAfter: time.Second})
	s := mustRunAgainst(t, server.Target(), append(restarting, "topology.balancer.rate=8")...)
	if seen := server.Tally(); s.Runs[0].Recovery[0].Back != 20 || seen.Breaches != nil || !strings.Contains(warnings(s), "HTTP 429") {
		t.Errorf("%+v, %+v, %s", s.Runs[0].Recovery, seen, warnings(s))
	}
}

func testChargersThatADisconnectSparesAreConnected(t *testing.T) {
	server := targettest.Start(t, targettest.Options{})
	s := mustRunAgainst(t, server.Target(), append(restarting, "messages=[{name: heartbeat, every: 200ms}]",
		"events=[{kind: disconnect, at: '18:00:01', duration: 100ms, share: 50%, connections: reset}]")...)
	if r := s.Runs[0].Recovery[0]; r.Struck == 0 || r.Struck == 20 || r.Back != r.Struck || received(server, "Heartbeat") < 20-r.Struck {
		t.Errorf("%+v, %d heartbeats", r, received(server, "Heartbeat"))
	}
}

// Five EVs start a transaction, which is sent until it is answered.
var charging = slices.Clip(append(slices.Clone(pluggingIn), "live.duration=2s",
	"client={timeout: 20s, retries: forever, connection: always, backoff: {kind: fixed, base: 20ms}}",
	"messages=[{name: start, when: plug-in, buffered: true}, {name: stop, when: unplug, buffered: true}]"))

func testEveryTransactionOfARunIsStopped(t *testing.T) {
	cases := map[string]func(*testing.T){}
	for name, stay := range map[string]string{"after a crash": "1500ms", "at the end": "1h"} {
		cases[name] = func(t *testing.T) {
			server := targettest.Start(t, targettest.Options{})
			mustRunAgainst(t, server.Target(), append(charging, "fleet.stay={median: "+stay+", sigma: 0}",
				"events=[{kind: crash, at: '18:00:02', duration: 100ms}]")...)
			if seen := server.Tally(); seen.Started != 5 || seen.Transactions > 0 || seen.Breaches != nil ||
				received(server, "StopTransaction") != 5 {
				t.Errorf("%+v, %d stops", seen, received(server, "StopTransaction"))
			}
		}
	}
	together(t, cases)
}

func testARefusedStartIsNotSentForEver(t *testing.T) {
	for starts, o := range map[int64]targettest.Options{5: {IDTag: "OTHER"}, 5 * 3: {CallErrors: []string{"StartTransaction"}}} {
		server := targettest.Start(t, o)
		mustRunAgainst(t, target.Options{URL: server.URL}, charging...)
		// One more Authorize checks that the server still answers, before all hang up.
		if got := received(server, "StartTransaction"); got != starts || received(server, "Authorize") != 5+1 ||
			server.Tally().Transactions > 0 {
			t.Errorf("%d starts, want %d; %+v", got, starts, server.Tally())
		}
	}
}

func testARealServersFailuresAreNamed(t *testing.T) {
	for want, o := range map[string]targettest.Options{
		"CALLERROR InternalError": {CallErrors: []string{"Authorize"}},
		"--id-tag":                {IDTag: "OTHER"},
		"ended the connection":    {MaxConnections: 2, Delay: 100 * time.Millisecond},
	} {
		where := targettest.Start(t, o).Target()
		where.IDTag = ""
		s := mustRunAgainst(t, where, atOnce...)
		if s.Runs[0].Failed == 0 || !strings.Contains(strings.Join(s.Setting.Warnings, "\n"), want) {
			t.Errorf("%d failed, with warnings %q; want %q", s.Runs[0].Failed, s.Setting.Warnings, want)
		}
	}
	for want, o := range map[string]targettest.Options{
		"rejected the boot": {RejectBoots: true}, "malformed": {Fault: targettest.Malformed}, "too large": {Fault: targettest.Huge},
		"password": {Password: "secret"}, "subprotocol": {Subprotocols: []string{"mqtt"}},
	} {
		server := targettest.Start(t, o)
		_, err := against(t.Context(), t, target.Options{URL: server.URL}, atOnce...)
		if accepted, _ := server.Connections(); err == nil || !strings.Contains(err.Error(), want) || accepted != 1 {
			t.Errorf("error %v after %d connections, want %q", err, accepted, want)
		}
	}
}

func TestALoadIsAnnouncedAndPredictedUnderTheFirstScheme(t *testing.T) {
	t.Parallel()
	server := targettest.Start(t, targettest.Options{Scheme: "https"})
	var notice string
	var firstTotal int64
	w := instantWorkload(t, append(threeAtOnce, "schemes=[synthetic, zhang]", "live.duration=10ms")...)
	s, err := Run(t.Context(), w, Options{
		Engine: Live, Target: new(Target(server.Target())), Notice: func(text string) { notice = text },
		Progress: func(_, total int64) { firstTotal = cmp.Or(firstTotal, total) },
	})
	if err != nil {
		t.Fatal(err)
	}
	if p := s.Predicted[0]; s.Partial || s.Runs[0].Succeeded != 3 || p.Scheme != "predicted" || p.LatencyMs.Max != 300 || firstTotal != 3 {
		t.Errorf("%+v, predicted %+v, of %d", s.Runs[0].Outcome, p.Outcome, firstTotal)
	}
	if !strings.HasPrefix(notice, "Playing 10ms of instant from 18:00 against https://127.0.0.1:") ||
		!slices.Contains(s.Setting.Warnings, "the server has its own handshake; the prediction is for the first scheme, synthetic") {
		t.Errorf("%s\n%s", notice, warnings(s))
	}
}

func TestWhatCannotBeSentToARealServerIsRefusedFirst(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	server := targettest.Start(t, targettest.Options{})
	for want, set := range map[string]string{
		"from outside a server": "slo=[cpu.peak < 90%]", "replays": "arrivals=[{kind: replay, rate: 1}]",
		"background":      "events=[{kind: background, share: 50%}]",
		"give its action": "messages=[{name: firmware, every: 1m}]", "open at once": "fleet.evs=30000",
	} {
		if _, err := against(t.Context(), t, server.Target(), append(restarting, set)...); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", set, err, want)
		}
	}
	if accepted, _ := server.Connections(); accepted > 0 {
		t.Errorf("%d connections were made", accepted)
	}
}

func TestALoadOnARealServerCanBeInterrupted(t *testing.T) {
	t.Parallel()
	server := targettest.Start(t, targettest.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, err := Run(ctx, mustLoad(t, "testdata/burst.yaml", append(atOnce, "duration=1h", "live.duration=50m")...), Options{
		Engine: Live, Target: new(Target(server.Target())),
		Progress: func(done, _ int64) {
			if done > 0 {
				cancel()
			}
		},
	})
	if err != nil || !s.Partial || !errors.Is(ctx.Err(), context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestAWorkloadPlaysAgainstTheRealStack(t *testing.T) {
	for _, version := range []string{"1.6", "2.0.1"} {
		o, _ := targettest.External(t, "STACK")
		o.Version = version
		s := mustRunAgainst(t, o, append(atOnce, "client.connection=always", "arrivals=[{kind: burst, count: 10, at: '18:00:01'}]",
			"fleet.stay={median: 200ms, sigma: 0}", "live.duration=500ms",
			"messages=[{name: start, when: plug-in}, {name: stop, when: unplug}, "+
				"{name: meter, every: 100ms, while: plugged-in}, {name: heartbeat, every: 250ms}]")...)
		r := s.Runs[0]
		if r.Succeeded != 10 || len(s.Setting.Warnings) > 0 && strings.Contains(strings.Join(s.Setting.Warnings, ""), "the server") ||
			r.Messages[0].Answered != 10 {
			t.Errorf("OCPP %s: %+v, %+v, %q", version, r.Outcome, r.Messages, s.Setting.Warnings)
		}
	}
}
