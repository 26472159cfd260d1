//go:build !linux

package measure

import "net/netip"

func readSocket(netip.AddrPort) *Socket { return nil }
