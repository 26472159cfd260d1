package ocpp

import (
	"iter"
	"slices"
)

// A Transaction is a start and its stop, by the caller's numbers for them.
type Transaction struct{ Start, Stop int32 } // Stop is -1 if the log has none

// A Fleet is what the messages of all chargers add up to.
type Fleet struct {
	Transactions []Transaction
	Calls        [256]int // by Message.Action
	Chargers     int      // that the log names
	Rhythm       Rhythm
	// Counts of calls: logged more than once; without a charger; starts that were sent again;
	// stops that match no start; stops that came long after the next start on their connector.
	Copies, Unnamed, Repeats, LoneStops, Overlaps int

	lone, unstopped map[uint32]bool // transaction ids
	meters
}

// Follow takes the events that name no charger, and then each charger's, in any order.
// If no event names a charger, all are taken as one charger's.
func Follow(unnamed []Event, chargers iter.Seq[[]Event]) *Fleet {
	f := &Fleet{lone: map[uint32]bool{}, unstopped: map[uint32]bool{}}
	slices.SortFunc(unnamed, byID)
	for events := range chargers {
		calls := f.distinctCalls(events)
		for i := range calls {
			if calls[i].ID != 0 {
				f.claim(&calls[i], unnamed)
			}
		}
		if len(calls) > 0 {
			f.Chargers++
			f.measure(f.follow(calls))
		}
	}
	calls := f.distinctCalls(slices.DeleteFunc(unnamed, func(e Event) bool { return e.Kind == Irrelevant }))
	f.Unnamed = len(calls)
	if c := f.follow(calls); f.Chargers == 0 && len(calls) > 0 {
		f.measure(c)
	}
	return f
}

// A charger is one charger's calls, and the state that they have led to so far.
type charger struct {
	*Fleet
	calls      []Event
	beats      []int32 // indices into calls
	connectors []*connector
	byID       map[uint32]*session
	byContent  map[uint32]*session
}

type session struct {
	transaction int // index into Transactions; -1 if it started before the log
	id          uint32
	connector   *connector
	startMs     int64
	stopped     bool
}

// A connector's time is a run of spans, each in a session or between two.
type connector struct {
	number int16
	open   *session
	spans  []span
	timers map[timer][]int32 // meter values, as indices into calls
}

type span struct {
	from, to           int32 // indices into calls
	inSession, stopped bool
}

// A timer is one of the series of meter values that a connector may send side by side.
type timer struct {
	action  uint8
	aligned bool
}

func (f *Fleet) follow(calls []Event) *charger {
	c := &charger{Fleet: f, calls: calls, byID: map[uint32]*session{}, byContent: map[uint32]*session{}}
	for i, e := range calls {
		f.Calls[e.Action]++
		switch e.Kind {
		case Start:
			c.start(e, int32(i))
		case Stop:
			c.stop(e, int32(i))
		case Meter:
			c.meter(e, int32(i))
		case Beat:
			c.beats = append(c.beats, int32(i))
		}
	}
	for id, s := range c.byID {
		if !s.stopped && s.transaction >= 0 {
			f.unstopped[id] = true
		}
	}
	return c
}

// Torn counts the transactions that one charger starts and another stops.
func (f *Fleet) Torn() (n int) {
	for id := range f.lone {
		if f.unstopped[id] {
			n++
		}
	}
	return n
}

func (c *charger) connector(number int16) *connector {
	const mostConnectors = 200
	i := slices.IndexFunc(c.connectors, func(k *connector) bool { return k.number == number })
	if i < 0 && len(c.connectors) < mostConnectors {
		idle := span{to: int32(len(c.calls) - 1)}
		c.connectors = append(c.connectors, &connector{number: number, spans: []span{idle}, timers: map[timer][]int32{}})
	}
	if i < 0 {
		i = len(c.connectors) - 1
	}
	return c.connectors[i]
}

// begin ends the connector's last span at that call, and begins one for s, or an idle one.
func (k *connector) begin(s *session, at int32) {
	last := &k.spans[len(k.spans)-1]
	next := span{from: at, to: last.to, inSession: s != nil}
	last.to, last.stopped = at, s == nil
	k.open, k.spans = s, append(k.spans, next)
}

func (c *charger) identify(s *session, id uint32) {
	if id != 0 {
		s.id, c.byID[id] = id, s
	}
}

func (c *charger) start(e Event, at int32) {
	s := c.byContent[e.Content]
	if s != nil && e.Timed {
		c.Repeats++
	} else {
		s = &session{transaction: len(c.Transactions), connector: c.connector(e.Connector), startMs: e.UnixMs}
		c.Transactions = append(c.Transactions, Transaction{e.Number, -1})
		s.connector.begin(s, at)
		c.byContent[e.Content] = s
	}
	c.identify(s, e.Transaction)
}

// find returns an event's session: by its id, or else the only open one that it could belong to.
func (c *charger) find(e Event) (found *session) {
	if s := c.byID[e.Transaction]; s != nil {
		return s
	}
	for _, k := range c.connectors {
		if k.open != nil && (k.open.id == 0 || e.Transaction == 0) && (e.Connector < 0 || k.number < 0 || e.Connector == k.number) {
			if found != nil {
				return nil
			}
			found = k.open
		}
	}
	return found
}

func (c *charger) stop(e Event, at int32) {
	const lateMs = 600_000
	s := c.find(e)
	switch {
	case s == nil:
		c.LoneStops, c.lone[e.Transaction] = c.LoneStops+1, true
		for _, k := range c.connectors {
			if k.number != 0 && len(k.spans) == 1 { // what it has sent so far may be this session's
				k.spans[0].inSession = true
				k.begin(nil, at)
			}
		}
		return
	case s.stopped: // a stop that is sent again must end nothing else
		return
	case s.transaction < 0:
		c.LoneStops, c.lone[e.Transaction] = c.LoneStops+1, true
	default:
		c.Transactions[s.transaction].Stop = e.Number
	}
	s.stopped = true
	c.identify(s, e.Transaction)
	if open := s.connector.open; open == s {
		s.connector.begin(nil, at)
	} else if open == nil || e.UnixMs-open.startMs > lateMs {
		c.Overlaps++
	}
}

func (c *charger) meter(e Event, at int32) {
	s := c.find(e)
	switch {
	case s == nil && e.Transaction != 0 && c.connector(e.Connector).open == nil:
		s = &session{transaction: -1, connector: c.connector(e.Connector)}
		s.connector.begin(s, at)
	case s == nil:
		s = &session{connector: c.connector(e.Connector), stopped: true}
	case s.stopped && !e.Aligned:
		return // a session's last value, sent after its stop
	}
	if s.id == 0 && !s.stopped {
		c.identify(s, e.Transaction) // in a log without replies, this is where the id shows
	}
	t := timer{e.Action, e.Aligned}
	s.connector.timers[t] = append(s.connector.timers[t], at)
}
