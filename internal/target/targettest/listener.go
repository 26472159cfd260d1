package targettest

import (
	"net"
	"sync"
	"time"
)

// A limitedListener counts the server's connections, and resets those past its limit.
type limitedListener struct {
	net.Listener
	server *Server
}

func (l limitedListener) Accept() (net.Conn, error) {
	for {
		time.Sleep(l.server.options.AcceptTime)
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if l.server.admit() {
			return countedConn{conn, l.server, sync.OnceFunc(l.server.release)}, nil
		}
		_ = conn.(*net.TCPConn).SetLinger(0)
		_ = conn.Close()
	}
}

func (s *Server) admit() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.options.MaxConnections > 0 && s.open >= s.options.MaxConnections {
		return false
	}
	s.accepted++
	s.open++
	return true
}

func (s *Server) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open--
}

type countedConn struct {
	net.Conn
	server  *Server
	release func()
}

// Write is slow to send a WebSocket close over ws://, and counts how many are being answered.
func (c countedConn) Write(p []byte) (int, error) {
	const closeFrame = 0x88
	if s := c.server; s.options.SlowClose > 0 && len(p) > 0 && p[0] == closeFrame {
		s.countClosing(+1)
		time.Sleep(s.options.SlowClose)
		s.countClosing(-1)
	}
	return c.Conn.Write(p)
}

func (s *Server) countClosing(by int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closing += by
	s.tally.MostClosing = max(s.tally.MostClosing, s.closing)
}

func (c countedConn) Close() error {
	c.release()
	return c.Conn.Close()
}
