package target

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/peaksim/peaksim/internal/termtext"
)

// The kinds of failure, for errors.Is. A dial or a call whose context ends
// returns the context's error instead.
var (
	// ErrSetup is a failure that retrying cannot mend. Its message names the cause and the flag.
	ErrSetup = errors.New("the target is set up wrongly")
	// ErrRefused is a connection that the server refused, reset or closed, or an HTTP 408, 429 or 5xx.
	ErrRefused = errors.New("the server refused the connection")
	// ErrProtocol is a malformed or huge reply. It ends the connection.
	ErrProtocol = errors.New("the server broke the protocol")

	// ErrHeld is an ErrRefused from a server that seems to hold an earlier connection of the same charger.
	ErrHeld error = &failure{kind: ErrRefused, message: "the server still held the charger's last connection"}
)

// A CallError is the server's CALLERROR. The connection stays open.
type CallError struct {
	Action            Action
	Code, Description string
	Final             bool // it is a start or a stop that has failed too often to be sent again
}

func (e *CallError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("the server answered the %s call with CALLERROR %s: %s", e.Action, e.Code, e.Description), ": ")
}

// A BootError is a boot that the server did not accept.
type BootError struct {
	Charger string
	Reply
}

func (e *BootError) Error() string {
	const advice = "register the chargers there, or name ones that it accepts with --id-pattern"
	if e.Status == "Pending" {
		return fmt.Sprintf("the server kept charger %s Pending, with an interval of %v; %s", e.Charger, e.Interval, advice)
	}
	return fmt.Sprintf("the server rejected the boot of charger %s (%s); %s", e.Charger, e.Status, advice)
}

// RetryAfter returns the wait that the server asked for with a refusal, or zero.
func RetryAfter(err error) time.Duration {
	if f, ok := errors.AsType[*failure](err); ok {
		return f.retryAfter
	}
	return 0
}

// parseRetryAfter reads seconds or a date.
func parseRetryAfter(header http.Header) time.Duration {
	text := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(text, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	at, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date")) // the server's clock may differ from this one
	if err != nil {
		now = time.Now()
	}
	return max(0, at.Sub(now))
}

// A failure is of one of the kinds, and has a message of its own.
type failure struct {
	kind       error
	message    string
	retryAfter time.Duration
}

func (f *failure) Error() string { return f.message }
func (f *failure) Unwrap() error { return f.kind }

func setupf(format string, args ...any) error {
	return &failure{kind: ErrSetup, message: fmt.Sprintf(format, args...)}
}

func refused(why string) *failure {
	return &failure{kind: ErrRefused, message: "the server refused or ended the connection: " + printable(why)}
}

func held(evidence string) *failure {
	return &failure{kind: ErrHeld, message: fmt.Sprintf("%v (%s)", ErrHeld, printable(evidence))}
}

func malformed(why string) error {
	return &failure{kind: ErrProtocol, message: "the server sent a malformed reply: " + printable(why)}
}

var errHuge = &failure{kind: ErrProtocol, message: "the server sent a reply that is too large: over 1 MiB"}

// printable shortens a server's text, and makes it safe for a terminal.
func printable(text string) string {
	const longest = 200
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	return termtext.Printable(text)
}

// Windows has its own numbers for a socket's errors.
const (
	wsaEMFILE     = syscall.Errno(10024)
	wsaEADDRINUSE = syscall.Errno(10048)
	wsaENOBUFS    = syscall.Errno(10055)
)

// explain gives an error of the network, TLS or HTTP its kind.
func (s *Server) explain(err error) error {
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	errno, _ := errors.AsType[syscall.Errno](err)
	switch errno {
	case syscall.EMFILE, syscall.ENFILE, wsaEMFILE:
		return setupf("this machine has too few file descriptors for so many chargers; " +
			"raise the limit with ulimit -n, or use fewer chargers")
	case syscall.EADDRNOTAVAIL, syscall.EADDRINUSE, wsaEADDRINUSE, wsaENOBUFS:
		return setupf("this machine has no free local port from which to reach %s; "+
			"widen the range (net.ipv4.ip_local_port_range on Linux), or use fewer chargers", s.address)
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok && dns.IsNotFound {
		return setupf("the URL's host %s is not known", printable(dns.Name))
	}
	if cert, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return setupf("the server's certificate is not trusted (%s); "+
			"give its authority with --ca, and use a host that it names", printable(cert.Err.Error()))
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return setupf("the server does not speak TLS; use ws:// in the URL, or another port")
	}
	op, network := errors.AsType[*net.OpError](err)
	switch {
	case network && op.Op == "remote error":
		return s.explainAlert(op.Err)
	case network:
		return refused(op.Err.Error())
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return refused("it hung up")
	}
	return malformed(err.Error())
}

// Alerts of RFC 8446, section 6, and of RFC 6066.
const internalErrorAlert = 80

var certificateAlerts = []uint64{42, 43, 44, 45, 46, 48, 49, 51, 111, 113, 114, 116} // with access_denied and decrypt_error

// explainAlert takes an alert of crypto/tls, whose type is a number that it does not export.
// Under TLS 1.3 an alert about the client's certificate comes after the handshake.
func (s *Server) explainAlert(alert error) error {
	switch number := reflect.ValueOf(alert); {
	case !number.CanUint():
	case number.Uint() == internalErrorAlert:
		return refused(alert.Error())
	case slices.Contains(certificateAlerts, number.Uint()):
		return s.certificateRefused(alert.Error())
	}
	return setupf("the server ended the TLS handshake (%s); "+
		"it may want a client certificate (--cert, --key), another host name, or older TLS than 1.2", alert)
}

func (s *Server) certificateRefused(evidence string) error {
	if s.hasCert {
		return setupf("the server rejected the client certificate (%s); check --cert and --key", evidence)
	}
	return setupf("the server wants a client certificate (%s); give one with --cert and --key", evidence)
}

// explainStatus gives the error for a response other than the one wanted.
func (c *Conn) explainStatus(response *http.Response) error {
	s, id, code := c.server, c.charger.id, response.StatusCode
	status := strings.TrimSpace(fmt.Sprintf("HTTP %d %s", code, http.StatusText(code)))
	var page []byte
	if code == http.StatusBadRequest { // nginx completes the handshake, and gives its reason only here
		page, _ = io.ReadAll(io.LimitReader(response.Body, 1024))
	}
	switch {
	case code >= 500, code == http.StatusTooManyRequests, code == http.StatusRequestTimeout:
		f := refused(status)
		f.retryAfter = parseRetryAfter(response.Header)
		return f
	case s.SpeaksOCPP() && code == http.StatusConflict, c.reused && code/100 == 4: // CitrineOS answers a second connection 401
		f := held(status)
		f.retryAfter = parseRetryAfter(response.Header)
		return f
	case code == 495, code == 496, bytes.Contains(page, []byte("SSL certificate")):
		return s.certificateRefused(status)
	case s.tls == nil && bytes.Contains(page, []byte("HTTPS")):
		return setupf("the server wants TLS (%s); use wss:// in the URL", status)
	case code == http.StatusUnauthorized && s.password == "":
		return setupf("the server wants a password for charger %s (%s); give it with --password-file or PEAKSIM_PASSWORD", id, status)
	case code == http.StatusUnauthorized, code == http.StatusForbidden:
		return setupf("the server rejected charger %s or its password (%s); "+
			"check --password-file or PEAKSIM_PASSWORD, --id-pattern and --cert", id, status)
	case code >= 300 && code < 400:
		to := Redact(response.Header.Get("Location"))
		return setupf("the server redirects to %q (%s), and no redirect is followed; give the final URL", printable(to), status)
	case !s.SpeaksOCPP():
		return setupf("the server answered the GET with %s; check the URL's path", status)
	case code == http.StatusNotFound:
		return setupf("the server does not know the path or charger %s (%s); check the URL and --id-pattern", id, status)
	}
	return setupf("the server answered %s and opened no WebSocket; check the URL, and the subprotocol with --ocpp", status)
}
