package ocpp

import (
	"cmp"
	"slices"
)

// A Kind is what a message means for sessions and rates. Messages that were
// logged at the same time happened in this order.
type Kind uint8

// StartReply is the 1.6 reply that gives a start its transaction id. Other is any other call.
const (
	Irrelevant Kind = iota
	Boot
	Start
	StartReply
	Meter
	Stop
	Beat
	Other
)

// A Message is a logged call or reply without its text. Each identifier is a
// hash, and 0 if the log lacks it.
type Message struct {
	ID, Transaction uint32
	Number          int32 // the caller's, for a start or a stop
	Connector       int16 // -1 if unknown
	Kind            Kind
	Action          uint8 // the caller's number for its name
	Cut, Aligned    bool  // as in Payload
	Timed           bool  // the payload has its own time
}

// An Event is a Message and when it was logged.
type Event struct {
	UnixMs int64
	// Content is of a start's or stop's own time, connector, card and meter. It is
	// the same when a charger sends the call again.
	Content uint32
	Message
}

func byTime(a, b Event) int {
	if a.UnixMs != b.UnixMs {
		return cmp.Compare(a.UnixMs, b.UnixMs)
	}
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Number, b.Number), cmp.Compare(a.ID, b.ID))
}

func byID(a, b Event) int {
	if a.ID != b.ID {
		return cmp.Compare(a.ID, b.ID)
	}
	return byTime(a, b)
}

// claim takes from the events that name no charger those that belong to a call: its
// reply, and its copies in another logger's lines. They are in order of id.
func (f *Fleet) claim(call *Event, unnamed []Event) {
	const nearMs = 30_000
	i, _ := slices.BinarySearchFunc(unnamed, Event{UnixMs: call.UnixMs - nearMs, Message: Message{ID: call.ID}}, byID)
	for end := min(len(unnamed), i+mostInspected); i < end && unnamed[i].ID == call.ID && unnamed[i].UnixMs < call.UnixMs+nearMs; i++ {
		switch e := &unnamed[i]; {
		case e.Kind == StartReply && call.Kind == Start && call.Transaction == 0 && e.UnixMs >= call.UnixMs:
			call.Transaction, e.Kind = e.Transaction, Irrelevant
		case e.Kind != StartReply && e.Kind != Irrelevant && call.resembles(*e):
			f.merge(call, *e)
			e.Kind = Irrelevant
		}
	}
}

// mostInspected bounds the search among events that share an id.
const mostInspected = 64

func (e Event) resembles(other Event) bool {
	alike := e.Content == other.Content && e.Connector == other.Connector && e.Aligned == other.Aligned
	return e.Action == other.Action && (alike || e.Cut || other.Cut)
}

// merge keeps the fuller of a call and its copy.
func (f *Fleet) merge(call *Event, again Event) {
	if again.ID != 0 { // without ids, it may as well be the reply
		f.Copies++
	}
	if call.Cut && !again.Cut {
		again.Transaction = cmp.Or(again.Transaction, call.Transaction)
		*call = again
	}
}

// distinctCalls returns a charger's calls in order of time, each once, and each start
// with the transaction id from its reply. A call with the id and action of another is
// a copy, unless the charger has booted in between or uses that id all the time.
func (f *Fleet) distinctCalls(events []Event) []Event {
	const atOnceMs, lateCopyMs, mostCopies = 2000, 600_000, 4
	var boots []int64
	for _, e := range events {
		if e.Kind == Boot {
			boots = append(boots, e.UnixMs)
		}
	}
	slices.Sort(boots)
	slices.SortFunc(events, byID)
	calls := events[:0]
	for from, to := 0, 0; from < len(events); from = to {
		for to < len(events) && events[to].ID == events[from].ID {
			to++
		}
		first, unique := len(calls), events[from].ID != 0 && to-from <= 2*mostCopies
	group:
		for _, e := range events[from:to] {
			for i := len(calls) - 1; i >= max(first, len(calls)-mostInspected) && e.UnixMs-calls[i].UnixMs < lateCopyMs; i-- {
				call := &calls[i]
				boot, _ := slices.BinarySearch(boots, call.UnixMs+1)
				rebooted := boot < len(boots) && boots[boot] <= e.UnixMs
				switch {
				case e.Kind == StartReply && call.Kind == Start:
					call.Transaction = cmp.Or(call.Transaction, e.Transaction)
					continue group
				case e.Kind != StartReply && call.resembles(e) && (e.UnixMs-call.UnixMs <= atOnceMs || unique && !rebooted):
					f.merge(call, e)
					continue group
				}
			}
			if e.Kind != StartReply {
				calls = append(calls, e)
			}
		}
	}
	slices.SortFunc(calls, byTime)
	return calls
}
