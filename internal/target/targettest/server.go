// Package targettest runs a small OCPP-J central system on 127.0.0.1, inside a test.
package targettest

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"path"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/peaksim/peaksim/internal/target"
)

// Options describe a server. The zero value accepts everything at once, over ws://.
type Options struct {
	Scheme       string   // ws, wss or https. The last two demand a client certificate
	NoClientCert bool     // unless this is set
	Subprotocols []string // in order of preference; by default ocpp1.6 and ocpp2.0.1
	Password     string
	HTTPStatus   int // if set, the answer to every request. A redirect points back at this server

	Delay          time.Duration // of each call, or of the GET
	Pool           int           // how many delays may run at once; 0 is any number
	MaxConnections int           // any more are reset
	PoolWait       time.Duration // if set, a call that waits so long for the pool gets a CALLERROR
	IdleTimeout    time.Duration // if set, a connection with no message or ping for so long is closed
	NoPongs        bool
	AcceptTime     time.Duration // for which it accepts no connection after each
	SlowClose      time.Duration // how long a WebSocket close takes to be answered

	DialRate   int // if set, dials past so many a second get DialStatus
	DialStatus int
	RetryAfter time.Duration // that comes with it, in whole seconds
	Duplicate  Duplicate
	CleanUp    time.Duration // that each closed connection takes, one after another. Dials wait behind that
	Linger     time.Duration // for which a charger still counts as connected after it has hung up

	PendingBoots int           // so many boots, the first to arrive, are told Pending
	PendingFirst bool          // so is each charger's first
	WantsReport  bool          // and any more, until the charger has answered a GetBaseReport
	BootRate     int           // so are those past so many a second
	BootsAtOnce  int           // and those that come while so many are under way
	RejectBoots  bool          // the others are told Rejected
	Interval     time.Duration // in the answer to a boot, in whole seconds; by default 5 minutes
	IDTag        string        // if set, any other tag is Invalid
	CallErrors   []string      // calls, such as "Authorize", that get a CALLERROR
	Fault        Fault
}

// A Fault is a way to answer every call wrongly, or oddly.
type Fault int

// The faults.
const (
	Malformed  Fault = iota + 1 // text that is not JSON, with a terminal's escape in it
	EmptyReply                  // a CALLRESULT without its required fields
	Huge                        // 2 MiB
	Silent                      // no answer
	HangUp                      // closes the connection
	WrongID                     // an answer to some other call, and then the right one
	CallsBack                   // a call of its own, and then the right answer
	LosesStart                  // the first start opens its transaction, and the connection closes with no answer
)

// A Message is a call that the server received, or a CALLERROR with its code as the Name.
type Message struct {
	Charger, Name, Payload string
}

// A Server runs until Close, or the end of its test.
type Server struct {
	URL    string
	Certs  Certs            // empty for ws://
	Socket *net.TCPListener // for a test to set its options

	options Options
	pool    chan struct{}
	ctx     context.Context
	stop    func()

	mu       sync.Mutex
	accepted int
	open     int
	boots    int
	messages []Message

	booting, closing int
	cleanAt          time.Time // when the last clean-up ends
	dials, bootRate  bucket
	records          map[string]*record
	transactions     map[string]transaction // by id
	tally            Tally
}

// Start starts a server on a free port.
func Start(t testing.TB, o Options) *Server {
	t.Helper()
	if o.Scheme == "" {
		o.Scheme = "ws"
	}
	if o.Subprotocols == nil {
		o.Subprotocols = []string{"ocpp1.6", "ocpp2.0.1"}
	}
	if o.Interval == 0 {
		o.Interval = 5 * time.Minute
	}
	var plain net.ListenConfig
	plain.SetMultipathTCP(false) // whose sockets take no filter
	tcp, err := plain.Listen(context.Background(), "tcp", "127.0.0.1:0")
	check(t, err)
	s := &Server{URL: o.Scheme + "://" + tcp.Addr().String() + "/ocpp", options: o, pool: make(chan struct{}, o.Pool)}
	s.Socket, s.records, s.transactions = tcp.(*net.TCPListener), map[string]*record{}, map[string]transaction{}
	var listener net.Listener = limitedListener{tcp, s}
	if o.Scheme != "ws" {
		s.Certs = WriteCerts(t)
		listener = tls.NewListener(listener, s.tlsConfig(t))
	}
	web := &http.Server{Handler: http.HandlerFunc(s.serveHTTP), ErrorLog: log.New(io.Discard, "", 0)}
	ctx, cancel := context.WithCancel(context.Background())
	s.ctx, s.stop = ctx, func() {
		_ = tcp.Close()
		_ = web.Close()
		cancel()
	}
	go func() { _ = web.Serve(listener) }()
	t.Cleanup(s.Close)
	return s
}

func (s *Server) tlsConfig(t testing.TB) *tls.Config {
	cert, err := tls.LoadX509KeyPair(s.Certs.ServerCert, s.Certs.ServerKey)
	check(t, err)
	config := &tls.Config{Certificates: []tls.Certificate{cert}}
	if !s.options.NoClientCert {
		ca, err := os.ReadFile(s.Certs.CA)
		check(t, err)
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
		config.ClientCAs.AppendCertsFromPEM(ca)
	}
	return config
}

// Close ends every connection and stops listening.
func (s *Server) Close() { s.stop() }

// Target returns the options with which a client is let in.
func (s *Server) Target() target.Options {
	return target.Options{
		URL: s.URL, CAFile: s.Certs.CA, CertFile: s.Certs.ClientCert, KeyFile: s.Certs.ClientKey,
		Password: s.options.Password, IDTag: s.options.IDTag,
	}
}

// Messages returns what has been received so far, in order.
func (s *Server) Messages() []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.messages)
}

// Connections returns how many have been let in so far, and how many of those are open.
func (s *Server) Connections() (accepted, open int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.accepted, s.open
}

func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	o, charger := s.options, path.Base(r.URL.Path)
	user, password, _ := r.BasicAuth()
	switch {
	case o.HTTPStatus != 0:
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(o.HTTPStatus)
	case o.Password != "" && (password != o.Password || (user != charger && o.Scheme != "https")):
		w.WriteHeader(http.StatusUnauthorized)
	case o.Scheme == "https" && o.Fault == Huge:
		_, _ = w.Write(make([]byte, hugeReply))
	case o.Scheme == "https":
		s.delay()
		_, _ = io.WriteString(w, "ok\n")
	default:
		s.upgrade(w, r, charger)
	}
}

func (s *Server) upgrade(w http.ResponseWriter, r *http.Request, charger string) {
	s.awaitCleanUp()
	status, duplicate := s.screen(charger, w.Header())
	if status != 0 {
		w.WriteHeader(status)
		return
	}
	var idle *time.Timer
	ws, err := websocket.Accept(w, r, &websocket.AcceptOptions{
		Subprotocols: s.options.Subprotocols,
		OnPingReceived: func(context.Context, []byte) bool {
			s.stayAwake(idle)
			s.mu.Lock()
			defer s.mu.Unlock()
			s.tally.Pings++
			return !s.options.NoPongs
		},
	})
	if err != nil {
		return
	}
	hangUp := func() { _ = ws.CloseNow() }
	defer hangUp()
	idle = time.AfterFunc(time.Hour, hangUp)
	defer idle.Stop()
	s.stayAwake(idle)
	switch {
	case duplicate && s.options.Duplicate == CloseNew:
		_ = ws.Close(websocket.StatusPolicyViolation, "a connection with this ID already exists")
	case duplicate && s.options.Duplicate == DropNew:
	default:
		s.hold(ws, charger, idle)
	}
}

// stayAwake puts off a connection's idle timeout.
func (s *Server) stayAwake(idle *time.Timer) { idle.Reset(cmp.Or(s.options.IdleTimeout, time.Hour)) }

// delay holds a place in the pool for the call's time. It reports false if it got none.
func (s *Server) delay() bool {
	if s.options.Delay == 0 {
		return true
	}
	if s.options.Pool > 0 {
		select {
		case s.pool <- struct{}{}:
		case <-time.After(cmp.Or(s.options.PoolWait, time.Hour)):
			return false
		}
		defer func() { <-s.pool }()
	}
	select {
	case <-time.After(s.options.Delay):
	case <-s.ctx.Done():
	}
	return true
}
