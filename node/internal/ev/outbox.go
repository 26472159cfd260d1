package node

import (
	"cmp"
	"slices"
	"time"
)

// An item is a request or a message that a charger has to send.
type item struct {
	due     time.Duration
	tries   uint32 // that failed
	message uint8  // as a wire.Protocol numbers them
	rank    rank
}

// authorize is the message that carries a request. Those of Held.Messages follow.
const authorize = 0

// A rank orders an outbox. As in OCPP, everything waits for the boot, and a request
// may overtake stored messages.
type rank uint8

const (
	openingRank rank = iota // a message at power-up or on connecting
	requestRank
	messageRank
)

// An outbox holds items by rank, and within each in order of time.
type outbox struct{ items []item }

func (o *outbox) empty() bool { return len(o.items) == 0 }

// firstOf returns where the items of a rank begin.
func (o *outbox) firstOf(r rank) int {
	i, _ := slices.BinarySearchFunc(o.items, r, func(i item, r rank) int { return cmp.Compare(i.rank, r) })
	return i
}

func (o *outbox) has(r rank) bool  { return o.firstOf(r) < o.firstOf(r+1) }
func (o *outbox) push(i item)      { o.items = slices.Insert(o.items, o.firstOf(i.rank+1), i) }
func (o *outbox) pushFront(i item) { o.items = slices.Insert(o.items, o.firstOf(i.rank), i) }

func (o *outbox) pop() item {
	first := o.items[0]
	if o.items = o.items[1:]; o.empty() {
		o.items = nil
	}
	return first
}

func (o *outbox) remove(unwanted func(item) bool) { o.items = slices.DeleteFunc(o.items, unwanted) }
