package target

import (
	"net"
	"net/netip"
	"strings"
	"syscall"
)

// checkHost refuses any host but loopback, unless remote ones are allowed. It
// looks up no name, so localhost is the only name that passes.
func checkHost(host string, allowRemote bool) error {
	if allowRemote || strings.EqualFold(host, "localhost") {
		return nil
	}
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsLoopback() {
		return nil
	}
	return setupf("%s is not a loopback address, and this sends real load; if it is a test system of your own, add --allow-remote",
		printable(host))
}

// guard returns a Dialer's Control, which checks the address that a name
// resolved to before anything is sent there.
func guard(allowRemote bool) func(network, address string, _ syscall.RawConn) error {
	return func(_, address string, _ syscall.RawConn) error {
		host, _, err := net.SplitHostPort(address)
		if err != nil {
			return err
		}
		return checkHost(host, allowRemote)
	}
}
