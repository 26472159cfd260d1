package measure

import (
	"cmp"
	"net/netip"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// readSocket asks the kernel what listens at an address of this machine, as ss(8) does.
// It returns nil if nothing does, or the kernel does not tell.
func readSocket(address netip.AddrPort) *Socket {
	var bound, wildcard int // summed, since with SO_REUSEPORT each worker has a socket
	for _, family := range []uint8{unix.AF_INET, unix.AF_INET6} {
		sockets, _ := netlink.SocketDiagTCP(family)
		var ofFamily int
		for _, s := range sockets {
			ip, _ := netip.AddrFromSlice(s.ID.Source)
			switch ip = ip.Unmap(); {
			case s.State != netlink.TCP_LISTEN || s.ID.SourcePort != address.Port():
			case ip == address.Addr():
				bound += int(s.WQueue)
			case ip.IsUnspecified() && (ip.Is6() || address.Addr().Is4()):
				ofFamily += int(s.WQueue)
			}
		}
		wildcard = cmp.Or(wildcard, ofFamily) // 0.0.0.0 goes before ::
	}
	if bound+wildcard == 0 {
		return nil
	}
	return &Socket{Backlog: cmp.Or(bound, wildcard), SynCookies: tcpSetting("tcp_syncookies") > 0}
}
