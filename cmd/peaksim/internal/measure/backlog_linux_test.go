package measure

import (
	"net"
	"net/netip"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/peaksim/peaksim/internal/target/targettest"
)

func startWithBacklog(t *testing.T, backlog int) *targettest.Server {
	t.Helper()
	s := targettest.Start(t, targettest.Options{AcceptTime: 10 * time.Millisecond, Delay: 50 * time.Millisecond})
	targettest.Control(t, s.Socket, func(fd int) error { return unix.Listen(fd, backlog) })
	return s
}

// Linux queues one more than the backlog, and the server takes a few while the others dial.
func TestABacklogThatOverflowsIsMeasured(t *testing.T) {
	t.Parallel()
	r, w, _ := measureStarted(t, startWithBacklog(t, 40), 120, 8*time.Second)
	if b := w.Aggregator.ListenBacklog; r.ListenBacklog == nil || b == nil || *b <= 40 || *b > 80 {
		t.Error(r.YAML("x"))
	}
}

func TestABacklogThatDoesNotIsReadFromItsSocket(t *testing.T) {
	t.Parallel()
	r, w, _ := measureStarted(t, startWithBacklog(t, 111), 20, 2*time.Second)
	if b := w.Aggregator.ListenBacklog; r.ListenBacklog != nil || b == nil || *b != 111 {
		t.Error(r.YAML("x"))
	}
}

func TestTheBacklogsOfWorkersOnOnePortAddUp(t *testing.T) {
	t.Parallel()
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1) })
	}}
	address := netip.MustParseAddrPort("127.0.0.1:0")
	for _, backlog := range []int{7, 30} {
		worker, err := config.Listen(t.Context(), "tcp", address.String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = worker.Close() })
		targettest.Control(t, worker.(*net.TCPListener), func(fd int) error { return unix.Listen(fd, backlog) })
		address = netip.MustParseAddrPort(worker.Addr().String())
	}
	if s := readSocket(address); s == nil || s.Backlog != 37 {
		t.Errorf("%+v", s)
	}
	if s := readSocket(netip.AddrPortFrom(address.Addr().Next(), address.Port())); s != nil {
		t.Errorf("at another address: %+v", s)
	}
}
