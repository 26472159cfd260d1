package spec

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// A Run is what all parts of the nodes share.
type Run struct {
	*Config
	Protocol *wire.Protocol
	Clock    *clock.Clock
	Observer observe.Observer
	Totals   *Totals
	// EventEnds gives the end of each event that an Arrival may come back from.
	EventEnds []time.Duration
}

// NewRun returns the run that c describes.
func NewRun(c Config, clk *clock.Clock, o observe.Observer, totals *Totals) Run {
	c.Outages = withOlderOutages(&c)
	return Run{&c, wire.NewProtocol(c.Scheme, c.Link.Plain, messageSizes(c.Held)), clk, o, totals, outageEnds(&c)}
}

// messageSizes returns those of the messages on a held connection.
func messageSizes(h *Held) []wire.Size {
	if h == nil {
		return nil
	}
	sizes := []wire.Size{wire.Authorize: {Up: 100, Down: 80}} // about those of OCPP's Authorize
	for _, m := range h.Messages {
		sizes = append(sizes, wire.Size{Up: m.Bytes, Down: m.ReplyBytes})
	}
	return append(sizes, wire.Size{Up: 6, Down: 2}) // a WebSocket's ping and pong
}
