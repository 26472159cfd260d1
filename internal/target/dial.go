package target

import (
	"bufio"
	"context"
	"crypto/tls"
	"io"
	"math"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"
)

// maxReply is the most that is read of one HTTP response or one message.
const maxReply = 1 << 20

// Dial connects a charger, counted from 0, with a full handshake. It sends no call. First it
// waits for the charger's last connection to end, for its Rest, and for any Retry-After.
// The context bounds only the dial.
func (s *Server) Dial(ctx context.Context, number int) (*Conn, error) {
	ch := s.charger(number)
	if err := s.claim(ctx, ch); err != nil {
		return nil, err
	}
	start := time.Now()
	tcp, err := s.dialer.DialContext(ctx, "tcp", s.address)
	if err != nil {
		<-ch.inUse
		return nil, s.dialError(ctx, err)
	}
	c := newConn(s, ch, tcp.(*net.TCPConn), time.Since(start))
	open := make(chan struct{})
	go func() {
		listen, err := c.open()
		if err != nil {
			c.release(s.explain(err))
			return
		}
		close(open)
		c.release(listen())
	}()
	select {
	case <-open:
		return c, nil
	case <-c.done:
		select {
		case <-open: // a terminator may close the connection as soon as it has answered
			return c, nil
		default:
			return nil, c.err
		}
	case <-ctx.Done():
		c.HangUp()
		return nil, ctx.Err()
	}
}

func (s *Server) dialError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	// The socket's deadline may pass just before the context's.
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return s.explain(err)
}

// open does the handshakes. It returns a function that reads until the connection ends.
func (c *Conn) open() (listen func() error, err error) {
	s := c.server
	var stream net.Conn = &c.socket
	if s.tls != nil {
		secure := tls.Client(stream, s.tls)
		if err := secure.Handshake(); err != nil {
			return nil, err
		}
		stream = secure
	}
	h := &exchange{server: s, conn: c, stream: stream, limit: io.LimitedReader{R: stream, N: maxReply}}
	h.reader = bufio.NewReaderSize(&h.limit, 512)
	if !s.SpeaksOCPP() {
		if err = h.get(); err == nil {
			c.hear()
		}
		return h.hold, err
	}
	if c.ws, err = h.upgrade(); err != nil {
		return nil, err
	}
	c.subprotocol, c.upgradedAt = strings.ToLower(c.ws.Subprotocol()), time.Now()
	close(c.upgraded)
	return c.listen, nil
}

// An exchange is the one HTTP request of a connection. As a RoundTripper it can
// reach nothing but that connection, and spares http.Transport's goroutines.
type exchange struct {
	server *Server
	conn   *Conn
	stream net.Conn
	limit  io.LimitedReader
	reader *bufio.Reader
}

func (h *exchange) send(request *http.Request) (*http.Response, error) {
	request.Header.Set("User-Agent", "peaksim")
	if h.server.password != "" {
		request.SetBasicAuth(h.conn.charger.id, h.server.password)
	}
	// If the write fails, the server may have left an alert that says why. The read finds it.
	_ = request.Write(h.stream)
	for {
		response, err := http.ReadResponse(h.reader, request)
		if err != nil && h.limit.N == 0 {
			return nil, errHuge
		}
		if err != nil || response.StatusCode >= 200 || response.StatusCode == http.StatusSwitchingProtocols {
			return response, err
		}
	}
}

func (h *exchange) get() error {
	response, err := h.send(&http.Request{Method: http.MethodGet, URL: &h.server.url, Header: http.Header{}})
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		return h.conn.explainStatus(response)
	}
	if _, err = io.Copy(io.Discard, response.Body); h.limit.N == 0 {
		return errHuge
	}
	return err
}

// hold waits for the server to close a connection that has had its GET.
func (h *exchange) hold() error {
	if _, err := h.reader.ReadByte(); err != nil {
		return h.server.explain(err)
	}
	return malformed("bytes after the response")
}

func (h *exchange) upgrade() (*websocket.Conn, error) {
	u := h.server.url
	u.RawPath = strings.TrimSuffix(u.EscapedPath(), "/") + "/" + url.PathEscape(h.conn.charger.id)
	u.Path = strings.TrimSuffix(u.Path, "/") + "/" + h.conn.charger.id
	ws, _, err := websocket.Dial(context.Background(), u.String(), &websocket.DialOptions{
		HTTPClient:   &http.Client{Transport: h},
		Subprotocols: h.server.subprotocols,
	})
	if err != nil {
		return nil, err
	}
	h.limit.N = math.MaxInt64
	ws.SetReadLimit(maxReply)
	return ws, nil
}

// RoundTrip returns a response only if it opens an OCPP WebSocket, so the
// http.Client never sees a redirect.
func (h *exchange) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := h.send(request)
	if err != nil {
		return nil, h.server.explain(err) // here, or the http.Client would add the URL and its query
	}
	if response.StatusCode != http.StatusSwitchingProtocols {
		return nil, h.conn.explainStatus(response)
	}
	if !slices.Contains(h.server.subprotocols, strings.ToLower(response.Header.Get("Sec-WebSocket-Protocol"))) {
		offered := strings.Join(h.server.subprotocols, " or ")
		return nil, setupf("the server did not agree to the subprotocol %s; check --ocpp and the URL", offered)
	}
	response.Body = upgraded{h.reader, h.stream, &h.conn.socket}
	return response, nil
}

// upgraded is the stream after the HTTP response, with any bytes that were read
// ahead. It closes the socket itself, since TLS would wait to send an alert.
type upgraded struct {
	io.Reader
	io.Writer
	io.Closer
}
