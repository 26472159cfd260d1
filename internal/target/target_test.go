package target_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

var everyCall = []target.Action{
	target.Boot, target.Status, target.Heartbeat, target.Authorize, target.Start, target.Status, target.Meter, target.Stop,
	target.Meter, target.Stop, // outside a transaction
}

func dial(t *testing.T, o target.Options) (*target.Conn, error) {
	t.Helper()
	s, err := target.New(o)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel() // which must not end the connection
	c, err := s.Dial(ctx, 6)
	if err == nil {
		t.Cleanup(c.HangUp)
	}
	return c, err
}

func connect(t *testing.T, o target.Options) *target.Conn {
	t.Helper()
	c, err := dial(t, o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "hunter2") ||
		strings.Contains(err.Error(), "\x1b") {
		t.Errorf("got %q, want %q with %q, and no secret or escape", fmt.Sprint(err), kind, text)
	}
}

func sendEveryCall(t *testing.T, c *target.Conn) {
	t.Helper()
	for _, a := range everyCall {
		if reply, err := c.Call(t.Context(), a); err != nil || !reply.Accepted {
			t.Fatalf("%s: %+v, %v", a, reply, err)
		}
	}
	if err := c.Ping(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestNewNamesTheFlag(t *testing.T) {
	const plain, secure = "ws://127.0.0.1:1/", "wss://127.0.0.1:1/"
	certs := targettest.WriteCerts(t)
	for _, c := range []struct {
		options target.Options
		want    string
	}{
		{target.Options{URL: "ws://cp:hunter2@127.0.0.1/"}, "--password-file"},
		{target.Options{URL: "ws://cp:hunter2/x@127.0.0.1/"}, "--password-file"},
		{target.Options{URL: "http://127.0.0.1/?key=hunter2"}, "wss://"},
		{target.Options{URL: "127.0.0.1:9000"}, "ws://"},
		{target.Options{URL: "ws://127.0.0.1:70000"}, "port"},
		{target.Options{URL: "ws://example.invalid/"}, "--allow-remote"},
		{target.Options{URL: plain, Version: "2"}, "--ocpp"},
		{target.Options{URL: plain, IDPattern: "CP"}, "--id-pattern"},
		{target.Options{URL: plain, IDPattern: "CP%d-%d"}, "--id-pattern"},
		{target.Options{URL: plain, IDTag: strings.Repeat("A", 21)}, "--id-tag"},
		{target.Options{URL: plain, CAFile: certs.CA}, "wss://"},
		{target.Options{URL: secure, CertFile: certs.ClientCert}, "--key"},
		{target.Options{URL: secure, CertFile: certs.ClientCert, KeyFile: certs.ServerKey}, "--key"},
		{target.Options{URL: secure, CAFile: certs.ClientKey}, "--ca"},
	} {
		_, err := target.New(c.options)
		wantError(t, err, target.ErrSetup, c.want)
	}
	if s, err := target.New(target.Options{URL: plain + "ocpp?key=hunter2"}); err != nil || s.String() != plain+"ocpp" {
		t.Errorf("%v, %v", s, err)
	}
}

func TestASessionInEachVersion(t *testing.T) {
	for version, want := range map[string]string{
		"1.6": "BootNotification StatusNotification Heartbeat Authorize " +
			"StartTransaction StatusNotification MeterValues StopTransaction MeterValues StopTransaction",
		"2.0.1": "BootNotification StatusNotification Heartbeat Authorize " +
			"TransactionEvent StatusNotification TransactionEvent TransactionEvent MeterValues TransactionEvent",
	} {
		server := targettest.Start(t, targettest.Options{Scheme: "wss", Password: "hunter2", IDTag: "TAG"})
		o := server.Target()
		o.Version, o.IDPattern = version, "CP#%03d"
		c := connect(t, o)
		sendEveryCall(t, c)
		var names []string
		messages := server.Messages()
		for _, m := range messages {
			names = append(names, m.Name)
		}
		if got := strings.Join(names, " "); got != want || messages[0].Charger != "CP#007" || c.Version() != version {
			t.Errorf("%s: %s sent %s", c.Version(), messages[0].Charger, got)
		}
		if stop := messages[7].Payload; !strings.Contains(stop, `"transactionId":4711`) && !strings.Contains(stop, `"seqNo":2`) {
			t.Errorf("%s: the stop is not of the transaction: %s", version, stop)
		}
		if sent, received := c.Bytes(); sent < 1000 || received < 1000 {
			t.Errorf("%d bytes sent and %d received", sent, received)
		}
		server.Close()
		<-c.Done()
		_, err := c.Call(t.Context(), target.Heartbeat)
		wantError(t, err, target.ErrRefused, "ended the connection")
	}
}

func TestDialFailures(t *testing.T) {
	other := targettest.WriteCerts(t)
	type server = targettest.Options
	noCert := func(o *target.Options) { o.CertFile, o.KeyFile = "", "" }
	for name, c := range map[string]struct {
		server server
		change func(*target.Options)
		kind   error
		want   string
	}{
		"no certificate":        {server{Scheme: "wss"}, noCert, target.ErrSetup, "wants a client certificate"},
		"no certificate, https": {server{Scheme: "https"}, noCert, target.ErrSetup, "--cert"},
		"wrong certificate": {server{Scheme: "wss"}, func(o *target.Options) { o.CertFile, o.KeyFile = other.ClientCert, other.ClientKey },
			target.ErrSetup, "rejected the client certificate"},
		"wrong authority": {server{Scheme: "wss"}, func(o *target.Options) { o.CAFile = other.CA }, target.ErrSetup, "--ca"},
		"no TLS there":    {server{}, func(o *target.Options) { o.URL = "wss" + o.URL[2:] }, target.ErrSetup, "use ws://"},
		"no password":     {server{Password: "x"}, func(o *target.Options) { o.Password = "" }, target.ErrSetup, "wants a password"},
		"wrong password":  {server{Password: "x"}, func(o *target.Options) { o.Password = "hunter2" }, target.ErrSetup, "--password-file"},
		"subprotocol":     {server{Subprotocols: []string{"ocpp1.5"}}, nil, target.ErrSetup, "--ocpp"},
		"404":             {server{HTTPStatus: 404}, nil, target.ErrSetup, "--id-pattern"},
		"redirect":        {server{HTTPStatus: 307}, nil, target.ErrSetup, "/elsewhere"},
		"redirect, https": {server{Scheme: "https", HTTPStatus: 301}, nil, target.ErrSetup, "redirect"},
		"429":             {server{HTTPStatus: 429}, nil, target.ErrRefused, "429"},
		"503":             {server{HTTPStatus: 503}, nil, target.ErrRefused, "503"},
		"huge page":       {server{Scheme: "https", Fault: targettest.Huge}, nil, target.ErrProtocol, "too large"},
	} {
		t.Run(name, func(t *testing.T) {
			s := targettest.Start(t, c.server)
			o := s.Target()
			o.URL += "?key=hunter2"
			if c.change != nil {
				c.change(&o)
			}
			_, err := dial(t, o)
			wantError(t, err, c.kind, c.want)
			if accepted, _ := s.Connections(); accepted != 1 {
				t.Errorf("%d connections", accepted)
			}
		})
	}
}

func TestHTTPSIsHeld(t *testing.T) {
	s := targettest.Start(t, targettest.Options{Scheme: "https", MaxConnections: 1})
	c := connect(t, s.Target())
	_, err := dial(t, s.Target())
	wantError(t, err, target.ErrRefused, "refused")
	if err := c.Ping(t.Context()); err != nil {
		t.Error(err)
	}
	s.Close()
	<-c.Done()
}

func TestRefusalsAreReplies(t *testing.T) {
	t.Parallel()
	for _, version := range []string{"1.6", "2.0.1"} {
		t.Run(version, func(t *testing.T) {
			t.Parallel()
			o := targettest.Start(t, targettest.Options{PendingBoots: 1, Interval: time.Second, IDTag: "TAG",
				CallErrors: []string{"Heartbeat"}}).Target()
			o.Version, o.IDTag = version, "OTHER"
			c := connect(t, o)
			_, err := c.Call(t.Context(), target.Heartbeat)
			if e, ok := errors.AsType[*target.CallError](err); !ok || e.Code != "InternalError" || strings.Contains(e.Error(), "\x1b") {
				t.Errorf("got %q", err)
			}
			for _, step := range []struct {
				action target.Action
				want   target.Reply
			}{
				{target.Boot, target.Reply{Status: "Pending", Interval: time.Second}},
				{target.Boot, target.Reply{Accepted: true, Status: "Accepted", Interval: time.Second}},
				{target.Authorize, target.Reply{Status: "Invalid"}},
				{target.Start, target.Reply{Status: "Invalid"}},
			} {
				if got, err := c.Call(t.Context(), step.action); err != nil || got != step.want {
					t.Errorf("%s %s: %+v, %v", version, step.action, got, err)
				}
			}
		})
	}
}

func TestBadRepliesEndTheConnection(t *testing.T) {
	for fault, want := range map[targettest.Fault]string{targettest.Malformed: "malformed", targettest.EmptyReply: "malformed",
		targettest.Huge: "too large"} {
		c := connect(t, targettest.Start(t, targettest.Options{Fault: fault}).Target())
		_, err := c.Call(t.Context(), target.Boot)
		wantError(t, err, target.ErrProtocol, want)
		<-c.Done()
	}
	_, err := connect(t, targettest.Start(t, targettest.Options{Fault: targettest.HangUp}).Target()).Call(t.Context(), target.Boot)
	wantError(t, err, target.ErrRefused, "ended the connection")
}

func TestStrayMessages(t *testing.T) {
	sendEveryCall(t, connect(t, targettest.Start(t, targettest.Options{Fault: targettest.WrongID}).Target()))
	s := targettest.Start(t, targettest.Options{Fault: targettest.CallsBack})
	sendEveryCall(t, connect(t, s.Target()))
	if m := s.Messages()[1]; m.Name != "NotImplemented" {
		t.Errorf("the server's call was answered with %+v", m)
	}
}

func TestACallEndsWithItsContext(t *testing.T) {
	c := connect(t, targettest.Start(t, targettest.Options{Fault: targettest.Silent}).Target())
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := c.Call(ctx, target.Boot); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}
