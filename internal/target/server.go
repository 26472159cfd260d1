// Package target is the client side of a charger: it connects to a real OCPP-J
// central system, or to a TLS terminator, and sends the calls that load one.
//
// It dials only the URL that it is given, uses no proxy and follows no redirect.
// Text from the server is made printable before it enters an error or a Reply.
package target

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"
)

// DefaultIDPattern is what chargers are called, unless Options say otherwise.
const DefaultIDPattern = "PEAKSIM%05d"

// DefaultTagPattern gives each charger a tag of 14 digits, which is a card's UID in both versions.
const DefaultTagPattern = "99%012d"

// The WebSocket subprotocols of the two versions.
const (
	ocpp16  = "ocpp1.6"
	ocpp201 = "ocpp2.0.1"
)

// Options say where the server is and how chargers prove themselves to it.
type Options struct {
	URL               string // ws://, wss:// or https://. A charger's id is added to a WebSocket's path
	CertFile, KeyFile string // the client certificate of security profile 3, as PEM
	CAFile            string // trusted in place of the system's roots
	Password          string // for HTTP Basic, in profiles 1 and 2
	Version           string // "1.6", "2.0.1", or "" to offer both
	IDPattern         string // has one %d or %05d, which is 1 for the first charger
	IDTag             string // a pattern like that, or else one tag for all
	AllowRemote       bool   // permits addresses other than loopback
}

// A Server is a checked target. It is safe for concurrent use.
type Server struct {
	url          url.URL
	address      string // host and port
	dialer       net.Dialer
	tls          *tls.Config // nil for ws://
	hasCert      bool
	password     string
	subprotocols []string
	idPattern    string
	idTag        string

	// OCPP 2.0.1 wants a charger's message ids to differ across its connections.
	idPrefix string
	lastID   atomic.Uint64

	pacer         pacer
	hangUps       tally
	restDoublings atomic.Int32
	stalled       atomic.Bool // some call has gone long without an answer
	pongs         atomic.Bool
	latePongs     atomic.Int64
	heldBack      atomic.Int64

	mu       sync.Mutex
	chargers map[int]*charger
}

// New checks the options and reads their files. It dials nothing. Every error is an ErrSetup.
func New(o Options) (*Server, error) {
	u, err := parseURL(o.URL)
	if err != nil {
		return nil, err
	}
	if err := checkHost(u.Hostname(), o.AllowRemote); err != nil {
		return nil, err
	}
	s := &Server{
		url:       *u,
		dialer:    net.Dialer{KeepAlive: -1, Control: guard(o.AllowRemote)},
		hasCert:   o.CertFile != "",
		password:  o.Password,
		idPattern: cmp.Or(o.IDPattern, DefaultIDPattern),
		idTag:     cmp.Or(o.IDTag, DefaultTagPattern),
		idPrefix:  rand.Text()[:8] + "-",
		pacer:     pacer{closing: make(chan struct{}, closingAtOnce)},
		chargers:  map[int]*charger{},
	}
	port := "443"
	if u.Scheme == "ws" {
		port = "80"
		if o.CertFile != "" || o.KeyFile != "" || o.CAFile != "" {
			return nil, setupf("ws:// has no TLS, so --cert, --key and --ca do not apply; use wss://")
		}
	} else if s.tls, err = tlsConfig(u.Hostname(), o); err != nil {
		return nil, err
	}
	s.address = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port))

	longestTag := 20
	switch o.Version {
	case "":
		s.subprotocols = []string{ocpp201, ocpp16}
	case "1.6":
		s.subprotocols = []string{ocpp16}
	case "2.0.1":
		s.subprotocols, longestTag = []string{ocpp201}, 36
	default:
		return nil, setupf("--ocpp must be 1.6 or 2.0.1, not %q", o.Version)
	}
	if utf8.RuneCountInString(s.Tag(99_999)) > longestTag {
		return nil, setupf("--id-tag is too long: OCPP 1.6 allows 20 characters, and --ocpp 2.0.1 allows 36")
	}
	if !idPattern.MatchString(s.idPattern) || len(s.ChargerID(0)) > 48 {
		return nil, setupf("--id-pattern must have one %%d for the charger's number, as in CP%%05d, "+
			"with no colon, slash or space and at most 48 characters; got %q", s.idPattern)
	}
	return s, nil
}

// A colon would end the user's name in HTTP Basic.
var idPattern = regexp.MustCompile(`^[^%:/\s\pC]*%(0[1-9][0-9]?)?d[^%:/\s\pC]*$`)

// parseURL never repeats the text in an error, since it may hold a secret.
func parseURL(text string) (*url.URL, error) {
	if strings.Contains(text, "@") {
		return nil, setupf("the URL may not hold a user or password; " +
			"use --password-file or PEAKSIM_PASSWORD, and write any other @ as %%40")
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Fragment != "" || (u.Scheme != "ws" && u.Scheme != "wss" && u.Scheme != "https") {
		return nil, setupf("the URL must be like ws://127.0.0.1:9000/ocpp: " +
			"ws:// or wss:// for an OCPP-J central system, or https:// for a TLS terminator")
	}
	if port, err := strconv.ParseUint(cmp.Or(u.Port(), "1"), 10, 16); err != nil || port == 0 {
		return nil, setupf("the URL's port must be from 1 to 65535")
	}
	return u, nil
}

// String returns the URL, redacted.
func (s *Server) String() string { return Redact(s.url.String()) }

// Redact returns a URL's scheme, host and path. Its other parts may hold a secret.
func Redact(text string) string {
	u, err := url.Parse(text)
	if err != nil || u.Opaque != "" {
		return "..."
	}
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path, RawPath: u.RawPath}).String()
}

// Sentences for the notice that comes before any load.
const (
	Overwrites   = "A boot may overwrite the details that the server has stored for that charger, such as its model and serial number."
	Interrupting = "At Ctrl-C the chargers stop their transactions and hang up; a second Ctrl-C does not wait for that."
)

// SpeaksOCPP is false for https://, where Dial does the TLS handshake and one
// GET, and then holds the connection.
func (s *Server) SpeaksOCPP() bool { return s.url.Scheme != "https" }

// ChargerID returns the identity of a charger, counted from 0.
func (s *Server) ChargerID(charger int) string { return fmt.Sprintf(s.idPattern, charger+1) }

// Tag returns the tag that a charger presents.
func (s *Server) Tag(charger int) string {
	if idPattern.MatchString(s.idTag) {
		return fmt.Sprintf(s.idTag, charger+1)
	}
	return s.idTag
}

// uniqueID returns an id for a message or a transaction.
func (s *Server) uniqueID() string { return s.idPrefix + strconv.FormatUint(s.lastID.Add(1), 10) }
