package network_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/peaksim/peaksim/internal/outage"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/node/internal/network"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A remoteRig is a rig whose aggregator is a server on 127.0.0.1.
type remoteRig struct {
	*rig
	*network.Remote
	server   *targettest.Server
	chargers *target.Server
	pings    time.Duration // their period
	close    func() []network.Trouble
}

// answerProbe accepts a boot, and hangs up at the first ping. A charger that did not hang up itself needs no rest.
func answerProbe(w http.ResponseWriter, r *http.Request) {
	ctx, hangUp := context.WithCancel(r.Context())
	defer hangUp()
	ws, err := websocket.Accept(w, r, &websocket.AcceptOptions{
		Subprotocols: []string{"ocpp1.6"}, OnPingReceived: func(context.Context, []byte) bool { hangUp(); return false },
	})
	if err != nil {
		return
	}
	defer func() { _ = ws.CloseNow() }()
	for _, text, err := ws.Read(ctx); err == nil; _, text, err = ws.Read(ctx) {
		const accepted = `[3,%s,{"status":"Accepted","currentTime":"2025-01-01T00:00:00Z","interval":300}]`
		_ = ws.Write(ctx, websocket.MessageText, fmt.Appendf(nil, accepted, strings.Split(string(text), ",")[1]))
	}
}

// newRemote starts a server. Over ws:// the probe is answered apart, so that a fault meets only the test's EVs.
func newRemote(t *testing.T, c spec.Config, o targettest.Options) *remoteRig {
	t.Helper()
	r := &remoteRig{rig: newStage(t).newRig(c), server: targettest.Start(t, o)}
	where := r.server.Target()
	if where.IDTag = ""; o.Scheme == "" {
		paths := http.NewServeMux()
		paths.HandleFunc("/PEAKSIM00001", answerProbe)
		paths.Handle("/", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: r.server.Socket.Addr().String()}))
		front := httptest.NewServer(paths)
		t.Cleanup(front.Close)
		where.URL = "ws://" + front.Listener.Addr().String()
	}
	var err error
	if r.chargers, err = target.New(where); err != nil {
		t.Fatal(err)
	}
	return r
}

// join connects the EVs from 1 to early before the run. The actions are those of the messages from 1.
func (r *remoteRig) join(early uint32, actions ...target.Action) (evs []*ev, err error) {
	pings := func(uint32) (period, timeout time.Duration) { return r.pings, 150 * ms }
	r.Remote, err = r.net.DialRemote(r.t.Context(), r.conductor, r.chargers, actions, pings, func() {
		for number := range early {
			evs = append(evs, r.ev(1+number).open())
		}
	})
	r.close = sync.OnceValue(r.Close)
	r.t.Cleanup(func() { r.close() })
	return evs, err
}

func (r *remoteRig) mustJoin(early uint32, actions ...target.Action) []*ev {
	r.t.Helper()
	evs, err := r.join(early, actions...)
	if err != nil {
		r.t.Fatal(err)
	}
	return evs
}

// wantClosed closes the remote, and compares the calls that the server had, and the troubles' counts and kinds.
func (r *remoteRig) wantClosed(calls, troubles string) {
	r.t.Helper()
	var names, kinds []string
	all := r.close()
	for _, trouble := range all {
		kinds = append(kinds, strings.TrimSpace(fmt.Sprint(trouble.Count, " ", trouble.Kind)))
	}
	for _, m := range r.server.Messages() {
		names = append(names, strings.TrimSuffix(m.Name, "Notification"))
	}
	if strings.Join(names, " ") != calls || strings.Join(kinds, ", ") != troubles {
		r.t.Errorf("the server had %q, with the troubles %v; want %q and %q", names, all, calls, troubles)
	}
}

func (r *remoteRig) awaitOpen(want int) {
	r.t.Helper()
	r.await(r.clock.Now(), func() bool { _, open := r.server.Connections(); return open == want })
}

var terminator = targettest.Options{Scheme: "https"}

func TestARequestIsABootAndAnAuthorize(t *testing.T) {
	t.Parallel()
	type server = targettest.Options
	const twice, boots = "Boot Authorize Boot Authorize", "Boot Boot"
	for name, c := range map[string]struct {
		server                 server
		heard, calls, troubles string
	}{
		"accepted":     {server{}, "finished (1s)", twice, ""},
		"a terminator": {terminator, "finished (1s)", "", ""},
		"unknown tag":  {server{IDTag: "OTHER"}, "refused for good", twice, "2 tag"},
		"CALLERROR":    {server{CallErrors: []string{"Authorize"}}, "refused", twice, "2 call"},
		"pending":      {server{PendingFirst: true, Interval: time.Hour}, "later (1h0m0s)", boots, "2 boot"},
		"rejected":     {server{RejectBoots: true}, "refused", boots, "2 rejection"},
		"malformed":    {server{Fault: targettest.Malformed}, "broken", boots, "2 protocol"},
		"hung up":      {server{Fault: targettest.HangUp}, "broken", boots, "2 connection"},
		"503":          {server{HTTPStatus: http.StatusServiceUnavailable}, "broken", "", "2 connection"},
		"409":          {server{HTTPStatus: http.StatusConflict}, "broken", "", "2 held"},
		"401":          {server{HTTPStatus: http.StatusUnauthorized}, "broken", "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRemote(t, config(1), c.server)
			r.mustJoin(0)
			for _, number := range []uint32{1, 2} {
				r.ev(number).dialAt(time.Second)
				r.expect(time.Second, fmt.Sprintf("1s #%d connected, 1s #%[1]d %s", number, c.heard))
			}
			if c.heard == "finished (1s)" {
				r.awaitOpen(0)
			}
			if r.wantClosed(c.calls, c.troubles); errors.Is(r.Err(), target.ErrSetup) != (name == "401") {
				t.Errorf("the fault is %v", r.Err())
			}
			payloads := 0
			for _, m := range r.server.Messages() {
				payloads += len(m.Payload)
			}
			if got := r.totals.Wire; payloads > 0 && (got.Up <= int64(payloads) || got.Down <= 0) {
				t.Errorf("%+v carried %d bytes of calls", got, payloads)
			}
		})
	}
}

func TestAHeldConnectionSendsEachMessageAsItsAction(t *testing.T) {
	t.Parallel()
	type server = targettest.Options
	const all = "Boot Heartbeat Authorize TransactionEvent TransactionEvent" // leaving stops the transaction
	for name, c := range map[string]struct {
		server          server
		heard           [3]string
		calls, troubles string
	}{
		"accepted":    {server{}, [...]string{"finished call 1", "finished call 2", "finished call 3"}, all, ""},
		"unknown tag": {server{IDTag: "OTHER"}, [...]string{"finished call 1", "refused call 2 for good", "finished call 3"}, all, "2 tag"},
		"two troubles": {
			server{IDTag: "OTHER", CallErrors: []string{"Heartbeat"}},
			[...]string{"refused call 1", "refused call 2 for good", "finished call 3"}, all, "1 call, 2 tag",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.server.Subprotocols = []string{"ocpp2.0.1"}
			r := newRemote(t, config(1, held), c.server)
			e := r.mustJoin(1, target.Start, target.Heartbeat)[0]
			for i, message := range []uint8{2, wire.Authorize, 1} {
				e.Send(wire.Call{Number: uint32(1 + i), Message: message})
				r.expect(0, "0s #1 "+c.heard[i])
			}
			r.wantClosed(c.calls, c.troubles)
			if dials, _ := r.server.Connections(); dials != 1 || r.server.Tally().Transactions != 0 || e.Held() {
				t.Errorf("%d connections, %+v", dials, r.server.Tally())
			}
		})
	}
}

// dialHeld connects an EV whose boot is message 1, and so is no part of its handshake.
func dialHeld(r *remoteRig) *ev {
	r.t.Helper()
	r.mustJoin(0, target.Boot, target.Heartbeat)
	e := r.ev(1).dial()
	r.expect(0, "0s #1 connected, 0s #1 finished")
	return e
}

func TestABootThatIsAMessageMayBePutOff(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), targettest.Options{PendingFirst: true, Interval: time.Hour})
	dialHeld(r).Send(wire.Call{Number: 1, Message: 1})
	r.expect(0, "0s #1 later call 1 (1h0m0s)")
	r.wantClosed("Boot", "1 boot")
}

func TestALostConnectionIsOneTroubleThoughItsCallFailsToo(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), targettest.Options{Fault: targettest.HangUp})
	e := dialHeld(r)
	e.passive = true
	e.Send(wire.Call{Number: 1, Message: 1})
	r.await(0, func() bool { return len(r.lines) == 2 })
	slices.Sort(r.lines)
	r.want("0s #1 broken, 0s #1 broken call 1")
	r.wantClosed("Boot", "1 connection")
}

func TestACallGivesUpOnTheOneBeforeIt(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), targettest.Options{Fault: targettest.Silent})
	e := dialHeld(r)
	for number := range uint32(2) {
		e.Send(wire.Call{Number: 1 + number, Message: 2})
		r.await(0, func() bool { return len(r.server.Messages()) > int(number) })
	}
	r.wantClosed("Heartbeat Heartbeat", "")
	r.want("")
}

func TestLatePongsAndDelayedDialsAreTroubles(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), targettest.Options{NoPongs: true})
	r.pings = 5 * ms
	e := dialHeld(r)
	r.await(0, func() bool { return r.chargers.LatePongs() > 0 })
	for r.chargers.LengthenRest() {
	}
	e.hangUp()
	r.ev(1).dial()
	r.await(0, func() bool { return r.chargers.HeldBack() > 0 })
	got := r.close()
	if len(got) != 2 || got[0].Count != 1 || !strings.Contains(got[0].First.Error(), "unused for 16s") ||
		got[1].Count < 1 || !strings.Contains(got[1].First.Error(), "pong_timeout") {
		t.Errorf("%v", got)
	}
}

func TestAWrongSettingEndsTheRunBeforeItStarts(t *testing.T) {
	t.Parallel()
	for name, o := range map[string]targettest.Options{
		"at the probe": {Scheme: "https", HTTPStatus: http.StatusNotFound}, "at an early connection": {HTTPStatus: http.StatusNotFound},
	} {
		r := newRemote(t, config(1, held), o)
		evs, err := r.join(1)
		if dials, _ := r.server.Connections(); !errors.Is(err, target.ErrSetup) || dials != 1 || (len(evs) == 0) != (name == "at the probe") {
			t.Errorf("%s: %v, after %d connections", name, err, dials)
		}
	}
}

func TestAnEarlyConnectionThatFailsIsBrokenAsTheRunStarts(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), targettest.Options{HTTPStatus: http.StatusServiceUnavailable})
	r.mustJoin(1)
	r.expect(0, "0s #1 broken")
	r.wantClosed("", "1 connection")
}

func TestEarlyConnectionsAreMadeUnlessAnOutageEndsThemAtOnce(t *testing.T) {
	t.Parallel()
	for from, want := range map[time.Duration]int{0: 0, time.Second: 33} { // which is more than connect at a time
		r := newRemote(t, config(1, held, struck(outage.Event{Kind: "power-cut", From: from, To: time.Minute})), terminator)
		r.mustJoin(33)
		if dials, _ := r.server.Connections(); dials != 1+want {
			t.Errorf("with a cut at %v, the probe and the chargers made %d connections", from, dials)
		}
		r.close()
		r.awaitOpen(0)
	}
}

func TestFourScoutsHangUpAheadOfAnOutage(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held, struck(outage.Event{Kind: "power-cut", From: time.Second, To: time.Minute})), terminator)
	r.mustJoin(6)
	r.playTo(time.Second - 1)
	r.awaitOpen(6)
	r.playTo(time.Second)
	r.awaitOpen(6 - 4)
	r.wantClosed("", "")
	r.want("")
}

func TestTheClockStandsStillUntilAnOutagesChargersMayDialAgain(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held, struck(outage.Event{Kind: "power-cut", From: time.Second, To: time.Minute})), targettest.Options{})
	r.mustJoin(1)[0].hangUpAt(999 * ms)
	r.ev(1).dialAt(1001 * ms)
	r.expect(1001*ms, "1.001s #1 connected, 1.001s #1 finished (1.001s)")
	if troubles := r.close(); len(troubles) > 0 {
		t.Error(troubles)
	}
}

func TestOnlyTheDialsOfTheRunCountAsDelayed(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1), targettest.Options{})
	for r.chargers.LengthenRest() {
	}
	before, err := r.chargers.Dial(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	before.HangUp()
	go func() { _, _ = r.chargers.Dial(t.Context(), 1) }()
	r.await(0, func() bool { return r.chargers.HeldBack() > 0 })
	r.mustJoin(0)
	r.wantClosed("", "")
}

func TestAPowerCutIsNoCrash(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, struck(outage.Event{Kind: "power-cut", From: ms, To: time.Minute})), terminator)
	r.mustJoin(0)
	r.ev(1).dialAt(0).think = time.Second
	r.expect(time.Second, "0s #1 connected, 1s #1 finished (1s)")
}

func TestACrashIsPlayedOnTheChargersSide(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		event outage.Event
		want  string
	}{
		{outage.Event{Kind: "crash", Reset: true}, "1s 0 open, 1s #1 broken, 1.5s #1 broken, 2.5s #1 broken"},
		{outage.Event{Kind: "crash"}, "1s 0 open, 2.5s #1 broken"},
	} {
		c.event.From, c.event.To = time.Second, 2*time.Second
		r := newRemote(t, config(1, struck(c.event)), terminator)
		r.mustJoin(0)
		r.ev(2).dial().hangUp()
		e := r.ev(1).dial()
		e.passive = true
		r.expect(0, "0s #1 connected")
		e.Send(wire.Call{})
		r.expect(0, "0s #1 finished")
		e.sendAt(1500*ms, wire.Call{})
		e.sendAt(2500*ms, wire.Call{})
		r.playTo(time.Minute)
		r.want(c.want)
		r.awaitOpen(0)
		r.wantClosed("", "")
	}
}

func TestAConnectionThatHasEndedIsForgotten(t *testing.T) {
	t.Parallel()
	r := newRemote(t, config(1, held), terminator)
	r.mustJoin(2)[0].HangUp()
	if r.Kept() != 1 {
		t.Errorf("%d of two connections are kept, though one has ended", r.Kept())
	}
}
