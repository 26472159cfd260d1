package ev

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
	failed  bool // an aggregator that was up has refused it, or answered too late
	final   bool // a real server has refused it for good
}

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
func (o *outbox) push(i item)      { o.insert(o.firstOf(i.rank+1), i) }
func (o *outbox) pushFront(i item) { o.insert(o.firstOf(i.rank), i) }

// smallOutbox is the room that a charger keeps for good, once it has needed any.
const smallOutbox = 4

func (o *outbox) insert(at int, i item) {
	if o.items == nil {
		o.items = make([]item, 0, smallOutbox)
	}
	o.items = slices.Insert(o.items, at, i)
}

func (o *outbox) pop() item {
	first := o.items[0]
	switch {
	case cap(o.items) == smallOutbox:
		o.items = slices.Delete(o.items, 0, 1)
	case len(o.items) == 1:
		o.items = nil
	default:
		o.items = o.items[1:]
	}
	return first
}

func (o *outbox) remove(unwanted func(item) bool) { o.items = slices.DeleteFunc(o.items, unwanted) }
