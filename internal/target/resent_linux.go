package target

import (
	"net"

	"golang.org/x/sys/unix"
)

// hasResent reports whether TCP has sent any of the connection's segments again.
func hasResent(c *net.TCPConn) (resent bool) {
	if raw, err := c.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
			resent = err == nil && info.Total_retrans > 0
		})
	}
	return resent
}
