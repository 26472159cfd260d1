package network

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/wire"
)

// A carrier imposes a constant latency. This file has the rest of the link's delay, which
// is added at the EV's end so that every engine has the same.

// sendDelay is what the link adds to a call on its way to the aggregator.
func (n *Network) sendDelay(id uint64, c wire.Call) time.Duration {
	switch {
	case n.flawless:
		return n.extraLatency
	case c.Held():
		return n.delay(id, c, 0, n.Protocol.Messages[c.Message].Up)
	}
	return n.delay(id, c, 0, n.Protocol.Bytes[c.Step])
}

// replyDelay is what the link adds to a signal on its way to the EV.
func (n *Network) replyDelay(id uint64, c wire.Call, kind wire.SignalKind) time.Duration {
	switch {
	case kind == wire.Broken:
		return 0
	case kind == wire.Connected && n.flawless:
		return time.Duration(n.Link.Legs()) * n.extraLatency
	case kind == wire.Connected:
		return time.Duration(n.Link.Legs())*n.extraLatency + n.Link.DialExtra(uint64(n.random.With(id).With(0)))
	case n.flawless:
		return n.extraLatency
	case kind == wire.Answered:
		return n.delay(id, c, 1, n.Protocol.Bytes[c.Step+1])
	case kind == wire.Finished && c.Held():
		return n.delay(id, c, 1, n.Protocol.Messages[c.Message].Down)
	}
	return n.delay(id, c, 1, 0)
}

func (n *Network) delay(id uint64, c wire.Call, reply uint64, bytes int) time.Duration {
	turn := 1 + uint64(c.Step) + 2*uint64(c.Number) + reply
	return n.extraLatency + n.Link.Extra(bytes, uint64(n.random.With(id).With(turn)))
}

// late reports whether the aggregator has given up waiting for the first message of a
// connection that opened at some time.
func (n *Network) late(opened time.Duration) bool {
	return n.Backend.Timeout > 0 && n.Clock.Now()-opened > n.Backend.Timeout
}
