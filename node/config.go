package node

import (
	"github.com/peaksim/peaksim/node/internal/background"
	"github.com/peaksim/peaksim/node/internal/spec"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// The settings of the nodes, and what they count. Each is declared and described in an internal package,
// which `go doc -all ./node/internal/spec` shows.
type (
	Config      = spec.Config
	Balancer    = spec.Balancer
	Client      = spec.Client
	Policy      = spec.Policy
	Backoff     = spec.Backoff
	BackoffKind = spec.BackoffKind
	Aggregator  = spec.Aggregator
	Queueing    = spec.Queueing
	Discipline  = spec.Discipline
	Gossip      = spec.Gossip
	Window      = background.Window
	Backend     = spec.Backend
	Work        = spec.Work
	Service     = spec.Service
	Admission   = spec.Admission
	Held        = spec.Held
	Charger     = spec.Charger
	Message     = spec.Message
	Event       = spec.Event
	Arrival     = spec.Arrival
	Totals      = spec.Totals
	Traffic     = wire.Traffic
)

// The kinds of back-off, the disciplines of a queue, and the events that can cause a message.
const (
	Fixed, OCPP, FullJitter          = spec.Fixed, spec.OCPP, spec.FullJitter
	FIFO, LIFO, FinishFirst          = spec.FIFO, spec.LIFO, spec.FinishFirst
	PowerUp, Connect, PlugIn, Unplug = spec.PowerUp, spec.Connect, spec.PlugIn, spec.Unplug
)
