package target_test

import (
	"context"
	"errors"
	"flag"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

// The tests spend their time waiting for servers, so they need not take turns for the cores.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "32")
	m.Run()
}

var versions = []string{"1.6", "2.0.1"}

// start returns a server, and the chargers' side of it. The test fails if they break one of its rules.
func start(t *testing.T, o targettest.Options, version string) (*targettest.Server, *target.Server) {
	t.Helper()
	server := targettest.Start(t, o)
	where := server.Target()
	where.Version = version
	chargers, err := target.New(where)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = chargers.Leave()
		if breaches := server.Tally().Breaches; len(breaches) > 0 {
			t.Errorf("OCPP %s: %q", version, breaches)
		}
	})
	return server, chargers
}

func mustConnect(t *testing.T, s *target.Server, charger int, calls ...target.Action) *target.Conn {
	t.Helper()
	c, _, err := s.Connect(t.Context(), charger, target.Pings{}, nil)
	for _, a := range calls {
		if err == nil {
			_, err = c.Call(t.Context(), a)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func names(s *targettest.Server) string {
	var all []string
	for _, m := range s.Messages() {
		all = append(all, m.Name)
	}
	return strings.Join(all, " ")
}

func TestChargersHangUpInTurnWithAClose(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{SlowClose: 5 * time.Millisecond}, "")
	for charger := range 200 {
		mustConnect(t, chargers, charger)
	}
	if err := chargers.Leave(); err != nil {
		t.Error(err)
	}
	// ocpp-go deadlocks when it has more than 20 to clear away.
	if seen := server.Tally(); seen.Abrupt > 0 || seen.MostClosing == 0 || seen.MostClosing > 20 {
		t.Errorf("%+v", seen)
	}
}

func TestAnAbandonedHandshakeIsClosedAndNotReset(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	chargers, err := target.New(target.Options{URL: "ws://" + listener.Addr().String()})
	if err != nil {
		t.Fatal(err)
	}
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	go func() { _, _ = chargers.Dial(ctx, 0) }()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	if _, err = conn.Read(make([]byte, 1)); err == nil {
		giveUp()
		_, err = io.Copy(io.Discard, conn)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestLeavingWaitsUntilTheServerLetsAChargerInQuickly(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a slow server to clear 20 connections away")
	}
	t.Parallel()
	server, chargers := start(t, targettest.Options{CleanUp: 100 * time.Millisecond}, "")
	for charger := range 20 {
		mustConnect(t, chargers, charger)
	}
	if err := chargers.Leave(); err != nil || server.Tally().CleanedUp < 20 {
		t.Errorf("%v, %+v", err, server.Tally())
	}
}

func TestAnIDRestsBeforeItIsUsedAgain(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{Linger: 500 * time.Millisecond, Duplicate: targettest.Conflict}, "")
	mustConnect(t, chargers, 0).HangUp()
	if _, err := chargers.Dial(t.Context(), 0); err != nil || server.Tally().Duplicates > 0 || chargers.HeldBack() != 1 {
		t.Errorf("%v, %+v, %d held back", err, server.Tally(), chargers.HeldBack())
	}
}

func TestAServerThatStillHoldsTheIDIsTriedAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a server to let go of an id")
	}
	t.Parallel()
	for _, way := range []targettest.Duplicate{targettest.Conflict, targettest.Unauthorized, targettest.CloseNew, targettest.DropNew} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			server, chargers := start(t, targettest.Options{Linger: 2500 * time.Millisecond, Duplicate: way}, "")
			mustConnect(t, chargers, 0).HangUp()
			if mustConnect(t, chargers, 0, target.Heartbeat); server.Tally().Duplicates == 0 {
				t.Error("the server never held the id")
			}
		})
	}
}

func TestEachWayOfHoldingAnIDIsRecognised(t *testing.T) {
	t.Parallel()
	for _, way := range []targettest.Duplicate{targettest.Conflict, targettest.Unauthorized, targettest.CloseNew, targettest.DropNew} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			_, chargers := start(t, targettest.Options{Linger: time.Hour, Duplicate: way}, "")
			mustConnect(t, chargers, 0).HangUp()
			c, err := chargers.Dial(t.Context(), 0)
			if err == nil {
				_, err = c.Call(t.Context(), target.Boot)
			}
			if !errors.Is(err, target.ErrHeld) {
				t.Error(err)
			}
		})
	}
}

func TestTheRestDoublesUpToSixteenSeconds(t *testing.T) {
	_, chargers := start(t, targettest.Options{}, "")
	for _, seconds := range []time.Duration{1, 2, 4, 8, 16, 16} {
		if rest, longer := chargers.Rest(), chargers.LengthenRest(); rest != seconds*time.Second || longer != (seconds < 16) {
			t.Errorf("a rest of %v, lengthened %v; want %d s", rest, longer, seconds)
		}
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{DialRate: 1, DialStatus: http.StatusTooManyRequests, RetryAfter: 2 * time.Second}, "")
	var err error
	charger := -1
	for err == nil && charger < 100 {
		charger++
		_, err = chargers.Dial(t.Context(), charger)
	}
	if !errors.Is(err, target.ErrRefused) || target.RetryAfter(err) != 2*time.Second {
		t.Fatal(err)
	}
	if _, err := chargers.Dial(t.Context(), charger); err != nil || server.Tally().Refused != 1 {
		t.Errorf("%v, %+v", err, server.Tally())
	}
}

func TestRetryAfterInEachForm(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "Fri, 31 Dec 1999 23:59:59 GMT": 59 * time.Second, "Fri, 31 Dec 1999 23:00:00 GMT": 0,
		"-1": 0, "soon": 0, "": 0, "99999999999999999999": (1<<31 - 1) * time.Second,
	} {
		if got := target.ParseRetryAfter(http.Header{"Retry-After": {text}, "Date": {"Fri, 31 Dec 1999 23:59:00 GMT"}}); got != want {
			t.Errorf("%q: %v, want %v", text, got, want)
		}
	}
}

func TestAPendingChargerWaitsOnItsSocketAndSendsOnlyBoots(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{PendingBoots: 2, Interval: time.Second}, "")
	c, err := chargers.Dial(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range []target.Action{target.Boot, target.Heartbeat} {
		if _, err := c.Call(t.Context(), a); err != nil {
			t.Fatal(err)
		}
	}
	if dials, _ := server.Connections(); dials != 1 || names(server) != "BootNotification BootNotification BootNotification Heartbeat" {
		t.Errorf("%s on %d connections", names(server), dials)
	}
}

func TestAPendingChargerGivesTheReportThatItIsAskedFor(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{PendingFirst: true, WantsReport: true, Interval: time.Second}, "2.0.1")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	if _, _, err := chargers.Connect(ctx, 0, target.Pings{}, nil); err != nil ||
		!strings.Contains(names(server), "NotifyReport BootNotification") {
		t.Errorf("%v after %s", err, names(server))
	}
}

func TestPingsKeepASilentConnection(t *testing.T) {
	t.Parallel()
	_, chargers := start(t, targettest.Options{IdleTimeout: time.Second}, "")
	pinging := mustConnect(t, chargers, 0)
	pinging.KeepAlive(target.Pings{Period: 50 * time.Millisecond})
	for charger := range 2 { // which outlasts the timeout twice
		<-mustConnect(t, chargers, 1+charger).Done()
	}
	if err := pinging.Err(); err != nil {
		t.Error(err)
	}
}

func TestTags(t *testing.T) {
	for pattern, want := range map[string][]string{
		"": {"99000000000001", "99000000000002"}, "CARD%03d": {"CARD001", "CARD002"}, "ONE": {"ONE", "ONE"},
	} {
		s, err := target.New(target.Options{URL: "ws://127.0.0.1:1/", IDTag: pattern})
		if err != nil || !slices.Equal([]string{s.Tag(0), s.Tag(1)}, want) {
			t.Errorf("%q: %v, %s", pattern, err, s.Tag(0))
		}
	}
}

func TestEveryTransactionIsStoppedWithItsOwnID(t *testing.T) {
	t.Parallel()
	for _, version := range versions {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			server, chargers := start(t, targettest.Options{}, version)
			mustConnect(t, chargers, 0, target.Start).HangUp()
			mustConnect(t, chargers, 1, target.Start).HangUp()
			mustConnect(t, chargers, 2, target.Start, target.Start)
			mustConnect(t, chargers, 0, target.Meter, target.Stop)
			if seen := server.Tally(); seen.Started != 4 || seen.Transactions != 2 {
				t.Errorf("OCPP %s, before leaving: %+v", version, seen)
			}
			if err := chargers.Leave(); err != nil || server.Tally().Transactions > 0 {
				t.Errorf("OCPP %s: %v, %+v", version, err, server.Tally())
			}
		})
	}
}

func TestAStartThatHadNoAnswerIsStillStopped(t *testing.T) {
	t.Parallel()
	for _, version := range versions {
		for _, o := range []targettest.Options{{Fault: targettest.LosesStart}, {Delay: 300 * time.Millisecond}} {
			t.Run(version, func(t *testing.T) {
				t.Parallel()
				server, chargers := start(t, o, version)
				c := mustConnect(t, chargers, 0)
				ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
				_, _ = c.Call(ctx, target.Start)
				cancel()
				if err := chargers.Leave(); err != nil || server.Tally().Started != 1 || server.Tally().Transactions > 0 {
					t.Errorf("OCPP %s: %v, %+v", version, err, server.Tally())
				}
			})
		}
	}
}

func TestATransactionThatCannotBeStoppedIsNamed(t *testing.T) {
	t.Parallel()
	server, chargers := start(t, targettest.Options{CallErrors: []string{"StopTransaction"}}, "1.6")
	mustConnect(t, chargers, 4, target.Start)
	if err := chargers.Leave(); err == nil || !strings.Contains(err.Error(), "PEAKSIM00005") || strings.Count(names(server), "Stop") != 3 {
		t.Errorf("%v after %s", err, names(server))
	}
}

func TestRedact(t *testing.T) {
	for text, want := range map[string]string{
		"wss://host:1/a%2Fb?key=it's":    "wss://host:1/a%2Fb",
		"https://me:hunter2@host/#token": "https://host/",
		"/elsewhere?key=hunter2":         "/elsewhere",
		"me:hunter2@host":                "...",
		"ws://host/%zz?key=hunter2":      "...",
	} {
		if got := target.Redact(text); got != want {
			t.Errorf("%s: %s", text, got)
		}
	}
}
