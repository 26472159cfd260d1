//go:build !linux

package target

import "net"

func hasResent(*net.TCPConn) bool { return false }
