package topology

import (
	"bytes"
	"io"
	"net"
	"os"
	"sync"
	"time"

	ma "github.com/multiformats/go-multiaddr"
)

// A lane is one direction of an in-memory connection. Writes never block,
// since a writer that slept while holding a lock would stop virtual time.
type lane struct {
	latency time.Duration
	// The reader is woken by alarm for what is due later, and by nudge for what
	// is due now. A virtual timer rings only once nobody waits for a mutex, and
	// libp2p holds one while it waits for a closed connection's reader.
	alarm *time.Timer
	nudge chan struct{}

	mu       sync.Mutex
	packets  []packet
	ended    bool // the writer has closed
	ignored  bool // the reader has closed
	deadline time.Time
}

// A packet without data is the end of the stream.
type packet struct {
	due  time.Time
	data []byte
}

func newLane(latency time.Duration) *lane {
	l := &lane{latency: latency, alarm: time.NewTimer(time.Hour), nudge: make(chan struct{}, 1)}
	l.alarm.Stop()
	return l
}

func (l *lane) send(data []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ended {
		return net.ErrClosed
	}
	l.ended = data == nil
	if l.ignored {
		return nil // the writer cannot know yet
	}
	l.packets = append(l.packets, packet{time.Now().Add(l.latency), data})
	if len(l.packets) == 1 {
		l.setAlarm()
	}
	return nil
}

func (l *lane) receive(p []byte) (int, error) {
	for {
		if n, ready, err := l.poll(p); ready {
			return n, err
		}
		select {
		case <-l.alarm.C:
		case <-l.nudge:
		}
	}
}

func (l *lane) poll(p []byte) (n int, ready bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	switch {
	case l.ignored:
		return 0, true, net.ErrClosed
	case !l.deadline.IsZero() && !now.Before(l.deadline):
		return 0, true, os.ErrDeadlineExceeded
	case len(l.packets) == 0 || now.Before(l.packets[0].due):
		l.setAlarm()
		return 0, false, nil
	}
	head := &l.packets[0]
	if head.data == nil {
		return 0, true, io.EOF
	}
	n = copy(p, head.data)
	if head.data = head.data[n:]; len(head.data) == 0 {
		if l.packets = l.packets[1:]; len(l.packets) == 0 {
			l.packets = nil // or an idle connection would keep its last packets
		}
	}
	return n, true, nil
}

func (l *lane) setAlarm() {
	when := l.deadline
	if len(l.packets) > 0 && (when.IsZero() || l.packets[0].due.Before(when)) {
		when = l.packets[0].due
	}
	if !when.IsZero() {
		l.wakeIn(time.Until(when))
	}
}

func (l *lane) wakeIn(d time.Duration) {
	if d > 0 {
		l.alarm.Reset(d)
		return
	}
	select {
	case l.nudge <- struct{}{}:
	default:
	}
}

// A pipe is one end of an in-memory connection with latency.
type pipe struct {
	in, out       *lane
	local, remote ma.Multiaddr
}

func newPipe(a, b ma.Multiaddr, latency time.Duration) (atA, atB *pipe) {
	ab, ba := newLane(latency), newLane(latency)
	return &pipe{in: ba, out: ab, local: a, remote: b}, &pipe{in: ab, out: ba, local: b, remote: a}
}

func (p *pipe) Read(b []byte) (int, error) { return p.in.receive(b) }

func (p *pipe) Write(b []byte) (int, error) {
	if len(b) == 0 {
		return 0, nil
	}
	if err := p.out.send(bytes.Clone(b)); err != nil {
		return 0, err
	}
	return len(b), nil
}

func (p *pipe) Close() error {
	p.in.mu.Lock()
	p.in.ignored, p.in.packets = true, nil
	p.in.wakeIn(0)
	p.in.mu.Unlock()
	return p.out.send(nil)
}

func (p *pipe) SetReadDeadline(t time.Time) error {
	p.in.mu.Lock()
	defer p.in.mu.Unlock()
	if !p.in.ignored {
		p.in.deadline = t
		p.in.setAlarm()
	}
	return nil
}

func (p *pipe) SetDeadline(t time.Time) error    { return p.SetReadDeadline(t) }
func (p *pipe) SetWriteDeadline(time.Time) error { return nil }
func (p *pipe) LocalMultiaddr() ma.Multiaddr     { return p.local }
func (p *pipe) RemoteMultiaddr() ma.Multiaddr    { return p.remote }
func (p *pipe) LocalAddr() net.Addr              { return memoryAddr(p.local) }
func (p *pipe) RemoteAddr() net.Addr             { return memoryAddr(p.remote) }

type memoryAddr ma.Multiaddr

func (a memoryAddr) Network() string { return "memory" }
func (a memoryAddr) String() string  { return ma.Multiaddr(a).String() }
