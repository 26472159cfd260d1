package spec

import "time"

// Held describes chargers that hold their connections.
type Held struct {
	Always     bool      // and not only while an EV is plugged in
	Chargers   []Charger // by EV
	Messages   []Message
	StartDelay time.Duration // the longest random wait after booting
	End        time.Duration // when periodic messages stop
	// Deprecated: Use Config.Outages.
	Outages []Outage
}

// A Charger is one EV's charger as the run finds it.
type Charger struct {
	Until     time.Duration // when the EV leaves, if it is plugged in
	Home      int32
	PluggedIn bool
}

// A Message is something that a charger sends.
type Message struct {
	Work
	Name  string
	Every time.Duration // zero if it is sent at an event
	When  Event
	// An aligned message is sent by all chargers together, first at First.
	Aligned           bool
	First             time.Duration
	WhilePluggedIn    bool
	Buffered          bool // it is kept while offline
	Bytes, ReplyBytes int
}

// An Event is something that happens to a charger.
type Event string

// The events that can cause a message.
const (
	PowerUp Event = "power-up"
	Connect Event = "connect"
	PlugIn  Event = "plug-in"
	Unplug  Event = "unplug"
)

// Opens reports whether a charger is not online until it has the message's reply.
func Opens(m *Message) bool { return m.When == PowerUp || m.When == Connect }
