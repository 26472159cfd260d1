package targettest

import (
	"syscall"
	"testing"
)

// Control calls a function with a socket's descriptor, and fails the test if that fails.
func Control(t testing.TB, socket syscall.Conn, do func(fd int) error) {
	t.Helper()
	raw, err := socket.SyscallConn()
	check(t, err)
	check(t, raw.Control(func(fd uintptr) { err = do(int(fd)) }))
	check(t, err)
}
