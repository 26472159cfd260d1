package chargelog

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/ocpp"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/rows"
	"github.com/peaksim/peaksim/workloads/chargelog/internal/stamp"
)

// A messageLog holds the few numbers that pairing and rates need of each message.
type messageLog struct {
	events   chunks[loggedEvent]
	details  chunks[detail] // by Message.Number
	latest   []int32        // each charger's last event, counted from 1; first come those that name none
	actions  []string       // by Message.Action
	replies  int
	answers  int       // replies that are logged in full
	interval float64   // the shortest that a reply gave for heartbeats, in seconds
	ownTime  timeField // the zone evidence of a payload's timestamp
	ownTimes int       // starts that were timed by their payload
}

// A loggedEvent is a message whose time, if it has one, is not yet an instant.
type loggedEvent struct {
	ocpp.Message
	logged   stamp.Stamp
	previous int32 // the same charger's, counted from 1
}

// A detail is what else a start or a stop has.
type detail struct {
	own, logged   stamp.Stamp
	site, vehicle int32
	line, content uint32
}

// An envelope is what a row says of its message, apart from the payload's fields.
type envelope struct {
	action        string
	framed        bool
	reply, typed  bool // typed means that the row says whether it is a reply
	id            []byte
	payload, echo []byte // a frame's, and that of a reply on the same row
}

func (m *messageLayout) readEnvelope(r rows.Row) envelope {
	var e envelope
	for _, c := range m.frames {
		switch f, ok := ocpp.FindFrame(r.Cell(c.index)); {
		case !ok:
		case !e.framed || e.reply && !f.Reply:
			e = envelope{framed: true, typed: true, reply: f.Reply, id: f.ID, payload: f.Payload, echo: e.payload}
			if !f.Reply {
				if e.action, _ = ocpp.ParseAction(f.Action); e.action == "" {
					e.action = string(f.Action)
				}
			}
		case f.Reply:
			e.echo = f.Payload
		}
	}
	if e.framed {
		return e
	}
	e.id = identity(r, m.id)
	if e.action, e.reply = ocpp.ParseAction(identity(r, m.action)); !e.reply {
		e.reply, e.typed = ocpp.ParseType(identity(r, m.messageType))
	}
	e.typed = e.typed || e.reply
	return e
}

// readPayload fills m.payload, and reports whether the row has one at all.
func (m *messageLayout) readPayload(r rows.Row, e envelope) (found bool) {
	m.payload.Reset()
	if e.framed {
		m.payload.Decode(e.payload)
		m.payload.Decode(e.echo)
		return true
	}
	for _, part := range m.parts {
		switch cell := r.Cell(part.index); {
		case rows.IsMissing(cell), part.ofReply && e.action != ocpp.StartTransaction && !e.reply:
		case cell[0] == '{':
			m.payload.Decode(cell)
			found = true
		default:
			m.payload.Set(part.field, cell)
		}
	}
	return found || m.nested
}

// isReply judges a row that names an action, and may be either half of it.
func (m *messageLayout) isReply(r rows.Row, e envelope, wholePayload bool) bool {
	p := &m.payload
	switch {
	case e.typed:
		return e.reply
	case e.action == "":
		return true
	case p.Has(ocpp.Timestamp) || p.Has(ocpp.MeterStart) || p.Has(ocpp.MeterValue) || p.Has(ocpp.EventType) && !wholePayload && m.direction == nil:
		return false
	case p.Has(ocpp.ReplyOnly):
		return true
	case m.direction != nil:
		return string(identity(r, m.direction)) != m.callDirection
	case e.action == ocpp.BootNotification || kinds[e.action] == ocpp.Irrelevant:
		return false // its reply, if it is logged like this, is taken for a copy
	}
	return wholePayload && e.action != ocpp.Heartbeat && !p.Has(ocpp.ConnectorID) && !p.Has(ocpp.IDTag) && !p.Has(ocpp.EventType) &&
		(e.action == ocpp.StartTransaction || !p.Has(ocpp.TransactionID))
}

var mentionsStart = regexp.MustCompile(`\b(StartTransaction|TransactionEvent)\b`)

var kinds = map[string]ocpp.Kind{
	ocpp.StartTransaction: ocpp.Start, ocpp.StopTransaction: ocpp.Stop, ocpp.TransactionEvent: ocpp.Meter,
	ocpp.MeterValues: ocpp.Meter, ocpp.Heartbeat: ocpp.Beat, ocpp.BootNotification: ocpp.Boot,
}

// classify returns what a row's message means, or why that cannot be told.
func (m *messageLayout) classify(r rows.Row, e envelope) (kind ocpp.Kind, problem string) {
	p := &m.payload
	if m.isReply(r, e, m.readPayload(r, e)) {
		switch {
		case r.Malformed != "":
			return ocpp.Irrelevant, r.Malformed
		case e.action == "" && !e.typed && m.frame == nil && slices.ContainsFunc(r.Cells, mentionsStart.Match):
			return ocpp.Irrelevant, "mentions a transaction, but is no readable message"
		case p.Has(ocpp.TransactionID) && (e.action == "" || e.action == ocpp.StartTransaction):
			return ocpp.StartReply, ""
		}
		return ocpp.Irrelevant, ""
	}
	switch {
	case e.action != ocpp.TransactionEvent:
		return cmp.Or(kinds[e.action], ocpp.Other), ""
	case p.Is(ocpp.EventType, "Started"):
		return ocpp.Start, ""
	case p.Is(ocpp.EventType, "Ended"):
		return ocpp.Stop, ""
	case !p.Is(ocpp.EventType, "Updated") && !p.Cut:
		return ocpp.Irrelevant, "a TransactionEvent without an eventType"
	case p.Is(ocpp.TriggerReason, "MeterValuePeriodic"), p.Is(ocpp.TriggerReason, "MeterValueClock"),
		p.Has(ocpp.EventType) && !p.Has(ocpp.TriggerReason):
		return ocpp.Meter, ""
	}
	return ocpp.Other, ""
}

// shortHash is 0 only for empty text.
func shortHash(text []byte) uint32 {
	if len(text) == 0 {
		return 0
	}
	return max(uint32(xxhash.Sum64(text)), 1)
}

// addMessage counts every row as ignored until it proves to start a session.
func (p *rowParser) addMessage(r rows.Row) error {
	m := p.messages
	if p.Header.Line > 0 && rows.SameCells(r, p.Header) {
		return nil
	}
	p.findParts()
	envelope := m.readEnvelope(r)
	kind, problem := m.classify(r, envelope)
	payload := &m.payload
	e := loggedEvent{Message: ocpp.Message{Kind: kind, ID: shortHash(envelope.id), Connector: -1}}
	e.Cut, e.Aligned = payload.Cut, payload.Aligned
	d := detail{line: uint32(r.Line)}
	if kind != ocpp.Irrelevant {
		problem = p.readTimes(r, &e, &d)
	}
	if p.log.Rows++; problem != "" {
		p.skip(r.Line, func() string { return problem })
		return nil
	}
	if p.log.Ignored++; envelope.reply {
		p.replies, p.answers = p.replies+1, p.answers+count(!payload.Cut)
		if seconds, _ := stamp.ParseNumber(payload.Get(ocpp.Interval)); seconds > 0 && payload.Has(ocpp.ReplyOnly) {
			p.interval = min(cmp.Or(p.interval, seconds), seconds)
		}
	}
	if kind == ocpp.Irrelevant {
		return nil
	}
	e.Action = p.numberAction(envelope.action)
	// Chargers send -1 for a transaction that they began offline.
	if id := payload.Get(ocpp.TransactionID); string(id) != "-1" {
		e.Transaction = shortHash(id)
	}
	if n, ok := stamp.ParseNumber(payload.Get(ocpp.ConnectorID)); ok {
		e.Connector = int16(min(n, math.MaxInt16))
	}
	if kind == ocpp.Start || kind == ocpp.Stop {
		if err := p.addDetail(r, &e, d, envelope.action); err != nil {
			return err
		}
	}
	var charger uint32
	if name := identity(r, m.charger); name != nil {
		charger, _ = p.seen.number(xxhash.Sum64(name), uint32(max(1, len(p.latest))))
	}
	if int(charger) > p.siteLimit {
		return fmt.Errorf("%s names more than the limit of %d million chargers", quote(m.charger.name), maxSites/1_000_000)
	}
	for len(p.latest) <= int(charger) {
		p.latest = append(p.latest, 0)
	}
	if last := p.latest[charger] - 1; kind == ocpp.StartReply && last >= 0 { // most follow their start, and need no room
		if start := p.events.at(last); start.Kind == ocpp.Start && start.ID == e.ID && e.ID != 0 && start.Transaction == 0 {
			start.Transaction = e.Transaction
			return nil
		}
	}
	e.previous, p.latest[charger] = p.latest[charger], p.events.len()+1
	p.events.add(e)
	return nil
}

// numberAction gives all actions past the 255th one number.
func (p *rowParser) numberAction(action string) uint8 {
	if len(p.actions) == math.MaxUint8 {
		p.actions = append(p.actions, "others")
	}
	i := slices.Index(p.actions, action)
	if i < 0 && len(p.actions) < math.MaxUint8 {
		i, p.actions = len(p.actions), append(p.actions, action)
	}
	return uint8(i)
}

func (p *rowParser) addDetail(r rows.Row, e *loggedEvent, d detail, action string) (err error) {
	m := p.messages
	p.joined = p.joined[:0]
	for _, f := range []ocpp.Field{ocpp.Timestamp, ocpp.ConnectorID, ocpp.IDTag, ocpp.MeterStart} {
		p.joined = append(append(p.joined, m.payload.Get(f)...), 0)
	}
	if action != ocpp.StartTransaction {
		p.joined = append(p.joined, m.payload.Get(ocpp.TransactionID)...)
	}
	if e.Kind == ocpp.Start {
		vehicle := identity(r, p.vehicle)
		if p.vehicle == nil && !m.ignoreCards {
			vehicle = m.payload.Get(ocpp.IDTag)
		}
		d.vehicle = p.numberVehicle(vehicle)
		d.site, err = p.numberSite(identity(r, p.site))
	}
	d.logged, d.content = e.logged, shortHash(p.joined)
	e.Number, e.Timed = p.details.len(), d.own.Is(stamp.HasDate)
	p.details.add(d)
	return err
}

// readTimes fills in an event's times, or says why it has none that will do.
func (p *rowParser) readTimes(r rows.Row, e *loggedEvent, d *detail) (problem string) {
	why := timeMissing
	if p.start != nil {
		var logged stamp.Stamp
		if logged, why = p.start.read(r, p.notation); why == timeOK {
			e.logged = p.place(logged, p.start, r, nil)
			p.dateOrder.add(logged, r.Line)
		}
	}
	if e.Kind == ocpp.Start || e.Kind == ocpp.Stop {
		if own, ok := p.notation.Parse(p.messages.payload.Get(ocpp.Timestamp)); ok && own.Is(stamp.HasClock) && own.Possible() {
			d.own = p.place(own, &p.ownTime, r, nil)
			if quarters, ok := offsetOfTwin(own, e.logged); ok && !d.own.Is(stamp.HasOffset) && p.stampsIn == nil {
				d.own = own.WithOffset(quarters)
			}
			p.dateOrder.add(own, r.Line)
		}
	}
	switch {
	case why == timeOK, d.own.Is(stamp.HasDate):
		return ""
	case p.start != nil:
		return p.start.describe(r, why)
	case e.Kind == ocpp.Start:
		return "a start without a usable timestamp"
	}
	return ""
}
