package target_test

import (
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

// A distant server whose backlog overflows answers the SYN, and drops what follows.
func TestADropAfterTheSynIsNoticed(t *testing.T) {
	t.Parallel()
	s := targettest.Start(t, targettest.Options{})
	server, err := target.New(s.Target())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = server.Leave() }()
	if c, err := server.Dial(t.Context(), 0); err != nil || c.Resent(0) {
		t.Fatalf("with nothing dropped: %v", err)
	}

	const flagsOffset, syn = 13, 2
	onlySyns := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: flagsOffset},
		{Code: unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K, K: syn, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: 1 << 16},
		{Code: unix.BPF_RET | unix.BPF_K},
	}
	targettest.Control(t, s.Socket, func(fd int) error {
		return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: 4, Filter: &onlySyns[0]})
	})
	var c *target.Conn
	dialled := make(chan struct{})
	go func() {
		defer close(dialled)
		c, err = server.Dial(t.Context(), 1)
	}()
	time.Sleep(time.Second)
	targettest.Control(t, s.Socket, func(fd int) error { return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DETACH_FILTER, 0) })
	if <-dialled; err != nil || !c.Resent(time.Hour) { // so long a round trip hides a resent SYN
		t.Errorf("with the upgrade dropped: %v", err)
	}
}
